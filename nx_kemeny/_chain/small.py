"""The short way for small graphs, on which the usual set-up would be most of the time.

None means that the graph must take the usual way.
"""

import networkx as nx
import numpy as np

from .._engine._dense import DenseWalk
from .._engine.walk import TOLERATED_CANCELLATION
from .._support.types import Edge, Floats, GraphLike, Ints, Node, Weight
from ._adjacency import by_edge
from ._arrays import plain_weights
from .graphs import read_plain
from .ignored import ignored_weights

#: Up to so many nodes, one dense front is quicker than an analysis;
SMALL = 350
#: and up to four times as many, if this share of all pairs are joined.
CROWDED = 0.03


def small_constant(G: GraphLike, weight: Weight, quiet: bool = False) -> float | None:
    found = _dense_walk(G, weight, quiet)
    return found[0].kappa if found else None


def small_scores(
    G: GraphLike, weight: Weight, measure: str, guarantee: float, aim: float
) -> dict[Edge, float] | None:
    if found := _dense_walk(G, weight, False):
        walk, nodes, tails, heads = found
        if values := walk.scores(measure, guarantee, aim):
            return by_edge(nodes, tails, heads, values)
    return None


def plain_array(G: GraphLike, weight: Weight, rates: bool) -> Floats | None:
    """The weights of a NumPy array, by columns, if they can be used as they are."""
    if type(G) is not np.ndarray or weight not in (None, "weight"):
        return None
    if G.ndim != 2 or not 1 < G.shape[0] == G.shape[1]:
        return None
    # Single precision is left out, since the usual way evens out its asymmetry.
    if G.dtype != np.float64 and G.dtype.kind not in "biu":
        return None
    return plain_weights(np.asarray(G, np.float64), rates)


def _dense_walk(
    G: GraphLike, weight: Weight, quiet: bool
) -> tuple[DenseWalk, list[Node], Ints, Ints] | None:
    if not isinstance(G, nx.Graph) or not 1 < (size := len(G)) <= 4 * SMALL:
        return None
    if weight is None and ignored_weights(G, False, quiet):  # which gets a warning
        return None
    is_small = size <= SMALL or sum(map(len, G._adj.values())) >= CROWDED * size**2
    if is_small and (plain := read_plain(G, weight, quiet)):
        nodes, tails, heads, weights = plain
        walk = DenseWalk(len(nodes), tails, heads, weights, G.is_directed())
        if walk.trace / TOLERATED_CANCELLATION <= walk.kappa < 1e250:
            return walk, nodes, tails, heads
    return None
