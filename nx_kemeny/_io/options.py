"""What the user asks of a file, and how the names that they give are matched."""

from collections.abc import Sequence
from dataclasses import dataclass

from .messages import FileError


@dataclass(frozen=True, kw_only=True)
class Options:
    """See `read_graph`."""

    format: str | None = None
    layer: str | None = None
    snap: float | None = None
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

    def weight_among(self, names: Sequence[str]) -> int | None:
        """The position of the column or attribute that holds the weights, if any."""
        if self.unweighted:
            return None
        if self.weight is not None:
            return require_name(self.weight, names, "--weight")
        found = find_name("weight", names)
        if found is None and self.invert_weight:
            found = find_name("length", names)
        if found is None and self.rates:
            found = find_name("rate", names)
        return found


def normalised(name: str) -> str:
    return "".join(filter(str.isalnum, name[:1000])).casefold()


def find_name(name: str, names: Sequence[str]) -> int | None:
    """An exact match, or else one that ignores case, spaces and punctuation."""
    for form in (str, normalised):
        found = [at for at, other in enumerate(names) if form(other) == form(name)]
        if len(found) > 1:
            raise FileError(f"More than one column is called {name!r}; rename one.")
        if found:
            return found[0]
    return None


def choose_layer(names: Sequence[str], options: Options, plural: str) -> int:
    """The position of the one that the user names, or of the only one."""
    known = ", ".join(map(repr, names[:30]))
    if options.layer is not None:
        if (found := find_name(options.layer, names)) is None:
            raise FileError(
                f"--layer names {options.layer!r}, but the file has {known}."
            )
        return found
    if not names:
        raise FileError(f"The file has no {plural} with data.")
    if len(names) > 1:
        raise FileError(f"The file has the {plural} {known}; choose one with --layer.")
    return 0


def require_name(name: str, names: Sequence[str], option: str) -> int:
    if (found := find_name(name, names)) is None:
        known = ", ".join(map(repr, names[:30])) or "none"
        raise FileError(f"{option} names {name!r}, but the file's fields are {known}.")
    return found
