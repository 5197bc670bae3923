from .._types import Ints

def elimination_tree(indptr: Ints, indices: Ints, order: Ints, rank: Ints) -> Ints: ...
def subtree_sizes(parent: Ints) -> Ints: ...
def postorder(parent: Ints) -> Ints: ...
def boundary_sizes(
    indptr: Ints, indices: Ints, order: Ints, rank: Ints, parent: Ints
) -> Ints: ...
def group_into_fronts(parent: Ints, boundary: Ints) -> tuple[Ints, Ints, Ints]: ...
def list_boundaries(
    indptr: Ints,
    indices: Ints,
    order: Ints,
    rank: Ints,
    first: Ints,
    parent: Ints,
    start: Ints,
) -> tuple[Ints, Ints]: ...
def list_links(
    indptr: Ints,
    indices: Ints,
    order: Ints,
    rank: Ints,
    first: Ints,
    boundary: Ints,
    boundary_start: Ints,
) -> tuple[Ints, Ints, Ints, Ints]: ...
def stack_slots(
    parent: Ints, size: Ints, lane: Ints, lanes: int
) -> tuple[Ints, int]: ...
def with_ancestors(parent: Ints, chosen: Ints) -> Ints: ...
