"""A walk that also knows H = GDG, by carrying a derivative through the sweeps.

H = −d/ds (M + sD)⁻¹ at s = 0, and s·d is more weight to ground. With s imaginary
and tiny, each real part is unchanged and each imaginary part is s times a
derivative, with no difference quotient (the complex step).

The derivative of a pivot does subtract: its leak grows with s while its other exits
shrink. So the error of H_ji is a few eps times its upper bound x_j G_ii.
"""

from functools import cached_property

import numpy as np

from .._types import Floats, Ints, Scalars
from .network import Network
from .tree import Tree
from .walk import Walk, ground_well

STEP = 2.0**-300


class TangentWalk(Walk):
    leak_rate = STEP * 1j

    @classmethod
    def on(cls, network: Network, tree: Tree | None = None) -> "TangentWalk":
        try:
            return ground_well(cls, network, tree)
        except OverflowError as error:
            raise OverflowError(
                "Edge studies need hitting times below about 1e78, and parts of this "
                "chain are joined more weakly. kemeny_constant reaches further."
            ) from error

    @cached_property
    def hitting_times(self) -> Floats:
        """Infinite if the step is not negligible: it then spoils the real parts too."""
        times = self.factor.solve(self.degrees)
        is_sound = STEP * abs(times).max() < 2.0**-40
        return times.real if is_sound else np.full(len(times), np.inf)

    @property
    def is_linear(self) -> bool:
        """Whether the step is negligible beside the rate of the slowest exit."""
        return bool(np.isfinite(self.hitting_times[0]))

    @cached_property
    def _selected(self) -> tuple[Scalars, Scalars]:
        return self.factor.selected_inverse()

    @cached_property
    def diagonal(self) -> Floats:
        return self._selected[0].real

    @cached_property
    def second_moments(self) -> Floats:
        """z = G(d∘x)."""
        return self.factor.solve(self.degrees * self.hitting_times).real

    @cached_property
    def arrivals(self) -> Floats:
        """u, with uᵀ = (y∘d)ᵀG."""
        if self.network.symmetric:
            return self.hitting_times
        return self.factor.solve(self.occupation * self.degrees, transposed=True).real

    def at_states(self, states: Ints) -> tuple[Floats, Floats]:
        """G_ii and H_ii."""
        return _parts(self._selected[0][states])

    def at_pairs(self, tails: Ints, heads: Ints) -> tuple[Floats, Floats]:
        """G_ji and H_ji for tails i and heads j: off the pattern, by short solves."""
        entries = self.network.locate(tails, heads)
        values = self._selected[1][entries]
        missing = np.flatnonzero(entries < 0)
        columns, column = np.unique(tails[missing], return_inverse=True)
        for block in self.factor.blocks(len(columns)):
            here = (block.start <= column) & (column < block.stop)
            part = self.factor.submatrix(heads[missing[here]], columns[block])
            values[missing[here]] = part[
                np.arange(len(part)), column[here] - block.start
            ]
        return _parts(values)

    def among(self, states: Ints) -> tuple[Floats, Floats]:
        """The square blocks of G and H on a few states."""
        blocks = self.factor.blocks(len(states))
        return _parts(
            np.hstack([self.factor.submatrix(states, states[b]) for b in blocks])
        )


def _parts(values: Scalars) -> tuple[Floats, Floats]:
    return values.real.copy(), values.imag / -STEP
