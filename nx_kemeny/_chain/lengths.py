"""Lengths as weights."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

from .._support.types import Floats


def inverted(lengths: Any, floor: float | None) -> Floats:
    """The weights of some lengths, of which those below `floor` count as it."""
    with np.errstate(divide="ignore", over="ignore"):
        weights: Floats = 1 / np.maximum(lengths, floor or 0.0)
    return weights


@dataclass(frozen=True, repr=False)
class Inverse:
    """What `inverse` returns. It is also a function of one edge."""

    name: Hashable
    floor: float | None

    def __repr__(self) -> str:
        floor = "" if self.floor is None else f", floor={self.floor!r}"
        return f"inverse({self.name!r}{floor})"

    def __call__(self, u: Any, v: Any, data: dict[Any, Any]) -> float:
        lengths = [data.get(self.name)]
        return float(self.weights(lengths, lambda _: f"edge {(u, v)!r}")[0])

    def weights(self, cells: Sequence[Any], describe: Callable[[int], str]) -> Floats:
        """From numbers or their text; `describe` names the edge at a position."""
        lengths = as_numbers(cells)
        weights = inverted(lengths, self.floor)
        if not (is_valid := (lengths >= 0) & np.isfinite(weights)).all():
            at = int(is_valid.argmin())
            fault = self._fault(cells[at], lengths[at])
            raise nx.NetworkXError(f"The {self.name!r} of {describe(at)} is {fault}")
        return weights

    def _fault(self, cell: Any, length: float) -> str:
        if length >= 0:
            return (
                f"{length:g}, which has no inverse. With "
                f"inverse({self.name!r}, floor=...), shorter lengths count as `floor`."
            )
        if length < 0:
            return f"{length:g}. `floor` raises short lengths, but not negative ones."
        what = "missing" if cell is None else f"{cell!r}, not a number"
        return f"{what}. Give it one: `floor` raises short lengths, but supplies none."


def as_numbers(cells: Any) -> Floats:
    """From numbers or their text, with NaN for anything else."""
    if type(cells) is np.ndarray and cells.dtype.kind in "biuf":
        return cells.astype(float)
    try:
        return np.fromiter(map(float, cells), float, len(cells))
    except (TypeError, ValueError, OverflowError):
        return np.array([_number_or_nan(cell) for cell in cells])


def _number_or_nan(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def inverse(
    name: Hashable, *, floor: float | None = None
) -> Callable[[Any, Any, dict[Any, Any]], float]:
    """Return a `weight` that is 1 over an edge attribute, such as a length.

    A weight is a conductance: the walk prefers heavy edges. A length, a travel time or
    a reactance works the other way round, and needs this. The attribute may be a number
    stored as text.

    Parameters
    ----------
    name : str
        The attribute. A missing, negative or zero value is an error.
    floor : float, optional
        Shorter lengths, zero included, count as this.

    Returns
    -------
    function
        To pass as `weight` to any function of a graph.

    See Also
    --------
    road_study : A model of streets, from their lengths, speeds and lanes.

    Examples
    --------
    >>> G = nx.Graph([("a", "b", {"length": "4"}), ("b", "c", {"length": 0})])
    >>> nxk.stationary_distribution(G, weight=nxk.inverse("length", floor=1))
    {'a': 0.1, 'b': 0.5, 'c': 0.4}
    """
    if floor is None:
        return Inverse(name, None)
    if not isinstance(floor, Real) or not 0 < float(floor) < math.inf:
        raise ValueError(f"floor must be a positive number, not {floor!r}.")
    return Inverse(name, float(floor))
