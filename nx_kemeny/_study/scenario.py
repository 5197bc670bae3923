"""The report on one scenario, which is stated in the source's own terms."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from .._algorithms.closures.journeys import Journeys
from .._algorithms.closures.scenarios import Aftermath
from .._chain import Chain
from .._chain.scenario import Scenario, resolve
from .._results import text
from .._results.output import Output
from .._results.report import Report, summary
from .._results.scenario_picture import scenario_picture
from .._sources.areas import Areas, touching
from .._sources.source import Source
from .._sources.values import matches
from .._support.types import Ints, Mask, Node
from .._support.wording import InputError, counted
from .finding import Finder
from .study import KemenyStudy


def what_if(
    study: KemenyStudy,
    *,
    close: Iterable[Sequence[Node]] = (),
    close_node: Iterable[Node] = (),
    close_where: Iterable[str] = (),
    close_area: Iterable[Any] = (),
    add: Iterable[Sequence[Any]] = (),
) -> Report:
    """The constant after some changes together, and how many nodes they cut off.

    They `close` links ``(u, v)`` or streets ``(name,)``, nodes, edges by
    "column=value", and all lines that touch an area; and they `add` two-way links
    ``(u, v, w)``, where w is a length if the source's weights are. A node may be given
    as its text, its name, or a place "x,y" that is near it.
    """
    source, chain, baseline = study._source, study._chain, study._baseline
    find, is_closed = Finder(source), np.zeros(len(source.tails), bool)
    for ends in close:
        is_closed |= find.link(ends)
    for condition in close_where:
        column, is_stated, value = unicodedata.normalize("NFC", condition).partition(
            "="
        )
        if not is_stated:
            raise InputError(f"A condition is COLUMN=VALUE, not {condition!r}")
        is_closed |= matches(source.cells(column, "{--close-where}"), column, value)
    shapes = [shape for given in close_area for shape in Areas.read(given).on(source)]
    touched = np.unique(touching(source, shapes)[1]) if shapes else np.arange(0)
    is_closed[touched] = True
    added = [(find.state(a), find.state(b), weight_of(source, w)) for a, b, w in add]
    removed = np.array(list(map(find.state, close_node)), int)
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
    links = np.array([ends for *ends, _ in added], int).reshape(-1, 2).T
    report = Report(
        source,
        lambda: text.scenario(fields),
        lambda: fields,
        lambda _: Output.of_one_row(fields),
        lambda: scenario_picture(
            source,
            chain,
            fields,
            (is_closed, removed, links, shapes),
            lost,
            baseline.walk.stationary,
        ),
    )
    if shapes:
        count = len(touched)
        what = {0: "no line", len(is_closed): "every line"}.get(count)
        report.notes = (f"the area touches {what or counted(count, 'edge')}",)
    return report


def weight_of(source: Source, given: Any) -> float:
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
