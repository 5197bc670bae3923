"""NetworkX graphs, and what its parsers read: GraphML, GEXF, GML and edge lists."""

import io
import re
from typing import Any
from xml.etree.ElementTree import iterparse

import networkx as nx
import numpy as np

from ..._chain import Chain, as_chain
from ..._chain.places import crs_of, says_degrees
from ..._chain.weights import convert
from ..._support.types import GraphLike
from ..._support.wording import InputError, counted
from ..options import Options
from ..selection import select_edges
from ..source import Layer, Source
from .layouts import read_ways

DECIMAL = re.compile(r"\s*+[-+]?(\d++\.?\d*+|\.\d++)([eE][-+]?\d++)?\s*+", re.ASCII)
#: In GML: a string, a comment, what says how to read edges, and a number like 1e-05.
GML_TOKEN = re.compile(
    r'("[^"]*+")|#[^\n]*+|\bmultigraph\s++\d|\b(graph\s*+\[)|(?<![\w.])(\d++)([eE][-+]?\d)'
)
NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.\w++\(([^()]{0,200}+)\)")


def read_graphml(text: bytes, options: Options) -> Source:
    G = nx.read_graphml(_xml(text))
    G.graph["edge_default"] = _common_defaults(text) | G.graph.get("edge_default", {})
    return from_networkx(G, "GraphML", options)


def _common_defaults(text: bytes) -> dict[str, str]:
    """Those of the keys for all elements, which NetworkX does not apply to edges."""
    defaults = {}
    for event, element in iterparse(_xml(text), ("start", "end")):
        if (tag := element.tag.rpartition("}")[2]) == "graph":
            break
        is_common = (event, tag, element.get("for", "all")) == ("end", "key", "all")
        if is_common and (default := element.findtext("{*}default")) is not None:
            defaults[element.get("attr.name")] = default
    return defaults


def read_gexf(text: bytes, options: Options) -> Source:
    return from_networkx(nx.read_gexf(_xml(text)), "GEXF", options)


def read_gml(text: bytes, options: Options) -> Source:
    """Read as a multigraph and by id, since files often repeat an edge or a label."""

    def mended(token: re.Match[str]) -> str:
        if token[3]:  # NetworkX would read the 1, and take e for a key
            return f"{token[3]}.0{token[4]}"
        return token[1] or ("graph [ multigraph 1 " if token[2] else "")

    lines = GML_TOKEN.sub(mended, text.decode())
    G = nx.parse_gml(lines.splitlines(), label=None)
    labels = nx.get_node_attributes(G, "label")
    if len(set(map(str, labels.values()))) == len(G):
        G = nx.relabel_nodes(G, labels)
    return from_networkx(G, "GML", options, keyed=False)


def read_attribute_list(text: bytes, options: Options) -> Source:
    """Lines ``u v {'weight': 2}``, as `networkx.write_edgelist` writes them."""
    lines = [
        line.strip() for line in NUMPY_SCALAR.sub(r"\1", text.decode()).splitlines()
    ]
    rows = [line for line in lines if line and not line.startswith("#")]
    G = nx.parse_edgelist(rows, comments=None, create_using=nx.MultiDiGraph)
    source = from_networkx(G, "NetworkX edge list", options, keyed=False)
    source.directed, source.is_two_way = None, False
    return source


def _xml(text: bytes) -> io.BytesIO:
    """The document without its declaration, whose encoding no longer holds."""
    if b"<!ENTITY" in text:
        raise InputError(
            "The file defines XML entities, which can expand without limit"
        )
    return io.BytesIO(re.sub(rb"^\s*<\?xml[^>]*>", b"", text, count=1))


def source_of(G: GraphLike, chain: Chain) -> Source:
    """A snapshot of a graph or a matrix, in the order of its chain."""
    edges = chain.edges
    source = Source(
        "matrix",
        chain.nodes,
        *edges.named_ends(np.arange(len(edges.tails))),
        keys=edges.keys,
    )
    source.weights = np.ldexp(edges.weights, -chain.shifts[edges.tails])
    source.directed, source.is_two_way = chain.directed or chain.has_halves, True
    if chain.has_mass:
        source.mass = np.ldexp(chain.network.masses, -chain.shifts)
    source.is_matrix = chain.is_matrix
    if chain.is_matrix:
        source.weight_name, source.stated_weights = "the entries", source.weights
        return source
    source.format, source.crs, source.in_degrees = "graph", crs_of(G), says_degrees(G)
    source.node_data = list(map(dict, G._node.values()))
    source.edge_data = [dict(edge[2]) for edge in G.edges(data=True)]
    if "geometry" in source.fields():
        source.layer = Layer([data.get("geometry") for data in source.edge_data])
    return source


def from_networkx(G: Any, format: str, options: Options, keyed: bool = True) -> Source:
    source = source_of(G, as_chain(G, None, quiet=True))
    source.format, source.weights = format, None
    source.keys = source.keys if keyed else None
    if defaults := G.graph.get("edge_default"):
        source.edge_data = [defaults | data for data in source.edge_data or ()]
    if options.where or options.cars:
        select_edges(source, options)
    if options.roads:
        source.ways = read_ways(source, options)[0]
        if not options.names_weights:
            return source
    names = source.fields()
    if (at := options.weight_among(list(map(str, names)))) is not None:
        name, cells = names[at], source.cells(names[at])
        default = 1 if options.missing_weight is None else options.missing_weight
        values = [default if cell is None else _number(cell) for cell in cells]
        source.weights = convert(values, lambda at: str(source.place(at)))
        source.weight_name = f"attribute {name!r}"
        if missing := sum(cell is None for cell in cells):
            if options.invert_weight and options.missing_weight is None:
                raise InputError(
                    f"There is no {name!r} to invert on {counted(missing, 'edge')}",
                    "give one with {--missing-weight}",
                )
            source.notes.append(
                f"{counted(missing, 'edge')} without it given {default:g}"
            )
    return source


def _number(value: Any) -> Any:
    """OSMnx stores numbers as text."""
    return (
        float(value) if isinstance(value, str) and DECIMAL.fullmatch(value) else value
    )
