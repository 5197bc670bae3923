"""What stands above the rows of an edge table: titles, a header, a line of counts."""

import re
from collections.abc import Sequence

import numpy as np

from ..._support.types import Node
from ..options import Options
from .dialect import usual_width
from .names import (
    end_columns,
    segment_columns,
    share_a_stem,
    wkt_column,
)
from .table import Table, is_number

#: The most lines that may stand above a header.
PREAMBLE = 30
SETTLE = "say which with {--header} or {--no-header}"


def without_titles(table: Table) -> tuple[Table, Table]:
    """The lines above the first that has the shape of the table, and the rest."""
    width, rows = usual_width(table), list(table[:PREAMBLE])
    for at, row in enumerate(rows):
        if (end_columns(row) or segment_columns(row)) and len(row) >= width - 1:
            below = {cell for later in table[at + 1 : 200] for cell in later[:2]}
            pairs = [r[:2] for r in rows[: at + 1] if len(r) == width and all(r[:2])]
            if not at or not any(map(below.intersection, pairs)):  # or they are edges
                return table[:at], table[at:]
    for at, row in enumerate(rows):
        if len(row) == width and (sum(map(bool, row)) > 1 or is_number(row[0])):
            return table[:at], table[at:]
    return table[:0], table


def with_names(table: Table, comments: list[str], options: Options) -> Table:
    """The rows below the header, if there is one, with its names."""
    has_header = options.header
    if has_header is None:
        is_by_name = options.columns and not all(map(str.isdecimal, options.columns))
        has_header = bool(is_by_name) or _is_header(table)
    if has_header:
        first = table.row(0)
        is_counts = not options.columns and all(map(str.isdecimal, first))
        return table[1:] if is_counts else table[1:].named(first)
    if options.header is None:
        _refuse_size_line(table)
    if comments and options.header is None:  # as in "# FromNodeId ToNodeId"
        last = Table.of(
            comments[-1].lstrip("#% \t").encode(), table.delimiter, False, True
        )
        for names in (*last, comments[-1].lstrip("#%").split()):
            if len(names) == usual_width(table) and end_columns(names):
                return table.named(names)
    return table


def _refuse_size_line(table: Table) -> None:
    """A first row "n n entries" would pass for a heavy loop."""
    first = table.row(0)
    if len(table) > 3 and first == [first[0], first[0], str(len(table) - 1)]:
        raise table.place(0).error("{Place} could be a loop, or a size", remedy=SETTLE)


def _is_header(table: Table) -> bool:
    first, body = table.row(0), table[1:]
    ends = end_columns(first)
    if wkt_column(list(table[:20])) is not None:
        return wkt_column([first]) is None
    if segment_columns(first) or not len(body):
        return bool(ends or segment_columns(first))
    sample = list(body[:20])
    is_numeric = [
        all(is_number(row[at]) for row in sample if row[at:] and row[at])
        and any(row[at:] and row[at] for row in sample)
        for at in range(len(first))
    ]
    word_over_numbers = [
        numeric and bool(cell) and not is_number(cell)
        for cell, numeric in zip(first, is_numeric, strict=True)
    ]
    columns = ends or [0, 1]
    if len(first) < 2 or (
        is_number(first[columns[0]]) and is_number(first[columns[1]])
    ):
        return False
    if ends and all(word_over_numbers[at] for at in ends):
        return True
    complete = body[body.widths > max(columns)]
    cells = np.hstack([complete.column(at) for at in columns])
    as_nodes = sum(complete.contains(cells, first[at]) for at in columns)
    has_words = any(w for at, w in enumerate(word_over_numbers) if at not in columns)
    if not ends:
        is_plain = has_words or all(word_over_numbers[:2]) or not first[0]
        return not as_nodes and (is_plain or share_a_stem(*first[:2]))
    if has_words or not as_nodes:
        return True
    if len(first[ends[0]]) == 1 or any(map(is_number, first)):
        return False
    if as_nodes == 1:
        return True
    raise table.place(0).error("{Place} could be a header or an edge", remedy=SETTLE)


def is_line_of_counts(
    table: Table, nodes: Sequence[Node], ends: Sequence[int], uses: Sequence[int]
) -> bool:
    """Whether the first row of a table of integers counts its nodes and edges.

    `ends` are the numbers of that row's nodes, and `uses` their counts in other rows.
    """
    n, m = (nodes[end] for end in ends)
    if not (isinstance(n, int) and isinstance(m, int)):
        return False
    unused = {end for end, count in zip(ends, uses, strict=True) if not count}
    largest = next(
        (nodes[i] for i in reversed(range(len(nodes))) if i not in unused), 0
    )
    assert isinstance(largest, int)
    rows = len(table) - 1
    fits_nodes = n in (len(nodes) - len(unused), largest, largest + 1)
    if not rows or not fits_nodes or min(abs(m - rows), abs(2 * m - rows)) > rows / 50:
        return False
    if m > largest + 1 or not any(uses):
        return True
    if all(uses) and min(n, m) < largest - 1:
        return False
    raise table.place(0).error(
        "{Place} could be an edge, or count nodes and edges", remedy=SETTLE
    )


def check_titles(titles: Table, nodes: Sequence[Node], edges: int) -> None:
    """A line above the rows is dropped only if it cannot be a damaged edge."""
    labels = set(map(str, nodes))
    for at, row in enumerate(titles):
        words = " ".join(row).split()
        if re.fullmatch(r"(\d{1,18} ){1,3}", " ".join([*words, ""]), re.ASCII):
            n, m = int(words[0]), int(words[-1])
            fits = any(
                abs(count - edges) <= edges / 50 and size >= len(labels)
                for size, count in ((n, m), (m, n))
            )
            if fits or (
                len(row) == 1 and len(words) == 1 and n in (edges, len(labels))
            ):
                continue
        if labels.intersection(row[:2]) or labels.issuperset(words[:2]):
            raise titles.place(at).error(
                "{Place} names a node, but has other cells than the rows below it",
                remedy="complete it, or start it with '# ' to skip it",
            )
