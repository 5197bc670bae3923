"""What a parser finds in a file."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from .._chain import Edges
from .._chain.lengths import inverted
from .._chain.shapes import Lines
from .._engine.ragged import spans
from .._support.caching import cached_property
from .._support.types import Floats, Ints, Mask, Node, Sparse
from .._support.wording import Place
from .geometry import geometry_of
from .options import require_name
from .rows import Rows
from .tables.table import Table


@dataclass(eq=False)
class Layer:
    """The geometry of each origin, which is parsed only if it is needed."""

    #: Shapely geometries or WKT; or a `Table` that has them in its `wkt_column`.
    cells: Any
    crs: str | None = None
    in_degrees: bool | None = None
    wkt_column: int | None = None
    wkb: Any = None  # the same, as a file had it
    #: Of OpenStreetMap: the offsets and the ids of the vertices of each row.
    node_ids: tuple[Ints, Ints] | None = None

    def take(self, rows: Ints) -> "Layer":
        ids = None
        if self.node_ids is not None:
            listed, start = spans(self.node_ids[0], rows)
            ids = start, self.node_ids[1][listed]
        return replace(self, cells=self.cells[rows], wkb=None, node_ids=ids)

    @cached_property
    def geometry(self) -> Any:
        if self.wkt_column is None:
            is_parsed = isinstance(self.cells, np.ndarray)
            return self.cells if is_parsed else geometry_of(self.cells)
        shapes = geometry_of(texts := self.cells.column_texts(self.wkt_column))
        for row, (text, shape) in enumerate(zip(texts, shapes, strict=True)):
            if text and shape is None:
                raise self.cells.place(row).error("The geometry {of} is not WKT")
        return shapes


@dataclass(eq=False)
class Streets:
    """By edge: a number that the two halves of a street share, and its frontage."""

    number: Ints
    frontage: Floats


@dataclass(eq=False)
class Source:
    """A list of edges between numbered nodes, with what the file says about them.

    An edge's *origin* is the row, feature or edge of the file that it comes from. An
    origin is one *piece*, or several if its line was split. A two-way piece may be two
    edges, and one outside the largest component none.
    """

    format: str
    nodes: Sequence[Node]
    tails: Ints
    heads: Ints
    weights: Floats | None = None
    weight_name: str = ""
    #: If numbers are lengths, the weight of the length 1.
    per_length: float | None = None
    min_length: float | None = None
    #: By origin, before they were inverted.
    stated_weights: Floats | None = None
    #: None if the file does not say.
    directed: bool | None = None
    #: Whether an undirected edge stands for two arcs, as it does not in a table.
    is_two_way: bool = False
    is_matrix: bool = False
    is_chain: bool = False
    has_rates: bool = False
    mass: Floats | None = None  # by node
    #: Whether it is read for the road model; which way each origin runs, if it says so;
    #: and what that model has found.
    is_road: bool = False
    ways: Ints | None = None
    streets: Streets | None = None
    #: Each edge's piece, and each piece's origin; None where those are the same.
    kept: Ints | None = None
    origins: Ints | None = None
    path: Path | None = None
    table: Table | None = None
    ends: Sequence[int] = ()  # its columns that name them
    #: Of a binary table or a DataFrame: its columns as they came.
    typed: Rows | None = None
    node_data: Sequence[dict[str, Any]] | None = None
    edge_data: Sequence[dict[str, Any]] | None = None  # by origin
    keys: Sequence[Any] | None = None  # by origin
    #: Pairs of pieces: one that was merged, and the one that it was merged into.
    merged: Ints | None = None

    positions: Floats | None = None
    #: Of a table of segments: two rows of coordinates for each origin.
    corners: Floats | None = None
    layer: Layer | None = None
    #: Where lines were split at their vertices: the line of each piece.
    pieces: Lines | None = None
    crs: str | None = None
    #: Whether coordinates are longitudes and latitudes; None if the file does not say.
    in_degrees: bool | None = None

    #: Empty for plain UTF-8.
    encoding: str = ""
    decimal: str | None = None
    notes: list[str] = field(default_factory=list)

    def piece(self) -> Ints:
        return np.arange(len(self.tails)) if self.kept is None else self.kept

    def origin(self) -> Ints:
        return self.piece() if self.origins is None else self.origins[self.piece()]

    def edges(self, directed: bool) -> Edges:
        """In the same order, with an undirected edge's lower end first."""
        edges = Edges(self.tails, self.heads, self.weights_or_ones())
        return edges if directed else edges.undirected()

    def matrix(self, directed: bool) -> Sparse:
        return self.edges(directed).matrix(len(self.nodes), directed)

    def weights_or_ones(self) -> Floats:
        return np.ones(len(self.tails)) if self.weights is None else self.weights

    def shares(self) -> Floats:
        """Each edge's part of the length of its origin."""
        if self.pieces is None or self.origins is None:
            return np.ones(len(self.tails))
        lengths = self.pieces.lengths(bool(self.in_degrees))
        whole = np.bincount(self.origins, lengths)[self.origins]
        shares: Floats = np.divide(
            lengths, whole, out=np.ones_like(lengths), where=whole > 0
        )
        return shares[self.piece()]

    def as_weights(self, stated: Any) -> Any:
        """Of numbers in the source's own terms, which may be lengths."""
        return (
            self.per_length * inverted(stated, self.min_length)
            if self.per_length
            else stated
        )

    def keep_edges(self, chosen: Ints) -> None:
        self.kept = self.piece()[chosen]
        self.tails, self.heads = self.tails[chosen], self.heads[chosen]
        if self.weights is not None:
            self.weights = self.weights[chosen]
        if (streets := self.streets) is not None:
            self.streets = Streets(streets.number[chosen], streets.frontage[chosen])

    def keep_nodes(self, inside: Mask) -> None:
        self.keep_edges(np.flatnonzero(inside[self.tails] & inside[self.heads]))
        number = np.cumsum(inside, dtype=np.int32) - np.int32(1)
        self.tails, self.heads = number[self.tails], number[self.heads]
        states = np.flatnonzero(inside).tolist()
        self.nodes = [self.nodes[state] for state in states]
        if self.mass is not None:
            self.mass = self.mass[inside]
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

    def rows(self) -> Rows:
        """Of its table, one for each origin."""
        assert self.table is not None
        return self.typed or Rows.of_text(self.table, bool(self.encoding))

    def place(self, at: int) -> Place:
        """Where the user can find an edge."""
        if self.table is None:
            return Place(
                "edge", (self.nodes[self.tails[at]], self.nodes[self.heads[at]])
            )
        return self.table.place(int(self.origin()[at]))

    def fields(self) -> list[Any]:
        """The names of the columns or attributes of the edges."""
        if self.table is not None:
            return self.table.column_names()
        return sorted(set().union(*self.edge_data or ()), key=str)

    def cells(
        self, name: Any, option: str = "", edges: Ints | None = None
    ) -> list[Any]:
        """A column or an attribute, at some edges or all. `option` has asked for it."""
        texts = list(map(str, fields := self.fields()))
        origins = self.origin() if edges is None else edges
        if edges is not None and len(self.tails):  # or the rows are no edges
            origins = self.origin()[edges]
        if self.table is None:
            key = fields[require_name(str(name), texts, option, "the edges have")]
            return [(self.edge_data or ())[row].get(key) for row in origins.tolist()]
        at = require_name(str(name), texts, option)
        if self.typed is not None and self.typed.index is not None:
            return list(self.typed.columns[at].take(origins))
        return self.table[origins].column_texts(at)
