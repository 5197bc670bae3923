"""Edges that no path can avoid, found from the pattern alone."""

import numpy as np

from .._types import Floats, Mask
from ._paths import dominators, subtree_sums
from ._symbolic import postorder, subtree_sizes
from .network import Network


class Dominators:
    """State u dominates v if every path from the root to v passes through u."""

    def __init__(self, network: Network, root: int) -> None:
        self.network = network
        self._states, self._parent = dominators(
            network.indptr, network.indices, network.outgoing, network.incoming, root
        )
        self._position = np.empty_like(self._parent)
        self._position[self._states] = np.arange(network.size)

    def only_ways_in(self) -> Mask:
        """The entries (v, u) such that every path from the root to v uses u → v.

        That is so if all other edges into v come from states that v dominates.
        """
        network, rows = self.network, self.network.rows
        number = postorder(self._parent)[self._position]
        lowest = number - subtree_sizes(self._parent)[self._position] + 1
        source = number[network.indices]
        is_dominated = (lowest[rows] <= source) & (source <= number[rows])
        from_outside = (network.incoming > 0) & ~is_dominated
        ways_in = np.bincount(rows[from_outside], minlength=network.size)
        only: Mask = from_outside & (ways_in == 1)[rows]
        return only

    def sums_behind(self, values: Floats) -> Floats:
        """For each state, the sum of `values` over the states that it dominates."""
        return subtree_sums(self._parent, values[self._states])[self._position]


def bridges(network: Network) -> Mask:
    """The entries of an irreducible network without which it is reducible.

    Such an edge cuts some state off from any one root, or the root from some state
    (Italiano, Laura and Santaroni, 2012).
    """
    inward = outward = Dominators(network, 0).only_ways_in()
    if not network.symmetric:
        reverse = Network(
            network.indptr, network.indices, network.incoming, network.outgoing
        )
        outward = Dominators(reverse, 0).only_ways_in()
    return outward | inward[network.mirror()]
