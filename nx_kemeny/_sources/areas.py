"""Polygons, and the lines of a network that they touch."""

import os
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .._chain.frames import is_frame, is_series
from .._chain.shapes import Lines, could_be_degrees
from .._support.checks import blaming
from .._support.extras import optional
from .._support.types import Ints
from .._support.wording import InputError
from .geography import locate, reprojected
from .geometry import geometry_of, stated_crs
from .options import Options
from .reader import parsed
from .rows import Rows
from .source import Layer, Source
from .tags import Tags
from .values import by_value


def shapes_of(rows: Source) -> Layer | None:
    """The geometry of a layer or of a column of WKT, which every row must have."""
    table = rows.table
    assert table is not None
    layer, tags = rows.layer, Tags.of_table(table)
    if layer is None and (name := tags.name("wkt", "geometry", "geom")):
        texts = table.column_texts(at := tags.names.index(name))
        layer = Layer(table, stated_crs(texts[0]), wkt_column=at)
    if layer is not None:
        counts = optional("shapely", "Geometry").get_num_coordinates(layer.geometry)
        if not counts.all():
            raise table.place(int(counts.argmin())).error("{Place} has no geometry")
    return layer


def are_areas(given: Any) -> bool:
    """Whether it is a path, a frame or geometry."""
    if isinstance(given, list | tuple | np.ndarray) and len(given):
        given = given[0]
    is_path = isinstance(given, str) and ("." in given or os.path.isfile(given))
    return is_path or hasattr(given, "geom_type") or isinstance(given, os.PathLike)


@dataclass(frozen=True, eq=False)
class Areas:
    """Polygons with their rows, as they were given."""

    rows: Rows
    layer: Layer
    #: Of a file or a frame.
    source: Source | None = None

    @classmethod
    def read(cls, given: Any) -> Self:
        shapely = optional("shapely", "An area")
        if is_series(given):
            given = given.to_frame("geometry").set_geometry("geometry")
        if not (is_frame(given) or isinstance(given, str | os.PathLike)):
            shapes = geometry_of(
                [given] if hasattr(given, "geom_type") else list(given)
            )
            if shapely.is_missing(shapes).any():
                raise TypeError(f"An area must be Shapely geometry, not {given!r:.80}.")
            return cls(Rows([], []), Layer(shapes))
        with blaming("The areas", has_options=False):
            rows = parsed(given, Options(as_rows=True, geometry="Polygon"))
            if rows.table is None or (layer := shapes_of(rows)) is None:
                raise InputError("They must be a layer of polygons, or a table of WKT")
            if (is_flat := shapely.get_dimensions(layer.geometry) < 2).any():
                place = rows.table.place(int(is_flat.argmax()))
                raise place.error("{Place} is no polygon", remedy="give it a buffer")
        return cls(rows.rows(), layer, rows)

    def groups(self, by: Any) -> dict[Any, list[int]]:
        """By a column; or each alone, under its name if those differ, else its row."""
        if by is not None:
            with blaming("The areas"):
                if self.source is None:
                    raise InputError("They have no columns", "leave out {--by}")
                cells = self.source.cells(by, "{--by}", self.every)
                if not (groups := by_value(cells)):
                    raise InputError(f"None has a value for {by!r}")
                return groups
        if self.source is not None and Tags.of(self.source).name("name"):
            named = by_value(self.source.cells("name", edges=self.every))
            if list(named.values()) == self.every[:, None].tolist():
                return named
        index = self.rows.index
        if index is None or not index.is_unique:
            index = self.every + (self.source is not None and index is None)
        return {name: [at] for at, name in enumerate(index.tolist())}

    @property
    def every(self) -> Ints:
        return np.arange(len(self.layer.geometry))

    def on(self, network: Source) -> Any:
        """In the network's coordinates."""
        shapely, shapes = optional("shapely", "An area"), self.layer.geometry
        if (area := locate(network)) is None:
            raise InputError("An area needs a network with coordinates")
        own = network.crs or ("EPSG:4326" if area.in_degrees else None)
        if (crs := self.layer.crs) and own and crs != own:
            shapes = shapely.transform(shapes, lambda xy: reprojected(xy, crs, own))
        points = shapely.get_coordinates(shapes)
        is_off = (
            self.source is not None and area.in_degrees and not could_be_degrees(points)
        )
        if is_off or not np.isfinite(points).all():
            raise InputError(
                "The areas' coordinates are not the network's", "state their CRS"
            )
        return shapes


def touching(network: Source, shapes: Any) -> tuple[Ints, Ints]:
    """All pairs of a shape and an edge whose line it touches, by shape."""
    shapely, area = optional("shapely", "An area"), locate(network)
    assert area is not None
    lines = area.lines.to_shapely()
    if network.layer is not None and np.isnan(area.lines.points).any():  # in parts
        own = network.layer.geometry[network.origin()]
        lines = np.where(shapely.get_num_geometries(own) > 1, own, lines)
    shape, edge = shapely.STRtree(lines).query(shapes, "intersects")
    return shape, edge


def outlines(shapes: Any) -> tuple[Lines, Ints]:
    """Their rings, with holes turning the other way, and the shape of each."""
    shapely = optional("shapely", "An area")
    parts, owner = shapely.get_parts(shapely.normalize(shapes), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    lines, ring = Lines.parts_of(rings)
    return lines, owner[part[ring]]
