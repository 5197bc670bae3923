"""What the command prints."""

import math
import re
import sys
import threading
import time
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import repeat
from typing import Any

import numpy as np

from .._algorithms.complements.decomposition import Part
from .._chain import Chain
from .._chain.matrices import looks_transposed
from .._io.messages import counted
from .._io.source import Source
from .._io.writer import as_text
from .._types import Node

CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
#: Rows that are printed by default, where the whole table is not.
PREVIEW = 10
FIGURES: dict[str, tuple[str, Callable[[Any], str]]] = {
    "cut_off": ("cut off", "{:,}".format),
    "cut_off_mass": ("their mass", lambda mass: f"{mass:.2%}" if mass else ""),
    "weight": ("weight", "{:.4g}".format),
    "distance": ("distance", "{:,.5g}".format),
}


def understood(name: str, source: Source, chain: Chain) -> str:
    """One line on how the file was read."""
    facts = [
        source.format + (f" in {source.encoding}" if source.encoding else ""),
        "directed" if source.directed else "undirected",
        f"weights from {source.weight_name}" if source.weight_name else "unweighted",
        counted(chain.size, "node"),
        counted(len(source.tails), "edge"),
    ]
    notes, network = list(source.notes), chain.network
    positive = int(np.count_nonzero(chain.edges.weights))
    is_listed = chain.directed | (network.rows <= network.indices)
    if repeated := positive - int(np.count_nonzero(network.outgoing[is_listed])):
        notes.append(f"{counted(repeated, 'parallel edge')} added up")
    if positive < len(source.tails):
        notes.append(
            f"{counted(len(source.tails) - positive, 'edge')} of weight 0 ignored"
        )
    if source.is_matrix and not chain.rates and looks_transposed(network.weights()):
        notes.append("the columns sum to 1 and the rows do not (see --transpose)")
    if twins := _lookalikes(source.nodes):
        notes.append(f"{twins[0]!r} and {twins[1]!r} are different nodes")
    return _printable("; ".join([f"{name}: {', '.join(facts)}", *notes]))


def _lookalikes(nodes: Sequence[Node]) -> tuple[str, str] | None:
    """Two names that differ only in case, spacing or a final full stop."""
    seen: dict[str, str] = {}
    for node in nodes:
        if isinstance(node, str):
            key = "".join(unicodedata.normalize("NFKC", node).casefold().split())
            if (first := seen.setdefault(key.rstrip("."), node)) != node:
                return first, node
    return None


@contextmanager
def waiting() -> Iterator[None]:
    """On a terminal, count the seconds of work that takes more than one."""
    done, start = threading.Event(), time.monotonic()

    def tick() -> None:
        while not done.wait(1) and sys.stderr.isatty():
            line = f"working, {time.monotonic() - start:.0f} s"
            print(line, end="\r", file=sys.stderr, flush=True)
        if sys.stderr.isatty():
            print(" " * 20, end="\r", file=sys.stderr, flush=True)

    clock = threading.Thread(target=tick)
    clock.start()
    try:
        yield
    finally:
        done.set()
        clock.join()


def objects(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    """JSON has no infinity, so a removal that disconnects has the score null."""
    return [
        {
            name: None if isinstance(cell, float) and not math.isfinite(cell) else cell
            for name, cell in zip(columns, row, strict=True)
        }
        for row in zip(*columns.values(), strict=True)
    ]


def with_tabs(columns: dict[str, list[Any]]) -> str:
    """Edges, and in the last column their scores."""
    rows = (
        [*(_printable(as_text(end)) for end in ends), f"{score:.12g}"]
        for *ends, score in zip(*columns.values(), strict=True)
    )
    return "\n".join(map("\t".join, [list(columns), *rows]))


def clusters(root: Part) -> str:
    """The tree, and the first nodes of each leaf."""
    lines = [str(root), ""]
    for number, leaf in enumerate(root.leaves(), 1):
        names = ", ".join(_printable(as_text(node)) for node in leaf.nodes[:PREVIEW])
        rest = len(leaf.nodes) - PREVIEW
        lines.append(f"part {number}: {names}" + f" and {rest:,} more" * (rest > 0))
    return "\n".join(lines)


def closures(
    kappa: float, slowest: dict[str, list[Any]], isolating: dict[str, list[Any]]
) -> str:
    lines = [f"kappa is {kappa:,.6g} steps.", "", "Closures that slow the walk most:"]
    lines += [*_aligned(slowest, kappa), ""]
    if isolating["impact"]:
        lines += ["Closures that cut off most:", *_aligned(isolating, kappa)]
    elif slowest["impact"]:
        lines.append("No closure cuts anything off.")
    return "\n".join(lines).rstrip()


def links(kappa: float, best: dict[str, list[Any]]) -> str:
    lines = [f"kappa is {kappa:,.6g} steps.", ""]
    if not best["impact"]:
        return "\n".join([*lines, "There is no absent pair to link."])
    return "\n".join(
        [*lines, "New links that speed the walk most:", *_aligned(best, kappa)]
    )


def _aligned(columns: dict[str, list[Any]], kappa: float) -> list[str]:
    """The labels, then the impact and its share of κ, then the other figures."""
    impacts = columns["impact"]
    texts = [
        [name, *(_printable(str(cell)) for cell in cells)]
        for name, cells in columns.items()
        if name not in FIGURES and name != "impact"
    ]
    figures = [
        ["impact", *(f"{impact:+,.6g}" for impact in impacts)],
        ["of kappa", *(f"{impact / (kappa or 1):+.2%}" for impact in impacts)],
    ]
    figures += [
        [heading, *map(shown, columns[name])]
        for name, (heading, shown) in FIGURES.items()
        if name in columns
    ]
    padded = [
        list(map(pad, cells, repeat(max(map(len, cells)))))
        for pad, block in ((str.ljust, texts), (str.rjust, figures))
        for cells in block
    ]
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _printable(text: str) -> str:
    return CONTROL.sub(lambda found: repr(found[0])[1:-1], text)
