"""Threads for independent subtrees. None outlives its call, so a fork is safe."""

import mmap
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numpy as np

from .._support.types import Scalars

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
        limits += [pool.num_threads for pool in _pools(threadpoolctl)]
    return min(filter(None, limits))


@cache
def _pools(threadpoolctl: Any) -> Any:
    """Finding them takes milliseconds, and SciPy's BLAS is loaded by now."""
    if hasattr(threadpoolctl, "ThreadpoolController"):
        return threadpoolctl.ThreadpoolController().lib_controllers
    return []


def run_lanes(lanes: Sequence[Sequence[Step]]) -> None:
    """Run each lane's steps in order, and stop soon after any error or Ctrl-C."""
    waiting = deque(lanes)
    errors: list[BaseException] = []

    def work() -> None:
        try:
            for lane in _taken_from(waiting):
                for step in lane:
                    if not errors:
                        step()
        except BaseException as error:
            errors.append(error)

    helpers = []
    try:
        # An executor would refuse work once the main script has ended, and some
        # Pythons then refuse threads too. The caller does what no helper takes.
        with suppress(RuntimeError):
            for _ in range(min(len(lanes), thread_limit()) - 1 if lanes[1:] else 0):
                helper = threading.Thread(target=work)
                helper.start()
                helpers.append(helper)
        work()
        for helper in helpers:
            helper.join()
    except BaseException as error:  # Ctrl-C, while waiting
        errors.insert(0, error)
        for helper in helpers:
            helper.join()
    if errors:
        raise errors[0]


def _taken_from(waiting: deque[Sequence[Step]]) -> Iterator[Sequence[Step]]:
    with suppress(IndexError):
        while True:
            yield waiting.popleft()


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
