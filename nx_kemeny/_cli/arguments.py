"""The command's options."""

import argparse
import math
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from .._algorithms.constant import METHODS
from .._io.formats.detection import FORMATS

MEASURES = ("centrality", "removal", "sensitivity")


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"nx-kemeny: error: {message} (see {self.prog} --help).\n")


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(
        prog="nx-kemeny",
        description="Kemeny's constant of a network, and its edges' part in it.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, summary: str, *, plots: bool = True) -> Any:
        sub = commands.add_parser(name, help=summary, description=f"Print {summary}.")
        sub.add_argument("--json", action="store_true", help="give the result as JSON")
        sub.add_argument(
            "--output", type=Path, metavar="FILE", help="write the result to a file"
        )
        if plots:
            sub.add_argument(
                "--plot", type=Path, metavar="FILE", help="draw it, as PNG, SVG or PDF"
            )
        if name != "demo":
            _add_file_options(sub)
        return sub

    constant = command("constant", "Kemeny's constant")
    constant.add_argument(
        "--method",
        choices=METHODS,
        default="auto",
        help="default: auto, which is exact",
    )
    constant.add_argument(
        "--rtol", type=float, default=1e-2, help="of hutch++; default: 0.01"
    )
    constant.add_argument("--seed", type=_count, help="makes hutch++ repeatable")
    edges = command("edges", "a score for each edge, the most important first")
    edges.add_argument(
        "--measure", choices=MEASURES, help="default: centrality; removal if directed"
    )
    edges.add_argument("--top", type=_count, metavar="K", help="print only the first K")
    edges.add_argument(
        "--max-repairs",
        type=_count,
        metavar="N",
        help="factorisations to spend on doubtful scores",
    )
    decompose = command("decompose", "the constant as a tree of parts")
    decompose.add_argument(
        "--depth", type=_count, default=3, metavar="D", help="default: 3"
    )
    for exact in (edges, decompose):
        exact.add_argument(
            "--method", choices=METHODS[:2], help="always the exact engine"
        )
    command("demo", "the constant and the top streets of a generated town")
    return parser.parse_args(argv)


def _add_file_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="an edge table, a matrix or a graph file",
    )
    group = parser.add_argument_group("reading the file")
    add, either = group.add_argument, argparse.BooleanOptionalAction
    add("--format", choices=FORMATS, metavar="NAME", help=", ".join(FORMATS))
    add("--weight", metavar="NAME", help="the column or attribute of the weights")
    add("--invert-weight", action="store_true", help="the weights are lengths")
    add("--min-length", type=_positive, metavar="L", help="shorter lengths count as L")
    add("--unweighted", action="store_true", help="give every edge the weight 1")
    add("--missing-weight", type=float, metavar="W", help="for edges that have none")
    direction = group.add_mutually_exclusive_group().add_argument
    direction("--directed", action="store_const", const=True, help="each row is an arc")
    direction(
        "--undirected",
        action="store_const",
        const=False,
        dest="directed",
        help="ignore directions",
    )
    add("--transpose", action="store_true", help="reverse every arc")
    add("--largest-component", action="store_true", help="drop all other nodes")
    add("--header", action=either, help="whether the first row is a header")
    add(
        "--columns",
        nargs=2,
        metavar=("FROM", "TO"),
        help="the columns of an edge's ends",
    )
    add("--delimiter", type=_delimiter, metavar="C", help="between cells, or 'tab'")
    add("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ','")
    add("--comments", action=either, help="whether a line like '#a b' is a comment")


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 0 or more")
    return int(text)


def _positive(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive number")


def _delimiter(text: str) -> str:
    return "\t" if text in ("tab", "\\t") else text
