"""Where a file's nodes and edges lie on the map."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._chain.places import NOT_DEGREES, is_geographic, own_positions
from .._chain.shapes import Lines, Places, could_be_degrees
from .._engine.ragged import pack, unpack
from .._support.extras import optional
from .._support.types import Floats, Ints
from .._support.wording import InputError, words
from .options import Options
from .source import Source

AS_DEGREES = words(
    "the coordinates are taken as longitudes and latitudes (see {--units})"
)


@dataclass(frozen=True, eq=False)
class Map(Places):
    """The nodes' points, and a line for each edge."""

    lines: Lines

    @classmethod
    def of(
        cls,
        source: Source,
        points: Floats,
        stated: bool | None,
        lines: Lines | None = None,
    ) -> Self:
        chords = Lines.chords(points[source.tails], points[source.heads])
        lines = chords if lines is None else lines.or_else(chords)
        return cls(points, lines.are_degrees(stated), lines, is_guess=stated is None)

    def chords(self, tails: Ints, heads: Ints) -> Lines:
        return Lines.chords(self.points[tails], self.points[heads])


def locate(source: Source) -> Map | None:
    """None if the source has no coordinates."""
    points, lines = source.positions, None
    if points is None and source.node_data is not None:
        points = own_positions(source.nodes, source.node_data)
    if source.pieces is not None:
        lines = source.pieces[source.piece()]
    elif source.layer is not None:
        with suppress(ImportError):
            lines = Lines.of(source.layer.geometry)[source.origin()]
    if points is None and lines is not None:
        points = _ends_of(source, lines)
    return None if points is None else Map.of(source, points, source.in_degrees, lines)


def settled_units(lines: Lines, stated: bool | None, notes: list[str]) -> bool:
    """Whether they are degrees. A guess that could go either way is noted."""
    in_degrees = lines.are_degrees(stated)
    if stated is None and could_be_degrees(lines.points):
        notes.append(
            AS_DEGREES
            if in_degrees
            else words("the coordinates are taken as a plane's (see {--units})")
        )
    return in_degrees


def stated_units(options: Options, points: Floats, own: bool | None) -> bool | None:
    """Whether they are degrees, as the user says, or else the source."""
    if options.units == "degrees" and not could_be_degrees(points):
        raise InputError(words(NOT_DEGREES))
    return own if options.units is None else options.units == "degrees"


def _ends_of(source: Source, lines: Lines) -> Floats | None:
    """Lines may be drawn either way, so a node lies where most of its lines end."""
    drawn = np.flatnonzero(np.diff(lines.start))
    tails, heads = source.tails[drawn], source.heads[drawn]
    first, last = (
        lines.points[lines.start[drawn]],
        lines.points[lines.start[drawn + 1] - 1],
    )
    places, place = np.unique(np.vstack([first, last]) @ (1, 1j), return_inverse=True)
    nodes = np.concatenate([tails, heads, heads, tails])
    codes, code = np.unique(pack(nodes, np.tile(place, 2)), return_inverse=True)
    node, candidate = unpack(codes)
    # Of a dead end's two candidates, it is at the one that fewer lines share.
    as_drawn = np.repeat([1.001, 1], len(place))
    votes = np.bincount(code, as_drawn) + 0.1 / np.bincount(place)[candidate]
    order = np.lexsort((-votes, node))
    found, best = np.unique(node[order], return_index=True)
    if len(found) < len(source.nodes):
        return None
    chosen = places[candidate[order[best]]]
    return np.column_stack([chosen.real, chosen.imag])


def in_metres(area: Map, crs: str | None) -> Floats:
    """The lines' lengths on the ground; with no CRS, perhaps in the plane's own units.

    A projection that is true to 1% on all of them is taken at its word.
    """
    lengths = area.lines.lengths(area.in_degrees)
    if area.in_degrees or crs is None or is_geographic(crs) is not False:
        return lengths
    lengths *= optional("pyproj", "A CRS").CRS(crs).axis_info[0].unit_conversion_factor
    with suppress(RuntimeError), np.errstate(all="ignore"):
        points = reprojected(area.lines.points, crs, "EPSG:4326")
        ground = Lines(points, area.lines.start).lengths(True)
        if (
            np.isfinite(ground).all()
            and (abs(ground - lengths) > 0.01 * lengths + 1e-6).any()
        ):
            return ground
    return lengths


def reprojected(points: Floats, crs: str, other: str) -> Floats:
    pyproj = optional("pyproj", "A change of CRS")
    change = pyproj.Transformer.from_crs(crs, other, always_xy=True)
    moved = np.column_stack(change.transform(*points.T.copy()))
    return np.where(np.isnan(points), np.nan, moved)
