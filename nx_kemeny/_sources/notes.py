"""How a source was understood, and what deserves a second look."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from .._chain import Chain
from .._chain.matrices import looks_transposed
from .._support.types import Node
from .._support.wording import counted, words
from .formats.drawn_ends import note_on_ends
from .source import Source
from .tags import Tags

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
    facts = [
        source.format + (f" in {source.encoding}" if source.encoding else ""),
        "road model"
        if source.is_road
        else "directed"
        if source.directed
        else "undirected",
        f"weights from {source.weight_name}" if source.weight_name else "unweighted",
        counted(chain.size, "node"),
        counted(len(source.tails), "edge"),
    ]
    notes, network = [", ".join(facts), *source.notes], chain.network
    notes += note_on_ends(source)
    if not (source.is_road or chain.has_halves) and (
        repeated := _parallel_edges(chain)
    ):
        notes.append(f"{counted(repeated, 'parallel edge')} added up")
    if zeros := int(np.count_nonzero(chain.edges.weights == 0)):
        notes.append(f"{counted(zeros, 'edge')} of weight 0 ignored")
    if source.is_matrix and not chain.rates and looks_transposed(network.weights()):
        notes.append(
            words("the columns sum to 1 and the rows do not (see {--transpose})")
        )
    if twins := _lookalikes(source.nodes):
        notes.append(f"{twins[0]!r} and {twins[1]!r} are different nodes")
    if not source.is_road and Tags.of(source).name(*STREETS):
        notes.append(
            words("these look like streets, for which {--roads} ranks closures better")
        )
    return tuple(notes)


def _parallel_edges(chain: Chain) -> int:
    network = chain.network
    is_listed = chain.directed | (network.rows <= network.indices)
    pairs = np.count_nonzero(network.outgoing[is_listed])
    return int(np.count_nonzero(chain.edges.weights) - pairs)


def _lookalikes(nodes: Sequence[Node]) -> tuple[str, str] | None:
    """Two names that differ only in case, spacing or a final full stop."""
    seen: dict[str, str] = {}
    for node in nodes:
        if isinstance(node, str):
            key = "".join(unicodedata.normalize("NFKC", node).casefold().split())
            if (first := seen.setdefault(key.rstrip("."), node)) != node:
                return first, node
    return None
