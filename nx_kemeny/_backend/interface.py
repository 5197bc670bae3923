"""The functions that NetworkX dispatches to, and its two converters.

With this backend among the priorities, NetworkX asks here for every function that is
called. So the engine loads only once it asks for one of ours.
"""

from importlib import import_module
from typing import Any

from .info import METRICS

#: The module of each name.
HOMES = {"kemeny_constant": ".constant", **dict.fromkeys(METRICS, ".metrics")}


def __getattr__(name: str) -> Any:
    if name not in HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    found = getattr(import_module(HOMES[name], __package__), name)
    return globals().setdefault(name, found)


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """True, or the reason why not."""
    if name == "kemeny_constant":
        return True
    from .declined import reason_to_decline

    return reason_to_decline(name, args, kwargs) or True


def convert_from_nx(G: Any, *args: Any, **kwargs: Any) -> Any:
    """Pass the graph through, so that each call reads it as it is now.

    NetworkX cannot see an edit to a weight, so it warns whenever it reuses a
    conversion. Taking away the dict in which it is about to store this one keeps
    its cache empty. That layout is undocumented, hence the caution. Nothing is
    validated here, because NetworkX would cache the failure too.
    """
    cache = getattr(G, "__networkx_cache__", None) or {}
    cache.get("backends", {}).pop("kemeny", None)
    return G


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    return result
