"""The weights of a table's edges: from a column, or from the lengths of their lines."""

from dataclasses import replace

import numpy as np

from ..._chain.shapes import Lines
from ..._support.types import Floats
from ..._support.wording import InputError, counted, words
from ..directions import is_stochastic
from ..geography import settled_units, stated_units
from ..options import Options, find_name, normalised
from ..source import Source
from ..tables.names import speak_of_buses
from ..tables.table import Table

PROBABILITIES = ("prob", "probability", "transitionprobability", "transitionprob")
#: Seconds since 1970 that fall between 1989 and 2096.
TIMES = 6e8, 4e9


def read_weights(source: Source, table: Table, options: Options) -> None:
    if options.unweighted:
        return
    names = table.column_names()
    has_lines = source.layer is not None or source.positions is not None
    if not table.names:  # by number; the third also answers to the usual names
        if (options.weight or "").lower() in ("", "weight", "length"):
            is_free = not options.columns or "3" not in options.columns
            has_third = is_free and table.is_filled(2).any()
            options = replace(options, weight="3" if has_third else options.weight)
    elif has_lines and "length" not in map(normalised, names):
        names.append("length")
    column = options.weight_among(names)
    if column is None and table.names:
        column = _reactance(names, options) or _probabilities(source, table, options)
    if column is None:
        if len(table.names) > 2:
            source.notes.append(words("no column is named weight (see {--weight})"))
    elif table.names and column == len(table.names):
        source.weights = _lengths(source, options)
    else:
        name = repr(names[column]) if table.names else column + 1
        source.weight_name = f"column {name}"
        source.weights = _numbers(source, table, column, options)[source.origin()]
        is_length = options.invert_weight or "leng" in normalised(names[column])
        if is_length:
            source.weights *= source.shares()


def _reactance(names: list[str], options: Options) -> int | None:
    """What there is to invert in a table of power lines that has no lengths."""
    if options.invert_weight and speak_of_buses(names):
        return find_name("x", names)
    return None


def _probabilities(source: Source, table: Table, options: Options) -> int | None:
    """The column whose numbers sum to 1, or to 100, from each node."""
    if source.origins is not None:
        return None
    states = source.heads if options.transpose else source.tails
    for column, name in enumerate(table.names[:20]):
        is_named = normalised(name) in PROBABILITIES
        if not is_named and not table[:50].optional_numbers(column).max() <= 100:
            continue
        values = table.optional_numbers(column)
        totals = (1, 100) if is_named or "perc" in name.lower() or "%" in name else (1,)
        if any(is_stochastic(states, values, total, is_named) for total in totals):
            source.directed = source.is_chain = True
            source.notes.append("the weights from each node add up as in a chain")
            return column
        if is_named:
            raise InputError(
                f"The numbers in column {name!r} do not sum to 1 from each node",
                "use them with {--weight} and {--directed}, or ignore them with "
                "{--unweighted}",
            )
    return None


def _numbers(source: Source, table: Table, column: int, options: Options) -> Floats:
    is_given = table.is_filled(column)
    is_missing = ~is_given[source.origin()]
    if is_missing.any() and options.missing_weight is None:
        place = table.place(int(source.origin()[is_missing.argmax()]))
        raise place.error(
            "The weight {of} is empty",
            remedy="give such edges one with {--missing-weight}, or ignore weights "
            "with {--unweighted}",
        )
    values = np.full(len(table), options.missing_weight, float)
    remedy = "see {--weight}, {--unweighted} and {--header}"
    values[is_given] = table.numbers(
        table.firsts[is_given] + column, options, "weight", remedy
    )
    if missing := int(is_missing.sum()):
        count = counted(missing, "empty weight")
        source.notes.append(f"{count} set to {options.missing_weight:g}")
    if not table.names and _look_like_times(values):
        text = "column {} looks like timestamps, not weights (see {--unweighted})"
        source.notes.append(words(text, column + 1))
    return values


def _look_like_times(values: Floats) -> bool:
    low, high = values.min(), values.max()
    return any(TIMES[0] * s <= low and high <= TIMES[1] * s for s in (1, 1e3, 1e6, 1e9))


def _lengths(source: Source, options: Options) -> Floats:
    source.weight_name = "the lengths of the lines"
    if source.pieces is not None:
        lines = source.pieces
    elif source.layer is not None:
        lines = Lines.of(source.layer.geometry)
    else:
        assert source.positions is not None
        lines = Lines.chords(
            source.positions[source.tails], source.positions[source.heads]
        )
        source.weight_name = "straight-line length"
    stated = stated_units(options, lines.points, source.in_degrees)
    source.in_degrees = settled_units(lines, stated, source.notes)
    source.weight_name += " in metres" * source.in_degrees
    return lines.lengths(source.in_degrees)
