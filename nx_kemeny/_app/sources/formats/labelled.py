"""What the comments above a table say of it, as those of KONECT and SNAP do."""

import re
from dataclasses import replace

import numpy as np

from ...._engine.ragged import pack
from ..decisions import Direction, Note, stated
from ..parsed import Format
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


def labelled_format(comments: list[str]) -> Format | None:
    """None if the comments say nothing of the edges."""
    if comments and (konect := KONECT.match(comments[0])):
        kind, rules = konect[1].lower(), []
        if kind == "bip":
            rules.append(_with_sides_apart)
        if konect[2].lower() == "dynamic":
            rules.append(_in_last_state)
        direction = Direction(kind == "asym")
        return Format("KONECT table", direction, rules=(*rules,), is_labelled=True)
    if (directed := stated_direction(comments)) is not None:
        return Format("SNAP table", Direction(directed), is_labelled=True)
    return None


def _with_sides_apart(source: Source) -> Source:
    """Each side counts its nodes from 1."""
    left, tails = np.unique(source.tails, return_inverse=True)
    right, heads = np.unique(source.heads, return_inverse=True)
    nodes = [f"left {source.nodes[at]}" for at in left]
    nodes += [f"right {source.nodes[at]}" for at in right]
    tails, heads = tails.astype(np.int32), (len(left) + heads).astype(np.int32)
    return replace(source, nodes=nodes, tails=tails, heads=heads)


def _in_last_state(source: Source) -> Source:
    """Column 3 adds an edge with +1 or removes it with −1; column 4 says when."""
    assert source.parsed.table is not None
    signs, times = map(source.parsed.table.optional_numbers, (2, 3))
    ends = np.array([source.tails, source.heads], np.int64)
    low, high = ends if source.directed else np.sort(ends, axis=0)
    pair = pack(low, high)
    order = np.lexsort((np.nan_to_num(times), pair))
    last = order[np.append(np.diff(pair[order]) != 0, True)]
    present = source.only(np.sort(last[~(signs[last] < 0)]))
    unweighted = replace(present, weights=None, weighing=None)
    return unweighted.noting(stated(Note.LAST_STATE, len(signs)))
