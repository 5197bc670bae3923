"""Where METIS runs, so that it does not disturb the program that has called us.

METIS cannot be interrupted, holds the interpreter's lock, and takes over SIGTERM. A
long call therefore gets a process of its own, and a short one is watched.
"""

import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from .._support.types import Ints
from .._support.wording import words
from . import metis_job
from ._signals import watched

#: From this many entries in its pattern, a task may take a second.
LONG = {"dissect": 1_000_000, "bisect": 5_000_000, "cut": 5_000_000}
NO_MEMORY = (
    "METIS ran out of memory on a pattern of {:,} entries; "
    "{--method hutch++} needs no ordering."
)

_one_at_a_time = threading.RLock()
if hasattr(os, "register_at_fork"):  # a child must not inherit a call that is under way
    os.register_at_fork(
        before=_one_at_a_time.acquire,
        after_in_parent=_one_at_a_time.release,
        after_in_child=_one_at_a_time._at_fork_reinit,  # type: ignore[attr-defined]
    )


def call_metis(task: str, indptr: Ints, indices: Ints, sizes: Ints) -> Ints:
    """See `metis_job.run`. The arrays have METIS's own type of integer."""
    result = None
    if len(indices) >= LONG[task]:
        result = _in_own_process(task, indptr, indices, sizes)
    while result is None:
        result = _in_this_process(task, indptr, indices, sizes)
    return result


def _in_own_process(task: str, indptr: Ints, indices: Ints, sizes: Ints) -> Ints | None:
    """None if there is no Python to start, as in some frozen and embedding programs."""
    if not Path(sys.executable or "").name.lower().startswith("python"):
        return None
    rows = len(indptr) - 1
    command = [sys.executable, "-P", "-S", metis_job.__file__]
    command += [task, indptr.dtype.char, str(rows), *map(str, sys.path)]
    with suppress(OSError):
        child = subprocess.run(  # which kills it on any exception, Ctrl-C included
            command,
            input=b"".join([indptr.data, indices.data, sizes.data]),
            capture_output=True,
            start_new_session=True,  # signals to our group are for the program
        )
        if len(child.stdout) == rows * indptr.itemsize:
            return np.frombuffer(child.stdout, indptr.dtype)
        if child.returncode in (metis_job.NO_MEMORY, -9):  # or the system killed it
            raise MemoryError(words(NO_MEMORY, len(indices)))
    return None


def _in_this_process(
    task: str, indptr: Ints, indices: Ints, sizes: Ints
) -> Ints | None:
    """None if METIS caught a SIGTERM, which is then passed on to the program.

    pymetis has one error for all failures. But METIS leaves by a jump out of its
    handler, so the signal that caused the failure is still blocked.
    """
    blocked = _blocked_signals()
    try:
        with _one_at_a_time:
            job = partial(metis_job.run, task, indptr, indices, sizes)
            return np.asarray(watched(job))
    except RuntimeError:
        if caught := _blocked_signals() - blocked:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, caught)
    if signal.SIGTERM not in caught:
        raise MemoryError(words(NO_MEMORY, len(indices)))
    os.kill(os.getpid(), signal.SIGTERM)
    return None


def _blocked_signals() -> set[int]:
    if sys.platform == "win32":
        return set()
    return set(signal.pthread_sigmask(signal.SIG_BLOCK, []))
