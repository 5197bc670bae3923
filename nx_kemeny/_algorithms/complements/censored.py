"""The chain censored to some of its states."""

from collections.abc import Iterable
from typing import Any

import networkx as nx

from ..._chain import irreducible_chain
from ..._engine.censoring import Censoring
from ..._support.types import GraphLike, Node, Weight


def stochastic_complement(
    G: GraphLike, nodes: Iterable[Node], *, weight: Weight = None
) -> Any:
    """Return the chain censored to `nodes`: the walk, watched only while it is there.

    Its matrix is P₁ = P₁₁ + P₁₂ (I − P₂₂)⁻¹ P₂₁. For a graph the result is a
    ``DiGraph`` with the probabilities in ``"weight"``, for a matrix a ``csr_array``;
    both follow the order of `nodes`. `G` and `weight` are as in `kemeny_constant`.

    Examples
    --------
    >>> censored = nxk.stochastic_complement(nx.path_graph(3), [2, 0])
    >>> list(censored.edges(data="weight"))
    [(2, 2, 0.5), (2, 0, 0.5), (0, 2, 0.5), (0, 0, 0.5)]
    """
    chain = irreducible_chain(G, weight)
    if not len(kept := chain.states(nodes)):
        raise nx.NetworkXError("A stochastic complement needs at least one node.")
    P = chain.network.transitions()
    P = P[kept][:, kept] if len(kept) == chain.size else Censoring(P, kept).complement()
    P.sort_indices()
    if chain.is_matrix:
        return chain.by_pair(P, kept)
    censored, entries = nx.DiGraph(), P.tocoo()
    censored.add_nodes_from(chain.labels(kept))
    ends = chain.labels(kept[entries.row]), chain.labels(kept[entries.col])
    censored.add_weighted_edges_from(zip(*ends, entries.data.tolist(), strict=True))
    return censored
