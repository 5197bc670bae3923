"""The random walk on a network, seen from a ground state."""

from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from .._types import Floats, Ints
from .factor import Factor
from .network import Network
from .tree import Tree, analyse

#: How many times the trace may exceed κ before a better ground is sought.
TOLERATED_CANCELLATION = 100

OUT_OF_RANGE = (
    "Some hitting times of this chain lie beyond the range of double precision: "
    "parts of it are joined by probabilities below about 1e-300."
)


class Walk:
    """Quantities of the walk, from G, the inverse of D − W without the `ground`.

    The states that have edges must be strongly connected; the others are ignored.
    """

    #: A share of each degree that is added as weight to ground.
    leak_rate: complex = 0.0

    def __init__(self, network: Network, tree: Tree, ground: int) -> None:
        self.network, self.tree, self.ground = network, tree, ground
        self.degrees = network.degrees
        outside = np.append(np.flatnonzero(self.degrees == 0), ground)
        self.factor = Factor(network, tree, outside, self.leak_rate * self.degrees)

    def regrounded(self, ground: int) -> Self:
        if ground == self.ground:
            return self
        return type(self)(self.network, self.tree, ground)

    def centred(self) -> Self:
        """From the state of least access time, where no access time cancels."""
        return self.regrounded(_central_state(self))

    @cached_property
    def hitting_times(self) -> Floats:
        """x = Gd, the mean time to reach the ground."""
        return self.factor.solve(self.degrees).real

    @cached_property
    def occupation(self) -> Floats:
        """y = π/d, scaled to 1 at the ground: yᵀ = W[ground, :] G."""
        if self.network.symmetric:
            return np.ones(self.network.size)
        row = self.network.row(self.ground)
        first_step = np.zeros(self.network.size)
        first_step[self.network.indices[row]] = self.network.outgoing[row]
        occupation: Floats = self.factor.solve(first_step, transposed=True).real
        occupation[self.ground] = 1
        return occupation

    @cached_property
    def volume(self) -> float:
        """yᵀd, which for an undirected graph is the sum of the degrees."""
        return float(np.sum(self.occupation * self.degrees))

    @cached_property
    def stationary(self) -> Floats:
        return self.occupation * self.degrees / self.volume

    @cached_property
    def diagonal(self) -> Floats:
        return self.factor.diagonal().real

    @cached_property
    def trace(self) -> float:
        return float(np.sum(self.degrees * self.diagonal))

    @cached_property
    def ground_access_time(self) -> float:
        """πᵀx, the mean time to reach the ground from π."""
        return float(np.sum(self.stationary * self.hitting_times))

    @property
    def kappa(self) -> float:
        """κ = Σ d_i G_ii − πᵀx: the only subtraction between W and κ."""
        return self.trace - self.ground_access_time

    def access_times(self) -> Floats:
        """The mean time to reach each state j from π; inf where π_j underflows.

        It is d_j (G_jj − (πᵀG)_j) / π_j − x_j + πᵀx.
        """
        visits = self.factor.solve(self.stationary, transposed=True).real
        with np.errstate(all="ignore"):
            detour = (self.diagonal - visits) * self.volume / self.occupation
        detour[self.stationary == 0] = np.inf
        times: Floats = detour - self.hitting_times + self.ground_access_time
        return times

    def heaviest(self, states: Ints) -> int:
        """The state of largest stationary probability in a set."""
        return int(states[np.argmax(self.stationary[states])])


class _LeakyWalk(Walk):
    #: Enough to keep all times finite, and little enough to leave time to mix.
    leak_rate = 1e-200


AnyWalk = TypeVar("AnyWalk", bound=Walk)


def well_grounded(network: Network, tree: Tree | None = None) -> Walk:
    return ground_well(Walk, network, tree)


def ground_well(
    kind: type[AnyWalk], network: Network, tree: Tree | None, ground: int | None = None
) -> AnyWalk:
    """The walk on `network`, from a ground at which κ keeps its digits.

    The trace exceeds κ by the ground's access time. At the state of largest π that
    is at most nκ, which is accurate enough to find the state of least access time,
    where it is at most κ. A given `ground` is tried first.
    """
    if not network.degrees.any():  # one state and no edge: let it stay where it is
        first = np.zeros(1, np.int32)
        network, tree = network.reweighted(first, first, np.ones(1)), None
    tree = tree or analyse(network)
    ground = int(np.argmax(network.degrees)) if ground is None else ground
    with np.errstate(all="ignore"):
        walk = kind(network, tree, ground)
        for better_ground in (_occupied_state, _heaviest_state, _central_state):
            if walk.trace / TOLERATED_CANCELLATION <= walk.kappa and _in_range(walk):
                return walk
            ground = better_ground(walk)
            if ground != walk.ground:
                del walk  # so that two factors never share the memory
                walk = kind(network, tree, ground)
        if not _in_range(walk):
            raise OverflowError(OUT_OF_RANGE)
    return walk


def _in_range(walk: Walk) -> bool:
    return bool(np.isfinite([walk.kappa, walk.volume]).all())


def _occupied_state(walk: Walk) -> int:
    """After an overflow, where a walk that leaks very slowly spends its time."""
    if _in_range(walk):
        return walk.ground
    leaky = _LeakyWalk(walk.network, walk.tree, walk.ground)
    everywhere = np.ones(walk.network.size)
    visits = leaky.factor.solve(everywhere, transposed=True) * walk.degrees
    return int(np.argmax(visits))


def _heaviest_state(walk: Walk) -> int:
    return int(np.argmax(walk.stationary)) if _in_range(walk) else walk.ground


def _central_state(walk: Walk) -> int:
    return int(np.argmin(walk.access_times())) if _in_range(walk) else walk.ground
