from .._support.types import Floats, Ints

def choose(
    indptr: Ints, indices: Ints, kept: Ints, most: int
) -> tuple[Ints, int, int]: ...
def censor_chosen(
    indptr: Ints,
    indices: Ints,
    weights: Floats,
    times: Floats,
    by_state: Floats,
    number: Ints,
    left: int,
    entries: int,
) -> tuple[Ints, Ints, Floats, Floats, Floats, Floats]: ...
