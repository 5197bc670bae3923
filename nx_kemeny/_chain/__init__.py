"""Any accepted input to one validated chain, and results back to the user's labels."""

import networkx as nx

from .._support.types import GraphLike, Mass, Weight
from .chain import Chain, Edges
from .graphs import from_graph
from .masses import with_mass
from .matrices import from_matrix

__all__ = ["Chain", "Edges", "as_chain", "irreducible_chain"]


def as_chain(
    G: GraphLike, weight: Weight, rates: bool = False, quiet: bool = False
) -> Chain:
    """A snapshot of a graph or a matrix with at least one node and valid weights."""
    if isinstance(G, Chain):
        return G
    if isinstance(G, nx.Graph):
        return from_graph(G, weight, quiet, rates)
    return from_matrix(G, weight, rates)


def irreducible_chain(
    G: GraphLike, weight: Weight, rates: bool = False, mass: Mass = None
) -> Chain:
    """The same, of a graph in which every node can reach every other."""
    chain = with_mass(as_chain(G, weight, rates), G, mass)
    chain.require_irreducible()
    return chain
