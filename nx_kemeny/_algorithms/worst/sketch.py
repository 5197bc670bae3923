"""The worst links, where the exact engine does not fit: a sketch, and then solves.

A link's impact is s = wβ/q. For random signs z, and the rows √w bᵀ of B,

- wβ is the mean square of Bφ, for the loads √m∘z less their sum, shared out as m;
- q is the mean square of z − Bφ, for the loads Bᵀz. Unlike 1 − wR, that keeps its
  relative accuracy near a bridge.

The links then get a solve each, in the order of that sketch, until the errors that
those reveal make it unlikely that any other belongs among the worst.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr

from ..._engine.network import incidence
from ..._iterative.oracle import stalled
from ..._support.checks import warn
from ..._support.progress import Advance
from ..._support.types import Floats, Ints
from ..closures.targets import Targets
from ..estimator.core import least_constant
from ..estimator.hutchpp import BLOCK
from ..estimator.potentials import Potentials

#: The first sketch has this many probes of each kind. It doubles up to the second.
PROBES, MOST_PROBES = 32, 512
#: The relative residuals of a probe, and of each step towards a link's true impact.
ROUGH, FINE = 1e-3, 1e-5
#: A probe's residual is made no smaller than this.
FINEST = 1e-11
#: An impact is right to 1e-6 once a step has changed it by less than this share.
SETTLED, MOST_STEPS = 1e-3, 8
#: The share of κ, at most, below which an impact need not be right.
NEGLIGIBLE = 1e-15
#: The search ends when so many of the worst links are expected to be missing, for each.
MISSING = 2e-4
#: It gives up after so many solves, and four for each link that is wanted.
MOST_SOLVES = 2000
TIED = (
    "So many links have nearly the same impact that some of the worst may be missing "
    "after {:,} solves."
)


class Sketch:
    def __init__(
        self,
        links: Targets,
        potentials: Potentials,
        rng: np.random.Generator,
        advance: Advance,
    ) -> None:
        self.B = incidence(links.ends, links.weights, links.chain.size)
        self.masses = links.chain.network.masses
        self.potentials, self.rng, self.advance = potentials, rng, advance
        #: Below this an impact is noise. That of a link which no journey uses is 0.
        self.floor = NEGLIGIBLE * least_constant(links.chain.network)
        self.probes = 0
        self.tolerance = ROUGH
        self._sums = np.zeros((2, len(links)))

    def worst(self, candidates: Ints, k: int) -> tuple[Ints, Floats]:
        """Among links that are no bridges, `k` and their impacts."""
        self._start(candidates)
        solved = candidates[:0]
        impacts = np.zeros(0)
        while len(candidates):
            guess = (self._sums[0] / self._sums[1].clip(min=1e-300)).clip(min=1e-300)
            candidates = candidates[np.argsort(-guess[candidates], kind="stable")]
            needed = k - len(solved)
            least = 0.0
            if needed <= 0:
                least = np.sort(impacts)[-k]
                ratios = impacts / guess[solved]
                needed = self._needed(guess[candidates], ratios, least, k)
                if needed > 3 * self.probes and self.probes < MOST_PROBES:
                    self._probe(self.probes)  # which is cheaper than those solves
                    continue
            if needed and len(solved) >= MOST_SOLVES + 4 * k:
                warn(TIED.format(len(solved)), RuntimeWarning)
                break
            if not (count := BLOCK * min(math.ceil(needed / BLOCK), 4)):
                break
            impacts = np.append(impacts, self._impacts(candidates[:count], least))
            solved = np.append(solved, candidates[:count])
            candidates = candidates[count:]
        order = np.lexsort((solved, -impacts))[:k]
        return solved[order], impacts[order]

    def _start(self, candidates: Ints) -> None:
        """The first probes; again and finer, while their residuals could drown a q."""
        while True:
            self.probes, self._sums[:] = 0, 0
            self._probe(PROBES)
            least = self._sums[1, candidates].min() / self.probes
            if least >= (10 * self.tolerance) ** 2 or self.tolerance <= FINEST:
                return
            self.tolerance = max(self.tolerance / 100, FINEST)

    def _needed(self, guesses: Floats, ratios: Floats, least: float, k: int) -> int:
        """How many more need a solve, if the log of a guess errs as it has so far.

        Few observations could look too steady, so theory's 4/t counts as eight more.
        """
        errors = np.log(ratios[ratios > 1e-3])  # the others are zeros, seen as noise
        spread = np.sqrt((errors @ errors + 8 * 4 / self.probes) / (len(errors) + 8))
        least = max(least, 1e-12 * guesses.sum())
        chances = ndtr(np.log(guesses / least) / spread)
        return int(np.count_nonzero(np.cumsum(chances[::-1]) > MISSING * k))

    def _probe(self, count: int) -> None:
        B, masses = self.B, self.masses[:, None]
        seeds = self.rng.integers(2**63, size=(2, count // BLOCK)).tolist()

        def signs(seed: int, size: int) -> Floats:
            bits = np.random.default_rng(seed).integers(
                2, size=(size, BLOCK), dtype="i1"
            )
            return 2.0 * bits - 1

        def loads() -> Iterator[Floats]:
            for on_nodes, on_links in zip(*seeds, strict=True):
                z = np.sqrt(masses) * signs(on_nodes, len(masses))
                yield z - masses * (z.sum(axis=0) / masses.sum())
                yield B.T @ signs(on_links, B.shape[0])

        for at, potentials in enumerate(self.potentials.of(loads(), self.tolerance)):
            drops = B @ potentials
            if at % 2:
                drops -= signs(seeds[1][at // 2], len(drops))
            self._sums[at % 2] += np.einsum("ij,ij->i", drops, drops)
            self.advance(BLOCK)
        self.probes += count

    def _impacts(self, chosen: Ints, least: float) -> Floats:
        """By iterative refinement, unless they are far below `least`.

        Of the energy wR of a link's own load, the other links take the share q.
        """
        B, masses = self.B, self.masses
        blocks = np.split(np.arange(len(chosen)), range(BLOCK, len(chosen), BLOCK))
        found = [np.zeros(1)] * len(blocks)
        impacts = np.full(len(chosen), np.inf)
        loads = {at: B[chosen[own]].T.toarray("C") for at, own in enumerate(blocks)}
        for _ in range(MOST_STEPS):
            steps = self.potentials.of(list(loads.values()), FINE)
            for at, step in zip(list(loads), steps, strict=True):
                own = blocks[at]
                potentials = step + found[at]
                found[at] = potentials
                drops = B @ potentials
                place = (chosen[own], np.arange(len(own)))
                across, drops[place] = drops[place], 0
                slack = np.einsum("ij,ij->j", drops, drops) / across
                spread = masses @ (potentials - masses @ potentials / masses.sum()) ** 2
                before, impacts[own] = impacts[own], spread / slack
                floor = max(self.floor, 1e-9 * least, 1e-9 * impacts[own].max())
                scale = np.maximum(impacts[own], floor)
                is_settled = abs(impacts[own] - before) <= SETTLED * scale
                if (is_settled | (impacts[own] < least / 2)).all():
                    del loads[at]
                    self.advance(len(own))
                else:
                    drops[place] = across - 1
                    loads[at] = -(B.T @ drops)
            if not loads:
                return np.where(impacts > SETTLED * self.floor, impacts, 0.0)
        raise stalled()
