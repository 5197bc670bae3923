"""How people and programs spell numbers in a cell."""

import math
import re
from collections.abc import Iterable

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


def unusual_number(cell: str, point: str, fractions: bool) -> float:
    """A percentage, a number with marks between its thousands, a fraction; or NaN."""
    if fractions and (parts := FRACTION.fullmatch(cell)):
        return int(parts[1]) / int(parts[2])
    if re.fullmatch(r"\d{1,3}+([.,]\d{1,20})?\s?%", cell, re.ASCII):
        return float(cell[:-1].replace(",", ".")) / 100
    if GROUPED[point].fullmatch(cell):
        return float(re.sub(rf"[^-\d{point}]", "", cell).replace(",", "."))
    return math.nan
