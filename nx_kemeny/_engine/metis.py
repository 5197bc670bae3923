"""The only calls to METIS.

pymetis crashes the process on a loop, an asymmetric pattern or an empty graph, so
every pattern passes through `_simple_graph`. It reports SIGTERM as a RuntimeError,
which is why nothing here catches one.
"""

import numpy as np
import pymetis
import scipy.sparse as sp

from .._types import Ints, Mask, Sparse

#: Separators may leave parts as unequal as 7 to 3, for a few per cent fewer flops.
IMBALANCE = 400


def nested_dissection(pattern: Sparse, sizes: Ints | None = None) -> Ints:
    """The rows of a square array, each separator after what it separates.

    Row i stands for `sizes[i]` states, by default one.
    """
    graph = _simple_graph(pattern)
    if graph is None:
        return np.arange(pattern.shape[0])
    weights = None if sizes is None else sizes.astype(pymetis.zero_copy_dtype())
    options = pymetis.Options(ufactor=IMBALANCE)
    new_to_old = pymetis.nested_dissection(graph, vweights=weights, options=options)[0]
    return np.asarray(new_to_old)


def bisect(pattern: Sparse) -> Mask:
    """One side of a balanced cut through few edges; it holds the first state."""
    size = pattern.shape[0]
    graph = _simple_graph(pattern)
    if graph is not None:
        side = np.asarray(pymetis.part_graph(2, graph, recursive=True)[1])
        first: Mask = side == side[0]
        if size / 3 <= first.sum() <= 2 * size / 3:
            return first
    earlier: Mask = np.arange(size) < size // 2
    return earlier


def _simple_graph(pattern: Sparse) -> pymetis.CSRAdjacency | None:
    """The symmetrised pattern without loops, or None if it has no edge."""
    stored = sp.csr_array(pattern)
    rows = np.repeat(np.arange(stored.shape[0]), np.diff(stored.indptr))
    links = sp.csr_array(
        (rows != stored.indices, stored.indices, stored.indptr), shape=stored.shape
    )
    links = links.T.tocsr()  # sorts the indices
    links = links + links.T
    links.eliminate_zeros()
    if not links.nnz:
        return None
    links.sum_duplicates()
    index = pymetis.zero_copy_dtype()
    return pymetis.CSRAdjacency(links.indptr.astype(index), links.indices.astype(index))
