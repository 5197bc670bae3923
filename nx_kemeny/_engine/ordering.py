"""The order in which states are censored: peel, then dissect what is left."""

import logging
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from .._support.types import Ints
from . import metis
from ._peel import EliminationGraph, Peeling
from .network import Network
from .threads import run_lanes

#: A state of a leaf or a chain has at most this degree, and censoring it adds no fill.
CHAIN_DEGREE = 2
#: Up to this degree, censoring on the rows of a matrix is quicker than a front.
THIN_DEGREE = 4
#: Peeling saves METIS's time and costs some fill. It pays up to this limit,
PEELING_CAP = 32
#: while it shrinks the graph, as it does a flat network and not a solid one.
PEELING_DENSITY = 7
#: Up to so many entries, it pays on a solid one too.
FEW_ENTRIES = 50_000
#: For each entry of its pattern, METIS takes the time of this many flops.
METIS_COST = 25_000
#: Beside more peeling, it saves a flat core of n states up to this times n√n flops.
FLAT_SAVING = 60
#: Among more neighbours than this, peeling would cost more than the sweeps.
HUB = 512
#: From this many states in a solid core, the log says that METIS is missing.
LARGE_SOLID = 10_000
#: Ranges of states, of between so few and so many, are peeled on threads of their own,
LEAST_RANGE, MOST_RANGE = 2**12, 2**18
#: if this share of each lies inside it.
INNER_SHARE = 0.8
#: They stop at this limit, since their borders must wait, which adds ever more fill.
RANGE_CAP = 16
#: With more states than this, and so many entries for each, the flops of that fill take
#: longer than the threads save.
LARGE_MESH, MESH_DENSITY = 250_000, 3.5


def elimination_order(network: Network, states: int = 0, widening: float = 1) -> Ints:
    """The states, in an order that keeps the stochastic complements sparse.

    If the network is what is left of more `states`, their censoring counts as peeling.
    A flat network stays flat when nearby pairs multiply its entries by `widening`.
    """
    graph = EliminationGraph(network.indptr, network.indices)
    size, density = network.size, PEELING_DENSITY * widening
    states = max(states, size)
    is_large_mesh = states > LARGE_MESH and len(network.indices) > MESH_DENSITY * states
    early: Ints = np.zeros(0, np.int32)
    if not is_large_mesh:
        early = _peel_in_ranges(graph, size, density * states / size)
    is_left = np.ones(size, bool)
    is_left[early] = False
    candidates = np.flatnonzero(is_left).astype(np.int32)
    rest = Peeling(graph, candidates, len(candidates))
    rest.run(PEELING_CAP, max(density * states, FEW_ENTRIES), by_fill=True)
    core = _order_core(rest, density)
    return np.concatenate([early, rest.peeled_states(), core])


def dissection_order(network: Network, states: int = 0) -> Ints:
    """METIS's nested dissection of all but the leaves and chains, whatever it costs.

    So it does not matter of how many `states` the network is what is left.
    """
    graph = EliminationGraph(network.indptr, network.indices)
    peeling = Peeling(graph, np.arange(network.size, dtype=np.int32), network.size)
    peeling.run(CHAIN_DEGREE)
    core, sizes, indptr, indices = peeling.remainder()
    groups = _dissected(sizes, indptr, indices)
    return np.append(peeling.peeled_states(), _by_groups(core, sizes, groups))


def _order_core(peeling: Peeling, density: float) -> Ints:
    """By METIS if that saves more flops than it costs; else by more peeling."""
    core, sizes, indptr, indices = peeling.remainder()
    left = len(core)
    cost = METIS_COST * len(indices)
    is_flat = len(indices) <= density * left
    pays = (FLAT_SAVING * left**1.5 if is_flat else left**3) > cost
    if pays and metis.is_installed():
        groups = _dissected(sizes, indptr, indices)
    else:
        if not is_flat and left >= LARGE_SOLID and pays:
            logging.getLogger("nx_kemeny").warning(
                "METIS could make this graph several times faster. %s", metis.INSTALL
            )
        if is_flat or pays:  # else even one dense front is quick
            peeling.run(left, hub=HUB, by_fill=True)
            core, sizes, indptr, _ = peeling.remainder()
        groups = np.argsort(np.diff(indptr), kind="stable")
    return _by_groups(core, sizes, groups)


def _dissected(sizes: Ints, indptr: Ints, indices: Ints) -> Ints:
    """The groups that a peeling has left, in the order of METIS."""
    links = np.ones(len(indices), bool)
    shape = (len(sizes), len(sizes))
    return metis.nested_dissection(sp.csr_array((links, indices, indptr), shape), sizes)


def _by_groups(states: Ints, sizes: Ints, groups: Ints) -> Ints:
    """States that are listed group by group, with their groups in a new order."""
    return states[np.argsort(np.repeat(np.argsort(groups), sizes), kind="stable")]


def _peel_in_ranges(graph: EliminationGraph, size: int, density: float) -> Ints:
    """Nearby states of a map or a mesh tend to have nearby numbers.

    The ranges depend on the size alone, so the order does not depend on the threads.
    """
    count = 2 * -(-size // (2 * MOST_RANGE)) if size >= 2 * LEAST_RANGE else 0
    peelings, steps = [], []
    for low, high in pairwise(np.linspace(0, size, count + 1, dtype=int).tolist()):
        if len(inner := graph.inner_states(low, high)) >= INNER_SHARE * (high - low):
            peelings.append(Peeling(graph, inner, high - low))
            limits = RANGE_CAP, density * len(inner)
            steps.append([partial(peelings[-1].run, *limits, by_fill=True)])
    run_lanes(steps)
    return np.concatenate(
        [np.zeros(0, np.int32), *(p.peeled_states() for p in peelings)]
    )


class Ordering(NamedTuple):
    """How the constant orders a network."""

    #: States of up to so many neighbours may be censored before any order is sought.
    thin_degree: int
    #: The order of what is left of so many states.
    order_of: Callable[[Network, int], Ints]


CHEAPEST = Ordering(THIN_DEGREE, elimination_order)
DISSECTION = Ordering(CHAIN_DEGREE, dissection_order)
