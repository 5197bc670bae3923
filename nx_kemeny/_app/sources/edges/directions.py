"""Which way edges run: as the file says, as the user says, or as the data show."""

from dataclasses import replace

import numpy as np

from ...._engine.ragged import pack
from ...._support.types import Ints
from ...._support.wording import InputError
from ..decisions import Basis, Decision, Note, guessed, stated, unless
from ..edge_list import EdgeList, has_opposite
from ..options import Options
from ..roles.ways import BACK, BOTH, NEITHER, Ways, costs_by_way
from ..roles.weights import is_stochastic
from ..source import Source
from ..tags import Tags

#: Opposite arcs are one edge if their weights agree to this share.
SAME_WEIGHT = 1e-9
#: From this many pairs of opposite rows on, a table may well list arcs.
SOME_PAIRS = 3


def directed_by_columns(source: Source, ways: Ways | None, options: Options) -> Source:
    """Columns that make arcs outrank what the format says of all its edges."""
    by_format = source.direction
    for decision in source.decisions:
        if decision.note is Note.PROBABILITIES:
            source = source.directing(True, decision.basis, is_chain=True)
    if ways is None:
        source = _as_in_osmnx(source, options)
    else:
        if (is_closed := ways.by_origin == NEITHER).any():
            source = source.only(np.flatnonzero(~is_closed[source.origin()]))
            source = source.noting(stated(Note.CLOSED_ROWS, is_closed.sum()))
        if not options.roads:  # whose model pairs the arcs in its own way
            source = _by_ways(source, ways, options)
    if by_format.directed and not source.directed:
        return source.directing(True, by_format.basis)
    return source


def _as_in_osmnx(source: Source, options: Options) -> Source:
    """Its tables have a row for each street, or else one for each arc."""
    if {"u", "v", "key"} <= Tags.of(source.parsed).columns.keys():
        share = has_opposite(source.tails, source.heads).mean()
        if 0.25 <= share < np.mean(source.tails != source.heads):
            decision = unless(options.directed is not None, Note.KEYED_ARCS)
            return source.directing(True, decision.basis).noting(decision)
    return source


def _by_ways(source: Source, ways: Ways, options: Options) -> Source:
    """A two-way street has one row, or in OSMnx's tables one for each of its arcs."""
    codes = ways.by_origin[source.origin()]
    source = source.reversing(codes == BACK)
    needs_twin = codes == BOTH
    if ways.kind == "oneway" and needs_twin.any():
        tails, heads = source.tails[needs_twin], source.heads[needs_twin]
        is_paired = has_opposite(tails, heads)
        if 2 * is_paired.sum() >= np.count_nonzero(tails != heads) > 0:
            needs_twin[needs_twin] = ~is_paired
    tags, weight = Tags.of(source.parsed), source.weighing
    is_cost = weight is not None and weight.columns == (tags.columns.get("cost"),)
    is_by_cost = ways.kind == "cost" and is_cost
    directed = options.directed
    if directed is None:
        directed = bool(codes.any() or is_by_cost)
    if directed:
        source = source.with_reverse_arcs(needs_twin).directing(True, ways.basis)
    elif not needs_twin.all():
        # Some rows are arcs. If the user wants none, calling them directed for now has
        # the opposite ones merged later.
        source = source.directing(
            options.directed is False, ways.basis, is_two_way=False
        )
    else:
        # Two-way streets stay apart even if they join the same nodes. The rows of GMNS
        # and Gephi may instead list one edge twice.
        is_two_way = ways.kind not in ("directed", "type")
        source = source.directing(False, ways.basis, is_two_way=is_two_way)
    if not is_by_cost or source.parsed.table is None:
        return source
    is_back = np.ones(len(source.tails), bool)  # as each added twin is
    is_back[: len(codes)] = codes == BACK
    back = costs_by_way(source.parsed.table, tags)[1][source.origin()]
    return replace(source, weights=np.where(is_back, back, source.weights_or_ones()))


