"""Many small changes to one network, each on its own, and the ways to their Δκ."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
import scipy.sparse as sp

from ..._chain import Edges
from ..._chain.scenario import Scenario
from ..._chain.weights import MODERATE
from ..._engine.network import Network, balancing
from ..._engine.ragged import distinct, is_among, offsets, owners, pack, spans, unpack
from ..._engine.tangent import TangentWalk
from ..._engine.tree import Tree, analyse
from ..._engine.walk import Walk
from ..._support.types import Floats, Ints, Mask
from .low_rank import kappa_change
from .rounded import Rounded

#: Entries of G in one batch; its temporary arrays should stay in the cache.
BATCH = 2**13
#: The relative error of a constant that has a factorisation of its own.
CONSTANT_ERROR = 1e-13
#: The solves of one update take the time of this many flops, times its terms squared;
SOLVE_COST = 3e5
#: but for so few terms, they never cost more than a new factor.
FEW_TERMS = 40
#: Some scores at a time, with their positions.
Batches = Iterator[tuple[Ints, Rounded]]


class Lost(NamedTuple):
    """Update e first takes these masses, from ``start[e]`` on, off these states."""

    start: Ints
    states: Ints
    masses: Floats


@dataclass(frozen=True, eq=False)
class Updates:
    """Update e has the terms ``start[e]:start[e + 1]``, as in `kappa_change`.

    After it, all states can still reach its first tail.
    """

    start: Ints
    tails: Ints
    heads: Ints
    steps: Floats
    #: Each weight after its step. Adding the step could lose a small one to rounding.
    weights: Floats
    two_way: Mask  # by update
    keep_degrees: bool = False
    lost: Lost | None = None

    def changes(self, walk: TangentWalk, chosen: Ints) -> Batches:
        """Δκ of the `chosen` updates, in batches of one shape."""
        shapes = (
            2 * (self.start[chosen + 1] - self.start[chosen]) + self.two_way[chosen]
        )
        if self.lost is not None:
            shapes = pack(np.diff(self.lost.start)[chosen], shapes)
        for shape in distinct(shapes).tolist():
            p, own = map(int, unpack(shape))
            alike = chosen[shapes == shape]
            k = own // 2
            two_way = bool(own % 2)
            size = k * (k + p)
            width = max(1, BATCH // size, min(256, 64 * BATCH // size))
            for at in range(0, len(alike), width):
                batch, lost = alike[at : at + width], None
                terms = self.start[batch] + np.arange(k)[:, None]
                arrays = self.tails[terms], self.heads[terms], self.steps[terms]
                if p and self.lost is not None:
                    listed = self.lost.start[batch] + np.arange(p)[:, None]
                    lost = self.lost.states[listed], self.lost.masses[listed]
                with np.errstate(all="ignore"):
                    change = kappa_change(
                        walk, *arrays, two_way, self.keep_degrees, lost
                    )
                yield batch, change

    def change(self, walk: TangentWalk, at: int) -> Rounded:
        return next(self.changes(walk, np.array([at])))[1][0]

    @classmethod
    def of_one(cls, terms: Sequence[Any], two_way: bool) -> Self:
        """From its tails, heads, steps and weights."""
        tails, heads, steps, weights = terms
        start = np.array([0, len(steps)])
        return cls(start, tails, heads, steps, weights, np.array([two_way]))

    def pairs(self, size: int, most: float) -> tuple[Ints, Ints]:
        """The entries of G that the updates of 2 to `most` terms read."""
        counts = np.diff(self.start)
        is_swept = (counts > 1) & (counts <= most)
        owner = owners(self.start)
        parts = [(owner, self.tails), (owner, self.heads)]
        if self.lost is not None:
            parts.append((owners(self.lost.start), self.lost.states))
            is_swept &= np.diff(self.lost.start) <= 2 * most
        owner, states = map(np.concatenate, zip(*parts, strict=True))
        kept = is_swept[owner]
        touches = sp.csr_array(
            (kept[kept], (owner[kept], states[kept])), shape=(len(counts), size)
        )
        touches.sum_duplicates()
        together = (touches.T @ touches).tocoo()
        once = together.row < together.col
        return together.row[once], together.col[once]

    def scenario(self, at: int) -> Scenario:
        terms = slice(self.start[at], self.start[at + 1])
        rows = self.tails[terms]
        columns = self.heads[terms]
        weights = self.weights[terms]
        if two_way := bool(self.two_way[at]):
            twice = rows != columns
            rows, columns = (
                np.append(rows, columns[twice]),
                np.append(columns, rows[twice]),
            )
            weights = np.append(weights, weights[twice])
        return Scenario(rows, columns, weights, rows[:0], two_way)

    def applied_to(self, network: Network, at: int) -> Network:
        scenario = self.scenario(at)
        network = scenario.applied_to(network)
        if self.keep_degrees:  # of one two-way edge
            ends = scenario.rows
            loops = network.weights_at(ends, ends) - self.steps[self.start[at]]
            network = network.reweighted(ends, ends, loops)
        return network

    def from_own_ends(self, walk: TangentWalk, at: int) -> Iterator[Rounded]:
        """Δκ from grounds at the change itself, where no remote weak link can reach.

        Taking away most of a connection cancels in K, and putting it back does not.
        So each ground also serves the way back, from the changed network.
        """
        terms = np.arange(self.start[at], self.start[at + 1])
        strongest = terms[np.argmax(abs(self.steps[terms]))]
        back = replace(
            self,
            start=np.array([0, len(terms)]),
            tails=self.tails[terms[::-1]],
            heads=self.heads[terms[::-1]],
            steps=-self.steps[terms[::-1]],
            two_way=self.two_way[[at]],
        )
        changed = self.applied_to(walk.network, at)
        tree = tree_for(changed, walk)
        is_reached = changed.reachable_from(int(self.tails[terms[0]]))
        for ground in dict.fromkeys([self.tails[strongest], self.heads[strongest]]):
            if is_reached[ground] and changed.degrees[ground]:
                with np.errstate(all="ignore"):
                    there = self.change(walk.regrounded(int(ground)), at)
                yield there
                with np.errstate(all="ignore"):
                    there = -back.change(TangentWalk(changed, tree, int(ground)), 0)
                yield there


def removals(edges: Edges, start: Ints, members: Ints, directed: bool) -> Updates:
    """Update u takes away the distinct edges ``members[start[u]:start[u + 1]]``."""
    owner = owners(start)
    lost = edges.weights[members]
    left = np.zeros(len(members))
    if edges.may_repeat:  # parallel edges share a term
        bundle, bundle_start, by_bundle = edges.bundles
        terms, first, term = np.unique(
            pack(owner, bundle[members]), return_index=True, return_inverse=True
        )
        closed = pack(owner, members)
        owner, pair = unpack(terms)
        members = members[first]
        lost = np.bincount(term, lost).astype(float)
        left = np.bincount(bundle, edges.weights)[pair] - lost
        # Where most of a bundle goes, that difference may have cancelled. There the
        # edges that stay open are added up instead.
        most = np.flatnonzero(left < lost)
        listed, offset = spans(bundle_start, pair[most])
        parallel = by_bundle[listed]
        term = owners(offset)
        is_open = ~is_among(np.sort(closed), pack(owner[most][term], parallel))
        left[most] = np.bincount(term, edges.weights[parallel] * is_open, len(most))
    kept = np.flatnonzero(lost)
    count = len(start) - 1
    return Updates(
        start=offsets(np.bincount(owner[kept], minlength=count)),
        tails=edges.tails[members[kept]],
        heads=edges.heads[members[kept]],
        steps=-lost[kept],
        weights=left[kept],
        two_way=np.full(count, not directed),
    )


def factorisation_cost(tree: Tree) -> float:
    """In flops' worth of time: a model, so that runs are repeatable."""
    return 2e7 + 8e3 * len(tree.link_entry) + tree.flops


