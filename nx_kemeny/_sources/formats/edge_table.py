"""A table with a row for each edge, or for each line on a map."""

from collections.abc import Sequence

import numpy as np

from ..._chain.places import is_geographic
from ..._chain.shapes import Lines
from ..._support.types import Floats, Ints, Node
from ..._support.wording import InputError, counted, words
from ..geography import settled_units, stated_units
from ..geometry import stated_crs
from ..options import Options, normalised
from ..selection import select_rows
from ..source import Layer, Source
from ..tables.dialect import usual_width
from ..tables.header import check_titles, is_line_of_counts, with_names, without_remarks
from ..tables.names import SEGMENT_NAMES, segment_columns, wkt_column
from ..tables.table import Table, is_number
from .column_weights import read_weights
from .drawn_ends import unfamiliar_ends, with_empty_ends
from .ends import guessed_ends, named_ends
from .labelled import KONECT, obey_comments
from .layouts import obey_columns
from .lines import join, numbered, snapped


def read_edges(
    titles: Table, table: Table, comments: list[str], options: Options
) -> Source:
    if (
        options.format == "segments"
        and is_number(table.row(0)[0])
        and not options.header
    ):
        table = table.named(list(SEGMENT_NAMES[0]))
    elif comments and KONECT.match(comments[0]) and _counts_the_rest(table):
        titles, table = table[:1], table[1:]
    else:
        table = with_names(table, comments, options)
    table, skipped = without_remarks(table, named_ends(table, options))
    source = edges_of(table, "edge table", options)
    source.notes += skipped
    if not table.names and options.header is None and not len(titles):
        source = _reconsider_first_row(source, table, options)
    if len(titles):
        if not table.names:
            check_titles(titles, source.nodes, len(source.tails))
        source.notes.append(f"{counted(len(titles), 'line')} above the table skipped")
    obey_comments(comments, source)
    return source


def _counts_the_rest(table: Table) -> bool:
    """Whether the first row is KONECT's "edges nodes nodes", with no comment mark."""
    first = table.row(0)
    return len(table) > 3 and first == [str(len(table) - 1), first[-1], first[-1]]


def _reconsider_first_row(source: Source, table: Table, options: Options) -> Source:
    ends = [int(source.tails[0]), int(source.heads[0])]
    uses = [
        int((source.tails[1:] == e).sum() + (source.heads[1:] == e).sum()) for e in ends
    ]
    if usual_width(table) == 2 and is_line_of_counts(table, source.nodes, ends, uses):
        source = edges_of(table[1:], "edge table", options)
        source.notes.append(f"the counts on {table.place(0)} skipped")
    elif not any(uses) and len(table) > 1 and not is_number(table.row(0)[0]):
        source.notes.append(
            words("{} read as an edge (see {--header})", table.place(0))
        )
    return source


def edges_of(
    table: Table, format: str, options: Options, layer: Layer | None = None
) -> Source:
    """From the rows that are edges, under their names if they have any."""
    if not len(table):
        raise InputError(f"The file has no {'rows' if options.as_rows else 'edges'}")
    table, _, notes = select_rows(table, options)
    if options.as_rows:
        none = np.zeros(0, np.int32)
        return Source(format, [], none, none, table=table, layer=layer)
    layer = layer or _layer_of(table)
    _check_widths(table, least=1 if layer else 2)
    ends = [] if options.format in ("segments", "lines") else named_ends(table, options)
    points, in_degrees = _corners(table, options)
    if layer is not None and not options.columns:
        if ends and not all(table.is_filled(at).any() for at in ends):
            notes.append("a column for the ends is empty, so the geometry is used")
            ends = []
        elif not (ends or layer.node_ids or options.format in ("segments", "lines")):
            ends = unfamiliar_ends(table, layer, notes)
    if ends or (points is None and layer is None):
        if options.format == "lines":
            raise InputError("The file has no geometry to take lines from")
        ends = ends or guessed_ends(table, options)
        source = _by_names(table, format, ends, layer, notes)
        if points is not None:
            source.positions = np.empty((len(source.nodes), 2))
            source.positions[source.tails] = points[::2]
            source.positions[source.heads] = points[1::2]
    elif layer is not None and options.format != "segments":
        source = _by_lines(table, format, layer, options)
    else:
        assert points is not None
        source = _by_segments(points, in_degrees, options)
    source.table, source.corners, source.ends = table, points, ends
    source.notes[:0] = notes
    if source.in_degrees is None:
        source.in_degrees = layer.in_degrees if layer else in_degrees
    if layer is not None:
        source.layer, source.crs = layer, layer.crs
    source.is_road = bool(options.roads)
    if options.names_weights or not source.is_road:
        read_weights(source, table, options)
    obey_columns(source, table, options)
    return source


