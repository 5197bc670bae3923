"""Columns by their meaning. Each is read as its distinct texts, which are few."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Self

import numpy as np

from ..._support.names import normalised
from ..._support.types import Ints
from ..._support.values import is_blank
from . import overture
from .parsed import Parsed
from .tables.names import CUT

#: Some texts, and for each row the number of its own.
Texts = tuple[list[str], Ints]
NOTHING = {"", "nan", "na", "null", "none", "<na>"}
#: The first letters of these names would fit others too, such as free_flow_speed.
NEVER_CUT = {"free_flow_time"}


class Tags:
    """Tags of OpenStreetMap are also found where GDAL and Overture put them."""

    def __init__(
        self, names: Sequence[Any], count: int, read: Callable[[int], Texts]
    ) -> None:
        self.names = list(map(str, names))
        self.count = count
        self._read = read
        self.columns = {normalised(name): at for at, name in enumerate(self.names)}

    @classmethod
    def of(cls, parsed: Parsed) -> Self:
        """With a row for each origin."""
        if (table := parsed.table) is not None:
            return cls(table.names, len(table), table.distinct_texts)
        assert parsed.listed is not None
        names = parsed.fields()
        rows = parsed.edge_data or ()

        def read(at: int) -> Texts:
            number: dict[str, int] = {}
            cells = (data.get(names[at]) for data in rows)
            texts = ("" if is_blank(cell) else str(cell) for cell in cells)
            own = [number.setdefault(text, len(number)) for text in texts]
            return list(number), np.array(own, int)

        return cls(names, len(rows) or len(parsed.listed.tails), read)

    def name(self, *tags: str) -> str:
        """What the source calls the first of these columns that it has, if any."""
        found = (at for at in map(self._column, tags) if at is not None)
        return next((self.names[at] for at in found), "")

    def _column(self, tag: str) -> int | None:
        """A Shapefile may have cut its name."""
        if (at := self.columns.get(normalised(tag))) is not None or tag in NEVER_CUT:
            return at
        at = self.columns.get(normalised(tag[:CUT]))
        return at if at is not None and self.names[at].lower() == tag[:CUT] else None

    def verbatim(self, tag: str) -> Texts | None:
        """Of a column, as the source has them."""
        return None if (at := self._column(tag)) is None else self._read(at)

    def texts(self, *tags: str) -> Texts | None:
        """Of the first that is there, in lower case and empty for a missing value."""
        for tag in tags:
            if (found := self.verbatim(tag) or self._derived(tag)) is not None:
                texts = [text.strip().casefold() for text in found[0]]
                if not NOTHING.issuperset(texts):
                    return ["" if text in NOTHING else text for text in texts], found[1]
        return None

    def holder(self, *tags: str) -> str:
        """The column that `texts` would take them from; empty if there is none."""
        tag = next(filter(self.texts, tags), None)
        return "" if tag is None else self.name(tag, self._within(tag)[0])

    def _within(self, tag: str) -> tuple[str, Callable[[str], str]]:
        """The column that may hold a tag among others, and how to get it from there."""
        if tag in overture.TAGS and normalised(overture.TAGS[tag][0]) in self.columns:
            return overture.TAGS[tag]
        return "other_tags", partial(_among_other_tags, tag)

    def _derived(self, tag: str) -> Texts | None:
        column, convert = self._within(tag)
        if (found := self.verbatim(column)) is None:
            return None
        return list(map(convert, found[0])), found[1]

    def values(self, meaning: Callable[[str], Any], *tags: str) -> Any:
        """By row, the meaning of its text, which is empty if there is no column."""
        texts, row = self.texts(*tags) or ([""], np.zeros(self.count, int))
        return np.array(list(map(meaning, texts)))[row]


def _among_other_tags(tag: str, text: str) -> str:
    """GDAL keeps the tags that have no column in one text, as "key"=>"value"."""
    found = re.search(f'"{tag}"=>"([^"]*)"', text)
    return found[1] if found else ""
