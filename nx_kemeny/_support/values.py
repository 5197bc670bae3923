"""What a cell or an attribute holds: nothing, one value, or several."""

import ast
import math
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np


def values_in(cell: Any) -> list[Any]:
    """Those in a list or a set, or the cell itself, less any blanks."""
    if isinstance(cell, str) and cell.startswith("["):
        cell = _parsed(cell)
    values = cell if isinstance(cell, list | set | np.ndarray) else [cell]
    return [value for value in values if not is_blank(value)]


def is_blank(value: Any) -> bool:
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    if isinstance(value, str):
        return not value
    return value is None or type(value).__name__ in ("NAType", "NaTType")


@lru_cache(1024)
def _parsed(text: str) -> Any:
    """OSMnx saves a list as its text. Numbers in it stay text, like single ones."""
    with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        if isinstance(values := ast.literal_eval(text), list):
            return [str(value) for value in values if value is not None]
    return text


def by_value(cells: Iterable[Any]) -> dict[Any, list[int]]:
    """The positions of the cells that have each value."""
    groups: dict[Any, list[int]] = {}
    for at, cell in enumerate(cells):
        for value in dict.fromkeys(values_in(cell)):
            groups.setdefault(value, []).append(at)
    return groups
