"""Bounds on how strongly two links depend on each other.

For a link b = e_i − e_j of weight w, let q = 1 − wbᵀGb, and let s be its impact. For
two links, let ρ = √(w_e w_f / q_e q_f) b_eᵀG b_f. Closing f multiplies q_e by 1 − ρ²,
and closing both has the impact

    (s_e + s_f + 2ρc) / (1 − ρ²),    for some c with c² ≤ s_e s_f.

So a pair is bad only if one link is bad alone, or |ρ| is near 1. There are three ways
to bound |ρ|: by a solve, by a neighbourhood, and by random projections.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import scipy.sparse as sp
from scipy.special import chdtri

from ..._engine.factor import Factor
from ..._engine.network import Network, incidence
from ..._engine.ragged import distinct, grouped, is_among, owners, pack, spans, unpack
from ..._engine.tangent import TangentWalk
from ..._engine.tree import analyse
from ..._engine.walk import Walk
from ..._support.caching import cached_property
from ..._support.types import UNIT, Floats, Ints, Mask, Sparse

#: Rounding moves a difference of potentials by at most this many units of their size.
ROUNDING = 32
#: A link whose couplings may be off by more than this is not projected.
NOISY = 1e-3
#: A node of more neighbours than this is a hub.
HUB = 32
#: Points are compared in one of the random projections, and then in all.
DIMENSIONS = (1, 30)
#: The chance that one of those comparisons loses one of the worst pairs.
MISS = 1e-10
#: So many links are searched for at a time; a matrix product has this shape.
AT_ONCE, BLOCK = 2**14, (256, 512)
#: Two rows of links, and a bound on each pair's |ρ|.
Coupled = tuple[Ints, Floats]


@dataclass(frozen=True, eq=False)
class Couplings:
    """The links that are no bridges: first the noisy ones, then by falling impact.

    Each link answers for its pairs with later ones.
    """

    walk: Walk
    link: Ints
    tails: Ints
    heads: Ints
    weights: Floats
    ring: Ints
    impact: Floats  # an upper bound on that of each link alone
    slack: Floats  # q, the share of the flow between a link's ends that avoids it
    noise: Floats  # the error of a pair's ρ is at most the sum of its links' values

    @classmethod
    def of(
        cls,
        walk: TangentWalk,
        link: Ints,
        ends: Ints,
        weights: Floats,
        ring: Ints,
        impact: Floats,
    ) -> Self:
        own = walk.diagonal[ends].sum(axis=0)
        slack = 1 - weights * (own - 2 * walk.entries(*ends)[0])
        slack = slack.clip(min=UNIT)
        noise = ROUNDING * UNIT * weights * own / slack
        order = np.lexsort((-impact, ~(noise > NOISY)))
        columns: list[Any] = [
            link,
            ends[0],
            ends[1],
            weights,
            ring,
            impact,
            slack,
            noise,
        ]
        # Solves need no derivative, and are cheaper in real numbers than in complex.
        real = Walk(walk.network, walk.tree, walk.ground)
        return cls(real, *(column[order] for column in columns))

    def __len__(self) -> int:
        return len(self.link)

    def bound(
        self, first: Ints | int, second: Ints | slice, coupling: Floats
    ) -> Floats:
        """On the impact of pairs, from a bound on their |ρ|."""
        s, t = self.impact[first], self.impact[second]
        with np.errstate(all="ignore"):
            found = (s + t + 2 * coupling * np.sqrt(s) * np.sqrt(t)) / (1 - coupling**2)
        return np.where((coupling < 1) & (found >= 0), found, np.inf)

    @cached_property
    def _incidence(self) -> Sparse:
        """The rows √(w/q) bᵀ."""
        ends = self.tails, self.heads
        return incidence(ends, self.weights / self.slack, self.walk.network.size)

    def by_solves(self, chosen: Ints, least: float) -> Coupled:
        """The pairs of some links that could have an impact above `least`."""
        potentials = self.walk.factor.solve(self._incidence[chosen].T.toarray())
        found = []
        for own, column in zip(
            chosen.tolist(), (self._incidence @ potentials).T, strict=True
        ):
            later = slice(own + 1, None)
            coupling = abs(column[later]) + (self.noise[later] + self.noise[own])
            at = np.flatnonzero(self.bound(own, later, coupling) > least)
            found.append((np.array([0 * at + own, at + own + 1]), coupling[at]))
        pairs, couplings = map(np.hstack, zip(*found, strict=True))
        return pairs, couplings

    def by_neighbourhoods(
        self, chosen: Ints, least: float, size: float
    ) -> tuple[Ints, Ints]:
        """The pairs of those links that need only their neighbours; and the others.

        Removing links never raises q. So if q is q′ in a neighbourhood alone, then
        1 − ρ² ≥ q′/q for every link outside. Neighbourhoods grow to a mean `size`.
        """
        network = self.walk.network
        pairs = [np.zeros((2, 0), int)]
        counts = np.diff(network.indptr)
        is_hub = counts > HUB
        ends = np.array([self.tails, self.heads])
        # A hub joins a neighbourhood, but brings neither its neighbours nor its links
        # to other hubs. So each link of a neighbourhood is found from its lesser end.
        lesser, greater = np.where(counts[ends[0]] <= counts[ends[1]], ends, ends[::-1])
        step = sp.diags_array(1.0 * ~is_hub) @ network.weights()
        links = np.flatnonzero(~is_hub[lesser])
        at_states = _pattern(lesser[links], links, (network.size, len(self)))
        between_hubs = chosen[is_hub[lesser[chosen]]]
        chosen = chosen[~is_hub[lesser[chosen]]]
        rows = np.tile(np.arange(len(chosen)), 2)
        reach = step.astype(bool)
        near = _pattern(rows, ends[:, chosen].ravel(), (len(chosen), network.size))
        while len(chosen) and (near @ (counts * ~is_hub)).mean() < size:
            before, near = near.nnz, near + near @ reach
            if near.nnz == before:
                break
            near.sort_indices()
            blocks = _blocks_of(step, is_hub, near)
            own = chosen[owners(near.indptr)]
            ground, other = (np.flatnonzero(near.indices == end[own]) for end in ends)
            factor = Factor(blocks, analyse(blocks), ground, np.zeros(blocks.size))
            own_slack = 1 - self.weights[chosen] * factor.diagonal()[other]
            kept = own_slack / self.slack[chosen]
            coupling = np.sqrt((1 - kept + 2 * self.noise[chosen]).clip(0, 1))
            is_done = self.bound(chosen, chosen, coupling) <= least
            done = near[is_done]
            touching = (done @ at_states).tocoo()
            members = pack(owners(done.indptr), done.indices)
            is_inside = is_among(members, pack(touching.row, greater[touching.col]))
            found = np.array([chosen[is_done][touching.row], touching.col])
            pairs.append(found[:, is_inside])
            near, chosen = near[~is_done], chosen[~is_done]
        return np.hstack(pairs), np.union1d(chosen, between_hubs)

    def by_projections(
        self, first: int, least: float, k: int, every: Sparse
    ) -> Iterator[Coupled]:
        """The pairs from link `first` on that could have an impact above `least`.

        `every` has the rows √w bᵀ of all links. With z Gaussian, the residuals
        y = (z − √w bᵀG Σ √w b z)/√q have variance 1 and correlation −ρ. So the
        distance² of ±y_e and y_f is 2(1 − |ρ|) χ², and a pair's impact is at most
        (s_e + s_f)/(1 − |ρ|). One of the true `k` pairs is lost only if its χ² is vast.
        """
        z = np.random.default_rng(0).standard_normal((every.shape[0], DIMENSIONS[1]))
        z -= every @ self.walk.factor.solve(every.T @ z)
        own = np.arange(first, len(self))
        vast = chdtri(DIMENSIONS, MISS / k)
        y = z[self.link[own]] / np.sqrt(self.slack[own, None])
        squares = np.einsum("ij,ij->i", y, y)
        blur = 2 * (self.noise[own] * (1 + np.sqrt(squares))).max()
        radii = np.sqrt(4 * vast[:, None] * self.impact[own] / least) + blur
        rings = np.unique(self.ring[own], return_inverse=True)[1]
        start, members = grouped(rings)  # the links of a ring have the same ±y
        last, low = members[start[1:] - 1], 0
        while low < len(own):
            some = slice(low, low + min(AT_ONCE, 256 + low))
            later = np.flatnonzero(last > low)
            near, ring = _close(y[some], y[last[later]], radii[:, some])
            near, ring, low = low + near, later[ring], some.stop
            is_other = (rings[near] != ring) & (near < last[ring])
            listed, bounds = spans(start, ring[is_other])
            e, f = near[is_other][owners(bounds)], members[listed]
            apart = squares[e] + squares[f] - 2 * abs(np.einsum("ij,ij->i", y[e], y[f]))
            apart = (np.sqrt(apart.clip(min=0)) - blur).clip(min=0)
            yield first + np.array([e, f]), (1 - apart**2 / (2 * vast[1])).clip(min=0)


def _pattern(rows: Ints, columns: Ints, shape: tuple[int, int]) -> Sparse:
    return sp.csr_array((np.ones(len(rows), bool), (rows, columns)), shape)


def _blocks_of(step: Sparse, is_hub: Mask, near: Sparse) -> Network:
    """The rows of `near` side by side, each with its own links, as one network.

    `step` holds the weights, without the rows of the hubs.
    """
    owner = owners(near.indptr)
    entries, start = spans(step.indptr, near.indices)
    rows = owners(start)
    members = pack(owner, near.indices)
    wanted = pack(owner[rows], step.indices[entries])
    columns = members.searchsorted(wanted)
    is_link = (members.take(columns, mode="clip") == wanted) & (rows != columns)
    rows, columns = rows[is_link], columns[is_link]
    weights = step.data[entries[is_link]]
    to_hub = is_hub[near.indices[columns]]
    ends = np.append(rows, columns[to_hub]), np.append(columns, rows[to_hub])
    weights = np.append(weights, weights[to_hub])
    return Network.of(sp.csr_array((weights, ends), (near.nnz, near.nnz)))


def _close(points: Floats, targets: Floats, radii: Floats) -> tuple[Ints, Ints]:
    """Each point with the targets t for which ±t lies within its two radii: along the
    first axis, and in all. A block of points shares a product with its slab of targets.
    """
    count = len(targets)
    first = np.append(targets[:, 0], -targets[:, 0])
    order, by_axis = np.argsort(first), np.argsort(points[:, 0])
    along = first[order]
    own, others = (np.einsum("ij,ij->i", p, p) for p in (points, targets))
    # The products are in single precision, whose rounding must not lose a target.
    spare = radii[1] ** 2 - own + 1e-5 * others.max(initial=own.max())
    left = np.column_stack([points, spare / 2, 0 * spare + 1]).astype(np.float32)
    right = np.column_stack([targets, 0 * others + 1, -others / 2]).astype(np.float32)
    right, found = right[order % count], [(by_axis[:0], order[:0])]
    right[order >= count, :-2] *= -1
    for block in np.split(by_axis, range(BLOCK[0], len(points), BLOCK[0])):
        reach = radii[0, block].max()
        rows = left[block]
        low, high = along.searchsorted(points[block[[0, -1]], 0] + (-reach, reach))
        for at in range(low, high, BLOCK[1]):
            is_close = right[at : min(high, at + BLOCK[1])] @ rows.T >= 0
            target, point = np.divmod(np.flatnonzero(is_close), len(block))
            found.append((block[point], order[at + target] % count))
    return unpack(distinct(pack(*map(np.concatenate, zip(*found, strict=True)))))
