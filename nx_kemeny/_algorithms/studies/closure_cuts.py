"""What each of many closures cuts off, and the terms of its update."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from ..._engine._detours import Detours
from ..._engine.bridges import Dominators, bridges
from ..._engine.network import Network
from ..._engine.ragged import distinct, offsets, owners, ranges, spans
from ..._engine.walk import Walk
from ..._progress import progress_bar
from ..._types import Floats, Ints, Mask
from .closure_groups import Groups
from .closure_kinds import NOWHERE, Kind, Local
from .cut_off import DeadEnds, Entrances, enclose
from .edits import CONSTANT_ERROR, Edits
from .rounded import Rounded
from .scenarios import closed_arcs

#: Sets that are no dead ends are listed, about this many states at a time.
LISTED_AT_ONCE = 2**20
#: Searches keep at most this many states. Later sets are found again, one at a time.
LISTED_IN_ALL = 2**22


def central_trees(network: Network) -> tuple[int, Dominators, Dominators]:
    """A root that is on the larger side of nearly every cut, and its two trees."""
    root = int(np.argmax(network.degrees))
    trees = Dominators.both_ways(network, root)
    sizes = np.maximum(trees[0].sizes, trees[1].sizes)
    centre = int(np.argmin(np.where(2 * sizes > network.size, sizes, 2 * network.size)))
    return centre, *(trees if centre == root else Dominators.both_ways(network, centre))


class Cuts(ABC):
    """By closure: `sizes` counts the set X that leaves the walk, closed nodes included.

    Where `is_known` is false, the closure must be assessed alone.
    """

    root: int
    sizes: Ints
    edits: Edits

    def __init__(self, network: Network, kind: Kind) -> None:
        self.network, self.kind = network, kind
        self._visits = np.zeros(len(kind.tails))

    @property
    def is_known(self) -> Mask:
        """Whether the rest is sure to be the largest component."""
        return self.sizes - self.kind.removes < self.network.size - self.sizes

    @abstractmethod
    def holds(self, state: int, chosen: Ints) -> Mask:
        """Whether each X has the state."""

    @abstractmethod
    def _members(self) -> Iterator[tuple[Ints, Ints, Ints]]:
        """The closures whose X is listed, in chunks, with its states in order."""

    def visits(self, walk: Walk) -> Rounded:
        """τ, which holds for each X that the ground of `walk` is not in."""
        return Rounded(self._visits.copy(), CONSTANT_ERROR * self._visits)

    def masses(self, stationary: Floats) -> Floats:
        """The sum over each X, without its closed node."""
        masses = np.zeros(len(self.sizes))
        for chosen, start, members in self._members():
            owner = owners(start)
            is_closed = self.kind.removes * (members == self.kind.tails[chosen][owner])
            masses[chosen] = np.bincount(owner, stationary[members] * (1 - is_closed))
        return masses

    def _enclose(self) -> Iterator[Entrances]:
        for chosen, start, members in self._members():
            self.sizes[chosen] = np.diff(start)
            entrances, self._visits[chosen] = enclose(self.network, start, members)
            yield _renumbered(entrances, chosen)

    def _edits(self, cuts: Iterable[Entrances], is_outside: Mask) -> Edits:
        """The arcs into each X, and the closure's own terms that are outside it.

        Beside arcs, a two-way term counts as two arcs.
        """
        parts = [
            (arcs.owners, arcs.tails, arcs.heads, -arcs.weights, 0 * arcs.weights)
            for arcs in cuts
        ]
        two_way = np.zeros(len(self.sizes), bool)
        if (own := self.kind.edits) is not None:
            owner, two_way = owners(own.start), own.two_way & (self.sizes == 0)
            kept = is_outside & (own.steps != 0)
            doubled = kept & (own.two_way & ~two_way)[owner] & (own.tails != own.heads)
            for at, i, j in (
                (kept, own.tails, own.heads),
                (doubled, own.heads, own.tails),
            ):
                parts.append((owner[at], i[at], j[at], own.steps[at], own.weights[at]))
        owner, *terms = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(owner, kind="stable")
        tails, heads, steps, weights = (column[order] for column in terms)
        start = offsets(np.bincount(owner, minlength=len(self.sizes)))
        return Edits(start, tails, heads, steps, weights, two_way)


class DominatedCuts(Cuts):
    """Seen from a root in the largest component that is left, a link, an edge or a node
    cuts off the states that lose their way in and those that lose their way out. Each
    set is a subtree of a dominator tree.
    """

    def __init__(self, network: Network, kind: Local) -> None:
        super().__init__(network, kind)
        self.root, self.inward, self.outward = central_trees(network)
        self.gates = first, second = kind.gates(self.inward, self.outward)
        self.sizes = np.maximum(*(sizes for _, _, sizes in self._subtrees(slice(None))))
        gate = np.maximum(first, second)
        is_single = (first == second) | (np.minimum(first, second) == NOWHERE)
        is_dead_end = is_single & self.inward.agrees_with(self.outward)[gate]
        is_cut = (self.sizes > 0) & self.is_known

        self._hanging = np.flatnonzero(is_cut & is_dead_end)
        self._dead_ends = DeadEnds(self.inward, gate[self._hanging])
        self._listed = np.flatnonzero(is_cut & ~is_dead_end)
        arcs = [_renumbered(self._dead_ends.entrances, self._hanging), *self._enclose()]
        start = np.zeros(1, int) if kind.edits is None else kind.edits.start
        self.edits = self._edits(arcs, (self.sizes == 0)[owners(start)])

    def holds(self, state: int, chosen: Ints) -> Mask:
        first, second = (
            (sizes > 0) & tree.dominates(gates, state)
            for tree, gates, sizes in self._subtrees(chosen)
        )
        return first | second

    def visits(self, walk: Walk) -> Rounded:
        visits, hanging = super().visits(walk), self._dead_ends.visits(walk)
        visits.value[self._hanging] = hanging.value
        visits.error[self._hanging] = hanging.error
        return visits

    def masses(self, stationary: Floats) -> Floats:
        masses, gates = super().masses(stationary), self._dead_ends.gates
        masses[self._hanging] = self.inward.sums_below(stationary)[gates]
        if not self.kind.removes:
            masses[self._hanging] += stationary[gates]
        return masses

    def _subtrees(
        self, chosen: Ints | slice
    ) -> Iterator[tuple[Dominators, Ints, Ints]]:
        for tree, gates in zip((self.inward, self.outward), self.gates, strict=True):
            yield tree, gates[chosen], tree.sizes[gates[chosen]] * (gates[chosen] >= 0)

    def _members(self) -> Iterator[tuple[Ints, Ints, Ints]]:
        total = sum(sizes for _, _, sizes in self._subtrees(self._listed))
        breaks = np.flatnonzero(np.diff(np.cumsum(total) // LISTED_AT_ONCE)) + 1
        for chosen in filter(len, np.split(self._listed, breaks)):
            codes = []
            for tree, gates, sizes in self._subtrees(chosen):
                numbers, start = ranges(tree.lowest[gates], sizes)
                codes.append(owners(start) << 32 | tree.states[numbers])
            owner, members = np.divmod(distinct(np.concatenate(codes)), 2**32)
            yield chosen, offsets(np.bincount(owner)), members


class SearchedCuts(Cuts):
    """Any closures of edges, by a search around each."""

    def __init__(self, network: Network, kind: Groups, progress: bool) -> None:
        super().__init__(network, kind)
        self.root, own = int(np.argmax(network.degrees)), kind.edits
        self.sizes, found = np.zeros(len(kind.tails), np.int64), [np.zeros(0, np.int64)]
        detours, suspects = Detours(network), self._suspects(own)
        terms, start = spans(own.start, suspects)
        tails, heads, closes = (
            own.tails[terms],
            own.heads[terms],
            own.weights[terms] == 0,
        )
        arcs = closed_arcs(network, tails[closes], heads[closes])
        bounds = pairwise(offsets(closes)[start].tolist())
        two_way, room = bool(own.two_way.all()), LISTED_IN_ALL
        with progress_bar(progress, len(self.sizes), "groups") as advance:
            advance(len(self.sizes) - len(suspects))
            for at, (low, high) in zip(suspects.tolist(), bounds, strict=True):
                closed = arcs[low:high]
                closed += [(v, u, back, out) for u, v, out, back in closed if two_way]
                dead: list[int] = []
                is_found = detours.outside(dead, closed, {}, two_way)
                if not is_found or len(dead) > min(room, network.size // 2 - 1):
                    self.sizes[at] = network.size
                elif dead:
                    found.append(at << 32 | np.sort(dead))
                    room -= len(dead)
                advance(1)
        self._codes, owner = np.concatenate(found), owners(own.start) << 32
        first, second = (
            np.isin(owner | e, self._codes) for e in (own.tails, own.heads)
        )
        self.edits = self._edits(list(self._enclose()), ~first & ~second)

    def _suspects(self, own: Edits) -> Ints:
        """A closure of one link cuts something off only if that has a bridge."""
        owner = owners(own.start)
        first, ends = own.start[owner], np.sort([own.tails, own.heads], axis=0)
        is_other_link = (ends != ends[:, first]).any(axis=0)
        is_bridge = bridges(self.network)[self.network.locate(own.tails, own.heads)]
        return distinct(owner[is_other_link | is_bridge])

    def holds(self, state: int, chosen: Ints) -> Mask:
        return np.isin(chosen << 32 | state, self._codes)

    def _members(self) -> Iterator[tuple[Ints, Ints, Ints]]:
        owner, members = np.divmod(self._codes, 2**32)
        chosen, counts = np.unique(owner, return_counts=True)
        if len(chosen):
            yield chosen, offsets(counts), members


def _renumbered(arcs: Entrances, closures: Ints) -> Entrances:
    return arcs._replace(owners=closures[arcs.owners])
