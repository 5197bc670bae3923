"""Symbolic analysis: the separator tree of a pattern, and where its blocks go."""

from dataclasses import dataclass, replace

import numpy as np

from .._support.caching import cached_property
from .._support.types import Ints
from .._support.wording import words
from . import _symbolic
from .lanes import Lanes, share_out
from .memory import require_memory
from .meter import announce
from .network import Network
from .ordering import elimination_order
from .ragged import offsets, spans

TOO_LARGE = words(
    "The graph has no small separators; {--method hutch++} needs no factor."
)


@dataclass(frozen=True, eq=False)
class Tree:
    """The fronts of a pattern, numbered so that each subtree is a range.

    Front s censors its pivots, ``order[first[s]:first[s + 1]]``, onto its boundary.
    Its rows are the pivots, then the boundary. A link is a pair of distinct states
    in the pattern, and belongs to the front of the end that is censored earlier.
    Each ``*_start`` array has one offset for each front and a final total.
    States after the last front are the `core`, onto which the roots are censored.
    """

    order: Ints
    first: Ints
    parent: Ints
    subtree_size: Ints
    lanes: Lanes
    boundary_start: Ints
    boundary: Ints  # states
    row_in_parent: Ints  # of each boundary state
    link_start: Ints
    link_entry: Ints  # position in the pattern, in the row of the earlier end
    link_row: Ints  # of the later end, in the front
    link_column: Ints  # of the earlier end
    panel_start: Ints
    right_start: Ints
    slot: Ints  # where a front's complement waits in the stack
    stack_size: int
    largest_front: int
    largest_panel: int
    flops: float  # of both sweeps on symmetric weights; directed ones take twice

    @property
    def fronts(self) -> Ints:
        return np.arange(len(self.parent), dtype=np.int32)

    @property
    def core(self) -> Ints:
        return self.order[self.first[-1] :]

    @cached_property
    def rank(self) -> Ints:
        """Each state's position in `order`."""
        return _symbolic.inverse(self.order)

    def shapes(self, fronts: Ints) -> tuple[Ints, Ints]:
        """How many pivots each of some fronts has, and how many boundary states."""
        pivots = (self.first[fronts + 1] - self.first[fronts]).astype(np.int64)
        return pivots, self.boundary_start[fronts + 1] - self.boundary_start[fronts]

    def with_ancestors(self, fronts: Ints) -> Ints:
        return _symbolic.with_ancestors(self.parent, np.sort(fronts).astype(np.int32))

    def above(self, states: Ints) -> tuple["Tree", Ints]:
        """The fronts of `states` and their ancestors, as a tree that serves a solve.

        Its states are numbered from 0, and the second result holds their ranks here.
        """
        assert not len(self.core), "a root's boundary has no parent to come from"
        own = self.first.searchsorted(self.rank[states], "right") - 1
        fronts = self.with_ancestors(own)
        ranks, first = spans(self.first, fronts)
        first = first.astype(np.int32)
        parent = self.parent[fronts]
        parent = np.where(parent < 0, -1, fronts.searchsorted(parent)).astype(np.int32)
        listed, boundary_start = spans(self.boundary_start, fronts)
        boundary = _symbolic.inherit_boundaries(
            first, parent, boundary_start, self.row_in_parent[listed]
        )
        path = replace(
            self,
            order=np.arange(len(ranks), dtype=np.int32),
            first=first,
            parent=parent,
            boundary=boundary,
            boundary_start=boundary_start,
            panel_start=self.panel_start[fronts],
            right_start=self.right_start[fronts],
        )
        return path, ranks


def analyse(
    network: Network, order: Ints | None = None, stores_factor: bool = True
) -> Tree:
    """Order the pattern of `network`, unless that is done, and lay out its fronts.

    The states that a given `order` leaves out are the core. Unless it `stores_factor`,
    the tree is for the one pass. If even the least that its sweep needs would not fit,
    this says so before it lists the boundaries.
    """
    order = elimination_order(network) if order is None else order
    pattern = network.indptr, network.indices
    order, first, parent, sizes = _fronts(network, order)
    k, u = np.diff(first).astype(np.int64), sizes.astype(np.int64)
    panel_start, right_start = offsets((k + u) * k), offsets(k * u)
    subtree_size = _symbolic.subtree_sizes(parent)
    flops = k * (k * k + 3.0 * u * (k + u))
    lanes = share_out(k + u, flops, parent, subtree_size)
    room = u * (u + 1)  # a complement and its leak
    if not stores_factor:  # two complements, as triangles if symmetric, and two vectors
        room = room + 2 * u if network.symmetric else 2 * room
    slot, stack_size = _symbolic.stack_slots(
        parent, room, lanes.of_front, 1 + len(lanes.steps), in_place=stores_factor
    )
    largest_panel = int(((k + u) * k).max())
    scalars = stack_size + 2 * largest_panel + u.sum()
    if stores_factor:
        scalars += panel_start[-1] + (0 if network.symmetric else right_start[-1])
    require_memory(8.0 * scalars, "The exact factor", TOO_LARGE)
    announce(float(flops.sum()) * (1 if network.symmetric else 2))

    rank = _symbolic.inverse(order)
    boundary_start = offsets(u)
    boundary, row_in_parent = _symbolic.list_boundaries(
        *pattern, order, rank, first, parent, boundary_start
    )
    link_start, link_entry, link_row, link_column = _symbolic.list_links(
        *pattern, order, rank, first, boundary, boundary_start
    )
    return Tree(
        order=order,
        first=first,
        parent=parent,
        subtree_size=subtree_size,
        lanes=lanes,
        boundary_start=boundary_start,
        boundary=boundary,
        row_in_parent=row_in_parent,
        link_start=link_start,
        link_entry=link_entry,
        link_row=link_row,
        link_column=link_column,
        panel_start=panel_start,
        right_start=right_start,
        slot=slot,
        stack_size=stack_size,
        largest_front=int((k + u).max()),
        largest_panel=largest_panel,
        flops=float(flops.sum()),
    )


def _fronts(network: Network, order: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """The order regrouped by front; each front's offset, parent and boundary size."""
    pattern = network.indptr, network.indices
    core = order[:0]
    if len(order) < network.size:
        core = np.delete(np.arange(network.size, dtype=np.int32), order)

    def ranked(order: Ints) -> tuple[Ints, Ints]:
        return order, _symbolic.inverse(np.append(order, core))

    parent = _symbolic.elimination_tree(*pattern, *ranked(order))
    number = _symbolic.postorder(parent)
    visit = _symbolic.inverse(number)
    order = order.take(visit)
    parent = _renumber(parent.take(visit), number)
    sizes = _symbolic.boundary_sizes(*pattern, *ranked(order), parent)
    front, rank, last = _symbolic.group_into_fronts(parent, sizes)
    first = np.append(np.int32(0), rank[last] + np.int32(1))
    order = np.append(order.take(_symbolic.inverse(rank)), core)
    return order, first, _renumber(parent[last], front), sizes[last]


def _renumber(parent: Ints, number: Ints) -> Ints:
    """`parent` in new numbers, where a root keeps its -1."""
    return np.append(number, np.int32(-1)).take(parent)
