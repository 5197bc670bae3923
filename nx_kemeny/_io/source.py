"""What a parser finds in a file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._types import Floats, Ints, Node
from .tables.table import Table


@dataclass(eq=False)
class Source:
    """A list of edges between numbered nodes, with what the file says about them."""

    format: str
    nodes: Sequence[Node]
    tails: Ints
    heads: Ints
    weights: Floats | None = None
    weight_name: str = ""
    #: None if the file does not say.
    directed: bool | None = None
    #: Whether an undirected edge stands for two arcs, as it does not in a table.
    is_two_way: bool = False
    is_matrix: bool = False
    #: Each edge's position among those that the parser found.
    origins: Ints | None = None
    table: Table | None = None
    positions: Floats | None = None
    node_data: Sequence[dict[str, Any]] | None = None
    edge_data: Sequence[dict[str, Any]] | None = None  # by origin
    keys: Sequence[Any] | None = None  # by origin
    #: Pairs of origins: an edge that was merged, and the one that it was merged into.
    merged: Ints | None = None
    #: Empty for plain UTF-8.
    encoding: str = ""
    notes: list[str] = field(default_factory=list)

    def origin(self) -> Ints:
        return np.arange(len(self.tails)) if self.origins is None else self.origins

    def weights_or_ones(self) -> Floats:
        return np.ones(len(self.tails)) if self.weights is None else self.weights

    def keep_edges(self, chosen: Ints) -> None:
        self.origins = self.origin()[chosen]
        self.tails, self.heads = self.tails[chosen], self.heads[chosen]
        if self.weights is not None:
            self.weights = self.weights[chosen]

    def describe(self, at: int) -> str:
        """Where the user can find an edge."""
        if self.table is not None:
            return f"on line {self.table.line(int(self.origin()[at]))}"
        return f"of edge {(self.nodes[self.tails[at]], self.nodes[self.heads[at]])!r}"
