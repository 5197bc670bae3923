"""The random walk itself: its matrix, where it stays, and where it can go."""

from collections.abc import Iterable
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp

from ..._chain import as_chain, irreducible_chain
from ..._chain.chain import EMPTY
from ..._chain.frames import column_order
from ..._engine.network import Network
from ..._engine.reducible import passage_times
from ..._engine.walk import Walk
from ..._support.checks import warn
from ..._support.types import Floats, GraphLike, Mass, Node, Sparse, Weight


def transition_matrix(
    G: GraphLike, *, weight: Weight = None, nodelist: Iterable[Node] | None = None
) -> Sparse:
    """Return the transition matrix P = D⁻¹W as a ``csr_array``, or a DataFrame.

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
    return chain.by_pair(network.transitions(), states)


def stationary_distribution(
    G: GraphLike, *, weight: Weight = None, rates: bool = False
) -> Any:
    """Return π, the share of its time that the walk spends at each node.

    The result is a dict by node, or an array for a matrix. Small entries are as
    accurate as large ones, down to where doubles underflow. The parameters are as
    in `kemeny_constant`.

    Examples
    --------
    >>> nxk.stationary_distribution(nx.path_graph("abc"))
    {'a': 0.25, 'b': 0.5, 'c': 0.25}
    """
    chain = irreducible_chain(G, weight, rates)
    return chain.by_node(stationary_vector(chain.network))


def stationary_vector(network: Network) -> Floats:
    if network.size == 1:
        return np.ones(1)
    if network.symmetric:
        return network.masses / float(network.masses.sum())
    return _checked(Walk.on(network)).stationary


def _checked(walk: Walk) -> Walk:
    if walk.may_lose_flows:
        longest = walk.hitting_times.max()
        warn(
            "Some stationary probabilities underflow, and some hitting times are as "
            f"long as {longest:.2g}. Other probabilities below {1e-308 * longest:.2g} "
            "may be lost too, and with them a part of each access time.",
            RuntimeWarning,
        )
    return walk


def access_times(
    G: GraphLike, *, weight: Weight = None, rates: bool = False, mass: Mass = None
) -> Any:
    """Return how remote each node is: the mean time to reach it from π.

    The π-weighted mean of these times is Kemeny's constant. The result is a dict by
    node, or an array for a matrix; a time beyond the range of doubles is ``inf``.
    The parameters are as in `kemeny_constant`.

    Examples
    --------
    >>> nxk.access_times(nx.path_graph("abc"))
    {'a': 2.5, 'b': 0.5, 'c': 2.5}
    """
    chain = irreducible_chain(G, weight, rates, mass)
    walk = Walk.on(chain.network)
    return chain.by_node(_checked(walk.centred()).access_times())


def first_passage_times(
    G: GraphLike, targets: Iterable[Node], *, weight: Weight = None, rates: bool = False
) -> Any:
    """Return, by node, the mean time that the walk needs to reach any of `targets`.

    It is 0 at a target, and ``inf`` where the walk may never arrive. `G` need not be
    connected. The other parameters are as in `kemeny_constant`.

    Examples
    --------
    >>> nxk.first_passage_times(nx.path_graph("abc"), ["c"])
    {'a': 4.0, 'b': 3.0, 'c': 0.0}
    """
    chain = as_chain(G, weight, rates)
    if not len(states := chain.states(targets, distinct=False)):
        raise nx.NetworkXError("targets must hold at least one node.")
    return chain.by_node(passage_times(chain.network, chain.mask(states)))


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
    chain = as_chain(G, weight, quiet=weight is None)
    inside = chain.network.largest_component()
    if isinstance(G, nx.Graph):
        part = G.copy()
        part.remove_nodes_from(chain.labels(np.flatnonzero(~inside)))
        return part
    if chain.index is not None:
        kept = np.flatnonzero(inside)
        part, names = G.iloc[kept, column_order(G)[1][kept]], chain.index[kept]
        return part.set_axis(names, axis=0).set_axis(names, axis=1)
    if sp.issparse(G):
        entries, number = G.tocoo(), np.cumsum(inside) - 1
        kept = inside[entries.row] & inside[entries.col]
        places = number[entries.row[kept]], number[entries.col[kept]]
        shape = (number[-1] + 1,) * 2
        return type(G)(sp.coo_array((entries.data[kept], places), shape=shape))
    return np.asanyarray(G)[np.ix_(inside, inside)]
