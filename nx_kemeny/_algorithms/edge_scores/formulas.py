"""Two limits that `kappa_change` cannot take: a vanishing step, and a bridge's γ.

The edge runs from i to j, and m = πᵀx. See `Walk` and `TangentWalk` for the rest.
"""

from ..._engine.tangent import TangentWalk
from ..._support.types import Floats, Ints
from ..update.low_rank import inverse_at
from ..update.rounded import Rounded


class Ends:
    """The walk's quantities at the ends of some edges."""

    def __init__(self, walk: TangentWalk, tails: Ints, heads: Ints) -> None:
        self.walk, self.i, self.j = walk, tails, heads
        self.Gii, self.Hii = inverse_at(walk, tails, tails)
        self.Gjj, self.Hjj = inverse_at(walk, heads, heads)
        self.Hji = inverse_at(walk, heads, tails)[1]
        self.xi, self.xj = self.at_both(walk.hitting_times)
        self.vol, self.m = Rounded.of(walk.volume), Rounded.of(walk.ground_access_time)

    def at_both(self, values: Floats) -> tuple[Rounded, Rounded]:
        return Rounded.of(values[self.i]), Rounded.of(values[self.j])


def biharmonic(e: Ends) -> Rounded:
    """β = H_ii + H_jj − 2H_ij − (x_i − x_j)²/vol."""
    delta = e.xi - e.xj
    return e.Hii + e.Hjj - 2 * e.Hji - delta * (delta / e.vol)


def edge_slope(e: Ends) -> Rounded:
    """dκ/dw for an undirected edge that is no loop."""
    return e.Gii + e.Gjj - biharmonic(e) - 2 * (e.xi + e.xj - e.m) / e.vol


def arc_slope(e: Ends) -> Rounded:
    """dκ/dw for a directed edge, or for any loop: the trace's rate, less that of m."""
    y, u = e.at_both(e.walk.occupation)[0], e.at_both(e.walk.arrivals)[0]
    zi, zj = e.at_both(e.walk.second_moments)
    drift = (1 - (e.xi - e.xj)) * (u - e.m * y) + y * (e.xi - (zi - zj))
    return e.Gii - (e.Hii - e.Hji) - drift / e.vol


def bridge_gamma(e: Ends, v: Floats, s: Floats) -> Rounded:
    """The γ of the split at a bridge whose end j is away from the ground.

    On j's side, v is the sum of d and s the sum of d∘x.
    """
    volume, moment = Rounded.of(v), Rounded.of(s)
    p = volume / e.vol
    return (volume * e.Gjj - e.xj + (1 - 2 * p) * moment / volume + p * e.m) / (1 - p)
