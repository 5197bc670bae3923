"""Theorem 3.3, applied again within each part."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._chain import Chain, irreducible_chain
from ..._chain.partitions import PartitionLike, partition_of
from ..._engine.metis import bisect
from ..._engine.walk import Walk
from ..._support.checks import require_choice, require_count
from ..._support.types import GraphLike, Ints, Node, Sparse, Weight
from .bottlenecks import Bottlenecks
from .clusters import cluster_cells, require_clusters
from .nested_sets import Cell, measure

PARTITIONS = ("metis", "bottleneck")
#: The levels that may be split unevenly, and the most that a tree may have.
UNEVEN_DEPTH, DEEPEST = 64, 250


@dataclass(frozen=True, repr=False)
class Part:
    """A set of nodes in a decomposition. ``print(part)`` shows the tree below it.

    Attributes
    ----------
    nodes
        Its nodes, in the order of the graph.
    mass
        Their stationary probability in the whole graph.
    kappa
        The constant of the chain censored to them; its children's plus `gamma`.
    gamma
        The cost of crossing between its children; 0 in a leaf.
    children
        The parts that it is split into: two, or those of a given partition, or none.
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
        for child in self.children[:-1]:
            yield from child._lines(f"{indent}|-- ", f"{indent}|   ")
        for child in self.children[-1:]:
            yield from child._lines(f"{indent}`-- ", f"{indent}    ")


def kemeny_decomposition(
    G: GraphLike,
    *,
    weight: Weight = None,
    partition: str | PartitionLike = "metis",
    leaf_size: int | None = None,
    max_depth: int | None = None,
    progress: bool = False,
) -> Part:
    """Return Kemeny's constant as a tree of parts: where the walk's time goes.

    The constant is the sum of every γ in the tree and the leaves' constants. It
    takes one factorisation, and one solve for each leaf.

    Parameters
    ----------
    G : graph or square array
        Every node must be able to reach every other.
    weight : str or function, optional
        The edge attribute that holds the weights. By default each is 1.
    partition : {"metis", "bottleneck"}, collection of sets, mapping or Series
        "metis" cuts few edges into even halves, whatever the weights. "bottleneck"
        looks for the split of largest γ, which shows the structure of the chain. Such
        splits may be very uneven, so parts more than 64 splits deep are halved instead.

        Or give your own parts, which become the root's children, in their order. They
        are disjoint sets that cover the nodes, as `kemeny_clusters` and
        ``networkx.community`` give. A label for each node will do too; the parts then
        come in the order of their first nodes in `G`.
    leaf_size : int, optional
        Parts of at most this many nodes are not split. The default is 1 when
        `max_depth` is given, and otherwise a tenth of the nodes.
    max_depth : int, optional
        The most splits between the root and a leaf.
    progress : bool
        Show a tqdm bar.

    Returns
    -------
    Part
        The root, whose `kappa` is the constant of `G`. For your own parts, its `gamma`
        is that less the constants of their stochastic complements.

    Raises
    ------
    NetworkXError, NodeNotFound
        If a node is in no part or in two; if a part has a node that `G` has not.

    See Also
    --------
    aggregated_matrix : The walk among the parts.
    kemeny_clusters : Parts between which the walk crosses slowly.
    kemeny_split : All terms of one split in two.

    Examples
    --------
    >>> print(nxk.kemeny_decomposition(nx.barbell_graph(5, 0), max_depth=1))
    10 nodes: mass 1, kappa 20.2524, gamma 13.5476
    |-- 5 nodes: mass 0.5, kappa 3.35238
    `-- 5 nodes: mass 0.5, kappa 3.35238
    >>> thirds = [{0, 1, 2}, {3, 4, 5}, {6, 7, 8}]
    >>> print(nxk.kemeny_decomposition(nx.cycle_graph(9), partition=thirds))
    9 nodes: mass 1, kappa 13.3333, gamma 6.66667
    |-- 3 nodes: mass 0.333, kappa 2.22222
    |-- 3 nodes: mass 0.333, kappa 2.22222
    `-- 3 nodes: mass 0.333, kappa 2.22222
    """
    if not isinstance(partition, str):
        if leaf_size is not None or max_depth is not None:
            raise ValueError(
                "The parts of a given partition are not split further, so leave out "
                "leaf_size and max_depth."
            )
        return _of_given_parts(irreducible_chain(G, weight), partition, progress)
    require_choice("partition", partition, PARTITIONS)
    if leaf_size is not None:
        leaf_size = require_count("leaf_size", leaf_size, 1)
    if max_depth is not None:
        max_depth = require_count("max_depth", max_depth, 0)
    chain = irreducible_chain(G, weight)
    if max_depth is None:
        leaf_size = leaf_size or max(1, chain.size // 10)
        max_depth = chain.size
    walk = Walk.on(chain.network)
    bottlenecks = Bottlenecks(walk) if partition == "bottleneck" else None

    def dissect(pattern: Sparse, states: Ints, depth: int) -> Cell:
        if len(states) <= (leaf_size or 1) or depth == max_depth:
            return Cell(states)
        if bottlenecks and depth < UNEVEN_DEPTH:
            first = bottlenecks.cut(states).side
        else:
            first = bisect(pattern)
        sides = np.flatnonzero(first), np.flatnonzero(~first)
        children = (dissect(pattern[s][:, s], states[s], depth + 1) for s in sides)
        return Cell(states, tuple(children))

    root = dissect(chain.network.weights(), np.arange(chain.size), 0)
    measure(root, walk, progress)
    return _labelled(root, chain)


def _of_given_parts(chain: Chain, partition: PartitionLike, progress: bool) -> Part:
    parts = partition_of(chain, partition).parts()
    root = Cell(np.arange(chain.size), tuple(map(Cell, parts)))
    measure(root, Walk.on(chain.network), progress)
    return _labelled(root, chain)


def cluster_tree(chain: Chain, k: int, progress: bool) -> Part:
    """The decomposition whose leaves are `kemeny_clusters`."""
    k = require_clusters(chain, k)
    walk = Walk.on(chain.network)
    root = cluster_cells(walk, k, progress)
    if max(depth for _, depth in root.with_depths()) > DEEPEST:
        raise ValueError(
            f"{k:,} clusters nest more than {DEEPEST} deep, as small pieces split off "
            "one by one. Ask for fewer."
        )
    measure(root, walk, progress)
    return _labelled(root, chain)


def _labelled(cell: Cell, chain: Chain) -> Part:
    children = tuple(_labelled(child, chain) for child in cell.children)
    return Part(chain.labels(cell.states), cell.share, cell.kappa, cell.gamma, children)


def leaf_numbers(chain: Chain, root: Part) -> Ints:
    """For each state, the position of its leaf among the leaves of `root`."""
    if len(root.nodes) != chain.size:
        raise ValueError("The decomposition is not one of this graph.")
    numbers = np.empty(chain.size, int)
    for number, leaf in enumerate(root.leaves()):
        numbers[chain.states(leaf.nodes)] = number
    return numbers
