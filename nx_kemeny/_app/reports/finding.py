"""Nodes and links by what a user types: a node as printed, its name, or its place."""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from difflib import get_close_matches

import numpy as np

from ..._chain.chain import is_boolean
from ..._chain.shapes import Places, could_be_degrees
from ..._study.seam import Provenance
from ..._support.caching import cached_property
from ..._support.types import Mask, Node
from ..._support.wording import InputError, counted, first_few
from ..results.names import junction_names, spelt, street_names
from ..sources.geography import locate
from ..sources.matching import node_numbers
from ..sources.source import Source

NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*"
POINT = re.compile(rf"\s*[(\[]?{NUMBER},{NUMBER}[)\]]?\s*")
#: A place names a node if the next is this many times as far away.
CLEAR = 3


class Finder:
    def __init__(self, source: Source, provenance: Provenance) -> None:
        self.source, self.provenance = source, provenance
        self._states = node_numbers(source.nodes)

    def state(self, node: Node) -> int:
        typed = unicodedata.normalize("NFC", str(node))
        for form in (node, str(node), typed):
            if isinstance(form, Hashable) and form in self._states:
                state = self._states[form]
                is_alias = is_boolean(form) and not is_boolean(self.source.nodes[state])
                if not is_alias:  # as True is of 1
                    return state
        point = POINT.fullmatch(typed)
        if point and (area := locate(self.source)):
            return self._near(area, typed, [float(point[1]), float(point[2])])
        wanted, names = _parts(typed), self._junctions
        found = [at for at, name in enumerate(names) if name and _parts(name) == wanted]
        if not found and len(wanted) > 1:  # two of the streets that meet there
            found = [at for at, name in enumerate(names) if _parts(name) >= wanted]
        if len(found) > 1:
            some = first_few([spelt(self.source.nodes[at]) for at in found])
            cause = f"{counted(len(found), 'node')} have the name {typed!r}: {some}"
            raise InputError(cause, "give one of those")
        if not found:
            hint = _hint(typed, [*names, *map(str, self.source.nodes)])
            first = f"; its first is {spelt(self.source.nodes[0])!r}"
            raise InputError(f"The graph has no node {typed!r}{hint or first}")
        return found[0]

    @cached_property
    def _junctions(self) -> list[str]:
        return junction_names(self.source, np.arange(len(self.source.nodes))) or []

    def _near(self, area: Places, typed: str, point: list[float]) -> int:
        """The nearest node, if that is clear, and no further than its longest edge."""
        source, size = self.source, len(area.points)
        if area.in_degrees and not could_be_degrees(np.array(point)):
            raise InputError(f"{typed!r} is no longitude and latitude, in that order")
        places = Places(np.vstack([area.points, point]), area.in_degrees)
        distances = places.distances(np.arange(size), np.full(size, size))
        nearest = np.argsort(distances, kind="stable")[:2]
        own = (source.tails == nearest[0]) | (source.heads == nearest[0])
        reach = places.distances(source.tails[own], source.heads[own]).max(initial=0)
        first, second = np.append(distances[nearest], np.inf)[:2]
        if CLEAR * first < second and first <= reach:
            return int(nearest[0])
        unit = " m" if area.in_degrees else ""
        listed = " and ".join(
            f"{spelt(source.nodes[at])} at {distances[at]:,.4g}{unit}" for at in nearest
        )
        raise InputError(f"No node is clearly at {typed!r}; the nearest are {listed}")

    def is_two_nodes(self, text: str) -> bool:
        """Whether it is short for a pair, as "ab" is in NetworkX, and names no more."""
        if len(text) != 2 or text in self._states:
            return False
        return set(text) <= self._states.keys() and not self._named(text).any()

    def link(self, ends: Sequence[Node]) -> Mask:
        """All edges between two nodes, or the stretch or line that runs between them.

        One name alone is that of a street.
        """
        if len(ends) == 1:
            return self._street(str(ends[0]))
        source, (a, b) = self.source, sorted(map(self.state, ends))
        tails = source.tails
        heads = source.heads
        origin = source.origin()
        found: Mask = ((tails == a) & (heads == b)) | ((tails == b) & (heads == a))
        if not found.any() and source.is_road:
            for edges in self.provenance.stretches.between(a, b):
                found[edges] = True
        if not found.any() and source.pieces is not None:
            at_a, at_b = (origin[(tails == end) | (heads == end)] for end in (a, b))
            found = np.isin(origin, np.intersect1d(at_a, at_b))
        if not found.any():
            raise InputError(f"No edge joins {ends[0]!r} and {ends[1]!r}")
        return found

    @cached_property
    def _streets(self) -> list[str]:
        return street_names(self.source, np.arange(len(self.source.tails))) or []

    def _named(self, typed: str) -> Mask:
        """The edges that have this name, or have it among others."""
        alike = {
            cell
            for cell in set(self._streets) - {""}
            if _parts(typed) in map(_parts, [cell, *cell.split(" / ")])
        }
        return np.array([cell in alike for cell in self._streets], bool)

    def _street(self, typed: str) -> Mask:
        if not (found := self._named(typed)).any():
            known = [name for cell in set(self._streets) for name in cell.split(" / ")]
            hint = _hint(typed, known)
            raise InputError(
                f"No street has the name {typed!r}{hint}",
                "" if hint else "for a link, give its two ends",
            )
        return found


def _parts(name: str) -> set[str]:
    return {
        " ".join(p.split())
        for p in unicodedata.normalize("NFC", name).casefold().split("&")
    }


def _hint(typed: str, names: list[str]) -> str:
    def plain(name: str) -> str:
        return " & ".join(sorted(_parts(name)))

    own = {plain(name): name for name in names}
    near = [repr(own[name]) for name in get_close_matches(plain(typed), own)]
    return f"; the nearest names are {', '.join(near)}" if near else ""
