"""κ after a change among a few states, by Woodbury's identity.

On those states, D − W changes by C and d by t. With K = (I + CG)⁻¹C, the new inverse
is G − GKG, the new x is x + Gp, and the new y is y + Gᵀq.
"""

import numpy as np

from ..._chain.changes import Change
from ..._engine.network import Network
from ..._engine.tangent import TangentWalk
from ..._types import Floats, Ints
from .rounded import UNIT, Rounded

#: The most states at the ends of changed edges; beyond that, a new factor is cheaper.
MAX_STATES = 150
#: The most by which an entry of |C||G| may exceed the I that is added to it.
MAX_GROWTH = 1e5
#: The update is used if a cautious estimate of its relative error is at most this.
TOLERANCE = 1e-10
#: How often K is recomputed from inputs with random errors.
TRIALS = 3


def updated_kappa(walk: TangentWalk, change: Change, changed: Network) -> float | None:
    """The constant of `changed`, or None if an update is dearer or not accurate."""
    old = walk.network
    neighbours = [old.indices[old.row(state)] for state in change.removed]
    states = np.unique(
        np.hstack([change.rows, change.columns, change.removed, *neighbours])
    )
    if not len(states):
        return walk.kappa
    if len(states) > MAX_STATES or walk.ground in change.removed or not walk.is_linear:
        return None

    step = _block(changed, states) - _block(old, states)
    C = -step
    np.fill_diagonal(C, 0)
    # A removed state keeps its diagonal entry, which then is weight to ground.
    np.fill_diagonal(C, np.where(np.isin(states, change.removed), 0, -C.sum(axis=1)))
    G, H = walk.among(states)
    t = Rounded.of(step).map(lambda entries: entries.sum(axis=1))
    with np.errstate(all="ignore"):
        if not (kernels := _kernels(C, G, abs(step).sum(axis=1))):
            return None
        kappa, *others = (_woodbury(walk, states, K, G, H, t) for K in kernels)
        error = kappa.error + 10 * np.ptp([k.value for k in (kappa, *others)])
    return float(kappa.value) if error <= TOLERANCE * kappa.value else None


def _block(network: Network, states: Ints) -> Floats:
    rows, columns = np.meshgrid(states, states, indexing="ij")
    return network.weights_at(rows.ravel(), columns.ravel()).reshape(rows.shape)


def _kernels(C: Floats, G: Floats, row_sizes: Floats) -> list[Floats]:
    """K, then K from inputs with random errors; nothing if it is ill conditioned.

    The errors of K are correlated, and a bound on each entry would overstate theirs.
    """
    if not (abs(C) @ G).max() <= MAX_GROWTH:
        return []
    rng, kernels = np.random.default_rng(0), []
    for size in [0, *[UNIT] * TRIALS]:
        noise = size * rng.uniform(-1, 1, (2, *C.shape))
        noisy = C + noise[0] * np.maximum(abs(C), np.diag(row_sizes))
        A = np.eye(len(C)) + noisy @ (G + noise[1] * G)
        if not np.linalg.cond(A) <= MAX_GROWTH**2:
            return []
        K = np.linalg.solve(A, noisy)
        kernels.append(K + np.linalg.solve(A, noisy - A @ K))  # for its small entries
    return kernels


def _woodbury(
    walk: TangentWalk,
    states: Ints,
    kernel: Floats,
    inverse: Floats,
    square: Floats,
    t: Rounded,
) -> Rounded:
    vectors = walk.hitting_times, walk.occupation, walk.second_moments, walk.arrivals
    x, y, z, u = (Rounded.of(vector[states]) for vector in vectors)
    K, G = Rounded.of(kernel), Rounded.of(inverse)
    H = Rounded(square, np.outer(x.error, inverse.diagonal()))
    m, vol = Rounded.of(walk.ground_access_time), Rounded.of(walk.volume)

    p, q = t - K @ (x + G @ t), -1 * (y @ K)
    new_x, new_y = x + G @ p, y + q @ G
    trace = t @ (G - G @ K @ G).map(np.diagonal) - (K @ H).map(np.trace)
    volume = q @ x + t @ new_y
    moment = u @ p + q @ z + q @ H @ p + t @ (new_y * new_x)
    return Rounded.of(walk.trace) + trace - m - (moment - m * volume) / (vol + volume)
