"""The one reader."""

import math
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from .._chain.lengths import Inverse
from .._checks import require_choice
from .._choices import FORMATS
from .adjustments import apply, edges_in
from .formats.detection import parse
from .messages import FileError
from .options import Options
from .records import own_rows
from .source import Source

#: How the command's options, which messages name, are spelt as keywords.
KEYWORDS = {
    r"--format (matrix|edges)\b": r'format="\1"',
    r"--reducible": "kemeny_constant(G, reducible=True)",
    r"--min-length": "inverse(name, floor=...)",
    r"--undirected": "directed=False",
    r"--missing-weight 0": "missing_weight=0",
    r"--no-(\w+)": r"\1=False",
    r"--(header|comments|unweighted|directed|transpose|rates)\b": r"\1=True",
    r"--(\w+)-(\w+)": r"\1_\2=",
    r"--([a-z]+)": r"\1=",
}


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    layer: str | None = None,
    snap: float | None = None,
    weight: str | Callable[..., float] | None = None,
    invert_weight: bool = False,
    unweighted: bool = False,
    missing_weight: float | None = None,
    directed: bool | None = None,
    transpose: bool = False,
    rates: bool = False,
    largest_component: bool = False,
    header: bool | None = None,
    columns: tuple[str, str] | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    comments: bool | None = None,
    as_matrix: bool = False,
) -> Any:
    """Read an edge table, a matrix or a graph file; see docs/files.md for the formats.

    Every edge gets the attribute ``"weight"``, so pass ``weight="weight"`` on. The
    result is a multigraph if an edge is repeated. Nothing is ever unpickled.

    Parameters
    ----------
    path : path
        Its contents decide the format. Text may be gzipped.
    format : str, optional
        Overrides that: "edges", "matrix", "lines", or another name of docs/files.md.
    layer : str, optional
        Which layer, sheet or variable to read, where the file has several.
    snap : float, optional
        Join the ends of lines to lines within this distance; in metres, for longitudes
        and latitudes.
    weight : str, optional
        The column or attribute of the weights. By default they are a matrix's
        entries, a field named weight, or the third column if there is no header;
        otherwise 1. It may be an `inverse` of that name.
    invert_weight, unweighted : bool
        Take the reciprocals, as lengths need; or give every edge the weight 1.
    missing_weight : float, optional
        The weight of an edge that has none. Without it, an empty cell is an error.
    directed : bool, optional
        Overrides what the file says. A table that says nothing is undirected.
    transpose, largest_component : bool
        Reverse every arc; keep only the largest strongly connected component.
    rates : bool
        The weights are rates in continuous time; the diagonal is left out.
    header, columns, delimiter, decimal, comments : optional
        For a table, where detection fails: whether its first row is a header, the
        names of the two end columns, the character between cells, the decimal mark,
        and whether a line like ``#a b`` is a comment.
    as_matrix : bool
        Return ``(csr_array, nodes)`` instead, which for millions of edges takes a
        small part of the time and memory of a NetworkX graph.

    Raises
    ------
    NetworkXError
        If the file is damaged, too large or ambiguous. The message names the line or
        the cause, and the keyword that settles it.

    Examples
    --------
    >>> import tempfile, pathlib
    >>> path = pathlib.Path(tempfile.mkdtemp()) / "roads.csv"
    >>> _ = path.write_text("from;to;km\\nPisa;Lucca;12,5\\n")
    >>> list(nxk.read_graph(path, weight="km", invert_weight=True).edges(data=True))
    [('Pisa', 'Lucca', {'weight': 0.08})]
    """
    given: dict[str, Any] = locals() | {"min_length": None, "reducible": False}
    if isinstance(weight, Inverse):
        given |= {
            "weight": weight.name,
            "invert_weight": True,
            "min_length": weight.floor,
        }
    options = Options(**{name: given[name] for name in Options.__dataclass_fields__})
    try:
        source = read_source(Path(path), options)
    except FileError as error:
        message = str(error)
        for option, keyword in KEYWORDS.items():
            message = re.sub(option, keyword, message)
        raise nx.NetworkXError(message) from error.__cause__
    return (_matrix(source), list(source.nodes)) if as_matrix else to_graph(source)


def read_source(path: Path | None, options: Options) -> Source:
    _check(options)
    source = parse(path, options)
    apply(source, options)
    return source


