"""The files of --plot. A library is imported only when a picture needs it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from .._chain import Chain
from .._engine.ragged import owners
from .._extras import optional
from .._io.geography import is_in_degrees, locate
from .._io.messages import FileError
from .._io.records import edge_names
from .._io.source import Source
from .._io.writer import replacing
from .._layout import layout
from .._shapes import Lines, plane_scale
from .._types import Floats, Ints, Mask
from .streets import junction_names, street_names

SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".html")


def check(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise FileError(f"The name of the plot must end in {', '.join(SUFFIXES)}.")
    if _is_page(path):
        optional("bokeh", "A map in HTML", "html")
    else:
        import_module(".._drawing", __package__)


def _is_page(path: Path) -> bool:
    return path.suffix.lower() == ".html"


@dataclass(frozen=True)
class Map:
    """The nodes and the edges, in coordinates that are true to scale."""

    positions: Floats
    paths: Lines

    @classmethod
    def of(cls, source: Source, chain: Chain) -> "Map":
        if (found := locate(source)) is None:
            positions = layout(chain.network)
            return cls(
                positions,
                Lines.chords(positions[source.tails], positions[source.heads]),
            )
        positions, paths = found
        scale, centre = (
            plane_scale(positions, is_in_degrees(source, paths)),
            positions.mean(0),
        )
        return cls(
            (positions - centre) * scale,
            Lines((paths.points - centre) * scale, paths.start),
        )


def edges(
    path: Path,
    source: Source,
    chain: Chain,
    figures: dict[str, Any],
    members: tuple[Ints, Ints] | None = None,
    names: list[Any] | None = None,
) -> None:
    """The first of the `figures` gives the colours. They are by edge, or by group of
    `members`, which are ragged lists of edges.
    """
    count, area = len(source.tails), Map.of(source, chain)
    start, listed = members or (np.arange(count + 1), np.arange(count))
    (label, values), item = next(iter(figures.items())), owners(start)
    if _is_page(path):
        first = listed[start[:-1]]
        ends = zip(*edge_names(source, first, keyed=False).values(), strict=True)
        names = names or _or_else(
            street_names(source, first), [f"{u} – {v}" for u, v in ends]
        )
        _page(path, area, names, figures, area.paths[listed], item)
        return
    from .._drawing import draw_background, draw_scores

    with _figure(path, 10, 7) as figure:
        ax = figure.subplots()
        if len(np.unique(listed)) < count:
            draw_background(ax, area.paths)
        draw_scores(ax, area.paths[listed], values[item], label)


def nodes(path: Path, source: Source, chain: Chain, figures: dict[str, Any]) -> None:
    area, every = Map.of(source, chain), np.arange(chain.size)
    if _is_page(path):
        names = _or_else(junction_names(source, every), list(map(str, source.nodes)))
        _page(path, area, names, figures, area.positions, every)
        return
    from .._drawing import draw_background, draw_node_scores

    with _figure(path, 10, 7) as figure:
        draw_background(ax := figure.subplots(), area.paths)
        draw_node_scores(ax, area.positions, figures["impact"], "impact")


def links(
    path: Path, source: Source, chain: Chain, ends: Ints, figures: dict[str, Any]
) -> None:
    area, gains = Map.of(source, chain), -figures["impact"]
    new = Lines.chords(area.positions[ends[:, 0]], area.positions[ends[:, 1]])
    if _is_page(path):
        names = [f"{source.nodes[u]} – {source.nodes[v]}" for u, v in ends.tolist()]
        others = {name: figures[name] for name in figures if name != "impact"}
        _page(path, area, names, {"gain": gains} | others, new, np.arange(len(ends)))
        return
    from .._drawing import draw_background, draw_scores

    with _figure(path, 10, 7) as figure:
        draw_background(ax := figure.subplots(), area.paths)
        draw_scores(ax, new, gains, "fall in κ if this link is built")


def parts(path: Path, source: Source, chain: Chain, part: Ints) -> None:
    area = Map.of(source, chain)
    if _is_page(path):
        names = [
            f"{node}, in part {at + 1}"
            for node, at in zip(source.nodes, part, strict=True)
        ]
        _page(
            path, area, names, {"part": part + 1}, area.positions, np.arange(chain.size)
        )
        return
    from .._drawing import draw_matrix, draw_parts

    with _figure(path, 14, 6) as figure:
        left, right = figure.subplots(1, 2)
        draw_parts(left, area.positions, area.paths, (source.tails, source.heads), part)
        draw_matrix(right, chain.network, part)


def scenario(
    path: Path,
    source: Source,
    chain: Chain,
    is_closed: Mask,
    added: Ints,
    outside: Ints,
) -> None:
    if _is_page(path):
        raise FileError(
            "A scenario has no ranking for a page; draw it as .png or .svg."
        )
    from .._drawing import draw_background, draw_scenario

    area = Map.of(source, chain)
    new = Lines.chords(area.positions[added[:, 0]], area.positions[added[:, 1]])
    with _figure(path, 10, 7) as figure:
        draw_background(ax := figure.subplots(), area.paths)
        draw_scenario(
            ax, area.paths[np.flatnonzero(is_closed)], new, area.positions[outside]
        )


def _or_else(names: list[str] | None, others: list[str]) -> list[str]:
    return [name or other for name, other in zip(names or others, others, strict=True)]


def _page(
    path: Path,
    area: Map,
    names: list[Any],
    figures: dict[str, Any],
    marks: Any,
    item: Ints,
) -> None:
    from .page import map_page

    html = map_page(path.stem, area.paths, list(map(str, names)), figures, marks, item)
    with replacing(path) as stream:
        stream.write(html.encode())


@contextmanager
def _figure(path: Path, width: float, height: float) -> Iterator[Any]:
    from matplotlib.figure import Figure

    figure = Figure((width, height), dpi=110, layout="constrained")
    yield figure
    with replacing(path) as stream:
        figure.savefig(stream, format=path.suffix[1:].lower(), bbox_inches="tight")
