"""Apply the user's options to what a parser found."""

import numpy as np

from .._chain import Chain, Edges
from .components import keep_largest_component
from .directions import settle_direction
from .messages import FileError
from .options import Options
from .source import Source


def apply(source: Source, options: Options) -> None:
    """Afterwards `source` has valid weights or none, and a direction."""
    if not len(source.nodes):
        raise FileError("The file has no nodes.")
    if options.snap and source.pieces is None:
        raise FileError("The edges name their ends, so there is nothing to --snap.")
    if source.origins is None:
        source.stated_weights = source.weights
    _settle_weights(source, options)
    if options.transpose:
        source.reverse(slice(None))
        source.notes.append("transposed")
    settle_direction(source, options.directed)
    if options.largest_component:
        keep_largest_component(source)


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
        if source.is_matrix and (source.tails == source.heads)[~is_valid].all():
            raise FileError(
                f"The diagonal entry {source.describe(at)} is {weights[at]:g}. If this "
                "is a rate matrix Q, give I + Q/q with q ≥ max|Q_ii|, and divide times "
                "by q."
            )
        rule = "positive to be inverted" if options.invert_weight else "nonnegative"
        remedy = "--min-length raises short lengths, and " * bool(weights[at] == 0)
        raise FileError(
            f"The weight {source.describe(at)} is {weights[at]:g}, but must be finite "
            f"and {rule}; {remedy}--unweighted ignores the weights."
        )
