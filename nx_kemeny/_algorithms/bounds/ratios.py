"""Guaranteed bounds on κ′/κ that hold for changes of any size."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import dijkstra

from ..._engine.network import Network
from ..._engine.walk import Walk
from ..._types import Floats, Ints, Sparse
from .series import ROUNDING

#: The most changed edges for which resistances are computed.
FEW_EDGES = 100


def forest_bounds(old: Network, new: Network) -> tuple[float, float]:
    """By the matrix-tree theorem, for any chain.

    κ is the weight of the spanning forests of two trees over that of the spanning
    trees, and each of them takes at most one step from each row of P.
    """
    rows, factors = _factors(old.transitions(), new.transitions())
    least, most = np.ones(old.size), np.ones(old.size)
    np.minimum.at(least, rows, factors)
    np.maximum.at(most, rows, factors)
    with np.errstate(all="ignore"):
        spread = np.prod(most / least) * (1 + ROUNDING * len(rows))
    return float(1 / spread), float(spread)


def spectral_bounds(walk: Walk, new: Network) -> tuple[float, float]:
    """By Courant–Fischer, for undirected graphs.

    κ sums the reciprocal eigenvalues of the Laplacian L relative to D. So if
    μL ⪯ L′ ⪯ νL, then min(d′/d)/ν ≤ κ′/κ ≤ max(d′/d)/μ.
    """
    before, after = walk.network.weights(), new.weights()
    factors = _factors(before, after)[1]
    mu, nu = factors.min(initial=1), factors.max(initial=1)
    step = sp.triu(after - before, 1, format="coo")
    if 0 < step.nnz <= FEW_EDGES:
        least, most = _extreme_eigenvalues(walk, step.row, step.col, step.data)
        mu, nu = max(mu, least), min(nu, most)
        if mu < 1e-6:
            mu = max(mu, 1 / (1 + _stretch(after, step)))
    degrees = new.degrees / walk.degrees
    return float(degrees.min() / nu), float(degrees.max() / mu) if mu > 0 else np.inf


def _factors(before: Sparse, after: Sparse) -> tuple[Ints, Floats]:
    """The row of each changed entry off the diagonal, and its ratio after/before."""
    both = sp.coo_array(before + 1j * after)
    changed = (both.row != both.col) & (both.data.real != both.data.imag)
    with np.errstate(divide="ignore", over="ignore"):
        return both.row[changed], both.data.imag[changed] / both.data.real[changed]


def _extreme_eigenvalues(
    walk: Walk, tails: Ints, heads: Ints, steps: Floats
) -> tuple[float, float]:
    """μ and ν for L′ = L + B·diag(steps)·Bᵀ; for one removed edge, μ = 1 − wR."""
    ends, count = np.append(tails, heads), len(steps)
    G = walk.factor.submatrix(ends, ends)
    B = np.vstack([np.eye(count), -np.eye(count)]) * np.sqrt(abs(steps))
    resistances = B.T @ G @ B
    error = ROUNDING * np.trace(abs(B).T @ G @ abs(B))
    values, vectors = np.linalg.eigh(resistances)
    root = vectors * np.sqrt(values.clip(min=0))
    shifts = np.linalg.eigvalsh(root.T * np.sign(steps) @ root)
    return 1 + shifts.min(initial=0) - 2 * error, 1 + shifts.max(initial=0) + 2 * error


def _stretch(after: Sparse, step: Sparse) -> float:
    """An s with L ⪯ (1 + s)L′: lost weight times the resistance of a path around it."""
    lengths = after.power(-1.0)
    return sum(
        -lost * float(dijkstra(lengths, indices=tail)[head])
        for tail, head, lost in zip(step.row, step.col, step.data.tolist(), strict=True)
        if lost < 0
    )
