"""A scenario on a map: what is closed, what is new, and what is cut off."""

from typing import Any

import numpy as np

from .._chain import Chain
from .._chain.shapes import Lines
from .._sources.areas import outlines
from .._sources.source import Source
from .._support.types import Floats, Ints, Mask
from .._support.wording import counted, percent
from .legend import BLUES, GREYS, ORANGES, Style
from .names import junction_names, link_names, titles
from .pictures import NO_LINES, Column, Picture, Ranking, map_of

FATES = {
    "closed": (ORANGES[1], 4.2),
    "cut off": (BLUES[1], 4.0),
    "new": (GREYS[0], 4.0),
    "area": (ORANGES[2], 3.9),
}


def scenario_picture(
    source: Source,
    chain: Chain,
    fields: dict[str, Any],
    changes: tuple[Mask, Ints, Ints, list[Any]],
    lost: Ints,
    shares: Floats,
) -> Picture:
    """The `changes` are closed edges, closed nodes, the ends of new links, and areas.

    The marks that have the same name and the same fate are one item.
    """
    (is_closed, removed, links, shapes), area = changes, map_of(source)
    ends = np.array([source.tails, source.heads])
    is_closed = is_closed | np.isin(ends, removed).any(axis=0)
    edges = np.flatnonzero(is_closed | np.isin(ends, lost).any(axis=0))
    # A node that is cut off shows by its streets, unless all of those are closed.
    alone = np.setdiff1d(lost, ends[:, edges[~is_closed[edges]]])
    dots, rings = np.append(removed, alone), outlines(shapes)[0] if shapes else NO_LINES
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
    fates = ["closed" if closed else "cut off" for closed in is_closed[edges]]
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
    ] + [Ranking("New", order[fate == "new"], [])] * bool(links.size)
    return Picture(
        source=source,
        chain=chain,
        area=area,
        title="What these changes do",
        kappa=fields["kappa"],
        advice=_outcome(fields, float(shares[lost].sum())),
        edges=edges,
        extra=Lines.dots(area.points[dots]) + area.chords(*links),
        rings=rings,
        item=item,
        titles=lambda: [name for _, name in number],
        columns=[Column("edges", np.where(counts, counts, np.nan), "count")],
        styles=styles,
        rankings=rankings,
    )


def _outcome(fields: dict[str, Any], share: float) -> str:
    kappa, count = fields["kappa"], fields["cut_off"]
    change = fields.get("impact", fields["kappa_after"] - kappa) / (kappa or 1)
    whose = "all mass" if "impact" in fields else "the walkers"
    loss = f"{counted(count, 'node')}, with {percent(share)} of {whose}"
    text = f"Orange is closed, and blue is cut off: {loss if count else 'nothing'}. "
    if count and change < 0 and "impact" not in fields:
        return f"{text}The rest is smaller and has a lower κ, which is no gain."
    way = "easier" if change < 0 else "harder"
    return f"{text}The journeys that are left get {way} by {abs(change):.2%} of κ."
