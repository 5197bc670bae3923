"""What the comments above a table say of it, as those of KONECT and SNAP do."""

import re

import numpy as np

from ..._engine.ragged import pack
from ..._support.types import Node
from ..._support.wording import counted
from ..source import Source

KONECT = re.compile(r"%\s*(sym|asym|bip)\b[ \t]*(\w*)", re.IGNORECASE)
DIRECTION = re.compile(
    r"\b(un-?|non-?|not (?:an? )?|n't )?directed\b(?: ?[:=] ?(false|no|0)\b)?"
)


def stated_direction(comments: list[str]) -> bool | None:
    """From "directed", "not directed", "directed: false" and the like."""
    text = " ".join(" ".join(comments).lower().replace("n't", " not").split())
    if not (found := DIRECTION.search(text)):
        return None
    denials = bool(found[1]) + bool(found[2])
    denials += text[: found.start()].endswith(("not ", "not an "))
    return denials % 2 == 0


def obey_comments(comments: list[str], source: Source) -> None:
    if comments and (konect := KONECT.match(comments[0])):
        source.format, source.directed = "KONECT table", konect[1].lower() == "asym"
        if konect[1].lower() == "bip":
            _part_the_sides(source)
        if konect[2].lower() == "dynamic":
            _keep_last_state(source)
    elif (directed := stated_direction(comments)) is not None and not source.directed:
        source.format, source.directed = "SNAP table", directed


def _part_the_sides(source: Source) -> None:
    """Each side counts its nodes from 1."""
    nodes: list[Node] = []
    for side, ends in {"left": source.tails, "right": source.heads}.items():
        used, ends[:] = np.unique(ends, return_inverse=True)
        ends += len(nodes)
        nodes += [f"{side} {source.nodes[at]}" for at in used]
    source.nodes = nodes


def _keep_last_state(source: Source) -> None:
    """Column 3 adds an edge with +1 or removes it with −1; column 4 says when."""
    assert source.table is not None
    signs, times = (source.table.optional_numbers(column) for column in (2, 3))
    ends = np.array([source.tails, source.heads], np.int64)
    low, high = ends if source.directed else np.sort(ends, axis=0)
    order = np.lexsort((np.nan_to_num(times), pair := pack(low, high)))
    last = order[np.append(np.diff(pair[order]) != 0, True)]
    source.weights, source.weight_name = None, ""
    source.keep_edges(np.sort(last[~(signs[last] < 0)]))
    source.notes.append(f"the state after {counted(len(signs), 'event')}")
