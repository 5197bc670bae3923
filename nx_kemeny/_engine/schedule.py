"""One sweep over a tree: its lanes on threads of their own, and its trunk."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial

from .._support.types import Ints, Scalars
from .lanes import MOST_ROWS
from .meter import current_meter
from .threads import Step, run_lanes
from .tree import Tree

#: A lesser trunk does not wake the threads of BLAS, which would hold up the lanes.
BLAS_FLOPS = 2e8


def run_sweep(
    tree: Tree,
    sweep: Callable[[Ints, bool, Scalars], None],
    flops_of: Callable[[Ints], int],
    work_for: Callable[[int, int], Scalars],
    upward: bool,
) -> None:
    """The lanes and then the trunk, or all that in reverse.

    `sweep` gets some fronts, whether it must work `alone`, and room to work in.
    `work_for` makes that room from the entries of a panel and the rows of a front.
    """
    meter = current_meter()
    trunk = tree.lanes.trunk
    lanes = tree.lanes.steps

    def step(fronts: Ints, work: Scalars) -> None:
        sweep(fronts, True, work)
        if meter:
            meter.add(flops_of(fronts))

    def in_lanes() -> None:
        panel = min(tree.largest_panel, MOST_ROWS**2)
        steps: list[list[Step]] = []
        for runs in lanes:
            work = work_for(panel, min(tree.largest_front, MOST_ROWS))
            ordered = runs if upward else runs[::-1]
            steps.append([partial(step, fronts, work) for fronts in ordered])
        run_lanes(steps)

    def in_trunk() -> None:
        flops = flops_of(trunk) if meter or lanes else 0
        with meter.long_step(flops) if meter else nullcontext():
            alone = bool(lanes) and flops < BLAS_FLOPS
            sweep(trunk, alone, work_for(tree.largest_panel, tree.largest_front))

    for part in (in_lanes, in_trunk) if upward else (in_trunk, in_lanes):
        part()
