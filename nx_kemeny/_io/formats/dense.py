"""A table that is a matrix, with or without the names of its states."""

from collections.abc import Sequence

import numpy as np

from ..._types import Node
from ..messages import FileError, counted
from ..options import Options, normalised
from ..source import Source
from ..tables.dialect import SAMPLE_LINES, usual_width
from ..tables.names import end_columns, segment_columns
from ..tables.table import Table, has_fractions, is_number
from .matrices import from_array

#: A table of integers with at most this many columns could well be a list of edges.
NARROW = 3
#: One with more than this many is not taken for that unless the user says so.
WIDE = 4


def read_dense(titles: Table, table: Table, options: Options) -> Source | None:
    """The matrix, or None if the table is one of edges."""
    last = titles.row(len(titles) - 1) if len(titles) else []
    if last == table.texts(table.firsts[: len(last) + 1]):
        table, titles = table.below(titles[-1:]), titles[:-1]  # R writes no corner
    shape = _shape(table, options)
    if options.format != "matrix" and not _is_matrix(table, shape, options):
        return None
    if shape is None:
        raise FileError(
            f"A matrix must be square, but this table has {len(table):,} rows of "
            f"{_filled_width(table):,} cells."
        )
    top, left = shape
    body = table[top:]
    size = len(body)
    body.require_width(left + size)
    body.column(left + size - 1)
    cells = np.add.outer(body.firsts + left, np.arange(size)).ravel()
    values = body.numbers(cells, options, "entry").reshape(size, size)
    nodes: Sequence[Node] = range(size)
    if top or left:
        has_corner = any(table.row(0)[size:])
        across = table.firsts[0] + has_corner + np.arange(size)
        cells = body.column(0) if left else across
        labels, numbers = table.labels(cells)
        if len(labels) < size:
            raise FileError("The matrix has two states of the same name.")
        nodes = [labels[number] for number in numbers]
        if top and left:
            values = values[:, _column_order(table.texts(cells), table.texts(across))]
    source = from_array(values, "dense matrix", options, nodes)
    if len(titles):
        source.notes.append(f"{counted(len(titles), 'line')} above the table skipped")
    return source


def _column_order(rows: list[str], columns: list[str]) -> list[int]:
    """For each row, the column of the same name."""
    column = {name.casefold(): at for at, name in enumerate(columns)}
    column |= {name: at for at, name in enumerate(columns)}
    order = [column.get(name, column.get(name.casefold(), -1)) for name in rows]
    if sorted(order) != list(range(len(rows))):
        stray = rows[order.index(-1)] if -1 in order else rows[0]
        raise FileError(f"The matrix has a row called {stray!r}, but no such column.")
    return order


def _filled_width(table: Table) -> int:
    """The usual width, less the columns that are empty throughout."""
    width = usual_width(table)
    table = table[: max(width + 2, SAMPLE_LINES)]
    while (
        width > 1
        and table.is_empty(table[table.widths >= width].firsts + width - 1).all()
    ):
        width -= 1
    return width


def _shape(table: Table, options: Options) -> tuple[int, int] | None:
    """How many rows and columns of names make the rest square."""
    rows, width, first = len(table), _filled_width(table), table.row(0)
    if rows == width + 1 and options.header is not False:
        return 1, 0
    if rows == width - 1 and not options.header:
        return 0, 1
    if rows != width:
        return None
    has_names = options.header or not all(map(is_number, first[:width]))
    return (1, 1) if has_names and options.header is not False and rows > 1 else (0, 0)


def _is_matrix(table: Table, shape: tuple[int, int] | None, options: Options) -> bool:
    first, width = table.row(0), _filled_width(table)
    if shape == (1, 1):
        names = {name.casefold() for name in table.texts(table.firsts[1:])}
        if len(names) == width - 1 and names <= set(map(str.casefold, first)):
            return width > 2 or not first[0]
    has_fields = {"weight", "id"} & set(map(normalised, first))
    if end_columns(first) or segment_columns(first) or has_fields:
        return False
    if options.columns or options.weight:
        return False

    is_plain = all(map(is_number, first[:width]))
    is_counting = first[:width] == list(map(str, range(width)))  # as pandas writes
    if is_plain and (shape == (0, 1) or (shape == (1, 0) and not is_counting)):
        shape = None
    top, left = shape or (0, 0)
    block = [row[left:width] for row in table[top:50]]
    if width < 2 or not all(is_number(c) or not c for row in block for c in row):
        return False
    if shape is None:
        if width > WIDE:
            raise FileError(
                f"This table of numbers, {len(table):,} by {width:,}, is not a square "
                "matrix; if its rows are edges, say so with --format edges."
            )
        return False
    if left:  # a name on each row, and more numbers than an edge has
        return width > NARROW and (not top or not is_number(table.row(1)[0]))
    if width > (WIDE if top else NARROW) or has_fractions(
        c for r in block for c in r[:2]
    ):
        return True
    if top and is_plain:
        return False
    raise FileError(
        f"A {width} × {width} table of numbers could be a matrix or a list of edges; "
        "say which with --format matrix or --format edges."
    )
