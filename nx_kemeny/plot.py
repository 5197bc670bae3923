"""Pictures of edge scores and of decompositions. They need matplotlib.

Each function draws on `ax`, by default the current axes, and returns it. Nodes lie at
`pos` if that is given; else at their own coordinates (attributes ``pos``, ``x`` and
``y``, or ``lon`` and ``lat``, or names that are pairs); else at a computed layout.
Without `pos`, an edge follows its ``geometry``, a shapely line or its WKT.
"""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse as sp

from . import _drawing
from ._algorithms.complements.decomposition import Part, leaf_numbers
from ._algorithms.studies.closure_table import Closures
from ._chain import Chain, as_chain
from ._chain.frames import aligned, is_frame
from ._chain.places import places_of
from ._layout import layout
from ._shapes import Lines, geometry_of
from ._types import Edge, Floats, GraphLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["decomposition", "edge_scores", "reordered_matrix"]


def edge_scores(
    G: GraphLike,
    scores: Any,
    *,
    pos: Any = None,
    ax: "Axes | None" = None,
    cmap: Any = None,
    label: str = "",
) -> "Axes":
    """Draw a map of the edges, coloured by `scores`, with a colour bar called `label`.

    `scores` is a result of `edge_kemeny_centrality` or its siblings, or `Closures`,
    whose impacts are drawn: those of nodes as dots, and those of groups on all their
    edges. `pos` maps nodes to pairs, or is an n × 2 array.
    """
    chain, ax = as_chain(G, None), _axes(ax)
    positions, streets = _map_of(G, chain, pos)
    if isinstance(scores, Closures):
        label = label or "impact"
        _drawing.draw_background(ax, streets)
    if isinstance(scores, Closures) and scores._kind == "nodes":
        points = positions[chain.states(scores.items)]
        _drawing.draw_node_scores(ax, points, scores.impact, label, cmap)
    else:
        if is_frame(scores):
            ends = chain.edges.tails, chain.edges.heads
            paths, values = streets, aligned(scores, chain.nodes, "scores")[ends]
        elif sp.issparse(scores):
            entries = sp.coo_array(scores if chain.directed else sp.triu(scores))
            paths = Lines.chords(positions[entries.row], positions[entries.col])
            values = entries.data
        else:
            scores = _by_edge(scores) if isinstance(scores, Closures) else scores
            paths = _paths(G, chain, list(scores), positions, pos is None)
            values = np.fromiter(scores.values(), float)
        _drawing.draw_scores(ax, paths, values, label, cmap)
    _drawing.true_to_scale(ax, positions, streets.look_like_degrees())
    return ax


def _by_edge(closures: Closures) -> dict[Edge, float]:
    """An edge that is in several groups shows the impact of largest size."""
    impacts = dict(zip(closures.items, closures.impact.tolist(), strict=True))
    if closures._kind != "groups":
        return impacts
    names = sorted(impacts, key=lambda name: abs(impacts[name]))
    return {tuple(e): impacts[name] for name in names for e in closures._groups[name]}


def decomposition(
    G: GraphLike, root: Part, *, pos: Any = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw each leaf of a `kemeny_decomposition` in its own colour."""
    chain, ax = as_chain(G, None), _axes(ax)
    (positions, streets), part = _map_of(G, chain, pos), leaf_numbers(chain, root)
    ends = chain.edges.tails, chain.edges.heads
    _drawing.draw_parts(ax, positions, streets, ends, part)
    _drawing.true_to_scale(ax, positions, streets.look_like_degrees())
    return ax


def reordered_matrix(G: GraphLike, root: Part, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the matrix in the order of a decomposition, as in Figure 1 of the paper."""
    chain, ax = as_chain(G, None), _axes(ax)
    _drawing.draw_matrix(ax, chain.network, leaf_numbers(chain, root))
    return ax


def _axes(ax: "Axes | None") -> "Axes":
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.gca()
    return ax


def _map_of(G: GraphLike, chain: Chain, pos: Any) -> tuple[Floats, Lines]:
    """The nodes' positions, and a line for each edge."""
    positions, edges = _positions(G, chain, pos), chain.edges
    if chain.is_matrix:
        return positions, Lines.chords(positions[edges.tails], positions[edges.heads])
    return positions, _paths(G, chain, list(G.edges), positions, pos is None)


def _paths(
    G: GraphLike, chain: Chain, edges: list[Edge], positions: Floats, is_own: bool
) -> Lines:
    """Chords, but on the graph's own map an edge follows its ``geometry``."""
    ends = np.array([chain.state(node) for edge in edges for node in edge[:2]], int)
    chords = Lines.chords(positions[ends[::2]], positions[ends[1::2]])
    if chain.is_matrix or not is_own:
        return chords
    shapes = []
    for edge in edges:
        data = G.get_edge_data(*edge) or {}
        if G.is_multigraph() and len(edge) == 2:
            data = next(iter(data.values()), {})
        shapes.append(data.get("geometry"))
    if any(shape is not None for shape in shapes):
        with suppress(ImportError):
            return Lines.of(geometry_of(shapes)).or_else(chords)
    return chords


def _positions(G: GraphLike, chain: Chain, pos: Any) -> Floats:
    places = places_of(G, chain, pos)
    return layout(chain.network) if places is None else places.points
