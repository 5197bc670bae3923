"""The rows that a study is of: those that match `where`, and that a car may use."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._support.types import Ints, Mask
from .._support.wording import InputError
from .options import Options, require_name
from .roads.classes import CLASSES, for_cars
from .source import Source
from .tables.table import Table
from .tags import Tags
from .values import matches


def select_rows(table: Table, options: Options) -> tuple[Table, Ints, list[str]]:
    """Those rows, their positions, and notes on the others."""

    def matching(name: Any, wanted: Any) -> Mask:
        column = require_name(str(name), table.column_names(), "{--where}")
        texts, text = table.distinct_texts(column)
        return matches(texts, name, wanted)[text]

    kept, notes = _selected(Tags.of_table(table), matching, options)
    return table[kept] if notes else table, kept, notes


def select_edges(source: Source, options: Options) -> None:
    """Of a graph. In the road model, the nodes that are left alone go later."""

    def matching(name: Any, wanted: Any) -> Mask:
        return matches(source.cells(name, "{--where}"), name, wanted)

    kept, notes = _selected(Tags.of(source), matching, options)
    if notes:
        source.notes += notes
        source.keep_edges(kept)
    if notes and not options.roads:
        ends = np.append(source.tails, source.heads)
        source.keep_nodes(np.bincount(ends, minlength=len(source.nodes)) > 0)


def _selected(
    tags: Tags, matching: Callable[[Any, Any], Mask], options: Options
) -> tuple[Ints, list[str]]:
    kept, notes = np.ones(tags.count, bool), []
    for name, wanted in (options.where or {}).items():
        kept &= matching(name, wanted)
    if not kept.all():
        if not kept.any():
            raise InputError("No row meets all the conditions at once", "see {--where}")
        notes.append(f"{kept.sum():,} of {len(kept):,} rows kept, as they match")
    if options.cars:
        is_open = for_cars(tags, options.classes or CLASSES, options.cars == "known")
        if closed := np.count_nonzero(kept & ~is_open):
            notes.append(
                f"{closed:,} of {kept.sum():,} rows dropped, as no car may use them"
            )
        if not (kept := kept & is_open).any():
            raise InputError("There is no road that a car may use")
    return np.flatnonzero(kept), notes
