"""The weight of a link that the source does not have, in the source's own terms."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from ..._algorithms.new_links.candidates import Weigh
from ..._chain.shapes import Places
from ..._support.wording import InputError, words
from .source import Lengths, Source


def weight_of(source: Source, given: Any) -> float:
    with suppress(ValueError):
        if 0 < (number := float(given)) < math.inf:
            return float(source.lengths.weights(number)) if source.lengths else number
    raise InputError(f"A new link needs a positive number, not {given!r}")


def new_weights(
    source: Source, places: Places | None, given: float | None
) -> tuple[Weigh, str]:
    """In the terms of the source's own edges, and how to say so."""
    weights = source.weights_or_ones()
    if given is not None or source.lengths is None or places is None:
        if given is None:
            weight = float(np.median(weights[weights > 0])) if weights.any() else 1.0
            rule = "the weight {:.6g} (see {--new-weight})"
        else:
            weight, rule = weight_of(source, given), "the weight {:.6g}"
        return lambda tails, heads: np.full(len(tails), weight), words(rule, weight)
    spans = places.distances(source.tails, source.heads)
    if not spans.any():
        raise InputError("All nodes lie at one place", "give {--new-weight}")
    if source.streets is not None:  # a new street is like the usual one
        street = source.streets.number
        weights = np.bincount(street, weights).astype(float)[street]
    unit = source.lengths.unit
    rate = float(np.median(unit / (weights * spans)[spans * weights > 0]))
    rule = f"the length {rate:.3g} times its distance, as the source's edges do"
    if 2 / 3 < rate < 3 / 2:  # lengths, in the units of the coordinates
        rate, rule = 1, "the length of its straight line"
    if source.is_road:
        rule += ", and the capacity and speed of the median street"
    lengths = Lengths(unit, source.lengths.floor or unit / weights.max())
    return lambda *ends: lengths.weights(rate * places.distances(*ends)), rule
