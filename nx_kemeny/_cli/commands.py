"""Each command: read, compute with the library, report."""

import sys
from argparse import Namespace
from importlib.util import find_spec
from typing import Any

import networkx as nx
import numpy as np

from .._algorithms.complements.decomposition import (
    Part,
    kemeny_decomposition,
    leaf_numbers,
)
from .._algorithms.constant import kemeny_constant
from .._algorithms.estimator.estimate import estimate_kemeny_constant
from .._algorithms.studies import edge_scores
from .._chain import Chain
from .._io.adjustments import chain_of
from .._io.messages import FileError
from .._io.options import Options
from .._io.reader import read_source, to_graph
from .._io.source import Source
from .._io.writer import check_destination, write_table
from . import pictures, reports
from .town import river_town

SCORERS = {
    "centrality": edge_scores.centralities,
    "removal": edge_scores.removal_impacts,
    "sensitivity": edge_scores.sensitivities,
}
#: Rows that are printed when the whole table goes to a file.
PREVIEW = 10


def constant(arguments: Namespace) -> None:
    source, chain = _read(arguments)
    interval: dict[str, float] = {}
    if arguments.method == "hutch++":
        estimate = estimate_kemeny_constant(
            chain, rtol=arguments.rtol, seed=arguments.seed, progress=_on_terminal()
        )
        kappa, interval = estimate.value, {"low": estimate.low, "high": estimate.high}
    else:
        with reports.waiting():
            kappa = kemeny_constant(chain, method=arguments.method)
    text = repr(kappa)
    if interval:
        text += "\n95% interval: {low:.6g} to {high:.6g}".format(**interval)
    reports.emit(arguments, text, reports.summary(source, kappa) | interval)
    if arguments.plot:
        measure = _default_measure(chain)
        scores = _scores(chain, measure, None).values
        pictures.scores(arguments.plot, source, chain, scores, measure)


def edges(arguments: Namespace) -> None:
    source, chain = _read(arguments)
    measure = arguments.measure or _default_measure(chain)
    if chain.directed and measure == "centrality" and not source.is_matrix:
        raise FileError(
            "Centrality is undirected; use --measure removal, or --undirected."
        )
    _report_scores(
        arguments, source, chain, measure, arguments.top, arguments.max_repairs
    )


def decompose(arguments: Namespace) -> None:
    source, chain = _read(arguments)
    with reports.waiting():
        root = kemeny_decomposition(chain, max_depth=arguments.depth)
    part = leaf_numbers(chain, root)
    if arguments.output and not arguments.json:
        write_table(
            arguments.output,
            [("node", "part"), *zip(chain.nodes, (part + 1).tolist(), strict=True)],
        )
        print(root)
    else:
        reports.emit(
            arguments,
            str(root),
            reports.summary(source, root.kappa) | {"tree": _tree(root)},
        )
    if arguments.plot:
        pictures.parts(arguments.plot, source, chain, part)


def demo(arguments: Namespace) -> None:
    _check_destinations(arguments, None)
    source = river_town()
    chain = chain_of(source)
    print(reports.understood("demo", source, chain), file=sys.stderr)
    if not arguments.json:
        kappa = nx.kemeny_constant(to_graph(source), backend="kemeny")
        print(f'nx.kemeny_constant(G, backend="kemeny") = {kappa!r}')
        print("The streets that matter most, which are the bridges over the river:")
    _report_scores(arguments, source, chain, "centrality", 5, None)


def _report_scores(
    arguments: Namespace,
    source: Source,
    chain: Chain,
    measure: str,
    top: int | None,
    max_repairs: int | None,
) -> None:
    scores, kappa = _scores(chain, measure, max_repairs)
    # More weight helps most where the sensitivity is lowest.
    ranking = np.argsort(scores if measure == "sensitivity" else -scores, kind="stable")
    if arguments.json:
        listed = {
            "measure": measure,
            "scores": reports.records(source, scores, ranking[:top]),
        }
        reports.emit(arguments, "", reports.summary(source, kappa) | listed)
    else:
        if arguments.output:
            reports.write_scores(arguments.output, source, scores, measure)
            top = PREVIEW if top is None else top
        reports.print_scores(source, scores, ranking[:top], measure)
    if arguments.plot:
        pictures.scores(arguments.plot, source, chain, scores, measure)


def _default_measure(chain: Chain) -> str:
    return "removal" if chain.directed else "centrality"


def _scores(chain: Chain, measure: str, max_repairs: int | None) -> edge_scores.Scores:
    with reports.waiting():
        return SCORERS[measure](chain, max_repairs, False)


def _read(arguments: Namespace) -> tuple[Source, Chain]:
    _check_destinations(arguments, arguments.file)
    options = Options(
        **{name: getattr(arguments, name) for name in Options.__dataclass_fields__}
    )
    source = read_source(arguments.file, options)
    chain = chain_of(source)
    print(reports.understood(arguments.file.name, source, chain), file=sys.stderr)
    if len(sizes := chain.component_sizes) > 1:
        raise FileError(
            f"The graph is not {chain.connected} but has {len(sizes):,} components; "
            f"--largest-component keeps the one of {sizes.max():,} nodes."
        )
    return source, chain


def _check_destinations(arguments: Namespace, file: Any) -> None:
    if arguments.output:
        check_destination(arguments.output, [file])
    if arguments.plot:
        check_destination(arguments.plot, [file, arguments.output])
        pictures.check(arguments.plot)


def _on_terminal() -> bool:
    return sys.stderr.isatty() and find_spec("tqdm") is not None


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


COMMANDS = {"constant": constant, "edges": edges, "decompose": decompose, "demo": demo}
