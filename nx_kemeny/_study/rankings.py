"""The two ways in which a closure matters, and what its impact measures."""

from typing import Any, NamedTuple

import numpy as np

from .._support.types import Ints

#: How a printed result names its model.
MODELS = {
    "walk": "walk, whose destinations move with the degrees",
    "fixed degrees": "fixed degrees, so that destinations stay in place",
    "mass": "mass, which fixes where journeys begin and end",
}
FOLDED = "(+n): it stands for n lesser closures that adjoin it on the same road."


class Order(NamedTuple):
    """The positions of some closures, the worst first."""

    rows: Ints
    #: For each, how many lesser ones it stands for beside itself.
    folded: Ints

    @classmethod
    def of(cls, rows: Ints) -> "Order":
        return cls(rows, np.zeros(len(rows), int))

    def first(self, count: int | None) -> "Order":
        return Order(self.rows[:count], self.folded[:count])

    def marked(self, labels: dict[str, list[Any]]) -> dict[str, list[Any]]:
        """The `labels` of its rows, whose names say how many are folded into each."""
        if not self.folded.any():
            return labels
        names = labels.get("name", [""] * len(self.rows))
        pairs = zip(names, self.folded.tolist(), strict=True)
        marked = [f"{name} (+{n:,})".lstrip() if n else name for name, n in pairs]
        return {"name": marked} | {k: v for k, v in labels.items() if k != "name"}


class Rankings(NamedTuple):
    by_impact: Order
    #: Only of those that cut something off.
    by_cut_off: Order


def rankings_of(columns: dict[str, Any], kind: str, model: str | None) -> Rankings:
    """From the columns of `Closures`. Masses that are held count before nodes."""
    impact, cut_off, mass = columns.values()
    by_impact = np.argsort(-impact, kind="stable")
    if kind == "pairs":  # a pair is in only one of the two rankings
        by_impact = by_impact[cut_off[by_impact] == 0]
    first, second = (cut_off, mass) if model in ("walk", None) else (mass, cut_off)
    by_cut_off = np.lexsort((-impact, -second, -first))
    return Rankings(Order.of(by_impact), Order.of(by_cut_off[cut_off[by_cut_off] > 0]))


def ranked(columns: dict[str, Any], by: str, sign: int = 1) -> Ints:
    """As `Closures.top` has them; or for a negative `sign`, the smallest first."""
    keys = (columns[name] for name in ("impact", "cut_off_mass", by))
    return np.lexsort([-sign * key for key in keys])
