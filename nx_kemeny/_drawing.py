"""Coordinates for the nodes, and pictures from arrays."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ._engine.network import Network
from ._types import Floats, Ints, Node

try:
    from matplotlib import colormaps
    from matplotlib.axes import Axes
    from matplotlib.collections import LineCollection
    from matplotlib.colors import LinearSegmentedColormap, PowerNorm, SymLogNorm
except ImportError as error:
    raise ImportError(
        "Pictures need matplotlib; install it with `pip install matplotlib`."
    ) from error

#: Pairs of node attributes that hold coordinates.
COORDINATES = (("x", "y"), ("lon", "lat"), ("longitude", "latitude"))
LANDMARKS = 30


def own_positions(
    nodes: Sequence[Node], attributes: Sequence[Mapping[Any, Any]]
) -> Floats | None:
    """The coordinates that every node has, in its attributes or as its name."""
    with suppress(KeyError, TypeError, ValueError):
        positions = np.array(
            [_position(*pair) for pair in zip(nodes, attributes, strict=True)], float
        )
        if positions.shape == (len(nodes), 2) and np.isfinite(positions).all():
            return positions
    return None


def _position(node: Any, data: Mapping[Any, Any]) -> Any:
    if "pos" in data:
        return data["pos"][:2]
    data = data.get("viz", {}).get("position") or data.get("graphics") or data
    data = {str(name).lower(): value for name, value in data.items()}
    return next(((data[x], data[y]) for x, y in COORDINATES if x in data), node)


def layout(network: Network) -> Floats:
    """Classical scaling of the hop counts to landmarks (Brandes and Pich, 2007)."""
    pattern = network.on_pattern(np.ones(len(network.indices)))
    hops, nearest = [], np.full(network.size, np.inf)
    for _ in range(min(LANDMARKS, network.size)):
        row = dijkstra(pattern, indices=int(nearest.argmax()))
        hops.append(np.where(np.isfinite(row), row, row[np.isfinite(row)].max() + 1))
        nearest = np.minimum(nearest, row)
    squares = np.square(hops)
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(squares @ squares.T)
    top = [-1, -min(2, len(values))]
    positions: Floats = squares.T @ vectors[:, top] / values[top].clip(min=1e-9) ** 0.25
    return positions


def draw_scores(
    ax: Axes, segments: Any, scores: Floats, label: str, cmap: Any = None
) -> None:
    """The edges that matter are darker, thicker and on top; bridges are dashed."""
    order, strength, colouring = _ranked(scores, cmap)
    thin = _line_width(len(scores))
    lines = LineCollection(
        segments[order],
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
            _add(ax, LineCollection(segments[chosen], label=meaning, **style))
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


def draw_background(ax: Axes, segments: Any) -> None:
    """All edges, faintly, so that a few scores can be seen in their place."""
    width = _line_width(len(segments))
    _add(ax, LineCollection(segments, colors="0.85", linewidths=width, zorder=1))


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


def draw_parts(ax: Axes, positions: Floats, network: Network, part: Ints) -> None:
    """Each node and inner edge in the colour of its part, and cut edges in black."""
    once = network.rows < network.indices
    tails, heads = network.rows[once], network.indices[once]
    colours = _part_colours(part[tails], part[heads])
    segments: Any = np.stack([positions[tails], positions[heads]], axis=1)
    width = _line_width(len(tails))
    _add(ax, LineCollection(segments, colors=colours, linewidths=1.5 * width))
    ax.scatter(
        positions[:, 0],
        positions[:, 1],
        s=(3 * width) ** 2,
        c=_part_colours(part, part),
        linewidths=0,
        zorder=2,
    )


def draw_matrix(ax: Axes, network: Network, part: Ints) -> None:
    """The pattern of W with the parts in order, so that each is a diagonal block."""
    rank = np.argsort(np.argsort(part, kind="stable"))
    stored = network.outgoing > 0
    rows, columns = network.rows[stored], network.indices[stored]
    size = max(0.6, 200 / network.size)
    colours = _part_colours(part[rows], part[columns])
    ax.scatter(
        rank[columns], rank[rows], s=size**2, c=colours, marker="s", linewidths=0
    )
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
