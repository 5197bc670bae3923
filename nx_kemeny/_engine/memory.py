"""Refuse work that cannot fit, before the system has to kill it."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from .._support.wording import words

ALWAYS_FITS = 2**25  # bytes; below this, asking the system costs more than the work


def require_memory(needed: float, purpose: str, remedy: str = "") -> None:
    """Raise MemoryError if the process cannot allocate `needed` more bytes."""
    if needed > ALWAYS_FITS and needed > (available := available_memory()):
        facts = purpose, needed / 1e9, max(available, 0) / 1e9
        text = "{} needs {:,.2f} GB of memory, and this process can use {:,.2f} GB more"
        text += ". {}" if remedy else "."
        raise MemoryError(words(text, *facts, remedy))


def available_memory() -> float:
    """Bytes left under the tightest of the machine's, container's and user's limits."""
    limits = [*_machine(), *_control_groups(), *_resource_limits()]
    return min(limits, default=float("inf"))


def _lines(path: Path) -> list[str]:
    """Of a kernel file, if there is one. Names in it may be any bytes."""
    try:
        return list(map(os.fsdecode, path.read_bytes().split(b"\n")))
    except OSError:
        return []


def _table(path: Path) -> dict[str, int]:
    """The lines ``name number`` of a kernel file."""
    rows = map(str.split, _lines(path))
    return {row[0]: int(row[1]) for row in rows if row[1:] and row[1].isdecimal()}


def _machine() -> Iterator[int]:
    kilobytes = _table(Path("/proc/meminfo")).get("MemAvailable:")
    if kilobytes is not None:
        yield 1024 * kilobytes
    elif sys.platform == "win32":
        # MEMORYSTATUSEX as eight words. The first holds its size, the third the free
        # memory, and the fifth what the process may still commit.
        status = (ctypes.c_uint64 * 8)(64)
        if ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            yield min(status[2], status[4])
    else:
        with suppress(AttributeError, ValueError, OSError):
            yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def _control_groups(
    membership: Path = Path("/proc/self/cgroup"), mount: Path = Path("/sys/fs/cgroup")
) -> Iterator[int]:
    """Room under the limit of each enclosing group, of either cgroup version."""
    for line in filter(None, _lines(membership)):
        _, controllers, name = line.split(":", 2)
        if controllers not in ("", "memory"):
            continue
        limit = "memory.limit_in_bytes" if controllers else "memory.max"
        held = "total_rss" if controllers else "anon"  # the page cache gives way
        group = Path(name.lstrip("/"))
        for enclosing in (group, *group.parents):
            folder = mount / controllers / enclosing
            with suppress(OSError, ValueError):  # no such group, or no limit
                used = _table(folder / "memory.stat").get(held, 0)
                yield int((folder / limit).read_text()) - used


def _resource_limits() -> Iterator[int]:
    if sys.platform != "win32":
        import resource

        used = _table(Path("/proc/self/status"))
        kinds = {resource.RLIMIT_AS: "VmSize:", resource.RLIMIT_DATA: "VmData:"}
        for kind, field in kinds.items():
            limit = resource.getrlimit(kind)[0]
            if limit != resource.RLIM_INFINITY:
                yield limit - 1024 * used.get(field, 0)
