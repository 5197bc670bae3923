"""Walks that need not reach every state: their constant, and their passage times."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from .._support.types import Floats, Ints, Mask, Scalars
from .factor import Factor
from .network import Network, strong_components
from .ordering import Ordering
from .tree import Tree, analyse
from .walk import OUT_OF_RANGE, Walk, move_ground


@dataclass(frozen=True, eq=False)
class Classes:
    """The strongly connected components of a network. A closed one has no way out."""

    of_state: Ints
    is_inner: Mask  # by entry
    exits: Floats  # by state, the weight that leaves its class
    is_closed: Mask  # by class

    @classmethod
    def of(cls, network: Network) -> Self:
        label = strong_components(network.weights())
        rows = network.rows
        is_inner = label[rows] == label[network.indices]
        exits = network.on_pattern(network.outgoing * ~is_inner) @ np.ones(len(label))
        return cls(label, is_inner, exits, np.bincount(label, exits) == 0)

    def best_of_closed(self, scores: Floats) -> Ints:
        """In each closed class, the first state of largest score."""
        scores = np.nan_to_num(scores)
        most = np.full(len(self.is_closed), -np.inf)
        np.maximum.at(most, self.of_state, scores)
        best = np.flatnonzero(scores == most[self.of_state])
        first: Ints = best[np.unique(self.of_state[best], return_index=True)[1]]
        return first[self.is_closed]


class _ClassWalks(Walk):
    """The walks within all classes at once, with a ground in each closed one.

    The eigenvalues of a block triangular matrix are those of its diagonal blocks. So
    an arc between classes is only a leak, and needs no place in the pattern. Each
    closed class has its own π, and the others have π = 0.
    """

    def __init__(
        self, classes: Classes, inner: Network, tree: Tree, ground: Any
    ) -> None:
        self.classes = classes
        super().__init__(inner, tree, ground)
        if inner.symmetric:
            self.occupation = classes.is_closed[classes.of_state].astype(float)

    def factorised(self, leak: Scalars) -> Factor:
        leak = self.classes.exits + leak
        return Factor(self.network, self.tree, np.asarray(self.ground), leak)

    def ground_at_most(self, scores: Floats) -> Ints:
        return self.classes.best_of_closed(scores)

    def total(self, values: Floats) -> Floats:
        """By state, the sum over its class; never 0, so that it can divide."""
        label = self.classes.of_state
        order = np.argsort(label, kind="stable")  # sums of slices lose fewer digits
        starts = np.flatnonzero(np.diff(label[order], prepend=-1))
        sums = np.add.reduceat(values[order], starts)
        return np.where(sums == 0, 1, sums)[label]


def reducible_constant(network: Network, ordering: Ordering) -> float:
    """Σ 1/(1 − λ) over λ ≠ 1: κ of each closed class, and d_i G_ii of other states."""
    classes = Classes.of(network)
    inner = replace(network.with_entries(classes.is_inner), mass=network.masses)
    walk_from = partial(
        _ClassWalks,
        classes,
        inner,
        analyse(inner, ordering.order_of(inner, inner.size)),
    )
    return move_ground(walk_from, classes.best_of_closed(inner.degrees)).kappa


def passage_times(network: Network, is_target: Mask) -> Floats:
    """x = Gd with the targets as ground; inf where the walk may miss them for ever."""
    backward = network.reversed()
    is_lost = ~backward.reachable_from(np.flatnonzero(is_target))
    if is_lost.any():  # and so is each state that can get there before a target
        is_lost = backward.restricted_to(~is_target).reachable_from(
            np.flatnonzero(is_lost)
        )
    ground = np.flatnonzero(is_target | is_lost)
    no_leak = np.zeros(network.size)
    factor = Factor(network, analyse(network), ground, no_leak)
    times: Floats = factor.solve(network.masses)
    if not np.isfinite(times).all():
        raise OverflowError(OUT_OF_RANGE)
    times[is_lost] = np.inf
    return times
