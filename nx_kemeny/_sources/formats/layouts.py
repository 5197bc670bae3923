"""Columns that say which way a row runs, or that it is out of service.

One that looks as if it gave the direction is used, or noted, or an error.
"""

import re
from contextlib import suppress

import numpy as np

from ..._support.types import Floats, Ints
from ..._support.wording import counted, words
from ..directions import BACK, BOTH, FORTH, NEITHER, has_opposite
from ..options import Options, normalised
from ..source import Source
from ..tables.names import speak_of_buses
from ..tables.table import Table
from ..tags import Tags

YES = dict.fromkeys(["1", "true", "t", "yes", "y"], FORTH)
NO = dict.fromkeys(["0", "false", "f", "no", "n"], BOTH)
#: Tags of OpenStreetMap, and the lists that OSMnx makes of them when it merges ways.
OSM = YES | NO | {"": BOTH, "-1": BACK, "reverse": BACK, "reversible": BOTH}
OSM |= {"alternating": BOTH, "[false, true]": FORTH, "[true, false]": FORTH}
#: The codes of ArcGIS, of which Geofabrik uses B, F and T.
ARCGIS = {
    "": BOTH,
    "b": BOTH,
    "f": FORTH,
    "ft": FORTH,
    "t": BACK,
    "tf": BACK,
    "n": NEITHER,
}
SIGNS = {"": BOTH, "0": BOTH, "1": FORTH, "-1": BACK}  # AequilibraE and TransCAD
#: By the column's name, the vocabularies that it may use; the first that fits wins.
WAYS = {
    "oneway": [OSM, ARCGIS],
    "directed": [YES | NO],  # GMNS
    "direction": [SIGNS, ARCGIS],
    "dir": [SIGNS, ARCGIS],
    "type": [{"directed": FORTH, "undirected": BOTH, "mutual": BOTH}],  # Gephi
}
#: Other names that suggest a direction. A point of the compass is part of an address.
SUGGESTIVE = re.compile(r"oneway|twoway|dir(?!t(?!ra))|^sens|richtung|sentido|einbahn")
COMPASS = re.compile(r"|[nsew]{1,2}|(north|south)?(east|west)?")
IN_SERVICE = ("inservice", "active", "brstatus")


def obey_columns(source: Source, table: Table, options: Options) -> None:
    column = {normalised(name): at for at, name in enumerate(table.names)}
    if speak_of_buses(table.names):
        _drop_idle(source, table, [column[n] for n in IN_SERVICE if n in column])
    ways, name = read_ways(source, options)
    if ways is not None and (is_closed := ways == NEITHER).any():
        source.keep_edges(np.flatnonzero(~is_closed[source.origin()]))
        source.notes.append(
            f"{counted(int(is_closed.sum()), 'row')} closed both ways dropped"
        )
    if source.is_road:
        source.ways = ways
    elif ways is not None:
        _direct(source, ways[source.origin()], name, options)
    if ways is None and {"u", "v", "key"} <= column.keys():  # OSMnx's arcs or streets
        share = has_opposite(source.tails, source.heads).mean()
        if 0.25 <= share < np.mean(source.tails != source.heads):
            source.directed = True


def read_ways(source: Source, options: Options) -> tuple[Ints | None, str]:
    """Which way each origin runs, and the kind of column that says so."""
    tags = Tags.of(source)
    others = [
        name for name in tags.columns if SUGGESTIVE.search(name) and name not in WAYS
    ]
    ways, kind, unused = _by_costs(source, tags), "cost", []
    for name in [*WAYS, *others] if ways is None else ():
        if (ways := _by_words(source, tags, name, options)) is not None:
            kind = "oneway" if "oneway" in name else name
            source.notes.append(f"directions from column {tags.name(name) or name!r}")
            break
        if name != "type" and not all(
            map(COMPASS.fullmatch, (tags.texts(name) or [[]])[0])
        ):
            unused.append(tags.name(name) or name)
    if ways is None and unused and options.directed is None:
        text = "column {} gives no direction; with {--directed}, each row is an arc"
        source.notes.append(words(text, ", ".join(map(repr, unused))))
    if ways is None or kind == "oneway":
        is_implied = tags.values(("roundabout", "circular").__contains__, "junction")
        is_implied |= tags.values("motorway".__eq__, "highway")
        if (
            is_implied := is_implied & ~tags.values(bool, "oneway")
        ).any() and not others:
            ways, kind = (
                np.where(is_implied, FORTH, BOTH if ways is None else ways),
                "oneway",
            )
            source.notes.append(
                f"{is_implied.sum():,} roundabouts or motorways taken as one-way"
            )
    return ways, kind


