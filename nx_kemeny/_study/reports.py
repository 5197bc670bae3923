"""Reports on a network as it is: its constant, closures, edge scores and parts."""

from dataclasses import asdict
from typing import Any

import numpy as np

from .._algorithms.bounds.uncertainty import range_of
from .._algorithms.closures.cuts import cuts_of
from .._algorithms.closures.targets import Targets
from .._algorithms.complements.decomposition import (
    cluster_tree,
    kemeny_decomposition,
    leaf_numbers,
)
from .._algorithms.constant import EXACT_METHODS, kemeny_constant
from .._algorithms.edge_scores.functions import (
    centralities,
    removal_impacts,
    sensitivities,
)
from .._algorithms.estimator.estimate import estimate_kemeny_constant
from .._algorithms.update.preparation import scorable_chain
from .._chain import Chain
from .._chain.shapes import Lines
from .._chain.shares import shares_by_edge
from .._results import text
from .._results.closures import Closures
from .._results.legend import BLUES, as_share, by_part, graded, signed
from .._results.names import edge_names, link_names, node_names, titles
from .._results.output import Output, edge_output, node_output
from .._results.pictures import Column, Picture, Ranking, drawing, map_of
from .._results.report import Report, summary
from .._support.checks import require_choice
from .._support.types import Seed
from .._support.wording import InputError, words
from .study import KemenyStudy
from .worst import pairs_of

MEASURES = {
    "centrality": centralities,
    "removal": removal_impacts,
    "sensitivity": sensitivities,
}
#: What each measure says, and the legend's headings for its two signs.
MEANINGS = {
    "centrality": (
        "Centrality is the rise in κ if an edge is blocked, and walkers wait at it.",
        *("Rise, % of κ", "Fall, % of κ"),
    ),
    "removal": (
        "Removal is the change in κ without an edge, or blue if that cuts nodes off.",
        *("Rise, % of κ", "Fall, % of κ"),
    ),
    "sensitivity": (
        "Sensitivity is the change in κ for each unit of weight that an edge gains.",
        *("More weight lowers κ by", "More weight raises κ by"),
    ),
}


def constant(
    study: KemenyStudy,
    *,
    method: str = "auto",
    rtol: float = 1e-2,
    seed: Seed = None,
    uncertainty: float | None = None,
    progress: bool = False,
) -> Report:
    """Kemeny's constant, with its `kemeny_range` if given an `uncertainty`.

    `rtol` and `seed` are for the method "hutch++". The map is that of `edges`, or
    with a mass that of `closures`.
    """
    chain, more, lines = study._chain, {}, []
    if method not in EXACT_METHODS and (uncertainty is not None or chain.rates):
        asked = words("{--rates}" if chain.rates else "{--uncertainty}")
        raise InputError(
            words("{} needs the exact engine", asked), "leave out {--method}"
        )
    if uncertainty is not None:
        plain = scorable_chain(_without_mass(study))
        shares = shares_by_edge(plain, plain, uncertainty)
        kappa, spread = range_of(plain, shares, progress)
        more = text.objects({name: [v] for name, v in asdict(spread).items()})[0]
        lines = text.uncertainty(spread, uncertainty, chain.directed)
    elif method == "hutch++":
        found = estimate_kemeny_constant(chain, rtol=rtol, seed=seed, progress=progress)
        kappa, more = found.value, {"low": found.low, "high": found.high}
        lines = [f"95% interval: {found.low:.6g} to {found.high:.6g}"]
    else:
        reducible = len(chain.component_sizes) > 1
        kappa = kemeny_constant(
            chain, method=method, reducible=reducible, progress=progress
        )
    fields = summary(study._source, kappa) | more
    return Report(
        study._source,
        lambda: "\n".join([repr(kappa), *lines]),
        lambda: fields,
        lambda is_text: None if is_text else Output.of_one_row(fields),
        lambda: (
            closures(study.closures()) if chain.has_mass else edges(study)
        )._picture(),
    )


def closures(result: Closures, *, top: int | None = None) -> Report:
    """The closures that slow the walk most, and those that cut off most.

    `top` limits the text, which by default has ten of each, and the JSON.
    """
    return result._report(top)


def pairs(study: KemenyStudy, *, top: int = 10, progress: bool = False) -> Report:
    """The `top` pairs of both rankings of `worst_pairs`."""
    chain, rankings = scorable_chain(study._changeable()), ["impact", "cut_off_mass"]
    found = pairs_of(study._source, chain, top, rankings, progress)
    is_cut = found.cut_off > 0
    hindering = np.lexsort((-found.impact, is_cut))[: min(top, np.sum(~is_cut))]
    return found._rows(np.append(hindering, np.flatnonzero(is_cut)))._report(top)


