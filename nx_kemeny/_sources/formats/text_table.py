"""Delimited text, which may be a matrix or a list of edges."""

import re
from dataclasses import replace

from ..options import Options
from ..source import Source
from ..tables.dialect import leading_comments, split_table
from ..tables.header import without_titles
from ..tables.table import is_number
from .dense import read_dense
from .edge_table import edges_of, read_edges
from .labelled import KONECT, stated_direction

#: PyPSA-Eur puts its geometry between apostrophes.
APOSTROPHES = re.compile(rb"(?<=,)'((?:MULTI)?LINESTRING[-+.,() \deEZ]*+)'")


def read_table(text: bytes, options: Options) -> Source:
    comments = leading_comments(text) if options.comments is not False else []
    is_konect = bool(comments and KONECT.match(comments[0]))
    if is_konect and not options.delimiter:
        options = replace(options, delimiter=" ")
    if b"LINESTRING" in text[:100_000]:
        text = APOSTROPHES.sub(rb'"\1"', text)
    titles, table = without_titles(split_table(text, options))
    if options.as_rows:
        has_header = not is_number(table.row(0)[-1])
        return edges_of(
            table[1:].named(table.row(0)) if has_header else table, "table", options
        )
    is_labelled = is_konect or stated_direction(comments[:1]) is not None
    may_be_matrix = options.format == "matrix" or not (options.format or is_labelled)
    matrix = read_dense(titles, table, options) if may_be_matrix else None
    return matrix or read_edges(titles, table, comments, options)
