"""Pictures from arrays, by matplotlib."""

import math
from typing import Any

import numpy as np

from .._chain.shapes import Lines, plane_scale
from .._engine.network import Network
from .._sources.geography import Map
from .._sources.source import Source
from .._support.types import Floats, Ints

try:
    from matplotlib import colormaps
    from matplotlib.axes import Axes
    from matplotlib.collections import LineCollection
    from matplotlib.colors import LinearSegmentedColormap, PowerNorm, SymLogNorm
    from matplotlib.figure import Figure as Figure
    from matplotlib.lines import Line2D
except ImportError as error:
    raise ImportError(
        "Pictures need matplotlib; install it with `pip install matplotlib`."
    ) from error


def draw_scores(
    ax: Axes,
    area: Map,
    marks: Lines | Floats,
    scores: Floats,
    label: str,
    cmap: Any = None,
) -> None:
    """On lines or points. Those that matter are darker, larger and on top."""
    if marks is not area.lines:
        _draw_background(ax, area)
    order, strength, colouring = _ranked(scores, cmap)
    thin = _line_width(len(scores))
    if isinstance(marks, Lines):
        _draw_unscored(ax, area, marks, scores)
        style: Any = {"linewidths": thin + 4.5 * strength, "capstyle": "round"}
        drawn: Any = _add(
            ax, area, marks[order], array=scores[order], **style, **colouring
        )
    else:
        (x, y), sizes = marks[order].T, (2.5 * thin + 9 * strength) ** 2
        drawn = ax.scatter(x, y, sizes, scores[order], lw=0, zorder=3, **colouring)
    ax.figure.colorbar(drawn, ax=ax, label=label, shrink=0.7)


def _draw_unscored(ax: Axes, area: Map, marks: Lines, scores: Floats) -> None:
    for chosen, colour, meaning in (
        (np.isinf(scores), "0.3", "removal disconnects"),
        (np.isnan(scores), "magenta", "no score"),
    ):
        if chosen.any():
            style = {
                "colors": colour,
                "lw": _line_width(len(scores)),
                "linestyles": ":",
            }
            _add(ax, area, marks[np.flatnonzero(chosen)], label=meaning, **style)
            ax.legend(loc="upper right", fontsize="small")


def _draw_background(ax: Axes, area: Map) -> None:
    """All edges, faintly, so that a few scores can be seen in their place."""
    _add(ax, area, area.lines, colors="0.85", lw=_line_width(len(area.lines)), zorder=1)


def draw_scenario(
    ax: Axes, area: Map, closed: Ints, added: Lines, outside: Ints
) -> None:
    _draw_background(ax, area)
    for lines, colour, meaning in (
        (area.lines[closed], "#d02818", "closed"),
        (added, "green", "new"),
    ):
        if len(lines):
            _add(ax, area, lines, colors=colour, lw=3, label=meaning)
    if len(outside):
        x, y = area.points[outside].T
        ax.scatter(x, y, 16, "black", zorder=3, label="closed or cut off")
    ax.legend(loc="upper right", fontsize="small")


def _ranked(scores: Floats, cmap: Any) -> tuple[Ints, Floats, dict[str, Any]]:
    """The finite scores by growing size, their strength up to 1, and their colours."""
    is_finite = np.isfinite(scores)
    order = np.flatnonzero(is_finite)[np.argsort(abs(scores[is_finite]), kind="stable")]
    values = scores[order]
    largest = float(abs(values).max(initial=0)) or 1.0
    colouring = {"norm": PowerNorm(0.5, 0, largest), "cmap": cmap or _grey_to_red()}
    if values.min(initial=0) < -1e-3 * largest:
        linear = 10.0 ** round(math.log10(largest / 100))  # so that no ticks collide
        norm = SymLogNorm(linear, vmin=-largest, vmax=largest)
        colouring = {"norm": norm, "cmap": cmap or "coolwarm"}
    return order, (abs(values) / largest) ** 0.8, colouring


def draw_parts(ax: Axes, area: Map, source: Source, part: Ints) -> None:
    """Each node and inner edge in the colour of its part, and cut edges in black."""
    colours = _part_colours(part[source.tails], part[source.heads])
    (x, y), width = area.points.T, _line_width(len(colours))
    _add(ax, area, area.lines, colors=colours, linewidths=1.5 * width)
    _explain_parts(ax, part)
    ax.scatter(x, y, (3 * width) ** 2, _part_colours(part, part), lw=0, zorder=2)


def _explain_parts(ax: Axes, part: Ints) -> None:
    sizes = np.bincount(part)
    shown = np.arange(min(len(sizes), 20))
    labels = [f"part {at + 1}: {sizes[at]:,} nodes" for at in shown]
    keys = [
        Line2D([], [], color=c, lw=3) for c in [*_part_colours(shown, shown), "black"]
    ]
    title = "colours repeat after 20" if len(sizes) > 20 else None
    place: Any = {"loc": "upper left", "bbox_to_anchor": (1, 1), "fontsize": "small"}
    ax.legend(keys, [*labels, "between parts"], title=title, **place)
    ax.set_title(f"The network in {len(sizes):,} part{'s' * (len(sizes) > 1)}")


def draw_matrix(ax: Axes, network: Network, part: Ints) -> None:
    """The pattern of W with the parts in order, so that each is a diagonal block."""
    rank = np.argsort(np.argsort(part, kind="stable"))
    stored = network.outgoing > 0
    rows, columns = network.rows[stored], network.indices[stored]
    size = max(0.6, 200 / network.size, 30 / network.size**0.5)
    colours = _part_colours(part[rows], part[columns])
    ax.scatter(
        rank[columns], rank[rows], s=size**2, c=colours, marker="s", linewidths=0
    )
    ax.set_title("Its matrix, with the parts in order")
    edge = network.size - 0.5
    ax.set(xlim=(-0.5, edge), ylim=(edge, -0.5), aspect="equal")


def _part_colours(first: Ints, second: Ints) -> Floats:
    palette = colormaps["tab20"](np.r_[0:20:2, 1:20:2])  # the strong colours first
    return np.where((first == second)[:, None], palette[first % 20], (0, 0, 0, 1))


def _grey_to_red() -> Any:
    return LinearSegmentedColormap.from_list(
        "kemeny", ["0.72", "#f0a030", "#d02818", "#40001a"]
    )


def _line_width(edges: int) -> float:
    return float(np.clip(40 / np.sqrt(edges + 1), 0.3, 1.5))


def _add(ax: Axes, area: Map, lines: Lines, **style: Any) -> LineCollection:
    """To scale: away from the equator, a degree of longitude is the shorter."""
    ax.add_collection(drawn := LineCollection(lines.arrays(), **style))
    across, up = plane_scale(area.points, area.in_degrees)
    ax.autoscale_view()
    ax.set_aspect(up / across)
    ax.set_axis_off()
    return drawn
