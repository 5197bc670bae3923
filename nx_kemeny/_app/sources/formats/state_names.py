"""Match a matrix's columns to its rows, whose names programs spell differently."""

import re
from collections.abc import Callable, Sequence

from ...._support.names import normalised
from ...._support.types import Node
from ...._support.wording import InputError

SIDE = re.compile(
    r"^(from|to|src|dst|source|target|origin|dest|destination|row|col|in|out|o|d)"
    r"[ _.:-]+|[ _.:-](from|to|in|out)$",
    re.IGNORECASE,
)


def column_order(
    nodes: Sequence[Node], rows: list[str], columns: list[str], by_position: bool = True
) -> tuple[list[int], Sequence[Node]]:
    """For each row, its column; and the states' names.

    With `by_position`, columns that are merely counted follow the order of the rows.
    """
    size = len(rows)
    if len(columns) == size and (found := matched(rows, columns)):
        return found[0], list(map(_bare, rows)) if found[1] else nodes
    if by_position and (_is_counted(columns) or _is_counted(rows)):
        is_named = not _is_counted(columns)
        return list(range(size)), columns if is_named else nodes
    known = set(map(str.casefold, columns))
    stray = next((name for name in rows if name.casefold() not in known), rows[0])
    raise InputError(f"The matrix has a row called {stray!r}, but no such column")


def matched(rows: list[str], columns: list[str]) -> tuple[list[int], bool] | None:
    """For each row a column of its own, and whether that took dropping a prefix."""
    forms: list[Callable[[str], object]] = [str, str.casefold, _number, _as_in_r, _bare]
    for form in forms:
        column = {form(name): at for at, name in enumerate(columns)}
        order = [column.get(form(name), -1) for name in rows]
        if len(set(order) - {-1}) == len(rows):
            return order, form is _bare
    return None


def _number(name: str) -> object:
    try:
        return float(name)
    except ValueError:
        return name


def _as_in_r(name: str) -> str:
    """R makes "New York" New.York, and 7 X7."""
    return normalised(re.sub(r"^X(?=\d)", "", name))


def _bare(name: str) -> str:
    return SIDE.sub("", name)


def _is_counted(names: list[str]) -> bool:
    """As 0, 1, 2 or V1, V2, V3, or R's [1,], [2,]."""
    digits = [
        re.fullmatch(r"(?:V|X|Var|col_?|\[,?)?(\d{1,9})(?:,?\])?", n) for n in names
    ]
    numbers = [int(found[1]) if found else -1 for found in digits]
    return numbers in (list(range(len(names))), list(range(1, len(names) + 1)))
