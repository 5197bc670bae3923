"""Masses for the nodes of a source: from its own fields, or from points or nodes."""

import os
from collections.abc import Hashable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._chain.frames import in_order, is_frame, is_series
from ..._chain.masses import checked_masses, node_masses
from ..._chain.shapes import Places, could_be_degrees
from ..._chain.stretches import junctions
from ..._support.checks import blaming
from ..._support.extras import optional
from ..._support.names import find_name
from ..._support.types import Floats, Ints
from ..._support.wording import InputError
from .areas import shapes_of
from .decisions import Basis, Decision, Note, given, guessed, stated
from .geography import locate, on_map
from .matching import node_numbers
from .parsed import Parsed
from .reader import parse_rows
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


def with_masses(source: Source, mass: Any, decimal: str | None) -> Source:
    """A name is that of a node attribute, else of a column, else of a file."""
    if is_frame(mass := in_order(mass)) or isinstance(mass, os.PathLike):
        return _from_rows(source, mass)
    if is_series(mass) and hasattr(mass, "crs"):
        return _from_rows(source, mass.to_frame("geometry"))
    node_data = source.node_data or ()
    fields = source.parsed.fields()
    if isinstance(mass, str) and not any(mass in data for data in node_data):
        if find_name(mass, list(map(str, fields))) is not None:
            return _from_column(source, mass, decimal)
        if Path(mass).is_file():
            return _from_rows(source, mass)
        known = [*set().union(*node_data), *fields]
        raise InputError(
            f"The mass {mass!r} is no file, and none of the source's fields, which are "
            f"{', '.join(map(repr, known[:30])) or 'none'}"
        )
    source = replace(source, mass=node_masses(mass, source.nodes, source.node_data))
    if isinstance(mass, Hashable):
        return source.noting(given(Note.MASS_OF_NODES, mass))
    return source.noting(given(Note.MASS_GIVEN))


def at_nodes(source: Source, states: Ints, masses: Floats) -> Source:
    """With the sum of the masses at each state."""
    sums = np.bincount(states, masses, len(source.nodes))
    return replace(source, mass=sums.astype(float))


def _from_column(source: Source, name: str, decimal: str | None) -> Source:
    """Half of each row's number goes to each end; a split line shares it by length."""
    if (table := source.parsed.table) is None:
        masses = checked_masses(source.cells(name), lambda at: str(source.place(at)))
    else:
        at = find_name(name, table.column_names())
        masses = _amounts(table[source.origin()], at or 0, decimal)
    arcs_of_piece = np.bincount(source.piece())[source.piece()]
    halves = masses * (source.shares() / arcs_of_piece / 2)
    source = at_nodes(source, np.append(source.tails, source.heads), np.tile(halves, 2))
    return source.noting(given(Note.MASS_OF_EDGES, name))


def _amounts(table: Table, column: int, decimal: str | None = None) -> Floats:
    numbers = table.numbers(table.column(column), decimal or table.point, "mass")
    return checked_masses(numbers, lambda row: str(table.place(row)))


def _from_rows(source: Source, listed: Any) -> Source:
    """Of points, each moved to the nearest junction; or of nodes by name."""
    with blaming("The masses", has_options=False):
        rows = parse_rows(listed, "Point|Polygon")
        if (table := rows.table) is None:
            raise InputError("They must be points, or a table of nodes and numbers")
        source = source.having_read(rows)
        for decision in rows.decisions:
            source = source.noting(
                Decision(Note.OF_MASSES, decision.basis, (decision,))
            )
        tags = Tags.of(rows)
        if (found := _points(rows, table, tags)) is None:
            return _from_nodes(source, table, tags)
        states, moved = _nearest(source, *found)
        if name := tags.name(*AMOUNTS):
            masses = _amounts(table, tags.names.index(name))
            return at_nodes(source, states, masses).noting(
                moved, stated(Note.POINTS_BY, name)
            )
        source = at_nodes(source, states, np.ones(len(table)))
        return source.noting(moved, guessed(Note.POINTS_AS_ONE))


def _from_nodes(source: Source, table: Table, tags: Tags) -> Source:
    names = table.column_names()
    name = tags.name(*AMOUNTS)
    if len(names) != 2 and not name:
        raise InputError("No column is named mass, and there are no coordinates")
    column = names.index(name) if name else 1
    number = node_numbers(source.nodes)
    if own := tags.name("node", "node_id", "bus", "id", "name"):
        key = names.index(own)
    else:
        key = 1 if column == 0 else 0
        if table.names and names[key] in number:  # the header is a node's row
            raise InputError(f"The mass of {names[key]!r} is not a number")
    nodes, node = table.nodes(table.column(key))
    states = np.array([number.get(n, number.get(str(n), -1)) for n in nodes])[node]
    if (states < 0).any():
        row = int(states.argmin())
        cause = "{Place} names the node {!r}, which the network does not have"
        raise table.place(row).error(cause, nodes[node[row]])
    basis = Basis.STATED if name else Basis.GUESSED
    source = at_nodes(source, states, _amounts(table, column))
    return source.noting(Decision(Note.MASS_TABLE, basis, (names[column],)))


def _points(rows: Parsed, table: Table, tags: Tags) -> tuple[Floats, str | None] | None:
    """With their CRS. An area, such as a building, counts at its centre."""
    if (layer := shapes_of(rows)) is not None:
        shapely = optional("shapely", "A layer of points")
        return shapely.get_coordinates(shapely.centroid(layer.geometry)), layer.crs
    for x, y in AXES:
        if tags.name(x) and tags.name(y):
            cells = [table.column(tags.names.index(tags.name(axis))) for axis in (x, y)]
            both = np.column_stack(cells).ravel()
            points = table.numbers(both, table.point, "coordinate")
            return points.reshape(-1, 2), "EPSG:4326" if y.startswith("lat") else None
    return None


def _nearest(source: Source, points: Floats, crs: str | None) -> tuple[Ints, Decision]:
    from scipy.spatial import KDTree

    if (area := locate(source)) is None:
        raise InputError("They are points, and the network has no coordinates")
    points = on_map(points, crs, source, area)
    if not np.isfinite(points).all() or (
        area.in_degrees and not could_be_degrees(points)
    ):
        raise InputError("Their coordinates are not the network's", "state their CRS")
    ends = np.arange(len(source.nodes))
    if source.streets is not None:
        found = junctions(len(ends), source.tails, source.heads, source.streets.number)
        ends = np.flatnonzero(found) if found.any() else np.unique(source.tails)
    both = Places(np.vstack([area.points[ends], points]), area.in_degrees)
    own_space, space = np.split(both.straight(0)[0], [len(ends)])
    distances, nearest = KDTree(own_space).query(space)
    usual = np.median(distances)
    extent = np.linalg.norm(np.ptp(own_space, axis=0))
    if extent > 0 and usual > 2 * extent:
        raise InputError("Most of them lie far from the network", "check their CRS")
    unit = " m" if area.in_degrees else ""
    moved = given(Note.MASS_POINTS, len(points), usual, unit, distances.max(), unit)
    return ends[nearest], moved
