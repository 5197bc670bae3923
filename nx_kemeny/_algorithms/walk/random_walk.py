"""The random walk itself: its matrix, where it stays, and where it can go."""

from collections.abc import Iterable
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp

from ..._chain import as_chain, irreducible_chain
from ..._chain.chain import EMPTY
from ..._engine.network import Network
from ..._engine.walk import well_grounded
from ..._types import Floats, GraphLike, Node, Sparse, Weight


def transition_matrix(
    G: GraphLike, *, weight: Weight = None, nodelist: Iterable[Node] | None = None
) -> Sparse:
    """Return the transition matrix P = D⁻¹W as a ``csr_array``.

    `G` need not be connected, but every node needs an edge to leave by.

    Parameters
    ----------
    G, weight
        As in `kemeny_constant`.
    nodelist : collection of nodes, optional
        The order of the rows; by default that of `G`. As in NetworkX, a part of the
        nodes stands for the subgraph that they induce.

    Examples
    --------
    >>> nxk.transition_matrix(nx.path_graph(3)).toarray()
    array([[0. , 1. , 0. ],
           [0.5, 0. , 0.5],
           [0. , 1. , 0. ]])
    """
    chain = as_chain(G, weight)
    network, states = chain.network, np.arange(chain.size)
    if nodelist is not None:
        if not len(states := chain.states(nodelist)):
            raise nx.NetworkXError(f"{EMPTY} The nodelist is empty.")
        network = Network.of(network.weights()[states][:, states])
    if network.size > 1 and not network.degrees.all():
        stuck = chain.nodes[states[np.argmin(network.degrees)]]
        raise nx.NetworkXError(
            f"Node {stuck!r} has no outgoing edge of positive weight, so the walk "
            "cannot leave it. nx_kemeny.largest_component(G) has no such node."
        )
    return network.transitions()


def stationary_distribution(G: GraphLike, *, weight: Weight = None) -> Any:
    """Return π, the share of its time that the walk spends at each node.

    The result is a dict by node, or an array for a matrix. Small entries are as
    accurate as large ones, down to where doubles underflow. `G` and `weight` are as
    in `kemeny_constant`.

    Examples
    --------
    >>> nxk.stationary_distribution(nx.path_graph("abc"))
    {'a': 0.25, 'b': 0.5, 'c': 0.25}
    """
    chain = irreducible_chain(G, weight)
    return chain.by_node(stationary_vector(chain.network))


def stationary_vector(network: Network) -> Floats:
    if network.symmetric and network.size > 1:
        return network.degrees / float(network.degrees.sum())
    return well_grounded(network).stationary


def access_times(G: GraphLike, *, weight: Weight = None) -> Any:
    """Return how remote each node is: the mean time to reach it from π.

    The π-weighted mean of these times is Kemeny's constant. The result is a dict by
    node, or an array for a matrix; a time beyond the range of doubles is ``inf``.
    `G` and `weight` are as in `kemeny_constant`.

    Examples
    --------
    >>> nxk.access_times(nx.path_graph("abc"))
    {'a': 2.5, 'b': 0.5, 'c': 2.5}
    """
    chain = irreducible_chain(G, weight)
    return chain.by_node(well_grounded(chain.network).centred().access_times())


def largest_component(G: GraphLike, *, weight: Weight = None) -> Any:
    """Return a copy of the largest strongly connected part of `G`, of the same type.

    Only edges of positive weight connect. Nodes keep their order, and of equal
    parts the one with the earliest node wins. `G` and `weight` are as in
    `kemeny_constant`.

    Examples
    --------
    >>> list(nxk.largest_component(nx.DiGraph([(0, 1), (1, 2), (2, 1)])))
    [1, 2]
    """
    chain = as_chain(G, weight)
    inside = chain.network.largest_component()
    if isinstance(G, nx.Graph):
        part = G.copy()
        part.remove_nodes_from(chain.labels(np.flatnonzero(~inside)))
        return part
    if sp.issparse(G):
        entries, number = G.tocoo(), np.cumsum(inside) - 1
        kept = inside[entries.row] & inside[entries.col]
        places = number[entries.row[kept]], number[entries.col[kept]]
        shape = (number[-1] + 1,) * 2
        return type(G)(sp.coo_array((entries.data[kept], places), shape=shape))
    return np.asanyarray(G)[np.ix_(inside, inside)]
