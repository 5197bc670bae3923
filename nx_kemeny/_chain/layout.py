"""Coordinates for nodes that have none."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from .._support.types import Floats, Sparse

LANDMARKS = 30


def layout(weights: Sparse) -> Floats:
    """Classical scaling of the hop counts to landmarks (Brandes and Pich, 2007)."""
    hops, nearest = [], np.full(weights.shape[0], np.inf)
    for _ in range(min(LANDMARKS, weights.shape[0])):
        row = dijkstra(weights, unweighted=True, indices=int(nearest.argmax()))
        hops.append(np.where(np.isfinite(row), row, row[np.isfinite(row)].max() + 1))
        nearest = np.minimum(nearest, row)
    squares = np.square(hops)
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(squares @ squares.T)
    top = [-1, -min(2, len(values))]
    positions: Floats = squares.T @ vectors[:, top] / values[top].clip(min=1e-9) ** 0.25
    return positions
