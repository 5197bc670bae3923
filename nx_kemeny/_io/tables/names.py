"""What people call the columns at the two ends of an edge."""

import re
from collections.abc import Sequence

from ..options import normalised

_WORDS = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("source", "dest"),
    ("source", "destination"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("start", "end"),
    ("init", "term"),
    ("tail", "head"),
    ("u", "v"),
    ("i", "j"),
    ("row", "col"),
    ("row", "column"),
]
_NOUNS = ("", "id", "node", "nodeid", "bus", "vertex", "name", "state", "station")
END_NAMES = [
    *((a + noun, b + noun) for a, b in _WORDS for noun in _NOUNS),
    *((noun + a, noun + b) for a, b in _WORDS for noun in _NOUNS[1:]),
    *((n + a, n + b) for n in (*_NOUNS[1:], "endnodes") for a, b in ("12", "01", "ab")),
    ("fbus", "tbus"),
    ("fnode", "tnode"),
]
SEGMENT_NAMES = [("x1", "y1", "x2", "y2"), ("startx", "starty", "endx", "endy")]
INDEX_NAMES = ("", "id", "fid", "index", "objectid", "edge", "edgeid")


def end_columns(names: Sequence[str]) -> list[int]:
    """The columns of the tail and the head, or none."""
    return _first_present(END_NAMES, names)


def segment_columns(names: Sequence[str]) -> list[int]:
    """The columns of x1, y1, x2 and y2, or none."""
    return _first_present(SEGMENT_NAMES, names)


def share_a_stem(first: str, second: str) -> bool:
    """As ``city_a`` and ``city_b`` do, or ``from_city`` and ``to_city``."""
    pair = f"{normalised(first)} {normalised(second)}"
    return bool(
        re.fullmatch(r"(\D{3,})[1a] \1[2b]|from(\D+) to\2|(\D+)from \3to", pair)
    )


def _first_present(
    groups: Sequence[tuple[str, ...]], names: Sequence[str]
) -> list[int]:
    column = {normalised(name): at for at, name in reversed(list(enumerate(names)))}
    present = (group for group in groups if all(name in column for name in group))
    return [column[name] for name in next(present, ())]
