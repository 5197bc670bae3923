"""Apply the user's options to what a parser found."""

import numpy as np

from .._chain.weights import AS_STEPS, TRANSPOSED_GENERATOR, is_transposed_generator
from .._support.wording import InputError, words
from .directions import settle_direction
from .geography import locate, stated_units
from .options import Options, normalised
from .roads.model import weigh
from .source import Source


def apply(source: Source, options: Options) -> None:
    """Afterwards `source` has valid weights or none, and a direction."""
    if not len(source.nodes):
        raise InputError("The file has no nodes")
    if options.snap and source.pieces is None:
        raise InputError(
            words("The edges name their ends, so there is nothing to {--snap}")
        )
    if options.where and not source.fields():
        raise InputError("The edges have no columns", "leave out {--where}")
    if options.units and (area := locate(source)):
        source.in_degrees = stated_units(options, area.points, None)
    source.is_road |= options.roads is True
    source.decimal = options.decimal
    if source.is_road and not options.names_weights and not source.is_matrix:
        source.weights, source.weight_name = None, ""
    elif source.is_road and source.weights is None:
        source.weights = np.ones(len(source.tails))
    if source.kept is None:
        source.stated_weights = source.weights
    if options.transpose:
        source.reverse(slice(None))
        source.notes.append("transposed")
    _settle_rates(source, options)
    _settle_weights(source, options)
    if source.is_road:
        weigh(source, options)
    else:
        settle_direction(source, options)


def _settle_rates(source: Source, options: Options) -> None:
    """A generator has a negative diagonal, which says nothing that its rows do not."""
    weights, is_loop = source.weights_or_ones(), source.tails == source.heads
    is_generator = (weights < 0).any() and is_loop[weights < 0].all()
    if source.directed is not False and is_transposed_generator(
        source.tails, source.heads, weights
    ):
        also = "" if options.rates else ", and ask for the constant with {--rates}"
        how = "by leaving out" if options.transpose else "with"
        raise InputError(
            TRANSPOSED_GENERATOR, f"transpose it {how} {{--transpose}}{also}"
        )
    if is_generator and not options.rates:
        at = int(np.argmax(weights < 0))
        raise source.place(at).error(
            "The diagonal entry {of} is {:g}, as in a rate matrix",
            weights[at],
            remedy="the constant in continuous time needs {--rates}; for the rest, "
            + AS_STEPS,
        )
    if options.rates:
        if (
            source.weights is None
            and not options.unweighted
            and len(source.fields()) > 2
        ):
            raise InputError(
                "No column is named rate or weight",
                "name the rates with {--weight}, or say {--unweighted}",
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
            raise InputError("There is no weight to invert", "name one with {--weight}")
        return
    if options.invert_weight:
        source.per_length, source.min_length = 1.0, options.min_length
        source.weights = source.as_weights(weights)
        source.weight_name = f"1 / {source.weight_name}"
    is_valid = (
        (weights >= 0) & np.isfinite(weights) & np.isfinite(source.weights_or_ones())
    )
    if not is_valid.all():
        at = int(is_valid.argmin())
        rule = "positive to be inverted" if options.invert_weight else "nonnegative"
        remedy = "{--min-length} raises short lengths, and " * bool(weights[at] == 0)
        raise source.place(at).error(
            "The weight {of} is {:g}, but must be finite and " + rule,
            weights[at],
            remedy=remedy + "{--unweighted} ignores the weights",
        )
