"""A scenario on a map: what is closed, what is new, and what is cut off."""

from typing import Any

import numpy as np

from ..._chain import Chain
from ..._chain.shapes import Lines
from ..._study.subject import Changes, Outcome
from ..._support.types import Ints
from ..._support.wording import counted, percent
from ..sources.areas import outlines
from ..sources.source import Source
from .legend import BLUES, GREYS, ORANGES, Style
from .names import junction_names, link_names, titles
from .pictures import NO_LINES, Column, Picture, Ranking, map_of

#: What a scenario does to an edge, from the best to the worst.
STATES = "open", "cut off", "closed"
OPEN, CUT_OFF, CLOSED = range(3)
FATES = {
    "closed": (ORANGES[1], 4.2),
    "cut off": (BLUES[1], 4.0),
    "new": (GREYS[0], 4.0),
    "area": (ORANGES[2], 3.9),
}


def edge_states(source: Source, changes: Changes, outcome: Outcome) -> Ints:
    ends = np.array([source.tails, source.heads])
    states = np.full(len(source.tails), OPEN)
    states[np.isin(ends, outcome.unreached).any(axis=0)] = CUT_OFF
    states[changes.is_closed | np.isin(ends, changes.removed).any(axis=0)] = CLOSED
    return states


def scenario_picture(
    source: Source,
    chain: Chain,
    changes: Changes,
    outcome: Outcome,
    shapes: list[Any],
) -> Picture:
    """With the `shapes` of closed areas. Marks of one name and fate are one item."""
    removed, links, lost = changes.removed, changes.links, outcome.lost
    area = map_of(source)
    ends = np.array([source.tails, source.heads])
    states = edge_states(source, changes, outcome)
    is_closed = states == CLOSED
    edges = np.flatnonzero(states != OPEN)
    # A node that is cut off shows by its streets, unless all of those are closed.
    alone = np.setdiff1d(lost, ends[:, edges[~is_closed[edges]]])
    dots = np.append(removed, alone)
    rings = outlines(shapes)[0] if shapes else NO_LINES
    nodes: Any = {
        "node": list(chain.labels(dots)),
        "name": junction_names(source, dots) or [],
    }
    new: Any = {
        "source": list(chain.labels(links[0])),
        "target": list(chain.labels(links[1])),
    }
    names = [
        n
        for own in (link_names(source, edges), nodes, new)
        for n in titles(source, own)
    ]
    fates = [STATES[state] for state in states[edges]]
    fates += ["closed"] * len(removed) + ["cut off"] * len(alone)
    fates += ["new"] * links.shape[1] + ["area"] * len(rings)
    marks = list(zip(fates, names + ["the closed area"] * len(rings), strict=True))
    number = {mark: at for at, mark in enumerate(dict.fromkeys(marks))}
    item = np.array([number[mark] for mark in marks], int)
    counts = np.bincount(item[: len(edges)], minlength=len(number))
    order = np.argsort(-counts, kind="stable")
    fate = np.array([fate for fate, _ in number], str)[order]
    styles = [
        Style("Scenario", label, order[fate == label], colour, width, label == "new")
        for label, (colour, width) in FATES.items()
        if label in fate
    ]
    rankings = [
        Ranking("Closed", order[fate == "closed"], [0], "Nothing is closed."),
        Ranking("Cut off", order[fate == "cut off"], [0], "Nothing is cut off."),
    ]
    if links.size:
        rankings.append(Ranking("New", order[fate == "new"], []))
    return Picture(
        source=source,
        chain=chain,
        area=area,
        title="What these changes do",
        kappa=outcome.kappa,
        advice=_advice(outcome),
        edges=edges,
        extra=Lines.dots(area.points[dots]) + area.chords(*links),
        rings=rings,
        item=item,
        titles=lambda: [name for _, name in number],
        columns=[Column("edges", np.where(counts, counts, np.nan), "count")],
        styles=styles,
        rankings=rankings,
    )


def _advice(outcome: Outcome) -> str:
    count = len(outcome.lost)
    change = outcome.change / (outcome.kappa or 1)
    whose = "the walkers" if outcome.impact is None else "all mass"
    loss = f"{counted(count, 'node')}, with {percent(outcome.lost_share)} of {whose}"
    text = f"Orange is closed, and blue is cut off: {loss if count else 'nothing'}. "
    if count and change < 0 and outcome.impact is None:
        return f"{text}The rest is smaller and has a lower κ, which is no gain."
    way = "easier" if change < 0 else "harder"
    return f"{text}The journeys that are left get {way} by {abs(change):.2%} of κ."
