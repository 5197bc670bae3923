"""The public names, which the package loads from here on first use."""

from ._algorithms.constant import kemeny_constant
from ._algorithms.random_walk import (
    access_times,
    largest_component,
    stationary_distribution,
    transition_matrix,
)

__all__ = [
    "access_times",
    "kemeny_constant",
    "largest_component",
    "stationary_distribution",
    "transition_matrix",
]
