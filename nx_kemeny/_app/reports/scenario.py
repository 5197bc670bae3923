"""The report on one scenario, which is stated in the source's own terms."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..._study.study import KemenyStudy
from ..._study.subject import Changes, Outcome
from ..._support.types import Mask, Node
from ..._support.wording import InputError, counted
from ..provenance import opened
from ..results import text
from ..results.output import Output
from ..results.report import Report, summary
from ..results.scenario_picture import scenario_picture
from ..sources.areas import Areas, touches
from ..sources.matching import matches
from ..sources.source import Source
from .finding import Finder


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

    A node may be given as itself, as its text, by its name, or by a place "x,y" that is
    near it.

    Parameters
    ----------
    study : KemenyStudy
        The network, as `read_study` or `road_study` gives it.
    close : collection of (u, v) or (name,)
        Links by their ends, or streets by their names.
    close_node : collection of nodes
        Each goes with all its edges.
    close_where : collection of str
        Each "column=value" closes the edges that have that value.
    close_area : collection of areas
        Each file, frame or geometry closes the lines that it touches.
    add : collection of (u, v, w)
        Two-way links of the weight w, which is a length if the source's weights are.

    Returns
    -------
    Report
        With κ before and after, and what is cut off.

    See Also
    --------
    nx_kemeny.KemenyStudy.what_if : The constant alone, for many scenarios.
    """
    subject, source = opened(study)
    find = Finder(source, subject.provenance)
    is_closed = np.zeros(len(source.tails), bool)
    for ends in close:
        is_closed |= find.link(ends)
    for condition in close_where:
        is_closed |= _meeting(source, condition)
    shapes = [shape for areas in close_area for shape in Areas.read(areas).on(source)]
    notes: tuple[str, ...] = ()
    if shapes:
        touched = np.unique(touches(source, shapes)[1])
        is_closed[touched] = True
        what = {0: "no line", len(is_closed): "every line"}.get(len(touched))
        notes = (f"the area touches {what or counted(len(touched), 'edge')}",)
    added = [(find.state(a), find.state(b), weight_of(source, w)) for a, b, w in add]
    changes = Changes(
        is_closed,
        removed=np.array(list(map(find.state, close_node)), int),
        links=np.array([(a, b) for a, b, _ in added], int).reshape(-1, 2).T,
        weights=[weight for _, _, weight in added],
    )
    outcome = subject.outcome(changes)
    fields = _fields(source, outcome)
    return Report(
        source,
        partial(text.scenario, outcome),
        lambda: fields,
        lambda _: Output.of_one_row(fields),
        partial(scenario_picture, source, subject.chain, changes, outcome, shapes),
        notes,
    )


def _meeting(source: Source, condition: str) -> Mask:
    column, is_stated, value = unicodedata.normalize("NFC", condition).partition("=")
    if not is_stated:
        raise InputError(f"A condition is COLUMN=VALUE, not {condition!r}")
    return matches(source.cells(column, "{--close-where}"), column, value)


def _fields(source: Source, outcome: Outcome) -> dict[str, Any]:
    fields = summary(source, outcome.kappa)
    fields |= {"kappa_after": outcome.kappa_after, "cut_off": len(outcome.lost)}
    if outcome.impact is not None:
        fields |= {"impact": outcome.impact, "cut_off_mass": outcome.lost_share}
    return fields


def weight_of(source: Source, given: Any) -> float:
    with suppress(ValueError):
        if 0 < (number := float(given)) < math.inf:
            return float(source.lengths.weights(number)) if source.lengths else number
    raise InputError(f"A new link needs a positive number, not {given!r}")
