"""Columns that say which way a row runs, or that it is out of service."""

from contextlib import suppress

import numpy as np

from ..._support.types import Ints
from ..._support.wording import counted
from ..directions import has_opposite
from ..options import Options, normalised
from ..source import Source
from ..tables.table import Table

BOTH, FORTH, BACK = 0, 1, -1
YES = dict.fromkeys(["1", "true", "t", "yes", "y"], FORTH)
NO = dict.fromkeys(["0", "false", "f", "no", "n"], BOTH)
BLANK = dict.fromkeys(["", "nan", "na", "null", "none", "<na>"], BOTH)
#: Tags of OpenStreetMap, and the lists that OSMnx makes of them when it merges ways.
OSM = {"-1": BACK, "reverse": BACK, "reversible": BOTH}
OSM |= {"alternating": BOTH, "[false, true]": FORTH, "[true, false]": FORTH}
#: By the column's name, the vocabularies that it may use; the first that fits wins.
WAYS = {
    "oneway": [
        YES | NO | BLANK | OSM,
        BLANK | {"b": BOTH, "f": FORTH, "t": BACK},  # Geofabrik
        BLANK | {"b": BOTH, "ft": FORTH, "tf": BACK},  # ArcGIS
    ],
    "directed": [YES | NO],  # GMNS
    "dirflag": [YES | NO | {"-1": BACK}],  # older GMNS
    "type": [{"directed": FORTH, "undirected": BOTH, "mutual": BOTH}],  # Gephi
}
IN_SERVICE = ("inservice", "active", "brstatus")


def obey_columns(source: Source, table: Table, options: Options) -> None:
    column = {normalised(name): at for at, name in enumerate(table.names)}
    if any("bus" in name for name in column):
        _drop_idle(source, table, [column[n] for n in IN_SERVICE if n in column])
    for name in WAYS:
        ways = _ways(table, column[name], name, options) if name in column else None
        if ways is not None:
            _direct(source, ways[source.origin()], name, options)
            source.notes.append(f"directions from column {table.names[column[name]]!r}")
            return
    if {"u", "v", "key"} <= column.keys():  # OSMnx, with a row for each arc or street
        share = has_opposite(source.tails, source.heads).mean()
        if 0.25 <= share < np.mean(source.tails != source.heads):
            source.directed = True


def _plain(text: str) -> str:
    with suppress(ValueError):
        return f"{float(text):g}"
    return text.casefold()


def _ways(table: Table, column: int, name: str, options: Options) -> Ints | None:
    words, word = table.distinct_texts(column)
    words = list(map(_plain, words))
    for meaning in WAYS[name]:
        if meaning.keys() >= set(words):
            return np.array([meaning[text] for text in words])[word]
    known = [text in WAYS[name][0] for text in words]
    if options.directed is not None or (name == "type" and not any(known)):
        return None
    row = int(np.argmin(np.array(known)[word]))
    raise table.place(row).error(
        "The {!r} {of} is {!r}, which is no known direction",
        table.names[column],
        words[word[row]],
        remedy="correct it, or ignore the column with {--undirected} or {--directed}",
    )


def _direct(source: Source, ways: Ints, name: str, options: Options) -> None:
    """A two-way street has one row, or in OSMnx's tables one for each of its arcs."""
    source.reverse(ways == BACK)
    is_single = ways == BOTH
    if name == "oneway" and is_single.any():
        tails, heads = source.tails[is_single], source.heads[is_single]
        is_paired = has_opposite(tails, heads)
        if 2 * is_paired.sum() >= np.count_nonzero(tails != heads) > 0:
            is_single[is_single] = ~is_paired
    if options.directed is False or (not options.directed and not ways.any()):
        # Stated as directed, opposite rows are merged; as two-way, they are kept.
        has_arcs = not is_single.all()
        source.directed = has_arcs and options.directed is False
        source.is_two_way = not has_arcs and name == "oneway"
    else:
        source.directed = True
        source.add_reverse_arcs(is_single)


def _drop_idle(source: Source, table: Table, columns: list[int]) -> None:
    for column in columns:
        words, word = table.distinct_texts(column)
        is_idle = np.array([_plain(text) in NO for text in words])[word]
        if count := int(is_idle.sum()):
            source.keep_edges(np.flatnonzero(~is_idle[source.origin()]))
            source.notes.append(f"{counted(count, 'row')} out of service dropped")
