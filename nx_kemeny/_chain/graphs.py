"""NetworkX graphs to chains.

The adjacency dicts are read with iterators that run in C, and without a call to
any function that NetworkX could dispatch back to this backend.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, compress, count
from operator import methodcaller
from typing import Any

import numpy as np

from .._checks import warn
from .._types import GraphLike, Ints, Weight
from .chain import Chain, Edges
from .weights import to_doubles


def from_graph(G: GraphLike, weight: Weight) -> Chain:
    nodes, neighbourhoods = list(G._adj), list(G._adj.values())
    tails = np.repeat(np.arange(len(nodes), dtype=np.int32), _lengths(neighbourhoods))
    neighbours: Iterator[Any] = chain.from_iterable(neighbourhoods)
    if not (set(map(type, nodes)) == {int} and nodes == list(range(len(nodes)))):
        neighbours = map(dict(zip(nodes, count())).__getitem__, neighbours)
    heads = np.fromiter(neighbours, np.int32, len(tails))
    attributes: Iterable[Any] = _values(neighbourhoods)
    if not G.is_directed():
        first_sight = tails <= heads
        tails, heads = tails[first_sight], heads[first_sight]
        attributes = compress(attributes, first_sight.tobytes())
    keys = None
    if G.is_multigraph():
        bundles = list(attributes)
        tails, heads = np.repeat([tails, heads], _lengths(bundles), axis=1)
        keys, attributes = list(chain.from_iterable(bundles)), _values(bundles)

    def describe(at: int) -> str:
        ends = nodes[tails[at]], nodes[heads[at]]
        return f"edge {ends if keys is None else (*ends, keys[at])!r}"

    if weight is None:
        weights = np.ones(len(tails))
    elif callable(weight):
        ends = (map(nodes.__getitem__, states.tolist()) for states in (tails, heads))
        weights = to_doubles(list(map(weight, *ends, attributes)), describe)
    else:
        weights = to_doubles(_named_weights(list(attributes), weight), describe)
    return Chain.from_edges(nodes, Edges(tails, heads, weights, keys), G.is_directed())


def _lengths(mappings: list[Any]) -> Ints:
    return np.fromiter(map(len, mappings), np.intp, len(mappings))


def _values(mappings: list[Any]) -> Iterator[Any]:
    return chain.from_iterable(map(methodcaller("values"), mappings))


def _named_weights(attributes: list[Any], name: Weight) -> list[Any]:
    if attributes and not any(name in data for data in attributes):
        known = ", ".join(sorted(map(repr, set(chain.from_iterable(attributes)))))
        warn(
            f"No edge has the attribute {name!r}, so every weight is 1. "
            + (f"The edges have {known}." if known else "The edges have no attributes.")
        )
    return [data.get(name, 1) for data in attributes]
