"""Which parser a file needs, judged by its contents."""

import re
from collections.abc import Callable
from pathlib import Path

import networkx as nx

from ..contents import load, to_utf8
from ..messages import FileError
from ..options import Options
from ..source import Source
from ..tables.dialect import head, leading_comments, split_table
from ..tables.header import without_titles
from . import graphs, matrices, roads
from .dense import read_dense
from .edge_table import DIRECTION, KONECT, read_edges

Parser = Callable[[bytes, Options], Source]


def _read_table(text: bytes, options: Options) -> Source:
    comments = leading_comments(text) if options.comments is not False else []
    titles, table = without_titles(split_table(text, options))
    is_labelled = comments and (
        KONECT.match(comments[0]) or DIRECTION.search(comments[0])
    )
    may_be_matrix = options.format == "matrix" or not (options.format or is_labelled)
    matrix = read_dense(titles, table, options) if may_be_matrix else None
    return matrix or read_edges(titles, table, comments, options)


#: For each format, its parser and what the start of its text looks like.
TEXT: dict[str, tuple[Parser, bytes]] = {
    "mtx": (matrices.read_matrix_market, rb"%MatrixMarket"),
    "graphml": (graphs.read_graphml, rb"<graphml\b"),
    "gexf": (graphs.read_gexf, rb"<gexf\b"),
    "tntp": (roads.read_tntp, rb"^<(NUMBER OF|END OF METADATA)"),
    "dimacs": (roads.read_dimacs, rb"^p\s+sp\s+\d+\s+\d+$"),
    "gml": (graphs.read_gml, rb"(^|\s)graph\s*\["),
    "edgelist": (graphs.read_attribute_list, rb"^[^#\s]\S* \S+ \{('.*)?\}$"),
}
BINARY: dict[str, tuple[Parser, bytes]] = {
    "npz": (matrices.read_npz, b"PK\x03\x04"),
    "mat": (matrices.read_matlab, b"MATLAB "),
}
TABLES = ("edges", "segments", "matrix")
FORMATS = (*TABLES, *TEXT, *BINARY)


def parse(path: Path, options: Options) -> Source:
    """Whatever a parser raises on a damaged file becomes a FileError."""
    path.open("rb").close()  # a missing or unreadable file stays an OSError
    format = options.format
    try:
        data = load(path)
        format = format or next(
            (f for f in BINARY if data.startswith(BINARY[f][1])), None
        )
        if format in BINARY:
            return BINARY[format][0](data, options)
        data, encoding = to_utf8(data)
        format = format or _text_format(data)
        source = (TEXT[format][0] if format in TEXT else _read_table)(data, options)
    except FileError:
        raise
    except Exception as error:
        is_ours = isinstance(error, nx.NetworkXError) and "weight" in str(error)
        cause = " ".join(str(error).split()).rstrip(".") or type(error).__name__
        prefix = (
            "" if is_ours else f"The file cannot be read as {format or 'a table'}: "
        )
        raise FileError(f"{prefix}{cause}.") from error
    source.encoding = encoding
    return source


def _text_format(text: bytes) -> str | None:
    start = b"\n".join(line[:2000] for line in head(text))
    flags = re.IGNORECASE | re.MULTILINE
    found = next((f for f in TEXT if re.search(TEXT[f][1], start, flags)), None)
    if not found and re.match(rb'<[?!]|<html|\{\s*"|\[\s*[\[{]', start, flags):
        raise FileError("The file is XML, HTML or JSON, but neither GraphML nor GEXF.")
    return found
