"""Results on a map. A library is imported only when a picture needs it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from ..._chain import Chain
from ..._chain.layout import layout
from ..._chain.shapes import Lines
from ..._support.caching import cached_property
from ..._support.types import Floats, Ints
from ..sources.geography import Map, locate
from ..sources.source import Source
from ..sources.tags import Tags
from .legend import Style

SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".html")
#: Fields that come from OpenStreetMap.
OPENSTREETMAP = ("highway", "osmid", "osm_id", "osm_way_id", "fclass", "other_tags")
NO_LINES = Lines.dots(np.zeros((0, 2)))


def drawing() -> Any:
    return import_module(".drawing", __package__)


def map_of(source: Source) -> Map:
    """At its own coordinates, or else at computed ones."""
    return locate(source) or Map.of(source, layout(source.matrix(False)), False)


class Column(NamedTuple):
    """A figure for each item; NaN where there is none to show."""

    label: str
    values: Floats | Ints
    #: "number", "count", "share", or "change" for a share with its sign.
    form: str = "number"


class Ranking(NamedTuple):
    heading: str
    items: Ints
    #: Positions among the picture's columns.
    columns: Sequence[int]
    if_empty: str = "There are none."


@dataclass(frozen=True, eq=False, kw_only=True)
class Picture:
    """Items on the map of a source. Each has a title, figures, and some marks.

    The marks are some `edges`, then `extra` lines or dots, then the `rings` of areas.
    """

    source: Source
    chain: Chain
    area: Map
    title: str
    kappa: float
    #: How to read it.
    advice: str
    edges: Ints = field(default_factory=lambda: np.arange(0))
    extra: Lines = NO_LINES
    rings: Lines = NO_LINES
    item: Ints  # by mark
    titles: Callable[[], list[str]]
    columns: Sequence[Column]
    styles: Sequence[Style]
    rankings: Sequence[Ranking]
    #: For an image that shows something else than the page: it gets a figure.
    draw: Callable[[Any], None] | None = None

    @property
    def heading(self) -> str:
        path = self.source.parsed.file.path
        return self.title + (f": {path.name}" if path else "")

    @property
    def credit(self) -> str:
        parsed = self.source.parsed
        if parsed.format.is_extract or Tags.of(parsed).name(*OPENSTREETMAP):
            return "Map data © OpenStreetMap contributors, openstreetmap.org/copyright"
        return ""

    @cached_property
    def lines(self) -> Lines:
        """All edges, and the other marks. Longitudes run on across 180°."""
        lines = self.area.lines + self.extra + self.rings
        if self.area.in_degrees:
            x = lines.points[:, 0]
            span, wrapped_span = (np.nanmax(v) - np.nanmin(v) for v in (x, x % 360))
            if wrapped_span < span - 1:
                x %= 360
        return lines

    def layers(self) -> list[tuple[Style, Ints]]:
        """Each style with its `lines`, from the bottom up.

        Where an item has two styles, the lower is wider, and shows as a rim.
        """
        others = np.arange(len(self.area.lines), len(self.lines))
        marks, layers = np.append(self.edges, others), []
        above = np.zeros(len(self.columns[0].values))
        for style in sorted(self.styles, key=lambda style: style.width)[::-1]:
            wider = np.flatnonzero(above)
            own = np.setdiff1d(style.items, wider)
            layers.append((style, marks[np.isin(self.item, own)]))
            if len(both := np.intersect1d(style.items, wider)):
                rim = style._replace(width=above[both].max() + 4)
                layers.append((rim, marks[np.isin(self.item, both)]))
            above[own] = style.width
        rings = others[len(self.extra) :]
        return [(Style("", "", rings, "#b9b9b9", 2), rings), *layers[::-1]]
