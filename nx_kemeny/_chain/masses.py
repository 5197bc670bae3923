"""Where journeys begin and end: the user's masses, checked and by state."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp

from .._engine.network import Network
from .._support.types import Floats, GraphLike, Mass, Node
from .._support.wording import words
from .chain import Chain
from .frames import is_series
from .lengths import as_numbers
from .weights import EXTREME, equal_to_rounding


def with_mass(chain: Chain, G: GraphLike, mass: Mass) -> Chain:
    if mass is None:
        return chain
    attributes = list(G.nodes.values()) if isinstance(G, nx.Graph) else None
    return holding(chain, node_masses(mass, chain.nodes, attributes))


def holding(chain: Chain, masses: Floats) -> Chain:
    """The same as an undirected chain, with checked masses."""
    if chain.rates:
        raise ValueError(
            words("{--rates} gives each node the mass 1, so leave out {--mass}.")
        )
    chain = _undirected(chain) if chain.directed else chain
    if abs(np.frexp(masses.max())[1] + chain.shifts[0]) > EXTREME:
        raise OverflowError("The masses are too far from the weights for doubles.")
    return chain.with_mass(masses)


def _undirected(chain: Chain) -> Chain:
    W = Network.of(chain.given_weights())
    if chain.is_matrix or not equal_to_rounding(W.outgoing, W.incoming):
        at = int(np.argmax(abs(W.outgoing - W.incoming)))
        u, v = chain.labels(np.array([W.rows[at], W.indices[at]]))
        text = (
            "A mass needs an undirected or symmetric graph, and this one is directed: "
            "the weight from {!r} to {!r} is {:g}, and back {:g}. Average opposite "
            "arcs, as (W + W.T) / 2 does, and {--roads} for streets; or read the "
            "source with {--undirected}."
        )
        raise nx.NetworkXNotImplemented(
            words(text, u, v, W.outgoing[at], W.incoming[at])
        )
    arcs = chain.edges
    halves = np.ldexp(
        arcs.weights, -chain.shifts[arcs.tails] - (arcs.tails != arcs.heads)
    )
    edges = replace(arcs, weights=halves, may_repeat=True).undirected()
    return replace(Chain.from_edges(chain.nodes, edges, False), has_halves=True)


def node_masses(
    mass: Mass, nodes: Sequence[Node], attributes: Sequence[Mapping[Any, Any]] | None
) -> Floats:
    """From the name of one of their `attributes`, or by node, or in their order."""
    if isinstance(mass, Mapping) or is_series(mass):
        cells = _by_node(mass, nodes)
    elif isinstance(mass, Hashable) and not isinstance(mass, tuple | range):
        cells = _attribute(mass, attributes)
    else:
        is_array = isinstance(mass, np.ndarray | Sequence) or hasattr(mass, "__array__")
        if not is_array or sp.issparse(mass) or np.shape(mass) != (len(nodes),):
            raise ValueError(
                "mass must be the name of a node attribute, a mapping, a Series, or an "
                f"array with an entry for each of the {len(nodes):,} nodes."
            )
        cells = mass
    return checked_masses(cells, lambda at: f"node {nodes[at]!r}")


def checked_masses(cells: Any, describe: Callable[[int], str]) -> Floats:
    masses = as_numbers(cells)
    if not (is_valid := (masses >= 0) & (masses < np.inf)).all():
        at = int(is_valid.argmin())
        fault = (
            masses[at] if not np.isnan(masses[at]) else f"{cells[at]!r}, not a number"
        )
        raise ValueError(
            f"A mass must be finite and nonnegative, but that of {describe(at)} is "
            f"{'missing' if cells[at] is None else fault}."
        )
    if not masses.any():
        raise ValueError(
            "The masses are all zero; some node must have a positive mass."
        )
    return masses


def _by_node(given: Any, nodes: Sequence[Node]) -> list[Any]:
    number, cells = {node: at for at, node in enumerate(nodes)}, [0] * len(nodes)
    if is_series(given) and not given.index.is_unique:
        twice = given.index[given.index.duplicated()].tolist()[0]
        raise ValueError(f"mass has more than one entry for node {twice!r}.")
    for node, cell in given.items():
        if node not in number:
            raise nx.NodeNotFound(f"mass names the node {node!r}, which is not in G.")
        cells[number[node]] = cell
    return cells


def _attribute(
    name: Hashable, attributes: Sequence[Mapping[Any, Any]] | None
) -> list[Any]:
    if not any(name in data for data in attributes or ()):
        known = ", ".join(sorted(map(repr, set().union(*attributes or ()))))
        raise ValueError(
            f"No node has the attribute {name!r} for its mass; the nodes have "
            f"{known or 'no attributes'}. mass may also be a mapping or an array."
        )
    return [data.get(name) for data in attributes or ()]
