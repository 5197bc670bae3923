"""Overture's nested columns, as the tags of OpenStreetMap that they stand for."""

import ast
import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any

CARS = {"car", "motor_vehicle", "vehicle"}
#: The purposes that any driver may have, unlike such as "to_farm" and "to_deliver".
ORDINARY_USES = {"at_destination", "as_customer"}
NOT_THERE = {"is_under_construction", "is_abandoned"}
CONNECTOR = re.compile(r"""connector_id['"]\s*+:\s*+['"]?+([^'",}]++)""")
SHARE = re.compile(r"""['"]at['"]\s*+:\s*+(\d[-+.\de]*+)""")

Rule = dict[str, Any]
#: From one share of a segment's length to another.
Part = tuple[float, float]


def nested(text: Any) -> Any:
    """From JSON or from Python's notation; None for anything else."""
    if not isinstance(text, str):
        return text
    for parse in (json.loads, ast.literal_eval):
        with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            return parse(text)
    return None


def connectors(text: str) -> list[tuple[str, float]]:
    """Each with its place. Every segment has its own text, so this must be quick."""
    names, shares = CONNECTOR.findall(text), SHARE.findall(text)
    if len(names) != len(shares):
        return []
    return list(zip(names, map(float, shares), strict=True))


def _rules(text: str) -> list[Rule]:
    """Those that hold for cars at all times."""
    rules, kept = nested(text), []
    for rule in rules if isinstance(rules, list) else ():
        rule = rule if isinstance(rule, dict) else {"values": [rule]}  # a bare flag
        when = rule.get("when") or {}
        is_general = not (when.get("during") or when.get("vehicle"))
        if is_general and CARS & set(when.get("mode") or CARS):
            kept.append(rule | {"when": when, "between": rule.get("between") or (0, 1)})
    return kept


def _by_parts(text: str) -> Iterator[tuple[Part, list[Rule]]]:
    """The parts between the places where rules change, each with those that apply."""
    rules = _rules(text)
    places = {0, 1, *(place for rule in rules for place in rule["between"])}
    for start, end in pairwise(sorted(places)):
        own = [r for r in rules if r["between"][0] <= start < r["between"][1]]
        yield (start, end), own


def _open_ways(rules: list[Rule]) -> tuple[bool, bool]:
    """Forward and backward. The last rule that applies decides."""
    is_open = {"forward": True, "backward": True}
    for rule in rules:
        when, is_allowed = rule["when"], rule.get("access_type") != "denied"
        uses = set(when.get("using") or ())
        if not is_allowed and (uses or when.get("recognized")):
            continue  # it keeps out only some
        # To allow only some, such as owners or farmers, is to keep out the others.
        is_for_few = when.get("recognized") or (uses and not uses & ORDINARY_USES)
        for heading in [when["heading"]] if when.get("heading") else is_open:
            is_open[heading] = is_allowed and not is_for_few
    return is_open["forward"], is_open["backward"]


def _denied_parts(text: str) -> list[Part]:
    return [part for part, rules in _by_parts(text) if not any(_open_ways(rules))]


def _missing_parts(text: str) -> list[Part]:
    return [
        part
        for part, rules in _by_parts(text)
        if any(NOT_THERE.intersection(rule.get("values") or ()) for rule in rules)
    ]


def _is_whole(parts: list[Part]) -> bool:
    return sum(end - start for start, end in parts) > 1 - 1e-9


def _oneway(text: str) -> str:
    """A car gets through a segment only in a direction that all open parts allow."""
    ways = [_open_ways(rules) for _, rules in _by_parts(text)]
    forth, back = (all(way[at] for way in ways if any(way)) for at in (0, 1))
    return {(True, False): "yes", (False, True): "-1"}.get((forth, back), "no")


def _speed(text: str) -> str:
    """The limits that hold along at least half of the segment."""
    rules = (r for r in _rules(text) if r["between"][1] - r["between"][0] >= 0.5)
    limits = (rule["max_speed"] for rule in rules if rule.get("max_speed"))
    return ";".join(f"{limit['value']} {limit['unit']}" for limit in limits)


def primary_name(cell: Any) -> Any:
    names = nested(cell)
    return names.get("primary") if isinstance(names, dict) else cell


#: By column, the parts of a segment that it closes to cars.
CLOSED_PARTS = {"access_restrictions": _denied_parts, "road_flags": _missing_parts}
#: By tag, the column that has it, and how to get it from there.
TAGS: dict[str, tuple[str, Callable[[str], str]]] = {
    "access": ("access_restrictions", lambda t: "no" * _is_whole(_denied_parts(t))),
    "impassable": ("road_flags", lambda t: "yes" * _is_whole(_missing_parts(t))),
    "subclass": ("road_flags", lambda text: "link" * ("is_link" in text)),
    "oneway": ("access_restrictions", _oneway),
    "maxspeed": ("speed_limits", _speed),
}
