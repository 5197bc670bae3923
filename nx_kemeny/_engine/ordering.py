"""The order in which states are censored: peel, then dissect what is left."""

import numpy as np
import scipy.sparse as sp

from .._types import Ints
from ._peel import peel
from .metis import nested_dissection
from .network import Network

#: Peeling saves METIS's time and costs some fill. It pays up to this degree,
PEELING_CAP = 64
#: while it shrinks the graph, as it does a flat network and not a solid one.
PEELING_DENSITY = 7
#: METIS spends about this many flops' worth of time on each entry of the pattern.
METIS_COST = 5000


def elimination_order(network: Network, widening: float = 1) -> Ints:
    """The states, in an order that keeps the stochastic complements sparse.

    A flat network stays flat when nearby pairs multiply its entries by `widening`.
    """
    order, sizes, indptr, indices = peel(
        network.indptr, network.indices, PEELING_CAP, PEELING_DENSITY * widening
    )
    left = int(sizes.sum())
    if left**3 <= METIS_COST * len(indices):  # even one dense front would be quicker
        groups = np.argsort(np.diff(indptr), kind="stable")
    else:
        links, shape = np.ones(len(indices), bool), (len(sizes), len(sizes))
        groups = nested_dissection(
            sp.csr_array((links, indices, indptr), shape=shape), sizes
        )
    core = order[len(order) - left :]
    core[:] = core[np.argsort(np.repeat(np.argsort(groups), sizes), kind="stable")]
    return order
