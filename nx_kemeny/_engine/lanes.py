"""Share the subtrees of a tree among threads.

The fronts near the root, the trunk, are left to the threads of BLAS.
"""

from dataclasses import dataclass

import numpy as np

from .._support.types import Floats, Ints, Mask
from .threads import thread_limit

# Work is counted in flops, with these prices for a front and for each of its entries.
FRONT_WORK, ENTRY_WORK = 10_000, 100
#: A tree with less work than this gains nothing from threads.
LEAST_WORK = 4e8
#: A thread looks for a reason to stop after this much.
STEP_WORK = 2e9
#: A lane has no front of more rows, and no subtree of more than this share of its work.
MOST_ROWS, GRAIN = 1500, 1 / 8


@dataclass(frozen=True, eq=False)
class Lanes:
    of_front: Ints  # 0 in the trunk; else from 1
    trunk: Ints
    steps: list[list[Ints]]  # for each lane, its fronts in short runs


def share_out(rows: Ints, flops: Floats, parent: Ints, subtree_size: Ints) -> Lanes:
    """Lanes of whole subtrees and about equal work."""
    fronts = np.arange(len(rows), dtype=np.int32)
    work = flops + ENTRY_WORK * rows**2 + FRONT_WORK
    lane = np.zeros_like(fronts)
    if work.sum() < LEAST_WORK or (count := thread_limit()) == 1:
        return Lanes(lane, fronts, [])

    def by_subtree(values: Floats | Mask) -> Floats:
        sums = np.append(0, np.cumsum(values))
        totals: Floats = sums[1:] - sums[fronts + 1 - subtree_size]
        return totals

    loads = by_subtree(work)
    in_trunk = (loads > GRAIN * work.sum() / count) | (by_subtree(rows > MOST_ROWS) > 0)
    roots = np.flatnonzero(~in_trunk & np.append(in_trunk, True)[parent])
    middles = (np.cumsum(loads[roots]) - loads[roots] / 2) / loads[roots].sum()
    lane[~in_trunk] = np.repeat(1 + (middles * count).astype(int), subtree_size[roots])
    members = [fronts[lane == number] for number in range(1, count + 1)]
    runs = (
        np.flatnonzero(np.diff(np.cumsum(work[own]) // STEP_WORK)) + 1
        for own in members
    )
    return Lanes(lane, fronts[in_trunk], list(map(np.split, members, runs)))
