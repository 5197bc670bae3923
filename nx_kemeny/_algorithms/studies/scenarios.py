"""The constant after each of many changes to one network, in whichever process."""

import threading
from collections.abc import Sequence
from typing import Any, NamedTuple, NoReturn

import numpy as np

from ..._chain.changes import Change
from ..._engine.network import Network
from ..._engine.tangent import TangentWalk
from ..._engine.walk import well_grounded
from .low_rank import updated_kappa


class Scenario(NamedTuple):
    change: Change
    on_disconnect: str


class Baseline:
    """A network and its factor. A pickled copy leaves the factor, and makes its own."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._walk: TangentWalk | None = None
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Baseline, (self.network,)

    @property
    def walk(self) -> TangentWalk:
        with self._lock:
            self._walk = self._walk or TangentWalk.on(self.network)
            return self._walk

    def kappa_after(self, scenario: Scenario) -> float:
        change, on_disconnect = scenario
        changed, kept = change.applied_to(self.network), change.survivors(self.network)
        is_connected = changed.is_irreducible(int(kept.sum()), int(kept.argmax()))
        if not is_connected:
            if on_disconnect == "inf":
                return np.inf
            kept = changed.largest_component(among=kept)
            changed = changed.restricted_to(kept)
        if kept.sum() == 1:
            return 0.0
        if is_connected and self.network.size > 1:
            kappa = updated_kappa(self.walk, change, changed)
            if kappa is not None:
                return kappa
        same_pattern = changed.indices is self.network.indices
        return well_grounded(changed, self.walk.tree if same_pattern else None).kappa


def run_batch(baseline: Baseline, batch: Sequence[tuple[int, Scenario]]) -> list[float]:
    results = []
    for position, scenario in batch:
        try:
            results.append(baseline.kappa_after(scenario))
        except Exception as error:
            raise_at(position, error)
    return results


def raise_at(position: int, error: Exception) -> NoReturn:
    """Raise `error` again, with the scenario's position at the head of its message."""
    if len(error.args) == 1 and isinstance(error.args[0], str):
        error.args = (f"Scenario {position}: {error.args[0]}",)
    else:
        error.add_note(f"Scenario {position} raised this.")
    raise error
