"""How the names that a user gives are matched with those of columns and attributes."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .wording import InputError, words


def normalised(name: str) -> str:
    return "".join(filter(str.isalnum, name[:1000])).casefold()


def words_of(name: str) -> list[str]:
    """In lower case. Digits, marks and a capital after a small letter divide them."""
    found = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name[:1000])
    return [word.lower() for word in found]


def find_name(name: str, names: Sequence[str]) -> int | None:
    """An exact match, or else one that ignores case, spaces and punctuation."""
    for form in (str, normalised):
        found = [at for at, other in enumerate(names) if form(other) == form(name)]
        if len(found) > 1:
            raise InputError(f"More than one column is called {name!r}", "rename one")
        if found:
            return found[0]
    return None


def require_name(
    name: str, names: Sequence[str], option: str, owner: str = "the file's fields are"
) -> int:
    """`option`, a template for `words`, has asked for it."""
    if (found := find_name(name, names)) is None:
        known = ", ".join(map(repr, names[:30])) or "none"
        raise InputError(words(option + " names {!r}, but {} {}", name, owner, known))
    return found


def attribute_names(edge_data: Iterable[Mapping[Any, Any]]) -> list[Any]:
    """Those that any edge has."""
    return sorted(set().union(*edge_data), key=str)


def attribute_values(
    edge_data: Sequence[Mapping[Any, Any]], name: Any, option: str
) -> list[Any]:
    """By edge, its value of the attribute that `option` has named, or None."""
    keys = attribute_names(edge_data)
    at = require_name(str(name), list(map(str, keys)), option, "the edges have")
    return [data.get(keys[at]) for data in edge_data]
