"""Reports on changes in the source's own terms: a scenario, and the best new links."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .._algorithms.closures.journeys import Journeys
from .._algorithms.closures.scenarios import Aftermath
from .._algorithms.new_links.candidates import Candidates, Weigh
from .._algorithms.new_links.impacts import best_additions
from .._chain import Chain
from .._chain.lengths import inverted
from .._chain.scenario import Scenario, resolve
from .._chain.shapes import Places
from .._results import text
from .._results.names import titles
from .._results.output import Output, link_output
from .._results.pictures import Picture, Ranking, drawing, map_of
from .._results.report import Report, summary
from .._sources.geography import locate
from .._sources.source import Source
from .._sources.values import matches
from .._support.types import Ints, Mask, Node
from .._support.wording import InputError, words
from .study import KemenyStudy


def what_if(
    study: KemenyStudy,
    *,
    close: Iterable[Sequence[Node]] = (),
    close_node: Iterable[Node] = (),
    close_where: Iterable[str] = (),
    add: Iterable[Sequence[Any]] = (),
) -> Report:
    """The constant after some changes together, and how many nodes they cut off.

    They `close` links ``(u, v)``, nodes, and edges by "column=value"; and they
    `add` two-way links ``(u, v, w)``, where w is a length if the source's weights are.
    A node may be given as its text.
    """
    source, chain, baseline = study._source, study._chain, study._baseline
    states, is_closed = _States(source), np.zeros(len(source.tails), bool)
    for ends in close:
        is_closed |= _link(study, states, ends)
    for condition in close_where:
        column, is_stated, value = unicodedata.normalize("NFC", condition).partition(
            "="
        )
        if not is_stated:
            raise InputError(f"A condition is COLUMN=VALUE, not {condition!r}")
        is_closed |= matches(source.cells(column, "{--close-where}"), column, value)
    added = [(states[a], states[b], _weight(source, w)) for a, b, w in add]
    removed = np.array([states[node] for node in close_node], int)
    scenario = _scenario(source, chain, is_closed, added, removed)
    after = Aftermath(baseline, scenario)
    kappa, kappa_after, lost = study.kappa, after.kappa(), after.lost
    if source.is_road:  # the inner nodes of a closed stretch go with it
        stretches = study._stretches
        lost = lost[~np.isin(stretches.around[lost], stretches.of_edge[is_closed])]
    fields = summary(source, kappa) | {"kappa_after": kappa_after, "cut_off": len(lost)}
    if chain.has_mass:
        impact = float(Journeys(baseline, scenario).impact().value)
        fields["impact"] = impact if added else max(impact, 0.0)
        fields["cut_off_mass"] = float(baseline.walk.stationary[lost].sum())

    def picture() -> Picture:
        area, ends = map_of(source), np.array([ends for *ends, _ in added], int)
        marks = (
            np.flatnonzero(is_closed),
            area.chords(*ends.reshape(-1, 2).T),
            after.outside,
        )
        return Picture(
            area, None, lambda f: drawing().draw_scenario(f.subplots(), area, *marks)
        )

    output = Output.of_one_row(fields)
    return Report(
        source, lambda: text.scenario(fields), lambda: fields, lambda _: output, picture
    )


class _States:
    """Nodes by what the user types: a name as printed, or "x,y" for a position."""

    def __init__(self, source: Source) -> None:
        self.nodes = source.nodes
        self.numbers = {str(node): at for at, node in enumerate(source.nodes)}

    def __getitem__(self, node: Node) -> int:
        spellings = [typed := str(node), unicodedata.normalize("NFC", typed)]
        with suppress(ValueError):
            spellings.append(str(tuple(map(float, typed.strip("() ").split(",")))))
        for spelling in spellings:
            if spelling in self.numbers:
                return self.numbers[spelling]
        first = str(self.nodes[0])
        raise InputError(f"The graph has no node {typed!r}; its first is {first!r}")


def _link(study: KemenyStudy, states: _States, ends: Sequence[Node]) -> Mask:
    """All edges between two nodes, or the stretch or line that runs between them."""
    source, (a, b) = study._source, sorted(states[end] for end in ends)
    tails, heads, origin = source.tails, source.heads, source.origin()
    found: Mask = ((tails == a) & (heads == b)) | ((tails == b) & (heads == a))
    if not found.any() and source.is_road:
        for edges in study._stretches.between(a, b):
            found[edges] = True
    if not found.any() and source.pieces is not None:
        at_a, at_b = (origin[(tails == end) | (heads == end)] for end in (a, b))
        found = np.isin(origin, np.intersect1d(at_a, at_b))
    if not found.any():
        raise InputError(f"No edge joins {ends[0]!r} and {ends[1]!r}")
    return found


def _weight(source: Source, given: Any) -> float:
    with suppress(ValueError):
        if 0 < (number := float(given)) < math.inf:
            return float(source.as_weights(number))
    raise InputError(f"A new link needs a positive number, not {given!r}")


def _scenario(
    source: Source,
    chain: Chain,
    is_closed: Mask,
    added: list[tuple[int, int, float]],
    removed: Ints,
) -> Scenario:
    """A new link runs both ways, beside any edges that stay open."""
    edges, open_weights = chain.edges, source.weights_or_ones() * ~is_closed
    closed = np.column_stack([edges.tails, edges.heads])[is_closed].tolist()
    gains = dict.fromkeys(map(tuple, closed), 0.0)
    for a, b, weight in added:
        for pair in {(a, b), (b, a)} if chain.directed else {(min(a, b), max(a, b))}:
            gains[pair] = gains.get(pair, 0) + weight
    changes = {
        chain.labels(np.array(pair)): gain + open_weights[edges.between(*pair)].sum()
        for pair, gain in gains.items()
    }
    return resolve(chain, changes, remove_nodes=chain.labels(removed))


def links(
    study: KemenyStudy,
    *,
    within: float | None = None,
    top: int = 10,
    new_weight: float | None = None,
    max_repairs: int | None = None,
    progress: bool = False,
) -> Report:
    """The `top` new links, of all absent pairs or of those `within` a distance.

    `new_weight` is a length if the source's weights are. Without it, the report's
    `notes` say how a link was weighed.
    """
    source, chain, walk = study._source, study._chain, study._baseline.walk
    if (places := locate(source)) is None and within:
        raise InputError(words("{--within} needs coordinates, and the source has none"))
    weigh, rule = _new_weights(source, places, new_weight)
    candidates = Candidates.of(chain, None, 1, within, lambda: places, True)
    best = best_additions(
        walk, replace(candidates, weigh=weigh), top, max_repairs, progress
    )
    ends, figures = np.array([best.tails, best.heads]), {"weight": best.weights}
    if places is not None:
        figures["distance"] = places.distances(*ends)
    names = {
        "source": list(chain.labels(ends[0])),
        "target": list(chain.labels(ends[1])),
    }
    listed = names | {
        k: v.tolist() for k, v in ({"impact": best.value} | figures).items()
    }

    def picture() -> Picture:
        area, gains = map_of(source), {"gain": -best.value} | figures
        every = np.arange(len(best.value))
        return Picture(
            area, Ranking(area.chords(*ends), every, gains, lambda: titles(names))
        )

    report = Report(
        source,
        lambda: text.links(walk.kappa, listed, chain.has_mass),
        lambda: summary(source, walk.kappa) | {"links": text.objects(listed)},
        lambda is_text: link_output(source, ends, listed),
        picture,
    )
    report.notes = (words("A new link runs both ways, and has {}.", rule),)
    return report


def _new_weights(
    source: Source, places: Places | None, given: float | None
) -> tuple[Weigh, str]:
    """In the terms of the source's own edges, and how to say so."""
    weights = source.weights_or_ones()
    if given is not None or not (source.per_length and places):
        usual = float(np.median(weights[weights > 0])) if weights.any() else 1.0
        weight = usual if given is None else _weight(source, given)
        rule = "the weight {:.6g}" + " (see {--new-weight})" * (given is None)
        return lambda tails, heads: np.full(len(tails), weight), words(rule, weight)
    spans = places.distances(source.tails, source.heads)
    if not spans.any():
        raise InputError("All nodes lie at one place", "give {--new-weight}")
    if source.streets is not None:  # a new street is like the usual one
        street = source.streets.number
        weights = np.bincount(street, weights).astype(float)[street]
    unit = source.per_length or 1
    rate = float(np.median(unit / (weights * spans)[spans * weights > 0]))
    rule = f"the length {rate:.3g} times its distance, as the source's edges do"
    if 2 / 3 < rate < 3 / 2:  # lengths, in the units of the coordinates
        rate, rule = 1, "the length of its straight line"
    rule += ", and the capacity and speed of the median street" * source.is_road
    least = source.min_length or unit / weights.max()
    return (
        lambda tails, heads: (
            unit * inverted(rate * places.distances(tails, heads), least)
        ),
        rule,
    )
