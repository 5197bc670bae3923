"""Closures back to the rows, the names and the map of their source."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from .._engine.ragged import owners, spans
from .._sources.source import Source
from .._support.types import Ints
from . import text
from .names import edge_names, joint_names, junction_names, link_names, titles
from .output import Output, edge_output, node_output
from .pictures import Picture, Ranking, map_of
from .report import Report, summary


@dataclass(frozen=True, eq=False)
class Closed:
    """Closure c is of a source's nodes or edges ``members[start[c]:start[c + 1]]``."""

    source: Source
    kind: str
    start: Ints
    members: Ints
    #: Whether the pieces of one line can be in different closures.
    by_piece: bool
    is_selection: bool = False

    def __getitem__(self, chosen: Ints) -> Self:
        listed, start = spans(self.start, chosen)
        return replace(
            self, start=start, members=self.members[listed], is_selection=True
        )

    def labels(self, chosen: Ints, items: tuple[Any, ...]) -> dict[str, list[Any]]:
        source, own = self.source, [items[at] for at in chosen.tolist()]
        if self.kind == "groups":
            return {"name": own}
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

    def output(self, columns: dict[str, Any]) -> Output:
        """An edge in several closures gets the one whose impact is largest in size."""
        if self.kind == "nodes":
            return node_output(self.source, self.members, columns)
        closure, owner = np.full(len(self.source.tails), -1), owners(self.start)
        order = np.argsort(abs(columns["impact"][owner]), kind="stable")
        closure[self.members[order]] = owner[order]
        options = {"by_piece": self.by_piece, "only_scored": self.is_selection}
        return edge_output(self.source, columns, closure, **options)

    def report(
        self,
        kappa: float,
        items: tuple[Any, ...],
        columns: dict[str, Any],
        top: int | None,
    ) -> Report:
        impact, cut_off, mass = columns.values()
        slowest = np.argsort(-impact, kind="stable")
        has_mass = self.source.mass is not None
        sizes = (-cut_off, -mass) if has_mass else (-mass, -cut_off)
        isolating = np.lexsort((-impact, *sizes, cut_off == 0))[
            : np.count_nonzero(cut_off)
        ]

        def listed(chosen: Ints) -> dict[str, list[Any]]:
            figures = {
                name: values[chosen].tolist() for name, values in columns.items()
            }
            return self.labels(chosen, items) | figures

        def output(is_text: bool) -> Output:
            """Programs read text by position, so released tables keep their columns."""
            share = (
                {}
                if is_text and not has_mass
                else {"impact_share": impact / (kappa or 1)}
            )
            return self.output(columns | share)

        def picture() -> Picture:
            area, every = map_of(self.source), np.arange(len(items))
            marks = (area.points if self.kind == "nodes" else area.lines)[self.members]
            ranking = Ranking(
                marks,
                owners(self.start),
                columns,
                lambda: titles(self.labels(every, items)),
            )
            return Picture(area, ranking)

        shown = text.PREVIEW if top is None else top
        return Report(
            self.source,
            lambda: text.closures(
                kappa, listed(slowest[:shown]), listed(isolating[:shown]), has_mass
            ),
            lambda: (
                summary(self.source, kappa)
                | {"closures": text.objects(listed(slowest[:top]))}
            ),
            output,
            picture,
        )
