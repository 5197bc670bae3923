"""Conductance is capacity over free-flow time, and opposite arcs are averaged.

Each edge stays as it is, but undirected. An arc has half of its conductance, so the two
halves of a street add up, and a one-way street counts half.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._chain.lengths import as_numbers, inverted
from ..._support.types import Floats, Ints, Mask
from ..._support.wording import percent
from ..directions import BOTH
from ..geography import AS_DEGREES, Map, in_metres, locate
from ..options import Options
from ..source import Source, Streets
from ..tags import Tags
from . import classes
from .stretches import Stretches, opposite_arcs

TIMES = ("free_flow_time", "travel_time", "vdf_fftt1", "vdf_fftt", "fftt", "fft")
SPEEDS = ("speed_kph", "free_speed", "maxspeed", "speed_limit", "speed")
#: A column of lengths is in metres if it is this near to the lines, in the median.
SAME_UNIT = 0.05


def weigh(source: Source, options: Options) -> None:
    tags, area, origin = Tags.of(source), locate(source), source.origin()
    lengths = _lengths(source, tags, area)
    twin, is_arc = _arcs(source, tags, area, lengths, options)
    edges = np.arange(len(twin))
    figures, has_no_doors = classes.by_class(tags, options.classes)
    halves = 1 + (twin != edges)
    streets = Streets(np.minimum(twin, edges), lengths / halves * ~has_no_doors[origin])
    if not streets.frontage.any():
        streets.frontage = lengths / halves
    if source.weights is None:
        road = _Road(
            source, tags, figures[origin], 1 / halves, options.classes[classes.UNKNOWN]
        )
        capacities = road.capacities(2 - is_arc, twin != edges)
        source.weights = capacities / 2 * inverted(road.times(lengths), None)
        source.weight_name = "capacity / time" if road.is_known else "1 / length"
    else:
        source.weights = source.weights / (1 + is_arc)
    if one_way := np.count_nonzero(is_arc & (twin == edges)):
        share = one_way / np.sum(1 / halves)
        source.notes.append(
            f"{percent(share)} of the streets are one-way, and count half"
        )
    if source.weight_name in ("capacity / time", "1 / length"):  # for a new street
        source.per_length = float(np.median(source.weights * halves * lengths))
    source.streets, source.directed, source.is_two_way = streets, False, True


def frontage(source: Source) -> Floats:
    """By node, half of the length of each stretch that ends there."""
    assert source.streets is not None
    stretches = stretches_of(source)
    return stretches.on_ends(
        np.bincount(stretches.of_edge, source.streets.frontage).astype(float)
    )


def stretches_of(source: Source) -> Stretches:
    """Of any source. In a directed one, opposite arcs are a street."""
    street = edges = np.arange(len(source.tails))
    if source.streets is not None:
        street = source.streets.number
    elif source.directed:
        weights = source.weights_or_ones()
        street = np.minimum(
            edges, opposite_arcs(source.tails, source.heads, 0 * weights, weights)
        )
    has_mass = (
        np.zeros(len(source.nodes), bool) if source.mass is None else source.mass > 0
    )
    return Stretches.of(source.tails, source.heads, street, has_mass)


def _arcs(
    source: Source, tags: Tags, area: Map | None, lengths: Floats, options: Options
) -> tuple[Ints, Mask]:
    """Each edge's opposite half, or itself; and whether it runs one way only."""
    edges, ways = np.arange(len(lengths)), source.ways
    is_one_way = (
        np.zeros(len(edges), bool) if ways is None else ways[source.origin()] != BOTH
    )
    shapes = np.zeros(len(edges))
    if source.pieces is not None or tags.texts("oneway"):  # two carriageways are apart
        shapes = (
            lengths * is_one_way
            if area is None or source.layer is None
            else area.lines.centres()
        )

    def paired(chosen: Ints, shapes: Floats = shapes) -> Ints:
        twin, ends = edges.copy(), (source.tails[chosen], source.heads[chosen])
        twin[chosen] = chosen[opposite_arcs(*ends, shapes[chosen], lengths[chosen])]
        return twin

    if options.directed or (source.directed and options.directed is None):
        return paired(edges), np.ones(len(edges), bool)
    # A two-way street has one row, or in some tables one for each of its arcs.
    plain, is_arc = np.flatnonzero(~is_one_way), is_one_way
    if not source.is_two_way and len(plain):
        has_twin = paired(plain, shapes if shapes[plain].any() else lengths) != edges
        if 2 * np.count_nonzero(has_twin) >= len(plain):
            is_arc = is_one_way | has_twin | (ways is None)
    twin = paired(np.flatnonzero(is_arc))
    return twin, is_arc & ((twin != edges) | (options.directed is not False))


def _lengths(source: Source, tags: Tags, area: Map | None) -> Floats:
    """In metres on the ground, if the source says enough for that."""
    stated, drawn = _column(source, tags, "length", "distance"), None
    if area is not None:
        drawn = in_metres(area, source.crs)
    is_drawn = source.layer is not None or source.corners is not None
    if stated is not None and drawn is not None and is_drawn and source.crs:
        with np.errstate(all="ignore"):
            is_same = abs(np.nanmedian(np.append(stated / drawn, 1)) - 1) <= SAME_UNIT
        stated = stated if is_same and source.pieces is None else None
    if stated is not None:
        lengths = stated if drawn is None else _filled(stated, drawn)
        source.notes.append(f"lengths from {tags.name('length', 'distance')!r}")
    elif area is not None and drawn is not None:
        lengths = drawn
        unit = "metres" if source.crs or area.in_degrees else "the units of the plane"
        source.notes.append(f"lengths of the lines in {unit}")
        source.notes += [AS_DEGREES] * (area.is_guess and area.in_degrees)
    else:
        lengths = np.ones(len(source.tails))
        source.notes.append(
            "no lengths or coordinates, so all streets are equally long"
        )
    if np.isnan(lengths).any():
        raise source.place(int(np.isnan(lengths).argmax())).error(
            "The length {of} is empty"
        )
    return _positive(lengths)


