"""One call to METIS. As a script, it reads the call and writes the result.

It imports nothing of this package, nor NumPy, so that the script starts at once.
"""

import sys
from array import array
from collections.abc import Sequence
from typing import Any

#: Separators may leave parts as unequal as 7 to 3, for a few per cent fewer flops.
IMBALANCE = 400
#: With fewer rows, a cut is made by halving. The quicker way may leave parts empty.
FEW = 10_000
#: The script's status when METIS runs out of memory.
NO_MEMORY = 12


def run(task: str, indptr: Any, indices: Any, sizes: Any) -> Sequence[int]:
    """For "dissect", the rows in their new order; for "bisect", each row's side.

    For "cut", each row's part; `sizes` then holds only the number of parts.
    """
    import pymetis

    graph = pymetis.CSRAdjacency(indptr, indices)
    if task == "bisect":
        return pymetis.part_graph(2, graph, recursive=True)[1]
    if task == "cut":
        return pymetis.part_graph(int(sizes[0]), graph, recursive=len(indptr) < FEW)[1]
    options = pymetis.Options(ufactor=IMBALANCE)
    weights = sizes if len(sizes) else None
    order: Any = pymetis.nested_dissection(graph, vweights=weights, options=options)[0]
    return order  # type: ignore[no-any-return]


def _die_with_parent() -> None:
    if sys.platform == "linux":
        import ctypes

        set_death_signal, kill = 1, 9
        ctypes.CDLL(None).prctl(set_death_signal, ctypes.c_ulong(kill))


def _main(task: str, code: str, rows: str, *search_path: str) -> int:
    """The three arrays come one after another, as integers of the type `code`."""
    _die_with_parent()
    sys.path[:] = search_path
    try:
        data = memoryview(sys.stdin.buffer.read()).cast(code)  # type: ignore[call-overload]
        indptr, rest = data[: int(rows) + 1], data[int(rows) + 1 :]
        result = run(task, indptr, rest[: indptr[-1]], rest[indptr[-1] :])
        sys.stdout.buffer.write(array(code, result))
    except (MemoryError, RuntimeError):
        return NO_MEMORY
    return 0


if __name__ == "__main__":
    sys.exit(_main(*sys.argv[1:]))
