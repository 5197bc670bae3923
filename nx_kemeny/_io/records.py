"""The rows of the user's file, with results beside them, ready for any format."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np

from .._extras import optional
from .._shapes import Lines
from .._types import Ints
from .geography import is_in_degrees, locate
from .options import normalised
from .source import Source

PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?([eE][-+]?\d{1,2})?", re.ASCII)


@dataclass(eq=False)
class Records:
    """Columns are lists, or NumPy or Arrow arrays. NaN and masks are empty cells."""

    names: list[str]
    columns: list[Any]
    #: Gives shapely geometries by row, and their CRS; None without coordinates.
    shapes: Callable[[], tuple[Any, str | None] | None] = lambda: None
    #: How many of the first columns are the cells of a text table, as they were typed.
    verbatim: int = 0
    #: What was read, and each of its edges' row; without those, the rows are its nodes.
    source: Source | None = None
    row_of_edge: Ints | None = None
    dialect: dict[str, Any] = field(default_factory=dict)

    def add(
        self, results: Mapping[str, Any], same: Callable[[str], str] = normalised
    ) -> "Records":
        """Under their names, numbered where the user's columns have taken those."""
        for name, values in results.items():
            taken = set(map(same, self.names))
            candidates = (name if at == 1 else f"{name}_{at}" for at in count(1))
            self.names.append(next(c for c in candidates if same(c) not in taken))
            self.columns.append(values)
        return self

    def cells(self, at: int, typed: bool = True) -> list[Any]:
        """A column as Python values, with None for an empty cell."""
        column = self.columns[at]
        if at < self.verbatim:
            return _typed(column, self.dialect.get("decimal", ".")) if typed else column
        if hasattr(column, "to_pylist"):
            column = column.to_pylist()
        values = column.tolist() if isinstance(column, np.ndarray) else column
        return [None if isinstance(v, float) and math.isnan(v) else v for v in values]


def _typed(texts: list[str], decimal: str) -> list[Any]:
    """Numbers, if all cells are plainly such. So 007 and long identifiers stay text."""
    plain = [text.replace(decimal, ".") for text in texts] if decimal != "." else texts
    filled = list(filter(None, plain))
    is_mixed = decimal != "." and any("." in text for text in texts)
    if is_mixed or not all(map(PLAIN_NUMBER.fullmatch, filled)):
        return [text or None for text in texts]
    kind = int if all(text.lstrip("-").isdigit() for text in filled) else float
    return [kind(text) if text else None for text in plain]


def edge_records(
    source: Source, results: Mapping[str, Any], attributes: bool = True
) -> Records:
    """A table's own rows, or else a row for each edge, with results that are by edge.

    A row of several edges gets the results of that whose first is largest in size.
    """
    if source.table is None:
        records = _listed_edges(source, attributes)
        return records.add(results)
    rows, origin = len(source.table), source.origin()
    edge = np.full(rows, -1)  # rows outside the component have no score
    order = np.argsort(np.nan_to_num(abs(next(iter(results.values())))), kind="stable")
    edge[origin[order]] = order
    if source.merged is not None:
        gone, kept = source.merged[:, edge[source.merged[0]] < 0]
        edge[gone] = edge[kept]
    records = own_rows(source)
    records.source, records.row_of_edge = source, origin
    records.shapes = lambda: _row_shapes(source, edge)
    return records.add(
        {
            name: np.ma.array(v[edge], mask=(edge < 0) | np.ma.getmaskarray(v)[edge])
            for name, v in results.items()
        }
    )


def node_records(source: Source, results: Mapping[str, Any]) -> Records:
    def shapes() -> tuple[Any, str | None] | None:
        if (found := locate(source)) is None:
            return None
        return optional("shapely", "Geometry").points(found[0]), _crs(source, found[1])

    return Records(["node"], [list(source.nodes)], shapes, source=source).add(results)


def link_records(source: Source, ends: Ints, columns: Mapping[str, Any]) -> Records:
    """Straight links that the file does not have, between pairs of its nodes."""

    def shapes() -> tuple[Any, str | None] | None:
        if (found := locate(source)) is None:
            return None
        lines = optional("shapely", "Geometry").linestrings(found[0][ends])
        return lines, _crs(source, found[1])

    return Records([], [], shapes).add(columns)


def own_rows(source: Source) -> Records:
    if source.arrow is not None:
        return Records(list(source.arrow.column_names), list(source.arrow.columns))
    table = source.table
    assert table is not None
    width = len(table.names) or int(table.widths.max())
    usual = ["source", "target", *(f"column{at}" for at in range(3, width + 1))]
    has_commas = table.delimiter == ";" and re.search(
        rb"(?<![^;])[ \t]*+\d++,\d++[ \t]*+(?![^;\r\n])", table.text
    )
    dialect = {
        "delimiter": ";" if table.delimiter == ";" else ",",
        "decimal": "," if has_commas else ".",
        "with_mark": bool(source.encoding),
    }
    columns = [table.column_texts(at) for at in range(width)]
    return Records(list(table.names or usual), columns, verbatim=width, dialect=dialect)


def _listed_edges(source: Source, attributes: bool) -> Records:
    edges = np.arange(len(source.tails))
    ends = edge_names(source, edges)
    records = Records(list(ends), list(ends.values()), source=source, row_of_edge=edges)
    records.shapes = lambda: _row_shapes(source, edges)
    if attributes and source.edge_data is not None:
        names = [name for name in source.fields() if name != "geometry"]
        records.add({name: source.cells(name, "--output") for name in names})
    elif attributes and source.stated_weights is not None:
        records.add({"weight": source.stated_weights[source.origin()]})
    return records


def edge_names(
    source: Source, chosen: Ints, keyed: bool = True
) -> dict[str, list[Any]]:
    """The columns that tell some edges apart."""
    ends = {"source": source.tails[chosen], "target": source.heads[chosen]}
    names = {side: [source.nodes[at] for at in ends[side].tolist()] for side in ends}
    if keyed and source.keys is not None:
        names["key"] = [source.keys[at] for at in source.origin()[chosen].tolist()]
    return names


def _row_shapes(source: Source, edge: Ints) -> tuple[Any, str | None] | None:
    """Each row's own geometry, or else the line of its `edge`."""
    if source.table is not None and source.geometry is not None:
        geometry = source.geometry()
        return geometry, source.crs or _crs(source, Lines.of(geometry))
    if (found := locate(source)) is None:
        return None
    lines, shapely = found[1], optional("shapely", "Geometry")
    if source.corners is not None:
        return shapely.linestrings(source.corners.reshape(-1, 2, 2)), _crs(
            source, lines
        )
    return np.append(lines.to_shapely(), np.array([None]))[edge], _crs(source, lines)


def _crs(source: Source, lines: Lines) -> str | None:
    return source.crs or ("EPSG:4326" if is_in_degrees(source, lines) else None)
