"""What each command gives, for scripts: a function from a study to a `Report`.

The keywords are the command's options. `max_repairs` and `progress` are as in
`nx_kemeny.edge_removal_impact`.
"""

from ._results.report import Report, check
from ._study.links import links
from ._study.reports import closures, constant, decompose, edges, pairs
from ._study.scenario import what_if

__all__ = [
    "Report",
    "check",
    "closures",
    "constant",
    "decompose",
    "edges",
    "links",
    "pairs",
    "what_if",
]
