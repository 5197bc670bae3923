"""Closures on a map: those that make journeys harder, and those that cut people off."""

from typing import Any

import numpy as np

from ..._support.types import Floats, Ints
from .legend import BLUES, as_share, graded, signed
from .pictures import Column, Ranking

ADVICE = (
    "Orange shows how much harder a closure on its own makes the journeys that can "
    "still be made, as a percentage of κ; darker is worse. Blue shows closures that "
    "leave no way round, by the share of {} that they cut off."
)


def shown(
    shares: Floats,
    cut_off: Ints,
    mass: Floats,
    has_mass: bool,
) -> dict[str, Any]:
    """The fields of their `Picture`.

    A loss that lowers κ by making the network smaller is no gain, and gets no impact.
    """
    is_cut = cut_off > 0
    shares = np.where(is_cut & (shares <= 0), np.nan, shares)
    whose = "all mass" if has_mass else "the walkers"
    headings = "Harder journeys, % of κ", "Lower κ, with nobody cut off"
    largest = mass.max(initial=0.01)  # so that mere dead ends stay pale
    cuts = graded(
        f"Cut off, % of {whose}",
        mass,
        BLUES,
        as_share,
        largest=largest,
        at_least=is_cut,
    )
    harder = np.argsort(-shares, kind="stable")
    isolating = np.lexsort((-cut_off, -mass))
    return {
        "advice": ADVICE.format(
            "homes or trips (the mass)" if has_mass else "the walkers"
        ),
        "columns": [
            Column("impact", shares, "change"),
            Column("nodes cut off", cut_off, "count"),
            Column("share cut off", mass, "share"),
        ],
        "styles": signed(headings, shares, as_share) + cuts,
        "rankings": [
            Ranking(
                "Closures that make journeys harder",
                harder[shares[harder] > 0],
                [0, 1] if (shares[is_cut] > 0).any() else [0],
                "None of these does.",
            ),
            Ranking(
                "Closures that cut people off",
                isolating[is_cut[isolating]],
                [2, 1],
                "None of these does.",
            ),
        ],
    }
