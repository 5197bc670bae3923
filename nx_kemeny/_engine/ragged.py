"""Lists of lists, as one flat array and the offset at which each list starts."""

import numpy as np

from .._types import Ints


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
