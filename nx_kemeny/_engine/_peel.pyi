from .._types import Ints

def peel(
    indptr: Ints, indices: Ints, cap: int, density: float
) -> tuple[Ints, Ints, Ints, Ints]: ...
