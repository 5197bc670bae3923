"""Names for the types, and two constants, that recur across the package."""

from collections.abc import Callable, Hashable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

EPS = float(np.finfo(float).eps)
#: The relative error assumed of the engine's results, which are sums of nonnegative
#: terms. Those that a formula combines share most of their error, which cancels.
UNIT = 1e-15

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Mask: TypeAlias = NDArray[np.bool_]
#: Real numbers, or complex ones whose imaginary parts carry a derivative.
Scalars: TypeAlias = NDArray[Any]
#: A ``scipy.sparse.csr_array``.
Sparse: TypeAlias = Any

#: A NetworkX graph of any class, or a square SciPy or NumPy array.
GraphLike: TypeAlias = Any
Node: TypeAlias = Hashable
#: ``(u, v)``, or ``(u, v, key)`` in a multigraph.
Edge: TypeAlias = tuple[Any, ...]
Weight: TypeAlias = Hashable | Callable[[Any, Any, dict[Any, Any]], Any] | None
Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | None
#: The name of a node attribute, a mapping from nodes, a Series or an array.
Mass: TypeAlias = Any
