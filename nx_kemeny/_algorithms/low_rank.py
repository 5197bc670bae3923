"""κ after a change among a few states, by Woodbury's identity."""

import numpy as np

from .._chain.changes import Change
from .._engine.network import Network
from .._engine.tangent import TangentWalk
from .._types import Floats, Ints

#: The most states at the ends of changed edges; beyond that, a new factor is cheaper.
MAX_STATES = 150
#: The update is used if its estimated relative error is at most this.
TOLERANCE = 1e-11
#: The error is estimated by repeating the update this often,
TRIALS = 4
#: with a random relative error of this size in every input.
JITTER = 1e-15


def updated_kappa(walk: TangentWalk, change: Change, changed: Network) -> float | None:
    """The constant of `changed`, or None if an update is dearer or not accurate."""
    old = walk.network
    neighbours = [old.indices[old.row(state)] for state in change.removed]
    states = np.unique(
        np.concatenate([change.rows, change.columns, change.removed, *neighbours])
    )
    if not len(states):
        return walk.kappa
    if len(states) > MAX_STATES or walk.ground in change.removed or not walk.is_linear:
        return None

    step = _block(changed, states) - _block(old, states)
    t, C = step.sum(axis=1), -step
    np.fill_diagonal(C, 0)
    # A removed state keeps its diagonal entry, which then is weight to ground.
    np.fill_diagonal(C, np.where(np.isin(states, change.removed), 0, -C.sum(axis=1)))
    vectors = walk.hitting_times, walk.occupation, walk.second_moments, walk.arrivals
    inputs = [C, *walk.among(states), t, *(vector[states] for vector in vectors)]
    rng = np.random.default_rng(0)
    with np.errstate(all="ignore"):
        try:
            kappa, K = _woodbury(walk, inputs)
            for _ in range(TRIALS):
                jittered = (
                    a * (1 + rng.uniform(-JITTER, JITTER, a.shape)) for a in inputs
                )
                other, other_K = _woodbury(walk, list(jittered))
                is_stable = abs(other_K - K).max() <= 1e-6 * abs(K).max()
                if not (is_stable and abs(other - kappa) <= TOLERANCE * kappa):
                    return None
        except np.linalg.LinAlgError:
            return None
    return kappa if kappa > 1e-3 * walk.kappa else None


def _block(network: Network, states: Ints) -> Floats:
    rows, columns = np.meshgrid(states, states, indexing="ij")
    return network.weights_at(rows.ravel(), columns.ravel()).reshape(rows.shape)


def _woodbury(walk: TangentWalk, inputs: list[Floats]) -> tuple[float, Floats]:
    """The new κ, and K, when D − W changes by C and d by t. All is on the few states.

    The new inverse is G − GKG, the new x is x + Gp, and the new y is y + Gᵀq.
    """
    C, G, H, t, x, y, z, u = inputs
    K = np.linalg.solve(np.eye(len(t)) + C @ G, C).astype(float)
    p, q = t - K @ (x + G @ t), -K.T @ y
    new_x, new_y = x + G @ p, y + G.T @ q
    trace = t @ np.diagonal(G - G @ K @ G) - np.sum(K * H.T)
    volume = q @ x + t @ new_y
    moment = u @ p + q @ z + q @ H @ p + t @ (new_y * new_x)
    access = (moment - walk.ground_access_time * volume) / (walk.volume + volume)
    return float(walk.kappa + trace - access), K
