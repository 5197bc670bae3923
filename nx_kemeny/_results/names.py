"""What a source calls its edges, streets and junctions."""

from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from .._sources.options import normalised
from .._sources.overture import primary_name
from .._sources.source import Source
from .._sources.values import is_blank, values_in
from .._support.types import Ints

#: The fields that may hold them, the likeliest first.
NAMES = (
    "name",
    "street",
    "streetname",
    "roadname",
    "fullname",
    "road",
    "label",
    "names",
)


def edge_names(
    source: Source, chosen: Ints, keyed: bool = True
) -> dict[str, list[Any]]:
    """The columns that tell some edges apart."""
    ends = {"source": source.tails[chosen], "target": source.heads[chosen]}
    names = {side: [source.nodes[at] for at in ends[side].tolist()] for side in ends}
    if keyed and source.keys is not None:
        names["key"] = [source.keys[at] for at in source.origin()[chosen].tolist()]
    return names


def link_names(
    source: Source, chosen: Ints, keyed: bool = False
) -> dict[str, list[Any]]:
    """The same, after their streets' names if they have any."""
    ends, streets = edge_names(source, chosen, keyed), street_names(source, chosen)
    return ends if streets is None else {"name": streets} | ends


def titles(labels: dict[str, list[Any]]) -> list[str]:
    """One text for each row of labels: its name, or else its node or its ends."""
    ends = [cells for column, cells in labels.items() if column not in ("name", "key")]
    plain = [" – ".join(map(str, row)) for row in zip(*ends, strict=True)]
    names = list(map(str, labels.get("name", plain)))
    return [name or other for name, other in zip(names, plain or names, strict=True)]


def street_names(source: Source, edges: Ints) -> list[str] | None:
    fields = {normalised(str(name)): name for name in reversed(source.fields())}
    if (
        field := next((fields[name] for name in NAMES if name in fields), None)
    ) is None:
        return None
    cells = source.cells(field, edges=edges)
    if field == "names":
        cells = list(map(primary_name, cells))
    if (
        "ref" in fields and "highway" in fields
    ):  # a road with no name goes by its number
        numbers = source.cells(fields["ref"], edges=edges)
        cells = [
            n if is_blank(cell) else cell
            for cell, n in zip(cells, numbers, strict=True)
        ]
    return [" / ".join(map(str, values_in(cell))) for cell in cells]


def joint_names(source: Source, edges: Ints, start: Ints) -> list[str] | None:
    """For each list of edges, the one or two names that most of them have."""
    if (streets := street_names(source, edges)) is None:
        return None
    names = []
    for low, high in pairwise(start.tolist()):
        counts = Counter(sorted(" / ".join(streets[low:high]).split(" / ")))
        del counts[""]
        names.append(" / ".join(name for name, _ in counts.most_common(2)))
    return names


def junction_names(source: Source, nodes: Ints) -> list[str] | None:
    """The streets that meet at each."""
    ends = np.column_stack([source.tails, source.heads])
    edges, side = np.nonzero(np.isin(ends, nodes))
    if (streets := street_names(source, edges)) is None:
        return None
    meeting: dict[int, dict[str, None]] = {node: {} for node in nodes.tolist()}
    for node, street in zip(ends[edges, side].tolist(), streets, strict=True):
        meeting[node].update(dict.fromkeys(filter(None, street.split(" / "))))
    return [" & ".join(names) for names in meeting.values()]
