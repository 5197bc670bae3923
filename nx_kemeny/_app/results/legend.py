"""The colours of pictures and of the page.

Orange and blue stay apart in every common kind of colour blindness. Within each, the
stronger class is darker and wider.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._support.types import Floats, Ints, Mask

#: From the strongest class down. The colours are from ColorBrewer, by Cynthia Brewer.
ORANGES = ("#7f2704", "#d94801", "#fd8d3c", "#fdc48c")
BLUES = ("#08306b", "#2171b5", "#6baed6", "#a6cbe8")
GREYS = ("#222222", "#555555", "#777777")
WIDTHS = (6, 4.2, 2.8, 1.6)
STEP_WIDTHS = (6, 5.2, 4.6, 4)
#: The share of the largest value at which each class starts.
SHARES = (1 / 2, 1 / 5, 1 / 20, 1 / 100)
#: The palettes of Okabe and Ito, and of Paul Tol.
PARTS = (
    *("#e69f00", "#56b4e9", "#009e73", "#0072b2", "#d55e00", "#cc79a7", "#f0e442"),
    *("#332288", "#88ccee", "#44aa99", "#117733", "#999933", "#ddcc77", "#cc6677"),
    *("#882255", "#aa4499", "#ee8866", "#77aadd", "#bbcc33", "#ffaabb"),
)


class Style(NamedTuple):
    """A line of the legend, and the items that are drawn so."""

    heading: str
    label: str
    items: Ints
    colour: str
    width: float
    is_dashed: bool = False


def as_share(value: float) -> str:
    return f"{100 * value:,g}%"


def graded(
    heading: str,
    values: Floats,
    colours: tuple[str, ...],
    shown: Callable[[float], str] = "{:,g}".format,
    *,
    largest: float = 0,
    at_least: Mask | None = None,
) -> list[Style]:
    """The classes of positive values. Those `at_least` have one, however small."""
    values = np.where(np.isfinite(values), values, 0)
    largest = largest or values.max(initial=0)
    left = values > 0
    styles, above = [], 0.0
    for colour, width, share in zip(colours, WIDTHS, SHARES, strict=False):
        low = float(f"{share * largest:.1g}")
        inside = left & (values >= low)
        label = f"{shown(low)} or more"
        if at_least is not None and colour == colours[-1]:
            inside = at_least & (left | (values <= 0))
            label = f"under {shown(above)}"
        if inside.any():
            items = np.flatnonzero(inside)
            is_dashed = colours is GREYS
            styles.append(Style(heading, label, items, colour, width, is_dashed))
        left, above = left & ~inside, low
    return styles


def signed(
    headings: tuple[str, str],
    values: Floats,
    shown: Callable[[float], str] = "{:,g}".format,
) -> list[Style]:
    """Positive values in orange, and negative ones dashed, on one scale."""
    largest = abs(values[np.isfinite(values)]).max(initial=0)
    return [
        *graded(headings[0], values, ORANGES, shown, largest=largest),
        *graded(headings[1], -values, GREYS, shown, largest=largest),
    ]


def in_equal_steps(
    heading: str, values: Floats, shown: Callable[[float], str]
) -> list[Style]:
    """Classes between the least and the largest of a few best, which are all large."""
    if not (left := values > 0).any():
        return []
    styles, lows = [], np.linspace(values.max(), values[left].min(), len(ORANGES) + 1)
    for colour, width, low in zip(ORANGES, STEP_WIDTHS, lows[1:].tolist(), strict=True):
        # The label is rounded down, so that it holds for all in the class.
        unit = 10.0 ** (math.floor(math.log10(low)) - 2)
        low = math.floor(low / unit) * unit
        if (inside := left & (values >= low)).any():
            label = f"{shown(low)} or more"
            styles.append(Style(heading, label, np.flatnonzero(inside), colour, width))
        left = left & ~inside
    return styles


def by_part(part: Ints) -> list[Style]:
    count = int(part.max()) + 1
    cycle = len(PARTS)
    return [
        Style(
            "Part",
            f"{at + 1}, …" if count > at + cycle else f"{at + 1}",
            np.flatnonzero(part % cycle == at),
            colour,
            4.2 if len(part) <= 1000 else 2.6,
        )
        for at, colour in enumerate(PARTS[:count])
    ]
