"""The share of π, κ and γ of nested sets of states, from one factor.

With the ground anywhere, q(X, Y) = π̂_Xᵀ G d_Y is the mean number of visits to Y
before the ground is reached, from π restricted to X. For sets of shares a and b,

    κ(X) = Σ_X d_i G_ii − q(X, X)
    γ(A, B) = (b (q(A, A) − q(B, A)) + a (q(B, B) − q(A, B))) / (a + b)

Visits add up over Y, so one solve for each smallest set gives every q.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from ..._engine.walk import OUT_OF_RANGE, Walk
from ..._support.checks import warn
from ..._support.progress import progress_bar
from ..._support.types import UNIT, Floats, Ints

#: How far the terms of κ or γ may exceed it before it is evaluated with more care,
TOLERATED_CANCELLATION = 1e3
#: and the relative errors after that, of γ and of κ, at which the caller is warned.
GAMMA_TOLERANCE, KAPPA_TOLERANCE = 1e-11, 1e-6
#: Below this, a stationary probability has lost digits to underflow.
LEAST_SHARE = 1e-290


@dataclass(eq=False)
class Cell:
    """A set of states and its two halves, if any. `measure` fills in the rest."""

    states: Ints
    children: tuple["Cell", ...] = ()
    share: float = 0.0
    kappa: float = 0.0
    gamma: float = 0.0
    #: How many times the terms of each exceed it.
    kappa_cancellation: float = 0.0
    gamma_cancellation: float = 0.0

    @property
    def cancellation(self) -> float:
        return float(np.maximum(self.kappa_cancellation, self.gamma_cancellation))

    def with_depths(self) -> Iterator[tuple["Cell", int]]:
        """This cell and all below it, each before its children."""
        pending = [(self, 0)]
        while pending:
            yield (top := pending.pop())
            pending += [(child, top[1] + 1) for child in top[0].children[::-1]]

    def leaves(self) -> list["Cell"]:
        return [cell for cell, _ in self.with_depths() if not cell.children]


def measure(root: Cell, walk: Walk, progress: bool = False) -> None:
    """Evaluate all cells; again, from a ground of their own, those that lost digits."""
    with np.errstate(all="ignore"):
        _evaluate(root, walk, walk.stationary, progress)
        pending, worst = [root], 0.0
        while pending:
            cell = pending.pop()
            if not cell.cancellation <= TOLERATED_CANCELLATION:
                inside = walk.regrounded(walk.heaviest(cell.states))
                _evaluate(cell, inside, walk.stationary, False)
                if cell.gamma_cancellation > TOLERATED_CANCELLATION:
                    _gamma_by_signed_solves(cell, inside, walk.stationary)
            if not np.isfinite(cell.cancellation):
                raise OverflowError(OUT_OF_RANGE)
            pending += cell.children
            for cancellation, tolerance in (
                (cell.gamma_cancellation, GAMMA_TOLERANCE),
                (cell.kappa_cancellation, KAPPA_TOLERANCE),
            ):
                if UNIT * cancellation > tolerance:
                    worst = max(worst, UNIT * cancellation)
    if worst:
        warn(
            "A split runs across weakly joined clusters, so its terms may have a "
            f"relative error of {worst:.0e}.",
            RuntimeWarning,
        )


def _gamma_by_signed_solves(cell: Cell, walk: Walk, pi: Floats) -> None:
    """γ = (π̂_A − π̂_B)ᵀ G (b d_A − a d_B)/(a + b).

    The four q cancel when A and B share each cluster in like proportions. Here the
    shares cancel instead. For γ = lᵀGr and computed x ≈ Gr and z ≈ Gᵀl, the form
    lᵀx + zᵀ(r − (D − W)x) has only the product of their errors.
    """
    A, B = cell.children
    left, right = np.zeros((2, len(pi)))
    for own, other, sign in ((A, B, 1), (B, A, -1)):
        left[own.states] = sign * pi[own.states] / own.share
        right[own.states] = sign * walk.degrees[own.states] * (other.share / cell.share)
    x, x_terms = walk.factor.solve(np.column_stack([right, abs(right)])).T
    z, z_terms = walk.factor.solve(
        np.column_stack([left, abs(left)]), transposed=True
    ).T
    network = walk.network
    flows = network.outgoing * (x[network.rows] - x[network.indices])
    net, gross = (np.bincount(network.rows, f, len(pi)) for f in (flows, abs(flows)))
    terms = abs(left) @ abs(x) + abs(z) @ (abs(right) + gross)
    terms += 2 * UNIT * (walk.degrees * z_terms) @ x_terms
    gamma, cancellation = _at_least(0.5, float(left @ x + z @ (right - net)), terms)
    if cancellation < cell.gamma_cancellation:
        cell.gamma, cell.gamma_cancellation = gamma, cancellation


def _at_least(floor: float, value: float, terms: float) -> tuple[float, float]:
    """The value, raised to its known floor if rounding explains the gap, and how many
    times its `terms` may exceed the truth.
    """
    if value < floor <= value + TOLERATED_CANCELLATION * UNIT * terms:
        value = floor
    return float(value), float(terms / max(value - UNIT * terms, floor))


def _evaluate(root: Cell, walk: Walk, pi: Floats, progress: bool) -> None:
    leaves = root.leaves()
    flows = _flows(leaves, walk, pi, progress)

    def visit(cell: Cell, start: int) -> tuple[slice, Floats]:
        """The cell's range of leaves, and π_leafᵀ G d_cell for every leaf."""
        cell.share = float(pi[cell.states].sum())
        if cell.share < LEAST_SHARE:
            raise OverflowError(OUT_OF_RANGE)
        if cell.children:
            A, into_A = visit(cell.children[0], start)
            B, into_B = visit(cell.children[1], A.stop)
            a, b = (child.share for child in cell.children)
            staying = b / cell.share * (into_A[A].sum() / a) + a / cell.share * (
                into_B[B].sum() / b
            )
            crossing = (into_A[B].sum() + into_B[A].sum()) / cell.share
            cell.gamma, cell.gamma_cancellation = _at_least(
                0.5, staying - crossing, staying
            )
            span, into = slice(start, B.stop), into_A + into_B
        else:
            span, into = slice(start, start + 1), next(flows)
        if (size := len(cell.states)) > 1:
            trace = np.sum(walk.degrees[cell.states] * walk.diagonal[cell.states])
            cell.kappa, cell.kappa_cancellation = _at_least(
                (size - 1) / 2, trace - into[span].sum() / cell.share, trace
            )
        return span, into

    visit(root, 0)


def _flows(
    leaves: list[Cell], walk: Walk, pi: Floats, progress: bool
) -> Iterator[Floats]:
    """For each leaf Y in turn, π_Xᵀ G d_Y for all leaves X."""
    states = np.concatenate([leaf.states for leaf in leaves])
    starts = np.cumsum([0] + [len(leaf.states) for leaf in leaves])
    shape = len(leaves), len(pi)
    shares = sp.csr_array((pi[states], states, starts), shape=shape)
    degrees = sp.csr_array((walk.degrees[states], states, starts), shape=shape)
    with progress_bar(progress, len(leaves), "parts") as advance:
        for block in walk.factor.blocks(len(leaves)):
            flows = shares @ walk.factor.solve(degrees[block].T.toarray("C"))
            advance(flows.shape[1])
            yield from flows.T
