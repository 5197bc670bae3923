"""Edges that close together: by name, or by the value of an attribute."""

import ast
import math
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import chain as flattened
from typing import Any

import networkx as nx
import numpy as np

from ..._chain import Chain
from ..._chain.changes import Change, edge_positions
from ..._engine.ragged import distinct, offsets, owners, spans
from ..._types import Edge, GraphLike, Ints
from .closure_kinds import Kind
from .edits import Edits
from .scenarios import blaming


class Groups(Kind):
    """Group g has the edges ``members[start[g]:start[g + 1]]`` of ``chain.edges``."""

    name = "groups"
    edits: Edits

    def __init__(
        self, chain: Chain, names: Iterable[Any], start: Ints, members: Ints
    ) -> None:
        self.names, self.start, self.members = tuple(names), start, members
        edges, (bundle, bundle_start, by_bundle) = chain.edges, chain.edges.bundles
        closed = distinct(owners(start) << 32 | members)
        group, pair = np.divmod(distinct(owners(start) << 32 | bundle[members]), 2**32)
        listed, pair_start = spans(bundle_start, pair)
        parallel, term = by_bundle[listed], owners(pair_start)
        is_closed = np.isin(group[term] << 32 | parallel, closed)
        lost, left = (
            np.bincount(term, edges.weights[parallel] * mask, len(pair)).astype(float)
            for mask in (is_closed, ~is_closed)
        )
        kept = lost > 0
        first = parallel[pair_start[:-1]][kept]
        self.edits = Edits(
            start=offsets(np.bincount(group[kept], minlength=len(self.names))),
            tails=edges.tails[first],
            heads=edges.heads[first],
            steps=-lost[kept],
            weights=left[kept],
            two_way=np.full(len(self.names), not chain.directed),
        )
        self.tails = self.heads = np.append(self.edits.tails, 0)[self.edits.start[:-1]]

    @classmethod
    def of_positions(cls, chain: Chain, groups: Mapping[Any, list[int]]) -> "Groups":
        start = offsets(np.array(list(map(len, groups.values())), int))
        members = np.fromiter(flattened.from_iterable(groups.values()), int)
        return cls(chain, groups, start, members)

    @classmethod
    def of_edges(cls, chain: Chain, groups: Mapping[Any, Iterable[Edge]]) -> "Groups":
        positions = {}
        for name, edges in groups.items():
            with blaming(f"Group {name!r}"):
                if isinstance(edges, str) or not isinstance(edges, Iterable):
                    raise TypeError(f"Expected a collection of edges, not {edges!r}.")
                positions[name] = [at for e in edges for at in edge_positions(chain, e)]
        return cls.of_positions(chain, positions)

    def items(self) -> tuple[Any, ...]:
        return self.names

    def change(self, at: int) -> Change:
        return self.edits.as_change(at)

    def ends(self, chain: Chain) -> dict[Any, list[Edge]]:
        """The edges of each group, in the user's labels."""
        labels, start = chain.edge_labels(self.members), self.start.tolist()
        return {
            name: labels[start[g] : start[g + 1]] for g, name in enumerate(self.names)
        }


def edges_by_attribute(G: GraphLike, attribute: Hashable) -> dict[Any, list[int]]:
    if not isinstance(G, nx.Graph):
        raise ValueError(
            "A matrix has no attributes for `by`; give `of` a mapping from names to "
            "collections of edges."
        )
    with blaming(f"The attribute {attribute!r}"):
        groups = by_value(data.get(attribute) for *_, data in G.edges(data=True))
    if not groups:
        names = sorted({repr(name) for *_, data in G.edges(data=True) for name in data})
        raise nx.NetworkXError(
            f"No edge has a value for the attribute {attribute!r}, so `by` finds no "
            f"group. The edges have {', '.join(names) or 'no attributes'}."
        )
    return groups


def by_value(cells: Iterable[Any]) -> dict[Any, list[int]]:
    """The positions of the cells that have each value."""
    groups: dict[Any, list[int]] = {}
    for at, cell in enumerate(cells):
        for value in dict.fromkeys(values_in(cell)):
            groups.setdefault(value, []).append(at)
    return groups


def values_in(cell: Any) -> list[Any]:
    """Those in a list, or the cell itself, less blanks such as tables leave."""
    if isinstance(cell, str) and cell.startswith("["):
        cell = _parsed(cell)
    values = cell if isinstance(cell, list | tuple | set | np.ndarray) else [cell]
    return [value for value in values if not _is_blank(value)]


def _is_blank(value: Any) -> bool:
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    if isinstance(value, str):
        return not value
    return value is None or type(value).__name__ == "NAType"


@lru_cache(1024)
def _parsed(text: str) -> Any:
    """OSMnx saves a list as its text. Numbers in it stay text, like single ones."""
    with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        if isinstance(values := ast.literal_eval(text), list):
            return [str(value) for value in values if value is not None]
    return text
