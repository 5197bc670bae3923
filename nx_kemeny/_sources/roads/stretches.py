"""Streets, of one edge or two opposite arcs, and the stretches that they form."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from ..._engine.ragged import offsets, pack, unpack
from ..._support.types import Floats, Ints, Mask


def opposite_arcs(tails: Ints, heads: Ints, shapes: Floats, lengths: Floats) -> Ints:
    """For each arc, the other half of its street; itself, if there is none.

    Halves join the same nodes, and have the same number for their shape, to rounding.
    Among several such, the shortest pair off first.
    """
    link = pack(np.minimum(tails, heads), np.maximum(tails, heads))
    order = np.lexsort((shapes, link))
    is_new = (np.diff(link[order]) != 0) | (
        np.diff(shapes[order]) > 1e-11 * abs(shapes).max(initial=0)
    )
    group = np.zeros(len(link), np.int64)
    group[order[1:]] = np.cumsum(is_new)
    is_back = tails > heads
    rank = _ranks(2 * group + is_back, lengths)
    rank[tails == heads] //= 2  # a loop has no direction to tell its halves apart
    order = np.argsort(street := pack(group, rank), kind="stable")
    paired, twin = np.flatnonzero(np.diff(street[order]) == 0), np.arange(len(link))
    twin[order[paired]], twin[order[paired + 1]] = order[paired + 1], order[paired]
    return twin


def _ranks(groups: Ints, values: Floats) -> Ints:
    order, rank = np.lexsort((values, groups)), np.empty(len(groups), np.int64)
    rank[order] = np.arange(len(order)) - groups[order].searchsorted(groups[order])
    return rank


def junctions(size: int, tails: Ints, heads: Ints, street: Ints) -> Mask:
    """The nodes that have streets, but do not merely join one to the next."""
    first = np.unique(street, return_index=True)[1]
    count = np.bincount(np.append(tails[first], heads[first]), minlength=size)
    is_junction: Mask = (count > 0) & (count != 2)
    is_junction[tails[tails == heads]] = True
    return is_junction


@dataclass(frozen=True, eq=False)
class Stretches:
    """Longest chains of streets whose inner nodes have two streets and no mass.

    They are numbered in the order of their first edges.
    """

    of_edge: Ints
    street: Ints  # by edge, from 0
    #: Two rows of nodes, the lower first. A loop has one node in both.
    ends: Ints
    #: By node, the stretch that it is inside of, or −1.
    around: Ints

    @classmethod
    def of(cls, tails: Ints, heads: Ints, street: Ints, has_mass: Mask) -> Self:
        size = len(has_mass)
        is_end = has_mass | junctions(size, tails, heads, street)
        first, street = np.unique(street, return_index=True, return_inverse=True)[1:]
        nodes, own = (
            np.append(tails[first], heads[first]),
            np.tile(np.arange(len(first)), 2),
        )
        inner = ~is_end[nodes]
        joins = np.ones(inner.sum()), (own[inner], len(first) + nodes[inner])
        label = connected_components(
            sp.csr_array(joins, (len(first) + size,) * 2), False
        )[1]
        earliest, number = np.unique(
            label[street], return_index=True, return_inverse=True
        )[1:]
        of_edge = np.argsort(np.argsort(earliest))[number]
        stretch, around = of_edge[first][own], np.full(size, -1)
        around[nodes[inner]] = stretch[inner]
        is_ring = np.bincount(stretch, ~inner) == 0  # with no junction at all
        is_outer = ~inner | is_ring[stretch]
        codes = np.sort(pack(stretch[is_outer], nodes[is_outer]))
        start, outer = offsets(np.bincount(stretch[is_outer])), unpack(codes)[1]
        ends = outer[[start[:-1], np.where(is_ring, start[:-1], start[1:] - 1)]]
        around[ends[0]] = -1
        return cls(of_edge, street, ends, around)

    def between(self, low: int, high: int) -> list[Ints]:
        """The edges of each stretch that has these ends."""
        own = np.flatnonzero((self.ends[0] == low) & (self.ends[1] == high))
        return [np.flatnonzero(self.of_edge == stretch) for stretch in own]

    def weakest(self, weights: Floats) -> Ints:
        """The street of least weight in each."""
        order = np.lexsort(
            (np.bincount(self.street, weights)[self.street], self.of_edge)
        )
        return self.street[order[offsets(np.bincount(self.of_edge))[:-1]]]

    def on_ends(self, values: Floats) -> Floats:
        """By node, half of the value of each stretch that ends there."""
        halves = np.tile(values / 2, 2)
        return np.bincount(self.ends.ravel(), halves, len(self.around)).astype(float)

    def inside(self, values: Floats) -> Floats:
        """By stretch, the sum over its inner nodes."""
        return np.bincount(self.around + 1, values, self.ends.shape[1] + 1)[1:].astype(
            float
        )
