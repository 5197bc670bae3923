"""What is left of a network as ever more of it is removed."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._chain import irreducible_chain
from ..._chain.scenario import link_entries
from ..._engine.walk import Walk
from ..._support.checks import require_choice, require_count
from ..._support.progress import progress_bar
from ..._support.types import Floats, GraphLike, Ints, Mass, Weight
from ..update.updates import constant_of


@dataclass(frozen=True, eq=False)
class RemovalCurve:
    """The largest part of a network, at each step of a removal.

    Attributes
    ----------
    removed
        How many of the listed links or nodes are gone.
    kappa
        The constant of the largest part; 0 if that is a single node, or nothing.
    cut_off_mass
        The share of the mass, or of the first stationary distribution, that lies
        outside that part and was not removed itself.
    """

    removed: Ints
    kappa: Floats
    cut_off_mass: Floats

    def __post_init__(self) -> None:
        for values in vars(self).values():
            values.flags.writeable = False

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RemovalCurve) and all(
            map(np.array_equal, vars(self).values(), vars(other).values())
        )


def removal_curve(
    G: GraphLike,
    order: Iterable[Any],
    *,
    of: str = "links",
    steps: int = 20,
    weight: Weight = None,
    mass: Mass = None,
    progress: bool = False,
) -> RemovalCurve:
    """Remove links or nodes in a given order, and follow the largest part that is left.

    Read `kappa` beside `cut_off_mass`: once the network falls apart, κ falls with it.

    Parameters
    ----------
    G : graph or square array
        Directed or not. Every node must be able to reach every other.
    order : collection of links ``(u, v)``, or of nodes
        A link goes with all edges between its nodes, both ways. One that is listed
        twice goes the first time.
    of : {"links", "nodes"}
        What `order` lists.
    steps : int
        Equal steps from none of `order` to all of it, rounded to whole numbers.
    weight : str or function, optional
        The edge attribute that holds the weights, or a function ``(u, v, data)`` of one
        edge. By default each is 1.
    mass : str, mapping, Series or array, optional
        Where journeys begin and end, in place of the degrees: a node attribute, or a
        number for each node. The graph must then be undirected or symmetric. The masses
        stay as they are.
    progress : bool
        Show a tqdm bar.

    Returns
    -------
    RemovalCurve
        At each step, the number removed, κ of the largest part, and what is cut off.

    See Also
    --------
    closures : Each removal on its own, and so an order to try.
    nx_kemeny.plot.removal_curves : Draw several curves.

    Examples
    --------
    >>> curve = nxk.removal_curve(nx.cycle_graph(4), [(0, 1), (2, 3)], steps=2)
    >>> curve.kappa.round(4).tolist(), curve.cut_off_mass.tolist()
    ([2.5, 3.1667, 0.5], [0.0, 0.0, 0.5])
    """
    require_choice("of", of, ("links", "nodes"))
    steps = require_count("steps", steps, 1)
    chain = irreducible_chain(G, weight, mass=mass)
    network = chain.network
    places = link_entries(chain, order) if of == "links" else chain.numbers(order)[None]
    count = places.shape[1]
    when = np.full(len(network.indices) if of == "links" else chain.size, count)
    for row in places:
        np.minimum.at(when, row[row >= 0], np.flatnonzero(row >= 0))
    node_when = when if of == "nodes" else np.full(chain.size, count)
    if of == "nodes":
        when = np.minimum(when[network.rows], when[network.indices])

    walk = Walk.on(network)
    removed = np.linspace(0, count, steps + 1).round().astype(int)
    found = {0: (walk.kappa, 0.0)}
    with progress_bar(progress, len(set(removed)) - 1, "steps") as advance:
        for gone in sorted(set(removed.tolist()) - {0}):
            left = network.without(when < gone)
            alive = node_when >= gone
            inside = left.largest_component(alive) & alive
            left = left.restricted_to(inside)
            has_two = np.count_nonzero(left.masses) > 1
            kappa = float(constant_of(left, walk).value) if has_two else 0.0
            found[gone] = kappa, float(walk.stationary[alive & ~inside].sum())
            advance(1)
    return RemovalCurve(removed, *np.array([found[at] for at in removed]).T.copy())
