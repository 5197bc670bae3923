"""Products with a matrix whose trace is κ, by iteration and without a factor.

For any positive π, N = Π^½ (I − P) Π^-½ has the null vector q = √π, and κ is the
trace of (N + qqᵀ)⁻¹ on the complement of q. An undirected graph has π ∝ d, and N is
its normalised Laplacian. In a directed one, an inexact π costs variance, not bias.
"""

from dataclasses import dataclass, fields
from importlib.util import find_spec
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order

from .._support.caching import cached_property
from .._support.types import EPS, Floats, Sparse
from .._support.wording import words
from ._columns import dots, multiply
from .incomplete import IncompleteLU
from .krylov import (
    Operator,
    conjugate_gradients,
    stabilised_gradients,
)

MAX_ITERATIONS = 20_000
#: The diagonal preconditioner is kept if a trial gains 3 digits in this many steps.
TRIAL_ITERATIONS = 40
#: No entry of an iterated π is taken to be below this share of the largest.
LEAST_SHARE = 1e-10
#: Allows for ‖Aᵀz‖, which is not computed, exceeding ‖Az‖.
ASYMMETRY = 10
#: A walk that leaks at this rate has had time to find where π is large.
SLOW_LEAK = 1e-8


class Products(NamedTuple):
    """Az and zᵀAz for some columns z. A form's error is `absolute` + `relative`·κ.

    If π is inexact, an image has a part along q, which is z's mean under the true π.
    """

    images: Floats
    forms: Floats
    absolute: Floats
    relative: Floats


@dataclass(frozen=True, eq=False)
class Oracle:
    #: N is diag(`diagonal`) − `links`.
    diagonal: Floats
    links: Sparse
    null: Floats  # q
    symmetric: bool
    preconditioner: str

    @classmethod
    def of(
        cls, weights: Sparse, degrees: Floats, symmetric: bool, preconditioner: str
    ) -> "Oracle":
        """From W without its loops, which it takes over, and d with them."""
        links = weights
        counts = np.diff(weights.indptr)
        links.indptr = links.indptr.astype(np.int32, copy=False)
        links.indices = links.indices.astype(np.int32, copy=False)
        links.data /= np.repeat(degrees, counts)
        diagonal = links @ np.ones(len(degrees))  # of I − P, with no subtraction
        pi = degrees if symmetric else _iterated_stationary(diagonal, links)
        null = np.sqrt(pi / pi.sum())
        links.data *= np.repeat(null, counts)
        links.data /= null[links.indices]
        if preconditioner == "auto":
            trial = cls(diagonal, links, null, symmetric, "diagonal")
            probe = np.random.default_rng(0).normal(size=(len(null), 1))
            target = 1e-3 * len(null) ** 0.5
            if trial.solve(trial.deflated(probe), target, TRIAL_ITERATIONS) is not None:
                return trial
            is_usable = symmetric and find_spec("approx_chol")
            preconditioner = "approx-chol" if is_usable else "incomplete"
        return cls(diagonal, links, null, symmetric, preconditioner)

    def __reduce__(self) -> tuple[Any, ...]:
        return Oracle, tuple(getattr(self, field.name) for field in fields(self))

    @cached_property
    def _approximate_inverse(self) -> Operator:
        if self.preconditioner == "approx-chol":
            return _randomised_cholesky(self.links, self.null)
        if self.preconditioner == "incomplete":
            return _grounded(self.diagonal, self.links, int(self.null.argmax()))
        diagonal = self.diagonal
        if diagonal.min() > 0.2 * diagonal.max():  # scaling would not repay its pass
            return lambda x: x
        return lambda x: x / diagonal[:, None]

    def _along_null(self, x: Floats) -> Floats:
        return self.null[:, None] * np.einsum("i,ij", self.null, x)  # type: ignore[no-any-return]

    def deflated(self, x: Floats) -> Floats:
        return x - self._along_null(x)

    def _product(self, x: Floats) -> Floats:
        """Conjugate gradients do not notice the null space, and need no shift."""
        image = _difference(self.diagonal, self.links, x)
        if not self.symmetric:
            image += self._along_null(x)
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
        solution = x
        x = self.deflated(x)
        residual = z - self._product(x)
        squares, sizes = dots(residual, residual), dots(x, x)
        if self.symmetric:
            return Products(x, dots(z, x) + dots(x, residual), 4 * EPS * sizes, squares)
        errors = 4 * EPS * sizes + ASYMMETRY * np.sqrt(squares * sizes)
        return Products(solution, dots(z, x), errors, np.zeros(len(errors)))


def stalled() -> Any:
    text = words(
        "The iterative solver stalled, as it does on nearly decomposable graphs and "
        "very long, thin ones. {--method auto} is exact on those."
    )
    return nx.ExceededMaxIterations(text)


def _difference(diagonal: Floats, links: Sparse, x: Floats) -> Floats:
    return multiply(diagonal, links.indptr, links.indices, links.data, x)


def _grounded(
    diagonal: Floats, links: Sparse, ground: int, leak: float = 1
) -> Operator:
    """An incomplete factor that works inwards to a ground, whatever the given order.

    The ground must be often visited: against a drift, the time to reach it would be
    exponentially long.
    """
    rank = np.full(len(diagonal), len(diagonal))  # of any state that underflow cut off
    outwards = breadth_first_order(links, ground, False, return_predecessors=False)
    rank[outwards] = np.arange(len(outwards))
    order = np.argsort(-rank, kind="stable")
    leaky = diagonal[order] * (1 + leak * (order == ground))
    back = np.argsort(order)
    factor = IncompleteLU(sp.diags_array(leaky) - links[order][:, order])
    return lambda x: factor(x[order])[back]


def _iterated_stationary(diagonal: Floats, steps: Sparse) -> Floats:
    """nπ, from (I − Pᵀ + 11ᵀ/n) nπ = 1."""
    flows = steps.T.tocsr()
    ones = np.ones((len(diagonal), 1))

    def solve(M: Operator, limit: int) -> Floats | None:
        tolerance = 1e-8 * len(ones) ** 0.5
        with np.errstate(all="ignore"):
            return stabilised_gradients(
                lambda x: _difference(diagonal, flows, x) + x.mean(),
                M,
                ones,
                tolerance,
                limit,
            )

    pi = solve(lambda x: x, 3 * TRIAL_ITERATIONS)
    if pi is None:
        visits = _grounded(diagonal * (1 + SLOW_LEAK), flows, 0, leak=0)(ones)
        pi = solve(_grounded(diagonal, flows, int(visits.argmax())), MAX_ITERATIONS)
    if pi is None:
        raise stalled()
    return pi[:, 0].clip(min=LEAST_SHARE * pi.max())


def _randomised_cholesky(links: Sparse, null: Floats) -> Operator:
    """approx-chol takes a Laplacian, which is diag(q) N diag(q)."""
    import approx_chol

    scale = sp.diags_array(null, format="csr")
    lower = sp.tril(scale @ links @ scale, -1, format="csr")
    flows = lower + lower.T
    laplacian = sp.diags_array(flows.sum(axis=1), format="csr") - flows
    options = approx_chol.Config(seed=0, backend=approx_chol.Backend.Approximate())
    factor = approx_chol.factorize(laplacian, options)

    def apply(b: Floats) -> Floats:
        return np.column_stack([factor.solve(null * column) * null for column in b.T])

    return apply
