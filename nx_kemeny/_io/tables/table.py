"""Delimited text as rows of cells."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

import numpy as np

from ..._types import Floats, Ints, Mask, Node
from ..contents import line_at
from ..messages import FileError
from ..options import Options
from . import _cells

NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
#: An integer, perhaps as a program that holds it in a double has written it.
WHOLE = re.compile(r"-?(0|[1-9]\d{0,14})([.,]00?)?|\d\.\d{18}e\+0\d", re.ASCII)
#: A number with a mark between its thousands, by decimal mark.
GROUPED = {
    point: re.compile(
        rf"[-+]?[1-9]\d{{0,2}}([{marks}]\d{{3}})+([{point}]\d*)?", re.ASCII
    )
    for point, marks in ((".", ", '\xa0\u202f"), (",", ". '\xa0\u202f"))
}


def is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell))


def has_fractions(cells: Iterable[str]) -> bool:
    """Whether any is a number that would hardly name a node."""
    return any(
        is_number(cell) and not WHOLE.fullmatch(cell) and not cell.isdigit()
        for cell in cells
    )


@dataclass(frozen=True, eq=False)
class Table:
    """Row r has `widths[r]` cells, from cell `firsts[r]` on."""

    text: bytearray
    start: Any
    end: Any
    firsts: Ints
    widths: Ints
    delimiter: str
    names: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls, text: bytes, delimiter: str, comments: bool, lenient: bool = False
    ) -> Self:
        own = bytearray().join([text, b"\n"])
        start, end, first, fault = _cells.split(own, ord(delimiter), comments)
        if fault >= 0 and not lenient:
            raise FileError(
                f"A quoted cell on line {line_at(own, fault)} does not end with a "
                "quote and a delimiter."
            )
        first = first.astype(np.int64)
        return cls(own, start, end, first[:-1], np.diff(first), delimiter)

    def __len__(self) -> int:
        return len(self.firsts)

    def __getitem__(self, rows: slice | Mask | Ints) -> Self:
        return replace(self, firsts=self.firsts[rows], widths=self.widths[rows])

    def __iter__(self) -> Iterator[list[str]]:
        return map(self.row, range(len(self)))

    def below(self, above: Self) -> Self:
        firsts = np.append(above.firsts, self.firsts)
        return replace(self, firsts=firsts, widths=np.append(above.widths, self.widths))

    def named(self, names: list[str]) -> Self:
        return replace(self, names=names)

    def cell(self, cell: int) -> str:
        return self.text[self.start[cell] : self.end[cell]].decode()

    def texts(self, cells: Ints | slice) -> list[str]:
        spans = zip(self.start[cells].tolist(), self.end[cells].tolist(), strict=True)
        return [self.text[start:end].decode() for start, end in spans]

    def row(self, row: int) -> list[str]:
        return self.texts(slice(self.firsts[row], self.firsts[row] + self.widths[row]))

    def line(self, row: int) -> int:
        return self.line_of(int(self.firsts[row]))

    def line_of(self, cell: int) -> int:
        return line_at(self.text, int(self.start[cell]))

    def starts_like_comment(self, cells: Ints) -> Mask:
        """Whether each cell starts with # or %, outside quotes."""
        text, start = np.frombuffer(self.text, np.uint8), self.start[cells]
        initials = text[start]
        marked: Mask = (initials == ord("#")) | (initials == ord("%"))
        marked[marked] = text[start[marked].astype(np.int64) - 1] != ord('"')
        return marked

    def column(self, column: int) -> Ints:
        """Its cells, which every row must have."""
        if len(self) and self.widths.min() <= column:
            row = int(np.argmax(self.widths <= column))
            raise FileError(f"Line {self.line(row)} has no column {column + 1}.")
        return self.firsts + column

    def is_empty(self, cells: Ints) -> Mask:
        empty: Mask = self.start[cells] == self.end[cells]
        return empty

    def contains(self, cells: Ints, name: str) -> bool:
        wanted, text = name.encode(), np.frombuffer(self.text, np.uint8)
        start = self.start[cells]
        start = start[self.end[cells] - start == len(wanted)]
        for offset, byte in enumerate(wanted):
            start = start[text[start + np.uint32(offset)] == byte]
        return bool(len(start))

    def require_width(self, width: int) -> None:
        """No row may have a filled cell past `width`: a delimiter has slipped in."""
        for extra in range(width, int(self.widths.max(initial=0))):
            longer = self[self.widths > extra]
            if not (empty := longer.is_empty(longer.firsts + extra)).all():
                raise FileError(
                    f"Line {longer.line(int(empty.argmin()))} has more than the "
                    f"{width} cells of the other rows; quote any cell that holds "
                    "the delimiter."
                )

    def labels(self, cells: Ints) -> tuple[Sequence[Node], Ints]:
        """The distinct labels, and each cell's number among them.

        If all are whole numbers, like 7 or 7.0 but not 007, they become ints, in order.
        """
        if (values := _cells.integers(self.text, self.start, self.end, cells)) is None:
            start, end = self.start[cells], self.end[cells]
            if (empty := start == end).any():
                line = self.line_of(int(cells[empty].min()))
                raise FileError(f"A node's name is empty on line {line}.")
            numbers, examples = _cells.intern(self.text, start, end)
            names = self.texts(cells[examples])
            if not all(map(WHOLE.fullmatch, names)):
                return names, numbers
            doubles = np.array([float(name.replace(",", ".")) for name in names])
            if (doubles % 1).any():
                return names, numbers
            values = doubles.astype(np.int64)[numbers]
        if values.size and values.min() >= 0 and values.max() < 4 * len(values):
            is_used = np.zeros(values.max() + 1, bool)
            is_used[values] = True
            rank = np.cumsum(is_used, dtype=np.int32) - np.int32(1)
            return np.flatnonzero(is_used).tolist(), rank[values]
        distinct, numbers = np.unique(values, return_inverse=True)
        return distinct.tolist(), numbers.astype(np.int32)

    def numbers(
        self, cells: Ints, options: Options, what: str, remedy: str = ""
    ) -> Floats:
        """The cells as doubles, all with the same decimal mark."""
        parse = partial(_cells.numbers, self.text, self.start, self.end, cells)
        point = options.decimal or "."
        values = parse(ord(point))
        failed = np.isnan(values)
        if failed.any() and not options.decimal:
            with_comma = parse(ord(","))
            if (needs_comma := failed & ~np.isnan(with_comma)).any():
                needs_point = ~failed & np.isnan(with_comma)
                self._require_decimal_comma(cells[needs_comma], cells[needs_point])
                values, failed, point = with_comma, np.isnan(with_comma), ","
        elif self.delimiter == ";" and not options.decimal:
            has_point = np.isnan(parse(ord(",")))
            self._refuse_thousands(cells[has_point], ",")
        for at in np.flatnonzero(failed):
            cell = self.cell(cells[at])
            if not GROUPED[point].fullmatch(cell):
                problem = f"is {cell!r}, not a number" if cell else "is empty"
                line = self.line_of(cells[at])
                raise FileError(f"The {what} on line {line} {problem}{remedy}.")
            values[at] = float(re.sub(rf"[^-\d{point}]", "", cell).replace(",", "."))
        return values

    def _require_decimal_comma(self, commas: Ints, points: Ints) -> None:
        if len(points):
            raise FileError(
                f"Line {self.line_of(commas[0])} has {self.cell(commas[0])} but line "
                f"{self.line_of(points[0])} has {self.cell(points[0])}; say which is "
                "the decimal mark with --decimal."
            )
        if self.delimiter != ";":
            self._refuse_thousands(commas, ".")

    def _refuse_thousands(self, cells: Ints, point: str) -> None:
        """Raise if, with `point` as the decimal mark, all cells are whole thousands."""
        if len(cells) and all(GROUPED[point].fullmatch(self.cell(c)) for c in cells):
            raise FileError(
                f"The mark in {self.cell(cells[0])} on line {self.line_of(cells[0])} "
                "may set off decimals or thousands; settle it with --decimal."
            )
