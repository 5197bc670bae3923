"""Arrow tables. Their columns are read by the rules for text, and kept as they are."""

import re
from dataclasses import replace
from typing import Any

from ..._extras import optional
from ..messages import FileError
from ..options import Options
from ..source import Source
from ..tables.table import Table
from .dense import read_dense
from .edge_table import Layer, edges_of


def from_arrow(
    arrow: Any, format: str, options: Options, layer: Layer | None
) -> Source:
    noun, text = "feature" if layer else "row", _as_text(arrow)
    options = replace(options, decimal=options.decimal or _decimal_mark(arrow, options))
    try:
        if layer is None and options.format in (None, "matrix", "parquet"):
            matrix = read_dense(text[:0], text, replace(options, header=True))
            if matrix is not None:
                return matrix
        source = edges_of(text[1:].named(text.row(0)), format, options, layer)
    except FileError as error:

        def place(found: re.Match[str]) -> str:
            named = f"{noun} {int(found[2]) - 1}"
            return named.capitalize() if found[1] == "Line" else f"of {named}"

        raise FileError(re.sub(r"\b(Line|on line) (\d+)", place, str(error))) from None
    source.arrow, source.row_noun = arrow, noun
    return source


def _decimal_mark(arrow: Any, options: Options) -> str | None:
    """A point, unless the weights are stored as text."""
    texts = {
        field.name.lower() for field in arrow.schema if "string" in str(field.type)
    }
    return None if texts & {(options.weight or "weight").lower(), "length"} else "."


def _as_text(arrow: Any) -> Table:
    """With the header, and a line for each row."""
    pa = optional("pyarrow", "This format")
    compute, csv = (
        optional(f"pyarrow.{name}", "This format") for name in ("compute", "csv")
    )
    columns = []
    for column in arrow.columns:
        if pa.types.is_nested(column.type):
            cells = column.to_pylist()
            column = pa.array([c if c is None else str(c) for c in cells], pa.string())
        elif "binary" in str(column.type) or isinstance(
            column.type, pa.BaseExtensionType
        ):
            column = pa.nulls(len(column), pa.string())
        if not (pa.types.is_integer(column.type) or pa.types.is_floating(column.type)):
            column = column.cast(pa.large_string())
            column = compute.replace_substring_regex(column, "[\r\n\\x00]", " ")
        columns.append(column)
    # A last column keeps rows that are otherwise empty.
    names = [" ".join(name.split()) for name in arrow.column_names]
    filled = pa.table([*columns, pa.repeat(0, len(arrow))], [*names, "0"])
    csv.write_csv(filled, stream := pa.BufferOutputStream())
    table = Table.of(stream.getvalue().to_pybytes(), ",", False)
    return replace(table, widths=table.widths - 1) if columns else table
