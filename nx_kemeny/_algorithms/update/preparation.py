"""Forms of a chain that its scores need."""

import numpy as np

from ..._chain import Chain, Edges, irreducible_chain
from ..._engine.walk import OUT_OF_RANGE, Walk
from ..._support.types import GraphLike, Mass, Weight

#: Weights up to 2^HIGHEST are scored as they are. None is scaled below 2^LOWEST.
HIGHEST, LOWEST = 300, -1000
#: The share by which opposite flows of a reversible chain may differ. Each entry's
#: rounding reaches all flows on its cycles.
IMBALANCE = 1e-9


def scorable_chain(G: GraphLike, weight: Weight = None, mass: Mass = None) -> Chain:
    """An irreducible chain; scaled down, if its weights span nearly all doubles.

    Such a chain needs a tiny complex step, and that step over the largest weights
    must not underflow. It is better to lose the scores of the lightest edges.
    """
    chain = irreducible_chain(G, weight, mass=mass)
    weights = chain.network.outgoing
    highest = int(np.frexp(weights.max(initial=0))[1])
    if highest <= HIGHEST:
        return chain
    lowest = int(np.frexp(weights[weights > 0].min())[1])
    return chain.scaled(max(-highest, LOWEST - lowest))


def symmetric_flows(chain: Chain) -> Chain | None:
    """The undirected chain with the same walk, of weights π_i P_ij, if there is one."""
    network = chain.network
    if not network.outgoing.all():
        return None
    occupation, rows = Walk.on(network).occupation, network.rows
    out, back = occupation[rows] * network.outgoing, occupation[network.indices]
    back *= network.incoming
    if not out.min() > 1e-300:
        raise OverflowError(OUT_OF_RANGE)
    if not (abs(out - back) <= IMBALANCE * out).all():
        return None
    once = rows <= network.indices
    flows = (out[once] + back[once]) / 2
    edges = Edges(rows[once], network.indices[once], flows, may_repeat=False)
    return Chain.from_edges(chain.nodes, edges, directed=False)
