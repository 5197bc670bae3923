"""Links from a node of few neighbours to a hub, of which a graph may have very many.

Each such link is about as bad alone as the next, and its neighbourhood is most of the
graph. So each would need a solve, and the worst pairs would take quadratic time.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..._engine.ragged import grouped, owners, pack, spans
from ..._engine.tangent import TangentWalk
from ..._support.types import Floats, Ints, Mask
from ..closures.targets import Targets
from .couplings import HUB, NOISY, Coupled, Couplings

#: A node hangs on a hub if it has at most so many neighbours itself.
FEW = 8


def surplus_twins(links: Targets, is_eligible: Mask, k: int) -> Mask:
    """The links at twins, other than at the first k + 1 of each kind.

    Twins have the same mass and the same links, so to exchange them changes nothing. A
    pair with a surplus twin therefore ties with at least `k` pairs that have none. They
    are told by 128 random bits, which two other nodes share with a chance of 2⁻¹²⁸.
    """
    network = links.chain.network
    rng = np.random.default_rng(0)
    if np.diff(network.indptr).max() <= max(k + 1, HUB):  # twins share their neighbours
        return np.zeros(len(links), bool)

    def random_bits(values: Floats | Ints) -> NDArray[np.uint64]:
        kinds, kind = np.unique(values, return_inverse=True)
        return rng.integers(2**64, size=(len(kinds), 2), dtype="u8")[kind]

    own, other = np.concatenate(links.ends), np.concatenate(links.ends[::-1])
    weights = np.unique(links.weights, return_inverse=True)[1]
    kinds_of_link = pack(other, np.tile(2 * weights + is_eligible, 2))
    marks = random_bits(network.masses)
    np.add.at(marks, own, random_bits(kinds_of_link))
    # In sorted order, a surplus twin has the same mark as the node k + 1 places before.
    order = np.lexsort(marks.T)
    later, earlier = order[k + 1 :], order[: -k - 1]
    is_surplus = np.zeros(network.size, bool)
    is_surplus[later] = (marks[later] == marks[earlier]).all(axis=1)
    at_surplus: Mask = is_surplus[links.ends[0]] | is_surplus[links.ends[1]]
    return at_surplus


@dataclass(frozen=True, eq=False)
class Stars:
    """For a link to a hub, its couplings at its other end, and a bound on all others.

    The energy of a current adds up over the links, which gives Σ ρ_ef² q_f = 1 − q_e
    over all f other than e. Near a hub, the links at the other end take nearly all of
    that sum, so little is left for any other link.
    """

    pairs: Ints
    coupling: Floats
    beyond: Floats  # by link; 1 if it does not hang on a hub

    @classmethod
    def of(cls, walk: TangentWalk, links: Couplings, chosen: Ints) -> Self:
        """For those `chosen` links that hang on a hub."""
        counts = np.diff(walk.network.indptr)
        ends = np.array([links.tails, links.heads])
        ends = np.where(counts[ends[0]] <= counts[ends[1]], ends, ends[::-1])
        hangs = (counts[ends[0]] <= FEW) & (counts[ends[1]] > HUB)
        chosen = chosen[hangs[chosen] & (links.noise[chosen] <= NOISY)]
        beyond = np.ones(len(links))
        if not len(chosen):
            return cls(np.zeros((2, 0), int), np.zeros(0), beyond)

        start, members = grouped(ends.ravel())
        listed, bounds = spans(start, ends[0, chosen])
        e = chosen[owners(bounds)]
        f = members[listed] % len(links)
        e, f = e[e != f], f[e != f]
        # The potential of a current through e, at both ends of f.
        G = walk.entries(ends[:, f][:, None], ends[:, e][None])[0]
        scales = np.sqrt(links.weights / links.slack)
        rho = abs(G[0, 0] - G[0, 1] - G[1, 0] + G[1, 1]) * scales[e] * scales[f]
        noise = links.noise[e] + links.noise[f]
        slack = links.slack * (1 - links.noise).clip(min=0)  # a lower bound
        taken = np.bincount(e, (rho - noise).clip(min=0) ** 2 * slack[f], len(links))
        least_slack = np.minimum.accumulate(slack[::-1])[::-1]  # of the later links
        left = (1 - slack - taken)[chosen].clip(min=0)
        beyond[chosen] = np.sqrt(left / least_slack[chosen]).clip(max=1)
        return cls(np.array([e, f]), rho + noise, beyond)

    def pairs_of(self, chosen: Ints) -> Coupled:
        """Those of some links, which are in order, with the others at their ends."""
        if not len(chosen):
            return self.pairs[:, :0], self.coupling[:0]
        near = slice(*self.pairs[0].searchsorted([chosen[0], chosen[-1] + 1]))
        is_own = np.isin(self.pairs[0, near], chosen)
        return self.pairs[:, near][:, is_own], self.coupling[near][is_own]
