"""A table with a row for each edge."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._types import Floats, Ints, Node
from ..messages import FileError, counted
from ..options import Options, normalised, require_name
from ..source import Source
from ..tables.dialect import usual_width
from ..tables.header import check_titles, is_line_of_counts, with_names
from ..tables.names import INDEX_NAMES, SEGMENT_NAMES, end_columns, segment_columns
from ..tables.table import Table, has_fractions, is_number

KONECT = re.compile(r"%\s*(sym|asym|bip)\b", re.IGNORECASE)
DIRECTION = re.compile(r"\b(un)?directed\b", re.IGNORECASE)


def read_edges(
    titles: Table, table: Table, comments: list[str], options: Options
) -> Source:
    if (
        options.format == "segments"
        and is_number(table.row(0)[0])
        and not options.header
    ):
        table = table.named(list(SEGMENT_NAMES[0]))
    else:
        table = with_names(table, comments, options)
    source = edges_of(table, "edge table", options)
    if not table.names and options.header is None and not len(titles):
        ends = [int(source.tails[0]), int(source.heads[0])]
        uses = [
            int((source.tails[1:] == e).sum() + (source.heads[1:] == e).sum())
            for e in ends
        ]
        if usual_width(table) == 2 and is_line_of_counts(
            table, source.nodes, ends, uses
        ):
            source = edges_of(table[1:], "edge table", options)
            source.notes.append(f"the counts on line {table.line(0)} skipped")
        elif not any(uses) and len(table) > 1 and not is_number(table.row(0)[0]):
            source.notes.append(f"line {table.line(0)} read as an edge (see --header)")
    if len(titles):
        if not table.names:
            check_titles(titles, source.nodes, len(source.tails))
        source.notes.append(f"{counted(len(titles), 'line')} above the table skipped")
    _read_comments(comments, source)
    return source


def edges_of(table: Table, format: str, options: Options) -> Source:
    """From the rows that are edges, under their names if they have any."""
    if not len(table):
        raise FileError("The file has no edges.")
    names = table.names
    width = len(names) or usual_width(table)
    if width < 2:
        raise FileError(
            f"Line {table.line(0)} has one column, and an edge needs two; "
            "name the character between them with --delimiter."
        )
    table.require_width(width)
    if table.delimiter == " " and width > 3 and table.widths.min() < width and names:
        line = table.line(int(table.widths.argmin()))
        raise FileError(f"Line {line} has fewer cells than the header has names.")
    corners = segment_columns(names)
    points = _points(table, corners, options) if corners else None
    ends = end_columns(names)
    if options.columns:
        ends = [require_name(name, names, "--columns") for name in options.columns]
    if points is not None and (not ends or options.format == "segments"):
        distinct, numbers = np.unique(
            points[:, 0] + 1j * points[:, 1], return_inverse=True
        )
        nodes = list(zip(distinct.real.tolist(), distinct.imag.tolist(), strict=True))
        source = _source("street segments", table, nodes, numbers.astype(np.int32))
    else:
        has_index = len(names) > 2 and normalised(names[0]) in INDEX_NAMES
        if not ends:
            ends = [1, 2] if has_index else [0, 1]
            _refuse_fractions(table, ends, options)
        cells = np.empty(2 * len(table), np.int64)
        cells[::2], cells[1::2] = map(table.column, ends)
        source = _source(format, table, *table.labels(cells))
        if names:
            source.format += f" from {names[ends[0]]!r} to {names[ends[1]]!r}"
    if points is not None:
        source.positions = np.empty((len(source.nodes), 2))
        source.positions[source.tails], source.positions[source.heads] = (
            points[::2],
            points[1::2],
        )
    _read_weights(source, table, width, points, options)
    return source


def _refuse_fractions(table: Table, ends: list[int], options: Options) -> None:
    sample = table[:50]
    cells = [cell for at in ends for cell in sample.texts(sample.column(at))]
    if (
        not options.format
        and sum(has_fractions([cell]) for cell in cells) > len(cells) / 4
    ):
        raise FileError(
            f"Columns {ends[0] + 1} and {ends[1] + 1} hold fractions, not nodes; "
            "say what the table is with --format, or name its ends with --columns."
        )


def _source(format: str, table: Table, nodes: Sequence[Node], numbers: Ints) -> Source:
    return Source(format, nodes, numbers[::2].copy(), numbers[1::2].copy(), table=table)


def _points(table: Table, columns: list[int], options: Options) -> Floats:
    """Two rows of coordinates for each segment."""
    cells = np.column_stack([table.column(at) for at in columns]).ravel()
    return table.numbers(cells, options, "coordinate").reshape(-1, 2) + 0.0


def _read_weights(
    source: Source, table: Table, width: int, points: Floats | None, options: Options
) -> None:
    names = list(table.names)
    if not names:  # by number; the third also answers to the usual names
        if (options.weight or "").lower() in ("", "weight", "length"):
            has_third = (
                width > 2
                and not table.is_empty(table[table.widths > 2].firsts + 2).all()
            )
            options = replace(options, weight="3" if has_third else options.weight)
        names = [str(at + 1) for at in range(width)]
    elif points is not None and "length" not in map(normalised, names):
        names.append("length")
    column = options.weight_among(names)
    if column is None:
        if len(table.names) > 2 and not options.unweighted:
            source.notes.append("no column is named weight (see --weight)")
        return
    if column == len(table.names) and points is not None:
        source.weights = np.hypot(*(points[::2] - points[1::2]).T)
        source.weight_name = "straight-line length"
        return
    source.weight_name = (
        f"column {names[column]!r}" if table.names else f"column {column + 1}"
    )
    is_given = table.widths > column
    is_given[is_given] = ~table.is_empty(table.firsts[is_given] + column)
    if not is_given.all() and options.missing_weight is None:
        raise FileError(
            f"The weight on line {table.line(int(is_given.argmin()))} is empty; give "
            "such edges one with --missing-weight, or ignore weights with --unweighted."
        )
    source.weights = np.full(len(table), options.missing_weight, float)
    cells, remedy = (
        table.firsts[is_given] + column,
        "; see --weight, --unweighted and --header",
    )
    source.weights[is_given] = table.numbers(cells, options, "weight", remedy)
    if missing := int((~is_given).sum()):
        source.notes.append(
            f"{counted(missing, 'empty weight')} set to {options.missing_weight:g}"
        )


def _read_comments(comments: list[str], source: Source) -> None:
    """KONECT's first line and SNAP's comments say whether the edges are directed."""
    if comments and (konect := KONECT.match(comments[0])):
        source.format, source.directed = "KONECT table", konect[1].lower() == "asym"
        if konect[1].lower() == "bip":  # each side counts its nodes from 1
            sides = {"left": source.tails, "right": source.heads}
            nodes: list[Node] = []
            for side, ends in sides.items():
                used, ends[:] = np.unique(ends, return_inverse=True)
                ends += len(nodes)
                nodes += [f"{side} {source.nodes[at]}" for at in used]
            source.nodes = nodes
    elif found := DIRECTION.search("\n".join(comments)):
        source.format, source.directed = "SNAP table", not found[1]
