"""A what-if in the user's labels to new weights between states."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain as flattened
from typing import Any

import networkx as nx
import numpy as np

from .._engine.network import Network
from .._support.types import Edge, Floats, Ints, Mask, Node
from .chain import Chain
from .frames import as_mapping, listed_edges
from .weights import EXTREME, to_doubles

#: Stands for all the parallel edges between two nodes.
BUNDLE = object()


@dataclass(frozen=True, eq=False)
class Scenario:
    """New weights for distinct entries of W, and states to remove with their edges."""

    rows: Ints
    columns: Ints
    weights: Floats
    removed: Ints
    two_way: bool  # whether each entry comes with its mirror image, as one edge

    def applied_to(self, network: Network) -> Network:
        network = network.reweighted(self.rows, self.columns, self.weights)
        if len(self.removed):
            network = network.restricted_to(self.survivors(network))
        return network

    def survivors(self, network: Network) -> Mask:
        kept = np.ones(network.size, bool)
        kept[self.removed] = False
        return kept


def resolve(
    chain: Chain,
    changes: Mapping[Edge, Any] | None = None,
    remove_edges: Iterable[Edge] = (),
    remove_nodes: Iterable[Node] = (),
    remove_links: Iterable[Edge] = (),
) -> Scenario:
    """Check the edits against the graph, and add up the parallel edges anew."""
    if not isinstance(changes := as_mapping(changes, "changes"), Mapping | None):
        raise TypeError(f"changes must map edges to new weights, not be {changes!r}.")
    removed = chain.states(() if remove_nodes is None else remove_nodes, distinct=False)
    if len(removed) == chain.size:
        raise nx.NetworkXError("The scenario removes every node of G.")
    changed = list(changes or ())
    values = [(changes or {})[edge] for edge in changed]
    weights = to_doubles(values, lambda at: f"edge {changed[at]!r}").tolist()

    edits: dict[tuple[int, int], dict[Any, float]] = {}
    remove_edges = [*listed_edges(remove_edges), *_arcs_of(chain, remove_links)]
    requests = [*zip(changed, weights, strict=True), *((e, None) for e in remove_edges)]
    for edge, weight in requests:
        pair, key = parse_edge(chain, edge)
        if weight is None:
            edge_positions(chain, edge)
        scaled = _scaled(chain, edge, pair[0], weight or 0.0)
        if edits.setdefault(pair, {}).setdefault(key, scaled) != scaled:
            raise nx.NetworkXError(f"Edge {edge!r} is given two different weights.")
    totals = {pair: _total(chain, pair, edit) for pair, edit in edits.items()}
    if not chain.directed:
        totals |= {(head, tail): total for (tail, head), total in totals.items()}
    rows, columns = np.array(list(totals), np.int32).reshape(-1, 2).T
    new_weights = np.array(list(totals.values()), float)
    return Scenario(rows, columns, new_weights, removed, not chain.directed)


def parse_edge(chain: Chain, edge: Any) -> tuple[tuple[int, int], Any]:
    """The states at its ends, in order if undirected, and its key or BUNDLE."""
    is_multigraph = chain.edges.keys is not None
    is_sequence = isinstance(edge, tuple | list | np.ndarray)
    if not is_sequence or not 2 <= len(edge) <= 2 + is_multigraph:
        forms = "(u, v) or (u, v, key)" if is_multigraph else "a pair (u, v)"
        raise nx.NetworkXError(f"An edge must be {forms}, not {edge!r}.")
    tail, head = chain.state(edge[0]), chain.state(edge[1])
    pair = (tail, head) if chain.directed or tail <= head else (head, tail)
    return pair, edge[2] if len(edge) == 3 else BUNDLE


def link_entries(chain: Chain, links: Any) -> Ints:
    """Two rows: each link's entries of the network, one for each way."""
    if isinstance(links, np.ndarray) and links.shape[1:] == (2,):
        ends = chain.look_up(links.ravel())
    else:
        links = listed_edges(links)
        if not set(map(type, links)) <= {tuple, list} or set(map(len, links)) - {2}:
            for link in links:
                if parse_edge(chain, link)[1] is not BUNDLE:
                    raise nx.NetworkXError(
                        f"A link must be a pair (u, v), not {link!r}."
                    )
        ends = chain.look_up(list(flattened.from_iterable(links)))
    pairs = ends.reshape(-1, 2).T
    entries = np.array([chain.network.locate(*way) for way in (pairs, pairs[::-1])])
    for pair in pairs.T[entries[0] < 0].tolist():  # which may have the weight 0
        if not any(len(chain.edges.between(*way)) for way in (pair, pair[::-1])):
            link = chain.labels(np.array(pair))
            raise nx.NetworkXError(f"No edge joins the ends of the link {link!r}.")
    return entries


def _arcs_of(chain: Chain, links: Iterable[Edge]) -> Iterator[Edge]:
    """The directions of each link that have an edge."""
    for link in listed_edges(links):
        pair, key = parse_edge(chain, link)
        if key is not BUNDLE:
            raise nx.NetworkXError(f"A link must be a pair (u, v), not {link!r}.")
        ways = [way for way in (pair, pair[::-1]) if len(chain.edges.between(*way))]
        if not ways:
            raise nx.NetworkXError(f"No edge joins the ends of the link {link!r}.")
        yield from (chain.labels(np.array(way)) for way in ways)


def _present(chain: Chain, pair: tuple[int, int]) -> dict[Any, float]:
    """The weights of the edges between two states, by key."""
    edges = chain.edges
    keys = range(len(edges.weights)) if edges.keys is None else edges.keys
    present: dict[Any, float] = {}
    for at in edges.between(*pair).tolist():  # two halves of a street may share a key
        present[keys[at]] = present.get(keys[at], 0) + edges.weights[at]
    return present


def edge_positions(chain: Chain, edge: Edge) -> list[int]:
    """Where an edge, or each of a bundle, is in ``chain.edges``. It must be there."""
    pair, key = parse_edge(chain, edge)
    found, keys = chain.edges.between(*pair).tolist(), chain.edges.keys
    if keys is not None and key is not BUNDLE:
        found = [at for at in found if keys[at] == key]
    if not found:
        raise nx.NetworkXError(f"Edge {edge!r} is not in G.")
    return list(found)


def _scaled(chain: Chain, edge: Edge, tail: int, weight: float) -> float:
    shift = int(chain.shifts[tail])
    if weight and abs(np.frexp(weight)[1] + shift) > EXTREME:
        raise OverflowError(
            f"The weight {weight} of edge {edge!r} is too far from the others "
            "for double precision."
        )
    return float(np.ldexp(weight, shift))


def _total(chain: Chain, pair: tuple[int, int], edit: dict[Any, float]) -> float:
    if BUNDLE not in edit:
        return sum((_present(chain, pair) | edit).values())
    if len(edit) > 1 and any(edit.values()):
        raise nx.NetworkXError(
            f"Edge {chain.labels(np.array(pair))!r} is changed both with and "
            "without a key. Without one, it stands for all its parallel edges."
        )
    return edit[BUNDLE]
