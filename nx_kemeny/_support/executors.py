"""Run jobs that share one large object: here, on an executor, or on a Dask cluster."""

import math
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from typing import Any, Generic, TypeVar

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")

#: Tasks that make it worth a worker's while to receive and prepare the shared object.
LARGE_BATCH = 64


class Workers(Generic[Shared]):
    """A Dask worker receives `shared` once, a process of a pool once for each job."""

    def __init__(self, executor: Any, shared: Shared) -> None:
        distributed = sys.modules.get("distributed")
        self._is_dask = bool(distributed and isinstance(executor, distributed.Client))
        if not (executor is None or self._is_dask or isinstance(executor, Executor)):
            raise TypeError(
                "executor must be a concurrent.futures.Executor or a "
                f"dask.distributed.Client, not {type(executor).__name__}."
            )
        self._executor, self._shared = executor, shared
        self._remote: Any = None

    @property
    def count(self) -> int:
        if self._executor is None:
            return 1
        if self._is_dask:
            return max(1, sum(self._executor.nthreads().values()))
        return int(getattr(self._executor, "_max_workers", None) or os.cpu_count() or 1)

    def in_batches(
        self,
        job: Callable[[Shared, list[Task]], list[Result]],
        tasks: list[Task],
        set_up: float = 0,
    ) -> Iterator[list[Result]]:
        """One batch for each worker, or up to four if all of them can be large.

        Another process prepares for a batch as long as `set_up` tasks take. Tasks that
        are too few to repay that run here.
        """
        set_up *= not isinstance(self._executor, ThreadPoolExecutor)
        if self._executor is None or len(tasks) <= 3 * set_up:
            return (job(self._shared, [task]) for task in tasks)
        share = len(tasks) / self.count
        rounds = min(4, max(1, int(share / max(LARGE_BATCH, 10 * set_up))))
        size = math.ceil(share / rounds)
        return self.map(
            job, [tasks[at : at + size] for at in range(0, len(tasks), size)]
        )

    def map(
        self, job: Callable[[Shared, Task], Result], tasks: Iterable[Task]
    ) -> Iterator[Result]:
        """``job(shared, task)`` for each task, in order."""
        if self._executor is None:
            yield from map(partial(job, self._shared), tasks)
            return
        futures = [self._submit(_Call(job, task)) for task in tasks]
        try:
            for future in futures:
                yield future.result()
        finally:
            for future in futures:
                future.cancel()

    def _submit(self, call: "_Call") -> Any:
        if not self._is_dask:
            return self._executor.submit(call, self._shared)
        if self._remote is None:
            # A task, unlike scattered data, is run again if its worker dies.
            self._remote = self._executor.submit(
                _Call(_second, self._shared), None, pure=False
            )
        return self._executor.submit(call, self._remote, pure=False)


class _Call:
    """A job with its task, in a form that Dask does not search for keys."""

    def __init__(self, job: Callable[[Any, Any], Any], task: Any) -> None:
        self.job, self.task = job, task

    def __call__(self, shared: Any) -> Any:
        return self.job(shared, self.task)


def _second(first: Any, second: Any) -> Any:
    return second
