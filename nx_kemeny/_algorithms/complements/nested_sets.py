"""The share of π, κ and γ of nested sets of states, from one factor.

With the ground anywhere, q(X, Y) = π̂_Xᵀ G d_Y is the mean number of visits to Y
before the ground is reached, from π restricted to X. If X is split into parts S,

    κ(X) = Σ_X d_i G_ii − q(X, X)
    γ(X) = κ(X) − Σ κ(S) = Σ q(S, S) − q(X, X)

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
    """A set of states and its parts, if any. `measure` fills in the rest."""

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

    @property
    def least_gamma(self) -> float:
        """Each split in two costs at least 1/2."""
        return (len(self.children) - 1) / 2

    def with_depths(self) -> Iterator[tuple["Cell", int]]:
        """This cell and all below it, each before its children."""
        pending = [(self, 0)]
        while pending:
            cell, depth = pending.pop()
            yield cell, depth
            pending += [(child, depth + 1) for child in cell.children[::-1]]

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
                if cell is not root or inside is not walk:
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
    """γ = Σ (π̂_S − π̂_T)ᵀ G (d_S − s·d_X), for the parts S of X but its heaviest, T.

    Here s is the share of S in X. The q cancel when the parts share each cluster in
    like proportions, and in this form the shares cancel instead. Without T, no s
    exceeds 1/2, so 1 − s keeps its digits.
    """
    heaviest = max(cell.children, key=lambda part: part.share)
    others = [part for part in cell.children if part is not heaviest]
    gamma = terms = 0.0
    all_left, most_right = np.zeros((2, len(pi)))
    for block in walk.factor.blocks(len(others)):
        left, right = np.zeros((2, len(others[block]), len(pi)))
        for at, part in enumerate(others[block]):
            share = part.share / cell.share
            left[at, part.states] = pi[part.states] / part.share
            left[at, heaviest.states] = -pi[heaviest.states] / heaviest.share
            right[at, cell.states] = -share * walk.degrees[cell.states]
            right[at, part.states] = (1 - share) * walk.degrees[part.states]
        for value, size in _bilinear_forms(walk, left, right):
            gamma, terms = gamma + value, terms + size
        all_left += abs(left).sum(axis=0)
        most_right = np.maximum(most_right, abs(right).max(axis=0))
    # The product of the errors of the two solves, bounded for all parts at once.
    z_terms = walk.factor.solve(all_left, transposed=True)
    x_terms = walk.factor.solve(most_right)
    terms += 2 * UNIT * float((walk.degrees * z_terms) @ x_terms)
    gamma, cancellation = _at_least(cell.least_gamma, gamma, terms)
    if cancellation < cell.gamma_cancellation:
        cell.gamma, cell.gamma_cancellation = gamma, cancellation


def _bilinear_forms(
    walk: Walk, lefts: Floats, rights: Floats
) -> Iterator[tuple[float, float]]:
    """lᵀGr for each two rows of mixed signs, and the size of its terms.

    For computed x ≈ Gr and z ≈ Gᵀl, the form lᵀx + zᵀ(r − (D − W)x) has only the
    product of their errors.
    """
    network = walk.network
    xs = np.ascontiguousarray(walk.factor.solve(rights.T).T)
    zs = np.ascontiguousarray(walk.factor.solve(lefts.T, transposed=True).T)
    tails, heads = network.rows.astype(np.intp), network.indices.astype(np.intp)
    for left, right, x, z in zip(lefts, rights, xs, zs, strict=True):
        flows = network.outgoing * (x[tails] - x[heads])
        net, gross = (np.bincount(tails, f, len(x)) for f in (flows, abs(flows)))
        terms = abs(left) @ abs(x) + abs(z) @ (abs(right) + gross)
        yield float(left @ x + z @ (right - net)), float(terms)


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
            span, into = visit_parts(cell, start)
        else:
            span = slice(start, start + 1)
            into = next(flows)
        if (size := len(cell.states)) > 1:
            trace = np.sum(walk.degrees[cell.states] * walk.diagonal[cell.states])
            cell.kappa, cell.kappa_cancellation = _at_least(
                (size - 1) / 2, trace - into[span].sum() / cell.share, trace
            )
        return span, into

    def visit_parts(cell: Cell, start: int) -> tuple[slice, Floats]:
        """The same from its parts, which also give γ."""
        stop = start
        into = np.zeros(len(leaves))
        within = []
        crossing = 0.0
        for part in cell.children:
            own, into_part = visit(part, stop)
            # The visits of the earlier parts to this one, and of this one to them.
            crossing += into_part[start:stop].sum() + into[own].sum()
            within.append(into_part[own].sum() / part.share)
            stop, into = own.stop, into + into_part
        if len(cell.children) > 1:
            shares = np.array([part.share for part in cell.children])
            staying = float(_sums_of_others(shares) / cell.share @ within)
            cell.gamma, cell.gamma_cancellation = _at_least(
                cell.least_gamma, staying - crossing / cell.share, staying
            )
        return slice(start, stop), into

    visit(root, 0)


def _sums_of_others(values: Floats) -> Floats:
    """For each value the sum of all others, which the total less itself could lose."""
    before = np.cumsum(np.append(0, values[:-1]))
    after = np.cumsum(np.append(0, values[:0:-1]))[::-1]
    sums: Floats = before + after
    return sums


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
