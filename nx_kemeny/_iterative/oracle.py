"""Products with a matrix whose trace is κ, by iteration and without a factor.

For any positive π, N = Π^½ (I − P) Π^-½ has the null vector q = √π, and κ is the
trace of (N + qqᵀ)⁻¹ on the complement of q. An undirected graph has π ∝ d, and N is
its normalised Laplacian. In a directed one, an inexact π costs variance, not bias.
"""

from dataclasses import dataclass
from functools import cached_property
from importlib.util import find_spec
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import scipy.sparse as sp

from .._engine.network import Network
from .._types import EPS, Floats, Sparse
from ._columns import dots, multiply
from .incomplete import IncompleteLU
from .krylov import Operator, conjugate_gradients, stabilised_gradients

MAX_ITERATIONS = 20_000
#: The diagonal preconditioner is kept if a trial gains 3 digits in this many steps.
TRIAL_ITERATIONS = 40
#: No entry of an iterated π is taken to be below this share of the largest.
LEAST_SHARE = 1e-10
#: Allows for ‖Aᵀz‖, which is not computed, exceeding ‖Az‖.
ASYMMETRY = 10


class Products(NamedTuple):
    """Az and zᵀAz for some columns z. A form's error is `absolute` + `relative`·κ."""

    images: Floats
    forms: Floats
    absolute: Floats
    relative: Floats


@dataclass(frozen=True, eq=False)
class Oracle:
    matrix: Sparse  # N
    null: Floats  # q
    symmetric: bool
    preconditioner: str

    @classmethod
    def of(cls, network: Network, preconditioner: str) -> "Oracle":
        pi = network.degrees if network.symmetric else _iterated_stationary(network)
        null = np.sqrt(pi / pi.sum())
        matrix = _generator(network)
        matrix.data *= np.repeat(null, np.diff(matrix.indptr)) / null[matrix.indices]
        matrix.indptr = matrix.indptr.astype(np.int32, copy=False)
        matrix.indices = matrix.indices.astype(np.int32, copy=False)
        if preconditioner == "auto":
            trial = cls(matrix, null, network.symmetric, "diagonal")
            probe = np.random.default_rng(0).normal(size=(network.size, 1))
            target = 1e-3 * network.size**0.5
            if trial.solve(trial.deflated(probe), target, TRIAL_ITERATIONS) is not None:
                return trial
            is_usable = network.symmetric and find_spec("approx_chol")
            preconditioner = "approx-chol" if is_usable else "incomplete"
        return cls(matrix, null, network.symmetric, preconditioner)

    def __reduce__(self) -> tuple[Any, ...]:
        return Oracle, (self.matrix, self.null, self.symmetric, self.preconditioner)

    @cached_property
    def _approximate_inverse(self) -> Operator:
        if self.preconditioner == "approx-chol":
            return _randomised_cholesky(self.matrix, self.null)
        if self.preconditioner == "incomplete":
            return IncompleteLU(self.matrix)
        diagonal = self.matrix.diagonal()
        if diagonal.min() > 0.2 * diagonal.max():  # scaling would not repay its pass
            return lambda x: x
        return lambda x: x / (diagonal if x.ndim == 1 else diagonal[:, None])

    def deflated(self, x: Floats) -> Floats:
        return x - np.multiply.outer(self.null, self.null @ x)

    def _product(self, x: Floats) -> Floats:
        """Conjugate gradients do not notice the null space, and need no shift."""
        N = self.matrix
        if self.symmetric:
            return multiply(N.indptr, N.indices, N.data, x)
        image: Floats = N @ x + np.multiply.outer(self.null, self.null @ x)
        return image

    def solve(self, b: Floats, tolerance: float, limit: int) -> Floats | None:
        method = conjugate_gradients if self.symmetric else stabilised_gradients
        with np.errstate(all="ignore"):
            return method(self._product, self._approximate_inverse, b, tolerance, limit)

    def apply(self, z: Floats, tolerance: float) -> Products:
        """For columns that are orthogonal to q.

        With the true residual r, a symmetric zᵀAz is zᵀx + xᵀr + rᵀAr, and ‖A‖ ≤ κ.
        Rounding N itself moves it by up to a few eps·‖x‖².
        """
        z = np.ascontiguousarray(z)
        x = self.solve(z, tolerance, min(MAX_ITERATIONS, 100 + 20 * len(z)))
        if x is None:
            raise stalled()
        x = self.deflated(x)
        residual = z - self._product(x)
        squares, sizes = dots(residual, residual), dots(x, x)
        if self.symmetric:
            return Products(x, dots(z, x) + dots(x, residual), 4 * EPS * sizes, squares)
        errors = 4 * EPS * sizes + ASYMMETRY * np.sqrt(squares * sizes)
        return Products(x, dots(z, x), errors, np.zeros(len(errors)))


def stalled() -> Any:
    return nx.ExceededMaxIterations(
        "The iterative solver stalled, as it does on nearly decomposable graphs and "
        "very long, thin ones. nx_kemeny.kemeny_constant is exact on those."
    )


def _generator(network: Network) -> Sparse:
    """I − P, with each diagonal entry the sum of its row's others."""
    P = network.transitions()
    P.data[np.repeat(np.arange(network.size), np.diff(P.indptr)) == P.indices] = 0
    return sp.diags_array(P.sum(axis=1), format="csr") - P


def _iterated_stationary(network: Network) -> Floats:
    """nπ, from (I − Pᵀ + 11ᵀ/n) nπ = 1."""
    flow, ones = _generator(network).T.tocsr(), np.ones((network.size, 1))

    def solve(M: Operator, limit: int) -> Floats | None:
        tolerance = 1e-8 * network.size**0.5
        with np.errstate(all="ignore"):
            return stabilised_gradients(
                lambda x: flow @ x + x.mean(), M, ones, tolerance, limit
            )

    pi = solve(lambda x: x, 3 * TRIAL_ITERATIONS)
    if pi is None and (pi := solve(IncompleteLU(flow), MAX_ITERATIONS)) is None:
        raise stalled()
    return pi[:, 0].clip(min=LEAST_SHARE * pi.max())


def _randomised_cholesky(matrix: Sparse, null: Floats) -> Operator:
    """approx-chol takes a Laplacian, which is diag(q) N diag(q)."""
    import approx_chol

    scale = sp.diags_array(null, format="csr")
    lower = sp.tril(scale @ matrix @ scale, -1, format="csr")
    links = lower + lower.T
    laplacian = links - sp.diags_array(links.sum(axis=1), format="csr")
    options = approx_chol.Config(seed=0, backend=approx_chol.Backend.Approximate())
    factor = approx_chol.factorize(laplacian, options)

    def apply(b: Floats) -> Floats:
        return np.column_stack([factor.solve(null * column) * null for column in b.T])

    return apply
