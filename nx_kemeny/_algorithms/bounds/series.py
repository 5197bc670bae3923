"""The first term of κ(P + E) − κ(P) = Σ_k tr(Z (EZ)^k), and a bound on the rest."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from ..._checks import warn
from ..._engine.fundamental import Fundamental
from ..._engine.tangent import TangentWalk
from ..._engine.walk import Walk
from ..._types import Floats, Ints, Node, Sparse
from ..studies.measures import Sensitivity
from .split_terms import DENSE_LIMIT

#: A generous bound on the relative error of a sum of nonnegative terms in the engine.
ROUNDING = 1e-14
#: Rows of EZ whose relative error exceeds this are computed from another ground,
DOUBTFUL = 1e-7
#: of which at most this many are tried.
GROUNDS = 32


@dataclass(frozen=True)
class Expansion:
    first_order: float  # tr(Z²E)
    remainder: float  # bounds the other terms and the rounding; inf if they diverge
    norm: float  # ‖E‖_F


def expand(
    walk: Walk, step: Sparse, new_degrees: Floats, nodes: Sequence[Node]
) -> Expansion:
    """For weights that change by `step`.

    With ρ = ‖EZ‖_F < 1 the remainder is at most ‖ZEZ‖_F ρ/(1 − ρ). Only the changed
    rows of EZ and those columns of Z are formed. If even they are too many, the
    first term comes from the sensitivities of the edges, and the rest is unbounded.
    """
    size, rows = walk.network.size, np.flatnonzero(np.diff(step.indptr))
    E, magnitudes = _perturbation(walk, step, new_degrees)
    norm = float(np.linalg.norm(E.data))
    if len(rows) * size > DENSE_LIMIT**2:
        arcs = E.tocoo()
        degrees = walk.degrees[arcs.row]
        tangent = TangentWalk.covering(walk.network, arcs.col, arcs.row, walk.tree)
        slopes = Sensitivity(tangent, (arcs.row, arcs.col), nodes, degrees, True)
        return Expansion(float(slopes.scores() @ (arcs.data * degrees)), np.inf, norm)

    with np.errstate(all="ignore"):
        EZ, row_errors = _accurate_product(walk, E[rows], magnitudes[rows], rows)
        Z = Fundamental(walk, np.arange(size), walk.stationary).columns(rows)
        column_errors = ROUNDING * 4 * size**0.5 * _column_bounds(walk)[rows]
        row_norms, column_norms = np.linalg.norm(EZ, axis=1), np.linalg.norm(Z, axis=0)
        rounding = row_errors @ column_norms + (row_norms + row_errors) @ column_errors
        rho = np.linalg.norm(row_norms + row_errors)
        both = np.sqrt(abs(np.sum((Z.T @ Z) * (EZ @ EZ.T))))  # ‖ZEZ‖_F
        both += 1e-7 * (row_norms @ column_norms) + rounding  # its square cancels
        remainder = both * rho / (1 - rho) + rounding if rho < 1 else np.inf
    first_order = float(np.einsum("ij,ji->", EZ, Z))
    # E itself may vanish, as when all weights grow alike, so its terms set the scale.
    scale = float(np.linalg.norm(magnitudes.data)) * walk.kappa
    if not rounding <= 1e3 * DOUBTFUL * max(abs(first_order), scale):
        warn(
            "The chain is nearly decomposable, and first_order may be off by "
            f"{rounding:.1e}. The interval allows for this.",
            RuntimeWarning,
        )
    return Expansion(first_order, float(remainder), norm)


def _perturbation(
    walk: Walk, step: Sparse, new_degrees: Floats
) -> tuple[Sparse, Sparse]:
    """E = (ΔW − Δd·P)/d′, which P′ − P would spoil, and the size of its terms.

    A state that loses all its edges stays where it is.
    """
    P, is_stuck = walk.network.transitions(), new_degrees == 0
    scale = sp.diags_array(~is_stuck / (new_degrees + is_stuck), format="csr")
    stay = sp.diags_array(1.0 * is_stuck, format="csr") @ (
        sp.eye_array(len(is_stuck)) - P
    )
    E = scale @ (step - sp.diags_array(step.sum(axis=1)) @ P) + stay
    terms = scale @ (abs(step) + sp.diags_array(abs(step).sum(axis=1)) @ P) + abs(stay)
    return E, terms


def _accurate_product(
    walk: Walk, E: Sparse, magnitudes: Sparse, rows: Ints
) -> tuple[Floats, Floats]:
    """EZ = E·GD·(I − 1πᵀ), and a bound on the error of each row.

    The rows of E sum to 0, so E·GD cancels unless the ground is near.
    """
    EZ, errors = np.zeros(E.shape), np.full(len(rows), np.inf)
    untried = np.ones(len(rows), bool)
    grounded, doubtful = walk, np.arange(len(rows))
    for _ in range(GROUNDS):
        new_errors = 2 * ROUNDING * (magnitudes[doubtful] @ grounded.hitting_times)
        is_better = new_errors < errors[doubtful]
        better = doubtful[is_better]
        visits = grounded.factor.solve(E[better].T.toarray(), transposed=True).T
        visits *= walk.degrees
        EZ[better] = visits - np.outer(visits.sum(axis=1), walk.stationary)
        errors[better] = new_errors[is_better]
        scale = np.maximum(np.linalg.norm(EZ, axis=1), magnitudes.sum(axis=1))
        doubtful = np.flatnonzero(untried & (errors > DOUBTFUL * scale))
        if not len(doubtful):
            break
        untried[doubtful[0]] = False
        grounded = walk.regrounded(int(rows[doubtful[0]]))
    return EZ, errors


def _column_bounds(walk: Walk) -> Floats:
    """By column j, the largest term in Z e_j = π_j + (I − 1πᵀ)(GD e_j − π_j x)."""
    longest = walk.hitting_times.max()
    bounds: Floats = walk.degrees * walk.diagonal + walk.stationary * (1 + longest)
    return bounds
