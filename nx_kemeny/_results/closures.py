"""The result of `closures`."""

from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np

from .._support.checks import require_choice, require_count
from .._support.types import Edge, Floats, Ints
from .closure_report import Closed
from .names import readable
from .report import PathLike, Report
from .text import cells_of, html_table, side_by_side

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
        The links ``(u, v)``, pairs of them, edges, nodes, ends of stretches or names;
        for a matrix, row numbers.
    impact
        κ of the largest strongly connected component that is left, less `kappa`. With a
        mass, how much harder the journeys become that can still be made.
    cut_off
        How many nodes lie outside that component, not counting a closed node or the
        inner nodes of a closed stretch.
    cut_off_mass
        Their share of the stationary distribution before the closure, or of the mass.
    """

    kappa: float
    items: tuple[Any, ...]
    impact: Floats
    cut_off: Ints
    cut_off_mass: Floats
    #: Such as "links", "nodes", "areas" or "groups"; and the edges of each group.
    _kind: str = field(default="links", kw_only=True)
    _groups: dict[Any, list[Edge]] = field(default_factory=dict, kw_only=True)

    #: What they are in their source. It is no field, and a pickle leaves it behind.
    _closed: ClassVar[Closed | None] = None

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_closed"}

    def _of(self, closed: Closed | None) -> Self:
        object.__setattr__(self, "_closed", closed)
        return self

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
        return self._rows(rows)

    def _rows(self, rows: Ints) -> Self:
        items = tuple(map(self.items.__getitem__, rows.tolist()))
        top = replace(self, items=items, **{c: getattr(self, c)[rows] for c in COLUMNS})
        return top._of(self._closed and self._closed[rows])

    def to_geopandas(self) -> Any:
        """The source's rows as a ``GeoDataFrame``, with their geometry and CRS.

        They gain the three columns, and ``impact_share``, which is `impact` over
        `kappa`. A line that was split at junctions gives a row for each of its links.
        Closures of nodes give points, those of areas the areas' own rows, and a `top`
        only its own.
        """
        return self._report().to_geopandas()

    def save(self, path: PathLike) -> None:
        """Write the table, layer, picture or page that the suffix of `path` names.

        These are the files of the command's ``--output`` and ``--plot``.
        """
        self._report().save(path)

    def _report(self, top: int | None = None) -> Report:
        if self._closed is None:
            raise ValueError(
                "These closures were pickled, and so have left their source behind. "
                "to_pandas gives their table; for a layer, compute them again."
            )
        columns = {name: getattr(self, name) for name in COLUMNS}
        return self._closed.report(self.kappa, self.items, columns, top)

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

    def _shown(self) -> tuple[Self, str]:
        count = f"{len(self):,} closure{'s' * (len(self) != 1)}"
        title = f"{count} of {self._kind}; kappa {self.kappa:.6g}"
        title = "; ".join([title, *(self._closed.notes if self._closed else ())])
        if len(self) > SHOWN:
            return self.top(SHOWN), f"{title}; the {SHOWN} of largest impact"
        return self, title

    def _repr_html_(self) -> str:
        shown, title = self._shown()
        columns = {name: getattr(shown, name) for name in COLUMNS}
        listed = {"closure": list(shown.items)} | columns
        if (closed := shown._closed) is not None:
            every = np.arange(len(shown))
            listed = readable(closed.source, closed.listed(every, shown.items, columns))
        return html_table(title, *cells_of(listed, self.kappa))

    def __repr__(self) -> str:
        shown, title = self._shown()
        names = [
            self._kind.replace("ches", "ch").removesuffix("s"),
            *map(repr, shown.items),
        ]
        figures = [
            [name, *(format(value, spec) for value in getattr(shown, name))]
            for name, spec in zip(COLUMNS, ("+.6g", ",", ".3g"), strict=True)
        ]
        return "\n".join([title, *side_by_side([names], figures)])
