"""The range of κ when every weight is uncertain. docs/improving.md has the proof."""

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from ..._chain import Chain
from ..._engine.network import Network
from ..._engine.tangent import TangentWalk
from ..._support.progress import progress_bar
from ..._support.types import GraphLike, Weight
from ..edge_scores.measures import Sensitivity
from ..update.preparation import scorable_chain
from ..update.rounded import Rounded
from .split_terms import MARGIN

#: The most corners of the box that are tried for each end of the range.
CORNERS = 4


@dataclass(frozen=True)
class Range:
    """Where Kemeny's constant can lie.

    Attributes
    ----------
    low, high
        Guaranteed to enclose κ for all the allowed weights.
    least_found, greatest_found
        The κ of two allowed sets of weights. So the true ends lie between these and the
        guarantee.
    """

    low: float
    high: float
    least_found: float
    greatest_found: float


def kemeny_range(
    G: GraphLike, relative: float, *, weight: Weight = None, progress: bool = False
) -> Range:
    """Return the `Range` of κ if each weight may be off by the share `relative`.

    For an undirected graph, the guarantee is little wider than what is attained. For a
    directed one it is very wide, and must be: errors that all favour one direction
    multiply along a path. Go by the attained values there.

    Parameters
    ----------
    G, weight
        As in `kemeny_constant`.
    relative : float
        At least 0 and less than 1. Each weight w lies anywhere in w·(1 ± relative),
        whatever the others do.
    progress : bool
        Show a tqdm bar.

    Examples
    --------
    >>> found = nxk.kemeny_range(nx.karate_club_graph(), 0.1)
    >>> [round(end, 1) for end in (found.low, found.least_found)]
    [40.3, 41.4]
    >>> [round(end, 1) for end in (found.greatest_found, found.high)]
    [44.7, 45.4]
    """
    return range_of(scorable_chain(G, weight), relative, progress)[1]


def range_of(chain: Chain, relative: Any, progress: bool) -> tuple[float, Range]:
    """κ itself, and its range."""
    if not isinstance(relative, Real) or not 0 <= (share := float(relative)) < 1:
        raise ValueError(f"relative must be at least 0 and below 1, not {relative!r}.")
    walk = TangentWalk.on(chain.network)
    kappa = walk.kappa
    if chain.size == 1 or not share:
        return kappa, Range(kappa, kappa, kappa, kappa)
    slopes = _slopes(chain, walk, None)
    ratio = np.float64((1 + share) / (1 - share))
    with np.errstate(over="ignore"):
        if chain.directed:  # by the matrix-tree theorem
            choices = np.bincount(chain.network.rows, chain.network.outgoing > 0)
            ratio **= np.count_nonzero(choices > 1)
        low, high = float(kappa / ratio), float(kappa * ratio)
    if not chain.directed:
        reach = _reach(chain.network, slopes, kappa, share)
        low, high = np.fmax(low, kappa - reach), np.fmin(high, kappa + reach)
    low, high = max(low, (chain.size - 1) / 2) * (1 - MARGIN), high * (1 + MARGIN)
    with progress_bar(progress, 2, "ends") as advance:
        found = []
        for sign in (-1, 1):
            found.append(_climb(chain, walk, slopes, sign * share))
            advance(1)
    return kappa, Range(float(low), float(high), *found)


def _reach(network: Network, slopes: Rounded, kappa: float, share: float) -> float:
    """ε Σ |w ∂κ/∂w| + 2κε²/(1 − ε), over the edges of an undirected graph."""
    weights = network.outgoing * (network.rows <= network.indices)
    linear = weights @ (abs(slopes.value) + slopes.error)
    return float(share * linear + 2 * kappa * share**2 / (1 - share))


def _slopes(chain: Chain, walk: TangentWalk, max_repairs: int | None) -> Rounded:
    """∂κ/∂w by entry; both entries of an undirected edge have its slope."""
    network, rows = walk.network, walk.network.rows
    once = np.flatnonzero(
        network.outgoing > 0 if chain.directed else rows <= network.indices
    )
    ends = rows[once], network.indices[once]
    scorer = Sensitivity(
        walk, ends, chain.nodes, network.outgoing[once], chain.directed
    )
    found, slopes = scorer.bounded(max_repairs, aim=False), np.zeros((2, len(rows)))
    for entries in [once] if chain.directed else [once, network.locate(*ends[::-1])]:
        slopes[:, entries] = found.value, found.error
    return Rounded(*slopes)


def _climb(chain: Chain, walk: TangentWalk, slopes: Rounded, step: float) -> float:
    """Set each weight to the end that its slope favours, and repeat while that pays."""
    network, best, tree = chain.network, walk.kappa, walk.tree
    mirror, signs = network.mirror(), np.zeros(len(network.indices))
    for left in reversed(range(CORNERS)):
        before, signs = signs, np.sign(np.nan_to_num(slopes.value))
        if np.array_equal(signs, before):
            break
        outgoing = network.outgoing * (1 + step * signs)
        incoming = outgoing[mirror] if chain.directed else outgoing
        try:
            walk = TangentWalk.on(
                replace(network, outgoing=outgoing, incoming=incoming), tree
            )
        except OverflowError:
            break
        if step * (walk.kappa - best) <= 0:
            break
        best = walk.kappa
        if left:
            slopes = _slopes(chain, walk, 0)
    return best
