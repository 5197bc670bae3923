"""A file that is not connected: the likely cause, and its largest component."""

import numpy as np
import scipy.sparse as sp

from .._engine.network import largest_strong_component
from .._types import Mask
from .directions import has_opposite
from .messages import FileError, counted
from .source import Source

#: A strong component below this share of the nodes suggests that edges are two-way.
SLIVER = 0.05


def keep_largest_component(source: Source) -> None:
    inside = _largest(source, bool(source.directed))
    if inside.all():
        return
    if inside.sum() == 1:
        raise FileError(f"The largest component is a single node; {advice(source)}")
    nodes, edges = len(source.nodes), len(source.tails)
    source.keep_nodes(inside)
    dropped = nodes - len(source.nodes)
    most = f"more than half of the graph is lost ({dropped / nodes:.0%} of its nodes): "
    source.notes.append(
        f"{most * (2 * dropped > nodes)}{counted(dropped, 'node')} and "
        f"{counted(edges - len(source.tails), 'edge')} outside the largest component "
        "dropped"
    )


def advice(source: Source) -> str:
    """What to do about it. The largest component is no cure for a misread file."""
    size, kept = len(source.nodes), int(_largest(source, bool(source.directed)).sum())
    if source.directed and _is_chain(source):
        return (
            "it is a reducible chain, in which some states, once left, are never seen "
            "again, so give one of its closed classes."
        )
    keeps = f"--largest-component keeps the one of {kept:,} nodes"
    if 2 * kept > size or (2 * kept == size and kept > 1):
        return f"{keeps}."
    if source.directed and 2 * _largest(source, False).sum() > size:
        two_way = "if each edge runs both ways, add --undirected"
        is_one_sided = has_opposite(source.tails, source.heads).mean() < 0.01
        if kept <= max(1, SLIVER * size) or is_one_sided:
            return f"{two_way}."
        return f"{two_way}; if not, {keeps}, and so drops more than half."
    if source.pieces is not None or source.format.startswith("street segments"):
        cause = "see whether --snap joins lines that miss each other narrowly"
    elif source.table is not None:
        cause = "check that the right columns are read as the ends (see --columns)"
    else:
        cause = "check that the file is whole, and read as what it is (see --format)"
    return f"the largest has only {kept:,} of the {size:,} nodes, so {cause}."


def _is_chain(source: Source) -> bool:
    sums = np.bincount(source.tails, source.weights_or_ones(), len(source.nodes))
    has_rows_of_one = source.weights is not None and np.allclose(sums, 1, atol=1e-3)
    return source.is_chain or (source.is_matrix and has_rows_of_one)


def _largest(source: Source, directed: bool) -> Mask:
    is_link = source.weights_or_ones() > 0
    ends = source.tails[is_link], source.heads[is_link]
    links = sp.csr_array((is_link[is_link], ends), shape=(len(source.nodes),) * 2)
    return largest_strong_component(links if directed else links + links.T)