def with_direction(source: Source, options: Options) -> Source:
    """Afterwards it is directed or it is not."""
    own, wanted = source.direction, options.directed
    if wanted is not None:
        source = source.directing(wanted, Basis.GIVEN)
    if source.directed:
        is_doubled = own.is_two_way and not own.directed
        every = np.ones(len(source.tails), bool)
        return source.with_reverse_arcs(every) if is_doubled else source
    if own.directed:
        return _merged(source, mirror_images(source))
    return source if own.is_two_way else _of_table(source, options)


def _of_table(source: Source, options: Options) -> Source:
    """A table of undirected edges lists each once, or each in both directions."""
    tails, heads, weights = source.tails, source.heads, source.weights
    is_settled = source.direction.directed is not None
    links = int(np.count_nonzero(tails != heads))
    opposed = np.count_nonzero(has_opposite(tails, heads)) if _may_mirror(source) else 0
    if not is_settled:
        source = source.directing(False, Basis.GUESSED)
    if 2 * opposed >= links > 0:
        pairs = mirror_images(source)
        if pairs.size == links or is_settled:
            return _merged(source, pairs)
    if is_settled:
        return source
    if weights is not None and is_stochastic(tails, weights):
        chain = source.directing(True, Basis.GUESSED, is_chain=True)
        return chain.noting(guessed(Note.STOCHASTIC))
    if weights is not None and is_stochastic(heads, weights):
        raise InputError(
            "The weights into each node sum to 1, as in a chain that is listed "
            "backwards",
            "read it with {--transpose}, or say {--directed} or {--undirected}",
        )
    if 2 * opposed >= links and opposed >= 2 * SOME_PAIRS:
        raise InputError(
            f"{opposed:,} of the {links:,} rows have an opposite row, but not all "
            "match, and the file states no direction",
            "say {--directed} or {--undirected}",
        )
    if options.reducible or (options.rates and _could_be_arcs(source)):
        raise InputError(
            "The file states no direction, and as a chain it makes sense either way",
            "say {--directed} or {--undirected}",
        )
    return source.noting(guessed(Note.NO_DIRECTION))


def _could_be_arcs(source: Source) -> bool:
    """Whether every node has a way in and a way out."""
    size = len(source.nodes)
    return all(
        np.bincount(e, minlength=size).all() for e in (source.tails, source.heads)
    )


def _may_mirror(source: Source) -> bool:
    """A quick test on the rows at some nodes, which spares most large tables a sort."""
    tails, heads = source.tails, source.heads
    if len(tails) < 100_000:
        return True
    sample = np.flatnonzero((tails + heads) & 63 == 0)
    return not len(sample) or has_opposite(tails[sample], heads[sample]).mean() > 0.2


def mirror_images(source: EdgeList) -> Ints:
    """Two rows: arcs v → u, and the earlier arcs u → v whose weights they have."""
    tails = source.tails
    heads = source.heads
    weights = source.weights_or_ones()
    pair = pack(np.minimum(tails, heads), np.maximum(tails, heads))
    order = np.lexsort((weights, pair))
    is_new = np.ones(len(order), bool)
    is_new[1:] = (np.diff(pair[order]) != 0) | (
        np.diff(weights[order]) > SAME_WEIGHT * weights[order[1:]]
    )
    group = np.cumsum(is_new) - 1
    first = np.flatnonzero(is_new)
    order = order[np.argsort(2 * group + (tails > heads)[order], kind="stable")]
    upward = np.bincount(group, (tails <= heads)[order]).astype(int)[group]
    rank = np.arange(len(order)) - first[group] - upward  # among the downward arcs
    paired = np.flatnonzero((rank >= 0) & (rank < upward))
    pairs: Ints = np.sort([order[paired], order[paired - upward[paired]]], axis=0)[::-1]
    return pairs


def _merged(source: Source, pairs: Ints) -> Source:
    """With one edge for each of the `mirror_images`."""
    if not pairs.size:
        return source
    source = replace(source, merged=source.piece()[pairs])
    source = source.only(np.delete(np.arange(len(source.tails)), pairs[0]))
    basis = source.direction.basis
    source = source.noting(Decision(Note.MERGED, basis, (pairs.shape[1],)))
    if left := np.count_nonzero(has_opposite(source.tails, source.heads)):
        return source.noting(Decision(Note.KEPT_APART, basis, (left,)))
    return source
