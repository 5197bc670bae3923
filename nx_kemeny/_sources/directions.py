"""Which way edges run: as the file says, as the user says, or as the data show."""

import numpy as np

from .._chain.remedies import PRINTED
from .._engine.ragged import is_among, pack
from .._support.types import Floats, Ints, Mask
from .._support.wording import InputError, counted, words
from .options import Options
from .source import Source

#: Which way a row runs.
BOTH, FORTH, BACK, NEITHER = 0, 1, -1, 2
#: Opposite arcs are one edge if their weights agree to this share.
SAME_WEIGHT = 1e-9
#: From this many pairs of opposite rows on, a table may well list arcs.
SOME_PAIRS = 3


def settle_direction(source: Source, options: Options) -> None:
    stated, wanted = source.directed, options.directed
    source.directed = bool(stated if wanted is None else wanted)
    if source.directed:
        if source.is_two_way and not stated:
            source.add_reverse_arcs(np.ones(len(source.tails), bool))
    elif stated:
        _merge(source, mirror_images(source))
    elif not source.is_two_way:
        _settle_table(source, stated is None and wanted is None, options)


def _settle_table(source: Source, is_guess: bool, options: Options) -> None:
    """A table of undirected edges lists each once, or each in both directions."""
    tails, heads = source.tails, source.heads
    links = int(np.count_nonzero(tails != heads))
    opposed = np.count_nonzero(has_opposite(tails, heads)) if _may_mirror(source) else 0
    if 2 * opposed >= links > 0:
        pairs = mirror_images(source)
        if pairs.size == links or not is_guess:
            _merge(source, pairs)
            is_guess = is_guess and pairs.size < links
    if not is_guess:
        return
    if source.weights is not None and is_stochastic(tails, source.weights):
        source.directed = source.is_chain = True
        source.notes.append("the weights from each node sum to 1, as in a chain")
    elif source.weights is not None and is_stochastic(heads, source.weights):
        raise InputError(
            "The weights into each node sum to 1, as in a chain that is listed "
            "backwards",
            "read it with {--transpose}, or say {--directed} or {--undirected}",
        )
    elif 2 * opposed >= links and opposed >= 2 * SOME_PAIRS:
        raise InputError(
            f"{opposed:,} of the {links:,} rows have an opposite row, but not all "
            "match, and the file states no direction",
            "say {--directed} or {--undirected}",
        )
    elif options.reducible or (options.rates and _could_be_arcs(source)):
        raise InputError(
            "The file states no direction, and as a chain it makes sense either way",
            "say {--directed} or {--undirected}",
        )
    else:
        source.notes.append(words("the file states no direction (see {--directed})"))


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


def is_stochastic(
    states: Ints, weights: Floats, total: float = 1, trivially: bool = False
) -> bool:
    """Whether the weights of each state sum to `total`, by default not trivially."""
    if not len(weights) or not 0 <= weights.min() <= weights.max() <= total:
        return False
    counts = np.bincount(states)
    sums = np.bincount(states, weights)[counts > 0]
    has_choice = len(sums) > 1 and (counts.max() > 1 and (weights % total).any())
    return bool((has_choice or trivially) and abs(sums / total - 1).max() <= PRINTED)


def has_opposite(tails: Ints, heads: Ints) -> Mask:
    found = is_among(np.sort(pack(tails, heads)), pack(heads, tails))
    found &= tails != heads
    return found


def mirror_images(source: Source) -> Ints:
    """Two rows: arcs v → u, and the earlier arcs u → v whose weights they have."""
    tails, heads, weights = source.tails, source.heads, source.weights_or_ones()
    pair = pack(np.minimum(tails, heads), np.maximum(tails, heads))
    order = np.lexsort((weights, pair))
    is_new = np.ones(len(order), bool)
    is_new[1:] = (np.diff(pair[order]) != 0) | (
        np.diff(weights[order]) > SAME_WEIGHT * weights[order[1:]]
    )
    group, first = np.cumsum(is_new) - 1, np.flatnonzero(is_new)
    order = order[np.argsort(2 * group + (tails > heads)[order], kind="stable")]
    upward = np.bincount(group, (tails <= heads)[order]).astype(int)[group]
    rank = np.arange(len(order)) - first[group] - upward  # among the downward arcs
    paired = np.flatnonzero((rank >= 0) & (rank < upward))
    pairs: Ints = np.sort([order[paired], order[paired - upward[paired]]], axis=0)[::-1]
    return pairs


def _merge(source: Source, pairs: Ints) -> None:
    if not pairs.size:
        return
    source.merged = source.piece()[pairs]
    source.keep_edges(np.delete(np.arange(len(source.tails)), pairs[0]))
    source.notes.append(f"{counted(pairs.shape[1], 'pair')} of opposite arcs merged")
    if left := np.count_nonzero(has_opposite(source.tails, source.heads)):
        source.notes.append(f"{left:,} opposite arcs of unequal weight kept apart")
