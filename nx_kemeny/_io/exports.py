"""Records to the format that a file's name asks for. In each, text stays text."""

import io
import json
import math
import re
import warnings
from collections.abc import Callable
from numbers import Real
from pathlib import Path
from typing import Any, BinaryIO

import networkx as nx
import numpy as np

from .._extras import optional
from .geography import locate
from .messages import FileError
from .records import Records
from .writer import replacing, write_table

#: What XML cannot hold.
ILLEGAL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
SHEET_ROWS, CELL_LENGTH = 2**20 - 1, 32_767
NEEDS = {
    ".gpkg": ("pyogrio", "pyarrow", "shapely"),
    ".geojson": ("pyogrio", "pyarrow", "shapely"),
    ".parquet": ("pyarrow", "shapely", "pyproj"),
    ".geoparquet": ("pyarrow", "shapely", "pyproj"),
    ".xlsx": ("openpyxl",),
}
UNWRITABLE = (
    ".shp .dbf .kml .kmz .gpx .fgb .gdb .sqlite .db .osm .pbf .topojson .gml .gexf "
    ".xml .dot .gv .net .graph .gr .tntp .mtx .npz .npy .mat .m .h5 .hdf5 .nc .feather "
    ".arrow .pkl .pickle .rds .xls .xlsm .xlsb .ods .doc .docx .pdf .png .jpg .jpeg "
    ".svg .html .htm .yaml .yml .jsonl .ndjson .zip .gz .bz2 .xz .zst .7z .tar"
)


def check_format(path: Path) -> None:
    """Refuse, before any work, a kind of file that cannot be written here."""
    if (suffix := path.suffix.lower()) in UNWRITABLE.split():
        raise FileError(
            f"--output cannot write {suffix}, but .csv, .tsv, .json, .gpkg, .geojson, "
            ".parquet, .xlsx and .graphml; for pictures, there is --plot."
        )
    for module in NEEDS.get(suffix, ()):
        optional(module, f"Writing {suffix}")


def is_text(path: Path) -> bool:
    return path.suffix.lower() not in WRITERS


def export(path: Path, records: Records) -> None:
    if is_text(path):
        _write_text(path, records)
        return
    with replacing(path) as stream:
        WRITERS[path.suffix.lower()](stream, records, path)


def _write_text(path: Path, records: Records) -> None:
    dialect = records.dialect
    names, columns = list(records.names), []
    for at in range(len(names)):
        cells = records.cells(at, typed=False)
        if dialect.get("decimal") == "," and at >= records.verbatim:
            cells = [
                cell if cell is None else str(cell).replace(".", ",") for cell in cells
            ]
        columns.append(["" if cell is None else cell for cell in cells])
    if _own_wkb(records) is not None and (shapes := records.shapes()):
        names.append("WKT" if "WKT" not in names else "geometry")
        columns.append(["" if shape is None else shape.wkt for shape in shapes[0]])
    rows = [names, *zip(*columns, strict=True)]
    write_table(
        path, rows, dialect.get("delimiter", ","), dialect.get("with_mark", False)
    )


def _arrow(records: Records, reserved: str) -> Any:
    """With names that differ in more than case, as databases ask."""
    pa = optional("pyarrow", "This format")
    named = Records([reserved], [None])
    for at, (name, column) in enumerate(
        zip(records.names, records.columns, strict=True)
    ):
        if isinstance(column, np.ndarray):
            column = pa.array(np.ma.getdata(column), mask=np.ma.getmaskarray(column))
        elif not isinstance(column, pa.ChunkedArray):
            column = pa.array(cells := _uniform(records.cells(at)))
            column = (
                pa.array(cells, pa.string())
                if pa.types.is_null(column.type)
                else column
            )
        named.add({name or "index": column}, same=str.casefold)
    return pa.table(named.columns[1:], named.names[1:])


def _uniform(cells: list[Any]) -> list[Any]:
    """As numbers if all are, else as text."""
    kinds = set(map(type, cells)) - {type(None)}
    is_small = all(abs(cell) < 2**53 for cell in cells if type(cell) is int)
    if kinds <= {str} or kinds == {bool} or (kinds <= {int, float} and is_small):
        return cells
    return [cell if cell is None else str(cell) for cell in cells]


def _own_wkb(records: Records) -> Any:
    """The geometry as it was read, if the rows are those of a layer."""
    if records.source is None or records.row_of_edge is None:
        return None
    return records.source.wkb


def _write_layer(stream: BinaryIO, records: Records, path: Path) -> None:
    if (shapes := records.shapes()) is None:
        raise FileError(f"The input has no coordinates to put in a {path.suffix} file.")
    pyogrio, pa, shapely = (optional(name, "This format") for name in NEEDS[".gpkg"])
    (geometry, crs), table = shapes, _arrow(records, "geom")
    wkb = _own_wkb(records)
    kinds = set(shapely.get_type_id(geometry).tolist()) - {-1}
    if kinds == {1, 5}:  # a layer has one type
        single = shapely.get_type_id(geometry) == 1
        geometry, kinds, wkb = geometry.copy(), {5}, None
        geometry[single] = shapely.multilinestrings(geometry[single, None])
    known = {0: "Point", 1: "LineString", 5: "MultiLineString"}
    kind = known.get(kinds.pop()) if len(kinds) == 1 else None
    kind = kind + " Z" * shapely.has_z(geometry).any().item() if kind else "Unknown"
    driver, options = (
        "GeoJSON",
        {"SIGNIFICANT_FIGURES": "17", "AUTODETECT_JSON_STRINGS": "NO"},
    )
    if path.suffix.lower() == ".gpkg":
        own_id = Records(list(table.column_names), []).add({"fid": None}).names[-1]
        driver, options = "GPKG", {"FID": own_id}
    wkb = pa.array(shapely.to_wkb(geometry), pa.binary()) if wkb is None else wkb
    table = table.append_column("geom", wkb)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided|NaN of Infinity")
        try:
            pyogrio.write_arrow(
                table,
                buffer := io.BytesIO(),
                layer=re.sub(r"^(gpkg|sqlite_)|\W", "_", path.stem),
                driver=driver,
                geometry_name="geom",
                geometry_type=kind,
                crs=crs,
                layer_options=options,
            )
        except RuntimeError as error:
            raise FileError(f"{path.name} cannot be written: {error}.") from error
    stream.write(buffer.getbuffer())


