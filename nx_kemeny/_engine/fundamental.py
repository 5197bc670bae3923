"""The fundamental matrix as an operator."""

import numpy as np

from .._support.types import Floats, Ints
from .walk import Walk


class Fundamental:
    """Z = (I − P + 1πᵀ)⁻¹ = 1πᵀ + (I − 1πᵀ) GD (I − 1πᵀ), of the chain censored to
    `states`. Vectors are indexed like those. A remote ground costs digits.
    """

    def __init__(self, walk: Walk, states: Ints, stationary: Floats) -> None:
        self.walk, self.states = walk, states
        self.pi: Floats = stationary[states] / stationary[states].sum()
        self._solve = walk.factor.solver_among(states)
        self._degrees = walk.degrees[states, None]

    def visits(self, b: Floats) -> Floats:
        """GDb for the columns of b. GD counts visits before the ground is reached."""
        return self._solve(self._degrees * b, False).real

    def deviation(self, f: Floats) -> Floats:
        """(Z + Z*)f/2 for columns of mean 0. Z* belongs to the reversed chain."""
        visits = self.visits(f)
        if not self.walk.network.symmetric:
            pi = self.pi[:, None]
            flows = self._solve(pi * f, True).real * self._degrees
            visits = (visits + np.divide(flows, pi, visits.copy(), where=pi > 0)) / 2
        centred: Floats = visits - self.pi @ visits
        return centred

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
