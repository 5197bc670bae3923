"""Where the engine's time goes, and how it grows with direction and size."""

import sys
from functools import partial

import networkx as nx
import numpy as np
from scipy.linalg.blas import dgemm

import nx_kemeny as nxk
from nx_kemeny._chain import irreducible_chain
from nx_kemeny._engine.ordering import elimination_order
from nx_kemeny._engine.tree import analyse
from nx_kemeny._engine.walk import Walk

from .measure import describe_machine, isolated, medians, row, table
from .networks import matrix, roads
from .peers import NAMES


def phases(names):
    square = np.ones((3000, 3000), order="F")
    table(
        "seconds",
        "read",
        "order",
        "analyse",
        "up",
        "down",
        "solve",
        "GFlop",
        "share of dgemm",
    )
    for name in names:
        W = matrix(name)
        network = irreducible_chain(W, None).network
        order = elimination_order(network)
        tree = analyse(network, order)
        factor = Walk(network, tree, 0).factor
        *times, limit = medians(
            partial(irreducible_chain, W, None),
            partial(elimination_order, network),
            partial(analyse, network, order),
            partial(Walk, network, tree, 0),
            factor.diagonal,
            partial(factor.solve, network.degrees),
            partial(dgemm, 1, square, square),
            most=5,
        )
        rate = 2 * len(square) ** 3 / limit
        share = tree.flops / (times[3] + times[4]) / rate
        row(name, *times, tree.flops / 1e9, f"{share:.0%} of {rate / 1e9:.0f}")


def kinds_of_input():
    table(
        "matrix",
        "undirected, s",
        "directed / that",
        "nx.Graph / that",
        "all edge scores / that",
    )
    for name in ("usroads-48", "300x300", "cage10", "40x40x40"):
        W = matrix(name)
        directed = W.copy()
        directed.data = np.random.default_rng(0).uniform(1, 2, W.nnz)
        jobs = [partial(nxk.kemeny_constant, G) for G in (W, directed, nx.Graph(W))]
        base, *others = medians(*jobs, partial(nxk.edge_removal_impact, W))
        row(name, base, *(seconds / base for seconds in others))


def growth():
    table("road-like nodes", "seconds", "ratio", "peak GB")
    first = None
    for nodes in (10**6, 10**7):
        runs = [isolated(_size_and_constant, roads, nodes) for _ in range(3)]
        size, seconds, peak = sorted(runs, key=lambda run: run[1])[1]
        first = first or seconds
        row(size, seconds, seconds / first, peak)


def _size_and_constant(W):
    nxk.kemeny_constant(W)
    return W.shape[0]


if __name__ == "__main__":
    describe_machine()
    phases(sys.argv[1:] or NAMES)
    if not sys.argv[1:]:
        kinds_of_input()
        growth()
