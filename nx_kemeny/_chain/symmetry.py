"""Directed graphs that are symmetric, as undirected ones."""

from dataclasses import replace

import networkx as nx
import numpy as np

from .._engine.network import Network
from .._support.wording import words
from .chain import Chain
from .weights import equal_to_rounding


def undirected(chain: Chain, subject: str) -> Chain:
    """The same walk and edges, each arc as half of a link. `subject` needs that."""
    if not chain.directed:
        return chain
    W = Network.of(chain.given_weights())
    if chain.is_matrix or not equal_to_rounding(W.outgoing, W.incoming):
        at = int(np.argmax(abs(W.outgoing - W.incoming)))
        u, v = chain.labels(np.array([W.rows[at], W.indices[at]]))
        text = (
            "{} needs an undirected or symmetric graph, and this one is directed: "
            "the weight from {!r} to {!r} is {:g}, and back {:g}. Average opposite "
            "arcs, as (W + W.T) / 2 does, and {--roads} for streets; or read the "
            "source with {--undirected}."
        )
        raise nx.NetworkXNotImplemented(
            words(text, subject, u, v, W.outgoing[at], W.incoming[at])
        )
    arcs = chain.edges
    halves = np.ldexp(
        arcs.weights, -chain.shifts[arcs.tails] - (arcs.tails != arcs.heads)
    )
    edges = replace(arcs, weights=halves, may_repeat=True).undirected()
    return replace(Chain.from_edges(chain.nodes, edges, False), has_halves=True)
