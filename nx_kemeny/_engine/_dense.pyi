from .._support.types import Floats, Ints

class DenseWalk:
    kappa: float
    trace: float
    def __init__(
        self, n: int, tails: Ints, heads: Ints, weights: Floats, directed: bool
    ) -> None: ...
    def scores(
        self, measure: str, guarantee: float, aim: float
    ) -> list[float] | None: ...

def array_constant(
    weights: Floats, rates: bool, without: int = ...
) -> tuple[float, float]: ...
