"""Kemeny's constant, as NetworkX dispatches it."""

from typing import Any

import networkx as nx

from .._algorithms import constant
from .._chain.graphs import from_graph
from .._chain.ignored import warn_of_ignored_weights
from .._chain.masses import with_mass
from .._chain.small import small_constant
from .._support.types import Weight


def kemeny_constant(G: nx.Graph, *, weight: Weight = None, **options: Any) -> float:
    """Silent wherever NetworkX is, since a script may not know that it is here."""
    if not options and (kappa := small_constant(G, weight, quiet=True)):
        return kappa
    rates = options.get("rates", False)
    if weight is None:
        warn_of_ignored_weights(G, rates, quiet=True)
    chain = from_graph(G, weight, quiet=True, rates=rates)
    chain = with_mass(chain, G, options.pop("mass", None))
    return constant.kemeny_constant(chain, **options)
