"""What a parser finds in a file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._shapes import Lines
from .._types import Floats, Ints, Mask, Node
from .options import require_name
from .tables.table import Table


@dataclass(eq=False)
class Source:
    """A list of edges between numbered nodes, with what the file says about them.

    An edge's *origin* is the row, feature or edge of the file that it comes from. A
    two-way row or a split line is the origin of several.
    """

    format: str
    nodes: Sequence[Node]
    tails: Ints
    heads: Ints
    weights: Floats | None = None
    weight_name: str = ""
    #: By origin, before they were inverted.
    stated_weights: Floats | None = None
    #: None if the file does not say.
    directed: bool | None = None
    #: Whether an undirected edge stands for two arcs, as it does not in a table.
    is_two_way: bool = False
    is_matrix: bool = False
    is_chain: bool = False
    has_rates: bool = False
    origins: Ints | None = None
    table: Table | None = None
    #: Of a binary table: a `pyarrow.Table`, and what its rows are called.
    arrow: Any = None
    row_noun: str = ""
    wkb: Any = None  # its column of geometry
    node_data: Sequence[dict[str, Any]] | None = None
    edge_data: Sequence[dict[str, Any]] | None = None  # by origin
    keys: Sequence[Any] | None = None  # by origin
    #: Pairs of origins: an edge that was merged, and the one that it was merged into.
    merged: Ints | None = None

    positions: Floats | None = None
    #: Of a table of segments: two rows of coordinates for each origin.
    corners: Floats | None = None
    #: Gives shapely geometries by origin. It is called only if they are needed.
    geometry: Callable[[], Any] | None = None
    #: Where lines were split at their vertices: the pieces, and each edge's piece.
    pieces: Lines | None = None
    piece: Ints | None = None
    crs: str | None = None
    #: Whether coordinates are longitudes and latitudes; None if the file does not say.
    in_degrees: bool | None = None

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
        if self.piece is not None:
            self.piece = self.piece[chosen]

    def keep_nodes(self, inside: Mask) -> None:
        self.keep_edges(np.flatnonzero(inside[self.tails] & inside[self.heads]))
        number = np.cumsum(inside, dtype=np.int32) - np.int32(1)
        self.tails, self.heads = number[self.tails], number[self.heads]
        states = np.flatnonzero(inside).tolist()
        self.nodes = [self.nodes[state] for state in states]
        if self.positions is not None:
            self.positions = self.positions[inside]
        if self.node_data is not None:
            self.node_data = [self.node_data[state] for state in states]

    def reverse(self, chosen: Mask | slice) -> None:
        tails, heads = self.tails.copy(), self.heads.copy()
        tails[chosen], heads[chosen] = self.heads[chosen], self.tails[chosen]
        self.tails, self.heads = tails, heads

    def add_reverse_arcs(self, chosen: Mask) -> None:
        count = len(self.tails)
        twice = np.flatnonzero(chosen & (self.tails != self.heads))
        self.keep_edges(np.append(np.arange(count), twice))
        self.reverse(slice(count, None))

    def describe(self, at: int) -> str:
        """Where the user can find an edge."""
        if self.table is None:
            ends = self.nodes[self.tails[at]], self.nodes[self.heads[at]]
            return f"of edge {ends!r}"
        row = int(self.origin()[at])
        if self.row_noun:
            return f"of {self.row_noun} {row + 1}"
        return f"on line {self.table.line(row)}"

    def fields(self) -> list[str]:
        """The names of the columns or attributes of the edges."""
        if self.table is not None:
            return self.table.column_names()
        return sorted({str(name) for data in self.edge_data or () for name in data})

    def cells(self, name: str, option: str, edges: Ints | None = None) -> list[Any]:
        """A column or an attribute, at some edges or all. `option` has asked for it."""
        at = require_name(name, fields := self.fields(), option)
        origins = self.origin() if edges is None else self.origin()[edges]
        if self.table is not None:
            return self.table[origins].column_texts(at)
        assert self.edge_data is not None
        return [self.edge_data[row].get(fields[at]) for row in origins.tolist()]
