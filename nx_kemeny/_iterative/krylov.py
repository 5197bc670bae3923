"""Iterative solvers. They stop at an absolute residual, or give up and say so."""

import math
from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import LinearOperator, bicgstab, lgmres

from .._types import Floats
from ._columns import combine, dots

Operator = Callable[[Floats], Floats]
#: The products in one cycle of LGMRES.
CYCLE = 30


def conjugate_gradients(
    A: Operator, M: Operator, b: Floats, tolerance: float, limit: int
) -> Floats | None:
    """Solve Ax = b for each column, where M ≈ A⁻¹. They share the passes over A."""
    x, residual, ones = np.zeros_like(b), b.copy(), np.ones(b.shape[1])
    direction, energy = _aligned_zeros(b.shape), ones
    for _ in range(limit):
        squares = dots(residual, residual)
        if not np.isfinite(squares).all():
            break
        if not (active := squares > tolerance**2).any():
            return x
        smoothed, previous = M(residual), energy
        energy = squares if smoothed is residual else dots(residual, smoothed)
        combine(np.where(active, energy / previous, 0), direction, ones, smoothed)
        image = A(direction)
        step = np.where(active, energy / dots(direction, image), 0)
        combine(ones, x, step, direction)
        combine(ones, residual, -step, image)
    return None


def _aligned_zeros(shape: tuple[int, ...]) -> Floats:
    """So that a row of eight, which a product fetches at random, is one cache line."""
    size = math.prod(shape)
    padded = np.zeros(size + 8)
    return padded[-padded.ctypes.data % 64 // 8 :][:size].reshape(shape)


def stabilised_gradients(
    A: Operator, M: Operator, b: Floats, tolerance: float, limit: int
) -> Floats | None:
    """The same for a nonsymmetric A: by BiCGSTAB, and where that fails, by LGMRES."""
    x, shape = np.empty_like(b), (len(b), len(b))
    system = LinearOperator(shape, A, dtype=float)
    options = {
        "M": LinearOperator(shape, M, dtype=float),
        "rtol": 0,
        "atol": tolerance / 2,
    }
    for column, right in enumerate(b.T.copy()):
        for method, cycles in ((bicgstab, limit // 2), (lgmres, limit // CYCLE)):
            x[:, column] = solution = method(
                system, right, maxiter=max(cycles, 1), **options
            )[0]
            if np.linalg.norm(right - A(solution)) <= tolerance:
                break
        else:
            return None
    return x
