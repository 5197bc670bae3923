"""Results as text for a terminal, and as objects for JSON."""

import math
import re
from collections.abc import Callable
from html import escape
from itertools import repeat
from typing import Any

from .._algorithms.bounds.uncertainty import Range
from .._algorithms.complements.decomposition import Part
from .._support.wording import counted
from .writer import as_text

CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
#: Rows that are printed by default, where the whole table is not.
PREVIEW = 10
FIGURES: dict[str, tuple[str, Callable[[Any], str]]] = {
    "cut_off": ("cut off", "{:,}".format),
    "cut_off_mass": ("their mass", lambda mass: f"{mass:.2%}" if mass else ""),
    "weight": ("weight", "{:.4g}".format),
    "distance": ("distance", "{:,.5g}".format),
}


def objects(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    """JSON has no infinity, so a removal that disconnects has the score null."""
    return [
        {
            name: None if isinstance(cell, float) and not math.isfinite(cell) else cell
            for name, cell in zip(columns, row, strict=True)
        }
        for row in zip(*columns.values(), strict=True)
    ]


def with_tabs(columns: dict[str, list[Any]]) -> str:
    """Edges, and in the last column their scores."""
    rows = (
        [*(printable(as_text(end)) for end in ends), f"{score:.12g}"]
        for *ends, score in zip(*columns.values(), strict=True)
    )
    return "\n".join(map("\t".join, [list(columns), *rows]))


def uncertainty(spread: Range, share: float, directed: bool) -> list[str]:
    return [
        f"If each weight may be off by {100 * share:g}%:",
        f"  attained:   {spread.least_found:.6g} to {spread.greatest_found:.6g}",
        f"  guaranteed: {spread.low:.6g} to {spread.high:.6g}",
    ] + directed * [
        "On a directed graph, errors that favour one direction multiply along a path,",
        "so the guarantee is wide; go by the attained values.",
    ]


def scenario(fields: dict[str, Any]) -> str:
    """With a mass, the impact takes the place of the change, which a loss can lower."""
    kappa, after, count = fields["kappa"], fields["kappa_after"], fields["cut_off"]
    name, change = (
        ("impact", fields["impact"])
        if "impact" in fields
        else ("change", after - kappa)
    )
    lost = counted(count, "node")
    if count and "cut_off_mass" in fields:
        lost += f", with {fields['cut_off_mass']:.2%} of the mass"
    return (
        f"kappa before  {kappa:.10g}\n"
        f"kappa after   {after:.10g}\n"
        f"{name}        {change:+.6g} ({change / (kappa or 1):+.2%})\n"
        f"cut off       {lost}"
    ) + "; kappa after is that of the largest part that is left" * bool(count)


def tree(part: Part) -> dict[str, Any]:
    figures = {name: getattr(part, name) for name in ("mass", "kappa", "gamma")}
    if part.children:
        return {
            "size": len(part.nodes),
            **figures,
            "children": list(map(tree, part.children)),
        }
    return {"size": len(part.nodes), **figures, "nodes": part.nodes}


def clusters(root: Part) -> str:
    """The tree, and the first nodes of each leaf."""
    lines = [str(root), ""]
    for number, leaf in enumerate(root.leaves(), 1):
        names = ", ".join(printable(as_text(node)) for node in leaf.nodes[:PREVIEW])
        rest = len(leaf.nodes) - PREVIEW
        lines.append(f"part {number}: {names}" + f" and {rest:,} more" * (rest > 0))
    return "\n".join(lines)


def closures(
    kappa: float,
    slowest: dict[str, list[Any]],
    isolating: dict[str, list[Any]],
    has_mass: bool,
    is_complete: bool,
) -> str:
    lines = [_constant(kappa, has_mass), ""]
    if slowest["impact"] or not isolating["impact"]:
        harm = "hinder journeys" if has_mass else "slow the walk"
        lines += [f"Closures that {harm} most:", *_aligned(slowest, kappa), ""]
    if isolating["impact"]:
        lines += ["Closures that cut off most:", *_aligned(isolating, kappa)]
    elif slowest["impact"] and is_complete:
        lines.append("No closure cuts anything off.")
    return "\n".join(lines).rstrip()


def links(kappa: float, best: dict[str, list[Any]], has_mass: bool) -> str:
    lines = [_constant(kappa, has_mass), ""]
    if not best["impact"]:
        return "\n".join([*lines, "There is no absent pair to link."])
    return "\n".join(
        [
            *lines,
            f"New links that {'ease journeys' if has_mass else 'speed the walk'} most:",
            *_aligned(best, kappa),
        ]
    )


def _constant(kappa: float, has_mass: bool) -> str:
    unit = ", in units of mass over conductance" if has_mass else " steps"
    return f"kappa is {kappa:,.6g}{unit}."


def _aligned(columns: dict[str, list[Any]], kappa: float) -> list[str]:
    return side_by_side(*cells_of(columns, kappa))


def cells_of(
    columns: dict[str, list[Any]], kappa: float
) -> tuple[list[list[str]], list[list[str]]]:
    """The labels, then the impact and its share of κ, then the other figures."""
    impacts = columns["impact"]
    texts = [
        [name, *(printable(str(cell)) for cell in cells)]
        for name, cells in columns.items()
        if name not in FIGURES and name != "impact"
    ]
    figures = [
        ["impact", *(f"{impact:+,.6g}" for impact in impacts)],
        ["of kappa", *(f"{impact / (kappa or 1):+.2%}" for impact in impacts)],
    ]
    figures += [
        [heading, *map(shown, columns[name])]
        for name, (heading, shown) in FIGURES.items()
        if name in columns
    ]
    return texts, figures


def side_by_side(texts: list[list[str]], figures: list[list[str]]) -> list[str]:
    """The lines of a table whose columns of text stand left, and of figures right."""
    padded = [
        list(map(pad, cells, repeat(max(map(len, cells)))))
        for pad, block in ((str.ljust, texts), (str.rjust, figures))
        for cells in block
    ]
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def html_table(caption: str, texts: list[list[str]], figures: list[list[str]]) -> str:
    """The same, for a notebook."""

    def row(tag: str, cells: tuple[str, ...]) -> str:
        sides = ["left"] * len(texts) + ["right"] * len(figures)
        return "".join(
            f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>'
            for side, cell in zip(sides, cells, strict=True)
        )

    head, *body = zip(*texts, *figures, strict=True)
    rows = "".join(f"<tr>{row('td', cells)}</tr>" for cells in body)
    return (
        f"<table><caption>{escape(caption)}</caption>"
        f"<thead><tr>{row('th', head)}</tr></thead><tbody>{rows}</tbody></table>"
    )


def printable(text: str) -> str:
    return CONTROL.sub(lambda found: repr(found[0])[1:-1], text)
