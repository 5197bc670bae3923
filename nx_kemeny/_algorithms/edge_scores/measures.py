"""The three scores of an edge, each with its formulas and its safer routes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..._chain import Chain
from ..._engine.bridges import Dominators
from ..._engine.network import Network
from ..._engine.tangent import TangentWalk
from ..._support.types import Floats, Ints, Node
from ..closures.cuts import closes_a_bridge
from ..closures.targets import Targets
from ..update.error_control import (
    AIM,
    GUARANTEE,
    Scorer,
    UpdateScorer,
)
from ..update.rounded import Rounded
from ..update.updates import (
    BATCH,
    Batches,
    as_constant,
    constant_of,
)
from . import formulas as formula


class Sensitivity(Scorer):
    """dκ/dw. Its guarantee holds after it is multiplied by the edge's weight, or by
    the median weight for an absent edge. Its aim is relative to κ over `units`.
    """

    def __init__(
        self,
        walk: TangentWalk,
        ends: tuple[Ints, Ints],
        nodes: Sequence[Node],
        units: Floats,
        directed: bool,
    ) -> None:
        super().__init__(walk, *ends, nodes)
        self.is_arc = (self.tails == self.heads) | directed
        weights = self.network.weights_at(*ends)
        present = self.network.outgoing
        exits = np.bincount(self.network.rows, present > 0)[self.tails]
        self.settle(self.is_arc & (weights > 0) & (exits == 1), 0)  # P cannot change
        if not weights.all():
            weights[weights == 0] = np.median(present[present > 0])
        self.floors = {GUARANTEE: walk.mean_stay / weights, AIM: walk.kappa / units}

    def formulas(self, walk: TangentWalk, chosen: Ints) -> Batches:
        for batch, ends in self.batches(walk, chosen[self.is_arc[chosen]]):
            yield batch, formula.arc_slope(ends)
        for batch, ends in self.batches(walk, chosen[~self.is_arc[chosen]]):
            yield batch, formula.edge_slope(ends)

    def batches(
        self, walk: TangentWalk, chosen: Ints
    ) -> Iterator[tuple[Ints, formula.Ends]]:
        for at in range(0, len(chosen), BATCH):
            batch = chosen[at : at + BATCH]
            yield batch, formula.Ends(walk, self.tails[batch], self.heads[batch])


class SensitivityAtFixedDegrees(Sensitivity):
    """−β: loops give up what the edge gains."""

    def formulas(self, walk: TangentWalk, chosen: Ints) -> Batches:
        self.settle(chosen[self.is_arc[chosen]], 0)
        for batch, ends in self.batches(walk, chosen[~self.is_arc[chosen]]):
            beta = formula.biharmonic(ends)
            yield batch, Rounded(-beta.value.clip(min=0), beta.error)


class RemovalImpact(UpdateScorer):
    """κ(G − e) − κ(G). A bridge scores ``inf``, whatever it cuts off."""

    keep_degrees = False

    def __init__(self, walk: TangentWalk, chain: Chain) -> None:
        targets = Targets.edges(chain)
        updates = replace(targets.updates, keep_degrees=self.keep_degrees)
        super().__init__(walk, updates, targets.ends, chain.nodes)
        self.is_bridge = closes_a_bridge(self.network, updates)

    def formulas(self, walk: TangentWalk, chosen: Ints) -> Batches:
        self.settle(chosen[self.is_bridge[chosen]], np.inf)
        return self.updates.changes(walk, chosen[~self.is_bridge[chosen]])


class Centrality(RemovalImpact):
    """The change in κ when an edge becomes two loops; for a bridge, γ."""

    keep_degrees = True

    def formulas(self, walk: TangentWalk, chosen: Ints) -> Batches:
        is_loop, is_bridge = (self.tails == self.heads)[chosen], self.is_bridge[chosen]
        self.settle(chosen[is_loop], 0)
        yield from self.updates.changes(walk, chosen[~is_loop & ~is_bridge])
        if is_bridge.any():
            yield chosen[is_bridge], self._gammas(walk, chosen[is_bridge])

    def _gammas(self, walk: TangentWalk, chosen: Ints) -> Rounded:
        sides = Dominators(walk.network, walk.ground)
        counts = sides.sums_behind(np.ones(walk.network.size))
        tails, heads = self.tails[chosen], self.heads[chosen]
        far = np.where(counts[tails] < counts[heads], tails, heads)
        v = sides.sums_behind(walk.degrees)[far]
        s = sides.sums_behind(walk.degrees * walk.hitting_times)[far]
        return formula.bridge_gamma(formula.Ends(walk, tails + heads - far, far), v, s)

    def attempts(self, at: int) -> Iterator[Rounded]:
        if not self.is_bridge[at]:
            yield from super().attempts(at)
            return
        # Each side, with its new loop, is a stochastic complement.
        looped = self.updates.applied_to(self.network, at)
        side = looped.largest_component()
        first, second = (
            constant_of(looped.restricted_to(kept), self.walk) for kept in (side, ~side)
        )
        yield as_constant(self.walk.kappa) - first - second
        for ground in (self.tails[at], self.heads[at]):
            with np.errstate(all="ignore"):
                gamma = self._gammas(self.walk.regrounded(int(ground)), np.array([at]))
            yield gamma


def with_loops(network: Network) -> Network:
    """With room for the loops that a centrality's repair adds."""
    return network.including(np.arange(network.size), np.arange(network.size))