def _plain(text: str) -> str:
    with suppress(ValueError):
        return f"{float(text):g}"
    return text.casefold()


def _by_words(source: Source, tags: Tags, name: str, options: Options) -> Ints | None:
    if (found := tags.texts(name)) is None or name == "dirflag":  # it orients a line
        return None
    texts, text = list(map(_plain, found[0])), found[1]
    present = set(texts) - {""}
    meanings = WAYS.get(name, WAYS["oneway"] if "oneway" in name else [ARCGIS])
    if "oneway" not in name and not present & {"ft", "tf"}:
        meanings = [meaning for meaning in meanings if meaning is not ARCGIS]
    elif present <= {"f", "t"}:
        source.notes.append(
            f"F and T in column {tags.name(name)!r} are read as false and true; if "
            "they mean along and against the line, as in ArcGIS, write FT and TF"
        )
    for meaning in meanings:
        if meaning.keys() >= set(texts):
            return np.array([meaning[word] for word in texts])[text]
    known = np.array([word in WAYS.get(name, [{}])[0] for word in texts])[text]
    if name == "oneway" and tags.name("highway") and known.mean() > 0.9:  # stray tags
        source.notes.append(
            f"{counted(int((~known).sum()), 'unknown value')} of oneway taken as no"
        )
        return np.array([OSM.get(word, BOTH) for word in texts])[text]
    is_certain = name in ("oneway", "directed") or (name == "type" and known.any())
    if options.directed is not None or not is_certain:
        return None
    row = int(known.argmin())
    place = (
        source.table.place(row)
        if source.table
        else source.place(int(np.argmax(source.origin() == row)))
    )
    raise place.error(
        "The {!r} {of} is {!r}, which is no known direction",
        tags.name(name),
        texts[text[row]],
        remedy="correct it, or ignore the column with {--undirected} or {--directed}",
    )


def _by_costs(source: Source, tags: Tags) -> Ints | None:
    """In pgRouting, a negative cost is no arc."""
    if source.table is None or not tags.name("reverse_cost", "reverse_co"):
        return None
    forth, back = (~(costs < 0) for costs in _costs(source.table, tags))
    source.notes.append(
        f"directions from column {tags.name('reverse_cost', 'reverse_co')!r}"
    )
    return np.select([forth & back, forth, back], [BOTH, FORTH, BACK], NEITHER)


def _costs(table: Table, tags: Tags) -> list[Floats]:
    names = tags.name("cost"), tags.name("reverse_cost", "reverse_co")
    return [
        table.optional_numbers(tags.names.index(name)) if name else np.zeros(len(table))
        for name in names
    ]


def _direct(source: Source, ways: Ints, kind: str, options: Options) -> None:
    """A two-way street has one row, or in OSMnx's tables one for each of its arcs."""
    tags = Tags.of(source)
    is_by_cost = (
        kind == "cost" and source.weight_name == f"column {tags.name('cost')!r}"
    )
    source.reverse(is_back := ways == BACK)
    is_single = ways == BOTH
    if kind == "oneway" and is_single.any():
        tails, heads = source.tails[is_single], source.heads[is_single]
        is_paired = has_opposite(tails, heads)
        if 2 * is_paired.sum() >= np.count_nonzero(tails != heads) > 0:
            is_single[is_single] = ~is_paired
    if options.directed is False or not (options.directed or ways.any() or is_by_cost):
        # Stated as directed, opposite rows are merged; as two-way, they are kept.
        has_arcs = not is_single.all()
        source.directed = has_arcs and options.directed is False
        source.is_two_way = not has_arcs and kind != "directed" and kind != "type"
    else:
        source.directed = True
        source.add_reverse_arcs(is_single)
    if is_by_cost and source.table is not None and source.weights is not None:
        is_back = np.append(is_back, np.ones(len(source.tails) - len(ways), bool))
        source.weights[is_back] = _costs(source.table, tags)[1][
            source.origin()[is_back]
        ]


def _drop_idle(source: Source, table: Table, columns: list[int]) -> None:
    for column in columns:
        texts, text = table.distinct_texts(column)
        is_idle = np.array([_plain(word) in NO for word in texts])[text]
        if count := int(is_idle.sum()):
            source.keep_edges(np.flatnonzero(~is_idle[source.origin()]))
            source.notes.append(f"{counted(count, 'row')} out of service dropped")
