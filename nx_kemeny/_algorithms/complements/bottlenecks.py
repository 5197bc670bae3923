"""The split of a set of states whose γ is largest, by a local search.

For the indicator f of one side, centred under π, γ = ⟨f, Zf⟩/⟨f, f⟩. So the slowest
mode of Z suggests a split. The symmetric part of Z is positive definite, and therefore
the two-valued function nearest to Zf has a γ at least that of f.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import shortest_path

from ..._engine.fundamental import Fundamental
from ..._engine.metis import bisect, is_installed
from ..._engine.walk import OUT_OF_RANGE, Walk
from ..._support.types import Floats, Ints, Mask, Sparse
from .nested_sets import LEAST_SHARE

#: Power steps end when the mode moves by this share of its range, or after so many.
SETTLED, POWER_STEPS = 1e-2, 40
#: A cut replaces another if it gains this share of γ; and the search goes on while its
#: gains, as shares, exceed the nodes that it searches divided by PATIENCE.
LEAST_GAIN, PATIENCE = 1e-9, 1e8
#: The ground is too remote if the visits before it is reached exceed γ so many times.
REMOTE = 1e6


class Cut(NamedTuple):
    side: Mask
    gamma: float


class Bottlenecks:
    def __init__(self, walk: Walk) -> None:
        self.walk = walk
        self.pattern = walk.network.weights()

    def cut(self, states: Ints) -> Cut:
        """Of two states or more. Its side holds the first one."""
        pi = self.walk.stationary
        halves = _halves(self.pattern[states][:, states], pi[states])
        if pi[states].sum() < LEAST_SHARE:
            raise OverflowError(OUT_OF_RANGE)
        with np.errstate(all="ignore"):
            Z = Fundamental(self.walk, states, pi)
            side, gamma = _search(Z, halves)
            if not Z.pi @ Z.visits(np.ones((len(states), 1)))[:, 0] <= REMOTE * gamma:
                inside = self.walk.regrounded(self.walk.heaviest(states))
                side, gamma = _search(Fundamental(inside, states, pi), halves)
        return Cut(side == side[0], gamma)


def _halves(pattern: Sparse, pi: Floats) -> Mask:
    """By METIS; or without it, the states that lie nearest to the heaviest."""
    if is_installed():
        return bisect(pattern)
    steps = shortest_path(pattern, directed=False, unweighted=True, indices=pi.argmax())
    near = np.zeros(len(steps), bool)
    near[np.lexsort((-pi, steps))[: len(steps) // 2]] = True
    return near


def _search(Z: Fundamental, halves: Mask) -> Cut:
    """From the slowest mode, and from the `halves`, which win a tie."""
    even = _refined(Z, halves)
    slow = _refined(Z, _two_means(_slowest_mode(Z), Z.pi))
    return slow if slow.gamma > even.gamma * (1 + LEAST_GAIN) else even


def _slowest_mode(Z: Fundamental) -> Floats:
    """The start is dealt out by π, so that the order of the states matters little."""
    mode = np.empty(len(Z.pi))
    mode[np.argsort(Z.pi, kind="stable")] = np.random.default_rng(0).normal(
        size=len(mode)
    )
    for _ in range(POWER_STEPS):
        previous = mode
        mode = Z.deviation((mode - Z.pi @ mode)[:, None])[:, 0]
        mode /= np.ptp(mode)
        if not abs(mode - previous).max() > SETTLED:
            break
    return mode


def _refined(Z: Fundamental, side: Mask) -> Cut:
    best = Cut(side, 0.0)
    while True:
        a, b = Z.pi[side].sum(), Z.pi[~side].sum()
        image = Z.deviation(np.where(side, b, -a)[:, None])[:, 0]
        gamma = float(image @ (Z.pi / np.where(side, a, -b)))
        if not best.gamma * (1 + LEAST_GAIN) < gamma < np.inf:
            return best
        if gamma < best.gamma * (1 + len(side) / PATIENCE):
            return Cut(side, gamma)
        best = Cut(side, gamma)
        side = _two_means(image, Z.pi)


def _two_means(values: Floats, pi: Floats) -> Mask:
    """The states above the threshold of largest between-class variance under π.

    It is placed midway between the two means, which also settles states of no share.
    """
    order = np.argsort(values)
    shares = pi[order]
    moments = pi[order] * (values[order] / np.ptp(values))
    a, b = np.cumsum(shares)[:-1], np.cumsum(shares[::-1])[-2::-1]
    low, high = np.cumsum(moments)[:-1] / a, np.cumsum(moments[::-1])[-2::-1] / b
    at = np.argmax(np.nan_to_num(a * b * (high - low) ** 2))
    above: Mask = values > np.ptp(values) * (low[at] + high[at]) / 2
    return above