def edges(
    study: KemenyStudy,
    *,
    measure: str | None = None,
    top: int | None = None,
    max_repairs: int | None = None,
    progress: bool = False,
) -> Report:
    """Each edge's "centrality", "removal" or "sensitivity", the most important first.

    The default is the first, or the second if directed. `top` limits the text and JSON.
    """
    source, chain = study._source, scorable_chain(_without_mass(study))
    name = measure or ("removal" if chain.directed else "centrality")
    require_choice("measure", name, MEASURES)
    if (
        chain.directed
        and name == "centrality"
        and not (source.is_matrix or source.is_chain)
    ):
        raise InputError(
            "Centrality is undirected", "use {--measure removal}, or {--undirected}"
        )
    scores, kappa = MEASURES[name](chain, max_repairs, progress)
    every = np.arange(len(scores))
    # More weight helps most where the slope is lowest. Of bridges, the deepest lead.
    cut_off = (
        cuts_of(Targets.edges(chain)).sizes if np.isinf(scores).any() else 0 * every
    )
    sizes = -scores if name == "sensitivity" else scores
    best = (order := np.lexsort((-cut_off, -sizes)))[:top]

    def listed(heading: str) -> dict[str, list[Any]]:
        return edge_names(source, best) | {heading: scores[best].tolist()}

    def picture() -> Picture:
        advice, *headings = MEANINGS[name]
        column = Column(name, scores / (kappa or 1), "change")
        styles = signed((headings[0], headings[1]), scores / (kappa or 1), as_share)
        if name == "sensitivity":
            column = Column(name, scores)
            styles = signed((headings[0], headings[1]), sizes)
        cuts = order[np.isinf(scores[order])]
        rankings = [
            Ranking("Edges that matter most", order[np.isfinite(scores[order])], [0])
        ]
        if len(cuts):
            styles += graded(
                "Nodes cut off",
                cut_off * np.isinf(scores),
                BLUES,
                at_least=np.isinf(scores),
            )
            rankings.append(Ranking("Edges that cut people off", cuts, [1]))
        return Picture(
            source=source,
            chain=chain,
            area=map_of(source),
            title=f"The {name} of each edge",
            kappa=kappa,
            advice=f"{advice} Darker and wider lines matter more.",
            edges=every,
            item=every,
            titles=lambda: titles(source, link_names(source, every)),
            columns=[column, Column("nodes cut off", cut_off, "count")][
                : len(rankings)
            ],
            styles=styles,
            rankings=rankings,
        )

    return Report(
        source,
        lambda: text.with_tabs(listed(name)),
        lambda: (
            summary(source, kappa)
            | {"measure": name, "scores": text.objects(listed("score"))}
        ),
        lambda is_text: edge_output(
            source, {name: scores}, every, attributes=not is_text
        ),
        picture,
    )


def decompose(
    study: KemenyStudy,
    *,
    depth: int = 3,
    clusters: int | None = None,
    progress: bool = False,
) -> Report:
    """The constant as a tree of parts: halved `depth` times, or cut into `clusters`."""
    source, chain = study._source, _without_mass(study)
    if clusters is None:
        root = kemeny_decomposition(chain, max_depth=depth)
    else:
        root = cluster_tree(chain, clusters, progress)
    part, every = leaf_numbers(chain, root), np.arange(chain.size)

    def names() -> list[str]:
        own: Any = {"node": list(source.nodes), "name": node_names(source) or []}
        return titles(source, own)

    def picture() -> Picture:
        def draw(figure: Any) -> None:
            figure.set_size_inches(14, 6)
            left, right = figure.subplots(1, 2)
            drawing().draw_parts(left, area, source, part)
            drawing().draw_matrix(right, chain.network, part)

        area = map_of(source)
        return Picture(
            source=source,
            chain=chain,
            area=area,
            title="The parts of the network",
            kappa=root.kappa,
            advice="Each node has the colour of its part. Few links run between parts.",
            extra=Lines.dots(area.points),
            item=every,
            titles=names,
            columns=[Column("part", part + 1, "count")],
            styles=by_part(part),
            rankings=[Ranking("Nodes", np.argsort(part, kind="stable"), [0])],
            draw=draw,
        )

    return Report(
        source,
        lambda: str(root) if clusters is None else text.clusters(root),
        lambda: summary(source, root.kappa) | {"tree": text.tree(root)},
        lambda is_text: node_output(source, every, {"part": part + 1}, not is_text),
        picture,
    )


def _without_mass(study: KemenyStudy) -> Chain:
    if study._chain.has_mass:
        raise InputError(
            "With a mass or on roads, there are closures, scenarios and new links only",
            "for an extract as a plain graph, give {--invert-weight} or {--unweighted}",
        )
    return study._changeable()
