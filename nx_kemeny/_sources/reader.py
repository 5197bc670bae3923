"""The one reader."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from .._chain import Chain
from .._chain.frames import is_frame
from .._chain.masses import holding
from .._chain.places import GUESSED
from .._support.checks import warn
from .adjustments import apply
from .components import keep_largest_component
from .formats.detection import parse
from .formats.graphs import from_networkx
from .formats.typed_table import from_frame
from .geography import AS_DEGREES
from .options import Options
from .source import Source
from .to_networkx import to_graph


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    layer: str | None = None,
    snap: float | None = None,
    units: str | None = None,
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
    `read_study` also keeps the file's rows, and says how it was read.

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
    units : {"degrees", "plane"}, optional
        Of coordinates that have no CRS. Without it, small steps are taken for degrees,
        with a warning.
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
        Reverse every arc; keep only the largest strongly connected component, with a
        warning if that drops nodes.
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
    options = {k: v for k, v in locals().items() if k not in ("path", "as_matrix")}
    source = read_source(Path(path), Options.of(**options))
    if AS_DEGREES in source.notes:
        warn(GUESSED)
    if largest_component and (loss := keep_largest_component(source)):
        warn(f"In {Path(path).name}: {loss}.")
    if as_matrix:
        return source.matrix(bool(source.directed)), list(source.nodes)
    return to_graph(source)


def read_source(given: Any, options: Options) -> Source:
    """With valid weights or none, and a direction."""
    apply(source := parsed(given, options), options)
    return source


def parsed(given: Any, options: Options) -> Source:
    """The text "-" is standard input."""
    if isinstance(given, nx.Graph):
        return from_networkx(given, "graph", options)
    if is_frame(given):
        return from_frame(given, options)
    if isinstance(given, str | os.PathLike):
        return parse(None if given == "-" else Path(given), options)
    raise TypeError(
        "The source must be a path, a DataFrame of edges, a GeoDataFrame of lines "
        f"or a NetworkX graph, not {type(given).__name__}."
    )


def chain_of(source: Source) -> Chain:
    """Parallel edges have the keys that `read_graph` gives them."""
    edges = source.edges(directed := bool(source.directed))
    keys = source.keys and [source.keys[at] for at in source.origin().tolist()]
    if (may_repeat := edges.has_parallels) and not keys:
        bundle, start, order = edges.bundles
        keys = (np.argsort(order) - start[bundle]).tolist()
    edges = replace(edges, keys=keys, may_repeat=may_repeat)
    chain = Chain.from_edges(source.nodes, edges, directed, source.has_rates)
    return chain if source.mass is None else holding(chain, source.mass)
