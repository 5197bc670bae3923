"""The order in which states are censored: peel, then dissect what is left."""

import numpy as np
import scipy.sparse as sp

from .._types import Ints
from ._peel import peel
from .metis import nested_dissection
from .network import Network

PEELING_CAP = 16
#: METIS spends about this many flops' worth of time on each entry of the pattern.
METIS_COST = 5000


def elimination_order(network: Network) -> Ints:
    """The states, in an order that keeps the stochastic complements sparse."""
    peeled, core, indptr, indices = peel(network.indptr, network.indices, PEELING_CAP)
    size = len(core)
    if size**3 <= METIS_COST * len(indices):  # even one dense front would be quicker
        core_order = np.argsort(np.diff(indptr), kind="stable")
    else:
        links = np.ones(len(indices), bool)
        pattern = sp.csr_array((links, indices, indptr), shape=(size, size))
        core_order = nested_dissection(pattern)
    return np.concatenate([peeled, core[core_order]])
