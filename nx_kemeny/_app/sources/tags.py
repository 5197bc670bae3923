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

#: Some texts, and for each row the number of its own.
Texts = tuple[list[str], Ints]
NOTHING = {"", "nan", "na", "null", "none", "<na>"}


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
        found = (
            self.columns[tag] for tag in map(normalised, tags) if tag in self.columns
        )
        return next((self.names[at] for at in found), "")

    def texts(self, *tags: str) -> Texts | None:
        """Of the first that is there, in lower case and empty for a missing value."""
        for tag in tags:
            if (found := self._texts(tag)) is not None:
                texts = [text.strip().casefold() for text in found[0]]
                if not NOTHING.issuperset(texts):
                    return ["" if text in NOTHING else text for text in texts], found[1]
        return None

    def _texts(self, tag: str) -> Texts | None:
        if (at := self.columns.get(normalised(tag))) is not None:
            return self._read(at)
        column, convert = overture.TAGS.get(tag, (None, str))
        if column not in self.columns:
            column, convert = "othertags", partial(_among_other_tags, tag)
        if column not in self.columns:
            return None
        texts, row = self._read(self.columns[column])
        return list(map(convert, texts)), row

    def values(self, meaning: Callable[[str], Any], *tags: str) -> Any:
        """By row, the meaning of its text, which is empty if there is no column."""
        texts, row = self.texts(*tags) or ([""], np.zeros(self.count, int))
        return np.array(list(map(meaning, texts)))[row]


def _among_other_tags(tag: str, text: str) -> str:
    """GDAL keeps the tags that have no column in one text, as "key"=>"value"."""
    found = re.search(f'"{tag}"=>"([^"]*)"', text)
    return found[1] if found else ""
