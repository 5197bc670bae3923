"""Kemeny's constant of large graphs and chains, and which edges matter to it.

Names load on first use, because every ``import networkx`` imports this package.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.3.0"

if TYPE_CHECKING:
    from . import plot as plot
    from . import report as report
    from ._api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        if name in ("plot", "report", "structured"):
            return import_module(f".{name}", __name__)
        if name == "__all__" or not name.startswith("_"):
            api = import_module("._api", __name__)
            if name in ("__all__", *api.__all__):
                return globals().setdefault(name, getattr(api, name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]
