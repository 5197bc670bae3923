"""What the user asks of a file, and what a parser finds in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from .._types import Floats, Ints, Node

if TYPE_CHECKING:
    from .table import Table


class FileError(nx.NetworkXError):  # type: ignore[misc]
    """A file that cannot be read as asked. Messages name the command's options."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """See `read_graph`."""

    format: str | None = None
    weight: str | None = None
    invert_weight: bool = False
    unweighted: bool = False
    missing_weight: float | None = None
    directed: bool | None = None
    transpose: bool = False
    largest_component: bool = False
    header: bool | None = None
    columns: tuple[str, str] | None = None
    delimiter: str | None = None
    decimal: str | None = None
    comments: bool | None = None

    def weight_among(self, names: Sequence[str]) -> int | None:
        """The position of the column or attribute that holds the weights, if any."""
        if self.unweighted:
            return None
        if self.weight is not None:
            return require_name(self.weight, names, "--weight")
        found = find_name("weight", names)
        if found is None and self.invert_weight:
            found = find_name("length", names)
        return found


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
    table: "Table | None" = None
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


def normalised(name: str) -> str:
    return "".join(filter(str.isalnum, name)).casefold()


def find_name(name: str, names: Sequence[str]) -> int | None:
    """An exact match, or else one that ignores case, spaces and punctuation."""
    for form in (str, normalised):
        found = [at for at, other in enumerate(names) if form(other) == form(name)]
        if len(found) > 1:
            raise FileError(f"More than one column is called {name!r}; rename one.")
        if found:
            return found[0]
    return None


def require_name(name: str, names: Sequence[str], option: str) -> int:
    if (found := find_name(name, names)) is None:
        known = ", ".join(map(repr, names[:30])) or "none"
        raise FileError(f"{option} names {name!r}, but the file's fields are {known}.")
    return found


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
