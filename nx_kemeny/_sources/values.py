"""What a cell holds, and which cells hold the values that a user asks for."""

import ast
import math
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from .._support.types import Mask
from .._support.wording import InputError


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


def matches(cells: Sequence[Any], column: str, wanted: Any) -> Mask:
    """Which cells hold the wanted value, or one of a collection. Some must."""
    is_several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
    texts = list(map(_spelling, wanted if is_several else [wanted]))
    held = [set(map(_spelling, values_in(cell))) for cell in cells]
    found = np.array([not own.isdisjoint(texts) for own in held], bool)
    if not found.any():
        from difflib import get_close_matches

        near = get_close_matches("".join(texts[:1]), sorted(set().union(*held)))
        hint = f"; there is {', '.join(map(repr, near))}" * bool(near)
        asked = " or ".join(map(repr, texts)) or "among no values"
        raise InputError(f"No edge has the {column} {asked}{hint}")
    return found


def _spelling(value: Any) -> str:
    """The same for 2, 2.0 and "2", and for True and "true"."""
    text = unicodedata.normalize("NFC", str(value))
    if text.lower() in ("true", "false"):
        return text.lower()
    return (
        text[:-2] if text.endswith(".0") and text[:-2].lstrip("-").isdigit() else text
    )
