"""Many questions about one network."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Self

import networkx as nx
import numpy as np

from .._algorithms.closures.scenarios import (
    ON_DISCONNECT,
    Baseline,
    run_batch,
)
from .._algorithms.constant import kemeny_constant
from .._algorithms.edge_scores.greedy import greedy_steps
from .._algorithms.new_links.candidates import ONE, Candidates, warn_if_unstated
from .._algorithms.new_links.functions import greedy_additions
from .._algorithms.update.preparation import scorable_chain
from .._chain import Chain, irreducible_chain
from .._chain.frames import listed_edges
from .._chain.lengths import Inverse
from .._chain.places import in_units, places_of
from .._chain.scenario import Scenario, parse_edge, resolve
from .._chain.weights import AS_STEPS
from .._results.closures import Closures
from .._results.text import html_table
from .._sources.areas import Areas, touching
from .._sources.formats.graphs import source_of
from .._sources.geography import locate
from .._sources.notes import notes_on
from .._sources.roads.model import stretches_of
from .._sources.roads.stretches import Stretches
from .._sources.source import Source
from .._support.caching import cached_property
from .._support.checks import blaming, require_choice, require_count
from .._support.executors import Workers
from .._support.progress import progress_bar
from .._support.types import Edge, GraphLike, Mass, Node, Seed, Weight
from .closures import close
from .worst import links_of, pairs_of

KEYWORDS = (
    "changes",
    "remove_edges",
    "remove_nodes",
    "remove_links",
    "remove_area",
    "on_disconnect",
)


class KemenyStudy:
    """Factor a graph once, then ask exactly what changes would do to its constant.

    The study keeps a snapshot: later edits to `G` do not reach it, and no question
    changes it. `G`, `weight` and `mass` are as in `kemeny_constant`. For a file or a
    table, see `read_study`; for streets, `road_study`.

    Examples
    --------
    >>> study = nxk.KemenyStudy(nx.cycle_graph(7))
    >>> round(study.kappa, 9), round(study.what_if(remove_links=[(0, 1)]), 9)
    (8.0, 12.166666667)
    """

    def __init__(
        self, G: GraphLike, *, weight: Weight = None, mass: Mass = None
    ) -> None:
        self._chain = irreducible_chain(G, weight, mass=mass)
        self._source = source_of(G, self._chain)
        if isinstance(weight, Inverse):
            self._source.per_length, self._source.min_length = 1.0, weight.floor
        self.kappa  # noqa: B018 (so that a graph that cannot be factored fails here)

    @classmethod
    def _of(cls, source: Source, chain: Chain) -> Self:
        """A study that leaves the factor to the first question that needs it."""
        study = cls.__new__(cls)
        study._source, study._chain = source, chain
        return study

    @cached_property
    def _baseline(self) -> Baseline:
        return Baseline(self._changeable().network)

    def _changeable(self) -> Chain:
        if self._chain.rates:
            raise nx.NetworkXNotImplemented(
                f"A study of rates gives only its constant. For the rest, {AS_STEPS}."
            )
        self._chain.require_irreducible()
        return self._chain

    @cached_property
    def _kappa(self) -> float:
        if self._chain.rates or len(self._chain.component_sizes) > 1:
            return kemeny_constant(self._chain, reducible=True)
        return self._baseline.walk.kappa

    @property
    def kappa(self) -> float:
        """Kemeny's constant of the unchanged graph."""
        return self._kappa

    @property
    def notes(self) -> tuple[str, ...]:
        """How the source was read, and what was assumed or dropped."""
        return notes_on(self._source, self._chain)

    def __repr__(self) -> str:
        return f"<KemenyStudy of {self._chain.size:,} nodes: kappa {self.kappa:.6g}>"

    def _repr_html_(self) -> str:
        notes = ["how it was read", *self.notes]
        return html_table(f"A study with kappa {self.kappa:,.6g}", [notes], [])

    def closures(
        self,
        of: Any = None,
        *,
        by: Hashable | None = None,
        max_repairs: int | None = None,
        executor: Any = None,
        progress: bool = False,
    ) -> Closures:
        """Return what each closure of one kind would do; by default, of each link.

        The default for roads is each stretch. The parameters are as in
        `nx_kemeny.closures`.

        In a table or a layer, "edges" are its rows: each closes with both its
        directions, and with all its pieces.
        """
        chain = scorable_chain(self._changeable())
        return close(self._source, chain, of, by, max_repairs, executor, progress)

    def worst_links(
        self,
        k: int = 10,
        *,
        method: str = "auto",
        seed: Seed = None,
        executor: Any = None,
        progress: bool = False,
    ) -> Closures:
        """As `nx_kemeny.worst_links`."""
        chain = scorable_chain(self._changeable())
        return links_of(self._source, chain, k, method, seed, executor, progress)

    def worst_pairs(
        self, k: int = 10, *, by: str = "impact", progress: bool = False
    ) -> Closures:
        """As `nx_kemeny.worst_pairs`; on roads, of stretches."""
        chain = scorable_chain(self._changeable())
        return pairs_of(self._source, chain, k, [by], progress).top(k, by)

    def what_if(
        self,
        changes: Any = None,
        *,
        remove_edges: Iterable[Edge] = (),
        remove_nodes: Iterable[Node] = (),
        remove_links: Iterable[Edge] = (),
        remove_area: Any = None,
        on_disconnect: str = "inf",
    ) -> float:
        """Return the constant of the graph with all the given changes.

        In a multigraph, ``(u, v, key)`` is one edge and ``(u, v)`` is all edges from
        u to v together. In a symmetric matrix, ``(i, j)`` is both entries.

        Parameters
        ----------
        changes : mapping or sparse matrix, optional
            New weights by edge, or the stored entries of a matrix in the order of the
            nodes. 0 removes an edge, and a new pair adds one.
        remove_links : collection of (u, v), optional
            Each closes all edges between two nodes, both ways, as in `closures`. On
            roads, the ends of a stretch close it at one of its links.
        remove_edges, remove_nodes : collections, optional
            Of existing edges, which in a directed graph are one way only; and of
            nodes, which go with all their edges. Many are quickest as arrays.
        remove_area : Shapely geometry, optional
            In the source's CRS; or a layer of polygons in any. It closes all lines
            that it touches.
        on_disconnect : {"inf", "largest"}
            If the changed graph is not (strongly) connected, return ``inf``, or the
            constant of its `largest_component`.
        """
        keywords = {name: value for name, value in locals().items() if name != "self"}
        return self._baseline.kappa_after(*self._scenario(keywords))

    def sweep(
        self,
        scenarios: Iterable[Mapping[str, Any]],
        *,
        executor: Any = None,
        progress: bool = False,
    ) -> list[float]:
        """Return `what_if` for each scenario, in order. All are checked first.

        Parameters
        ----------
        scenarios : collection of dicts
            Each holds keywords of `what_if`. An error names the position, from 0, of
            the scenario that caused it.
        executor : concurrent.futures.Executor or dask.distributed.Client, optional
            Runs the scenarios, in batches. A few small ones on a large graph run here,
            since another process would first have to factor it.
        progress : bool
            Show a tqdm bar.
        """
        workers, checked = Workers(executor, self._baseline), []
        for position, keywords in enumerate(scenarios):
            with blaming(f"Scenario {position}"):
                checked.append((position, *self._scenario(keywords)))
        results: list[float] = []
        set_up = self._baseline.set_up([scenario for _, scenario, _ in checked])
        with progress_bar(progress, len(checked), "scenarios") as advance:
            for batch in workers.in_batches(run_batch, checked, set_up):
                results += batch
                advance(len(batch))
        return results

    def greedy_removal(
        self, k: int, *, goal: str = "increase", progress: bool = False
    ) -> list[tuple[Edge, float]]:
        """Remove up to `k` edges, each time the one that moves the constant the most.

        No removal disconnects the graph, so the list of ``(edge, κ after)`` is shorter
        than `k` if only bridges remain. Of tied edges the first in ``G.edges`` goes.

        Parameters
        ----------
        k : int
        goal : {"increase", "decrease"}
            Whether to make κ as large or as small as each step allows. A step is
            taken even if the best edge moves κ the other way.
        progress : bool
            Show a tqdm bar.
        """
        k = require_count("k", k, 0)
        require_choice("goal", goal, ("increase", "decrease"))
        sign, removed = 1 if goal == "increase" else -1, []
        steps = greedy_steps(self._chain, self._baseline.walk, sign, k)
        with progress_bar(progress, k, "edges") as advance:
            for at, kappa in steps:
                removed.append((self._chain.edge_labels(np.array([at]))[0], kappa))
                advance(1)
        return removed

    def greedy_addition(
        self,
        k: int,
        *,
        pairs: Iterable[Edge] | None = None,
        new_weight: float | Callable[[Any, Any], float] = ONE,
        within: float | None = None,
        pos: Any = None,
        units: str | None = None,
        both_ways: bool = True,
        progress: bool = False,
    ) -> list[tuple[Edge, float]]:
        """Add up to `k` links, each time the candidate that lowers the constant most.

        The list of ``((u, v), κ after)`` is shorter than `k` if the candidates run out.
        A step is taken even if the best of them raises κ. The keywords are as in
        `edge_addition_impact`.
        """
        k, chain, added = require_count("k", k, 0), self._chain, []
        places = locate(self._source) if pos is None else places_of(None, chain, pos)
        if self._source.per_length:
            warn_if_unstated(new_weight)
        candidates = Candidates.of(
            chain, pairs, new_weight, within, lambda: in_units(places, units), both_ways
        )
        with progress_bar(progress, k, "links") as advance:
            for step in greedy_additions(self._baseline.walk, candidates, k):
                added.append(step)
                advance(1)
        return added

    def _scenario(self, keywords: Any) -> tuple[Scenario, str]:
        if not isinstance(keywords, Mapping) or not set(keywords).issubset(KEYWORDS):
            raise TypeError(
                f"Expected a dict with some of the keys {', '.join(KEYWORDS)}, "
                f"not {keywords!r}."
            )
        changes = dict(keywords, remove_links=self._links(keywords.get("remove_links")))
        on_disconnect = changes.pop("on_disconnect", "inf")
        require_choice("on_disconnect", on_disconnect, ON_DISCONNECT)
        if (area := changes.pop("remove_area", None)) is not None:
            edges = touching(self._source, Areas.read(area).on(self._source))[1]
            own = listed_edges(changes.get("remove_edges"))
            changes["remove_edges"] = [*own, *self._chain.edge_labels(edges)]
        return resolve(self._chain, **changes), on_disconnect

    def _links(self, links: Iterable[Edge] | None) -> Any:
        """On roads, with one of its links in place of the ends of a stretch."""
        if not self._source.is_road:
            return links
        chain, found = self._chain, []
        for link in listed_edges(links):
            pair, edges = parse_edge(chain, link)[0], chain.edges
            own = () if len(edges.between(*pair)) else self._stretches.between(*pair)
            found += [chain.edge_labels(at[:1])[0][:2] for at in own] or [link]
        return found

    @cached_property
    def _stretches(self) -> Stretches:
        return stretches_of(self._source)
