"""The range of κ when every weight is uncertain. docs/improving.md has the proof."""

from dataclasses import dataclass, replace

import numpy as np

from ..._chain import Chain
from ..._chain.shares import Relative, shares_by_edge
from ..._engine.tangent import TangentWalk
from ..._support.progress import progress_bar
from ..._support.types import Floats, GraphLike, Weight
from ..edge_scores.measures import Sensitivity, SensitivityAtFixedDegrees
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
    G: GraphLike, relative: Relative, *, weight: Weight = None, progress: bool = False
) -> Range:
    """Return the `Range` of κ if all weights may be off at once, each by its own share.

    For an undirected graph, the guarantee is little wider than what is attained. For a
    directed one it is very wide, and must be: errors that all favour one direction
    multiply along a path. Go by the attained values there.

    Parameters
    ----------
    G : graph or square array
        Every node must be able to reach every other.
    relative : float, str, mapping or square array
        A weight w lies anywhere in w·(1 ± relative), whatever the others do. It is at
        least 0 and below 1: one number for all edges, the name of an edge attribute, a
        mapping in which an absent edge has 0, or a matrix in the order of the nodes.
    weight : str or function, optional
        The edge attribute that holds the weights. By default each is 1.
    progress : bool
        Show a tqdm bar.

    Returns
    -------
    Range
        A guaranteed interval for κ, and two values within it that are attained.

    See Also
    --------
    edge_perturbation_bounds : Which weights the width is due to.
    perturbation_bounds : The effect of one given change.

    Examples
    --------
    >>> found = nxk.kemeny_range(nx.karate_club_graph(), 0.1)
    >>> [round(end, 1) for end in (found.low, found.least_found)]
    [40.3, 41.4]
    >>> [round(end, 1) for end in (found.greatest_found, found.high)]
    [44.7, 45.4]
    """
    chain = scorable_chain(G, weight)
    return range_of(chain, shares_by_edge(chain, G, relative), progress)[1]


def range_of(chain: Chain, by_edge: Floats, progress: bool) -> tuple[float, Range]:
    """κ itself, and its range if each edge may be off by its share."""
    walk = TangentWalk.on(chain.network)
    kappa = walk.kappa
    if chain.size == 1 or not (by_edge * chain.edges.weights).any():
        return kappa, Range(kappa, kappa, kappa, kappa)
    shares = _by_entry(chain, by_edge)
    slopes = _slopes(chain, walk, None)
    with np.errstate(over="ignore"):
        ratio = _largest_ratio(chain, shares)
        low, high = float(kappa / ratio), float(kappa * ratio)
    if not chain.directed:
        fall, rise = _reach(chain, walk, slopes, shares)
        low = np.fmax(low, kappa - fall)
        high = np.fmin(high, kappa + rise)
    low, high = max(low, (chain.size - 1) / 2) * (1 - MARGIN), high * (1 + MARGIN)
    with progress_bar(progress, 2, "ends") as advance:
        found = []
        for sign in (-1, 1):
            found.append(_climb(chain, walk, slopes, shares, sign))
            advance(1)
    return kappa, Range(float(low), float(high), *found)


def _by_entry(chain: Chain, by_edge: Floats) -> Floats:
    """The share of each entry of W. That of parallel edges is their mean, by weight."""
    network, edges = chain.network, chain.edges
    if by_edge.min() == by_edge.max():
        return np.full(len(network.indices), by_edge[0])
    errors = replace(edges, weights=by_edge * edges.weights)
    matrix = errors.matrix(chain.size, chain.directed)
    weights = np.where(network.outgoing > 0, network.outgoing, 1)
    shares: Floats = matrix[network.rows, network.indices] / weights
    return shares.clip(max=by_edge.max())  # which rounding must not bring up to 1


def _largest_ratio(chain: Chain, shares: Floats) -> np.float64:
    """No allowed weights multiply or divide κ by more."""
    network, ratios = chain.network, (1 + shares) / (1 - shares)
    if not chain.directed:  # by Courant–Fischer
        return np.float64(ratios.max())
    # By the matrix-tree theorem, each row that has a choice adds a factor.
    by_row = np.maximum.reduceat(ratios, network.indptr[:-1])
    choices = np.bincount(network.rows, network.outgoing > 0)
    return np.float64(by_row[choices > 1].prod())


def _reach(
    chain: Chain, walk: TangentWalk, slopes: Rounded, shares: Floats
) -> tuple[float, float]:
    """How far κ of an undirected graph can fall, and how far it can rise."""
    network, rows, kappa = chain.network, chain.network.rows, walk.kappa
    once = np.flatnonzero(rows <= network.indices)
    own, weights = shares[once], network.outgoing[once]
    linear = (own * weights) @ (abs(slopes.value) + slopes.error)[once]
    if own.min() == own.max():  # the energies then enter only by their sum, κ
        reach = float(linear + 2 * kappa * own[0] ** 2 / (1 - own[0]))
        return reach, reach

    ends = rows[once], network.indices[once]
    scorer = SensitivityAtFixedDegrees(walk, ends, chain.nodes, weights, False)
    beta = -scorer.bounded(aim=False)
    energies = weights * (beta.value + beta.error)
    at_nodes = np.bincount(rows, shares * network.outgoing) / network.degrees
    most = at_nodes.max()
    pi = walk.stationary
    rise = energies @ (own * (own + most) / (1 - own))
    fall = most * (energies @ own) + kappa * (pi @ at_nodes**2) / (1 - pi @ at_nodes)
    return float(linear + fall), float(linear + rise)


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
    found = scorer.bounded(max_repairs, aim=False)
    slopes = np.zeros((2, len(rows)))
    for entries in [once] if chain.directed else [once, network.locate(*ends[::-1])]:
        slopes[:, entries] = found.value, found.error
    return Rounded(*slopes)


def _climb(
    chain: Chain, walk: TangentWalk, slopes: Rounded, shares: Floats, goal: int
) -> float:
    """Set each weight to the end that its slope favours, and repeat while that pays.

    The `goal` is 1 to raise κ, and −1 to lower it.
    """
    network, best, tree = chain.network, walk.kappa, walk.tree
    mirror = network.mirror()
    moves = np.zeros(len(network.indices))
    for left in reversed(range(CORNERS)):
        before = moves
        moves = goal * shares * np.sign(np.nan_to_num(slopes.value))
        if np.array_equal(moves, before):
            break
        outgoing = network.outgoing * (1 + moves)
        incoming = outgoing[mirror] if chain.directed else outgoing
        try:
            walk = TangentWalk.on(
                replace(network, outgoing=outgoing, incoming=incoming), tree
            )
        except OverflowError:
            break
        if goal * (walk.kappa - best) <= 0:
            break
        best = walk.kappa
        if left:
            slopes = _slopes(chain, walk, 0)
    return best
