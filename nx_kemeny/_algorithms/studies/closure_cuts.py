"""What every link, edge or node cuts off, and its update, from two dominator trees.

Seen from a root in the largest component that is left, a closure cuts off the states
that lose their way in and those that lose their way out. Each set is a subtree.
"""

from collections.abc import Iterator

import numpy as np

from ..._engine.bridges import Dominators
from ..._engine.network import Network
from ..._engine.ragged import offsets, owners, ranges
from ..._engine.walk import Walk
from ..._types import Floats, Ints, Mask
from .closure_kinds import NOWHERE, Local
from .cut_off import DeadEnds, Entrances, enclose
from .edits import CONSTANT_ERROR, Edits
from .rounded import Rounded

#: Sets that are no dead ends are listed, about this many states at a time.
LISTED_AT_ONCE = 2**20


def central_trees(network: Network) -> tuple[int, Dominators, Dominators]:
    """A root that is on the larger side of nearly every cut, and its two trees."""
    root = int(np.argmax(network.degrees))
    trees = Dominators.both_ways(network, root)
    sizes = np.maximum(trees[0].sizes, trees[1].sizes)
    centre = int(np.argmin(np.where(2 * sizes > network.size, sizes, 2 * network.size)))
    return centre, *(trees if centre == root else Dominators.both_ways(network, centre))


class Cuts:
    """By closure: `sizes` counts the set X that leaves the walk, closed nodes included.

    Where `is_known` is false, the root may not be in the largest component.
    """

    def __init__(self, network: Network, kind: Local) -> None:
        self.network, self.kind = network, kind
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
        self._visits = np.zeros(len(gate))
        arcs = [_renumbered(self._dead_ends.entrances, self._hanging)]
        for chosen, start, members in self._members():
            self.sizes[chosen] = np.diff(start)
            entrances, self._visits[chosen] = enclose(network, start, members)
            arcs.append(_renumbered(entrances, chosen))
        self.edits = self._edits(arcs)

    @property
    def is_known(self) -> Mask:
        return self.sizes - self.kind.removes < self.network.size - self.sizes

    def holds(self, state: int, chosen: Ints) -> Mask:
        """Whether each X has the state."""
        first, second = (
            (sizes > 0) & tree.dominates(gates, state)
            for tree, gates, sizes in self._subtrees(chosen)
        )
        return first | second

    def visits(self, walk: Walk) -> Rounded:
        """τ, which holds for each X that the ground of `walk` is not in."""
        visits = Rounded(self._visits.copy(), CONSTANT_ERROR * self._visits)
        hanging = self._dead_ends.visits(walk)
        visits.value[self._hanging] = hanging.value
        visits.error[self._hanging] = hanging.error
        return visits

    def masses(self, stationary: Floats) -> Floats:
        """The sum over each X, without its closed node."""
        masses, gates = np.zeros(len(self.sizes)), self._dead_ends.gates
        masses[self._hanging] = self.inward.sums_below(stationary)[gates]
        if not self.kind.removes:
            masses[self._hanging] += stationary[gates]
        for chosen, start, members in self._members():
            owner = owners(start)
            is_closed = self.kind.removes * (members == self.kind.tails[chosen][owner])
            masses[chosen] = np.bincount(owner, stationary[members] * (1 - is_closed))
        return masses

    def _subtrees(
        self, chosen: Ints | slice
    ) -> Iterator[tuple[Dominators, Ints, Ints]]:
        for tree, gates in zip((self.inward, self.outward), self.gates, strict=True):
            yield tree, gates[chosen], tree.sizes[gates[chosen]] * (gates[chosen] >= 0)

    def _members(self) -> Iterator[tuple[Ints, Ints, Ints]]:
        """The closures whose X is listed, in chunks, with its states in order."""
        total = sum(sizes for _, _, sizes in self._subtrees(self._listed))
        breaks = np.flatnonzero(np.diff(np.cumsum(total) // LISTED_AT_ONCE)) + 1
        for chosen in filter(len, np.split(self._listed, breaks)):
            codes = []
            for tree, gates, sizes in self._subtrees(chosen):
                numbers, start = ranges(tree.lowest[gates], sizes)
                codes.append(owners(start) << 32 | tree.states[numbers])
            owner, members = np.divmod(np.union1d(*codes), 2**32)
            yield chosen, offsets(np.bincount(owner)), members

    def _edits(self, cuts: list[Entrances]) -> Edits:
        """The arcs into X where there is one, and elsewhere the closure itself."""
        parts = [
            (arcs.owners, arcs.tails, arcs.heads, -arcs.weights, 0 * arcs.weights)
            for arcs in cuts
        ]
        two_way = np.zeros(len(self.sizes), bool)
        if (own := self.kind.edits) is not None:
            owner, two_way = owners(own.start), own.two_way & (self.sizes == 0)
            kept = (self.sizes[owner] == 0) & (own.steps != 0)
            columns = owner, own.tails, own.heads, own.steps, own.weights
            parts.append(tuple(column[kept] for column in columns))
        owner, *terms = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(owner, kind="stable")
        tails, heads, steps, weights = (column[order] for column in terms)
        start = offsets(np.bincount(owner, minlength=len(self.sizes)))
        return Edits(start, tails, heads, steps, weights, two_way)


def _renumbered(arcs: Entrances, closures: Ints) -> Entrances:
    return arcs._replace(owners=closures[arcs.owners])
