"""The impact of each node's removal, as a dict for NetworkX."""

from typing import Any

from ..._support.checks import require_choice
from ..._support.types import GraphLike, Weight
from ..update.preparation import scorable_chain
from .impacts import close_each
from .scenarios import ON_DISCONNECT
from .targets import Targets


def node_removal_impact(
    G: GraphLike,
    *,
    weight: Weight = None,
    on_disconnect: str = "inf",
    max_repairs: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> Any:
    """Return κ(G − v) − κ(G) for every node v: a dict, or an array for a matrix.

    Parameters
    ----------
    G, weight, max_repairs, executor, progress
        As in `closures`.
    on_disconnect : {"inf", "largest"}
        Where the removal disconnects the graph, give ``inf``, or go on in the largest
        strongly connected component.

    Examples
    --------
    >>> impact = nxk.node_removal_impact(nx.lollipop_graph(3, 1))
    >>> {node: round(value, 4) for node, value in impact.items()}
    {0: -1.0417, 1: -1.0417, 2: inf, 3: -1.2083}
    """
    require_choice("on_disconnect", on_disconnect, ON_DISCONNECT)
    chain = scorable_chain(G, weight)
    options = on_disconnect == "inf", max_repairs, executor, progress
    return chain.by_node(close_each(Targets.nodes(chain), *options)[1])
