"""What can be closed: nodes, edges and links."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ..._chain import Chain
from ..._chain.changes import Change
from ..._engine.bridges import Dominators
from ..._engine.ragged import offsets
from ..._types import Ints
from .edits import Edits
from .measures import removals

#: In place of a state, where a closure cuts nothing off.
NOWHERE = -1


class Kind(ABC):
    """Closures of one kind, numbered from 0. Each lies at its tail and its head."""

    name: str
    tails: Ints
    heads: Ints
    #: How many nodes each closure removes itself.
    removes = 0
    #: The closures as they are if they cut nothing off.
    edits: Edits | None = None

    @abstractmethod
    def items(self) -> tuple[Any, ...]:
        """The user's names for the closures."""

    @abstractmethod
    def change(self, at: int) -> Change:
        """One closure as a scenario."""


class Local(Kind):
    """A kind whose closures each cut off at most one subtree of each dominator tree."""

    @abstractmethod
    def gates(self, inward: Dominators, outward: Dominators) -> tuple[Ints, Ints]:
        """By closure, the top of what loses its way in, and of what its way out."""


class Nodes(Local):
    name, removes = "nodes", 1

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.tails = self.heads = np.arange(chain.size, dtype=np.int32)

    def items(self) -> tuple[Any, ...]:
        return tuple(self.chain.nodes)

    def change(self, at: int) -> Change:
        none = self.tails[:0]
        return Change(
            none, none, np.zeros(0), self.tails[[at]], not self.chain.directed
        )

    def gates(self, inward: Dominators, outward: Dominators) -> tuple[Ints, Ints]:
        return self.tails, self.tails


class SingleEdges(Local):
    name = "edges"
    edits: Edits

    def __init__(self, chain: Chain) -> None:
        self.chain, self.edits = chain, removals(chain.edges, chain.directed)
        self.tails, self.heads = chain.edges.tails, chain.edges.heads
        self.listed = np.arange(len(self.tails))

    def items(self) -> tuple[Any, ...]:
        return tuple(self.chain.edge_labels(self.listed))

    def change(self, at: int) -> Change:
        return self.edits.as_change(at)

    def gates(self, inward: Dominators, outward: Dominators) -> tuple[Ints, Ints]:
        edits, network = self.edits, self.chain.network
        closes = np.flatnonzero((edits.weights == 0) & (edits.steps < 0))
        owner = edits.start.searchsorted(closes, "right") - 1
        arcs = [(edits.tails[closes], edits.heads[closes])]
        if not self.chain.directed:
            arcs.append(arcs[0][::-1])
        no_way_in, no_way_out = np.full((2, len(self.tails)), NOWHERE, np.int32)
        for tails, heads in arcs:
            only = inward.only_ways_in[network.locate(heads, tails)]
            no_way_in[owner[only]] = heads[only]
            only = outward.only_ways_in[network.locate(tails, heads)]
            no_way_out[owner[only]] = tails[only]
        return no_way_in, no_way_out


class Links(SingleEdges):
    """All edges between two nodes. Two opposite arcs cut off only what each does."""

    name = "links"

    def __init__(self, chain: Chain) -> None:
        self.chain, edges = chain, chain.edges
        self.listed = np.arange(len(edges.tails))
        if chain.directed or edges.may_repeat:
            self.listed = np.sort(np.unique(self._codes(), return_index=True)[1])
        self.tails, self.heads = edges.tails[self.listed], edges.heads[self.listed]

        ends = np.column_stack([self.tails, self.heads])
        tails, heads = ends.ravel(), ends[:, ::-1].ravel()
        weights = chain.network.weights_at(tails, heads)
        is_term = weights > 0
        is_term[1::2] &= chain.directed & (self.tails != self.heads)
        self.edits = Edits(
            start=offsets(is_term.reshape(-1, 2).sum(axis=1)),
            tails=tails[is_term],
            heads=heads[is_term],
            steps=-weights[is_term],
            weights=np.zeros(np.count_nonzero(is_term)),
            two_way=np.full(len(ends), not chain.directed),
        )

    def _codes(self) -> Ints:
        edges = self.chain.edges
        low, high = np.sort([edges.tails, edges.heads], axis=0).astype(np.int64)
        codes: Ints = low << 32 | high
        return codes

    def numbers(self) -> Ints:
        """For each edge, its link."""
        codes = self._codes()
        order = np.argsort(own := codes[self.listed])
        return order[own.searchsorted(codes, sorter=order)]

    def items(self) -> tuple[Any, ...]:
        ends = map(self.chain.labels, (self.tails, self.heads))
        return tuple(zip(*ends, strict=True))
