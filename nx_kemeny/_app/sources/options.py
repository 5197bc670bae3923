"""What the user asks of a file, and how the names that they give are matched."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from ..._chain.lengths import Inverse
from ..._chain.places import means_degrees
from ..._support.checks import require_choice
from ..._support.names import find_name, require_name
from ..._support.types import StudyOptions
from ..._support.wording import InputError, words


@dataclass(frozen=True, kw_only=True)
class Options:
    """See `read_graph`."""

    format: str | None = None
    layer: str | None = None
    snap: float | None = None
    units: str | None = None
    weight: str | None = None
    invert_weight: bool = False
    min_length: float | None = None
    unweighted: bool = False
    missing_weight: float | None = None
    directed: bool | None = None
    transpose: bool = False
    rates: bool = False
    reducible: bool = False
    largest_component: bool = False
    header: bool | None = None
    columns: tuple[str, str] | None = None
    delimiter: str | None = None
    decimal: str | None = None
    comments: bool | None = None
    where: Mapping[Any, Any] | None = None
    #: The rest is ours to set. Whether to use the road model; None, if the format asks.
    roads: bool | None = False
    classes: Mapping[str, Any] = field(default_factory=dict)
    #: Whether the rows are wanted as they are, and not as edges.
    as_rows: bool = False
    #: Among several layers, the pattern of the wanted one's type, if that is not lines.
    geometry: str = ""

    @property
    def names_weights(self) -> bool:
        return bool(self.weight or self.invert_weight or self.unweighted)

    @classmethod
    def of(cls, weight: Any = None, **options: Any) -> Self:
        """The weight may be an `inverse`."""
        if isinstance(weight, Inverse):
            floor = weight.floor or options.get("min_length")
            options |= {"invert_weight": True, "min_length": floor}
            weight = weight.name
        if not isinstance(weight, str | None):
            raise TypeError(f"weight must be a name or its inverse, not {weight!r}.")
        if unknown := [name for name in options if name not in KEYWORDS]:
            raise TypeError(f"There is no option {unknown[0]!r}.")
        return cls(weight=weight, **options)

    def __post_init__(self) -> None:
        means_degrees(self.units)
        if self.decimal is not None:
            require_choice("decimal", self.decimal, (".", ","))
        mark = self.delimiter
        if mark is not None and not re.fullmatch(r"[\t !#-~]", mark):
            raise ValueError(f"delimiter must be one ASCII character, not {mark!r}.")
        for name in ("missing_weight", "snap", "min_length"):
            if not 0 <= (value := getattr(self, name) or 0) < math.inf:
                raise ValueError(f"{name} must be finite and nonnegative, not {value}.")
        if not isinstance(self.where, Mapping | None):
            raise TypeError(f"where must map columns to values, not be {self.where!r}.")
        if self.min_length and not self.invert_weight:
            raise InputError(
                words("{--min-length} is for lengths"), "add {--invert-weight}"
            )
        if self.unweighted and (self.weight or self.invert_weight):
            raise InputError(
                words("{--unweighted} excludes {--weight} and {--invert-weight}")
            )

    def weight_among(self, names: Sequence[str]) -> int | None:
        """The position of the column or attribute that holds the weights, if any."""
        if self.unweighted:
            return None
        if self.weight is not None:
            return require_name(self.weight, names, "{--weight}")
        found = find_name("weight", names)
        if found is None and self.invert_weight:
            found = find_name("length", names)
        if found is None and self.rates:
            found = find_name("rate", names)
        return found


KEYWORDS = {*StudyOptions.__optional_keys__, "where"}


def choose_layer(names: Sequence[str], options: Options, plural: str) -> int:
    """The position of the one that the user names, or of the only one."""
    known = ", ".join(map(repr, names[:30]))
    if options.layer is not None:
        if (found := find_name(options.layer, names)) is None:
            raise InputError(
                words("{--layer} names {!r}, but the file has {}", options.layer, known)
            )
        return found
    if not names:
        raise InputError(f"The file has no {plural} with data")
    if len(names) > 1:
        raise InputError(
            f"The file has the {plural} {known}", "choose one with {--layer}"
        )
    return 0
