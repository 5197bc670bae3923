"""Weights that a call without `weight` would ignore, though they were surely meant.

NetworkX's default is to ignore all weights, and we keep it. So a graph with ordinary
weights gets no warning: only one whose numbers are plainly rates or probabilities.
"""

from collections.abc import Iterator
from numbers import Real
from typing import Any

import networkx as nx

from .._support.checks import warn
from .remedies import PRINTED

#: `read_graph` leaves the name of the weights under this key of ``G.graph``.
HAS_WEIGHTS = "nx_kemeny_weight"
#: The attributes in which each kind of number is looked for.
RATES = ("weight", "rate")
PROBABILITIES = ("weight", "probability", "prob")


def ignored_weights(G: nx.Graph, rates: bool, quiet: bool) -> str | None:
    """A warning's text, or None.

    `quiet` is for calls that may have been meant for NetworkX, which is silent about
    probabilities. It has no `read_graph` and no `rates`, so those are told in any case.
    """
    if name := G.graph.get(HAS_WEIGHTS):
        return (
            "The weights that read_graph found are ignored. Pass "
            f"weight={name!r} to use them, or read with unweighted=True."
        )
    if quiet and not rates:
        return None
    first_neighbours: Any = next(iter(G._adj.values()), {})
    first_edge: Any = next(iter(_attributes(G, first_neighbours)), {})
    for name in RATES if rates else PROBABILITIES:
        if name not in first_edge:
            continue
        if rates and _differ_from_one(G, name):
            return _advice("rates", name, "every rate is 1")
        if not rates and (kind := _kind_of_chain(G, name)):
            return _advice(kind, name, "all edges are equally likely")
    return None


def warn_of_ignored_weights(G: nx.Graph, rates: bool, quiet: bool) -> None:
    if text := ignored_weights(G, rates, quiet):
        warn(text)


def _advice(kind: str, name: str, effect: str) -> str:
    return (
        f"The {kind} in the edge attribute {name!r} are ignored, so {effect}. "
        f"Pass weight={name!r} to use them."
    )


def _attributes(G: nx.Graph, neighbours: Any) -> Any:
    """Those of each edge out of one node."""
    if not G.is_multigraph():
        return neighbours.values()
    return (data for bundle in neighbours.values() for data in bundle.values())


def _rows(G: nx.Graph, name: str) -> Iterator[list[Any]]:
    """For each node that has edges out, their values of an attribute."""
    for neighbours in G._adj.values():
        if row := [data.get(name, 1) for data in _attributes(G, neighbours)]:
            yield row


def _differ_from_one(G: nx.Graph, name: str) -> bool:
    values = (value for row in _rows(G, name) for value in row)
    return any(isinstance(value, Real) and value != 1 for value in values)


def _kind_of_chain(G: nx.Graph, name: str) -> str | None:
    """What the values are if each node's sum to 1, or to 0 as a generator's do.

    It is None too if each node's are all equal, since to ignore those changes nothing.
    Most graphs fail at their first node, so this costs them no time.
    """
    kinds, matters = {"probabilities", "rates"}, False
    for row in _rows(G, name):
        if not all(isinstance(value, float | Real) for value in row):
            return None
        total = sum(row)
        least = min(row)
        most = max(row)
        if not (least >= 0 and abs(total - 1) <= PRINTED):
            kinds.discard("probabilities")
        if not (least < 0 and abs(total) <= PRINTED * most):
            kinds.discard("rates")
        if not kinds:
            return None
        matters = matters or least != most
    return kinds.pop() if matters else None
