"""Closures back to the rows, the names and the map of their source."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from .._chain import Chain
from .._chain.shapes import Lines
from .._engine.ragged import offsets, owners, spans
from .._sources.areas import Areas, outlines
from .._sources.geography import Map
from .._sources.source import Source
from .._support.types import Ints
from . import closure_picture, text
from .names import edge_names, joint_names, junction_names, link_names, readable, titles
from .output import Output, area_output, edge_output, node_output
from .pictures import Picture, map_of
from .report import Report, summary

NOUNS = {"stretches": "streets", "groups": "groups of links"}


@dataclass(frozen=True, eq=False)
class Closed:
    """Closure c is of a source's nodes or edges ``members[start[c]:start[c + 1]]``."""

    source: Source
    chain: Chain
    kind: str
    start: Ints
    members: Ints
    #: Whether the pieces of one line can be in different closures.
    by_piece: bool
    is_selection: bool = False
    #: If they are of areas: those, and the rows of each closure among them.
    areas: Areas | None = None
    polygons: tuple[list[int], ...] = ()
    notes: tuple[str, ...] = ()
    #: If they are pairs: the two of each, in turn.
    halves: "Closed | None" = None

    def __getitem__(self, chosen: Ints) -> Self:
        listed, start = spans(self.start, chosen)
        own = tuple(self.polygons[at] for at in chosen) if self.polygons else ()
        halves = self.halves and self.halves[_both(chosen)]
        whole = replace(self, polygons=own, halves=halves, is_selection=True)
        return replace(whole, start=start, members=self.members[listed])

    def labels(self, chosen: Ints, items: tuple[Any, ...]) -> dict[str, list[Any]]:
        source, own = self.source, [items[at] for at in chosen.tolist()]
        if self.kind in ("groups", "areas"):
            return {"name": own}
        if self.halves is not None:
            each = tuple(half for pair in items for half in pair)
            names = titles(source, self.halves.labels(_both(chosen), each))
            return {
                "name": list(
                    map(" + ".join, zip(names[::2], names[1::2], strict=True))
                ),
                "first": [pair[0] for pair in own],
                "second": [pair[1] for pair in own],
            }
        first = self.members[self.start[chosen]]
        if self.kind == "nodes":
            streets = junction_names(source, first)
            return {"node": own} if streets is None else {"name": streets, "node": own}
        if self.kind == "stretches":
            ends = {"source": [u for u, _ in own], "target": [v for _, v in own]}
            listed, start = spans(self.start, chosen)
            streets = joint_names(source, self.members[listed], start)
            return ends if streets is None else {"name": streets} | ends
        labels = link_names(source, first, keyed=self.kind == "edges")
        if self.kind == "edges" and source.origins is not None:  # to a line's far end
            last, piece = np.zeros(len(items), int), source.piece()[self.members]
            order = np.lexsort((-self.members, piece))
            last[owners(self.start)[order]] = self.members[order]
            labels["target"] = edge_names(source, last[chosen])["target"]
        return labels

    def output(self, columns: dict[str, Any], named: bool) -> Output:
        """An edge in several closures gets the one whose impact is largest in size."""
        if self.kind == "nodes":
            return node_output(self.source, self.members, columns, named)
        if self.areas is not None:
            return area_output(
                self.areas,
                self.source.crs,
                *self._polygons(),
                columns,
                self.is_selection,
            )
        closure, owner = np.full(len(self.source.tails), -1), owners(self.start)
        order = np.argsort(abs(columns["impact"][owner]), kind="stable")
        closure[self.members[order]] = owner[order]
        options = {"by_piece": self.by_piece, "only_scored": self.is_selection}
        return edge_output(self.source, columns, closure, **options)

    def _polygons(self) -> tuple[Ints, Ints]:
        """Each closure's rows among the areas, and the closure of each of those."""
        start = offsets(np.array(list(map(len, self.polygons)), int))
        return np.array([row for rows in self.polygons for row in rows], int), owners(
            start
        )

    def marks(self, area: Map) -> dict[str, Any]:
        item = owners(self.start)
        if self.kind == "nodes":
            return {"extra": Lines.dots(area.points[self.members]), "item": item}
        if self.areas is None:
            return {"edges": self.members, "item": item}
        rows, closure = self._polygons()
        rings, row = outlines(self.areas.on(self.source)[rows])
        return {"rings": rings, "item": closure[row]}

    def listed(
        self, chosen: Ints, items: tuple[Any, ...], columns: dict[str, Any]
    ) -> dict[str, list[Any]]:
        figures = {name: values[chosen].tolist() for name, values in columns.items()}
        return self.labels(chosen, items) | figures

    def report(
        self,
        kappa: float,
        items: tuple[Any, ...],
        columns: dict[str, Any],
        top: int | None,
    ) -> Report:
        impact, cut_off, mass = columns.values()
        slowest = np.argsort(-impact, kind="stable")
        if self.kind == "pairs":  # each is in one ranking
            slowest = slowest[cut_off[slowest] == 0]
        has_mass = self.source.mass is not None
        sizes = (-cut_off, -mass) if has_mass else (-mass, -cut_off)
        isolating = np.lexsort((-impact, *sizes, cut_off == 0))[
            : np.count_nonzero(cut_off)
        ]

        def listed(chosen: Ints) -> dict[str, list[Any]]:
            return readable(self.source, self.listed(chosen, items, columns))

        def output(is_text: bool) -> Output:
            """Programs read text by position, so released tables keep their columns."""
            share = (
                {}
                if is_text and not has_mass
                else {"impact_share": impact / (kappa or 1)}
            )
            return self.output(columns | share, named=bool(share))

        def picture() -> Picture:
            area, every = map_of(self.source), np.arange(len(items))
            shares = impact / (kappa or 1)
            return Picture(
                source=self.source,
                chain=self.chain,
                area=area,
                title=f"Which {NOUNS.get(self.kind, self.kind)} matter",
                kappa=kappa,
                titles=lambda: titles(self.source, self.labels(every, items)),
                **self.marks(area),
                **closure_picture.shown(shares, cut_off, mass, has_mass),
            )

        def fields() -> dict[str, Any]:
            rankings = {"closures": slowest}
            if self.kind == "pairs":
                rankings["cutting"] = isolating
            return summary(self.source, kappa) | {
                name: text.objects(self.listed(order[:top], items, columns))
                for name, order in rankings.items()
            }

        shown = text.PREVIEW if top is None else top
        report = Report(
            self.source,
            lambda: text.closures(
                kappa,
                listed(slowest[:shown]),
                listed(isolating[:shown]),
                has_mass,
                not self.is_selection,
            ),
            fields,
            output,
            picture,
        )
        report.notes = self.notes
        return report


def _both(pairs: Ints) -> Ints:
    return np.column_stack([2 * pairs, 2 * pairs + 1]).ravel()
