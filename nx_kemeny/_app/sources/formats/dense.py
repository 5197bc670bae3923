"""A table that is a matrix, with or without the names of its states."""

from collections.abc import Sequence
from dataclasses import replace
from string import digits

import numpy as np

from ...._support.names import normalised
from ...._support.types import Node
from ...._support.wording import InputError
from ..decisions import Note, guessed, stated
from ..options import Options
from ..parsed import Parsed
from ..tables.dialect import SAMPLE_LINES, usual_width
from ..tables.header import SETTLE
from ..tables.names import (
    end_columns,
    is_total,
    likely_end_columns,
    segment_columns,
)
from ..tables.spelling import has_fractions, is_entry, is_number
from ..tables.table import Table
from .matrices import from_array
from .state_names import column_order
from .uneven import ends_in_sums, entries, read_uneven

#: A table of integers with at most this many columns could well be a list of edges.
NARROW = 3
#: One with more than this many is not taken for that unless the user says so.
WIDE = 4


def read_dense(titles: Table, table: Table, options: Options) -> Parsed | None:
    """The matrix, or None if the table is one of edges."""
    last = titles.row(len(titles) - 1) if len(titles) else []
    if last == table.texts(table.firsts[: len(last) + 1]) or _heads_rows(last, table):
        table, titles = table.below(titles[-1:]), titles[:-1]  # R writes no corner
    table, has_second_header = _with_one_header(table)
    table, has_margins = _without_margins(table, options)
    matrix = read_uneven(table, options) or _read_square(table, options)
    if matrix and len(titles):
        matrix = matrix.noting(stated(Note.TITLES, len(titles)))
    if matrix and has_second_header:
        matrix = matrix.noting(guessed(Note.SECOND_HEADER))
    if matrix and has_margins:
        matrix = matrix.noting(guessed(Note.MARGINS))
    return matrix


def _read_square(table: Table, options: Options) -> Parsed | None:
    shape = _shape(table, options)
    if options.format != "matrix" and not _is_matrix(table, shape, options):
        return None
    if shape is None:
        raise InputError(
            f"A matrix must be square, but this table has {len(table):,} rows of "
            f"{_filled_width(table):,} cells"
        )
    top, left = shape
    size = len(table) - top
    table[top:].require_width(left + size)
    values = entries(table[top:], left + np.arange(size), options)
    nodes: Sequence[Node] = range(size)
    if top or left:
        has_corner = any(table.row(0)[size:])
        across = table.firsts[0] + has_corner + np.arange(size)
        cells = table[top:].column(0) if left else across
        labels, numbers = table.labels(cells)
        if len(labels) < size:
            raise InputError("The matrix has two states of the same name")
        nodes = [labels[number] for number in numbers]
        if top and left:
            order, nodes = column_order(nodes, table.texts(cells), table.texts(across))
            values = values[:, order]
    return from_array(values, "dense matrix", options, nodes)


def _with_one_header(table: Table) -> tuple[Table, bool]:
    """Of two rows of words, that which has the names of the rows below them."""
    if 3 < len(table) <= table.widths[0] + 2:
        names = set(table[2:].column_texts(0))
        for at in (0, 1):
            header, other = table.row(at), table.row(1 - at)
            is_words = any(other[1:]) and not any(map(is_entry, other + header))
            if (
                is_words
                and names <= set(header)
                and other[0] not in filter(None, header[1:])
            ):
                return table[2:].below(table[at : at + 1]), True
    return table, False


def _heads_rows(last: list[str], table: Table) -> bool:
    """As R's "V1" "V2" does, over rows that each start with a name."""
    is_counted = last == [f"V{at + 1}" for at in range(len(last))]
    return is_counted and len(last) == len(table) == usual_width(table) - 1


def _without_margins(table: Table, options: Options) -> tuple[Table, bool]:
    """Less a last row or column that is called a total, and is one."""
    rows = len(table)
    width = _filled_width(table)
    first = table.row(0)
    has_column = any(map(is_total, first[width - 1 : width]))
    has_row = is_total(table.row(rows - 1)[0])
    # The names take one row and one column, and two states are the fewest.
    inner_rows, inner_width = rows - has_row, width - has_column
    is_square = inner_rows == inner_width and inner_rows > 2
    if not (has_row or has_column) or not is_square:
        return table, False
    try:
        values = entries(
            table[1:], np.arange(1, width), replace(options, missing_weight=0)
        )
    except InputError:
        return table, False
    if has_column and not ends_in_sums(values):
        return table, False
    if has_row and not ends_in_sums(values.T):
        return table, False
    table = table[:inner_rows]
    return replace(table, widths=np.minimum(table.widths, inner_width)), True


def _filled_width(table: Table) -> int:
    """The usual width, less the columns that are empty throughout."""
    width = usual_width(table)
    sample = table[: max(width + 2, SAMPLE_LINES)]
    return max(1, min(width, int(sample.filled_widths().max())))


