"""The report on the best new links, weighed in the source's own terms."""

from dataclasses import replace

import numpy as np

from .._algorithms.new_links.candidates import Candidates, Weigh
from .._algorithms.new_links.impacts import best_additions
from .._chain.lengths import inverted
from .._chain.shapes import Places
from .._results import text
from .._results.legend import as_share, signed
from .._results.names import readable, titles
from .._results.output import link_output
from .._results.pictures import Column, Picture, Ranking, map_of
from .._results.report import Report, summary
from .._sources.geography import locate
from .._sources.source import Source
from .._support.wording import InputError, words
from .scenario import weight_of
from .study import KemenyStudy


def links(
    study: KemenyStudy,
    *,
    within: float | None = None,
    top: int = 10,
    new_weight: float | None = None,
    max_repairs: int | None = None,
    progress: bool = False,
) -> Report:
    """The `top` new links, of all absent pairs or of those `within` a distance.

    `new_weight` is a length if the source's weights are. Without it, the report's
    `notes` say how a link was weighed.
    """
    source, chain, walk = study._source, study._chain, study._baseline.walk
    if (places := locate(source)) is None and within:
        raise InputError(words("{--within} needs coordinates, and the source has none"))
    weigh, rule = _new_weights(source, places, new_weight)
    candidates = Candidates.of(chain, None, 1, within, lambda: places, True)
    best = best_additions(
        walk, replace(candidates, weigh=weigh), top, max_repairs, progress
    )
    ends, figures = np.array([best.tails, best.heads]), {"weight": best.weights}
    if places is not None:
        figures["distance"] = places.distances(*ends)
    names = {
        "source": list(chain.labels(ends[0])),
        "target": list(chain.labels(ends[1])),
    }
    listed = names | {
        k: v.tolist() for k, v in ({"impact": best.value} | figures).items()
    }

    def picture() -> Picture:
        area, gains = map_of(source), -best.value / (walk.kappa or 1)
        every, headings = np.arange(len(gains)), ("Lowers κ by", "Raises κ by")
        columns = [Column(name, values) for name, values in figures.items()]
        return Picture(
            source=source,
            chain=chain,
            area=area,
            title="Which new links would help",
            kappa=walk.kappa,
            advice="Each straight line is a link that could be built. Its gain is how "
            "far it alone would lower κ, as a percentage; darker is better.",
            extra=area.chords(*ends),
            item=every,
            titles=lambda: titles(source, names),
            columns=[Column("gain", gains, "share"), *columns],
            styles=signed(headings, gains, as_share),
            rankings=[Ranking("New links that help most", every, [0, len(columns)])],
        )

    report = Report(
        source,
        lambda: text.links(walk.kappa, readable(source, listed), chain.has_mass),
        lambda: summary(source, walk.kappa) | {"links": text.objects(listed)},
        lambda is_text: link_output(source, ends, listed),
        picture,
    )
    report.notes = (words("A new link runs both ways, and has {}.", rule),)
    return report


def _new_weights(
    source: Source, places: Places | None, given: float | None
) -> tuple[Weigh, str]:
    """In the terms of the source's own edges, and how to say so."""
    weights = source.weights_or_ones()
    if given is not None or not (source.per_length and places):
        usual = float(np.median(weights[weights > 0])) if weights.any() else 1.0
        weight = usual if given is None else weight_of(source, given)
        rule = "the weight {:.6g}" + " (see {--new-weight})" * (given is None)
        return lambda tails, heads: np.full(len(tails), weight), words(rule, weight)
    spans = places.distances(source.tails, source.heads)
    if not spans.any():
        raise InputError("All nodes lie at one place", "give {--new-weight}")
    if source.streets is not None:  # a new street is like the usual one
        street = source.streets.number
        weights = np.bincount(street, weights).astype(float)[street]
    unit = source.per_length or 1
    rate = float(np.median(unit / (weights * spans)[spans * weights > 0]))
    rule = f"the length {rate:.3g} times its distance, as the source's edges do"
    if 2 / 3 < rate < 3 / 2:  # lengths, in the units of the coordinates
        rate, rule = 1, "the length of its straight line"
    rule += ", and the capacity and speed of the median street" * source.is_road
    least = source.min_length or unit / weights.max()
    return (
        lambda tails, heads: (
            unit * inverted(rate * places.distances(tails, heads), least)
        ),
        rule,
    )
