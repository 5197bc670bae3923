"""Remove the best edge, rank the others anew, and repeat."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..._chain import Chain
from ..._engine.tree import Tree
from ..._engine.walk import well_grounded
from .measures import RemovalImpact, without_edge

#: Scores that differ by less than this share of κ are tied, and the first edge wins.
TIE = 1e-10


def greedy_steps(chain: Chain, tree: Tree, sign: int) -> Iterator[tuple[int, float]]:
    """The position of each removed edge and κ after it, while any edge can go.

    A removed edge stays in the pattern with weight 0, so one tree serves all steps.
    """
    network = chain.network
    edges = replace(chain.edges, weights=chain.edges.weights.copy())
    while edges.weights.any():
        scorer = RemovalImpact(network, edges, chain.directed, tree)
        impacts = scorer.scores()
        gains = np.where(
            (edges.weights > 0) & (impacts < np.inf), sign * impacts, -np.inf
        )
        if (best := gains.max()) == -np.inf:
            return
        at = int(np.argmax(gains >= best - TIE * max(scorer.walk.kappa, abs(best))))
        del scorer
        network = without_edge(network, edges, at, chain.directed)
        edges.weights[at] = 0
        yield at, well_grounded(network, tree).kappa
