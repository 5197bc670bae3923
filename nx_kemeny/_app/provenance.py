"""The application's side of the seam: a source answers what a study asks of it."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Self

from .._chain import Chain
from .._chain.shapes import Places
from .._chain.stretches import Stretches
from .._study.seam import ClosureTable, Provenance, Touched
from .._study.snapshot import Snapshot
from .._study.study import KemenyStudy, subject_of
from .._study.subject import Subject
from .._support.caching import cached_property
from .._support.types import Ints
from .reports.closures import closure_labels, closure_report
from .results.names import readable
from .results.report import Report
from .sources.areas import Areas
from .sources.geography import locate
from .sources.notes import notes_on
from .sources.reader import source_of
from .sources.roads.model import stretches_of
from .sources.source import Source


@dataclass(frozen=True, eq=False)
class SourceProvenance:
    """See `Provenance`."""

    source: Source
    chain: Chain

    @classmethod
    def of_snapshot(cls, snapshot: Snapshot) -> Self:
        return cls(source_of(snapshot), snapshot.chain)

    @property
    def is_road(self) -> bool:
        return self.source.is_road

    @property
    def has_lengths(self) -> bool:
        return self.source.lengths is not None

    @cached_property
    def stretches(self) -> Stretches:
        return stretches_of(self.source)

    def rows(self) -> Ints | None:
        return None if self.source.parsed.table is None else self.source.origin()

    def cells(self, name: Hashable) -> list[Any]:
        return self.source.cells(name, "{--by}")

    def places(self) -> Places | None:
        return locate(self.source)

    def touched(self, areas: Any, by: Hashable | None) -> Touched:
        return Areas.read(areas).touching(self.source, by)

    def notes(self) -> tuple[str, ...]:
        return notes_on(self.source, self.chain)

    def labels(self, table: ClosureTable) -> dict[str, list[Any]]:
        labels = closure_labels(self.source, table.closed, table.items)
        return readable(self.source, labels)

    def report(self, table: ClosureTable, top: int | None) -> Report:
        return closure_report(self.source, table, top)


def source_behind(provenance: Provenance) -> Source:
    if isinstance(provenance, Snapshot):
        provenance = provenance.in_application
    assert isinstance(provenance, SourceProvenance)
    return provenance.source


def opened(study: KemenyStudy) -> tuple[Subject, Source]:
    subject = subject_of(study)
    return subject, source_behind(subject.provenance)
