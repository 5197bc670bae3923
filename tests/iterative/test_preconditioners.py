import sys

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose

from nx_kemeny._algorithms.estimator.core import Whole
from nx_kemeny._chain import as_chain
from nx_kemeny._iterative.incomplete import IncompleteLU
from tests import oracles
from tests.graphs import grid, random_graph


def test_default_preconditioner_follows_a_trial(monkeypatch):
    monkeypatch.setitem(sys.modules, "approx_chol", None)
    power_law = nx.barabasi_albert_graph(300, 3, seed=0)
    for G, choice in [(power_law, "diagonal"), (grid(500), "incomplete")]:
        assert Whole(as_chain(G, None).network, "auto").oracle.preconditioner == choice


def test_incomplete_factor_matches_its_matrix_on_the_pattern():
    G = random_graph(nx.DiGraph, 80, 0, extra=2)
    G.add_edges_from((next(iter(G)), v) for v in range(80))  # an early hub
    W = oracles.weights_of(G)
    A = np.diag(W.sum(axis=1) + 1) - W
    LU = np.linalg.inv(IncompleteLU(sp.csr_array(A))(np.eye(80)))
    assert_allclose(LU[A != 0], A[A != 0], rtol=1e-11)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_products_of_the_oracle_against_a_dense_inverse(kind):
    network = as_chain(random_graph(kind, 40, 0, extra=2), "weight").network
    A = Whole(network, "diagonal").oracle
    z = A.deflated(np.random.default_rng(0).normal(size=(40, 3)))
    assert_allclose(A.null @ z, 0, atol=1e-14)
    x = np.linalg.solve(np.diag(A.diagonal) - A.links + np.outer(A.null, A.null), z)
    exact, found = (z * x).sum(axis=0), A.apply(z, 1e-2)
    allowed = found.absolute + found.relative * oracles.kappa(network.weights())
    assert (abs(found.forms - exact) <= allowed).all()
    assert (allowed < 0.2 * exact).all()
