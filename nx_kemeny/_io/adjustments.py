"""Apply the user's options to what a parser found."""

import numpy as np
import scipy.sparse as sp

from .._chain import Chain, Edges
from .._engine.network import largest_strong_component
from .._types import Ints
from .messages import FileError, counted
from .options import Options
from .source import Source


def apply(source: Source, options: Options) -> None:
    """Afterwards `source` has valid weights or none, and a direction."""
    if not len(source.nodes):
        raise FileError("The file has no nodes.")
    _settle_weights(source, options)
    if options.transpose:
        source.tails, source.heads = source.heads, source.tails
        source.notes.append("transposed")
    _settle_direction(source, options.directed)
    if options.largest_component:
        _keep_largest_component(source)


def edges_in(source: Source) -> Edges:
    """In the same order, with an undirected edge's lower end first."""
    tails, heads = source.tails, source.heads
    if not source.directed:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    return Edges(tails, heads, source.weights_or_ones())


def chain_of(source: Source) -> Chain:
    return Chain.from_edges(source.nodes, edges_in(source), bool(source.directed))


def _settle_weights(source: Source, options: Options) -> None:
    if (weights := source.weights) is None:
        if options.invert_weight:
            raise FileError("There is no weight to invert; name one with --weight.")
        return
    if options.invert_weight:
        with np.errstate(divide="ignore", over="ignore"):
            source.weights = 1 / np.maximum(weights, options.min_length or 0)
        source.weight_name = f"1 / {source.weight_name}"
    is_valid = (
        (weights >= 0) & np.isfinite(weights) & np.isfinite(source.weights_or_ones())
    )
    if not is_valid.all():
        at = int(is_valid.argmin())
        rule = "positive to be inverted" if options.invert_weight else "nonnegative"
        remedy = "--min-length raises short lengths, and " * bool(weights[at] == 0)
        raise FileError(
            f"The weight {source.describe(at)} is {weights[at]:g}, but must be finite "
            f"and {rule}; {remedy}--unweighted ignores the weights."
        )


def _settle_direction(source: Source, wanted: bool | None) -> None:
    stated = source.directed
    source.directed = bool(stated if wanted is None else wanted)
    if source.directed and source.is_two_way and not stated:
        count = len(source.tails)
        source.keep_edges(
            np.append(np.arange(count), np.flatnonzero(source.tails != source.heads))
        )
        source.tails[count:], source.heads[count:] = (
            source.heads[count:].copy(),
            source.tails[count:].copy(),
        )
    elif not source.directed and (stated or not source.is_two_way):
        _merge_mirror_images(source, only_if_all=not stated)
    if stated is None and wanted is None:
        source.notes.append("the file states no direction (see --directed)")


def _merge_mirror_images(source: Source, only_if_all: bool) -> None:
    """Make one edge of each two arcs u → v and v → u of the same weight."""
    tails, heads = source.tails, source.heads
    if only_if_all and tails.sum(dtype=np.int64) != heads.sum(dtype=np.int64):
        return
    weights = source.weights_or_ones()
    keys = np.array([weights, np.maximum(tails, heads), np.minimum(tails, heads)])
    order = np.lexsort((tails > heads, *keys))
    is_new = np.append(True, (np.diff(keys[:, order]) != 0).any(axis=0))[: len(order)]
    group, first = np.cumsum(is_new) - 1, np.flatnonzero(is_new)
    upward = np.bincount(group, (tails <= heads)[order]).astype(int)[group]
    rank = np.arange(len(order)) - first[group] - upward  # among the downward arcs
    paired = np.flatnonzero((rank >= 0) & (rank < upward))
    pairs: Ints = np.sort([order[paired], order[paired - upward[paired]]], axis=0)[::-1]
    if not len(paired) or (only_if_all and 2 * len(paired) < np.sum(tails != heads)):
        return
    source.merged = source.origin()[pairs]
    source.keep_edges(np.delete(np.arange(len(tails)), pairs[0]))
    source.notes.append(f"{counted(len(paired), 'pair')} of opposite arcs merged")


def _keep_largest_component(source: Source) -> None:
    is_link = source.weights_or_ones() > 0
    ends = source.tails[is_link], source.heads[is_link]
    links = sp.csr_array((is_link[is_link], ends), shape=(len(source.nodes),) * 2)
    inside = largest_strong_component(links if source.directed else links + links.T)
    if inside.all():
        return
    kept = np.flatnonzero(inside[source.tails] & inside[source.heads])
    nodes, edges = int((~inside).sum()), len(source.tails) - len(kept)
    source.notes.append(
        f"{counted(nodes, 'node')} and {counted(edges, 'edge')} outside the largest "
        "component dropped"
    )
    source.keep_edges(kept)
    number, states = (
        np.cumsum(inside, dtype=np.int32) - np.int32(1),
        np.flatnonzero(inside).tolist(),
    )
    source.tails, source.heads = number[source.tails], number[source.heads]
    source.nodes = [source.nodes[state] for state in states]
    if source.positions is not None:
        source.positions = source.positions[inside]
    if source.node_data is not None:
        source.node_data = [source.node_data[state] for state in states]
