"""The order in which states are censored: peel, then dissect what is left."""

from functools import partial
from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from .._support.types import Ints
from ._peel import EliminationGraph, Peeling
from .metis import nested_dissection
from .network import Network
from .threads import run_lanes

#: Peeling saves METIS's time and costs some fill. It pays up to this degree,
PEELING_CAP = 64
#: while it shrinks the graph, as it does a flat network and not a solid one.
PEELING_DENSITY = 7
#: METIS pays if one dense front would take this many flops for each entry.
METIS_COST = 25_000
#: Ranges of states, of between so few and so many, are peeled on threads of their own,
LEAST_RANGE, MOST_RANGE = 2**12, 2**18
#: up to this degree, if this share of each lies inside it.
RANGE_CAP, INNER_SHARE = 16, 0.8


def elimination_order(network: Network, widening: float = 1) -> Ints:
    """The states, in an order that keeps the stochastic complements sparse.

    A flat network stays flat when nearby pairs multiply its entries by `widening`.
    """
    graph = EliminationGraph(network.indptr, network.indices)
    size, density = network.size, PEELING_DENSITY * widening
    early, is_left = _peel_in_ranges(graph, size, density), np.ones(size, bool)
    is_left[early] = False
    rest = Peeling(graph, np.flatnonzero(is_left).astype(np.int32), size - len(early))
    rest.run(PEELING_CAP, density * size)
    core, sizes, indptr, indices = rest.remainder()
    left = len(core)
    if left**3 <= METIS_COST * len(indices):  # even one dense front would be quicker
        groups = np.argsort(np.diff(indptr), kind="stable")
    else:
        links, shape = np.ones(len(indices), bool), (len(sizes), len(sizes))
        groups = nested_dissection(
            sp.csr_array((links, indices, indptr), shape=shape), sizes
        )
    core = core[np.argsort(np.repeat(np.argsort(groups), sizes), kind="stable")]
    return np.concatenate([early, rest.peeled_states(), core])


def _peel_in_ranges(graph: EliminationGraph, size: int, density: float) -> Ints:
    """Nearby states of a map or a mesh tend to have nearby numbers.

    The ranges depend on the size alone, so the order does not depend on the threads.
    """
    count = 2 * -(-size // (2 * MOST_RANGE)) if size >= 2 * LEAST_RANGE else 0
    peelings, steps = [], []
    for low, high in pairwise(np.linspace(0, size, count + 1, dtype=int).tolist()):
        if len(inner := graph.inner_states(low, high)) >= INNER_SHARE * (high - low):
            peelings.append(Peeling(graph, inner, high - low))
            steps.append([partial(peelings[-1].run, RANGE_CAP, density * len(inner))])
    run_lanes(steps)
    return np.concatenate(
        [np.zeros(0, np.int32), *(p.peeled_states() for p in peelings)]
    )
