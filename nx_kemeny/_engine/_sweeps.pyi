from .._support.types import Floats, Ints, Scalars
from .tree import Tree

class Layout:
    def __init__(self, tree: Tree, symmetric: bool) -> None: ...

def sweep_up(
    tree: Layout,
    fronts: Ints,
    alone: bool,
    incoming: Floats,
    outgoing: Floats,
    leak: Scalars,
    panels: Scalars,
    rights: Scalars,
    stack: Scalars,
    work: Scalars,
) -> None: ...
def sweep_down(
    tree: Layout,
    fronts: Ints,
    alone: bool,
    panels: Scalars,
    rights: Scalars,
    stack: Scalars,
    work: Scalars,
    diagonal: Scalars,
    from_later: Scalars,
    to_later: Scalars,
) -> None: ...
def solve(
    tree: Layout,
    fronts: Ints,
    panels: Scalars,
    rights: Scalars,
    transposed: bool,
    up: bool,
    down: bool,
    x: Scalars,
    work: Scalars,
) -> None: ...
def list_complements(
    tree: Layout,
    roots: Ints,
    number: Ints,
    stack: Floats,
    end: Ints,
    columns: Ints,
    values: Floats,
) -> None: ...
