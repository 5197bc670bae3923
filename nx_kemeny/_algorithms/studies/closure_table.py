"""The result of `closures`."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from ..._checks import require_choice, require_count
from ..._types import Edge, Floats, Ints

COLUMNS = ("impact", "cut_off", "cut_off_mass")
#: Rows that are printed.
SHOWN = 10


@dataclass(frozen=True, eq=False, repr=False)
class Closures:
    """What each closure does on its own. Printing shows those of largest impact.

    Attributes
    ----------
    kappa
        Kemeny's constant with nothing closed.
    items
        The links ``(u, v)``, edges, nodes or names; for a matrix, row numbers.
    impact
        κ of the largest strongly connected component that is left, less `kappa`.
    cut_off
        How many nodes lie outside that component, not counting a closed node.
    cut_off_mass
        Their share of the stationary distribution before the closure.
    """

    kappa: float
    items: tuple[Any, ...]
    impact: Floats
    cut_off: Ints
    cut_off_mass: Floats
    #: "links", "edges", "nodes" or "groups", and for groups, the edges by name.
    _kind: str = field(default="links", kw_only=True)
    _groups: dict[Any, list[Edge]] = field(default_factory=dict, kw_only=True)

    def __post_init__(self) -> None:
        for name in COLUMNS:
            getattr(self, name).flags.writeable = False

    def __len__(self) -> int:
        return len(self.items)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Closures)
            and (self.kappa, self.items) == (other.kappa, other.items)
            and all(
                np.array_equal(getattr(self, c), getattr(other, c)) for c in COLUMNS
            )
        )

    def top(self, k: int, by: str = "impact") -> Self:
        """The `k` closures that are largest in a column, the largest first.

        `by` is "impact", "cut_off" or "cut_off_mass". Ties go to the larger
        `cut_off_mass`, then to the larger `impact`, then to the earlier closure.
        """
        k = require_count("k", k, 0)
        require_choice("by", by, COLUMNS)
        rows = np.lexsort((-self.impact, -self.cut_off_mass, -getattr(self, by)))[:k]
        items = tuple(map(self.items.__getitem__, rows.tolist()))
        return replace(
            self, items=items, **{c: getattr(self, c)[rows] for c in COLUMNS}
        )

    def to_pandas(self) -> Any:
        """The four columns as a ``pandas.DataFrame``, with a row for each closure."""
        try:
            import pandas as pd
        except ImportError as error:
            raise ImportError(
                "to_pandas needs pandas; install it with `pip install pandas`."
            ) from error
        columns = {name: getattr(self, name) for name in COLUMNS}
        return pd.DataFrame({"items": pd.Series(list(self.items)), **columns})

    def __repr__(self) -> str:
        count = f"{len(self):,} closure{'s' * (len(self) != 1)}"
        title = f"{count} of {self._kind}; kappa {self.kappa:.6g}"
        shown = self
        if len(self) > SHOWN:
            shown, title = self.top(SHOWN), f"{title}; the {SHOWN} of largest impact"
        rows = [(self._kind.removesuffix("s"), *COLUMNS)] + [
            (repr(item), f"{impact:+.6g}", f"{count:,}", f"{mass:.3g}")
            for item, impact, count, mass in zip(
                shown.items, *(getattr(shown, name) for name in COLUMNS), strict=True
            )
        ]
        first, *others = (max(map(len, cells)) for cells in zip(*rows, strict=True))
        lines = (
            "  ".join([item.ljust(first), *map(str.rjust, cells, others)])
            for item, *cells in rows
        )
        return "\n".join([title, *lines])
