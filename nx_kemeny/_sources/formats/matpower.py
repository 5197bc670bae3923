"""MATPOWER cases. They are MATLAB programs, and are read as text, never run."""

import re

import numpy as np

from ..._support.wording import InputError, words
from ..options import Options
from ..source import Source
from ..tables.table import Table
from .edge_table import edges_of

BRANCH = "fbus tbus r x b rateA rateB rateC ratio angle br_status angmin angmax"
COMMENT = re.compile(rb"(?ms)^[ \t]*%\{[ \t]*\r?$.*?(?:^[ \t]*%\}|\Z)|[%#][^\r\n]*")


def read_case(text: bytes, options: Options) -> Source:
    """The branches in service. With --invert-weight, they conduct as 1/x."""
    text = COMMENT.sub(lambda found: b"\n" * found[0].count(b"\n"), text)
    tables = list(re.finditer(rb"mpc\.branch\s*+=\s*+\[([^\]]*+)(\]?)", text))
    if len(tables) != 1 or not tables[0][2]:
        raise InputError("A MATPOWER case needs one whole table mpc.branch = [...]")
    rows = re.sub(rb"\.\.\.[^\n]*+\n?", b" ", tables[0][1]).replace(b",", b" ")
    rows = re.sub(rb";[ \t\r]*+\n?", b"\n", rows)
    table = Table.of(
        b"\n" * text.count(b"\n", 0, tables[0].start(1)) + rows, " ", False
    )
    width = int(np.max(table.widths, initial=11))
    names = [*BRANCH.split(), *map(str, range(14, width + 1))][:width]
    table.column(10)
    for change in re.finditer(rb"mpc\.branch\s*+\(([^=\n]{0,200})=", text):
        # Many cases convert all impedances from ohms, which changes no ratio.
        if not re.fullmatch(rb":,\[BR_R,?BR_X\]\)", b"".join(change[1].split())):
            raise InputError(
                "The case changes mpc.branch by code, which is not run",
                "load it in MATPOWER and write it out with savecase",
            )
    source = edges_of(table.named(names), "MATPOWER branches", options)
    source.directed, source.is_two_way = False, True
    if source.weights is None and not options.unweighted:
        source.notes.append(words("{--invert-weight} would weigh by 1 / reactance"))
    return source
