"""The coordinates of a graph's nodes."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import networkx as nx
import numpy as np

from .._support.extras import optional
from .._support.types import Floats, GraphLike, Node
from .chain import Chain
from .frames import is_frame, is_series
from .shapes import Lines, Places

#: Pairs of node attributes that hold coordinates.
COORDINATES = (("x", "y"), ("lon", "lat"), ("longitude", "latitude"))
GEOGRAPHIC = re.compile(r"(?i)epsg:(4326|4269|4258)\b|crs84|longlat")


def places_of(G: GraphLike, chain: Chain, pos: Any) -> Places | None:
    """Those that are given, or else the nodes' own."""
    if pos is not None:
        points, stated = _given(chain, pos), None
    elif isinstance(G, nx.Graph):
        if (own := own_positions(chain.nodes, list(G.nodes.values()))) is None:
            return None
        points, stated = own, says_degrees(G)
    else:
        return None
    chords = Lines.chords(points[chain.edges.tails], points[chain.edges.heads])
    return Places(points, chords.are_degrees(stated))


def says_degrees(G: GraphLike) -> bool | None:
    """By its CRS, or by the names of its nodes' attributes; None if it does not say."""
    names = {str(name).lower() for name in next(iter(G.nodes.values()), ())}
    if names & {"lat", "latitude"} and not names & {"x", "pos"}:
        return True
    return is_geographic(crs_of(G))


def crs_of(G: GraphLike) -> str | None:
    """OSMnx names it, in old versions inside a dict or the text of one."""
    stated = str(G.graph.get("crs"))
    if code := re.fullmatch(
        r"(?i)\W*+(?:init\W++)?(\w{3,5}:(?:\d++|crs84))\W*+", stated
    ):
        return code[1].upper()
    return stated if re.search(r"\+proj=|^[A-Z]+\[", stated[:20]) else None


def is_geographic(crs: str | None) -> bool | None:
    """None if that is not known."""
    if crs is None:
        return None
    if GEOGRAPHIC.search(crs[:30]):
        return True
    with suppress(ImportError, RuntimeError):
        return bool(optional("pyproj", "A CRS").CRS(crs).is_geographic)
    return None


def _given(chain: Chain, pos: Any) -> Floats:
    if chain.index is not None and is_frame(pos):
        pos = dict(zip(pos.index, pos.to_numpy(), strict=True))
    if isinstance(pos, Mapping) or (chain.index is not None and is_series(pos)):
        pos = [pos.get(node, (np.nan, np.nan)) for node in chain.nodes]
    with suppress(TypeError, ValueError):
        points = np.asarray(pos, float)
        if points.shape == (chain.size, 2) and np.isfinite(points).all():
            return points
    raise ValueError("pos must give two coordinates for each node.")


def own_positions(
    nodes: Sequence[Node], attributes: Sequence[Mapping[Any, Any]]
) -> Floats | None:
    """The coordinates that every node has, in its attributes or as its name."""
    with suppress(LookupError, TypeError, ValueError, AttributeError, OverflowError):
        if np.shape(_position(nodes[0], attributes[0])) != (2,):
            return None
        positions = np.array(
            [_position(*pair) for pair in zip(nodes, attributes, strict=True)], float
        )
        if positions.shape == (len(nodes), 2) and np.isfinite(positions).all():
            return positions
    return None


def _position(node: Any, data: Mapping[Any, Any]) -> Any:
    if "pos" in data:
        return data["pos"][:2]
    data = data.get("viz", {}).get("position") or data.get("graphics") or data
    data = {str(name).lower(): value for name, value in data.items()}
    return next(((data[x], data[y]) for x, y in COORDINATES if x in data), node)
