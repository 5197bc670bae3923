"""The command `links`: the new links that would speed the walk most."""

import sys
from argparse import Namespace
from dataclasses import replace
from typing import Any

import numpy as np

from .._algorithms.studies.addition_scores import best_additions
from .._algorithms.studies.candidates import Candidates, Weigh
from .._engine.tangent import TangentWalk
from .._io.geography import is_in_degrees, locate
from .._io.messages import FileError
from .._io.records import link_records
from .._io.source import Source
from .._shapes import Places
from . import pictures, reports
from .run import Run, waiting


def links(arguments: Namespace) -> None:
    run = Run.of(arguments)
    source, chain, places = run.source, run.chain, None
    if (found := locate(source)) is not None:
        places = Places(found[0], is_in_degrees(source, found[1]))
    elif arguments.within:
        raise FileError("--within needs coordinates, and the file has none.")
    weigh, rule = _new_weights(source, places, arguments)
    if not arguments.quiet:
        print(f"A new link runs both ways, and has {rule}.", file=sys.stderr)
    with waiting(arguments):
        candidates = Candidates.of(
            chain, None, 1, arguments.within, lambda: places, True
        )
        walk = TangentWalk.on(chain.network)
        options = arguments.top, arguments.max_repairs, run.shows_bars
        best = best_additions(walk, replace(candidates, weigh=weigh), *options)
    figures = {"impact": best.value, "weight": best.weights}
    if places is not None:
        figures["distance"] = places.distances(best.tails, best.heads)
    listed: dict[str, list[Any]] = {
        "source": list(chain.labels(best.tails)),
        "target": list(chain.labels(best.heads)),
    } | {name: values.tolist() for name, values in figures.items()}
    ends = np.column_stack([best.tails, best.heads])
    run.report(
        lambda: reports.links(walk.kappa, listed),
        lambda: run.summary(walk.kappa) | {"links": reports.objects(listed)},
        lambda: link_records(source, ends, listed),
    )
    if arguments.plot:
        pictures.links(arguments.plot, source, chain, ends, figures)


def _new_weights(
    source: Source, places: Places | None, arguments: Namespace
) -> tuple[Weigh, str]:
    """In the terms of the file's own edges, and how to say so."""
    weights = source.weights_or_ones()
    if arguments.new_weight or not (arguments.invert_weight and places):
        weight = float(np.median(weights[weights > 0])) if weights.any() else 1.0
        if given := arguments.new_weight:
            weight = 1 / given if arguments.invert_weight else given
        rule = f"the weight {weight:.6g}" + " (see --new-weight)" * (not given)
        return lambda tails, heads: np.full(len(tails), weight), rule
    spans = places.distances(source.tails, source.heads)
    if not spans.any():
        raise FileError("All nodes lie at one place, so give --new-weight.")
    rate = float(np.median(1 / (weights * spans)[spans > 0]))
    rule = f"the length {rate:.3g} times its distance, as the file's edges do"
    if 2 / 3 < rate < 3 / 2:  # lengths, in the units of the coordinates
        rate, rule = 1, "the length of its straight line"
    least = arguments.min_length or 1 / weights.max()
    return (
        lambda tails, heads: (
            1 / np.maximum(rate * places.distances(tails, heads), least)
        ),
        rule,
    )
