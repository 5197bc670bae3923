"""Closures back to the rows, the names and the map of their source."""

from functools import partial
from typing import Any

import numpy as np

from ..._chain.shapes import Lines
from ..._engine.ragged import offsets, owners
from ..._study.rankings import rankings_of
from ..._study.seam import Closed, ClosureTable
from ..._support.types import Ints
from ..results import closure_picture, text
from ..results.names import (
    edge_names,
    joint_names,
    junction_names,
    readable,
    street_names,
    titles,
)
from ..results.output import Output, area_output, edge_output, node_output, strongest
from ..results.pictures import Picture, map_of
from ..results.report import Report, summary
from ..sources.areas import outlines
from ..sources.source import Source

NOUNS = {"stretches": "streets", "groups": "groups of links"}


def closure_report(source: Source, table: ClosureTable, top: int | None) -> Report:
    closed, chain = table.closed, table.closed.chain
    slowest, isolating = rankings_of(table.columns, closed.kind, chain.model)

    def listed(chosen: Ints) -> dict[str, list[Any]]:
        some = table[chosen]
        figures = {name: values.tolist() for name, values in some.columns.items()}
        return closure_labels(source, some.closed, some.items) | figures

    def printed() -> str:
        count = text.PREVIEW if top is None else top
        first, second = (
            readable(source, listed(r[:count])) for r in (slowest, isolating)
        )
        return text.closures(
            table.kappa, first, second, chain.model, not closed.is_selection
        )

    def fields() -> dict[str, Any]:
        rankings = {"closures": text.objects(listed(slowest[:top]))}
        if closed.kind == "pairs":
            rankings["cutting"] = text.objects(listed(isolating[:top]))
        return summary(source, table.kappa) | rankings

    def output(is_text: bool) -> Output:
        # Programs read text by position, so a plain graph's table gains no columns.
        if is_text and not chain.has_mass:
            return _output(source, closed, table.columns, named=False)
        share = {"impact_share": table.columns["impact"] / (table.kappa or 1)}
        return _output(source, closed, table.columns | share, named=True)

    picture = partial(_picture, source, table)
    if closed.layer is not None:
        source = source.having_read(closed.layer.parsed)
    return Report(source, printed, fields, output, picture, closed.notes)


def closure_labels(
    source: Source, closed: Closed, items: tuple[Any, ...]
) -> dict[str, list[Any]]:
    """The columns that tell the closures apart."""
    if closed.kind in ("groups", "areas"):
        return {"name": list(items)}
    if closed.halves is not None:
        each = tuple(half for pair in items for half in pair)
        names = titles(source, closure_labels(source, closed.halves, each))
        return {
            "name": [
                f"{a} + {b}" for a, b in zip(names[::2], names[1::2], strict=True)
            ],
            "first": list(each[::2]),
            "second": list(each[1::2]),
        }
    first = closed.members[closed.start[:-1]]
    if closed.kind == "nodes":
        streets = junction_names(source, first)
        labels = {"node": list(items)}
    elif closed.kind == "stretches":
        streets = joint_names(source, closed.members, closed.start)
        labels = {"source": [u for u, _ in items], "target": [v for _, v in items]}
    else:
        streets = street_names(source, first)
        labels = edge_names(source, first, keyed=closed.kind == "edges")
    if closed.kind == "edges" and source.origins is not None:
        # A line that was split is named by the far end of its last piece.
        order = np.lexsort((-closed.members, source.piece()[closed.members]))
        last = np.zeros(len(items), int)
        last[owners(closed.start)[order]] = closed.members[order]
        labels["target"] = edge_names(source, last)["target"]
    return labels if streets is None else {"name": streets} | labels


def _output(
    source: Source, closed: Closed, columns: dict[str, Any], *, named: bool
) -> Output:
    """An edge in several closures gets the one whose impact is largest in size."""
    if closed.kind == "nodes":
        return node_output(source, closed.members, columns, named)
    is_selection = closed.is_selection
    if closed.kind == "areas":
        rows, closure = _polygons(closed)
        crs = source.parsed.crs
        return area_output(closed.layer, crs, rows, closure, columns, is_selection)
    owner = owners(closed.start)
    closure = strongest(
        len(source.tails), closed.members, owner, abs(columns["impact"])
    )
    return edge_output(
        source, columns, closure, by_piece=closed.by_piece, only_scored=is_selection
    )


def _polygons(closed: Closed) -> tuple[Ints, Ints]:
    """The rows of all closures among the areas, and the closure of each of those."""
    rows = np.array([row for own in closed.polygons for row in own], int)
    return rows, owners(offsets(np.array(list(map(len, closed.polygons)), int)))


def _picture(source: Source, table: ClosureTable) -> Picture:
    closed, area = table.closed, map_of(source)
    impact, cut_off, mass = table.columns.values()
    marks: dict[str, Any] = {"item": owners(closed.start)}
    if closed.kind == "nodes":
        marks["extra"] = Lines.dots(area.points[closed.members])
    elif closed.kind == "areas":
        rows, closure = _polygons(closed)
        rings, row = outlines(closed.layer.on(source)[rows])
        marks = {"rings": rings, "item": closure[row]}
    else:
        marks["edges"] = closed.members
    shares = impact / (table.kappa or 1)
    return Picture(
        source=source,
        chain=closed.chain,
        area=area,
        title=f"Which {NOUNS.get(closed.kind, closed.kind)} matter",
        kappa=table.kappa,
        titles=lambda: titles(source, closure_labels(source, closed, table.items)),
        **marks,
        **closure_picture.shown(shares, cut_off, mass, closed.chain.has_mass),
    )
