"""Where a file's nodes and edges lie on the map."""

from contextlib import suppress

import numpy as np

from .._chain.places import own_positions
from .._shapes import Lines
from .._types import Floats
from .source import Source


def locate(source: Source) -> tuple[Floats, Lines] | None:
    """The nodes' positions and a line for each edge, if the file has coordinates."""
    positions, lines = source.positions, None
    if positions is None and source.node_data is not None:
        positions = own_positions(source.nodes, source.node_data)
    if source.pieces is not None and source.piece is not None:
        lines = source.pieces[source.piece]
    elif source.geometry is not None:
        with suppress(ImportError):
            lines = Lines.of(source.geometry())[source.origin()]
    if positions is None and lines is not None:
        positions = _ends_of(source, lines)
    if positions is None:
        return None
    chords = Lines.chords(positions[source.tails], positions[source.heads])
    return positions, chords if lines is None else lines.or_else(chords)


def is_in_degrees(source: Source, lines: Lines) -> bool:
    return lines.look_like_degrees() if source.in_degrees is None else source.in_degrees


def _ends_of(source: Source, lines: Lines) -> Floats | None:
    """Lines may be drawn either way, so a node lies where most of its lines end."""
    drawn = np.flatnonzero(np.diff(lines.start))
    tails, heads = source.tails[drawn], source.heads[drawn]
    first, last = (
        lines.points[lines.start[drawn]],
        lines.points[lines.start[drawn + 1] - 1],
    )
    places, place = np.unique(np.vstack([first, last]) @ (1, 1j), return_inverse=True)
    nodes = np.concatenate([tails, heads, heads, tails]).astype(np.int64)
    codes, code = np.unique(nodes << 32 | np.tile(place, 2), return_inverse=True)
    # Of a dead end's two candidates, it is at the one that fewer lines share.
    as_drawn = np.repeat([1.001, 1], len(place))
    votes = np.bincount(code, as_drawn) + 0.1 / np.bincount(place)[codes % 2**32]
    order = np.lexsort((-votes, codes >> 32))
    found, best = np.unique(codes[order] >> 32, return_index=True)
    if len(found) < len(source.nodes):
        return None
    chosen = places[codes[order[best]] % 2**32]
    return np.column_stack([chosen.real, chosen.imag])