class _Road:
    """Figures by edge: from the source's columns, else from the class of the road."""

    def __init__(
        self, source: Source, tags: Tags, figures: Floats, shares: Floats, unknown: Any
    ) -> None:
        self.source, self.tags, self.shares = source, tags, shares
        has_class = ~np.isnan(figures[:, 0])
        self.is_known = self.has_classes = bool(has_class.any())
        if self.has_classes:
            self._note(~has_class, "have no known class, and count as unclassified")
            figures = np.where(has_class[:, None], figures, unknown)
        elif column := tags.name(*classes.CLASS_COLUMNS):
            source.notes.append(
                f"no road class in {column!r} is known, so none is used"
            )
        self.lanes, self.speed, self.flow = np.nan_to_num(figures, nan=1.0).T

    def capacities(self, directions: Ints, has_twin: Mask) -> Floats:
        """Of all the `directions` of each edge.

        OpenStreetMap counts the lanes of both directions, and GMNS those of one. A
        capacity is that of one direction, and in GMNS that of one lane.
        """
        is_gmns = bool(self.tags.name("from_node_id", "from_node_"))
        lanes = self._read(classes.lanes, "lanes")
        lanes = lanes * directions if is_gmns else lanes / (1 + has_twin)
        stated = _column(self.source, self.tags, "capacity", is_shared=False)
        if stated is None and self.has_classes:
            self._note(np.isnan(lanes), "take their lanes from their class")
        lanes = np.where(np.isnan(lanes), self.lanes * directions, lanes)
        estimated: Floats = lanes * self.flow
        if stated is None:
            return estimated
        return self._stated(
            "capacity", stated * (lanes if is_gmns else directions), estimated
        )

    def times(self, lengths: Floats) -> Floats:
        speeds = self._read(classes.speed, *SPEEDS)
        stated = _column(self.source, self.tags, *TIMES)
        if stated is None and (self.has_classes or not np.isnan(speeds).all()):
            origin = "their class" if self.has_classes else "the median"
            self._note(np.isnan(speeds), f"take their speed from {origin}")
        if not self.has_classes:
            speeds = _filled(speeds, self.speed)
        speeds = np.where(np.isnan(speeds), self.speed, speeds)
        times = lengths / speeds * (3.6 if (speeds != 1).any() else 1)  # in seconds
        return (
            times
            if stated is None
            else _positive(self._stated(self.tags.name(*TIMES), stated, times))
        )

    def _read(self, meaning: Callable[[str], float], *tags: str) -> Floats:
        values: Floats = self.tags.values(meaning, *tags)[self.source.origin()]
        self.is_known |= not np.isnan(values).all()
        return values

    def _stated(self, name: str, stated: Floats, estimated: Floats) -> Floats:
        self.is_known = True
        self.source.notes.append(f"column {name!r} used")
        self._note(np.isnan(stated), f"have no {name}, and get an estimate")
        return _filled(stated, estimated)

    def _note(self, chosen: Mask, what: str) -> None:
        if chosen.any():
            share = self.shares[chosen].sum() / self.shares.sum()
            self.source.notes.append(f"{percent(share)} of the streets {what}")


def _column(
    source: Source, tags: Tags, *names: str, is_shared: bool = True
) -> Floats | None:
    """By edge, with NaN for an empty cell. A line's pieces may share its number."""
    if not (
        name := next(
            (tags.name(n) for n in names if tags.name(n) and tags.texts(n)), ""
        )
    ):
        return None
    is_given = tags.values(bool, name)
    if (table := source.table) is not None:
        values, cells = (
            np.full(len(table), np.nan),
            table.firsts[is_given] + tags.names.index(name),
        )
        point = source.decimal or ("." if table.noun else None)
        values[is_given] = table.numbers(cells, Options(decimal=point), name)
    else:
        values = as_numbers([data.get(name) for data in source.edge_data or ()])
    values, is_given = values[source.origin()], is_given[source.origin()]
    if (is_bad := is_given & ~((values >= 0) & (values < np.inf))).any():
        place, cell = source.place(at := int(is_bad.argmax())), source.cells(name)[at]
        raise place.error(
            "The {} {of} is {!r}, but must be a nonnegative number", name, cell
        )
    return values * source.shares() if is_shared else values


def _filled(stated: Floats, estimated: Floats) -> Floats:
    """Estimates fill the gaps, in the units of what is stated."""
    is_known = (stated > 0) & (estimated > 0)
    unit = np.median(stated[is_known] / estimated[is_known]) if is_known.any() else 1
    return np.where(np.isnan(stated), unit * estimated, stated)


def _positive(values: Floats) -> Floats:
    """Zero counts as the least value above it."""
    return np.where(
        values > 0, values, values[values > 0].min(initial=values.max() or 1)
    )
