"""Road classes, speed limits and lanes, and which roads a car may use."""

import math
import re
from collections.abc import Mapping
from functools import partial
from numbers import Real
from statistics import fmean
from typing import Any

import numpy as np

from ...._support.types import Floats, Mask
from ..tags import Tags

#: Lanes in each direction, km/h, and vehicles an hour in each lane. These are the
#: defaults of MATSim's OsmNetworkReader; it has no row for the last two.
CLASSES = {
    "motorway": (2, 120, 2000),
    "motorway_link": (1, 80, 1500),
    "trunk": (1, 80, 2000),
    "trunk_link": (1, 50, 1500),
    "primary": (1, 80, 1500),
    "primary_link": (1, 60, 1500),
    "secondary": (1, 60, 1000),
    "secondary_link": (1, 60, 1000),
    "tertiary": (1, 45, 600),
    "tertiary_link": (1, 45, 600),
    "unclassified": (1, 45, 600),
    "residential": (1, 30, 600),
    "living_street": (1, 15, 300),
    "service": (1, 15, 300),
    "road": (1, 45, 600),
}
#: The class that stands for one that is missing or unknown.
UNKNOWN = "road"
#: OpenStreetMap, Geofabrik, Overture, GMNS and osm2gmns call the class so.
CLASS_COLUMNS = (
    "highway",
    "fclass",
    "class",
    "road_class",
    "facility_type",
    "link_type_name",
)
NOT_FOR_CARS = re.compile(
    r"footway|sidewalk|crosswalk|path|steps|pedestrian|cycleway|bridleway|track.*|bus.*"
    r"|construction|proposed|planned|abandoned|disused|razed|platform|corridor|elevator"
    r"|escalator|raceway|escape|via_ferrata|rest_area|services|no"
)
#: From the most specific tag to the most general; and the values that keep a car out.
ACCESS = ("motorcar", "motor_vehicle", "vehicle", "access")
DENIED = re.compile(
    r"no|private|agricultural|forestry|emergency|military|delivery|psv|bus"
)
MPH = 1.609344
#: In km/h: limits that a tag names, by country or else anywhere.
IMPLIED_SPEEDS = {
    **{"urban": 50, "rural": 90, "trunk": 100, "motorway": 130},
    **{"living_street": 7, "walk": 7, "bicycle_road": 30},
    **{"nsl_restricted": 30 * MPH, "nsl_single": 60 * MPH, "nsl_dual": 70 * MPH},
    **{
        "de:rural": 100,
        "at:rural": 100,
        "ch:rural": 80,
        "fr:rural": 80,
        "nl:rural": 80,
    },
    **{"ru:urban": 60, "ru:motorway": 110, "ch:motorway": 120, "gb:motorway": 70 * MPH},
}
Classes = Mapping[str, tuple[float, float, float] | None]


def class_table(given: Any) -> Classes:
    """Ours, with the user's rows in place of those of the same name."""
    if not isinstance(given, Mapping | None):
        raise TypeError(f"classes must be a mapping, not {given!r}.")
    for name, row in (given or {}).items():
        is_row = np.shape(row) == (3,) and all(isinstance(x, Real) for x in row)
        if not (row is None and name != UNKNOWN) and not (is_row and min(row) > 0):
            raise ValueError(
                f"The class {name!r} needs its lanes, km/h and vehicles an hour in a "
                f"lane, as positive numbers, or None to leave it out; not {row!r}."
            )
    return CLASSES | {str(name).casefold(): row for name, row in (given or {}).items()}


def members(text: str) -> list[str]:
    """Of a list as OSMnx writes it, or as OpenStreetMap does with semicolons."""
    return [word for part in re.split(r"[][;|,]", text) if (word := part.strip(" '\""))]


def for_cars(tags: Tags, classes: Classes, only_known: bool) -> Mask:
    """A road of an unknown class counts, unless there are `only_known` ones."""

    def is_road(text: str) -> bool:
        return all(
            classes[name] is not None
            if name in classes
            else not (only_known or NOT_FOR_CARS.fullmatch(name))
            for name in members(text) or [""]
        )

    def denial(text: str) -> float:
        """Any part of a merged way can block it; any of several uses can open it."""
        denials = [bool(DENIED.fullmatch(word)) for word in members(text)]
        return (any if text[:1] == "[" else all)(denials) if denials else math.nan

    denied = np.full(tags.count, np.nan)
    for tag in ACCESS:
        denied = np.where(np.isnan(denied), tags.values(denial, tag), denied)
    is_open: Mask = tags.values(is_road, *CLASS_COLUMNS) & (denied != 1)
    is_open &= tags.values(lambda text: text != "yes", "area")
    is_open &= tags.values(lambda text: text not in ("rail", "water"), "subtype")
    is_open &= tags.values(
        lambda t: not t or bool(re.search("auto|car|all|sov|hov", t)), "allowed_uses"
    )
    return is_open


def by_class(tags: Tags, classes: Classes) -> tuple[Floats, Mask]:
    """Each row's three figures, or NaN; and whether it is a motorway or a ramp."""

    def figures(text: str, suffix: str = "") -> Any:
        rows = [classes.get(name + suffix, classes.get(name)) for name in members(text)]
        known = [row for row in rows if row is not None]
        return np.mean(known, axis=0) if known else np.full(3, np.nan)

    # Overture marks a ramp in a column of its own.
    is_ramp = tags.values(lambda text: text == "link", "subclass")
    plain, ramps = (
        tags.values(partial(figures, suffix=suffix), *CLASS_COLUMNS)
        for suffix in ("", "_link")
    )
    has_no_doors = tags.values(
        lambda t: bool(re.search("motorway|freeway|_link|ramp", t)), *CLASS_COLUMNS
    )
    return np.where(is_ramp[:, None], ramps, plain), has_no_doors | is_ramp


def speed(text: str) -> float:
    """In km/h; the mean of several, and NaN for such as "signals"."""
    return _mean([_speed(word) for word in members(text)])


def _speed(word: str) -> float:
    if stated := re.fullmatch(
        r"(?:\w\w:zone:?)?(\d+\.?\d*) ?(mph|knots|km/?h|kph)?", word
    ):
        return float(stated[1]) * {"mph": MPH, "knots": 1.852}.get(stated[2], 1)
    return IMPLIED_SPEEDS.get(
        word, IMPLIED_SPEEDS.get(word.rpartition(":")[2], math.nan)
    )


def lanes(text: str) -> float:
    return _mean([float(w) for w in members(text) if re.fullmatch(r"\d+\.?\d*", w)])


def _mean(values: list[float]) -> float:
    """Layers write 0 for a value that is not known."""
    known = [value for value in values if value > 0]
    return fmean(known) if known else math.nan
