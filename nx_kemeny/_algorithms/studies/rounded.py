"""Arrays that carry a running bound on their rounding error."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

#: The relative error assumed of the engine's results, which are sums of nonnegative
#: terms. Those that are combined here share most of their error, which cancels.
UNIT = 1e-15


@dataclass(frozen=True, slots=True)
class Rounded:
    """A value, and a bound on its error that also covers the next rounding."""

    value: Any
    error: Any

    __array_ufunc__ = None  # so that NumPy leaves mixed arithmetic to this class

    @classmethod
    def of(cls, value: Any) -> "Rounded":
        return cls(value, UNIT * abs(value))

    def __add__(self, other: "Rounded") -> "Rounded":
        return Rounded(self.value + other.value, self.error + other.error)

    def __sub__(self, other: "Rounded") -> "Rounded":
        return Rounded(self.value - other.value, self.error + other.error)

    def __radd__(self, exact: float) -> "Rounded":
        return Rounded.of(exact) + self

    def __rsub__(self, exact: float) -> "Rounded":
        return Rounded.of(exact) - self

    def __rmul__(self, exact: Any) -> "Rounded":
        return Rounded(exact * self.value, abs(exact) * self.error)

    def __mul__(self, other: "Rounded") -> "Rounded":
        error = self.error * (abs(other.value) + other.error)
        return Rounded(self.value * other.value, error + abs(self.value) * other.error)

    def __matmul__(self, other: "Rounded") -> "Rounded":
        error = self.error @ (abs(other.value) + other.error)
        return Rounded(self.value @ other.value, error + abs(self.value) @ other.error)

    def map(self, linear: Callable[[Any], Any]) -> "Rounded":
        """Apply a function that only selects, reorders or adds up entries."""
        return Rounded(linear(self.value), linear(self.error))

    def __truediv__(self, other: "Rounded") -> "Rounded":
        """The error is infinite, or NaN, where the divisor may be 0."""
        value = self.value / other.value
        least = np.maximum(abs(other.value) - other.error, 0)
        return Rounded(value, (self.error + abs(value) * other.error) / least)
