"""Columns that name the ends of lines, tested against where the lines are drawn."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations

import numpy as np

from ..._chain.shapes import Lines
from ..._support.types import Floats, Ints, Node
from ..._support.wording import counted, words
from ..geography import disagreeing, node_places, tolerance
from ..source import Layer, Source
from ..tables.names import paired_columns
from ..tables.table import Table, has_fractions

#: So many lines near each other are a sample of the network.
SAMPLE = 500
#: The shares of them that must agree for columns to be used, and to be mentioned.
USED, MENTIONED = 0.9, 0.6


def unfamiliar_ends(table: Table, layer: Layer, notes: list[str]) -> list[int]:
    """Two columns whose values meet where the lines do, if their names make a pair."""
    if len(table.names) - (layer.wkt_column is not None) < 2 or len(table) < 3:
        return []
    tips = Lines.of(layer.geometry).tips()
    rows = np.argsort(abs(tips[0] - np.sort(tips[0, :99])[0]))[:SAMPLE]
    sample, columns = table[rows], {}
    for at in set(range(len(table.names[:200]))) - {layer.wkt_column}:
        values = set(cells := sample.column_texts(at)) - {""}
        if len(values) > max(1, len(rows) / 5) and not has_fractions(values):
            columns[at] = cells, values
    paired = [pair for pair, _ in paired_columns(table.names)]
    best, most = [], MENTIONED
    for a, b in [*paired, *combinations(list(columns)[:30], 2)]:
        if a not in columns or b not in columns:
            continue
        (tails, one), (heads, other) = columns[a], columns[b]
        if tails == heads or len(one & other) < len(one | other) / 10:
            continue
        ends = np.unique(tails + heads, return_inverse=True)[1].reshape(2, -1)
        share = np.mean(~disagreeing(ends, tips[:, rows]) & (ends[0] != ends[1]))
        if share >= USED and [a, b] in paired:
            return [a, b]
        if share > most:
            best, most = [a, b], float(share)
    if best:
        text = "columns {!r} and {!r} may name the ends (use them with {--columns})"
        notes.append(words(text, *(table.names[at] for at in best)))
    return []


def with_empty_ends(
    table: Table, cells: Ints, layer: Layer, notes: list[str]
) -> tuple[Sequence[Node], Ints]:
    """As `Table.labels`. An empty end is the node at its place, or else a new one."""
    from scipy.spatial import KDTree

    tips = Lines.of(layer.geometry).tips()
    is_open = table.is_empty(cells) & ~np.isnan(tips.T.ravel())
    nodes, numbers = table.labels(cells[~is_open])
    ends = np.full(len(cells), -1, np.int32)
    ends[~is_open] = numbers
    places = np.append(node_places(pairs := ends.reshape(-1, 2).T, tips), np.nan)
    kept, turned = (np.nansum(abs(places[pairs] - t), 0) for t in (tips, tips[::-1]))
    loose = np.where(turned < kept, tips[::-1], tips).T.ravel()[is_open]
    known = np.flatnonzero(~np.isnan(places))
    gaps, nearest = KDTree(_plane(places[known])).query(_plane(loose))
    new, number = np.unique(
        loose[is_new := gaps > tolerance(tips)], return_inverse=True
    )
    found = np.append(known, -1)[nearest]
    found[is_new] = len(nodes) + number
    ends[is_open] = found
    notes.append(
        f"{counted(len(loose), 'empty end')} named by place: "
        f"{np.count_nonzero(~is_new):,} on named nodes, and {is_new.sum():,} elsewhere"
    )
    return [*nodes, *map(tuple, _plane(new).tolist())], ends


def _plane(places: Floats) -> Floats:
    return np.column_stack([places.real, places.imag])


def note_on_ends(source: Source) -> list[str]:
    """How many rows' named ends and geometry disagree, if any do."""
    if source.ends and source.table is not None and source.layer is not None:
        with suppress(ImportError):
            tips = Lines.of(source.layer.geometry).tips()[:, source.origin()]
            is_off = disagreeing(np.array([source.tails, source.heads]), tips)
            if len(rows := np.unique(source.origin()[is_off])):
                text = (
                    "the named ends and the geometry disagree in {}, such as {}; the "
                    "names are used, and {--format lines} would use the geometry"
                )
                place = source.table.place(int(rows[0]))
                return [words(text, counted(len(rows), "row"), place)]
    return []
