"""Lists of lists, as one flat array and the offset at which each list starts."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._support.types import Ints, Mask


def offsets(sizes: Ints) -> Ints:
    """One offset for each list, and a final total."""
    start = np.zeros(len(sizes) + 1, np.int64)
    sizes.cumsum(out=start[1:])
    return start


def ranges(low: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """The lists ``range(low, low + size)``, and their offsets."""
    start = offsets(sizes)
    return np.arange(start[-1]) + (low - start[:-1]).repeat(sizes), start


def spans(start: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """The flat positions of the `chosen` lists, and their offsets among those."""
    return ranges(start[chosen], start[chosen + 1] - start[chosen])


def owners(start: Ints) -> Ints:
    """For each flat position, the number of its list."""
    return np.arange(len(start) - 1).repeat(start[1:] - start[:-1])


def distinct(codes: Ints) -> Ints:
    """As `numpy.unique`, by a sort, which is many times quicker than its hash table."""
    codes = np.sort(codes)
    is_first = np.ones(len(codes), bool)
    is_first[1:] = codes[1:] != codes[:-1]
    return codes[is_first]


def pack(first: Any, second: Any) -> Ints:
    """One code for each pair of numbers. Codes sort as the pairs do."""
    codes: Ints = np.asarray(first, np.int64) << 32 | second
    return codes


def unpack(codes: Ints) -> tuple[Ints, Ints]:
    return codes >> 32, codes & (2**32 - 1)


def grouped(numbers: Ints) -> tuple[Ints, Ints]:
    """The offsets and the lists of the positions that have each number."""
    return offsets(np.bincount(numbers)), np.argsort(numbers, kind="stable")


def is_among(ordered: Ints, codes: Ints) -> Mask:
    """As `numpy.isin`, for a sorted array of the codes to find."""
    if not len(ordered):
        return np.zeros(len(codes), bool)
    found: Mask = ordered.take(ordered.searchsorted(codes), mode="clip") == codes
    return found


def by_owner(parts: Iterable[Sequence[Any]], count: int) -> list[Any]:
    """Offsets and columns, from parts of a table whose first column is the owner."""
    owner, *columns = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(owner, kind="stable")
    start = offsets(np.bincount(owner, minlength=count))
    return [start, *(column[order] for column in columns)]
