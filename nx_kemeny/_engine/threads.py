"""Threads for independent subtrees. None outlives its call, so a fork is safe."""

import mmap
import os
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from .._types import Scalars

LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
#: The small fronts are bound by memory, so more threads would gain little.
MOST = 8
LARGE_ARRAY = 2**25  # bytes

Step = Callable[[], object]


def thread_limit() -> int:
    """The least of the cores at hand and of the user's limits on BLAS."""
    affinity = getattr(os, "sched_getaffinity", None)
    limits = [MOST, len(affinity(0)) if affinity else os.cpu_count() or 1]
    settings = (os.environ.get(name, "").split(",")[0].strip() for name in LIMITS)
    limits += [int(setting) for setting in settings if setting.isdecimal()]
    if threadpoolctl := sys.modules.get("threadpoolctl"):
        limits += [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]
    return min(filter(None, limits))


def run_lanes(lanes: Sequence[Sequence[Step]]) -> None:
    """Run each lane's steps in order, and stop soon after any error or Ctrl-C."""
    failed = threading.Event()

    def run(steps: Sequence[Step]) -> None:
        try:
            for step in steps:
                if not failed.is_set():
                    step()
        except BaseException:
            failed.set()
            raise

    helpers = min(len(lanes), thread_limit()) - 1 if len(lanes) > 1 else 0
    if not helpers:
        run([step for lane in lanes for step in lane])
        return
    with ThreadPoolExecutor(helpers) as pool:
        others = [pool.submit(run, lane) for lane in lanes[1:]]
        run([*lanes[0], *(other.result for other in others)])


def zeros(size: int, dtype: np.dtype[Any]) -> Scalars:
    """The first write to a page is slow, so all threads share that of a large array."""
    array = np.zeros(size, dtype)
    if array.nbytes > LARGE_ARRAY and (count := thread_limit()) > 1:
        pieces = np.array_split(array[:: mmap.PAGESIZE // array.itemsize], 16 * count)
        run_lanes(
            [
                [partial(piece.fill, 0) for piece in pieces[at::count]]
                for at in range(count)
            ]
        )
    return array
