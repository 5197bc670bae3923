"""Close every street, every junction or every named road, each on its own."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from .._algorithms.closures.impacts import close_each
from .._algorithms.closures.targets import Targets
from .._algorithms.update.preparation import scorable_chain
from .._algorithms.walk.random_walk import stationary_vector
from .._chain import Chain
from .._engine.ragged import distinct, grouped, offsets, owners, pack, spans, unpack
from .._results.closure_report import Closed
from .._results.closures import Closures
from .._sources.areas import Areas, are_areas, touching
from .._sources.formats.graphs import source_of
from .._sources.roads.model import stretches_of
from .._sources.roads.stretches import Stretches
from .._sources.source import Source
from .._sources.values import by_value
from .._support.checks import blaming
from .._support.types import GraphLike, Mass, Weight
from .._support.wording import InputError, counted, words

KINDS = {"links": Targets.links, "edges": Targets.edges, "nodes": Targets.nodes}


def closures(
    G: GraphLike,
    of: Any = "links",
    *,
    by: Hashable | None = None,
    weight: Weight = None,
    mass: Mass = None,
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
    mass : optional
        Likewise. The part that is left is then the one with most mass, and the impact
        is how much harder the journeys within it become: Σ m_i m_j ΔR_ij / 2M. That is
        never negative, and is 0 for a bridge.
    of : {"links", "edges", "nodes", "stretches"}, mapping, or polygons
        A link is all edges between two nodes, both ways: a street or a power line.
        "edges" closes each edge or arc alone. A stretch is a longest chain of links
        whose inner nodes have no other link and no mass; it is named by its ends. A
        mapping from names to collections of edges closes each collection together; in
        a multigraph, ``(u, v)`` there is all edges from u to v. Polygons, as a
        ``GeoDataFrame``, a file or Shapely geometry, each close the lines they touch.
    by : str, optional
        Close together all edges with one value of this attribute. An edge with a list
        of values is in each group, and one with none is in no group. With polygons, it
        names a column of theirs.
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
    chain = scorable_chain(G, weight, mass)
    return close(source_of(G, chain), chain, of, by, max_repairs, executor, progress)


def close(source: Source, chain: Chain, of: Any, by: Any, *options: Any) -> Closures:
    """The `options` are the last three of `close_each`."""
    of = (
        of
        if of is not None
        else "stretches"
        if source.is_road and by is None
        else "links"
    )
    is_kind = isinstance(of, str) and of in (*KINDS, "stretches")
    if not is_kind and are_areas(of):
        return _close_areas(source, chain, Areas.read(of), by, options)
    if not (is_kind or isinstance(of, Mapping)):
        raise ValueError(
            "of must be 'links', 'edges', 'nodes', 'stretches', polygons, or a mapping "
            f"from names to collections of edges, not {of!r:.80}."
        )
    if of == "stretches" and by is None:
        return _close_stretches(source, chain, options)
    targets = _targets(source, chain, of, by)
    kappa, impact, cut_off, mass = close_groups(source, targets, options)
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
        source, chain, kind, start, members, by_piece=by is None and kind != "edges"
    )
    return Closures(
        kappa, items, impact, cut_off.astype(np.int64), mass, _kind=kind, _groups=groups
    )._of(closed)


def close_groups(source: Source, targets: Targets, options: Any) -> tuple[Any, ...]:
    """On roads a group closes whole stretches, whose inner nodes are not cut off."""
    if not (source.is_road and targets.kind == "groups"):
        return close_each(targets, False, *options)
    stretches = stretches_of(source)
    own = pack(owners(targets.start), stretches.of_edge[targets.members])
    group, stretch = unpack(distinct(own))
    start, edges = grouped(stretches.of_edge)
    listed, bounds = spans(start, stretch)
    start = bounds[offsets(np.bincount(group, minlength=len(targets)))]
    whole = replace(targets, start=start, members=edges[listed])
    kappa, impact, cut_off, mass = close_each(whole, False, *options)
    inner = stretches.inside(np.ones(len(source.nodes)))[stretch]
    return kappa, impact, cut_off - np.bincount(group, inner, len(targets)), mass


def _close_areas(
    source: Source, chain: Chain, areas: Areas, by: Any, options: Any
) -> Closures:
    groups, (shape, edge) = areas.groups(by), touching(source, areas.on(source))
    bounds = offsets(np.bincount(shape, minlength=len(areas.every))).tolist()
    touched = {
        name: sorted(
            {e for at in rows for e in edge[bounds[at] : bounds[at + 1]].tolist()}
        )
        for name, rows in groups.items()
    }
    targets = Targets.groups(chain, touched)
    kappa, impact, cut_off, mass = close_groups(source, targets, options)
    notes = []
    for count, what in ((0, "no line"), (len(source.tails), "every line")):
        if names := [repr(name) for name in touched if len(touched[name]) == count]:
            some = ", ".join(names[:5]) + ", …" * (len(names) > 5)
            notes.append(f"{what} is touched by {counted(len(names), 'area')}: {some}")
    if not len(edge):
        notes.append("check the CRS of the areas and of the network")
    closed = Closed(source, chain, "areas", targets.start, targets.members, True)
    closed = replace(closed, areas=areas, polygons=(*groups.values(),), notes=(*notes,))
    counts = cut_off.astype(np.int64)
    return Closures(kappa, (*groups,), impact, counts, mass, _kind="areas")._of(closed)


def whole_stretches(stretches: Stretches, chain: Chain) -> Targets:
    items = tuple(zip(*map(chain.labels, stretches.ends), strict=True))
    return Targets(chain, "stretches", *grouped(stretches.of_edge), items)


def _close_stretches(source: Source, chain: Chain, options: Any) -> Closures:
    """Their own inner nodes are not counted as cut off."""
    stretches = stretches_of(source)
    items = (whole := whole_stretches(stretches, chain)).items()
    inner = stretches.inside(np.ones(chain.size))
    if chain.has_mass:
        # One street stops all flow, and the weakest leaves the most digits. A stretch
        # is cut off with its ends, so those stand for its inner nodes.
        street, stretch = stretches.street, stretches.of_edge
        weakest = stretches.weakest(chain.edges.weights)
        members = whole.members[(street == weakest[stretch])[whole.members]]
        start = offsets(np.bincount(stretch[members]))
        counts = (stretches.around < 0) + stretches.on_ends(inner)
        targets = replace(whole, start=start, members=members, counts=counts)
        kappa, impact, cut_off, mass = close_each(targets, False, *options)
        cut_off -= inner / 2 * (cut_off > 0)
    else:
        kappa, impact, cut_off, mass = close_each(whole, False, *options)
        cut_off = (cut_off - inner).clip(min=0)
        own = stretches.inside(stationary_vector(chain.network))
        mass = (mass - own).clip(min=0) * (cut_off > 0)
    closed = Closed(
        source, chain, "stretches", whole.start, whole.members, by_piece=True
    )
    lost = cut_off.round().astype(np.int64)
    return Closures(kappa, items, impact, lost, mass, _kind="stretches")._of(closed)


def _targets(source: Source, chain: Chain, of: Any, by: Any) -> Targets:
    if by is None:
        if of == "edges" and chain.has_halves and source.table is None:
            raise nx.NetworkXNotImplemented(
                "A mass needs a symmetric graph, which closing one arc does not leave. "
                "Close links, or make the graph undirected."
            )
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
