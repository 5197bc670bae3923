"""A table of trips, to the number that begin or end at each node."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .._chain.masses import checked_masses
from .._support.checks import blaming
from .._support.types import Floats
from .._support.wording import InputError, Place
from .contents import line_at, load, to_utf8
from .formats.column_weights import read_weights
from .masses import AMOUNTS
from .options import Options
from .reader import parsed
from .source import Source
from .tags import Tags

NUMBER = rb"[-+]?[\d.]++(?:[eE][-+]?\d++)?"
#: In a TNTP file: a remark, an origin, a destination with its trips, or anything else.
TOKEN = re.compile(
    rb"(?im)[<~][^\r\n]*+|origin\s*+(\d++)|(\d++)\s*+:\s*+(%b)[ \t]*+(?:;|\r|$)|(\S)"
    % NUMBER
)


def read_trips(source: Source, given: Any) -> Floats:
    with blaming("The trips", has_options=False):
        trips = _tntp(Path(given)) if isinstance(given, str | os.PathLike) else None
        trips = trips or _table(given)
        counts = checked_masses(trips.weights, lambda at: str(trips.place(at)))
        if trips.is_matrix and not trips.directed:  # one triangle stands for both
            counts *= 1 + (trips.tails != trips.heads)
        ends = np.bincount(
            np.append(trips.tails, trips.heads), np.tile(counts, 2), len(trips.nodes)
        )
        homes, masses = _homes(source, trips), np.zeros(len(source.nodes))
        for name, count in zip(trips.nodes, ends.tolist(), strict=True):
            if count and str(name) not in homes:
                raise InputError(f"They name {name!r}, which the network does not have")
            if count:
                masses[homes[str(name)]] += count / len(homes[str(name)])
    source.notes += [f"of the trips, {n}" for n in trips.notes if "skipped" in n]
    source.notes.append(f"mass from the ends of {counts.sum():,.6g} trips")
    return masses


def _homes(source: Source, trips: Source) -> dict[str, list[int]]:
    """The nodes of each name. GMNS names zones, and lists their nodes in node.csv."""
    names = trips.table.names if trips.table else []
    if not any("zone" in name.lower() for name in names):
        return {str(node): [at] for at, node in enumerate(source.nodes)}
    listed = source.path and source.path.with_name("node.csv")
    if (
        listed
        and listed.is_file()
        and (table := parsed(listed, Options(as_rows=True)).table)
    ):
        tags = Tags.of_table(table)
        homes: dict[str, list[int]] = {}
        if (node := tags.name("node_id")) and (zone := tags.name("zone_id")):
            table = table[table.is_filled(tags.names.index(zone))]
            zones, number = table.labels(table.column(tags.names.index(zone)))
            states = {str(name): at for at, name in enumerate(source.nodes)}
            nodes, own = table.labels(table.column(tags.names.index(node)))
            for z, n in zip(number.tolist(), own.tolist(), strict=True):
                if str(nodes[n]) in states:
                    homes.setdefault(str(zones[z]), []).append(states[str(nodes[n])])
            source.notes.append("zones from node.csv")
            return homes
    source.notes.append("each zone is taken to be the node of that name")
    return {str(node): [at] for at, node in enumerate(source.nodes)}


def _tntp(path: Path) -> Source | None:
    data = load(path)
    if not re.search(
        rb"(?im)^[ \t]*origin[ \t]+\d+\s+(\d+\s*:|origin)",
        data[:100_000].replace(b"\0", b""),
    ):
        return None
    text, origin, rows = to_utf8(data)[0], None, []
    for token in TOKEN.finditer(text):
        if token[4] or (token[2] and origin is None):
            place = Place("line", line_at(text, token.start()))
            raise place.error(
                "{Place} is neither 'Origin N' nor 'destination : trips;'"
            )
        if token[1]:
            origin = int(token[1])
        elif token[2]:
            rows.append((origin, int(token[2]), float(token[3])))
    table = np.array(rows).reshape(-1, 3)
    stated = re.search(rb"(?i)<TOTAL OD FLOW>\s*+(%b)" % NUMBER, text)
    if stated and abs(table[:, 2].sum() - float(stated[1])) > 0.01 * float(stated[1]):
        sums = float(stated[1]), table[:, 2].sum()
        raise InputError("The file declares {:,.6g} but has {:,.6g}".format(*sums))
    names, ends = np.unique(table[:, :2].astype(int).ravel(), return_inverse=True)
    return Source("TNTP trips", names.tolist(), ends[::2], ends[1::2], table[:, 2])


def _table(given: Any) -> Source:
    """Origins, destinations and numbers; or a matrix with the names of its nodes."""
    trips = parsed(given, options := Options(directed=True))
    if trips.is_matrix and isinstance(trips.nodes, range):
        raise InputError("A matrix must have the names of its nodes")
    if trips.weights is None and (table := trips.table) is not None:
        others = [name for at, name in enumerate(table.names) if at not in trips.ends]
        name = Tags.of_table(table).name(*AMOUNTS) or "".join(
            others[: len(others) == 1]
        )
        if name:
            read_weights(trips, table, replace(options, weight=name))
    if trips.weights is None:
        raise InputError("No column holds their numbers", "name one trips")
    return trips
