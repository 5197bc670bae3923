"""The road networks of the TNTP collection and of the DIMACS challenge."""

import re
from dataclasses import replace

import numpy as np

from ..._support.wording import InputError, words
from ..contents import require_declared
from ..options import Options
from ..source import Source
from ..tables.table import Table
from .edge_table import edges_of

TNTP_COLUMNS = (
    "init_node term_node capacity length free_flow_time b power speed toll link_type"
)
PROBLEM = re.compile(
    rb"(?i)(?<![^\r\n])[ \t]*+p[ \t]++(sp|edges?|col)"
    rb"[ \t]++(\d{1,30})[ \t]++(\d{1,30})"
)


def read_tntp(text: bytes, options: Options) -> Source:
    """Lines that start with < or ~ are no links. The columns have a fixed order."""
    declared = re.search(rb"(?i)<NUMBER OF LINKS>\s*+(\d{1,18})", text)
    remarks = re.findall(rb"(?<![^\r\n])[ \t]*+~([^\r\n]*+)", text)
    header = [line for line in remarks if b"init" in line.lower()]
    rows = re.sub(rb"(?<![^\r\n])[ \t]*+[<~][^\r\n]*+|;", b"", text)
    table = Table.of(rows, " ", True)
    if len(table) and np.ptp(table.widths) and b"\t" in rows:  # a cell may be empty
        table = Table.of(re.sub(rb"(?<![^\r\n]) *+\t", b"", rows), "\t", True)
        table = replace(
            table, widths=np.minimum(table.widths, table.filled_widths().max())
        )
    width = int(table.widths.max(initial=2))
    names = TNTP_COLUMNS.split()
    names = [*names, *(str(at + 1) for at in range(len(names), width))][:width]
    if header and len(own := header[-1].replace(b";", b"").decode().split()) == width:
        names = own
    _require_count(len(table), int(declared[1]) if declared else len(table))
    source = edges_of(table.named(names), "TNTP table", options)
    source.directed = True
    zones = re.search(rb"(?i)<FIRST THRU NODE>\s*+(\d{1,18})", text)
    if zones and int(zones[1]) > 1:
        source.notes.append(
            f"nodes 1 to {int(zones[1]) - 1:,} are zones, which traffic may not pass "
            "through (FIRST THRU NODE) but the walk does"
        )
    return source


def read_dimacs(text: bytes, options: Options) -> Source:
    """Arcs ``a tail head length`` after ``p sp nodes arcs``, or edges ``e u v`` after
    ``p edge nodes edges``. A line that starts with ``c`` is a comment.
    """
    if not (problem := PROBLEM.search(text)):
        raise InputError("A DIMACS file needs a line 'p sp NODES ARCS' or 'p edge N M'")
    directed, size, count = (
        problem[1].lower() == b"sp",
        int(problem[2]),
        int(problem[3]),
    )
    require_declared(size, count, len(text))
    table = Table.of(text.replace(b'"', b"'"), " ", True)
    kinds = np.frombuffer(table.text, np.uint8)[table.start[table.firsts]] | ord(" ")
    letters = b"acp" if directed else b"ecpn"
    if not (is_known := np.isin(kinds, list(letters))).all():
        raise table.place(int(is_known.argmin())).error(
            "{Place} does not start with {}, c or p", chr(letters[0])
        )
    rows = table[kinds == letters[0]]
    rows.column(2 + directed)
    if directed or count not in (2 * len(rows), len(rows) / 2):  # each way, or once
        _require_count(len(rows), count)
    rows = replace(rows, firsts=rows.firsts + 1, widths=rows.widths - 1)
    source = edges_of(rows, "DIMACS table", replace(options, columns=("1", "2")))
    source.directed = directed
    if not directed:  # a node without an edge is a node all the same
        unused = sorted(set(range(1, size + 1)).difference(source.nodes))
        source.nodes = [*source.nodes, *unused[: max(0, size - len(source.nodes))]]
    elif source.weights is not None and not options.invert_weight:
        source.notes.append(words("if the weights are lengths, add {--invert-weight}"))
    return source


def _require_count(found: int, declared: int) -> None:
    if found != declared:
        raise InputError(f"The file declares {declared:,} links but has {found:,}")
