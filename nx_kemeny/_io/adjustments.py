"""Apply the user's options to what a parser found."""

import numpy as np

from .._chain import Chain, Edges
from .._chain.weights import TRANSPOSED_GENERATOR, is_transposed_generator
from .components import keep_largest_component
from .directions import settle_direction
from .messages import FileError
from .options import Options, normalised
from .source import Source


def apply(source: Source, options: Options) -> None:
    """Afterwards `source` has valid weights or none, and a direction."""
    if not len(source.nodes):
        raise FileError("The file has no nodes.")
    if options.snap and source.pieces is None:
        raise FileError("The edges name their ends, so there is nothing to --snap.")
    if source.origins is None:
        source.stated_weights = source.weights
    if options.transpose:
        source.reverse(slice(None))
        source.notes.append("transposed")
    _settle_rates(source, options)
    _settle_weights(source, options)
    settle_direction(source, options)
    if options.largest_component:
        keep_largest_component(source)


def edges_in(source: Source) -> Edges:
    """In the same order, with an undirected edge's lower end first."""
    tails, heads = source.tails, source.heads
    if not source.directed:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    return Edges(tails, heads, source.weights_or_ones())


def chain_of(source: Source) -> Chain:
    directed = bool(source.directed)
    return Chain.from_edges(source.nodes, edges_in(source), directed, source.has_rates)


def _settle_rates(source: Source, options: Options) -> None:
    """A generator has a negative diagonal, which says nothing that its rows do not."""
    weights, is_loop = source.weights_or_ones(), source.tails == source.heads
    is_generator = (weights < 0).any() and is_loop[weights < 0].all()
    if source.directed is not False and is_transposed_generator(
        source.tails, source.heads, weights
    ):
        also = "" if options.rates else ", and give the command constant --rates"
        how = "by leaving out" if options.transpose else "with"
        raise FileError(f"{TRANSPOSED_GENERATOR} {how} --transpose{also}.")
    if is_generator and not options.rates:
        at = int(np.argmax(weights < 0))
        raise FileError(
            f"The diagonal entry {source.describe(at)} is {weights[at]:g}, as in a "
            "rate matrix; the constant in continuous time needs --rates."
        )
    if options.rates:
        if (
            source.weights is None
            and not options.unweighted
            and len(source.fields()) > 2
        ):
            raise FileError(
                "No column is named rate or weight; name the rates with --weight, or "
                "say --unweighted."
            )
        source.has_rates = True
        source.notes.append("rates in continuous time")
        if source.directed is None and (
            is_generator or normalised(source.weight_name) == "columnrate"
        ):
            source.directed = True
        if is_loop.any():
            source.keep_edges(np.flatnonzero(~is_loop))
            source.notes.append("diagonal ignored")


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
