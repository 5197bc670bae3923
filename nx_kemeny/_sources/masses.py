"""Masses for the nodes of a source: from its own fields, from points, or from trips."""

import os
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._chain.frames import in_order, is_frame, is_series
from .._chain.masses import checked_masses, node_masses
from .._chain.shapes import Places, could_be_degrees
from .._support.checks import blaming
from .._support.extras import optional
from .._support.types import Floats, Ints, Mass, Node
from .._support.wording import InputError, counted, words
from .areas import shapes_of
from .geography import locate, reprojected
from .options import Options, find_name
from .reader import parsed
from .roads.stretches import junctions
from .source import Source
from .tables.table import Table
from .tags import Tags

#: What a table may call its amounts, and the coordinates of its points.
AMOUNTS = (
    "mass",
    "weight",
    "trips",
    "number",
    "count",
    "demand",
    "volume",
    "population",
    "jobs",
)
AXES = [
    ("x", "y"),
    ("x_coord", "y_coord"),
    ("lon", "lat"),
    ("lng", "lat"),
    ("longitude", "latitude"),
]


def read_masses(source: Source, mass: Mass) -> Floats:
    """A name is that of a node attribute, else of a column, else of a file."""
    if is_frame(mass := in_order(mass)) or isinstance(mass, os.PathLike):
        return _from_rows(source, mass)
    if is_series(mass) and hasattr(mass, "crs"):
        return _from_rows(source, mass.to_frame("geometry"))
    if isinstance(mass, str) and not any(
        mass in data for data in source.node_data or ()
    ):
        if find_name(mass, list(map(str, source.fields()))) is not None:
            return _from_column(source, mass)
        if Path(mass).is_file():
            return _from_rows(source, mass)
        known = [*set().union(*source.node_data or ()), *source.fields()]
        raise InputError(
            f"The mass {mass!r} is no file, and none of the source's fields, which are "
            f"{', '.join(map(repr, known[:30])) or 'none'}"
        )
    origin = (
        f"the nodes' {mass!r}" if isinstance(mass, Hashable) else "the given numbers"
    )
    source.notes.append(f"mass from {origin}")
    return node_masses(mass, source.nodes, source.node_data)


def _from_column(source: Source, name: str) -> Floats:
    """Half of each row's number goes to each end; a split line shares it by length."""
    if (table := source.table) is None:
        masses = checked_masses(source.cells(name), lambda at: str(source.place(at)))
    else:
        at = find_name(name, table.column_names())
        masses = _amounts(table[source.origin()], at or 0, source.decimal)
    masses *= source.shares() / np.bincount(source.piece())[source.piece()] / 2
    source.notes.append(f"mass from {name!r}, half at each end")
    ends = np.append(source.tails, source.heads)
    return np.bincount(ends, np.tile(masses, 2), len(source.nodes)).astype(float)


def _amounts(table: Table, column: int, decimal: str | None = None) -> Floats:
    options = Options(decimal=decimal or ("." if table.noun else None))
    numbers = table.numbers(table.column(column), options, "mass")
    return checked_masses(numbers, lambda row: str(table.place(row)))


def _from_rows(source: Source, given: Any) -> Floats:
    """Of points, each moved to the nearest junction; or of nodes by name."""
    with blaming("The masses", has_options=False):
        rows = parsed(given, Options(as_rows=True, geometry="Point|Polygon"))
        if (table := rows.table) is None or len(rows.nodes):
            raise InputError("They must be points, or a table of nodes and numbers")
        tags = Tags.of_table(table)
        source.notes += [words("of the masses, {}", note) for note in rows.notes]
        found = _points(rows, table, tags)
        name = tags.name(*AMOUNTS)
        if found is None:
            if len(names := table.column_names()) != 2 and not name:
                raise InputError(
                    "No column is named mass, and there are no coordinates"
                )
            column = names.index(name) if name else 1
            own = tags.name("node", "node_id", "bus", "id", "name")
            key = names.index(own) if own else int(column == 0)
            if not own and table.names and names[key] in map(str, source.nodes):
                raise InputError(f"The mass of {names[key]!r} is not a number")
            states = _node_numbers(source.nodes, table, key)
            source.notes.append(
                f"mass from column {names[column]!r} of a table of nodes"
            )
        else:
            column, states = (
                tags.names.index(name) if name else -1,
                _nearest(source, *found),
            )
            counted_as = (
                f"by its {name!r}" if name else "as 1, since no column is named mass"
            )
            source.notes.append(f"each point counts {counted_as}")
        masses = np.ones(len(table)) if column < 0 else _amounts(table, column)
    return np.bincount(states, masses, len(source.nodes)).astype(float)


def _node_numbers(nodes: Sequence[Node], table: Table, column: int) -> Ints:
    """Of the nodes that a column names."""
    labels, label = table.labels(table.column(column))
    number = {str(node): at for at, node in enumerate(nodes)}
    states = np.array([number.get(str(name), -1) for name in labels])[label]
    if (states < 0).any():
        row = int(states.argmin())
        cause = "{Place} names the node {!r}, which the network does not have"
        raise table.place(row).error(cause, labels[label[row]])
    return states


def _points(rows: Source, table: Table, tags: Tags) -> tuple[Floats, str | None] | None:
    """With their CRS. An area, such as a building, counts at its centre."""
    if (layer := shapes_of(rows)) is not None:
        shapely = optional("shapely", "A layer of points")
        return shapely.get_coordinates(shapely.centroid(layer.geometry)), layer.crs
    for x, y in AXES:
        if tags.name(x) and tags.name(y):
            cells = [table.column(tags.names.index(tags.name(axis))) for axis in (x, y)]
            options = Options(decimal="." if table.noun else None)
            points = table.numbers(
                np.column_stack(cells).ravel(), options, "coordinate"
            )
            return points.reshape(-1, 2), "EPSG:4326" if y.startswith("lat") else None
    return None


def _nearest(source: Source, points: Floats, crs: str | None) -> Ints:
    from scipy.spatial import KDTree

    if (area := locate(source)) is None:
        raise InputError("They are points, and the network has no coordinates")
    own = source.crs or ("EPSG:4326" if area.in_degrees else None)
    if crs and own and crs != own:
        points = reprojected(points, crs, own)
    if not np.isfinite(points).all() or (
        area.in_degrees and not could_be_degrees(points)
    ):
        raise InputError("Their coordinates are not the network's", "state their CRS")
    ends = np.arange(len(source.nodes))
    if source.streets is not None:
        found = junctions(len(ends), source.tails, source.heads, source.streets.number)
        ends = np.flatnonzero(found) if found.any() else np.unique(source.tails)
    space = Places(np.vstack([area.points[ends], points]), area.in_degrees).straight(0)[
        0
    ]
    distances, nearest = KDTree(space[: len(ends)]).query(space[len(ends) :])
    if (
        np.median(distances)
        > 2 * np.linalg.norm(np.ptp(space[: len(ends)], axis=0))
        > 0
    ):
        raise InputError("Most of them lie far from the network", "check their CRS")
    unit = " m" * area.in_degrees
    source.notes.append(
        f"mass from {counted(len(points), 'point')}, moved to the nearest junction by "
        f"{np.median(distances):,.0f}{unit} in the median and "
        f"{distances.max():,.0f}{unit} at most"
    )
    states: Ints = ends[nearest]
    return states
