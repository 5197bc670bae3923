"""How a source was understood, and what deserves a second look."""

import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from ..._chain import Chain
from ..._chain.shapes import Lines
from ..._support.types import Ints, Node
from ..._support.wording import counted, words
from .decisions import Decision, Note
from .doubts import is_doubt
from .geography import disagreeing
from .parsed import EDGE_TABLE
from .roads.model import one_ways_of
from .source import Source
from .tags import Tags

#: The decisions by which a part of the network is lost.
LOSSES = (Note.MOST_LOST, Note.WITH_MASS, Note.COMPONENT)
#: Fields that only streets have.
STREETS = (
    "highway",
    "fclass",
    "oneway",
    "lanes",
    "maxspeed",
    "speed_limits",
    "free_speed",
    "free_flow_time",
    "travel_time",
    "access_restrictions",
    "road_class",
    "street_name",
)


def notes_on(source: Source, chain: Chain) -> tuple[str, ...]:
    """A summary; the reader's decisions, the weightiest first; and what they led to."""
    decisions = (d.worded() for d in sorted(source.decisions, key=_urgency))
    return _summary(source), *decisions, *_observations(source, chain)


def _urgency(decision: Decision) -> int:
    if decision.note in LOSSES:
        return 0
    return 1 if is_doubt(decision) else 2


def _summary(source: Source) -> str:
    name, file = _format(source), source.parsed.file
    if file.sheet is not None:
        name += f" in sheet {file.sheet!r}"
    if file.encoding:
        name += f" in {file.encoding}"
    model = "directed" if source.directed else "undirected"
    facts = [
        name,
        "road model" if source.is_road else model,
        f"weights from {source.weighing.worded()}" if source.weighing else "unweighted",
        counted(len(source.nodes), "node"),
        counted(len(source.tails), "edge"),
    ]
    return ", ".join(facts)


def _format(source: Source) -> str:
    """Its name, with where the ends come from."""
    format, table, ends = source.parsed.format, source.parsed.table, source.ends
    if table is None or ends is None or format.is_labelled or format.is_extract:
        return format.name
    if not ends.columns:
        name = "WKT table" if format.name == EDGE_TABLE else format.name
        return words(ends.note.value, name)
    if not table.names:
        return format.name
    return words(
        ends.note.value, format.name, *(table.names[at] for at in ends.columns)
    )


def _observations(source: Source, chain: Chain) -> Iterator[str]:
    if len(rows := _rows_drawn_elsewhere(source)):
        text = (
            "the named ends and the geometry disagree in {:row(s)}, such as {}; the "
            "names are used, and {--format lines} would use the geometry"
        )
        yield words(text, len(rows), source.parsed.place(int(rows[0])))
    ways = one_ways_of(source, chain)
    if ways is not None and (share := ways.shares[~ways.is_core].sum()):
        text = (
            "with nothing closed, one-way streets strand {:share} of the mass, as at a "
            "map's edge; that counts as cut off only if it is severed altogether"
        )
        yield words(text, share)
    is_plain = not source.is_road
    if is_plain and not chain.has_halves and (repeated := _parallel_edges(chain)):
        yield f"{counted(repeated, 'parallel edge')} added up"
    if zeros := int(np.count_nonzero(chain.edges.weights == 0)):
        yield f"{counted(zeros, 'edge')} of weight 0 ignored"
    if twins := _lookalikes(source.nodes):
        yield f"{twins[0]!r} and {twins[1]!r} are different nodes"
    if is_plain and Tags.of(source.parsed).name(*STREETS):
        yield words(
            "these look like streets, for which {--roads} ranks closures better"
        )


def _rows_drawn_elsewhere(source: Source) -> Ints:
    """Those whose named ends and geometry disagree."""
    if source.end_columns and (layer := source.parsed.layer) is not None:
        with suppress(ImportError):
            tips = Lines.of(layer.geometry).tips()[:, source.origin()]
            is_off = disagreeing(np.array([source.tails, source.heads]), tips)
            return np.unique(source.origin()[is_off])
    return np.arange(0)


def _parallel_edges(chain: Chain) -> int:
    network = chain.network
    is_listed = chain.directed | (network.rows <= network.indices)
    pairs = np.count_nonzero(network.outgoing[is_listed])
    return int(np.count_nonzero(chain.edges.weights) - pairs)


def _lookalikes(nodes: Sequence[Node]) -> tuple[Node, Node] | None:
    """Two names that differ only in case, spacing, a final full stop, or their type."""
    if not any(isinstance(node, str) for node in nodes):
        return None
    seen: dict[str, Node] = {}
    for node in nodes:
        key = "".join(unicodedata.normalize("NFKC", str(node)).casefold().split())
        if (first := seen.setdefault(key.rstrip("."), node)) != node:
            return first, node
    return None
