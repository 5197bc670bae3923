"""Delimited text as rows of cells."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

import numpy as np

from ..._engine.ragged import ranges
from ..._support.types import Floats, Ints, Mask, Node
from ..._support.wording import Place
from ..contents import line_at
from ..options import Options
from . import _cells

NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
#: An integer, perhaps as a program that holds it in a double has written it.
WHOLE = re.compile(r"-?(0|[1-9]\d{0,14})([.,]00?)?|\d\.\d{18}e\+0\d", re.ASCII)
FRACTION = re.compile(r"(\d{1,15}) ?/ ?([1-9]\d{0,14})", re.ASCII)
#: What a spreadsheet shows in place of a result.
ERROR_VALUE = re.compile(r"#(DIV/0!|N/A|VALUE!|REF!|NAME\?|NUM!|NULL!|SPILL!|CALC!)")
#: A number with a mark between its thousands, by decimal mark.
GROUPED = {
    point: re.compile(
        rf"[-+]?[1-9]\d{{0,2}}([{marks}]\d{{3}})+([{point}]\d*)?", re.ASCII
    )
    for point, marks in ((".", ", '\xa0\u202f"), (",", ". '\xa0\u202f"))
}


def is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell))


def is_entry(cell: str) -> bool:
    """Whether it is a number, a percentage or a fraction."""
    return is_number(cell.removesuffix("%").rstrip()) or bool(FRACTION.fullmatch(cell))


def has_fractions(cells: Iterable[str]) -> bool:
    """Whether any is a number that would hardly name a node."""
    return any(
        is_entry(cell) and not WHOLE.fullmatch(cell) and not cell.isdigit()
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
    lines_above: int = 0  # the text
    #: If the text stands for a typed table: what its rows are, and the cells in each.
    noun: str = ""
    stride: int = 0

    @classmethod
    def of(
        cls,
        text: bytes,
        delimiter: str,
        comments: bool,
        lenient: bool = False,
        lines_above: int = 0,
    ) -> Self:
        own = bytearray().join([text, b"\n"])
        start, end, first, fault = _cells.split(own, ord(delimiter), comments)
        if fault >= 0 and not lenient:
            raise Place("line", lines_above + line_at(own, fault)).error(
                "A quoted cell {of} does not end with a quote and a delimiter"
            )
        first = first.astype(np.int64)
        return cls(
            own, start, end, first[:-1], np.diff(first), delimiter, [], lines_above
        )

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
        return self._between(self.start[cells], self.end[cells])

    def _between(self, starts: Any, ends: Any) -> list[str]:
        spans = zip(starts.tolist(), ends.tolist(), strict=True)
        return [self.text[start:end].decode() for start, end in spans]

    def row(self, row: int) -> list[str]:
        return self.texts(slice(self.firsts[row], self.firsts[row] + self.widths[row]))

    def place(self, row: int) -> Place:
        return self.place_of(int(self.firsts[row]))

    def place_of(self, cell: int) -> Place:
        if self.noun:
            return Place(self.noun, int(cell) // self.stride)
        line = line_at(self.text, int(self.start[cell]))
        return Place("line", self.lines_above + line)

    def starts_like_comment(self, cells: Ints) -> Mask:
        """Whether each cell starts with # or %, outside quotes."""
        text, start = np.frombuffer(self.text, np.uint8), self.start[cells]
        initials = text[start]
        marked: Mask = (initials == ord("#")) | (initials == ord("%"))
        marked[marked] = text[start[marked].astype(np.int64) - 1] != ord('"')
        texts = self.texts(cells[marked])
        marked[marked] = [not ERROR_VALUE.fullmatch(text) for text in texts]
        return marked

    def starts_with_letter(self, cells: Ints) -> Mask:
        initials = np.frombuffer(self.text, np.uint8)[self.start[cells]] | ord(" ")
        is_letter: Mask = (initials >= ord("a")) & (initials <= ord("z"))
        return is_letter

    def column_names(self) -> list[str]:
        """Those of the header, or else numbers from 1."""
        width = int(self.widths[:200].max(initial=0))
        return list(self.names) or [str(at + 1) for at in range(min(width, 1000))]

    def is_filled(self, column: int) -> Mask:
        filled = self.widths > column
        filled[filled] = ~self.is_empty(self.firsts[filled] + column)
        return filled

    def filled_widths(self) -> Ints:
        """By row, the cells up to its last that is not empty."""
        cells, start = ranges(self.firsts, self.widths)
        reach = (cells - self.firsts.repeat(self.widths) + 1) * ~self.is_empty(cells)
        return np.maximum.reduceat(np.append(reach, 0), start[:-1])

    def column_texts(self, column: int) -> list[str]:
        """With an empty cell where a row is too short."""
        return self._between(*self._spans(column))

    def distinct_texts(self, column: int) -> tuple[list[str], Ints]:
        """The different texts in a column, and each row's number among them."""
        start, end = self._spans(column)
        numbers, examples = _cells.intern(self.text, start, end)
        return self._between(start[examples], end[examples]), numbers

    def _spans(self, column: int) -> tuple[Any, Any]:
        has_it = self.widths > column
        cells = self.firsts + column * has_it
        return self.start[cells], np.where(has_it, self.end[cells], self.start[cells])

    def optional_numbers(self, column: int) -> Floats:
        """NaN for whatever is no plain number."""
        values, filled = np.full(len(self), np.nan), self.is_filled(column)
        cells = self.firsts[filled] + column
        for point in b",." if self.delimiter == ";" else b".":
            read = _cells.numbers(self.text, self.start, self.end, cells, point)
            values[filled] = np.fmin(values[filled], read)
        return values

    def column(self, column: int) -> Ints:
        """Its cells, which every row must have."""
        if len(self) and self.widths.min() <= column:
            row = int(np.argmax(self.widths <= column))
            raise self.place(row).error("{Place} has no column {}", column + 1)
        return self.firsts + column

    def is_empty(self, cells: Ints) -> Mask:
        empty: Mask = self.start[cells] == self.end[cells]
        return empty

    def contains(self, cells: Ints, name: str) -> bool:
        wanted, text = name.encode(), np.frombuffer(self.text, np.uint8)
        start = self.start[cells]
        start = start[self.end[cells] - start == len(wanted)]
        for offset, byte in enumerate(wanted[:32]):
            start = start[text[start + np.uint32(offset)] == byte]
        return any(self.text.startswith(wanted, at) for at in start)

    def require_width(self, width: int) -> None:
        """No row may have a filled cell past `width`: a delimiter has slipped in."""
        longer = self[self.widths > width]
        if len(longer) and (is_over := longer.filled_widths() > width).any():
            raise longer.place(int(is_over.argmax())).error(
                "{Place} has more than the {} cells of the other rows",
                width,
                remedy="quote any cell that holds the delimiter",
            )

    def labels(self, cells: Ints) -> tuple[Sequence[Node], Ints]:
        """The distinct labels, and each cell's number among them.

        If all are whole numbers, like 7 or 7.0 but not 007, they become ints, in order.
        """
        if (values := _cells.integers(self.text, self.start, self.end, cells)) is None:
            start, end = self.start[cells], self.end[cells]
            if (empty := start == end).any():
                place = self.place_of(int(cells[empty].min()))
                raise place.error("A node's name is empty {in}")
            numbers, examples = _cells.intern(self.text, start, end)
            names = self.texts(cells[examples])
            if not all(map(WHOLE.fullmatch, names)):
                self._refuse_error_values(cells[examples])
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

    def _refuse_error_values(self, cells: Ints) -> None:
        initials = np.frombuffer(self.text, np.uint8)[self.start[cells]]
        for cell in cells[initials == ord("#")].tolist():
            if ERROR_VALUE.fullmatch(self.cell(cell)):
                raise self.place_of(cell).error(
                    "A node's name {of} is {}, a spreadsheet's error", self.cell(cell)
                )

    def numbers(
        self,
        cells: Ints,
        options: Options,
        what: str,
        remedy: str = "",
        fractions: bool = False,
    ) -> Floats:
        """Numbers or percentages as doubles, all with the same decimal mark."""
        cells = np.ascontiguousarray(cells)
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
            if fractions and (parts := FRACTION.fullmatch(cell)):
                values[at] = int(parts[1]) / int(parts[2])
            elif re.fullmatch(r"\d{1,3}+([.,]\d{1,20})?\s?%", cell, re.ASCII):
                values[at] = float(cell[:-1].replace(",", ".")) / 100
            elif GROUPED[point].fullmatch(cell):
                values[at] = float(
                    re.sub(rf"[^-\d{point}]", "", cell).replace(",", ".")
                )
            else:
                problem = f"is {cell!r}, not a number" if cell else "is empty"
                place = self.place_of(cells[at])
                raise place.error("The {} {of} {}", what, problem, remedy=remedy)
        return values

    def require_plain(self, cells: Ints, whole: bool) -> None:
        """For cells that another parser will read: all are digits, or plain numbers."""
        failed = np.isnan(
            _cells.numbers(self.text, self.start, self.end, cells, ord("."))
        )
        if whole and _cells.integers(self.text, self.start, self.end, cells) is None:
            failed = np.array([not text.isdecimal() for text in self.texts(cells)])
        if failed.any():
            cell, what = (
                int(cells[failed.argmax()]),
                "an index" if whole else "a number",
            )
            raise self.place_of(cell).error(
                "The entry {of} is {!r}, not {}", self.cell(cell), what
            )

    def _require_decimal_comma(self, commas: Ints, points: Ints) -> None:
        if len(points):
            raise self.place_of(commas[0]).error(
                "{Place} has {} but {} has {}",
                self.cell(commas[0]),
                self.place_of(points[0]),
                self.cell(points[0]),
                remedy="say which is the decimal mark with {--decimal}",
            )
        if self.delimiter != ";":
            self._refuse_thousands(commas, ".")

    def _refuse_thousands(self, cells: Ints, point: str) -> None:
        """Raise if, with `point` as the decimal mark, all cells are whole thousands."""
        if len(cells) and all(GROUPED[point].fullmatch(self.cell(c)) for c in cells):
            raise self.place_of(cells[0]).error(
                "The mark in {} {of} may set off decimals or thousands",
                self.cell(cells[0]),
                remedy="settle it with {--decimal}",
            )
