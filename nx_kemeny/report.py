"""What each command gives, for scripts: a function from a study to a `Report`.

The keywords are the command's options.
"""

from ._app.reports.edges import edges
from ._app.reports.links import links
from ._app.reports.network import closures, constant, pairs
from ._app.reports.parts import decompose
from ._app.reports.scenario import what_if
from ._app.results.report import Report, check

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
