"""Arrow tables and DataFrames, read by the rules for text and kept as they are."""

import csv
import io
from dataclasses import replace
from typing import Any

import numpy as np

from ..._chain.places import is_geographic
from ..._chain.shapes import could_be_degrees
from ..._support.extras import optional
from ..options import Options
from ..rows import Rows
from ..selection import select_rows
from ..source import Layer, Source
from ..tables.table import Table
from .dense import read_dense
from .edge_table import edges_of


def from_arrow(
    arrow: Any, format: str, options: Options, layer: Layer | None, ids: Any = None
) -> Source:
    rows = Rows(list(arrow.column_names), list(arrow.columns), ids=ids)
    texts = [field.name for field in arrow.schema if "string" in str(field.type)]
    return _from_typed(rows, _as_text(arrow), texts, format, options, layer)


def from_frame(frame: Any, options: Options) -> Source:
    """An index that does more than count the rows is read as the first columns."""
    layer, index, format = None, frame.index, type(frame).__name__
    if (column := getattr(frame, "active_geometry_name", None)) is not None:
        crs = frame.crs and frame.crs.to_string()
        layer = layer_of(np.array(frame.geometry.array, object), crs)
        frame = frame.drop(columns=column)
    named = list(frame.reset_index(drop=True).copy().items())
    if any(index.names) or not np.array_equal(index, np.arange(len(index))):
        levels = index.set_names([None] * index.nlevels).to_frame(index=False)
        named[:0] = [(name or "", levels[at]) for at, name in enumerate(index.names)]
    names, columns = [str(name) for name, _ in named], [c for _, c in named]
    rows = Rows(names, columns, index=index, levels=len(named) - frame.shape[1])
    cells = [list(map(_plain, rows.cells(at))) for at in range(len(named))]
    csv.writer(text := io.StringIO()).writerows(
        [[*rows.names, 0], *zip(*cells, [0] * len(index), strict=True)]
    )
    texts = [str(name) for name, column in named if column.dtype.kind == "O"]
    data = text.getvalue().encode(errors="replace")
    source = _from_typed(rows, data, texts, format, options, layer)
    own = {str(node): node for at in source.ends for node in cells[at]}
    source.nodes = [own.get(str(node), node) for node in source.nodes]
    return source


def _plain(cell: Any) -> Any:
    """Nested arrays as lists, whose text can be read back; bytes in hexadecimal."""
    if isinstance(cell, bytes):
        return cell.hex()
    if isinstance(cell, np.ndarray | list):
        return list(map(_plain, cell if isinstance(cell, list) else cell.tolist()))
    return {k: _plain(v) for k, v in cell.items()} if isinstance(cell, dict) else cell


def layer_of(geometry: Any, crs: str | None) -> Layer:
    corners = optional("shapely", "Geometry").bounds(geometry).reshape(-1, 2)
    if (in_degrees := is_geographic(crs)) and not could_be_degrees(corners):
        crs, in_degrees = None, False  # as in GeoJSON that names no CRS
    return Layer(geometry, crs, in_degrees)


def _from_typed(
    rows: Rows,
    text: bytes,
    text_columns: list[str],
    format: str,
    options: Options,
    layer: Layer | None,
) -> Source:
    """`text` is their CSV, with a last column that keeps rows that are empty."""
    table, width = Table.of(text, ",", False), len(rows.names)
    noun, widths = "feature" if layer else "row", table.widths - bool(width)
    table = replace(table, widths=widths, noun=noun, stride=width + 1)
    weights = {(options.weight or "weight").lower(), "length"}
    if not options.decimal and weights.isdisjoint(map(str.lower, text_columns)):
        options = replace(options, decimal=".")
    may_be_matrix = not (layer or options.as_rows) and options.format in (
        None,
        "matrix",
        "parquet",
    )
    if may_be_matrix and (
        matrix := read_dense(table[:0], table, replace(options, header=True))
    ):
        return matrix
    table, kept, notes = select_rows(table[1:].named(table.row(0)), options)
    if notes:
        rows = rows.take(kept)
        layer = layer and layer.take(kept)
    source = edges_of(table, format, replace(options, where=None, cars=""), layer)
    source.typed, source.notes = rows, notes + source.notes
    return source


def _as_text(arrow: Any) -> bytes:
    """With the header, and a line for each row."""
    pa = optional("pyarrow", "This format")
    compute, writer = (
        optional(f"pyarrow.{name}", "This format") for name in ("compute", "csv")
    )
    columns = []
    for column in arrow.columns:
        if getattr(column.type, "extension_name", "") == "arrow.json":
            column = column.cast(column.type.storage_type)
        if pa.types.is_nested(column.type):
            cells = column.to_pylist()
            column = pa.array([c if c is None else str(c) for c in cells], pa.string())
        elif "binary" in str(column.type) or isinstance(
            column.type, pa.BaseExtensionType
        ):
            column = pa.nulls(len(column), pa.string())
        if not (pa.types.is_integer(column.type) or pa.types.is_floating(column.type)):
            column = column.cast(pa.large_string())
            column = compute.replace_substring_regex(column, "[\r\n\\x00]", " ")
        columns.append(column)
    names = [" ".join(name.split()) for name in arrow.column_names]
    filled = pa.table([*columns, pa.repeat(0, len(arrow))], [*names, "0"])
    writer.write_csv(filled, stream := pa.BufferOutputStream())
    return bytes(stream.getvalue())
