"""What the command prints and writes."""

import json
import re
import sys
import threading
import time
import unicodedata
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from .._chain import Chain
from .._chain.matrices import looks_transposed
from .._io.messages import counted
from .._io.options import normalised
from .._io.source import Source
from .._io.tables.table import Table
from .._io.writer import as_text, replacing, write_table
from .._types import Floats, Ints, Node

CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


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
    if source.is_matrix and looks_transposed(network.weights()):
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


def summary(source: Source, kappa: float) -> dict[str, Any]:
    counts = {"nodes": len(source.nodes), "edges": len(source.tails)}
    return {"kappa": kappa, **counts, "directed": source.directed}


def emit(arguments: Namespace, text: str, fields: dict[str, Any]) -> None:
    """The text or, with --json, the fields; to standard output or to --output."""
    if arguments.json:
        text = json.dumps(fields, allow_nan=False, default=str)
    if arguments.output:
        with replacing(arguments.output) as stream:
            stream.write(f"{text}\n".encode())
    else:
        print(text)


def records(source: Source, scores: Floats, chosen: Ints) -> list[dict[str, Any]]:
    """JSON has no infinity, so a removal that disconnects has the score null."""
    names = _names(source, "score")
    rows = _rows(source, scores, chosen)
    return [
        dict(zip(names, [*ends, score if np.isfinite(score) else None], strict=True))
        for *ends, score in rows
    ]


def print_scores(source: Source, scores: Floats, chosen: Ints, measure: str) -> None:
    print(*_names(source, measure), sep="\t")
    for *ends, score in _rows(source, scores, chosen):
        print(*(_printable(as_text(end)) for end in ends), f"{score:.12g}", sep="\t")


def write_scores(path: Path, source: Source, scores: Floats, measure: str) -> None:
    """A table's own rows with one more column; for other files, a row for each edge."""
    if (table := source.table) is None:
        write_table(
            path,
            [_names(source, measure), *_rows(source, scores, np.arange(len(scores)))],
        )
        return
    by_row = np.full(len(table), np.nan)  # rows outside the component have no score
    by_row[source.origin()] = scores
    if source.merged is not None:
        by_row[source.merged[0]] = by_row[source.merged[1]]
    delimiter = ";" if table.delimiter == ";" else ","
    write_table(
        path, _own_rows(table, by_row, measure), delimiter, bool(source.encoding)
    )


def _own_rows(table: Table, scores: Floats, measure: str) -> Iterator[list[str]]:
    width = len(table.names) or int(table.widths.max())
    usual = ["source", "target", *(f"column{at}" for at in range(3, width + 1))]
    names = table.names or usual
    candidates = (measure if at == 1 else f"{measure}_{at}" for at in count(1))
    yield [
        *names,
        next(c for c in candidates if normalised(c) not in map(normalised, names)),
    ]
    has_commas = table.delimiter == ";" and re.search(
        rb"(?<![^;])\s*\d+,\d+\s*(?![^;\r\n])", table.text
    )
    for row, score in zip(table, scores.tolist(), strict=True):
        cell = (
            ""
            if np.isnan(score)
            else repr(score).replace(".", "," if has_commas else ".")
        )
        yield [*row[:width], *[""] * (width - len(row)), cell]


def _names(source: Source, measure: str) -> list[str]:
    return ["source", "target", *["key"] * (source.keys is not None), measure]


def _rows(source: Source, scores: Floats, chosen: Ints) -> Iterator[list[Any]]:
    columns = (source.tails, source.heads, source.origin(), scores)
    for tail, head, origin, score in zip(
        *(c[chosen].tolist() for c in columns), strict=True
    ):
        key = [] if source.keys is None else [source.keys[origin]]
        yield [source.nodes[tail], source.nodes[head], *key, score]


def _printable(text: str) -> str:
    return CONTROL.sub(lambda found: repr(found[0])[1:-1], text)
