"""The coordinates of a graph's nodes."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import networkx as nx
import numpy as np

from .._shapes import Lines, Places
from .._types import Floats, GraphLike, Node
from .chain import Chain
from .frames import is_frame, is_series

#: Pairs of node attributes that hold coordinates.
COORDINATES = (("x", "y"), ("lon", "lat"), ("longitude", "latitude"))
GEOGRAPHIC = re.compile(r"(?i)epsg:4326|crs84|longlat")


def places_of(G: GraphLike, chain: Chain, pos: Any) -> Places | None:
    """Those that are given, or else the nodes' own."""
    is_labelled = False
    if pos is not None:
        points = _given(chain, pos)
    elif isinstance(G, nx.Graph):
        attributes = list(G.nodes.values())
        if (own := own_positions(chain.nodes, attributes)) is None:
            return None
        names = {str(name).lower() for name in attributes[0]}
        is_named = bool(names & {"lat", "latitude"}) and not names & {"x", "pos"}
        points = own
        is_labelled = is_named or bool(GEOGRAPHIC.search(str(G.graph.get("crs"))[:99]))
    else:
        return None
    chords = Lines.chords(points[chain.edges.tails], points[chain.edges.heads])
    in_degrees = (
        chords.could_be_degrees() if is_labelled else chords.look_like_degrees()
    )
    return Places(points, in_degrees)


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
