"""Overture's nested columns, as the tags of OpenStreetMap that they stand for."""

import ast
import json
from collections.abc import Callable
from contextlib import suppress
from typing import Any

CARS = {"car", "motor_vehicle", "vehicle"}


def nested(text: Any) -> Any:
    """From JSON or from Python's notation; None for anything else."""
    if not isinstance(text, str):
        return text
    for parse in (json.loads, ast.literal_eval):
        with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            return parse(text)
    return None


def _rules(text: str) -> list[dict[str, Any]]:
    """Those that hold for cars at all times, along at least half of the segment."""
    rules, kept = nested(text), []
    for rule in rules if isinstance(rules, list) else ():
        when, (start, end) = rule.get("when") or {}, rule.get("between") or (0, 1)
        is_general = not (when.get("during") or when.get("vehicle"))
        if is_general and end - start >= 0.5 and CARS & set(when.get("mode") or CARS):
            kept.append(rule | {"when": when})
    return kept


def _open_ways(text: str) -> tuple[bool, bool]:
    """Forward and backward. The last rule that applies decides."""
    is_open = {"forward": True, "backward": True}
    for rule in _rules(text):
        when, is_allowed = rule["when"], rule.get("access_type") != "denied"
        if is_allowed or not (when.get("using") or when.get("recognized")):
            for heading in [when["heading"]] if when.get("heading") else is_open:
                is_open[heading] = is_allowed and not when.get("recognized")  # private
    return is_open["forward"], is_open["backward"]


def _oneway(text: str) -> str:
    return {(True, False): "yes", (False, True): "-1"}.get(_open_ways(text), "no")


def _speed(text: str) -> str:
    limits = (rule["max_speed"] for rule in _rules(text) if rule.get("max_speed"))
    return ";".join(f"{limit['value']} {limit['unit']}" for limit in limits)


def primary_name(cell: Any) -> Any:
    names = nested(cell)
    return names.get("primary") if isinstance(names, dict) else cell


#: By tag, the column that has it, and how to get it from there.
TAGS: dict[str, tuple[str, Callable[[str], str]]] = {
    "access": (
        "accessrestrictions",
        lambda text: "" if any(_open_ways(text)) else "no",
    ),
    "oneway": ("accessrestrictions", _oneway),
    "maxspeed": ("speedlimits", _speed),
}
