"""What one edge does to κ, from G and H = GDG at its ends.

These are Sherman–Morrison updates of κ = Σ d_i G_ii − (y∘d)ᵀx / vol, with κ itself
cancelled on paper so that a small change keeps its digits. The edge runs from i to j,
t is the change in its weight, and m = πᵀx. See `Walk` and `TangentWalk` for the rest.
"""

from ..._engine.tangent import TangentWalk
from ..._types import Floats, Ints
from .rounded import Rounded


class Ends:
    """The walk's quantities at the ends of some edges."""

    def __init__(self, walk: TangentWalk, tails: Ints, heads: Ints) -> None:
        self.walk, self.i, self.j = walk, tails, heads
        (Gii, Hii), (Gjj, Hjj) = walk.at_states(tails), walk.at_states(heads)
        Gji, Hji = walk.at_pairs(tails, heads)
        self.Gii, self.Gjj, self.Gji = map(Rounded.of, (Gii, Gjj, Gji))
        self.xi, self.xj = xi, xj = self.at_both(walk.hitting_times)
        # The error of H_ji is relative to x_j G_ii; see `TangentWalk`.
        self.Hii, self.Hjj = Rounded(Hii, xi.error * Gii), Rounded(Hjj, xj.error * Gjj)
        self.Hji = Rounded(Hji, xj.error * Gii)
        self.vol, self.m = Rounded.of(walk.volume), Rounded.of(walk.ground_access_time)

    def at_both(self, values: Floats) -> tuple[Rounded, Rounded]:
        return Rounded.of(values[self.i]), Rounded.of(values[self.j])


def resistance(e: Ends) -> Rounded:
    """R, the effective resistance between the ends."""
    return e.Gii + e.Gjj - 2 * e.Gji


def biharmonic(e: Ends) -> Rounded:
    """β = Q − (x_i − x_j)²/vol, with Q = H_ii + H_jj − 2H_ij."""
    delta = e.xi - e.xj
    return e.Hii + e.Hjj - 2 * e.Hji - delta * delta / e.vol


def edge_to_loops(e: Ends, w: Floats) -> Rounded:
    """Δκ = wβ/(1 − wR), when an edge that is no bridge becomes two loops."""
    return w * biharmonic(e) / (1 - w * resistance(e))


def bridge_gamma(e: Ends, v: Floats, s: Floats) -> Rounded:
    """The γ of the split at a bridge whose end j is away from the ground.

    On j's side, v is the sum of d and s the sum of d∘x.
    """
    volume, moment = Rounded.of(v), Rounded.of(s)
    p = volume / e.vol
    return (volume * e.Gjj - e.xj + (1 - 2 * p) * moment / volume + p * e.m) / (1 - p)


def edge_change(e: Ends, t: Floats) -> Rounded:
    """Δκ for an undirected edge that is no loop."""
    gi, gj = e.Gii - e.Gji, e.Gji - e.Gjj
    k = Rounded.of(t) / (1 + t * resistance(e))
    Q = e.Hii + e.Hjj - 2 * e.Hji
    trace = t * (e.Gii + e.Gjj) - k * (Q + t * (gi * gi + gj * gj))
    delta = e.xi - e.xj + t * (gi + gj)
    quadratic = (
        t * (2 * (e.xi + e.xj) + t * (e.Gii + e.Gjj + 2 * e.Gji)) - k * delta * delta
    )
    return trace - (quadratic - 2 * t * e.m) / (e.vol + Rounded.of(2 * t))


def edge_slope(e: Ends) -> Rounded:
    """dκ/dw for an undirected edge that is no loop."""
    return e.Gii + e.Gjj - biharmonic(e) - 2 * (e.xi + e.xj - e.m) / e.vol


def arc_change(e: Ends, t: Floats) -> Rounded:
    """Δκ for a directed edge, or for any loop."""
    k = Rounded.of(t) / (1 + t * (e.Gii - e.Gji))
    y, gain, escape, drift = _arc_terms(e)
    volume = e.vol + k * y * escape
    return k * (gain - (drift + k * y * escape * gain) / volume)


def arc_slope(e: Ends) -> Rounded:
    """dκ/dw for a directed edge, or for any loop."""
    _, gain, _, drift = _arc_terms(e)
    return gain - drift / e.vol


def _arc_terms(e: Ends) -> tuple[Rounded, Rounded, Rounded, Rounded]:
    """y_i, then the rates at which the trace, vol/y_i and vol·m change with t."""
    y, u = e.at_both(e.walk.occupation)[0], e.at_both(e.walk.arrivals)[0]
    zi, zj = e.at_both(e.walk.second_moments)
    escape = 1 - (e.xi - e.xj)
    drift = escape * (u - e.m * y) + y * (e.xi - (zi - zj))
    return y, e.Gii - (e.Hii - e.Hji), escape, drift
