"""The worst links, and the worst pairs of them."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .._algorithms.closures.cuts import closes_a_bridge
from .._algorithms.closures.targets import Targets
from .._algorithms.estimator.estimate import estimate_kemeny_constant
from .._algorithms.estimator.potentials import Potentials
from .._algorithms.update.preparation import scorable_chain
from .._algorithms.worst.pairs import cutting_pairs, hindering_pairs
from .._algorithms.worst.sketch import Sketch
from .._chain import Chain
from .._chain.symmetry import reversible
from .._engine.ragged import grouped
from .._results.closure_report import Closed
from .._results.closures import Closures
from .._sources.formats.graphs import source_of
from .._sources.roads.model import stretches_of
from .._sources.source import Source
from .._support.checks import random_generator, require_choice, require_count
from .._support.executors import Workers
from .._support.progress import progress_bar
from .._support.types import GraphLike, Ints, Mass, Seed, Weight
from .closures import close, close_groups, whole_stretches

METHODS = ("auto", "exact", "sketch")
#: Up to this many nodes, even a dense factor is cheap.
SMALL = 4000
#: A sketch costs as much, for each entry of the core, as this many of its nodes cubed.
SKETCH_COST = 1e6


def worst_links(
    G: GraphLike,
    k: int = 10,
    *,
    weight: Weight = None,
    mass: Mass = None,
    method: str = "auto",
    seed: Seed = None,
    executor: Any = None,
    progress: bool = False,
) -> Closures:
    """Return the `k` links whose closure hinders journeys most, also of social graphs.

    The masses stay as they were before the closure, so no impact is negative, and that
    of a bridge is 0. A directed graph must be symmetric or, without a `mass`, a
    reversible chain, whose weights are then its flows π_i P_ij.

    Parameters
    ----------
    G, weight, executor, progress
        As in `closures`.
    k : int
    mass : optional
        Likewise. By default the masses are the degrees.
    method : {"auto", "exact", "sketch"}
        "exact" scores every link. "sketch" needs no factor. Each impact that it returns
        is right to 1e-6, but it may miss a link, with a chance below 1% for the
        worst ten; and its `kappa` is an estimate to 0.5%. "auto" takes the cheaper.
    seed : int or NumPy generator, optional
        The same seed gives the same sketch, with any executor.

    Examples
    --------
    >>> sorted(nxk.worst_links(nx.karate_club_graph(), 2).items)
    [(0, 5), (0, 6)]
    """
    chain = scorable_chain(G, weight, mass)
    return links_of(source_of(G, chain), chain, k, method, seed, executor, progress)


def links_of(
    source: Source,
    plain: Chain,
    k: int,
    method: str,
    seed: Seed,
    executor: Any,
    progress: bool,
) -> Closures:
    k, rng = require_count("k", k, 0), random_generator(seed)
    require_choice("method", method, METHODS)
    Workers(executor, None)  # refuses what is no executor, before any work
    source, chain = _with_masses(source, plain, "worst_links")

    def exactly() -> Closures:
        return close(source, chain, "links", None, None, executor, progress).top(k)

    if method == "exact" or (method == "auto" and chain.size <= SMALL):
        return exactly()
    links, network = Targets.links(chain), chain.network
    is_open = ~closes_a_bridge(network, links.updates) & (links.weights > 0)
    candidates = np.flatnonzero(is_open & (links.ends[0] != links.ends[1]))
    if len(candidates) <= k or np.count_nonzero(network.masses) < 2:
        return exactly()  # it is nearly a tree
    potentials = Potentials(network, executor)
    core = potentials.oracle  # which mixes fast if it has no small separators
    is_dear = len(core.null) ** 3 > SKETCH_COST * core.links.nnz
    if method == "auto" and not (is_dear and core.preconditioner == "diagonal"):
        with suppress(MemoryError):
            return exactly()
    with progress_bar(progress, None, "solves") as advance:
        sketch = Sketch(links, potentials, rng, advance)
        chosen, impact = (
            sketch.worst(candidates, k) if k else (candidates[:0], np.zeros(0))
        )
    del sketch, potentials, core
    kappa = estimate_kemeny_constant(
        plain, rtol=5e-3, seed=rng, executor=executor
    ).value
    worst, notes = (
        links[chosen],
        ("kappa is an estimate, and the links are from a sketch",),
    )
    closed = Closed(
        source, chain, "links", worst.start, worst.members, True, True, notes=notes
    )
    return Closures(
        kappa, worst.items(), impact, np.zeros(k, np.int64), np.zeros(k)
    )._of(closed)


def worst_pairs(
    G: GraphLike,
    k: int = 10,
    *,
    weight: Weight = None,
    mass: Mass = None,
    by: str = "impact",
    progress: bool = False,
) -> Closures:
    """Return the `k` pairs of links that do most harm when both close.

    They are the true worst of all pairs, though few are scored. Part of the pruning is
    random, and loses one of them with a chance below 1e-9. Impacts that differ by less
    than their rounding error count as ties. A directed graph must be symmetric or,
    without a `mass`, a reversible chain.

    Parameters
    ----------
    G, k, weight, mass, progress
        As in `worst_links`.
    by : {"impact", "cut_off_mass"}
        Rank the pairs that cut nothing off; or those that cut something off, though
        neither link does alone. There may be fewer than `k`.

    Examples
    --------
    >>> nxk.worst_pairs(nx.ladder_graph(4), 1, by="cut_off_mass")
    1 closure of pairs; kappa 8.93214
    pair                 impact  cut_off  cut_off_mass
    ((1, 2), (5, 6))  +0.129464        4           0.5
    """
    chain = scorable_chain(G, weight, mass)
    return pairs_of(source_of(G, chain), chain, k, [by], progress).top(k, by)


def pairs_of(
    source: Source, chain: Chain, k: int, rankings: list[str], progress: bool
) -> Closures:
    """Some pairs, among which are the worst `k` of each ranking."""
    k = require_count("k", k, 0)
    source, chain = _with_masses(source, chain, "worst_pairs")
    links = shown = Targets.links(chain)
    item = np.arange(len(links))
    if source.is_road:  # a stretch has its weakest street stand for it
        stretches = stretches_of(source)
        links = Targets(chain, "links", *grouped(stretches.street))
        shown, item = whole_stretches(stretches, chain), np.full(len(links), -1)
        item[stretches.weakest(chain.edges.weights)] = np.arange(len(shown))

    def found(by: str) -> Ints:
        require_choice("by", by, ("impact", "cut_off_mass"))
        if by == "impact":
            return hindering_pairs(links, item >= 0, k, progress)
        return cutting_pairs(links, item >= 0, k)

    pairs = np.sort(item[np.hstack(list(map(found, rankings)))], axis=0)
    pairs = pairs[:, np.lexsort(pairs[::-1])]
    singles, both = shown[pairs.T.ravel()], shown.paired(pairs)
    kappa, impact, cut_off, mass = close_groups(source, both, (None, None, progress))
    halves = Closed(source, chain, shown.kind, singles.start, singles.members, True)
    closed = replace(
        halves, kind="pairs", start=both.start, is_selection=True, halves=halves
    )
    counts = cut_off.astype(np.int64)
    return Closures(kappa, both.items(), impact, counts, mass, _kind="pairs")._of(
        closed
    )


def _with_masses(source: Source, chain: Chain, subject: str) -> tuple[Source, Chain]:
    """By default, the degrees."""
    if chain.has_mass:
        return source, chain
    chain = reversible(chain, subject)
    network = replace(chain.network, mass=chain.network.degrees)
    source = replace(source, mass=np.ldexp(network.masses, -chain.shifts))
    return source, replace(chain, network=network)
