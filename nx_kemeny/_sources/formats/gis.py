"""GeoPackage, Shapefile and GeoJSON, through GDAL.

GDAL sees only a copy of the bytes in a folder of our own, under a name that selects
the driver. So a name can be no URL, and a file can lead to no other.
"""

import io
import json
import re
import tempfile
import warnings
import zipfile
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from ..._support.extras import optional
from ..._support.wording import InputError
from ..contents import load, unzipped
from ..options import Options, choose_layer
from ..source import Source
from .typed_table import from_arrow, layer_of

SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg")
DRIVERS = {
    ".gpkg": ("GPKG:", "GeoPackage"),
    ".geojson": ("GeoJSON:", "GeoJSON"),
    ".shp": ("", "Shapefile"),
}


def read_geojson(text: bytes, options: Options) -> Source:
    if re.search(rb'(?i)"(link|url)"|\\u00[4-7]', text):
        json.loads(text, object_pairs_hook=_refuse_linked_crs)
    return _read({".geojson": text}, options)


def _require_all_features(text: bytes, count: int) -> None:
    if len(re.findall(rb'"geometry"\s*+:', text)) > count:
        listed = len(json.loads(text).get("features", [None]))
        if listed > count:  # GDAL skips the others in silence
            raise InputError(
                f"Only {count:,} of the {listed:,} features are valid",
                'each needs "type": "Feature"',
            )


def _refuse_linked_crs(pairs: list[tuple[str, Any]]) -> Any:
    """GDAL would fetch it. Of each object, only its types are kept."""
    for key, value in pairs:
        if key.lower() == "crs" and isinstance(value, set) and value & {"link", "url"}:
            raise InputError(
                "The file's CRS is a link, which is not followed", "name it"
            )
    return {str(value).lower() for key, value in pairs if key.lower() == "type"}


def read_geopackage(data: bytes, options: Options) -> Source:
    return _read({".gpkg": data}, options)


def read_with_neighbours(
    format: str, data: bytes, path: Path, options: Options
) -> Source:
    """With a Shapefile's other files, or an open GeoPackage's log of edits."""
    wanted = SHAPEFILE[1:] if format == "shapefile" else ()
    files = {".shp" if wanted else ".gpkg": data}
    for suffix in wanted:
        for beside in (path.with_suffix(suffix), path.with_suffix(suffix.upper())):
            if beside.is_file():
                files[suffix] = load(beside)
    if not wanted and (log := path.with_name(f"{path.name}-wal")).is_file():
        files[".gpkg-wal"] = load(log)
    return _read(files, options)


def read_zipped_shapefile(data: bytes, options: Options) -> Source:
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return _read({".shp": data}, options)
    archive = zipfile.ZipFile(io.BytesIO(data))
    paths = [
        PurePosixPath(n) for n in archive.namelist() if not n.startswith("__MACOSX")
    ]
    layers = [path for path in paths if path.suffix.lower() == ".shp"]
    chosen = layers[choose_layer([path.stem for path in layers], options, "Shapefiles")]
    own = [p for p in paths if p.with_suffix("") == chosen.with_suffix("")]
    own = [path for path in own if path.suffix.lower() in SHAPEFILE]
    contents = unzipped(archive, list(map(str, own)), len(data))
    files = {
        path.suffix.lower(): part for path, part in zip(own, contents, strict=True)
    }
    return _read(files, options)


def _read(files: dict[str, bytes], options: Options) -> Source:
    suffix = next(suffix for suffix in DRIVERS if suffix in files)
    prefix, format = DRIVERS[suffix]
    if suffix == ".shp":
        _check_shapefile(files)
    pyogrio = optional("pyogrio", f"Reading {format}")
    optional("pyarrow", f"Reading {format}")
    with (
        tempfile.TemporaryDirectory() as folder,
        warnings.catch_warnings(record=True) as said,
    ):
        warnings.simplefilter("always", RuntimeWarning)
        for ending, contents in files.items():
            Path(folder, f"input{ending}").write_bytes(contents)
        path = f"{prefix}{Path(folder, f'input{suffix}')}"
        layer = (
            _layer(pyogrio.list_layers(path), options) if suffix == ".gpkg" else None
        )
        meta, arrow = pyogrio.read_arrow(path, layer=layer, return_fids=True)
    if suffix == ".geojson":
        _require_all_features(files[suffix], len(arrow))
    ids, arrow = arrow.column(0).to_numpy(), arrow.remove_column(0)
    if suffix != ".gpkg" and np.array_equal(ids, np.arange(len(ids))):
        ids = None  # GDAL's own count
    column = meta["geometry_name"] or "wkb_geometry"
    source = from_geometry(arrow, column, meta["crs"], format, options, ids)
    complaints = (str(w.message) for w in said if w.category is RuntimeWarning)
    source.notes += [f"GDAL says: {text}" for text in dict.fromkeys(complaints)][:3]
    return source


def _check_shapefile(files: dict[str, bytes]) -> None:
    if not files[".shp"].startswith(b"\0\0\x27\x0a"):
        raise InputError("The .shp file is no Shapefile")
    if files[".shp"] == files.get(".shx"):
        raise InputError("The file is a Shapefile's index", "give the .shp beside it")
    if missing := [suffix for suffix in SHAPEFILE[:3] if suffix not in files]:
        raise InputError(f"The Shapefile needs its {' and '.join(missing)} beside it")


def _layer(layers: Any, options: Options) -> str:
    """The only one, or the only one of lines, unless the user names one."""
    names = [str(name) for name, _ in layers]
    lines = [str(name) for name, kind in layers if re.search("Line|Curve", kind or "")]
    if options.layer is None and lines:
        names = lines
    return names[choose_layer(names, options, "layers")]


def from_geometry(
    arrow: Any,
    column: str,
    crs: str | None,
    format: str,
    options: Options,
    ids: Any = None,
) -> Source:
    """From a table in which `column`, if it is there, holds WKB."""
    if column not in arrow.column_names:
        return from_arrow(arrow, format, options, None)
    shapely = optional("shapely", f"Reading {format}")
    layer = layer_of(shapely.from_wkb(arrow[column].to_numpy()), crs)
    layer.wkb = arrow[column]
    return from_arrow(arrow.drop_columns(column), format, options, layer, ids)
