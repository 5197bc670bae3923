"""The rows of the user's source, with results beside them, ready for any format."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from ..._chain.shapes import Lines
from ..._engine.ragged import offsets, owners
from ..._study.seam import Closed
from ..._support.extras import optional
from ..._support.types import Floats, Ints
from ..sources.areas import Areas
from ..sources.geography import locate
from ..sources.source import Source
from ..sources.tables.rows import Rows
from .names import edge_names, node_names

#: A shapely geometry for each row, and their CRS; None without coordinates.
Shapes = tuple[Any, str | None] | None


@dataclass(frozen=True, eq=False)
class Output:
    rows: Rows
    shapes: Callable[[], Shapes] = lambda: None
    #: If the rows are the nodes or the edges of a source: it, and each one's row or −1.
    source: Source | None = None
    row_of_node: Ints | None = None
    row_of_edge: Ints | None = None
    #: More columns, for a workbook or a Parquet file but not for a layer.
    in_tables: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of_one_row(cls, fields: Mapping[str, Any]) -> "Output":
        return cls(Rows(list(fields), [[value] for value in fields.values()]))


def node_output(
    source: Source, nodes: Ints, results: Mapping[str, Any], named: bool
) -> Output:
    def shapes() -> Shapes:
        if (area := locate(source)) is None:
            return None
        points = optional("shapely", "Geometry").points(area.points[nodes])
        return points, _crs(source, area.lines)

    rows = Rows(["node"], [[source.nodes[at] for at in nodes.tolist()]])
    row = _inverse(nodes, len(source.nodes))
    rows = rows.beside(results)
    if named and (names := node_names(source)):
        rows = rows.beside({"name": [names[at] for at in nodes.tolist()]})
    return Output(rows, shapes, source, row_of_node=row)


def link_output(source: Source, ends: Ints, columns: Mapping[str, Any]) -> Output:
    """Straight links that the source does not have, between pairs of its nodes."""

    def shapes() -> Shapes:
        if (area := locate(source)) is None:
            return None
        return area.chords(*ends).to_shapely(), _crs(source, area.lines)

    return Output(Rows(list(columns), list(columns.values())), shapes)


def area_output(
    areas: Areas,
    crs: str | None,
    rows: Ints,
    item: Ints,
    results: Mapping[str, Any],
    only_scored: bool,
) -> Output:
    """Their own rows, by default in `crs`. ``rows[k]`` has the results ``item[k]``."""
    own = strongest(len(areas.every), rows, item, abs(results["impact"]))
    shown = np.flatnonzero((own >= 0) | (not only_scored))
    layer = areas.layer
    scored = areas.rows.take(shown).beside(_scored(results, own[shown]))
    return Output(scored, lambda: (layer.geometry[shown], layer.crs or crs))


def polygons_of(closed: Closed) -> tuple[Ints, Ints]:
    """The rows of all closures among the areas, and the closure of each of those."""
    rows = np.array([row for own in closed.polygons for row in own], int)
    return rows, owners(offsets(np.array(list(map(len, closed.polygons)), int)))


def strongest(size: int, members: Ints, owner: Ints, sizes: Floats) -> Ints:
    """For each of `size` things, its owner of the largest size, or −1."""
    found = np.full(size, -1)
    order = np.argsort(sizes[owner], kind="stable")
    found[members[order]] = owner[order]
    return found


def _scored(results: Mapping[str, Any], item: Ints) -> dict[str, Any]:
    return {
        name: np.ma.array(np.append(values, 0)[item], mask=item < 0)
        for name, values in results.items()
    }


def edge_output(
    source: Source,
    results: Mapping[str, Any],
    item: Ints,
    *,
    attributes: bool = True,
    by_piece: bool = False,
    only_scored: bool = False,
    sizes: Any = None,
) -> Output:
    """A table's own rows, or else a row for each edge. Edge e has the results at
    ``item[e]``, or none if that is −1.

    A row of several edges gets the results of largest size. By default, `sizes` are
    those of the first result.
    """
    if source.parsed.table is None:
        rows = _listed_edges(source, attributes)
        origin = row = edge = np.arange(len(item))
    else:
        origin, row_of_piece = _rows_of_pieces(source, by_piece)
        rows = source.parsed.rows()
        row = row_of_piece[source.piece()]
        if sizes is None:
            sizes = np.nan_to_num(abs(next(iter(results.values()))))
        sizes = np.append(sizes, -1)
        edge = strongest(len(origin), row, np.arange(len(item)), sizes[item])
        if source.merged is not None:
            pairs = row_of_piece[source.merged]
            gone, kept = pairs[:, edge[pairs[0]] < 0]
            edge[gone] = edge[kept]
    item = np.append(item, -1)[edge]
    shown = np.flatnonzero((item >= 0) | (not only_scored))
    is_whole = len(shown) == len(origin) == origin.max(initial=-1) + 1
    shapes = partial(_row_shapes, source, origin, edge, shown)
    if not is_whole:
        rows = _with_own_lines(rows.take(origin[shown]), source, shapes)
    scored = _scored(results, item[shown])
    row = _inverse(shown, len(origin))[row]
    return Output(rows.beside(scored), shapes, source, row_of_edge=row)


def _inverse(chosen: Ints, size: int) -> Ints:
    position = np.full(size, -1)
    position[chosen] = np.arange(len(chosen))
    return position


def _rows_of_pieces(source: Source, by_piece: bool) -> tuple[Ints, Ints]:
    """The origin of each row of the output, and the row of each piece."""
    each = np.arange(len(source.parsed.table or ()))
    if source.origins is None or not by_piece:
        return each, each if source.origins is None else source.origins
    pieces = np.bincount(source.origins, minlength=len(each))
    origin = each.repeat(np.maximum(pieces, 1))
    return origin, np.flatnonzero(pieces[origin])


def _listed_edges(source: Source, attributes: bool) -> Rows:
    ends = edge_names(source, np.arange(len(source.tails)))
    rows = Rows(list(ends), list(ends.values()))
    if attributes and source.parsed.edge_data is not None:
        names = [name for name in source.parsed.fields() if name != "geometry"]
        rows = rows.beside({str(name): source.cells(name) for name in names})
        texts = [  # OSMnx saves numbers so
            at
            for at in range(len(ends), len(rows.names))
            if source.parsed.file.path
            and set(map(type, rows.columns[at])) <= {str, type(None)}
        ]
        return replace(rows, verbatim=texts)
    listed = source.parsed.listed
    if attributes and listed and listed.weights is not None and listed.kept is None:
        return rows.beside({"weight": listed.weights[source.origin()]})
    return rows


def _row_shapes(source: Source, origin: Ints, edge: Ints, shown: Ints) -> Shapes:
    """Each row's own geometry or its piece of that; or else the line of its `edge`."""
    if source.parsed.table is not None and source.parsed.layer is not None:
        geometry = source.parsed.layer.geometry[origin]
        crs = source.parsed.crs or _crs(source, Lines.of(geometry))
    elif (area := locate(source)) is None:
        return None
    elif (corners := source.parsed.corners) is not None:
        geometry = Lines.chords(corners[::2], corners[1::2]).to_shapely()[origin]
        crs = _crs(source, area.lines)
    else:
        geometry = np.append(area.lines.to_shapely(), np.array([None]))[edge]
        crs = _crs(source, area.lines)
    if source.pieces is not None and source.origins is not None:
        is_split = np.bincount(origin) > 1
        pieces = source.pieces[np.flatnonzero(is_split[source.origins])]
        geometry[is_split[origin]] = pieces.to_shapely()
    return geometry[shown], crs


def _with_own_lines(rows: Rows, source: Source, shapes: Callable[[], Shapes]) -> Rows:
    """A column of WKT holds the line of each row, which may be a piece."""
    if source.parsed.layer is None or (at := source.parsed.layer.wkt_column) is None:
        return rows
    geometry, crs = shapes() or ((), None)
    prefix = f"SRID={crs[5:]};" if crs and source.parsed.layer.crs else ""
    lines = ["" if line is None else prefix + line.wkt for line in geometry]
    return replace(rows, columns=[*rows.columns[:at], lines, *rows.columns[at + 1 :]])


def _crs(source: Source, lines: Lines) -> str | None:
    return source.parsed.crs or (
        "EPSG:4326" if lines.are_degrees(source.parsed.in_degrees) else None
    )