def most_terms(tree: Tree) -> float:
    """Beyond this many, a new factor is cheaper than an update."""
    return float((factorisation_cost(tree) / 100) ** (1 / 3))


def most_terms_alone(tree: Tree) -> float:
    """The same for one update that must also solve for its entries of G.

    Each end of a term takes a solve along the paths from all ends to the root.
    """
    by_solves = (factorisation_cost(tree) / SOLVE_COST) ** 0.5
    return min(most_terms(tree), max(float(by_solves), FEW_TERMS))


def tree_for(changed: Network, walk: Walk) -> Tree:
    """The tree of `walk`, unless the pattern has grown."""
    return walk.tree if changed.indices is walk.network.indices else analyse(changed)


def constant_of(changed: Network, walk: Walk) -> Rounded:
    """κ of a changed copy of the network of `walk`, by a factorisation of its own."""
    if not changed.symmetric and changed.weight_range[0] < 2.0**-MODERATE:
        changed = changed.by_rows(balancing(changed.degrees))  # a row may have shrunk
    ground = walk.ground if changed.degrees[walk.ground] else None
    return as_constant(Walk.on(changed, tree_for(changed, walk), ground).kappa)


def as_constant(kappa: float | Floats) -> Rounded:
    return Rounded(kappa, CONSTANT_ERROR * kappa)
