"""A labelled matrix whose table is not square, or has the names of its rows elsewhere.

It may have columns of remarks, and states with no row, as a table of ratings has.
"""

import numpy as np

from ..._chain.remedies import PRINTED
from ..._support.types import Floats, Ints
from ..options import Options, normalised
from ..source import Source
from ..tables.names import MARGIN
from ..tables.table import Table, is_entry
from .matrices import from_array
from .state_names import matched


def read_uneven(table: Table, options: Options) -> Source | None:
    names, body = table.row(0), table[1:]
    is_asked = options.columns or options.weight or options.header is False
    if is_asked or not 2 <= len(body) < len(names) or body.widths.max() > len(names):
        return None
    last = body.row(len(body) - 1)[0]
    if has_totals := MARGIN.fullmatch(normalised(last)) and _is_sum(body):
        body = body[:-1]
    if not (found := _labels(names, body)):
        return None
    label, own = found
    others = sorted(set(range(len(names))) - {label, *own})
    others = [at for at in others if names[at] or body.is_filled(at).any()]
    if not (label or others):
        return None
    rowless = [
        at
        for at in others
        if any(map(is_entry, body.column_texts(at)))
        and not MARGIN.fullmatch(normalised(names[at]))
    ]
    values = entries(body, np.array(own), options)
    sums = values.sum(axis=1)
    if any(abs(sums / total - 1).max() <= PRINTED for total in (1, 100)):
        # The rows are whole, so a column of large numbers holds counts or years.
        slack = 2 * PRINTED * sums.max()
        rowless = [
            at for at in rowless if not (body.optional_numbers(at) > slack).any()
        ]
    if rowless and (options.transpose or not all(names[at] for at in rowless)):
        return None
    states = own + rowless
    square = np.identity(len(states)) * (values.min() >= 0)  # a generator has zeros
    square[: len(own)] = entries(body, np.array(states), options)
    labels, numbers = table.labels(table.firsts[0] + np.array(states))
    if len(labels) < len(states):
        return None
    source = from_array(square, "dense matrix", options, [labels[n] for n in numbers])
    if rowless:
        listed = ", ".join(repr(names[at]) for at in rowless[:10])
        source.notes.append(f"states with no row are taken as absorbing: {listed}")
    if has_totals:
        source.notes.append(f"the row {last!r} left out")
    if left := [repr(names[at]) for at in others if at not in rowless]:
        source.notes.append(f"columns left out: {', '.join(left[:10])}")
    return source


def _is_sum(body: Table) -> bool:
    """Whether its last row is that of the others."""
    columns = np.nan_to_num([body.optional_numbers(at) for at in range(body.widths[0])])
    return bool(np.allclose(columns[:, :-1].sum(axis=1), columns[:, -1], rtol=0.011))


def _labels(names: list[str], body: Table) -> tuple[int, list[int]] | None:
    """The column whose cells are names in the header, and the columns so named."""
    words = [at for at, cell in enumerate(body.row(0)) if not is_entry(cell)]
    for at in dict.fromkeys([0, len(names) - 1, *words[:5]]):
        rows = body.column_texts(at)
        found = all(rows) and not is_entry(names[at]) and matched(rows, names)
        if (
            found
            and at not in found[0]
            and any(map(is_entry, body.column_texts(found[0][0])))
        ):
            return at, found[0]
    return None


def entries(body: Table, columns: Ints, options: Options) -> Floats:
    cells = np.add.outer(body.firsts, columns)
    is_given = columns < body.widths[:, None]
    is_given[is_given] = ~body.is_empty(cells[is_given])
    if not is_given.all() and options.missing_weight is None:
        raise body.place(int(is_given.all(axis=1).argmin())).error(
            "An entry {of} is empty",
            remedy="if such entries are 0, say {--missing-weight 0}",
        )
    values = np.full(cells.shape, options.missing_weight, float)
    values[is_given] = body.numbers(cells[is_given], options, "entry", fractions=True)
    return values
