"""Close every street, every junction or every named road, each on its own."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from .._algorithms.closures.impacts import close_each
from .._algorithms.closures.targets import Targets
from .._algorithms.update.preparation import scorable_chain
from .._chain import Chain
from .._results.closure_report import Closed
from .._results.closures import Closures
from .._sources.formats.graphs import source_of
from .._sources.source import Source
from .._sources.values import by_value
from .._support.checks import blaming
from .._support.types import Edge, GraphLike, Weight
from .._support.wording import InputError, words

KINDS = {"links": Targets.links, "edges": Targets.edges, "nodes": Targets.nodes}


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
        Runs the closures that need solves or a factorisation of their own: large
        groups and hubs, and those that cut off half of the graph.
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
    chain = scorable_chain(G, weight)
    return close(source_of(G, chain), chain, of, by, max_repairs, executor, progress)


def close(source: Source, chain: Chain, of: Any, by: Any, *options: Any) -> Closures:
    """The `options` are the last three of `close_each`."""
    targets = _targets(source, chain, "links" if of is None else of, by)
    kappa, impact, cut_off, mass = close_each(targets, False, *options)
    kind, items, start, members = (
        targets.kind,
        targets.items(),
        targets.start,
        targets.members,
    )
    groups = {}
    if kind == "groups":
        edges, bounds = chain.edge_labels(members), start.tolist()
        groups = {
            name: edges[bounds[g] : bounds[g + 1]] for g, name in enumerate(items)
        }
    elif kind == "nodes":
        start, members = np.arange(chain.size + 1), np.arange(chain.size)
    closed = Closed(
        source, kind, start, members, by_piece=by is None and kind != "edges"
    )
    return Closures(
        kappa, items, impact, cut_off, mass, _kind=kind, _groups=groups
    )._of(closed)


def _targets(source: Source, chain: Chain, of: Any, by: Any) -> Targets:
    if not isinstance(of, Mapping) and not (isinstance(of, str) and of in KINDS):
        raise ValueError(
            "of must be 'links', 'edges', 'nodes' or a mapping from names to "
            f"collections of edges, not {of!r:.80}."
        )
    if by is None:
        if of == "edges" and source.table is not None:
            return Targets.alike(chain, "edges", source.origin())
        return KINDS[of](chain) if isinstance(of, str) else Targets.listed(chain, of)
    if of not in ("links", "edges"):
        raise ValueError(words("{--by} makes groups of edges, so leave out {--of}."))
    if chain.is_matrix:
        raise ValueError(
            "A matrix has no attributes for `by`; give `of` a mapping from names to "
            "collections of edges."
        )
    cells = source.cells(by, "{--by}")
    with blaming(f"The attribute {by!r}"):
        groups = by_value(cells)
    if not groups:
        raise InputError(f"No edge has a value for {by!r}, so there is no group")
    return Targets.groups(chain, groups)
