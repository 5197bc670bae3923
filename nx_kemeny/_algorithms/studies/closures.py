"""Close every street, every junction or every named road, each on its own."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from ..._chain import Chain, irreducible_chain
from ..._checks import require_choice
from ..._executors import Workers
from ..._types import Edge, Floats, GraphLike, Ints, Weight
from .closure_cuts import Cuts, DominatedCuts, SearchedCuts
from .closure_groups import Groups, edges_by_attribute
from .closure_kinds import Kind, Links, Local, Nodes, SingleEdges
from .closure_scores import ClosureImpact
from .closure_table import Closures
from .error_control import check_repairs
from .preparation import with_room_for_the_step
from .scenarios import ON_DISCONNECT

KINDS = {"links": Links, "edges": SingleEdges, "nodes": Nodes}


def closures(
    G: GraphLike,
    of: str | Mapping[Any, Iterable[Edge]] = "links",
    *,
    by: Hashable | None = None,
    weight: Weight = None,
    max_repairs: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> Closures:
    """Return what each closure of one kind would do to Kemeny's constant.

    The walk goes on in the largest strongly connected component that is left; of
    equal ones, in that with the earliest node. So every impact is finite, and what a
    closure cuts off is counted beside it.

    Parameters
    ----------
    G, weight
        As in `kemeny_constant`.
    of : {"links", "edges", "nodes"} or mapping
        A link is all edges between two nodes, both ways: a street or a power line.
        "edges" closes each edge or arc alone. A mapping from names to collections of
        edges closes each collection together; in a multigraph, ``(u, v)`` there is
        all edges from u to v.
    by : str, optional
        Close together all edges with one value of this attribute. An edge with a list
        of values is in each group, and one with none is in no group.
    max_repairs : int, optional
        As in `edge_removal_impact`, whose guarantee holds here too.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Runs the closures that need solves or a factorisation of their own: groups,
        large hubs, and those that cut off half of the graph.
    progress : bool
        Show a tqdm bar for those, and for repairs.

    Examples
    --------
    >>> print(nxk.closures(nx.lollipop_graph(3, 1)))
    4 closures of links; kappa 2.54167
    link        impact  cut_off  cut_off_mass
    (0, 1)  -0.0416667        0             0
    (0, 2)      +0.625        0             0
    (1, 2)      +0.625        0             0
    (2, 3)    -1.20833        1         0.125
    """
    check_repairs(max_repairs)
    if not isinstance(of, Mapping) and not (isinstance(of, str) and of in KINDS):
        raise ValueError(
            "of must be 'links', 'edges', 'nodes' or a mapping from names to "
            f"collections of edges, not {of!r:.80}."
        )
    if by is not None and of not in ("links", "edges"):
        raise ValueError("`by` makes its own groups of edges, so leave out `of`.")
    chain = with_room_for_the_step(irreducible_chain(G, weight))
    kind: Kind
    if by is not None:
        kind = Groups.of_positions(chain, edges_by_attribute(G, by))
    else:
        kind = KINDS[of](chain) if isinstance(of, str) else Groups.of_edges(chain, of)
    kappa, impact, cut_off, mass = close_each(
        chain, kind, False, max_repairs, executor, progress
    )
    groups = kind.ends(chain) if isinstance(kind, Groups) else {}
    return Closures(
        kappa, kind.items(), impact, cut_off, mass, _kind=kind.name, _groups=groups
    )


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
    check_repairs(max_repairs)
    require_choice("on_disconnect", on_disconnect, ON_DISCONNECT)
    chain = with_room_for_the_step(irreducible_chain(G, weight))
    options = on_disconnect == "inf", max_repairs, executor, progress
    return chain.by_node(close_each(chain, Nodes(chain), *options)[1])


def close_each(
    chain: Chain,
    kind: Kind,
    stay_connected: bool,
    max_repairs: int | None,
    executor: Any,
    progress: bool,
) -> tuple[float, Floats, Ints, Floats]:
    """κ, and by closure the impact and the number and mass of the nodes cut off."""
    Workers(executor, None)  # refuses what is no executor, before any work
    if chain.size == 1:
        none = np.zeros(len(kind.tails))
        return 0.0, none, none.astype(np.int64), none.copy()
    cuts: Cuts | None = None
    if isinstance(kind, Local):
        cuts = DominatedCuts(chain.network, kind)
    elif isinstance(kind, Groups) and executor is None:
        cuts = SearchedCuts(chain.network, kind, progress)
    scorer = ClosureImpact(chain, kind, cuts, stay_connected)
    scorer.assess_alone(executor, progress)
    impact = scorer.scores(max_repairs, progress)
    return scorer.walk.kappa, impact, scorer.cut_off, scorer.cut_off_mass
