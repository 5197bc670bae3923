"""Many entries of G off the pattern, by solves along their paths to the root.

On a social graph, nearly all of a solve is spent in a few large fronts at the top of
the tree, which a unit vector reaches at a few states only. Among the top's states G is
therefore found once, and each solve then takes those few of its columns.
"""

from functools import partial

import numpy as np

from .._support.types import Ints, Scalars
from .factor import Factor, Top
from .memory import available_memory
from .ragged import spans
from .threads import run_lanes
from .tree import Tree

#: Columns in one solve.
COLUMNS = 64
#: The top is the fronts of so many rows, and all above them.
TOP_ROWS = 64
#: What a solve then costs for each state of the top, in flops.
TOP_ENTRY = 300.0


def solved_entries(factor: Factor, rows: Ints, columns: Ints) -> Scalars:
    """Columns that are near in the tree share their paths, and so a solve."""
    tree, top = factor.tree, None
    ranks, column = np.unique(tree.rank[columns], return_inverse=True)
    if len(ranks) > 4 * COLUMNS and len(shared := _plan(tree, len(ranks))[1]):
        blocks = np.array_split(shared, 1 + len(shared) // (4 * COLUMNS))
        by_column = np.vstack(
            [factor.submatrix(shared, some).T.copy() for some in blocks]
        )
        top = Top(shared, by_column)
    values = np.empty(len(rows), factor.dtype)
    in_order = np.argsort(column)
    starts = range(0, len(ranks), COLUMNS)
    groups = np.split(in_order, column[in_order].searchsorted(starts[1:]))

    def solve(start: int, here: Ints) -> None:
        states = tree.order[ranks[start : start + COLUMNS]]
        values[here] = factor.entries(rows[here], states, column[here] - start, top)

    steps = [partial(solve, *block) for block in zip(starts, groups, strict=True)]
    run_lanes([[step] for step in steps] if top else [steps])
    return values


def cost_of_solves(tree: Tree, count: int) -> float:
    """For so many columns, in flops' worth of time."""
    return _plan(tree, count)[0]


def _plan(tree: Tree, count: int) -> tuple[float, Ints]:
    """Their cost, and the states of the top if it pays."""
    is_large = np.diff(tree.first) + np.diff(tree.boundary_start) >= TOP_ROWS
    fronts = tree.with_ancestors(tree.fronts[is_large])
    states = tree.order[spans(tree.first, fronts)[0]]
    dense = 2.0 * np.diff(tree.panel_start)[fronts].sum()
    size = len(states)
    sparse = 8.0 * tree.panel_start[-1] - 4 * dense
    with_top = size * dense + count * TOP_ENTRY * size
    if with_top < count * dense and 64.0 * size**2 < available_memory():
        return count * sparse + with_top, states
    return count * (sparse + dense), states[:0]
