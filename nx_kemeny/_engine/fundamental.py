"""The fundamental matrix as an operator."""

import numpy as np

from .._types import Floats, Ints
from .walk import Walk


class Fundamental:
    """Z = (I − P + 1πᵀ)⁻¹ = 1πᵀ + (I − 1πᵀ) GD (I − 1πᵀ), of the chain censored to
    `states`, which hold the ground of `walk`. Vectors are indexed like `states`.
    """

    def __init__(self, walk: Walk, states: Ints, stationary: Floats) -> None:
        self.walk, self.states = walk, states
        self.pi: Floats = stationary[states] / stationary[states].sum()

    def visits(self, b: Floats) -> Floats:
        """GDb for the columns of b. GD counts visits before the ground is reached."""
        padded = np.zeros((self.walk.network.size, b.shape[1]))
        padded[self.states] = self.walk.degrees[self.states, None] * b
        return self.walk.factor.solve(padded).real[self.states]

    def __matmul__(self, b: Floats) -> Floats:
        mean = self.pi @ b
        visits = self.visits(b - mean)
        product: Floats = visits - self.pi @ visits + mean
        return product

    def columns(self, chosen: Ints | slice) -> Floats:
        chosen = np.arange(len(self.states))[chosen]
        units = np.zeros((len(self.states), len(chosen)))
        units[chosen, np.arange(len(chosen))] = 1
        return self @ units
