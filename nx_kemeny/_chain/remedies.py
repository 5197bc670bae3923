"""What a disconnected input is likely to be, and so what to advise."""

import numpy as np

from .._engine.network import Network
from .._engine.reducible import Classes
from .._support.types import Sparse

#: Printed probabilities may miss their sum of 1 by this much.
PRINTED = 0.0101
#: A graph whose largest component has this share of its nodes looks like a map.
NEARLY_ALL = 0.9

AS_A_CHAIN = (
    "kemeny_constant(G, reducible=True) and first_passage_times accept such a chain; "
    "other functions need one of its closed classes."
)


def looks_like_a_chain(weights: Sparse, directed: bool) -> bool:
    """Whether the weights are probabilities, or the traps are states with a loop.

    The traps of a map are one-way dead ends, and no edge leaves those.
    """
    with np.errstate(over="ignore"):
        sums = weights.sum(axis=1)
        loops = weights.diagonal()
    if abs(sums[sums > 0] - 1).max(initial=0) <= PRINTED and (
        loops.any() or (weights.data != 1).any()
    ):
        return True
    if not directed:
        return False
    classes = Classes.of(Network.of(weights.copy()))
    sizes = np.bincount(classes.of_state)
    is_trap = (classes.is_closed & (sizes == 1))[classes.of_state]
    return bool(is_trap.any() and loops[is_trap].all())


def remedy(weights: Sparse, directed: bool, is_matrix: bool, rates: bool) -> str:
    is_weighted = is_matrix or (weights.data != 1).any()
    if rates or (is_weighted and looks_like_a_chain(weights, directed)):
        return (
            "It is a reducible chain: some states, once left or missed, are never seen "
            f"again. {AS_A_CHAIN}"
        )
    largest = "nx_kemeny.largest_component(G) gives the largest one."
    if not directed:
        return largest
    as_a_map = f"If the others are stray dead ends of a map, {largest}"
    share = Network.of(weights).largest_component().mean()
    if share >= NEARLY_ALL and not is_matrix:
        return as_a_map
    return f"{as_a_map} If they absorb the walk, {AS_A_CHAIN}"
