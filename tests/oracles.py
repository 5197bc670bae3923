"""Answers by other routes than the package's: dense inverses and exact fractions."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components


def weights_of(G, weight="weight"):
    """The dense weight matrix of a graph or an array."""
    if isinstance(G, nx.Graph):
        return nx.to_numpy_array(G, weight=weight)
    return G.toarray().astype(float) if sp.issparse(G) else np.array(G, float)


def transitions(G):
    W = weights_of(G)
    return W / W.sum(axis=1, keepdims=True)


def is_irreducible(W):
    return connected_components(sp.csr_array(W != 0), connection="strong")[0] == 1


def stationary(G):
    P = transitions(G)
    return np.linalg.solve((np.eye(len(P)) - P + 1).T, np.ones(len(P)))


def fundamental(G):
    P = transitions(G)
    return np.linalg.inv(np.eye(len(P)) - P + stationary(G))


def kappa(G):
    """κ from the fundamental matrix; inf for a reducible chain."""
    W = weights_of(G)
    if len(W) == 1:
        return 0.0
    return np.trace(fundamental(W)) - 1 if is_irreducible(W) else np.inf


def complement(G, kept):
    P = transitions(G)
    rest = np.setdiff1d(np.arange(len(P)), kept)
    exits = np.linalg.solve(np.eye(len(rest)) - P[rest][:, rest], P[rest][:, kept])
    return P[kept][:, kept] + P[kept][:, rest] @ exits


def fractions(G):
    return np.vectorize(Fraction, [object])(weights_of(G))


def exact_inverse(A):
    """Gauss–Jordan on integers, in which each division is exact (Bareiss)."""
    size, previous = len(A), 1
    scales = [math.lcm(*(entry.denominator for entry in row)) for row in A]
    rows = np.zeros((size, 2 * size), object)
    for i, scale in enumerate(scales):
        rows[i, :size] = [x.numerator * (scale // x.denominator) for x in A[i]]
        rows[i, size + i] = scale
    for j in range(size):
        pivot = next(i for i in range(j, size) if rows[i, j])
        rows[[j, pivot]] = rows[[pivot, j]]
        own, rest = rows[j].copy(), slice(j + 1, None)
        rows[:, rest] = (
            own[j] * rows[:, rest] - np.outer(rows[:, j], own[rest])
        ) // previous
        rows[j], previous = own, own[j]
    return np.frompyfunc(Fraction, 2, 1)(rows[:, size:], previous)


def exact_walk(W):
    """π and Z = (I − P + 1e₀ᵀ)⁻¹ as fractions, for weights that are fractions."""
    A = fractions(np.eye(len(W))) - W / W.sum(axis=1, keepdims=True)
    A[:, 0] += 1
    Z = exact_inverse(A)
    return Z[0], Z


def exact_kappa(W):
    """κ as a fraction, for weights that are fractions; inf for a reducible chain."""
    return np.trace(exact_walk(W)[1]) - 1 if is_irreducible(W) else np.inf


def exact_censored_kappa(G, states):
    W = fractions(G)
    P, rest = W / W.sum(axis=1, keepdims=True), np.delete(np.arange(len(W)), states)
    inner = exact_inverse(fractions(np.eye(len(rest))) - P[rest][:, rest])
    detours = P[states][:, rest] @ inner @ P[rest][:, states]
    return exact_kappa(P[states][:, states] + detours)


def centrality_by_potentials(W, i, j):
    """Of an edge that is no bridge, by dense elimination without subtraction.

    Without the edge, hold j at potential 1 and i at 0. If c is the conductance between
    them, the centrality is w·Σ d (φ − mean φ)² / (c (c + w)).
    """
    degrees, weight, A = W.sum(axis=1), W[i, j], W.copy()
    A[i, j] = A[j, i] = 0
    np.fill_diagonal(A, 0)
    steps = []
    for k in np.setdiff1d(np.arange(len(W)), [i, j]):
        near = np.flatnonzero(A[k])
        steps.append((k, near, A[k, near] / A[k].sum()))
        A[np.ix_(near, near)] += np.outer(A[near, k], steps[-1][2])
        A[k], A[:, k], A[near, near] = 0, 0, 0
    potential = np.eye(len(W))[j]
    for k, near, shares in reversed(steps):
        potential[k] = shares @ potential[near]
    spread = degrees @ (potential - degrees @ potential / degrees.sum()) ** 2
    return weight * spread / (A[i, j] * (A[i, j] + weight))


def resistances(W, exact=False):
    """Between all pairs of a connected undirected graph, by a grounded inverse."""
    W = fractions(W) if exact else np.array(W, float)
    L, G = np.diag(W.sum(axis=1)) - W, 0 * W
    if len(W) > 1:
        G[1:, 1:] = (exact_inverse if exact else np.linalg.inv)(L[1:, 1:])
    return np.add.outer(G.diagonal(), G.diagonal()) - G - G.T


def exact_passage_times(G, rates=False):
    """By solving for the times to each state in turn, in fractions."""
    W = fractions(G)
    holding = fractions(np.ones((1, len(W))))[0] if rates else W.sum(axis=1)
    L, times = np.diag(W.sum(axis=1)) - W, np.zeros(W.shape)
    for target in range(len(W)):
        rest = np.delete(np.arange(len(W)), target)
        times[rest, target] = exact_inverse(L[rest][:, rest]) @ holding[rest]
    return times
