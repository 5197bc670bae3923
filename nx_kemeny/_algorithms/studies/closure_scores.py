"""The impact of every closure: in batches where it can be, else one at a time."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..._chain import Chain
from ..._chain.changes import Change
from ..._engine.tangent import TangentWalk
from ..._executors import Workers
from ..._progress import progress_bar
from ..._types import Ints
from .closure_cuts import Cuts
from .closure_kinds import Kind
from .edits import most_terms
from .error_control import GUARANTEE, Scorer, is_within
from .rounded import Rounded
from .scenarios import Aftermath, Baseline

#: Closures of at most this many terms get their entries of G from the sweeps. A hub
#: would fill the factor, and gets them from solves.
SWEPT_TERMS = 64


class ClosureImpact(Scorer):
    """Without `cuts`, each closure is assessed alone. With `stay_connected`, one that
    cuts something off scores ``inf``.
    """

    has_attempts = True

    def __init__(
        self, chain: Chain, kind: Kind, cuts: Cuts | None, stay_connected: bool
    ) -> None:
        self.kind, self.noun, self.stay_connected = kind, kind.name, stay_connected
        network, count = chain.network, len(kind.tails)
        self.cut_off, self.cut_off_mass = np.zeros(count, np.int64), np.zeros(count)
        self.cuts = cuts
        if self.cuts is None:
            walk = TangentWalk.on(network)
        else:
            pairs = self.cuts.edits.pairs(network.size, SWEPT_TERMS)
            walk = TangentWalk.covering(network, *pairs, ground=self.cuts.root)
        super().__init__(walk, kind.tails, kind.heads, chain.nodes)
        self.baseline = Baseline(network, walk)
        self.is_batched = np.zeros(count, bool)
        self._alone = np.arange(count)
        if self.cuts is not None:
            self._take_counts(self.cuts)

    def _take_counts(self, cuts: Cuts) -> None:
        self.cut_off[:] = cuts.sizes - cuts.kind.removes
        self.cut_off_mass[:] = cuts.masses(self.walk.stationary)
        terms = np.diff(cuts.edits.start)
        self.is_batched = cuts.is_known & (terms <= most_terms(self.walk))
        self.settle(cuts.is_known & (terms == 0), 0)
        if self.stay_connected:
            self.settle(cuts.is_known & (self.cut_off > 0), np.inf)
        self._alone = np.flatnonzero(~self.is_batched & (self.best.error > 0))
        self.spare_ground = cuts.root

    def assess_alone(self, executor: Any, progress: bool) -> None:
        """The closures that need solves or a factorisation of their own."""
        workers = Workers(executor, self.baseline)
        alone = self._alone.tolist()
        tasks = [(self.kind.change(at), self.stay_connected) for at in alone]
        outcomes: list[tuple[float, float, int, float]] = []
        with progress_bar(progress, len(tasks), self.noun) as advance:
            for batch in workers.map(_assess, workers.batches(tasks)):
                outcomes += batch
                advance(len(batch))
        columns = self.best.value, self.best.error, self.cut_off, self.cut_off_mass
        for column, values in zip(
            columns, np.reshape(outcomes, (-1, 4)).T, strict=True
        ):
            column[self._alone] = values

    def formulas(
        self, walk: TangentWalk, chosen: Ints
    ) -> Iterator[tuple[Ints, Rounded]]:
        if self.cuts is not None:
            chosen = chosen[self.is_batched[chosen]]
            chosen = chosen[~self.cuts.holds(walk.ground, chosen)]
            visits = self.cuts.visits(walk)
            for batch, change in self.cuts.edits.changes(walk, chosen):
                yield batch, change - visits[batch]

    def attempts(self, at: int) -> Iterator[Rounded]:
        return Aftermath(self.baseline, self.kind.change(at)).attempts()

    def name(self, at: int) -> object:
        return self.kind.items()[at]


def _assess(
    baseline: Baseline, batch: Sequence[tuple[Change, bool]]
) -> list[tuple[float, float, int, float]]:
    """Each impact and its error, and the number and mass of the states cut off."""
    outcomes = []
    for change, stay_connected in batch:
        after = Aftermath(baseline, change)
        impact = Rounded(np.inf, 0.0) if after.cut_off and stay_connected else None
        impact = impact or after.by_update()
        if impact is None or not is_within(impact, GUARANTEE, 1):
            impact = next(after.attempts())
        lost = after.outside[~np.isin(after.outside, change.removed)]
        mass = baseline.walk.stationary[lost].sum()
        outcomes.append((impact.value, impact.error, after.cut_off, mass))
    return outcomes
