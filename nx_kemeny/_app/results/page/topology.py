"""The network behind a map, from which `cuts.js` finds what a closure cuts off.

Each line has two *tips*, and a node goes by the first tip at it. The script takes tips
at one point for one node. That is nearly always right, so only its errors take up room.
"""

from typing import Any

import numpy as np

from ...._engine.ragged import pack
from ...._support.types import Floats, Ints
from ..pictures import Cuts, Picture
from .packing import Arrays

#: The most nodes whose masses are listed. They only decide which part is the largest.
WEIGHED = 4000


def topology(
    picture: Picture, cuts: Cuts, points: Ints, arrays: Arrays
) -> dict[str, Any]:
    """`points` are those of the picture's lines, as the script has them."""
    source, area = picture.source, picture.area
    first, last = area.lines.tips()
    at_tail = (area.points @ (1, 1j))[source.tails]
    is_turned = abs(first - at_tail) > abs(last - at_tail)
    ends = np.where(
        is_turned, [source.heads, source.tails], [source.tails, source.heads]
    )
    forth, back = np.where(is_turned, [cuts.back, cuts.forth], [cuts.forth, cuts.back])
    nodes = ends.T.ravel()
    if cuts.nodes is not None:  # whose dots follow the edges
        nodes = np.append(nodes, cuts.nodes.repeat(2))

    start = picture.lines.start[: len(nodes) // 2 + 1]
    tips = points[np.column_stack([start[:-1], start[1:] - 1]).ravel()]
    wanted, guessed = _first_alike(nodes), _first_alike(pack(*tips.T))
    found = {
        "errors": arrays.add(wanted - guessed),
        "ways": arrays.add(forth + 2 * back, "u1"),
        "areNodes": cuts.nodes is not None,
    }
    if cuts.closed is not None:
        found["closed"] = list(map(arrays.differences, cuts.closed))
    if (masses := picture.chain.network.mass) is not None:
        tip = np.zeros(len(masses), int)
        tip[nodes] = wanted
        chosen, shares = _weighed(masses / masses.sum())
        found["masses"] = [arrays.differences(tip[chosen]), arrays.add(shares, "<f4")]
    return found


def _first_alike(values: Ints) -> Ints:
    _, first, number = np.unique(values, return_index=True, return_inverse=True)
    return first[number]


def _weighed(shares: Floats) -> tuple[Ints, Floats]:
    """All nodes that have mass; or if those are many, a sample in proportion to it."""
    if len(chosen := np.flatnonzero(shares)) <= WEIGHED:
        return chosen, shares[chosen]
    drawn = np.cumsum(shares).searchsorted((np.arange(WEIGHED) + 0.5) / WEIGHED)
    chosen, counts = np.unique(drawn, return_counts=True)
    return chosen, counts / WEIGHED
