"""Pictures of edge scores and of decompositions. They need matplotlib.

Each function draws on `ax`, by default the current axes, and returns it. Nodes lie at
`pos` if that is given; else at their own coordinates (attributes ``pos``, ``x`` and
``y``, or ``lon`` and ``lat``, or names that are pairs); else at a computed layout.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
import scipy.sparse as sp

from . import _drawing
from ._algorithms.complements.decomposition import Part, leaf_numbers
from ._algorithms.studies.closure_table import Closures
from ._chain import Chain, as_chain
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
    positions = _positions(G, chain, pos)
    if isinstance(scores, Closures):
        label = label or "impact"
        streets = np.column_stack([chain.edges.tails, chain.edges.heads])
        _drawing.draw_background(ax, positions[streets])
        if scores._kind == "nodes":
            points = positions[chain.states(scores.items)]
            _drawing.draw_node_scores(ax, points, scores.impact, label, cmap)
            return ax
        scores = _by_edge(scores)
    if sp.issparse(scores):
        entries = sp.coo_array(scores if chain.directed else sp.triu(scores))
        ends, values = np.column_stack([entries.row, entries.col]), entries.data
    else:
        ends = np.array(
            [chain.state(node) for edge in scores for node in edge[:2]], int
        )
        values = np.fromiter(scores.values(), float)
    _drawing.draw_scores(ax, positions[ends.reshape(-1, 2)], values, label, cmap)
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
    _drawing.draw_parts(
        ax, _positions(G, chain, pos), chain.network, leaf_numbers(chain, root)
    )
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


def _positions(G: GraphLike, chain: Chain, pos: Any) -> Floats:
    if pos is not None:
        given = [pos[node] for node in chain.nodes] if isinstance(pos, Mapping) else pos
        if np.shape(given) != (chain.size, 2):
            raise ValueError("pos must give two coordinates for each node.")
        return np.asarray(given, float)
    if isinstance(G, nx.Graph):
        own = _drawing.own_positions(
            chain.nodes, [G.nodes[node] for node in chain.nodes]
        )
        if own is not None:
            return own
    return _drawing.layout(chain.network)
