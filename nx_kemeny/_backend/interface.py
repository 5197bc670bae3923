"""The functions that NetworkX dispatches to, and its two converters."""

from typing import Any

from .._algorithms import constant
from .._chain.graphs import from_graph
from .._chain.ignored import warn_of_ignored_weights
from .._chain.masses import with_mass
from .._chain.small import small_constant
from .._support.types import GraphLike, Weight
from .declined import can_run
from .metrics import (
    current_flow_closeness_centrality,
    effective_graph_resistance,
    resistance_distance,
    second_order_centrality,
)

__all__ = [
    "can_run",
    "convert_from_nx",
    "convert_to_nx",
    "current_flow_closeness_centrality",
    "effective_graph_resistance",
    "kemeny_constant",
    "resistance_distance",
    "second_order_centrality",
]


def kemeny_constant(G: GraphLike, *, weight: Weight = None, **options: Any) -> float:
    """Silent wherever NetworkX is, since a script may not know that it is here."""
    if not options and (kappa := small_constant(G, weight, quiet=True)):
        return kappa
    rates = options.get("rates", False)
    if weight is None:
        warn_of_ignored_weights(G, rates, quiet=True)
    chain = from_graph(G, weight, quiet=True, rates=rates)
    chain = with_mass(chain, G, options.pop("mass", None))
    return constant.kemeny_constant(chain, **options)


def convert_from_nx(G: Any, *args: Any, **kwargs: Any) -> Any:
    """Pass the graph through, so that each call reads it as it is now.

    NetworkX cannot see an edit to a weight, so it warns whenever it reuses a
    conversion. Taking away the dict in which it is about to store this one keeps
    its cache empty. That layout is undocumented, hence the caution. Nothing is
    validated here, because NetworkX would cache the failure too.
    """
    cache = getattr(G, "__networkx_cache__", None) or {}
    cache.get("backends", {}).pop("kemeny", None)
    return G


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    return result
