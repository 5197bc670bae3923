"""The graph files of Pajek and of METIS, which number their nodes from 1."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ..._engine.ragged import offsets, owners, ranges
from ..._support.types import Floats, Ints, Node
from ..._support.wording import InputError
from ..contents import line_at, require_declared
from ..directions import has_opposite
from ..options import Options
from ..source import Source
from ..tables.table import Table
from . import foreign

PLAIN = Options(decimal=".")
SECTION = re.compile(rb"(?m)^[ \t]*+\*(\w+)([^\n]*)")
METIS_HEADER = re.compile(
    rb"(?:%[^\n]*+\n)*+[ \t]*+(\d{1,10})[ \t]+(\d{1,10})(?:[ \t]+([01]{1,3}))?"
    rb"(?:[ \t]+(\d{1,3}))?[ \t\r]*+\n"
)


def read_pajek(text: bytes, options: Options) -> Source:
    size, parts, vertices, has_modes = 0, [], None, False
    for name, rest, table in _sections(re.sub(rb"\r\n?", b"\n", text)):
        if name == "vertices" and vertices is None:
            size, vertices = int(rest.split()[0]), table
            require_declared(size, len(text) // 4, len(text))
            has_modes = bool(re.match(rb"\s*\d+\s+[1-9]", rest))
        elif name == "matrix" and has_modes and table.widths.sum() != size * size:
            foreign.refuse("a two-mode matrix of Pajek", foreign.RECIPE)
        elif name in ("edges", "arcs", "edgeslist", "arcslist", "matrix"):
            tails, heads, weights = _pajek_edges(name, table, size)
            parts.append((tails, heads, weights, np.full(len(tails), "edges" in name)))
        elif name in ("partition", "vector", "permutation", "cluster"):
            break
        elif name != "network":
            raise InputError(f"The Pajek section *{name} is unknown, or comes twice")
    if vertices is None or not parts:
        raise InputError("A Pajek file needs *Vertices, and then *Edges or *Arcs")
    tails, heads, weights, is_edge = map(np.concatenate, zip(*parts, strict=True))
    source = _weighted(
        Source("Pajek", range(1, size + 1), tails, heads), weights, options
    )
    _label(source, vertices)
    source.directed, source.is_two_way = not is_edge.all(), True
    if source.directed:
        source.add_reverse_arcs(is_edge)
    return source


def _sections(text: bytes) -> Iterator[tuple[str, bytes, Table]]:
    found, above, seen = list(SECTION.finditer(text)), 0, 0
    if len(found) > 1000:
        raise InputError("The Pajek file has more than 1,000 sections")
    for section, after in zip(found, [*found[1:], None], strict=True):
        above, seen = above + text.count(b"\n", seen, section.end()), section.end()
        body = re.sub(rb"(?m)^[ \t]*+%.*", b"", text[seen : after and after.start()])
        table = Table.of(body, " ", False, lines_above=above)
        yield section[1].decode().lower(), section[2], table


def _pajek_edges(name: str, table: Table, size: int) -> tuple[Ints, Ints, Floats]:
    if name == "matrix":
        values = table.numbers(ranges(table.firsts, table.widths)[0], PLAIN, "entry")
        if len(values) != size * size:
            raise InputError(f"The *Matrix needs {size * size:,} entries")
        tails, heads = np.divmod(np.flatnonzero(values), size)
        return tails.astype(np.int32), heads.astype(np.int32), values[values != 0]
    if name.endswith("list"):
        cells, start = ranges(table.firsts + 1, table.widths - 1)
        ends = table.firsts[owners(start)], cells
        weights = np.ones(len(cells))
    else:
        ends, weights = (table.column(0), table.column(1)), np.ones(len(table))
        cells = table.firsts[table.widths > 2] + 2
        is_number = ~table.starts_with_letter(cells)  # or a keyword of the drawing
        weights[np.flatnonzero(table.widths > 2)[is_number]] = table.numbers(
            cells[is_number], PLAIN, "weight"
        )
    return _states(table, ends[0], size), _states(table, ends[1], size), weights


def _label(source: Source, vertices: Table) -> None:
    """Labels become the nodes' names if they tell all apart."""
    states = _states(vertices, vertices.firsts, len(source.nodes))
    if len(set(states.tolist())) != len(source.nodes) or len(states) != len(
        source.nodes
    ):
        return
    vertices = vertices[np.argsort(states)]
    labels: Sequence[Node] = vertices.column_texts(1)
    if all(labels) and len(set(labels)) == len(labels):
        source.nodes = labels
    positions = np.column_stack([vertices.optional_numbers(at) for at in (2, 3)])
    if np.isfinite(positions).all() and np.ptp(positions, axis=0).all():
        source.positions, source.in_degrees = positions, False


