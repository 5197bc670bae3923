"""Many questions about one network."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from ..._chain import irreducible_chain
from ..._chain.changes import resolve
from ..._chain.places import places_of
from ..._checks import require_choice, require_count
from ..._executors import Workers
from ..._progress import progress_bar
from ..._types import Edge, GraphLike, Node, Weight
from .additions import greedy_additions
from .candidates import Candidates
from .greedy import greedy_steps
from .scenarios import ON_DISCONNECT, Baseline, Scenario, blaming, run_batch

KEYWORDS = ("changes", "remove_edges", "remove_nodes", "on_disconnect")


class KemenyStudy:
    """Factor a graph once, then ask exactly what changes would do to its constant.

    The study keeps a snapshot: later edits to `G` do not reach it, and no question
    changes it. `G` and `weight` are as in `kemeny_constant`.

    Examples
    --------
    >>> study = nxk.KemenyStudy(nx.cycle_graph(7))
    >>> round(study.kappa, 9), round(study.what_if(remove_edges=[(0, 1)]), 9)
    (8.0, 12.166666667)
    """

    def __init__(self, G: GraphLike, *, weight: Weight = None) -> None:
        self._chain = irreducible_chain(G, weight)
        self._baseline = Baseline(self._chain.network)
        self._kappa = self._baseline.walk.kappa
        self._places = places_of(G, self._chain, None)

    @property
    def kappa(self) -> float:
        """Kemeny's constant of the unchanged graph."""
        return self._kappa

    def __repr__(self) -> str:
        return f"<KemenyStudy of {self._chain.size:,} nodes: kappa {self.kappa:.6g}>"

    def what_if(
        self,
        changes: Mapping[Edge, Any] | None = None,
        *,
        remove_edges: Iterable[Edge] = (),
        remove_nodes: Iterable[Node] = (),
        on_disconnect: str = "inf",
    ) -> float:
        """Return the constant of the graph with all the given changes.

        In a multigraph, ``(u, v, key)`` is one edge and ``(u, v)`` is all edges from
        u to v together. In a symmetric matrix, ``(i, j)`` is both entries.

        Parameters
        ----------
        changes : mapping, optional
            New weights by edge. 0 removes an edge, and a new pair adds one.
        remove_edges, remove_nodes : collections, optional
            Of existing edges, and of nodes, which go with all their edges.
        on_disconnect : {"inf", "largest"}
            If the changed graph is not (strongly) connected, return ``inf``, or the
            constant of its `largest_component`.
        """
        scenario = self._scenario(changes, remove_edges, remove_nodes, on_disconnect)
        return self._baseline.kappa_after(scenario)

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
            Runs the scenarios, in batches.
        progress : bool
            Show a tqdm bar.
        """
        workers, checked = Workers(executor, self._baseline), []
        for position, keywords in enumerate(scenarios):
            with blaming(f"Scenario {position}"):
                checked.append((position, self._scenario(**_known(keywords))))
        results: list[float] = []
        with progress_bar(progress, len(checked), "scenarios") as advance:
            for batch in workers.map(run_batch, workers.batches(checked)):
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
        new_weight: float | Callable[[Any, Any], float] = 1.0,
        within: float | None = None,
        pos: Any = None,
        both_ways: bool = True,
        progress: bool = False,
    ) -> list[tuple[Edge, float]]:
        """Add up to `k` links, each time the candidate that lowers the constant most.

        The list of ``((u, v), κ after)`` is shorter than `k` if the candidates run out.
        A step is taken even if the best of them raises κ. The keywords are as in
        `edge_addition_impact`.
        """
        k, chain, added = require_count("k", k, 0), self._chain, []
        places = self._places if pos is None else places_of(None, chain, pos)
        candidates = Candidates.of(
            chain, pairs, new_weight, within, lambda: places, both_ways
        )
        with progress_bar(progress, k, "links") as advance:
            for step in greedy_additions(self._baseline.walk, candidates, k):
                added.append(step)
                advance(1)
        return added

    def _scenario(
        self,
        changes: Mapping[Edge, Any] | None = None,
        remove_edges: Iterable[Edge] = (),
        remove_nodes: Iterable[Node] = (),
        on_disconnect: str = "inf",
    ) -> Scenario:
        require_choice("on_disconnect", on_disconnect, ON_DISCONNECT)
        change = resolve(self._chain, changes, remove_edges, remove_nodes)
        return Scenario(change, on_disconnect)


def _known(keywords: Any) -> Mapping[str, Any]:
    if not isinstance(keywords, Mapping) or any(
        key not in KEYWORDS for key in keywords
    ):
        raise TypeError(
            f"Expected a dict with some of the keys {', '.join(KEYWORDS)}, "
            f"not {keywords!r}."
        )
    return keywords
