"""GraphML, GEXF, GML and edge lists with attributes, through NetworkX's parsers."""

import io
import re
from functools import cache
from typing import Any
from xml.etree.ElementTree import iterparse

import networkx as nx
import numpy as np

from ..._chain.weights import convert
from ..._shapes import geometry_of
from ..messages import FileError, counted
from ..options import Options
from ..source import Source

DECIMAL = re.compile(r"\s*+[-+]?(\d++\.?\d*+|\.\d++)([eE][-+]?\d++)?\s*+", re.ASCII)
#: In GML: a string, a comment, what says how to read edges, and a number like 1e-05.
GML_TOKEN = re.compile(
    r'("[^"]*+")|#[^\n]*+|\bmultigraph\s++\d|\b(graph\s*+\[)|(?<![\w.])(\d++)([eE][-+]?\d)'
)
NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.\w++\(([^()]{0,200}+)\)")


def read_graphml(text: bytes, options: Options) -> Source:
    G = nx.read_graphml(_xml(text))
    G.graph["edge_default"] = _common_defaults(text) | G.graph.get("edge_default", {})
    return _from_graph(G, "GraphML", options)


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
    return _from_graph(nx.read_gexf(_xml(text)), "GEXF", options)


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
    return _from_graph(G, "GML", options, keyed=False)


def read_attribute_list(text: bytes, options: Options) -> Source:
    """Lines ``u v {'weight': 2}``, as `networkx.write_edgelist` writes them."""
    lines = [
        line.strip() for line in NUMPY_SCALAR.sub(r"\1", text.decode()).splitlines()
    ]
    rows = [line for line in lines if line and not line.startswith("#")]
    G = nx.parse_edgelist(rows, comments=None, create_using=nx.MultiDiGraph)
    source = _from_graph(G, "NetworkX edge list", options, keyed=False)
    source.directed, source.is_two_way = None, False
    return source


def _xml(text: bytes) -> io.BytesIO:
    """The document without its declaration, whose encoding no longer holds."""
    if b"<!ENTITY" in text:
        raise FileError(
            "The file defines XML entities, which can expand without limit."
        )
    return io.BytesIO(re.sub(rb"^\s*<\?xml[^>]*>", b"", text, count=1))


def _from_graph(G: Any, format: str, options: Options, keyed: bool = True) -> Source:
    number = {node: at for at, node in enumerate(G)}
    edges = list(
        G.edges(keys=True, data=True) if G.is_multigraph() else G.edges(data=True)
    )
    tails, heads = (
        np.array([number[e[end]] for e in edges], np.int32) for end in (0, 1)
    )
    source = Source(
        format, list(G), tails, heads, directed=G.is_directed(), is_two_way=True
    )
    source.node_data = [data for _, data in G.nodes(data=True)]
    source.edge_data = data = [G.graph.get("edge_default", {}) | e[-1] for e in edges]
    if keyed and G.is_multigraph():
        source.keys = [edge[2] for edge in edges]

    source.crs = _crs_of(G.graph.get("crs"))
    if any("geometry" in attributes for attributes in data):
        source.geometry = cache(lambda: geometry_of([d.get("geometry") for d in data]))

    names = sorted({name for attributes in data for name in attributes}, key=str)
    if (at := options.weight_among(list(map(str, names)))) is not None:
        name = names[at]
        default = 1 if options.missing_weight is None else options.missing_weight
        values = [_number(attributes.get(name, default)) for attributes in data]
        source.weights = convert(values, lambda at: f"edge {edges[at][:2]!r}")
        source.weight_name = f"attribute {name!r}"
        if missing := sum(name not in attributes for attributes in data):
            if options.invert_weight and options.missing_weight is None:
                raise FileError(
                    f"There is no {name!r} to invert on {counted(missing, 'edge')}; "
                    "give one with --missing-weight."
                )
            source.notes.append(
                f"{counted(missing, 'edge')} without it given {default:g}"
            )
    return source


def _crs_of(stated: Any) -> str | None:
    """OSMnx names it, in old versions inside the text of a dict."""
    if not isinstance(stated, str):
        return None
    code = re.fullmatch(r"(?i)\W*+(?:init\W++)?(epsg:\d++)\W*+", stated)
    return code[1].upper() if code else stated if "+proj=" in stated[:20] else None


def _number(value: Any) -> Any:
    """OSMnx stores numbers as text."""
    return (
        float(value) if isinstance(value, str) and DECIMAL.fullmatch(value) else value
    )
