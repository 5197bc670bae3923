"""Pictures from arrays, by matplotlib."""

import math
from typing import Any

import numpy as np

from ._engine.network import Network
from ._shapes import Lines, plane_scale
from ._types import Floats, Ints

try:
    from matplotlib import colormaps
    from matplotlib.axes import Axes
    from matplotlib.collections import LineCollection
    from matplotlib.colors import LinearSegmentedColormap, PowerNorm, SymLogNorm
    from matplotlib.lines import Line2D
except ImportError as error:
    raise ImportError(
        "Pictures need matplotlib; install it with `pip install matplotlib`."
    ) from error


def draw_scores(
    ax: Axes, paths: Lines, scores: Floats, label: str, cmap: Any = None
) -> None:
    """The edges that matter are darker, thicker and on top; bridges are dashed."""
    order, strength, colouring = _ranked(scores, cmap)
    thin = _line_width(len(scores))
    lines = LineCollection(
        paths[order].arrays(),
        array=scores[order],
        linewidths=thin + 4.5 * strength,
        capstyle="round",
        **colouring,
    )
    for chosen, colour, meaning in (
        (np.isinf(scores), "0.3", "removal disconnects"),
        (np.isnan(scores), "magenta", "no score"),
    ):
        if chosen.any():
            style: Any = {"colors": colour, "linewidths": thin, "linestyles": ":"}
            dashed = paths[np.flatnonzero(chosen)].arrays()
            _add(ax, LineCollection(dashed, label=meaning, **style))
            ax.legend(loc="upper right", fontsize="small")
    _add(ax, lines)
    ax.figure.colorbar(lines, ax=ax, label=label, shrink=0.7)


def draw_node_scores(
    ax: Axes, points: Floats, scores: Floats, label: str, cmap: Any = None
) -> None:
    order, strength, colouring = _ranked(scores, cmap)
    sizes = (2.5 * _line_width(len(scores)) + 9 * strength) ** 2
    x, y = points[order].T
    dots = ax.scatter(x, y, sizes, scores[order], linewidths=0, zorder=3, **colouring)
    ax.figure.colorbar(dots, ax=ax, label=label, shrink=0.7)


def draw_background(ax: Axes, paths: Lines) -> None:
    """All edges, faintly, so that a few scores can be seen in their place."""
    width = _line_width(len(paths))
    _add(ax, LineCollection(paths.arrays(), colors="0.85", linewidths=width, zorder=1))


def draw_scenario(ax: Axes, closed: Lines, added: Lines, outside: Floats) -> None:
    for paths, colour, meaning in (
        (closed, "#d02818", "closed"),
        (added, "green", "new"),
    ):
        if len(paths):
            _add(ax, LineCollection(paths.arrays(), colors=colour, lw=3, label=meaning))
    if len(outside):
        x, y = outside.T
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


def true_to_scale(ax: Axes, positions: Floats, in_degrees: bool) -> None:
    """Away from the equator, a degree of longitude is shorter than one of latitude."""
    across, up = plane_scale(positions, in_degrees)
    ax.set_aspect(up / across)


def draw_parts(
    ax: Axes, positions: Floats, paths: Lines, ends: tuple[Ints, Ints], part: Ints
) -> None:
    """Each node and inner edge in the colour of its part, and cut edges in black."""
    colours, width = (
        _part_colours(part[ends[0]], part[ends[1]]),
        _line_width(len(paths)),
    )
    _add(ax, LineCollection(paths.arrays(), colors=colours, linewidths=1.5 * width))
    _explain_parts(ax, part)
    ax.scatter(
        positions[:, 0],
        positions[:, 1],
        s=(3 * width) ** 2,
        c=_part_colours(part, part),
        linewidths=0,
        zorder=2,
    )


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


def _add(ax: Axes, lines: LineCollection) -> None:
    ax.add_collection(lines)
    ax.autoscale_view()
    ax.set_aspect("equal")
    ax.set_axis_off()
