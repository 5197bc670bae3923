"""Results on a map. A library is imported only when a picture needs it."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from .._chain.shapes import Lines, plane_scale
from .._sources.geography import Map, locate
from .._sources.source import Source
from .._support.extras import optional
from .._support.types import Floats, Ints
from .._support.wording import InputError
from .layout import layout
from .writer import replacing

SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".html")


def drawing() -> Any:
    return import_module(".drawing", __package__)


def check_library(path: Path) -> None:
    if path.suffix.lower() == ".html":
        optional("bokeh", "A map in HTML", "html")
    else:
        drawing()


def map_of(source: Source) -> Map:
    """At its own coordinates, or else at computed ones."""
    return locate(source) or Map.of(source, layout(source.matrix(False)), False)


@dataclass(frozen=True, eq=False)
class Ranking:
    """Lines or points. Each shows the title and the figures of its `item`.

    The first of the figures gives the colours.
    """

    marks: Lines | Floats
    item: Ints
    figures: dict[str, Any]
    titles: Callable[[], list[str]]


@dataclass(frozen=True, eq=False)
class Picture:
    """A page shows the ranking. So does an image, unless it has a way to `draw`."""

    area: Map
    ranking: Ranking | None
    draw: Callable[[Any], None] | None = None

    def save(self, path: Path) -> None:
        with replacing(path) as stream:
            if (suffix := path.suffix.lower()) == ".html":
                stream.write(self._page(path.stem).encode())
            else:
                self._figure().savefig(stream, format=suffix[1:], bbox_inches="tight")

    def _figure(self) -> Any:
        figure = drawing().Figure((10, 7), dpi=110, layout="constrained")
        if self.draw is not None:
            self.draw(figure)
        elif (ranking := self.ranking) is not None:
            label, values = next(iter(ranking.figures.items()))
            scores = values[ranking.item]
            drawing().draw_scores(
                figure.subplots(), self.area, ranking.marks, scores, label
            )
        return figure

    def _page(self, title: str) -> str:
        from .page import map_page

        if (ranking := self.ranking) is None:
            raise InputError("A scenario has no ranking for a page", "draw it as .png")
        centre = self.area.points.mean(axis=0)
        scale = plane_scale(self.area.points, self.area.in_degrees)

        def to_scale(marks: Any) -> Any:
            if isinstance(marks, Lines):
                return Lines(to_scale(marks.points), marks.start)
            return (marks - centre) * scale

        streets, marks = to_scale(self.area.lines), to_scale(ranking.marks)
        names, figures = ranking.titles(), ranking.figures
        return map_page(title, streets, names, figures, marks, ranking.item)