def looks_like_metis(text: bytes) -> bool:
    """Whether "n m" heads n lines that fit it, or that are too ragged for edges."""
    if not (header := METIS_HEADER.match(text)):
        return False
    size, lines = int(header[1]), text.count(b"\n", header.end())
    if lines < size - 1:
        return False
    if text.rstrip().count(b"\n", header.end()) > size + text.count(b"%", header.end()):
        return False
    try:
        read_metis(text, Options())
    except InputError:
        widths = Table.of(text[header.end() :], " ", True, lenient=True).widths
        return len(np.unique(widths)) > 2 and not re.search(rb"[^\d\s]", text[-1000:])
    return True


def read_metis(text: bytes, options: Options) -> Source:
    """Line i lists the neighbours of node i, each perhaps with its edge's weight."""
    if not (header := METIS_HEADER.match(text)):
        raise InputError("A METIS file must start with its numbers of nodes and edges")
    size, edges, flags = int(header[1]), int(header[2]), (header[3] or b"").zfill(3)
    require_declared(size, edges, len(text))
    skipped = int(flags[:1]) + int(flags[1:2]) * int(
        header[4] or 1
    )  # of the node itself
    stride = 1 + int(flags[2:])
    body = re.sub(rb"(?m)^%.*\n?", b"", text[header.end() :])
    table = Table.of(body, " ", False, lines_above=line_at(text, header.end()) - 1)
    breaks = np.flatnonzero(np.frombuffer(table.text, np.uint8) == ord("\n"))
    node, counts = (
        breaks.searchsorted(table.start[table.firsts]),
        table.widths - skipped,
    )
    if (counts < 0).any() or (counts % stride).any() or node.max(initial=0) >= size:
        raise InputError(
            f"The lines do not fit the header of a METIS graph of {size:,} nodes"
        )
    cells = ranges(table.firsts + skipped, counts)[0]
    tails = node[owners(offsets(counts // stride))].astype(np.int32)
    heads = _states(table, cells[::stride], size)
    once = tails <= heads
    if once.sum() != edges or not (has_opposite(tails, heads) | (tails == heads)).all():
        raise InputError(
            f"A METIS graph lists each of its {edges:,} edges at both ends, and this "
            "one does not",
            "if it is a list of edges, say {--format edges}",
        )
    weights = np.ones(edges)
    if stride == 2:
        weights = table.numbers(cells[1::2], PLAIN, "weight")[once]
    source = Source("METIS graph", range(1, size + 1), tails[once], heads[once])
    source.directed, source.is_two_way = False, True
    return _weighted(source, weights, options)


def _states(table: Table, cells: Ints, size: int) -> Ints:
    numbers = table.numbers(cells, PLAIN, "node")
    if not (is_node := (numbers >= 1) & (numbers <= size) & (numbers % 1 == 0)).all():
        cell = int(cells[is_node.argmin()])
        raise table.place_of(cell).error(
            "{Place} names node {}, but the nodes are 1 to {:,}", table.cell(cell), size
        )
    return numbers.astype(np.int32) - np.int32(1)


def _weighted(source: Source, weights: Floats, options: Options) -> Source:
    is_asked = options.weight_among(["weight"]) is not None
    if is_asked and ((weights != 1).any() or options.invert_weight):
        source.weights, source.weight_name = weights, "the edges' values"
    return source
