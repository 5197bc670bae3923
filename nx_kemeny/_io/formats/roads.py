"""The road networks of the TNTP collection and of the DIMACS challenge."""

import re
from dataclasses import replace

import numpy as np

from ..contents import require_declared
from ..messages import FileError
from ..options import Options
from ..source import Source
from ..tables.table import Table
from .edge_table import edges_of

TNTP_COLUMNS = (
    "init_node term_node capacity length free_flow_time b power speed toll link_type"
)


def read_tntp(text: bytes, options: Options) -> Source:
    """Lines that start with < or ~ are no links. The columns have a fixed order."""
    declared = re.search(rb"(?i)<NUMBER OF LINKS>\s*(\d{1,18})", text)
    header = re.findall(rb"(?i)(?<![^\r\n])[ \t]*~([^\r\n]*init[^\r\n]*)", text)
    rows = re.sub(rb"(?<![^\r\n])[ \t]*[<~][^\r\n]*|;", b"", text)
    table = Table.of(rows, " ", True)
    width = int(table.widths.max(initial=2))
    names = TNTP_COLUMNS.split()
    names = [*names, *(str(at + 1) for at in range(len(names), width))][:width]
    if header and len(own := header[-1].replace(b";", b"").decode().split()) == width:
        names = own
    _require_count(len(table), int(declared[1]) if declared else len(table))
    source = edges_of(table.named(names), "TNTP table", options)
    source.directed = True
    return source


def read_dimacs(text: bytes, options: Options) -> Source:
    """Lines ``a tail head length`` after ``p sp nodes arcs``; ``c`` is a comment."""
    problem = re.search(rb"(?i)(?<![^\r\n])\s*p\s+sp\s+(\d{1,30})\s+(\d{1,30})", text)
    if not problem:
        raise FileError("A DIMACS .gr file needs a line 'p sp NODES ARCS'.")
    require_declared(int(problem[1]), int(problem[2]), len(text))
    table = Table.of(text.replace(b'"', b"'"), " ", True)
    kinds = np.frombuffer(table.text, np.uint8)[table.start[table.firsts]] | ord(" ")
    is_arc = kinds == ord("a")
    if not (is_known := is_arc | (kinds == ord("c")) | (kinds == ord("p"))).all():
        raise FileError(
            f"Line {table.line(int(is_known.argmin()))} does not start with a, c or p."
        )
    arcs = table[is_arc]
    arcs.column(3)
    _require_count(len(arcs), int(problem[2]))
    source = edges_of(
        replace(arcs, firsts=arcs.firsts + 1, widths=arcs.widths - 1),
        "DIMACS table",
        options,
    )
    source.directed = True
    if source.weights is not None and not options.invert_weight:
        source.notes.append("if the weights are lengths, add --invert-weight")
    return source


def _require_count(found: int, declared: int) -> None:
    if found != declared:
        raise FileError(f"The file declares {declared:,} links but has {found:,}.")
