"""A file that is not connected: the likely cause, and its largest component."""

import numpy as np

from .._chain.remedies import looks_like_a_chain
from .._engine.network import largest_strong_component
from .._support.types import Mask
from .._support.wording import InputError, counted, percent, words
from .directions import has_opposite
from .source import Source

#: A strong component below this share of the nodes suggests that edges are two-way.
SLIVER = 0.05


def keep_largest_component(source: Source) -> str:
    """Returns what it has noted of the loss, if there is any."""
    inside = _largest(source, bool(source.directed))
    if source.is_road:  # a node that has lost its streets is no part
        has_street = (
            np.bincount(np.append(source.tails, source.heads), minlength=len(inside))
            > 0
        )
        counts = has_street * (
            source.mass
            if source.mass is not None and source.mass[has_street].any()
            else 1.0
        )
        inside = largest_strong_component(source.matrix(False), counts)
    if inside.all():
        return ""
    if inside.sum() == 1 and not source.is_road:
        raise InputError("The largest component is a single node", advice(source))
    if _is_chain(source) and (inside[source.tails] & ~inside[source.heads]).any():
        text = (
            "the walk leaves this component for good, so its constant says little "
            "about the chain (see {--reducible})"
        )
        source.notes.append(words(text))
    nodes, edges = len(source.nodes), len(source.tails)
    lost = (
        0.0 if source.mass is None else source.mass[~inside].sum() / source.mass.sum()
    )
    if lost == 1:
        raise InputError("All of the mass lies outside the largest component")
    source.keep_nodes(inside)
    dropped = nodes - len(source.nodes)
    most = f"more than half of the graph is lost ({dropped / nodes:.0%} of its nodes): "
    source.notes.append(
        f"{most * (2 * dropped > nodes)}{counted(dropped, 'node')} and "
        f"{counted(edges - len(source.tails), 'edge')} outside the largest component "
        "dropped" + f", with {percent(lost)} of the mass" * bool(lost)
    )
    return source.notes[-1]


def advice(source: Source) -> str:
    """A remedy. The largest component is no cure for a misread file."""
    size, kept = len(source.nodes), int(_largest(source, bool(source.directed)).sum())
    if _is_chain(source):
        return (
            "it is a reducible chain, in which some states, once left or missed, are "
            "never seen again. For its constant, give {--reducible}; other questions "
            "need one of its closed classes"
        )
    keeps = f"{{--largest-component}} keeps the one of {kept:,} nodes"
    if 2 * kept > size or (2 * kept == size and kept > 1):
        return keeps
    if source.directed and 2 * _largest(source, False).sum() > size:
        two_way = "if each edge runs both ways, add {--undirected}"
        is_one_sided = has_opposite(source.tails, source.heads).mean() < 0.01
        if kept <= max(1, SLIVER * size) or is_one_sided:
            return two_way
        return f"{two_way}; if not, {keeps}, and so drops more than half"
    if source.pieces is not None or source.format.startswith("street segments"):
        cause = "see whether {--snap} joins lines that miss each other narrowly"
    elif source.table is not None:
        cause = "check that the right columns are read as the ends (see {--columns})"
    else:
        cause = "check that the file is whole, and read as what it is (see {--format})"
    return f"the largest has only {kept:,} of the {size:,} nodes, so {cause}"


def _is_chain(source: Source) -> bool:
    if source.is_chain or source.has_rates:
        return True
    directed = bool(source.directed)
    is_eligible = source.weights is not None and (directed or source.is_matrix)
    return is_eligible and looks_like_a_chain(source.matrix(directed), directed)


def _largest(source: Source, directed: bool) -> Mask:
    return largest_strong_component(source.matrix(directed))