def _check_widths(table: Table, least: int) -> None:
    width = len(table.names) or usual_width(table)
    if width < least:
        raise table.place(0).error(
            "{Place} has one column, and an edge needs two",
            remedy="name the character between them with {--delimiter}",
        )
    table.require_width(width)
    if table.delimiter == " " and table.names and table.widths.min() < width > 3:
        place = table.place(int(table.widths.argmin()))
        raise place.error("{Place} has fewer cells than the header has names")


def _layer_of(table: Table) -> Layer | None:
    if (column := wkt_column(list(table[:20]))) is None or not table.names:
        return None
    crs = stated_crs(next(filter(None, table[:20].column_texts(column))))
    return Layer(table, crs, is_geographic(crs), wkt_column=column)


def _corners(table: Table, options: Options) -> tuple[Floats | None, bool | None]:
    """Two rows of coordinates for each segment, and whether they are degrees."""
    if not (columns := segment_columns(table.names)):
        return None, None
    cells = np.column_stack([table.column(at) for at in columns]).ravel()
    points = table.numbers(cells, options, "coordinate").reshape(-1, 2) + 0.0
    return points, "lat" in normalised(table.names[columns[1]]) or None


def _by_names(
    table: Table, format: str, ends: list[int], layer: Layer | None, notes: list[str]
) -> Source:
    cells = np.empty(2 * len(table), np.int64)
    cells[::2], cells[1::2] = map(table.column, ends)
    if table.names:
        format += f" from {table.names[ends[0]]!r} to {table.names[ends[1]]!r}"
    if layer is not None and table.is_empty(cells).any():
        return _source(format, *with_empty_ends(table, cells, layer, notes))
    return _source(format, *table.labels(cells))


def _by_segments(points: Floats, in_degrees: bool | None, options: Options) -> Source:
    if options.snap:
        chords = Lines.chords(points[::2], points[1::2])
        return _joined(
            "street segments", chords, np.arange(len(chords)), in_degrees, options
        )
    distinct, numbers = numbered(points, in_degrees)
    nodes = list(zip(*distinct.T.tolist(), strict=True))
    source = _source("street segments", nodes, numbers.astype(np.int32))
    source.positions = distinct
    return source


def _by_lines(table: Table, format: str, layer: Layer, options: Options) -> Source:
    lines, origins = Lines.parts_of(layer.geometry)
    if not len(lines):
        raise InputError(
            "The file's features are points or areas, and a network needs lines"
        )
    name = "WKT table" if format == "edge table" else format
    if layer.node_ids is not None:
        source = join(name, lines, origins, layer.node_ids[1])
    else:
        source = _joined(f"{name} of lines", lines, origins, layer.in_degrees, options)
    if others := len(table) - np.count_nonzero(np.bincount(origins)):
        source.notes.append(f"{counted(int(others), 'row')} without a line skipped")
    return source


def _joined(
    format: str, lines: Lines, origins: Ints, in_degrees: bool | None, options: Options
) -> Source:
    notes: list[str] = []
    in_degrees = stated_units(options, lines.points, in_degrees)
    if options.snap:
        in_degrees = settled_units(lines, in_degrees, notes)
        lines, moved = snapped(lines, options.snap, in_degrees)
        unit = " m" * in_degrees
        notes.append(f"{counted(moved, 'end')} moved by up to {options.snap:g}{unit}")
    source = join(format, lines, origins, in_degrees=in_degrees)
    source.in_degrees, source.notes = in_degrees, notes + source.notes
    return source


def _source(format: str, nodes: Sequence[Node], numbers: Ints) -> Source:
    return Source(format, nodes, numbers[::2].copy(), numbers[1::2].copy())
