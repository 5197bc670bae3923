"""Theorem 3.3, applied again within each part."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._chain import Chain, irreducible_chain
from ..._checks import require_count
from ..._engine.metis import bisect
from ..._engine.walk import well_grounded
from ..._types import GraphLike, Ints, Node, Sparse, Weight
from .nested_sets import Cell, measure


@dataclass(frozen=True, repr=False)
class Part:
    """A set of nodes in a decomposition. ``print(part)`` shows the tree below it.

    Attributes
    ----------
    nodes : its nodes, in the order of the graph.
    mass : their stationary probability in the whole graph.
    kappa : the constant of the chain censored to them; its children's plus `gamma`.
    gamma : the cost of crossing between its children; 0 in a leaf.
    children : two parts, or none.
    """

    nodes: tuple[Node, ...]
    mass: float
    kappa: float
    gamma: float
    children: tuple["Part", ...]

    def walk(self) -> Iterator["Part"]:
        """This part and all below it, each before its children."""
        yield self
        for child in self.children:
            yield from child.walk()

    def leaves(self) -> list["Part"]:
        """The parts without children. They partition `nodes`."""
        return [part for part in self.walk() if not part.children]

    def __repr__(self) -> str:
        return f"<Part of {self._summary()}>"

    def __str__(self) -> str:
        return "\n".join(self._lines("", ""))

    def _summary(self) -> str:
        count = f"{len(self.nodes):,} node{'s' * (len(self.nodes) > 1)}"
        gamma = f", gamma {self.gamma:.6g}" if self.children else ""
        return f"{count}: mass {self.mass:.3g}, kappa {self.kappa:.6g}{gamma}"

    def _lines(self, branch: str, indent: str) -> Iterator[str]:
        yield branch + self._summary()
        if self.children:
            yield from self.children[0]._lines(f"{indent}|-- ", f"{indent}|   ")
            yield from self.children[1]._lines(f"{indent}`-- ", f"{indent}    ")


def kemeny_decomposition(
    G: GraphLike,
    *,
    weight: Weight = None,
    leaf_size: int | None = None,
    max_depth: int | None = None,
    progress: bool = False,
) -> Part:
    """Return Kemeny's constant as a tree of parts, each halved by METIS.

    The constant is the sum of every γ in the tree and the leaves' constants. It
    takes one factorisation, and one solve for each leaf.

    Parameters
    ----------
    G, weight
        As in `kemeny_constant`.
    leaf_size : int, optional
        Parts of at most this many nodes are not split. The default is 1 when
        `max_depth` is given, and otherwise a tenth of the nodes.
    max_depth : int, optional
        The most splits between the root and a leaf.
    progress : bool
        Show a tqdm bar.

    Examples
    --------
    >>> print(nxk.kemeny_decomposition(nx.barbell_graph(5, 0), max_depth=1))
    10 nodes: mass 1, kappa 20.2524, gamma 13.5476
    |-- 5 nodes: mass 0.5, kappa 3.35238
    `-- 5 nodes: mass 0.5, kappa 3.35238
    """
    if leaf_size is not None:
        leaf_size = require_count("leaf_size", leaf_size, 1)
    if max_depth is not None:
        max_depth = require_count("max_depth", max_depth, 0)
    chain = irreducible_chain(G, weight)
    if max_depth is None:
        leaf_size, max_depth = leaf_size or max(1, chain.size // 10), chain.size
    walk = well_grounded(chain.network)
    root = _dissect(
        chain.network.weights(), np.arange(chain.size), leaf_size or 1, max_depth
    )
    measure(root, walk, progress)
    return _labelled(root, chain)


def _dissect(pattern: Sparse, states: Ints, leaf_size: int, depth: int) -> Cell:
    if len(states) <= leaf_size or not depth:
        return Cell(states)
    first = bisect(pattern)
    halves = np.flatnonzero(first), np.flatnonzero(~first)
    children = (
        _dissect(pattern[half][:, half], states[half], leaf_size, depth - 1)
        for half in halves
    )
    return Cell(states, tuple(children))


def _labelled(cell: Cell, chain: Chain) -> Part:
    children = tuple(_labelled(child, chain) for child in cell.children)
    return Part(chain.labels(cell.states), cell.mass, cell.kappa, cell.gamma, children)


def leaf_numbers(chain: Chain, root: Part) -> Ints:
    """For each state, the position of its leaf among the leaves of `root`."""
    if len(root.nodes) != chain.size:
        raise ValueError("The decomposition is not one of this graph.")
    numbers = np.empty(chain.size, int)
    for number, leaf in enumerate(root.leaves()):
        numbers[chain.states(leaf.nodes)] = number
    return numbers
