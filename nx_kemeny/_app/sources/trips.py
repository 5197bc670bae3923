"""A table of trips, to the number that begin or end at each node."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._chain.masses import checked_masses
from ..._support.checks import blaming
from ..._support.wording import InputError, Place
from .contents import line_at, load, to_utf8
from .decisions import Note, given, guessed, stated
from .edge_list import EdgeList
from .edges.build import build
from .masses import AMOUNTS
from .matching import node_numbers
from .options import Options
from .parsed import File, Format, Parsed
from .reader import parse, parse_rows
from .roles.roles import Roles, decide
from .roles.selection import selected
from .source import Source
from .tags import Tags

NUMBER = rb"[-+]?[\d.]++(?:[eE][-+]?\d++)?"
#: In a TNTP file: a remark, an origin, a destination with its trips, or anything else.
TOKEN = re.compile(
    rb"(?im)[<~][^\r\n]*+|origin\s*+(\d++)|(\d++)\s*+:\s*+(%b)[ \t]*+(?:;|\r|$)|(\S)"
    % NUMBER
)


#: The decisions that leave out lines of a file, which a user may want to check.
SKIPS = {Note.TITLES, Note.SECOND_HEADER, Note.UNITS_ROW, Note.TOTALS_ROW}
SKIPS |= {Note.COUNTS_ROW, Note.NO_LINE}


def with_trips(source: Source, listed: Any) -> Source:
    with blaming("The trips", has_options=False):
        trips = _read(listed)
        counts = checked_masses(trips.weights, lambda at: str(trips.place(at)))
        if trips.parsed.format.is_matrix and not trips.directed:
            counts *= np.where(trips.tails == trips.heads, 1, 2)  # for both triangles
        both = np.append(trips.tails, trips.heads)
        ends = np.bincount(both, np.tile(counts, 2), len(trips.nodes))
        source, homes = _homes(source.having_read(trips.parsed), trips)
        masses = np.zeros(len(source.nodes))
        for at in np.flatnonzero(ends).tolist():
            name = trips.nodes[at]
            if not (own := homes.get(name) or homes.get(str(name))):
                raise InputError(f"They name {name!r}, which the network does not have")
            masses[own] += ends[at] / len(own)
    decisions = [guessed(Note.OF_TRIPS, d) for d in trips.decisions if d.note in SKIPS]
    decisions.append(given(Note.TRIP_ENDS, counts.sum()))
    return replace(source, mass=masses).noting(*decisions)


def _homes(source: Source, trips: Source) -> tuple[Source, dict[Any, Any]]:
    """The nodes of each name. GMNS names zones, and lists their nodes in node.csv."""
    alone = {name: [state] for name, state in node_numbers(source.nodes).items()}
    names = trips.parsed.table.names if trips.parsed.table else []
    if not any("zone" in name.lower() for name in names):
        return source, alone
    path = source.parsed.file.path and source.parsed.file.path.with_name("node.csv")
    if path and path.is_file() and (table := (rows := parse_rows(path)).table):
        columns = Tags.of(rows).columns
        if "nodeid" in columns and "zoneid" in columns:
            table = table[table.is_filled(columns["zoneid"])]
            zones, zone = table.labels(table.column(columns["zoneid"]))
            nodes, node = table.labels(table.column(columns["nodeid"]))
            homes: dict[str, list[int]] = {}
            for z, n in zip(zone.tolist(), node.tolist(), strict=True):
                homes.setdefault(str(zones[z]), []).extend(alone.get(str(nodes[n]), ()))
            return source.having_read(rows).noting(stated(Note.ZONES_LISTED)), homes
    return source.noting(guessed(Note.ZONES_AS_NODES)), alone


def _tntp(path: Path) -> Parsed | None:
    data = load(path)
    if not re.search(
        rb"(?im)^[ \t]*origin[ \t]+\d+\s+(\d+\s*:|origin)",
        data[:100_000].replace(b"\0", b""),
    ):
        return None
    text = to_utf8(data)[0]
    origin = None
    rows = []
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
    total = re.search(rb"(?i)<TOTAL OD FLOW>\s*+(%b)" % NUMBER, text)
    if total and abs(table[:, 2].sum() - float(total[1])) > 0.01 * float(total[1]):
        sums = float(total[1]), table[:, 2].sum()
        raise InputError("The file declares {:,.6g} but has {:,.6g}".format(*sums))
    names, ends = np.unique(table[:, :2].astype(int).ravel(), return_inverse=True)
    trips = EdgeList(names.tolist(), ends[::2], ends[1::2], table[:, 2])
    return Parsed(Format("TNTP trips"), listed=trips, file=File(path.absolute()))


def _read(listed: Any) -> Source:
    """Origins, destinations and numbers; or a matrix with the names of its nodes."""
    options = Options(directed=True)
    parsed = _tntp(Path(listed)) if isinstance(listed, str | os.PathLike) else None
    parsed = parsed or parse(listed, options)
    with parsed.blamed():
        parsed = selected(parsed, options)
        trips = build(parsed, _roles(parsed, options), options)
    if parsed.format.is_matrix and isinstance(trips.nodes, range):
        raise InputError("A matrix must have the names of its nodes")
    if trips.weights is None:
        raise InputError("No column holds their numbers", "name one trips")
    return trips


def _roles(parsed: Parsed, options: Options) -> Roles:
    """The numbers may also have the name of an amount, or be the only other column."""
    roles = decide(parsed, options)
    if roles.weight is not None or roles.ends is None or parsed.table is None:
        return roles
    columns = enumerate(parsed.table.names)
    others = [name for at, name in columns if at not in roles.ends.columns]
    only_other = others[0] if len(others) == 1 else None
    name = Tags.of(parsed).name(*AMOUNTS) or only_other
    return decide(parsed, replace(options, weight=name)) if name else roles
