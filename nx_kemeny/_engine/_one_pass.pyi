from .._support.types import Floats, Ints
from ._sweeps import Layout

def work_size(largest_panel: int, largest_front: int) -> int: ...
def sweep(
    tree: Layout,
    fronts: Ints,
    alone: bool,
    incoming: Floats,
    outgoing: Floats,
    time_in: Floats,
    time_out: Floats,
    by_state: Floats,
    stack: Floats,
    work: Floats,
    traces: Floats,
) -> None: ...
def add_roots(
    tree: Layout,
    roots: Ints,
    number: Ints,
    stack: Floats,
    weights: Floats,
    times: Floats,
    mass: Floats,
    moment: Floats,
) -> None: ...
def add_at(rows: Ints, square: Floats, symmetric: bool, to: Floats) -> None: ...
def censor_first(
    k: int,
    weights: Floats,
    times: Floats,
    mass: Floats,
    moment: Floats,
    symmetric: bool,
) -> float: ...
