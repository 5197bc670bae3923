"""The constant, the edge scores, the decomposition and the demo."""

from argparse import Namespace
from dataclasses import asdict
from typing import Any

import networkx as nx
import numpy as np

from .._algorithms.bounds.uncertainty import Range, range_of
from .._algorithms.complements.decomposition import (
    Part,
    cluster_tree,
    kemeny_decomposition,
    leaf_numbers,
)
from .._algorithms.constant import kemeny_constant
from .._algorithms.estimator.estimate import estimate_kemeny_constant
from .._algorithms.studies import edge_scores
from .._algorithms.studies.closure_cuts import DominatedCuts
from .._algorithms.studies.closure_kinds import SingleEdges
from .._chain import Chain
from .._choices import EXACT_METHODS, STANDARD
from .._io import exports
from .._io.adjustments import chain_of
from .._io.messages import FileError
from .._io.reader import to_graph
from .._io.records import edge_names, edge_records, node_records
from .._types import Floats, Ints
from . import pictures, reports
from .closures import closures
from .links import links
from .run import Run, check_destinations, one_row, waiting
from .town import river_town
from .what_if import what_if

SCORERS = {
    "centrality": edge_scores.centralities,
    "removal": edge_scores.removal_impacts,
    "sensitivity": edge_scores.sensitivities,
}


def constant(arguments: Namespace) -> None:
    if (arguments.reducible or arguments.rates) and (
        arguments.plot
        or arguments.uncertainty is not None
        or arguments.method not in EXACT_METHODS
    ):
        raise FileError(
            "--reducible and --rates give the exact constant alone, so leave out "
            "--plot, --uncertainty and --method."
        )
    run, interval = Run.of(arguments), {}
    spread = None
    if arguments.uncertainty is not None:
        if arguments.method not in EXACT_METHODS:
            raise FileError(
                "--uncertainty needs the exact engine, so leave out --method."
            )
        with waiting(arguments):
            kappa, spread = range_of(run.chain, arguments.uncertainty, run.shows_bars)
    elif arguments.method == "hutch++":
        estimate = estimate_kemeny_constant(
            run.chain, rtol=arguments.rtol, seed=arguments.seed, progress=run.shows_bars
        )
        kappa, interval = estimate.value, {"low": estimate.low, "high": estimate.high}
    else:
        with waiting(arguments):
            kappa = kemeny_constant(
                run.chain,
                method=arguments.method,
                reducible=arguments.reducible,
                progress=run.shows_bars,
            )
    text, fields = repr(kappa), run.summary(kappa) | interval
    if interval:
        text += "\n95% interval: {low:.6g} to {high:.6g}".format(**interval)
    if spread is not None:
        text += _uncertainty(spread, arguments.uncertainty, run.chain.directed)
        fields |= reports.objects({name: [v] for name, v in asdict(spread).items()})[0]
    if arguments.output and exports.is_text(arguments.output) and not run.wants_json:
        run.emit(text)
    else:
        run.report(lambda: text, lambda: fields, lambda: one_row(fields))
    if arguments.plot:
        measure = _default_measure(run.chain)
        scores = _scores(run, measure, None).values
        pictures.edges(arguments.plot, run.source, run.chain, {measure: scores})


def _uncertainty(spread: Range, share: float, directed: bool) -> str:
    return (
        f"\nIf each weight may be off by {100 * share:g}%:"
        f"\n  attained:   {spread.least_found:.6g} to {spread.greatest_found:.6g}"
        f"\n  guaranteed: {spread.low:.6g} to {spread.high:.6g}"
    ) + directed * (
        "\nOn a directed graph, errors that favour one direction multiply along a path,"
        "\nso the guarantee is wide; go by the attained values."
    )


def edges(arguments: Namespace) -> None:
    run = Run.of(arguments)
    measure = arguments.measure or _default_measure(run.chain)
    is_chain = run.source.is_matrix or run.source.is_chain
    if run.chain.directed and measure == "centrality" and not is_chain:
        raise FileError(
            "Centrality is undirected; use --measure removal, or --undirected."
        )
    _report_scores(run, measure, arguments.top, arguments.max_repairs)


def decompose(arguments: Namespace) -> None:
    run = Run.of(arguments)
    with waiting(arguments):
        if arguments.clusters is None:
            root = kemeny_decomposition(run.chain, max_depth=arguments.depth)
        else:
            root = cluster_tree(run.chain, arguments.clusters, run.shows_bars)
    part = leaf_numbers(run.chain, root)
    run.report(
        lambda: str(root) if arguments.clusters is None else reports.clusters(root),
        lambda: run.summary(root.kappa) | {"tree": _tree(root)},
        lambda: node_records(run.source, {"part": part + 1}),
    )
    if arguments.plot:
        pictures.parts(arguments.plot, run.source, run.chain, part)


def demo(arguments: Namespace) -> None:
    check_destinations(arguments, None)
    source = river_town()
    run = Run(arguments, source, chain_of(source))
    run.introduce("demo")
    if not arguments.json and arguments.output is not STANDARD:
        kappa = nx.kemeny_constant(to_graph(source), backend="kemeny")
        print(f'nx.kemeny_constant(G, backend="kemeny") = {kappa!r}')
        print("The streets that matter most, which are the bridges over the river:")
    _report_scores(run, "centrality", 5, None)


def _report_scores(
    run: Run, measure: str, top: int | None, max_repairs: int | None
) -> None:
    source, output = run.source, run.arguments.output
    scores, kappa = _scores(run, measure, max_repairs)
    ranking = _ranking(run.chain, scores, measure)

    def listed(name: str, count: int | None) -> dict[str, list[Any]]:
        return edge_names(source, ranking[:count]) | {
            name: scores[ranking[:count]].tolist()
        }

    shown = reports.PREVIEW if output and top is None else top
    has_attributes = bool(output) and not exports.is_text(output)
    run.report(
        lambda: reports.with_tabs(listed(measure, shown)),
        lambda: (
            run.summary(kappa)
            | {"measure": measure, "scores": reports.objects(listed("score", top))}
        ),
        lambda: edge_records(source, {measure: scores}, has_attributes),
    )
    if run.arguments.plot:
        pictures.edges(run.arguments.plot, source, run.chain, {measure: scores})


def _ranking(chain: Chain, scores: Floats, measure: str) -> Ints:
    """The most important first; of infinite scores, those that cut off most."""
    if measure == "sensitivity":  # more weight helps most where it is lowest
        return np.argsort(scores, kind="stable")
    cut_off: Ints = np.zeros(len(scores), int)
    if np.isinf(scores).any():
        cut_off = DominatedCuts(chain.network, SingleEdges(chain)).sizes
    return np.lexsort((-cut_off, -scores))


def _default_measure(chain: Chain) -> str:
    return "removal" if chain.directed else "centrality"


def _scores(run: Run, measure: str, max_repairs: int | None) -> edge_scores.Scores:
    with waiting(run.arguments):
        return SCORERS[measure](run.chain, max_repairs, run.shows_bars)


def _tree(part: Part) -> dict[str, Any]:
    fields = {
        "size": len(part.nodes),
        "mass": part.mass,
        "kappa": part.kappa,
        "gamma": part.gamma,
    }
    if part.children:
        return fields | {"children": list(map(_tree, part.children))}
    return fields | {"nodes": part.nodes}


COMMANDS = {
    "constant": constant,
    "closures": closures,
    "what-if": what_if,
    "links": links,
    "edges": edges,
    "decompose": decompose,
    "demo": demo,
}
