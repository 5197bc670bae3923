"""Edges and states that no path can avoid, found from the pattern alone."""

from typing import Self

import numpy as np

from .._support.caching import cached_property
from .._support.types import Floats, Ints, Mask
from ._paths import dominators, subtree_maxima, subtree_sums
from ._symbolic import postorder, subtree_sizes
from .network import Network


class Dominators:
    """State u dominates v if every path from the root to v passes through u.

    In the order `states`, all that a state dominates form a range, which it ends.
    """

    def __init__(self, network: Network, root: int) -> None:
        self.network = network
        states, parent = dominators(
            network.indptr, network.indices, network.outgoing, network.incoming, root
        )
        self._listed, self._parent = states, parent
        self._position = np.empty_like(parent)
        self._position[states] = np.arange(network.size)
        self.number = postorder(parent)[self._position]
        self.sizes = subtree_sizes(parent)[self._position]
        self.lowest = self.number - self.sizes + 1

    @classmethod
    def both_ways(cls, network: Network, root: int) -> tuple[Self, Self]:
        """For the paths from the root, and for those to it."""
        inward = cls(network, root)
        return inward, inward if network.symmetric else cls(network.reversed(), root)

    @cached_property
    def states(self) -> Ints:
        return np.argsort(self.number)

    def dominates(self, upper: Ints, lower: Ints | int) -> Mask:
        number = self.number[lower]
        return (self.lowest[upper] <= number) & (number <= self.number[upper])

    @cached_property
    def only_ways_in(self) -> Mask:
        """The entries (v, u) such that every path from the root to v uses u → v.

        That is so if all other edges into v come from states that v dominates.
        """
        network, rows = self.network, self.network.rows
        from_outside = (network.incoming > 0) & ~self.dominates(rows, network.indices)
        ways_in = np.bincount(rows[from_outside], minlength=network.size)
        only: Mask = from_outside & (ways_in == 1)[rows]
        return only

    def sums_behind(self, values: Floats) -> Floats:
        """For each state, the sum of `values` over the states that it dominates."""
        return subtree_sums(self._parent, values[self._listed])[self._position]

    def sums_below(self, values: Floats) -> Floats:
        """The same without the state's own value, and with no subtraction."""
        sums = subtree_sums(self._parent, values[self._listed])
        below = np.bincount(self._parent[:-1], sums[:-1], self.network.size)
        return below[self._position].astype(float)

    def agrees_with(self, other: Self) -> Mask:
        """Whether each state dominates the same states in both trees."""
        agrees: Mask = self.sizes == other.sizes
        if other is not self:
            numbers = other.number[self._listed]
            highest = subtree_maxima(self._parent, numbers)[self._position]
            lowest = -subtree_maxima(self._parent, -numbers)[self._position]
            agrees &= (highest == other.number) & (lowest == other.lowest)
        return agrees


def bridges(network: Network) -> Mask:
    """The entries of an irreducible network without which it is reducible.

    Such an edge cuts some state off from any one root, or the root from some state
    (Italiano, Laura and Santaroni, 2012).
    """
    inward, outward = Dominators.both_ways(network, 0)
    return outward.only_ways_in | inward.only_ways_in[network.mirror()]
