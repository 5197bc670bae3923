"""The three scores, each with its formulas and its safer route."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..._chain import Edges
from ..._engine.bridges import Dominators, bridges
from ..._engine.network import Network
from ..._engine.tangent import TangentWalk
from ..._engine.tree import Tree, analyse
from ..._engine.walk import well_grounded
from ..._types import Floats, Ints
from . import edge_formulas as formula
from .error_control import Scorer
from .rounded import Rounded

Groups = Iterator[tuple[Ints, Rounded]]


class Sensitivity(Scorer):
    """dκ/dw. The tolerance is relative to κ over `units`, a weight for each edge."""

    def __init__(
        self,
        network: Network,
        tails: Ints,
        heads: Ints,
        units: Floats,
        directed: bool,
        tree: Tree | None = None,
    ) -> None:
        walk = TangentWalk.on(*_covering(network, tree, tails, heads))
        super().__init__(walk, tails, heads)
        self.is_arc = (tails == heads) | directed
        self.scale /= units

    def formulas(self, walk: TangentWalk, chosen: Ints) -> Groups:
        if len(arcs := chosen[self.is_arc[chosen]]):
            yield arcs, formula.arc_slope(self.ends(walk, arcs))
        if len(edges := chosen[~self.is_arc[chosen]]):
            yield edges, formula.edge_slope(self.ends(walk, edges))


class SensitivityAtFixedDegrees(Sensitivity):
    """−β: loops give up what the edge gains."""

    def formulas(self, walk: TangentWalk, chosen: Ints) -> Groups:
        self.settle(chosen[self.is_arc[chosen]], 0)
        edges = chosen[~self.is_arc[chosen]]
        yield edges, -1 * formula.biharmonic(self.ends(walk, edges))


class _TakingAway(Scorer):
    """A score for taking each edge away, which a changed graph can confirm."""

    can_recompute = True

    def __init__(self, walk: TangentWalk, edges: Edges, directed: bool) -> None:
        super().__init__(walk, edges.tails, edges.heads)
        self.edges, self.directed, network = edges, directed, walk.network
        self.settle(np.flatnonzero(edges.weights == 0), 0)
        self.is_bridge = is_positive = edges.weights > 0
        if is_positive.any():
            entries = network.locate(edges.tails, edges.heads)
            parallels = np.bincount(
                entries[is_positive], minlength=len(network.indices)
            )
            self.is_bridge = (
                is_positive & ((parallels == 1) & bridges(network))[entries]
            )

    def without(self, at: int) -> Network:
        return without_edge(self.walk.network, self.edges, at, self.directed)


class RemovalImpact(_TakingAway):
    """κ(G − e) − κ(G)."""

    def formulas(self, walk: TangentWalk, chosen: Ints) -> Groups:
        self.settle(chosen[self.is_bridge[chosen]], np.inf)
        chosen = chosen[~self.is_bridge[chosen]]
        is_arc = (self.tails[chosen] == self.heads[chosen]) | self.directed
        if len(arcs := chosen[is_arc]):
            yield (
                arcs,
                formula.arc_change(self.ends(walk, arcs), -self.edges.weights[arcs]),
            )
        if len(edges := chosen[~is_arc]):
            yield (
                edges,
                formula.edge_change(self.ends(walk, edges), -self.edges.weights[edges]),
            )

    def recompute(self, at: int) -> float:
        return well_grounded(self.without(at), self.walk.tree).kappa - self.walk.kappa


class Centrality(_TakingAway):
    """The change in κ when an edge becomes two loops; for a bridge, γ."""

    def __init__(self, network: Network, edges: Edges) -> None:
        loops = np.arange(network.size)
        walk = TangentWalk.on(network.including(loops, loops))
        super().__init__(walk, edges, directed=False)
        self.settle(np.flatnonzero(edges.tails == edges.heads), 0)
        if self.is_bridge.any() and self.walk.is_linear:
            self._score_bridges(self.walk, np.flatnonzero(self.is_bridge))

    def _score_bridges(self, walk: TangentWalk, chosen: Ints) -> None:
        sides = Dominators(walk.network, walk.ground)
        counts = sides.sums_behind(np.ones(walk.network.size))
        tails, heads = self.tails[chosen], self.heads[chosen]
        far = np.where(counts[tails] < counts[heads], tails, heads)
        v = sides.sums_behind(walk.degrees)[far]
        s = sides.sums_behind(walk.degrees * walk.hitting_times)[far]
        with np.errstate(all="ignore"):
            ends = formula.Ends(walk, tails + heads - far, far)
            self.keep_better(chosen, formula.bridge_gamma(ends, v, s))

    def formulas(self, walk: TangentWalk, chosen: Ints) -> Groups:
        edges = chosen[~self.is_bridge[chosen]]
        yield (
            edges,
            formula.edge_to_loops(self.ends(walk, edges), self.edges.weights[edges]),
        )

    def recompute(self, at: int) -> float:
        """At a bridge, each side with its new loop is a stochastic complement."""
        ends, tree = np.array([self.tails[at], self.heads[at]]), self.walk.tree
        loops = self.network.weights_at(ends, ends) + self.edges.weights[at]
        looped = self.without(at).reweighted(ends, ends, loops)
        if not self.is_bridge[at]:
            return well_grounded(looped, tree).kappa - self.walk.kappa
        side = looped.largest_component()
        parts = (
            well_grounded(looped.restricted_to(kept), tree) for kept in (side, ~side)
        )
        return self.walk.kappa - sum(part.kappa for part in parts)


def without_edge(network: Network, edges: Edges, at: int, directed: bool) -> Network:
    """Its parallel edges are added up anew: a difference could lose them."""
    tail, head = int(edges.tails[at]), int(edges.heads[at])
    bundle = edges.between(tail, head)
    total = edges.weights[bundle[bundle != at]].sum()
    ends = np.array([[tail, head], [head, tail]])[
        : 1 if directed or tail == head else 2
    ]
    return network.reweighted(ends[:, 0], ends[:, 1], np.full(len(ends), total))


def _covering(
    network: Network, tree: Tree | None, tails: Ints, heads: Ints
) -> tuple[Network, Tree]:
    """The network with the pairs in its pattern, if that is cheaper than solves."""
    tree = tree or analyse(network)
    solves = len(np.unique(tails[network.locate(tails, heads) < 0]))
    if solves > 100:
        with suppress(MemoryError):
            wider = network.including(tails, heads)
            wider_tree = analyse(wider)
            if wider_tree.flops < tree.flops + 50.0 * solves * tree.panel_start[-1]:
                return wider, wider_tree
    return network, tree
