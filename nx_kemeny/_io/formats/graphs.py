"""GraphML, GEXF, GML and edge lists with attributes, through NetworkX's parsers."""

import io
import re
from typing import Any

import networkx as nx
import numpy as np

from ..._chain.weights import convert
from ..messages import FileError, counted
from ..options import Options
from ..source import Source

DECIMAL = re.compile(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*", re.ASCII)


def read_graphml(text: bytes, options: Options) -> Source:
    return _from_graph(nx.read_graphml(_xml(text)), "GraphML", options)


def read_gexf(text: bytes, options: Options) -> Source:
    return _from_graph(nx.read_gexf(_xml(text)), "GEXF", options)


def read_gml(text: bytes, options: Options) -> Source:
    """Read as a multigraph and by id, since files often repeat an edge or a label."""
    lines = re.sub(r"\bmultigraph\s+\d", "", text.decode())
    lines = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", lines, count=1)
    G = nx.parse_gml(lines.splitlines(), label=None)
    labels = nx.get_node_attributes(G, "label")
    if len(set(map(str, labels.values()))) == len(G):
        G = nx.relabel_nodes(G, labels)
    return _from_graph(G, "GML", options, keyed=False)


def read_attribute_list(text: bytes, options: Options) -> Source:
    """Lines ``u v {'weight': 2}``, as `networkx.write_edgelist` writes them."""
    lines = [line.strip() for line in text.decode().splitlines()]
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


def _number(value: Any) -> Any:
    """OSMnx stores numbers as text."""
    return (
        float(value) if isinstance(value, str) and DECIMAL.fullmatch(value) else value
    )
