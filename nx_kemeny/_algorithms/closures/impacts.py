"""The impact of every closure: in batches where it can be, else one at a time."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..._chain.scenario import Scenario
from ..._engine.tangent import TangentWalk
from ..._support.executors import Workers
from ..._support.progress import progress_bar
from ..._support.types import Floats, Ints
from ..update.error_control import (
    GUARANTEE,
    Scorer,
    check_repairs,
    is_within,
)
from ..update.rounded import Rounded
from ..update.updates import Batches, most_terms
from .cuts import cuts_of
from .scenarios import Aftermath, Baseline
from .targets import Targets

#: Closures of at most this many terms get their entries of G from the sweeps. A hub
#: would fill the factor, and gets them from solves.
SWEPT_TERMS = 64


def close_each(
    targets: Targets,
    stay_connected: bool,
    max_repairs: int | None,
    executor: Any,
    progress: bool,
) -> tuple[float, Floats, Ints, Floats]:
    """κ, and by closure the impact and the number and share of the nodes cut off.

    With `stay_connected`, a closure that cuts something off scores ``inf``.
    """
    check_repairs(max_repairs)
    Workers(executor, None)  # refuses what is no executor, before any work
    if targets.chain.size == 1:
        none = np.zeros(len(targets))
        return 0.0, none, none.astype(np.int64), none.copy()
    scorer = ClosureImpact(targets, stay_connected, progress)
    scorer.assess_alone(executor, progress)
    impact = scorer.scores(max_repairs, progress)
    return scorer.walk.kappa, impact, scorer.cut_off, scorer.cut_off_mass


class ClosureImpact(Scorer):
    has_attempts = True

    def __init__(self, targets: Targets, stay_connected: bool, progress: bool) -> None:
        self.targets, self.stay_connected = targets, stay_connected
        network, cuts = targets.chain.network, cuts_of(targets, progress)
        pairs = cuts.updates.pairs(network.size, SWEPT_TERMS)
        walk = TangentWalk.covering(network, *pairs, ground=cuts.root)
        super().__init__(walk, *targets.ends, targets.chain.nodes)
        self.noun, self.spare_ground = targets.kind, cuts.root
        self.cuts, self.baseline = cuts, Baseline(network, walk)
        self.cut_off = (cuts.sizes - targets.removes).astype(np.int64)
        self.cut_off_mass = cuts.shares(walk.stationary)
        terms = np.diff(cuts.updates.start)
        self.is_batched = cuts.is_known & (terms <= most_terms(walk))
        self.settle(cuts.is_known & (terms == 0), 0)
        if stay_connected:
            self.settle(cuts.is_known & (self.cut_off > 0), np.inf)

    def assess_alone(self, executor: Any, progress: bool) -> None:
        """The closures that need solves or a factorisation of their own."""
        workers = Workers(executor, self.baseline)
        alone = np.flatnonzero(~self.is_batched & (self.best.error > 0)).tolist()
        tasks = [(self.targets.scenario(at), self.stay_connected) for at in alone]
        outcomes: list[tuple[float, float, int, float]] = []
        with progress_bar(progress, len(tasks), self.noun) as advance:
            for batch in workers.map(_assess, workers.batches(tasks)):
                outcomes += batch
                advance(len(batch))
        columns = self.best.value, self.best.error, self.cut_off, self.cut_off_mass
        for column, values in zip(
            columns, np.reshape(outcomes, (-1, 4)).T, strict=True
        ):
            column[alone] = values

    def formulas(self, walk: TangentWalk, chosen: Ints) -> Batches:
        chosen = chosen[self.is_batched[chosen]]
        chosen = chosen[~self.cuts.holds(walk.ground, chosen)]
        visits = self.cuts.visits(walk)
        for batch, change in self.cuts.updates.changes(walk, chosen):
            yield batch, change - visits[batch]

    def attempts(self, at: int) -> Iterator[Rounded]:
        return Aftermath(self.baseline, self.targets.scenario(at)).attempts()

    def name(self, at: int) -> object:
        return self.targets.items()[at]


def _assess(
    baseline: Baseline, batch: Sequence[tuple[Scenario, bool]]
) -> list[tuple[float, float, int, float]]:
    """Each impact and its error, and the number and share of the states cut off."""
    outcomes = []
    for scenario, stay_connected in batch:
        after = Aftermath(baseline, scenario)
        impact = Rounded(np.inf, 0.0) if after.cut_off and stay_connected else None
        impact = impact or after.by_update()
        if impact is None or not is_within(impact, GUARANTEE, 1):
            impact = next(after.attempts())
        lost = after.outside[~np.isin(after.outside, scenario.removed)]
        share = baseline.walk.stationary[lost].sum()
        outcomes.append((impact.value, impact.error, after.cut_off, share))
    return outcomes
