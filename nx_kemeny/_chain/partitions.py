"""The user's partition of the nodes, checked and by state."""

import math
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from .._support.checks import blaming
from .._support.types import Ints, Node
from .chain import Chain
from .frames import as_mapping, is_frame, is_series

#: Disjoint sets that cover the nodes; or a mapping or a Series from node to label.
PartitionLike: TypeAlias = Iterable[Collection[Node]] | Mapping[Any, Hashable]

FORMS = "partition must be a collection of sets of nodes, or map each node to a label"


@dataclass(frozen=True, eq=False)
class Partition:
    """State i lies in the part ``of_state[i]``, which has a name in `labels`."""

    of_state: Ints
    labels: list[Hashable]

    def parts(self) -> list[Ints]:
        """The states of each part, in the order of the graph."""
        by_part = np.argsort(self.of_state, kind="stable")
        ends = np.cumsum(np.bincount(self.of_state))
        return np.split(by_part, ends[:-1])


def partition_of(chain: Chain, given: PartitionLike) -> Partition:
    """Raise, and name the node, unless each node is in exactly one part."""
    if is_series(given):
        labels: Any = given
        return _of_labels(chain, as_mapping(labels.dropna(), "partition"))
    if isinstance(given, Mapping):
        return _of_labels(chain, given)
    if isinstance(given, str) or is_frame(given) or not isinstance(given, Iterable):
        raise TypeError(f"{FORMS}, not be {type(given).__name__}.")
    return _of_sets(chain, list(given))


def _of_sets(chain: Chain, sets: list[Collection[Node]]) -> Partition:
    of_state = np.full(chain.size, -1)
    for number, nodes in enumerate(sets):
        if isinstance(nodes, str) or not isinstance(nodes, Iterable):
            raise TypeError(
                f"{FORMS}, but it holds {nodes!r}. For a list of labels, pass "
                "dict(zip(nodes, labels))."
            )
        with blaming(f"Part {number}"):
            states = chain.states(nodes)
        if not len(states):
            raise nx.NetworkXError(f"Part {number} of the partition is empty.")
        if len(taken := states[of_state[states] >= 0]):
            raise nx.NetworkXError(
                f"Node {chain.nodes[taken[0]]!r} is in both part {of_state[taken[0]]} "
                f"and part {number} of the partition."
            )
        of_state[states] = number
    _require_cover(chain, of_state >= 0)
    return Partition(of_state, list(range(len(sets))))


def _of_labels(chain: Chain, given: Mapping[Any, Hashable]) -> Partition:
    """The parts come in the order of their first nodes in the graph."""
    label_of_state: list[Hashable] = [None] * chain.size
    states = chain.look_up(list(given)).tolist()
    for state, label in zip(states, given.values(), strict=True):
        if not isinstance(label, Hashable):
            raise TypeError(
                f"{FORMS}, but node {chain.nodes[state]!r} has a "
                f"{type(label).__name__} for its label. If the values are the parts, "
                "pass partition.values()."
            )
        label_of_state[state] = label
    _require_cover(chain, np.array(list(map(_is_label, label_of_state))))
    labels = list(dict.fromkeys(label_of_state))
    number = {label: at for at, label in enumerate(labels)}
    return Partition(np.array([number[label] for label in label_of_state]), labels)


def _is_label(value: Hashable) -> bool:
    """None and NaN stand for an empty cell of a table."""
    is_nan = isinstance(value, float) and math.isnan(value)
    return value is not None and not is_nan


def _require_cover(chain: Chain, is_covered: Any) -> None:
    missing = np.flatnonzero(~is_covered)
    if len(missing):
        others = f", nor are {len(missing) - 1:,} more" if len(missing) > 1 else ""
        raise nx.NetworkXError(
            f"Node {chain.nodes[missing[0]]!r} is in no part of the partition{others}."
        )
