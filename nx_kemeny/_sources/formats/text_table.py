"""Delimited text, which may be a matrix or a list of edges."""

import re
from dataclasses import replace

from ..._support.wording import InputError
from ..options import Options
from ..source import Source
from ..tables.dialect import leading_comments, split_table
from ..tables.header import without_remarks, without_titles
from ..tables.table import Table, is_number
from . import foreign
from .dense import read_dense
from .edge_table import edges_of, read_edges
from .labelled import KONECT, stated_direction

#: PyPSA-Eur puts its geometry between apostrophes.
APOSTROPHES = re.compile(rb"(?<=,)'((?:MULTI)?LINESTRING[-+.,() \deEZ]*+)'")


def read_table(text: bytes, options: Options) -> Source:
    comments = leading_comments(text) if options.comments is not False else []
    if comments and KONECT.match(comments[0]) and not options.delimiter:
        options = replace(options, delimiter=" ")
    if b"LINESTRING" in text[:100_000]:
        text = APOSTROPHES.sub(rb'"\1"', text)
    whole = split_table(text, options)
    is_guess = not (options.format or options.columns or options.as_rows)
    if is_guess and whole.delimiter in " \t":
        foreign.refuse_lists(text if options.comments is None else b"", whole)
    try:
        return _read(*without_titles(whole), comments, options)
    except InputError:
        if is_guess and whole.delimiter in " \t":
            foreign.refuse_adjacency(whole)
        raise


def _read(titles: Table, table: Table, comments: list[str], options: Options) -> Source:
    if options.as_rows:
        if not is_number(table.row(0)[-1]):
            table = table[1:].named(table.row(0))
        table, skipped = without_remarks(table, [])
        source = edges_of(table, "table", options)
        source.notes += skipped
        return source
    is_konect = bool(comments and KONECT.match(comments[0]))
    is_labelled = is_konect or stated_direction(comments[:1]) is not None
    may_be_matrix = options.format == "matrix" or not (options.format or is_labelled)
    matrix = read_dense(titles, table, options) if may_be_matrix else None
    return matrix or read_edges(titles, table, comments, options)
