"""Chains with structure: periodic ones, Kronecker products, constant row sums.

These are the results of section 4 of Bini, Durastante, Kim and Meini (2024).
"""

from ._algorithms.structured.periodic import (
    cyclic_classes,
    fastest_periodic_chain,
    period,
    periodic_kemeny_constant,
    periodic_lower_bound,
)
from ._algorithms.structured.products import (
    constant_row_sum_gamma,
    kronecker_gamma,
    kronecker_kemeny_constant,
)

__all__ = [
    "constant_row_sum_gamma",
    "cyclic_classes",
    "fastest_periodic_chain",
    "kronecker_gamma",
    "kronecker_kemeny_constant",
    "period",
    "periodic_kemeny_constant",
    "periodic_lower_bound",
]
