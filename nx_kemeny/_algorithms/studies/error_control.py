"""Scores of many edges to a guaranteed tolerance: formulas first, then repairs."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from ..._checks import warn
from ..._engine.tangent import TangentWalk
from ..._progress import progress_bar
from ..._types import Floats, Ints
from .edge_formulas import Ends
from .rounded import Rounded

#: Each score is within this share of the larger of itself and `Scorer.scale`.
TOLERANCE = 1e-9
#: Edges in one batch; its temporary arrays should stay in the cache.
BATCH = 2**13
#: A new ground costs about as much as this many recomputations of κ.
GROUND_COST = 4
#: By default, repairs may take this many flops' worth of time: about half a minute.
REPAIR_WORK = 1e12


class Scorer(ABC):
    """Scores for the edges from `tails` to `heads`, by the formula of a subclass.

    The formulas subtract, and lose their digits behind or beside a very weak link.
    Each score therefore has an error bound. Doubtful ones are evaluated again from
    a ground at one of their ends, or else by changing the graph.
    """

    can_recompute = False

    def __init__(self, walk: TangentWalk, tails: Ints, heads: Ints) -> None:
        self.walk, self.network = walk, walk.network
        self.tails, self.heads = tails, heads
        self.values, self.errors = np.zeros(len(tails)), np.full(len(tails), np.inf)
        self.scale: Floats = np.full(len(tails), self.walk.kappa)

    @abstractmethod
    def formulas(
        self, walk: TangentWalk, chosen: Ints
    ) -> Iterator[tuple[Ints, Rounded]]:
        """Scores for the `chosen` edges, in groups."""

    def recompute(self, at: int) -> float:
        raise NotImplementedError

    def ends(self, walk: TangentWalk, chosen: Ints) -> Ends:
        return Ends(walk, self.tails[chosen], self.heads[chosen])

    def settle(self, chosen: Ints, value: float) -> None:
        self.values[chosen], self.errors[chosen] = value, 0

    def scores(self, max_repairs: int | None = None, progress: bool = False) -> Floats:
        if self.network.size == 1:
            return np.zeros(len(self.tails))
        doubtful = self._improve(self.walk, np.flatnonzero(self.errors))
        budget = self._affordable_repairs() if max_repairs is None else max_repairs
        with progress_bar(progress, len(doubtful), "doubtful edges") as advance:
            for left in self._repairs(doubtful, budget):
                advance(len(doubtful) - len(left))
                doubtful = left
        if len(doubtful):
            remedy = " A larger max_repairs recomputes them." * self.can_recompute
            warn(
                f"Rounding may have spoilt the scores of {len(doubtful):,} of the "
                f"{len(self.tails):,} edges, which lie near very weak links or on "
                f"very long loops.{remedy}",
                RuntimeWarning,
            )
        return self.values

    def _improve(self, walk: TangentWalk, chosen: Ints) -> Ints:
        """Keep the scores that this ground makes better; return the doubtful edges."""
        with np.errstate(all="ignore"):
            for start in range(0, len(chosen) * walk.is_linear, BATCH):
                for group, score in self.formulas(walk, chosen[start : start + BATCH]):
                    self.keep_better(group, score)
        allowed = TOLERANCE * np.maximum(abs(self.values[chosen]), self.scale[chosen])
        return chosen[self.errors[chosen] > allowed]

    def keep_better(self, group: Ints, score: Rounded) -> None:
        better = score.error < self.errors[group]
        self.values[group[better]] = score.value[better]
        self.errors[group[better]] = score.error[better]

    def _repairs(self, doubtful: Ints, budget: int) -> Iterator[Ints]:
        """Spend up to `budget` factorisations, and yield the edges still in doubt."""
        untried = np.ones(self.network.size, bool)
        untried[self.walk.ground] = False
        patience = 3.0 if self.can_recompute else np.inf  # grounds that may not pay
        while patience and budget > 0:
            if self.can_recompute and len(doubtful) <= GROUND_COST:
                break
            ends = np.append(self.tails[doubtful], self.heads[doubtful])
            if not len(ends := ends[untried[ends]]):
                break
            ground = int(np.bincount(ends).argmax())
            untried[ground] = False
            with np.errstate(all="ignore"):
                left = self._improve(self.walk.regrounded(ground), doubtful)
            patience -= len(doubtful) - len(left) < GROUND_COST
            budget -= GROUND_COST
            yield (doubtful := left)
        for done, at in enumerate(doubtful[: max(budget, 0) * self.can_recompute], 1):
            self.values[at] = self.recompute(at)
            yield doubtful[done:]

    def _affordable_repairs(self) -> int:
        """By a model of the time of a factorisation, so that runs are repeatable."""
        cost = 2e7 + 4e3 * len(self.network.indices) + self.walk.tree.flops
        return max(4 * GROUND_COST, int(REPAIR_WORK / cost))