def _check(options: Options) -> None:
    if options.format is not None:
        require_choice("format", options.format, FORMATS)
    if options.decimal is not None:
        require_choice("decimal", options.decimal, (".", ","))
    if options.delimiter is not None and not re.fullmatch(
        r"[\t !#-~]", options.delimiter
    ):
        raise ValueError(
            f"delimiter must be one ASCII character, not {options.delimiter!r}."
        )
    if (
        options.missing_weight is not None
        and not 0 <= options.missing_weight < math.inf
    ):
        raise ValueError("The missing weight must be finite and nonnegative.")
    if options.snap is not None and not 0 <= options.snap < math.inf:
        raise ValueError(f"snap must be a finite distance, not {options.snap!r}.")
    if options.min_length and not options.invert_weight:
        raise FileError("--min-length applies to lengths, so add --invert-weight.")
    if options.unweighted and (options.weight or options.invert_weight):
        raise FileError("--unweighted excludes --weight and --invert-weight.")


def _matrix(source: Source) -> Any:
    return edges_in(source).matrix(len(source.nodes), bool(source.directed))


def to_graph(source: Source) -> Any:
    edges, nodes = edges_in(source), source.nodes
    codes = np.sort(edges.tails.astype(np.int64) << 32 | edges.heads)
    if source.keys is not None or (codes[1:] == codes[:-1]).any():
        G = nx.MultiDiGraph() if source.directed else nx.MultiGraph()
    else:
        G = nx.DiGraph() if source.directed else nx.Graph()
    G.graph.update({"crs": source.crs} if source.crs else {})
    G.add_nodes_from(zip(nodes, node_attributes(source), strict=True))
    if source.edge_data or source.keys or _has_features(source):
        G.add_edges_from(_edges(source, G))
    else:
        _add_weighted_edges(G, source)
    return G


def _add_weighted_edges(G: Any, source: Source) -> None:
    """As ``G.add_weighted_edges_from``, without looking up each end by its name."""
    nodes, forth = list(G._adj), list(G._adj.values())
    back = list(G._pred.values()) if source.directed else forth
    columns = source.tails, source.heads, source.weights_or_ones()
    rows = zip(*(column.tolist() for column in columns), strict=True)
    if not G.is_multigraph():
        for u, v, weight in rows:
            forth[u][nodes[v]] = back[v][nodes[u]] = {"weight": weight}
        return
    for u, v, weight in rows:
        bundle = back[v][nodes[u]] = forth[u].setdefault(nodes[v], {})
        bundle[len(bundle)] = {"weight": weight}


def _has_features(source: Source) -> bool:
    return source.arrow is not None or source.pieces is not None


def _edges(source: Source, G: Any) -> Iterator[tuple[Any, ...]]:
    """With their attributes, and their keys unless a merged direction has taken one."""
    columns = source.tails, source.heads, source.weights_or_ones(), source.origin()
    features = iter(_features(source))
    for tail, head, weight, origin in zip(*(c.tolist() for c in columns), strict=True):
        ends, data = (source.nodes[tail], source.nodes[head]), {"weight": weight}
        if source.edge_data:
            data = source.edge_data[origin] | data
        elif feature := next(features, None):
            data = feature | data
        if source.keys and not G.has_edge(*ends, source.keys[origin]):
            yield *ends, source.keys[origin], data
        elif G.is_multigraph():
            yield *ends, None, data
        else:
            yield *ends, data


def _features(source: Source) -> list[dict[str, Any]]:
    """By edge, the fields and the line of the feature that it comes from."""
    if not _has_features(source):
        return []
    records = own_rows(source)
    columns = {name: records.cells(at) for at, name in enumerate(records.names)}
    rows = [
        {name: cells[row] for name, cells in columns.items()}
        for row in source.origin().tolist()
    ]
    if source.geometry is not None:
        shapes = source.geometry()[source.origin()]
        if source.pieces is not None and source.piece is not None:
            shapes = source.pieces[source.piece].to_shapely()
        for data, shape in zip(rows, shapes, strict=True):
            data["geometry"] = shape
    return rows


def node_attributes(source: Source) -> list[dict[str, Any]]:
    if source.positions is not None:
        return [{"x": x, "y": y} for x, y in source.positions.tolist()]
    return list(source.node_data or [{}] * len(source.nodes))
