"""An order of removal, from any of the forms in which a user has one."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._algorithms.closures.targets import Targets
from .._chain import Chain
from .._chain.frames import in_order
from .._chain.scenario import link_entries
from .._engine.network import Network
from .._engine.walk import Walk
from .._support.checks import warn
from .._support.types import Ints, Mask
from .result import Closures, whereabouts


class Order(NamedTuple):
    length: int
    #: The network without the first so many, and the states that are still there.
    after: Callable[[int], tuple[Network, Mask]]


def order_of(chain: Chain, given: Any, of: str) -> Order:
    given = in_order(given)
    if isinstance(given, Closures):
        return _from_closures(chain, given, of)
    if isinstance(given, list | tuple) and given and all(map(_is_step, given)):
        return _from_steps(chain, given, of)
    return KINDS[of](chain, given)


def _of_links(chain: Chain, links: Any) -> Order:
    network, entries = chain.network, link_entries(chain, links)
    turns = _turns(len(network.indices), entries)
    every = np.ones(chain.size, bool)
    return Order(entries.shape[1], lambda gone: (network.without(turns < gone), every))


def _of_nodes(chain: Chain, nodes: Any) -> Order:
    network, states = chain.network, chain.numbers(nodes)
    turns = _turns(chain.size, states[None])
    of_entries = np.minimum(turns[network.rows], turns[network.indices])
    return Order(
        len(states), lambda gone: (network.without(of_entries < gone), turns >= gone)
    )


def _of_edges(chain: Chain, edges: Any) -> Order:
    """An arc, or one of several parallel edges, can go without the rest of its link."""

    def after(gone: int) -> tuple[Network, Mask]:
        closure = Targets.listed(chain, {"order": edges[:gone]})
        return closure.updates.applied_to(chain.network, 0), np.ones(chain.size, bool)

    return Order(len(edges), after)


KINDS = {"links": _of_links, "nodes": _of_nodes, "edges": _of_edges}


def _turns(size: int, places: Ints) -> Ints:
    """For each of `size` things, the first column of `places` that has it, if any."""
    turns = np.full(size, places.shape[1])
    for row in places:
        np.minimum.at(turns, row[row >= 0], np.flatnonzero(row >= 0))
    return turns


def _from_closures(chain: Chain, closures: Closures, of: str) -> Order:
    kind, _, closed = whereabouts(closures)
    if kind == "edges" and closed and len(closed.members) > len(closures):
        kind = "rows"  # of a table, each of which is named by only one of its edges
    if kind not in KINDS or (of == "nodes" and kind != "nodes"):
        wanted = "nodes" if of == "nodes" else "links, single edges or nodes"
        raise ValueError(f"order must list {wanted}, but these are closures of {kind}.")
    if closed and not closed.is_selection and len(closures) > 1:
        warn(
            f"These {kind} are in the order of the graph, and go in that order. To "
            "remove the worst first, pass closures.top(k)."
        )
    return KINDS[kind](chain, closures.items)


def _is_step(entry: Any) -> bool:
    """Whether it could be an item with κ after it, as `greedy_removal` lists those."""
    is_pair = isinstance(entry, tuple | list) and len(entry) == 2
    return is_pair and isinstance(entry[1], float)


def _from_steps(chain: Chain, steps: Any, of: str) -> Order:
    """Nodes may be floats, or pairs with a float. So the plain reading comes first."""
    items = [item for item, _ in steps]
    plain = _if_valid(KINDS[of], chain, steps)
    nodes = _if_valid(_of_nodes, chain, items)
    if plain is None and nodes is not None:
        return nodes
    if plain is None and of == "links" and isinstance(items[0], tuple | list):
        is_of_edges = len(items[0]) == 3 or _are_arcs(chain, items, steps[-1][1])
        return KINDS["edges" if is_of_edges else "links"](chain, items)
    if plain is None:
        return KINDS[of](chain, items if of == "nodes" else steps)  # for its error
    has_floats = any(isinstance(node, float) for node in (*items, *chain.nodes))
    if of == "links" and nodes is not None and not has_floats:
        warn(
            f"order is read as links, such as {steps[0]!r}. If it lists nodes with "
            "their constants, pass of='nodes'."
        )
    return plain


def _if_valid(
    read: Callable[[Chain, Any], Order], chain: Chain, listed: Any
) -> Order | None:
    try:
        return read(chain, listed)
    except (nx.NetworkXError, nx.NodeNotFound):
        return None


def _are_arcs(chain: Chain, pairs: list[Any], kappa: float) -> bool:
    """Steps name an arc and a link alike. The κ after them tells which have gone."""
    if not chain.directed or chain.edges.keys is not None:
        return False
    try:
        left, _ = _of_edges(chain, pairs).after(len(pairs))
    except nx.NetworkXError:  # a link may be named against its only arc
        return False
    return left.is_irreducible() and math.isclose(Walk.on(left).kappa, kappa)