def _write_parquet(stream: BinaryIO, records: Records, path: Path) -> None:
    pa, shapely, pyproj = (optional(name, "This format") for name in NEEDS[".parquet"])
    shapes = records.shapes()
    table = _arrow(records, "geometry" if shapes else "")
    if shapes is not None:
        geometry, crs = shapes
        about: Any = {
            "encoding": "WKB",
            "geometry_types": [],
            "crs": crs and pyproj.CRS(crs).to_json_dict(),
        }
        geo = {
            "version": "1.0.0",
            "primary_column": "geometry",
            "columns": {"geometry": about},
        }
        table = table.append_column(
            "geometry", pa.array(shapely.to_wkb(geometry), pa.binary())
        )
        table = table.replace_schema_metadata({"geo": json.dumps(geo)})
    optional("pyarrow.parquet", "This format").write_table(table, stream)


def _write_workbook(stream: BinaryIO, records: Records, path: Path) -> None:
    openpyxl = optional("openpyxl", "This format")
    columns = [records.cells(at) for at in range(len(records.names))]
    longest = max(
        (len(c) for cells in columns for c in cells if isinstance(c, str)), default=0
    )
    if len(columns[0]) > SHEET_ROWS or longest > CELL_LENGTH:
        raise FileError(
            f"A sheet holds {SHEET_ROWS:,} rows and {CELL_LENGTH:,} characters in a "
            "cell, and this table has more; write .csv or .parquet."
        )
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("results")

    def cell(value: Any) -> Any:
        if value is None or (isinstance(value, float) and math.isfinite(value)):
            return value
        if isinstance(value, int) and abs(value) < 10**15:
            return value
        text = openpyxl.cell.WriteOnlyCell(sheet, _legal(value))
        text.data_type = "s"  # or it might be a formula
        return text

    for row in [records.names, *zip(*columns, strict=True)]:
        sheet.append(list(map(cell, row)))
    book.save(stream)


def _write_graphml(stream: BinaryIO, records: Records, path: Path) -> None:
    if (source := records.source) is None:
        raise FileError("This result is no graph; write it as .json or .csv.")
    nodes = list(map(_legal, source.nodes))
    node_data = [dict(data) for data in source.node_data or [{}] * len(nodes)]
    if source.node_data is None and (found := locate(source)):
        node_data = [{"x": x, "y": y} for x, y in found[0].tolist()]
    columns = [_uniform(records.cells(at)) for at in range(len(records.names))]
    rows = [
        dict(zip(records.names, row, strict=True)) for row in zip(*columns, strict=True)
    ]
    origins = source.origin().tolist()
    edge_data: list[Any] = [
        source.edge_data[at] if source.edge_data else {} for at in origins
    ]
    if records.row_of_edge is None:
        node_data = [own | row for own, row in zip(node_data, rows, strict=True)]
        if source.edge_data is None and source.weights is not None:
            edge_data = [{"weight": weight} for weight in source.weights.tolist()]
    else:
        own = () if source.table is not None else ("source", "target", "key")
        for at, row in enumerate(records.row_of_edge.tolist()):
            edge_data[at] = edge_data[at] | {
                k: v for k, v in rows[row].items() if k not in own
            }

    G = nx.MultiDiGraph() if source.directed else nx.MultiGraph()
    G.graph.update(_scalars({"crs": source.crs}))
    G.add_nodes_from(zip(nodes, map(_scalars, node_data), strict=True))
    for at, (tail, head) in enumerate(zip(source.tails, source.heads, strict=True)):
        key = source.keys[origins[at]] if source.keys else at
        key = None if G.has_edge(nodes[tail], nodes[head], key) else key
        G.add_edges_from([(nodes[tail], nodes[head], key, _scalars(edge_data[at]))])
    nx.write_graphml_xml(G, stream, infer_numeric_types=True)


def _scalars(data: dict[Any, Any]) -> dict[str, Any]:
    return {
        _legal(name): value if isinstance(value, Real) else _legal(value)
        for name, value in data.items()
        if value is not None
    }


def _legal(value: Any) -> str:
    return ILLEGAL.sub(lambda found: repr(found[0])[1:-1], str(value))


WRITERS: dict[str, Callable[[BinaryIO, Records, Path], None]] = {
    ".gpkg": _write_layer,
    ".geojson": _write_layer,
    ".parquet": _write_parquet,
    ".geoparquet": _write_parquet,
    ".xlsx": _write_workbook,
    ".graphml": _write_graphml,
}