def _shape(table: Table, options: Options) -> tuple[int, int] | None:
    """How many rows and columns of names make the rest square."""
    rows = len(table)
    width = _filled_width(table)
    first = table.row(0)
    if rows == width + 1 and options.header is not False and first[0]:
        return 1, 0
    if rows == width - 1 and not options.header and first[0]:
        return 0, 1
    if rows != width:
        return None
    has_names = options.header or not all(is_entry(c) or not c for c in first[1:width])
    if options.missing_weight is not None and not first[0] and not has_names:
        has_names = options.header is None and _numbers_are_names(first[1:width], table)
    else:
        has_names = has_names or not is_entry(first[0])
    if options.header is False or rows == 1:
        has_names = False
    return (1, 1) if has_names else (0, 0)


def _numbers_are_names(across: list[str], table: Table) -> bool:
    """A symmetric matrix with an empty diagonal also repeats its first row."""
    if across != table.texts(table.firsts[1:]) or len(set(across)) < len(across):
        return False
    corner = table[:50]
    cells = np.array([corner.column_texts(at) for at in range(len(corner))])
    if any(cells.diagonal()) or (cells != cells.T).any():
        return True
    if not all(across) or has_fractions(across):
        return False
    if (np.diff(table[1:].optional_numbers(0)) == 1).all():
        return True
    raise table.place(0).error("{Place} could hold names or entries", remedy=SETTLE)


def _is_matrix(table: Table, shape: tuple[int, int] | None, options: Options) -> bool:
    first = table.row(0)
    width = _filled_width(table)
    if shape == (1, 1) and _names_agree(table, width):
        return width > 2 or not first[0]
    has_fields = {"weight", "id"} & set(map(normalised, first[:1000]))
    has_ends = end_columns(first) and not (shape and _is_numbered(first))
    if has_ends or segment_columns(first) or has_fields:
        return False
    if options.columns or options.weight or width < 2:
        return False

    if shape == (1, 0) and _is_numbered(first) and has_fractions(table.column_texts(0)):
        return True  # even with a bad entry, which then gets its own error
    is_plain = all(map(is_entry, first[:width]))
    is_counting = first[:width] == list(map(str, range(width)))  # as pandas writes
    if is_plain and (shape == (0, 1) or (shape == (1, 0) and not is_counting)):
        shape = None
    top, left = shape or ((0, 0) if is_plain else (1, 1))
    block = [row[left:width] for row in table[top : top + 1 + 5000 // width][:50]]
    if not block or not all(is_entry(c) or not c for row in block for c in row):
        return False
    if shape is None:
        _refuse_block(table, width, is_plain)
        return False
    if left:
        return _is_labelled_block(table, top, block)
    if width > (WIDE if top else NARROW) or _starts_with_fractions(block):
        return not (top and width > WIDE and _has_end_names(first))
    if top and (is_plain or (_has_end_names(first) and width <= NARROW)):
        return False
    raise _ambiguous(width)


def _starts_with_fractions(block: list[list[str]]) -> bool:
    """Whether its first two columns could not be the ends of edges."""
    return has_fractions(cell for row in block for cell in row[:2])


def _has_end_names(first: list[str]) -> bool:
    """A matrix's states may be called A and B, or v1 and v2, but then more follow."""
    ends = likely_end_columns(first) and not _is_numbered(first)
    return bool(ends) and len({len(name) for name in first}) > 1


def _is_numbered(first: list[str]) -> bool:
    """As state1, state2, state3 are, though the first two alone would be ends."""
    names = list(filter(None, first))
    stems = {name.rstrip(digits) for name in names}
    return len(names) > 2 and len(stems) == 1 and not any(map(is_number, names))


def _names_agree(table: Table, width: int) -> bool:
    rows = table.texts(table.firsts[1:])
    first = table.row(0)
    has_corner = any(first[width - 1 :])
    across = first[1:width] if has_corner else first[: width - 1]
    try:
        column_order(rows, rows, across, by_position=False)
    except InputError:
        return False
    return not end_columns(first) or set(rows) <= set(first)


def _is_labelled_block(table: Table, top: int, block: list[list[str]]) -> bool:
    """A name on each row, and numbers that cannot be an edge's end and its weight."""
    first = table.row(0)
    size = len(block[0])
    if top and (not first[0] or len(first) == size):  # no corner
        is_named = not is_number(table.row(1)[0])
        if is_named or size > NARROW or _starts_with_fractions(block):
            return True
        if first[1] not in ("V1", "X1"):  # a table of pandas, with its index
            return False
        raise _ambiguous(size)
    if top and _has_end_names(first):
        return False
    return size >= NARROW and (not top or not is_number(table.row(1)[0]))


def _refuse_block(table: Table, width: int, is_plain: bool) -> None:
    """Raise if a table that is not square looks like a matrix all the same."""
    if is_plain:
        is_block = width > WIDE
    else:
        names = table[1:SAMPLE_LINES].column_texts(0)
        is_named = len(set(names)) == len(names) and not any(map(is_number, names))
        has_corner = bool(table.row(0)[0])
        is_block = is_named and width > (WIDE if has_corner else 2)
        is_block = is_block and not (has_corner and _has_end_names(table.row(0)))
    if is_block:
        rows, columns = len(table) - (not is_plain), width - (not is_plain)
        raise InputError(
            f"This table of numbers, {rows:,} by {columns:,}, is not a square matrix",
            "if its rows are edges, say so with {--format edges}",
        )


def _ambiguous(size: int) -> InputError:
    return InputError(
        f"A {size} × {size} table of numbers could be a matrix or a list of edges",
        "say which with {--format matrix} or {--format edges}",
    )
