"""The mass, κ and γ of nested sets of states, from one factor.

With the ground anywhere, q(X, Y) = π̂_Xᵀ G d_Y is the mean number of visits to Y
before the ground is reached, from π restricted to X. For sets of masses a and b,

    κ(X) = Σ_X d_i G_ii − q(X, X)
    γ(A, B) = (b (q(A, A) − q(B, A)) + a (q(B, B) − q(A, B))) / (a + b)

Visits add up over Y, so one solve for each smallest set gives every q.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from ..._checks import warn
from ..._engine.walk import OUT_OF_RANGE, Walk
from ..._progress import progress_bar
from ..._types import Floats, Ints

#: How far the terms of κ or γ may exceed it before the ground moves into its set,
TOLERATED_CANCELLATION = 1e3
#: and how far after that, before the caller is warned.
HOPELESS_CANCELLATION = 1e9
#: Below this, a stationary probability has lost digits to underflow.
LEAST_MASS = 1e-290


@dataclass(eq=False)
class Cell:
    """A set of states and its two halves, if any. `measure` fills in the rest."""

    states: Ints
    children: tuple["Cell", ...] = ()
    mass: float = 0.0
    kappa: float = 0.0
    gamma: float = 0.0
    cancellation: float = 0.0

    def leaves(self) -> list["Cell"]:
        return [leaf for child in self.children for leaf in child.leaves()] or [self]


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
            if not np.isfinite(cell.cancellation):
                raise OverflowError(OUT_OF_RANGE)
            pending += cell.children
            worst = max(worst, cell.cancellation)
    if worst > HOPELESS_CANCELLATION:
        warn(
            "A split runs across weakly joined clusters, so its γ is accurate only "
            "relative to the κ of the part that it splits.",
            RuntimeWarning,
        )


def _evaluate(root: Cell, walk: Walk, pi: Floats, progress: bool) -> None:
    leaves = root.leaves()
    flows = _flows(leaves, walk, pi, progress)

    def visit(cell: Cell, start: int) -> tuple[slice, Floats]:
        """The cell's range of leaves, and π_leafᵀ G d_cell for every leaf."""
        cell.mass, cell.cancellation = float(pi[cell.states].sum()), 0.0
        if cell.mass < LEAST_MASS:
            raise OverflowError(OUT_OF_RANGE)
        if cell.children:
            A, into_A = visit(cell.children[0], start)
            B, into_B = visit(cell.children[1], A.stop)
            a, b = (child.mass for child in cell.children)
            staying = b / cell.mass * (into_A[A].sum() / a) + a / cell.mass * (
                into_B[B].sum() / b
            )
            crossing = (into_A[B].sum() + into_B[A].sum()) / cell.mass
            cell.gamma = max(float(staying - crossing), 0.5)
            cell.cancellation = staying / cell.gamma
            span, into = slice(start, B.stop), into_A + into_B
        else:
            span, into = slice(start, start + 1), next(flows)
        if (size := len(cell.states)) > 1:
            trace = np.sum(walk.degrees[cell.states] * walk.diagonal[cell.states])
            cell.kappa = max(
                float(trace - into[span].sum() / cell.mass), (size - 1) / 2
            )
            cell.cancellation = max(trace / cell.kappa, cell.cancellation)
        return span, into

    visit(root, 0)


def _flows(
    leaves: list[Cell], walk: Walk, pi: Floats, progress: bool
) -> Iterator[Floats]:
    """For each leaf Y in turn, π_Xᵀ G d_Y for all leaves X."""
    states = np.concatenate([leaf.states for leaf in leaves])
    starts = np.cumsum([0] + [len(leaf.states) for leaf in leaves])
    shape = len(leaves), len(pi)
    masses = sp.csr_array((pi[states], states, starts), shape=shape)
    degrees = sp.csr_array((walk.degrees[states], states, starts), shape=shape)
    with progress_bar(progress, len(leaves), "parts") as advance:
        for block in walk.factor.blocks(len(leaves)):
            flows = masses @ walk.factor.solve(degrees[block].T.toarray("C"))
            advance(flows.shape[1])
            yield from flows.T
