"""NetworkX graphs, and what its parsers read: GraphML, GEXF, GML and edge lists."""

import io
import re
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import iterparse

import networkx as nx
import numpy as np

from ...._chain import as_chain
from ...._study.snapshot import Snapshot
from ...._support.wording import InputError
from ..decisions import Direction
from ..edge_list import EdgeList
from ..options import Options
from ..parsed import Format, Layer, Parsed

#: In GML: a string, a comment, what says how to read edges, and a number like 1e-05.
GML_TOKEN = re.compile(
    r'("[^"]*+")|#[^\n]*+|\bmultigraph\s++\d|\b(graph\s*+\[)|(?<![\w.])(\d++)([eE][-+]?\d)'
)
NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.\w++\(([^()]{0,200}+)\)")


def read_graphml(text: bytes, options: Options) -> Parsed:
    G = nx.read_graphml(_xml(text))
    G.graph["edge_default"] = _common_defaults(text) | G.graph.get("edge_default", {})
    return from_networkx(G, "GraphML")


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


def read_gexf(text: bytes, options: Options) -> Parsed:
    return from_networkx(nx.read_gexf(_xml(text)), "GEXF")


def read_gml(text: bytes, options: Options) -> Parsed:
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
    return from_networkx(G, "GML", keyed=False)


def read_attribute_list(text: bytes, options: Options) -> Parsed:
    """Lines ``u v {'weight': 2}``, as `networkx.write_edgelist` writes them."""
    lines = [
        line.strip() for line in NUMPY_SCALAR.sub(r"\1", text.decode()).splitlines()
    ]
    rows = [line for line in lines if line and not line.startswith("#")]
    G = nx.parse_edgelist(rows, comments=None, create_using=nx.MultiDiGraph)
    parsed = from_networkx(G, "NetworkX edge list", keyed=False)
    return replace(parsed, format=Format(parsed.format.name))  # it has no direction


def _xml(text: bytes) -> io.BytesIO:
    """The document without its declaration, whose encoding no longer holds."""
    if b"<!ENTITY" in text:
        raise InputError(
            "The file defines XML entities, which can expand without limit"
        )
    return io.BytesIO(re.sub(rb"^\s*<\?xml[^>]*>", b"", text, count=1))


def from_networkx(G: Any, format: str, keyed: bool = True) -> Parsed:
    parsed = from_snapshot(Snapshot.of(G, as_chain(G, None, quiet=True)), format)
    if defaults := G.graph.get("edge_default"):
        edge_data = [defaults | data for data in parsed.edge_data or ()]
        parsed = replace(parsed, edge_data=edge_data)
    return parsed if keyed else replace(parsed, keys=None)


def from_snapshot(snapshot: Snapshot, format: str) -> Parsed:
    """In the order of its chain. A graph's weights are left to its attributes."""
    chain, edges = snapshot.chain, snapshot.chain.edges
    direction = Direction(chain.directed or chain.has_halves, is_two_way=True)
    tails, heads = edges.named_ends(np.arange(len(edges.tails)))
    weights = chain.given_edge_weights() if chain.is_matrix else None
    lines = [data.get("geometry") for data in snapshot.edge_data or ()]
    return Parsed(
        Format(format, direction, is_matrix=chain.is_matrix),
        listed=EdgeList(chain.nodes, tails, heads, weights, None, snapshot.node_data),
        edge_data=snapshot.edge_data,
        keys=edges.keys,
        layer=Layer(lines) if any(line is not None for line in lines) else None,
        crs=snapshot.crs,
        in_degrees=snapshot.in_degrees,
    )
