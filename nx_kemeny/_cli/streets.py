"""The names that a file gives its streets."""

import numpy as np

from .._algorithms.studies.closure_groups import values_in
from .._io.options import normalised
from .._io.source import Source
from .._types import Ints

#: The fields that may hold them, the likeliest first.
NAMES = ("name", "street", "streetname", "roadname", "fullname", "road", "label")


def street_names(source: Source, edges: Ints) -> list[str] | None:
    fields = {normalised(name): name for name in reversed(source.fields())}
    if (
        field := next((fields[name] for name in NAMES if name in fields), None)
    ) is None:
        return None
    cells = source.cells(field, "the name", edges)
    return [" / ".join(map(str, values_in(cell))) for cell in cells]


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
