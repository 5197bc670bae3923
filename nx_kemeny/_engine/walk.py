"""The random walk on a network, seen from a ground state."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Self, TypeVar

import numpy as np

from .._support.caching import cached_property
from .._support.types import Floats, Ints, Scalars
from .factor import Factor
from .network import Network
from .tree import Tree, analyse

#: How many times the trace may exceed κ before a better ground is sought.
TOLERATED_CANCELLATION = 100
#: A leak that keeps all times finite, and still leaves the walk time to mix.
SLOW_LEAK = 1e-200
#: The square of a time up to this, times the least double, is negligible.
LONG = 1e145

OUT_OF_RANGE = (
    "Some hitting times of this chain lie beyond the range of double precision: "
    "parts of it are joined by probabilities below about 1e-300."
)


class Walk:
    """Quantities of the walk, from G, the inverse of D − W without the `ground`.

    The states that have edges must be strongly connected; the others are ignored.
    In the formulas, d stands for the masses, except in D − W.
    """

    #: A share of each mass that is added as weight to ground.
    leak_rate: complex = 0.0

    def __init__(self, network: Network, tree: Tree, ground: int) -> None:
        self.network, self.tree, self.ground = network, tree, ground
        self.degrees, self.masses = network.degrees, network.masses
        self.factor = self.factorised(
            self.leak_rate * self.masses if self.leak_rate else 0 * self.degrees
        )

    @classmethod
    def on(
        cls,
        network: Network,
        tree: Tree | None = None,
        ground: int | None = None,
    ) -> Self:
        """The walk on `network`, from a good ground. A given one is tried first."""
        if not network.degrees.any():  # one state and no edge: let it stay where it is
            first = np.zeros(1, np.int32)
            looped = network.reweighted(first, first, np.ones(1))
            network = replace(looped, mass=None)
            tree = None
        ground = int(np.argmax(network.degrees)) if ground is None else ground
        walk_from = partial(cls, network, tree or analyse(network))
        return move_ground(walk_from, ground)

    def factorised(self, leak: Scalars) -> Factor:
        outside = np.append(np.flatnonzero(self.degrees == 0), self.ground)
        return Factor(self.network, self.tree, outside, leak)

    def regrounded(self, ground: int) -> Self:
        if ground == self.ground:
            return self
        return type(self)(self.network, self.tree, ground)

    def ground_at_most(self, scores: Floats) -> Any:
        """The ground that has the largest score."""
        return int(np.argmax(scores))

    def total(self, values: Floats) -> Any:
        """Their sum over the states that share the ground."""
        return float(np.sum(values))

    def centred(self) -> Self:
        """From the state of least access time, where no access time cancels."""
        return self.regrounded(_central_state(self))

    @cached_property
    def hitting_times(self) -> Floats:
        """x = Gd, the mean time to reach the ground."""
        return self.factor.solve(self.masses).real

    @cached_property
    def occupation(self) -> Floats:
        """y = π/d, scaled to 1 at the ground: yᵀ = W[ground, :] G."""
        if self.network.symmetric:
            return np.ones(self.network.size)
        is_ground = np.zeros(self.network.size)
        is_ground[self.ground] = 1
        first_step = self.network.on_pattern(self.network.incoming) @ is_ground
        occupation: Floats = self.factor.solve(first_step, transposed=True).real
        occupation[self.ground] = 1
        return occupation

    @cached_property
    def volume(self) -> float:
        """yᵀd, which for an undirected graph is the sum of the degrees."""
        volume: float = self.total(self.occupation * self.masses)
        return volume

    @cached_property
    def mean_stay(self) -> float:
        """The unit in which scores are judged: one step, unless there is a mass."""
        return 1.0 if self.network.mass is None else self.volume / self.degrees.sum()

    @cached_property
    def stationary(self) -> Floats:
        return self.occupation * self.masses / self.volume

    @cached_property
    def may_lose_flows(self) -> bool:
        """A flow that underflows can still feed a state that is very slow to leave."""
        if self.network.symmetric or self.hitting_times.max() <= LONG:
            return False
        return bool(((self.stationary == 0) & (self.masses > 0)).any())

    @cached_property
    def diagonal(self) -> Floats:
        return self.factor.diagonal().real

    @cached_property
    def trace(self) -> float:
        return float(np.sum(self.masses * self.diagonal))

    @cached_property
    def ground_access_time(self) -> float:
        """πᵀx, the mean time to reach the ground from π."""
        return float(np.sum(self.stationary * self.hitting_times))

    @property
    def kappa(self) -> float:
        """κ = Σ d_i G_ii − πᵀx: the only subtraction between W and κ."""
        return self.trace - self.ground_access_time

    def access_times(self, start: Floats | None = None) -> Floats:
        """The mean time to reach each state j; inf where π_j underflows.

        From the distribution s, by default π, it is
        d_j (G_jj − (sᵀG)_j) / π_j − x_j + sᵀx.
        """
        start = self.stationary if start is None else start
        visits = self.factor.solve(start, transposed=True).real
        with np.errstate(all="ignore"):
            detour = (self.diagonal - visits) * (self.volume / self.occupation)
        detour[(self.stationary == 0) & (self.masses > 0)] = np.inf
        to_ground = self.total(start * self.hitting_times)
        times: Floats = detour - self.hitting_times + to_ground
        return times

    def heaviest(self, states: Ints) -> int:
        """The state of largest stationary probability in a set."""
        return int(states[np.argmax(self.stationary[states])])


AnyWalk = TypeVar("AnyWalk", bound=Walk)


def move_ground(walk_from: Callable[[Any], AnyWalk], ground: Any) -> AnyWalk:
    """Until κ keeps its digits.

    The trace exceeds κ by the ground's access time. At the state of largest π that
    is at most nκ, which is accurate enough to find the state of least access time,
    where it is at most κ.
    """
    with np.errstate(all="ignore"):
        walk = walk_from(ground)
        for better_ground in (_occupied_state, _heaviest_state, _central_state):
            if walk.trace / TOLERATED_CANCELLATION <= walk.kappa and _in_range(walk):
                return walk
            ground = better_ground(walk)
            if not np.array_equal(ground, walk.ground):
                del walk  # so that two factors never share the memory
                walk = walk_from(ground)
        if not _in_range(walk):
            raise OverflowError(OUT_OF_RANGE)
    return walk


def _in_range(walk: Walk) -> bool:
    return bool(np.isfinite(walk.kappa) and np.isfinite(walk.volume).all())


def _occupied_state(walk: Walk) -> Any:
    """After an overflow, where a walk that leaks very slowly spends its time."""
    if _in_range(walk):
        return walk.ground
    everywhere = np.ones(walk.network.size)
    visits = walk.factorised(SLOW_LEAK * walk.degrees).solve(
        everywhere, transposed=True
    )
    return walk.ground_at_most(visits * walk.masses)


def _heaviest_state(walk: Walk) -> Any:
    return walk.ground_at_most(walk.stationary) if _in_range(walk) else walk.ground


def _central_state(walk: Walk) -> Any:
    if not _in_range(walk):
        return walk.ground
    return walk.ground_at_most(-walk.access_times())
