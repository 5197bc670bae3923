import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose
from pytest import approx

import nx_kemeny as nxk
from tests import oracles
from tests.graphs import CLASSES, birth_death, clusters, random_graph


@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize("size", [1, 2, 30, 500])
def test_walk_against_dense_formulas(kind, size):
    G = random_graph(kind, size, size, extra=2)
    pi = oracles.stationary(G)
    access = (np.diag(oracles.fundamental(G)) - pi) / pi
    P = nxk.transition_matrix(G, weight="weight")
    assert isinstance(P, sp.csr_array)
    assert_allclose(P.toarray(), oracles.transitions(G), rtol=1e-14)
    for function, expected in (
        (nxk.stationary_distribution, pi),
        (nxk.access_times, access),
    ):
        by_node = dict(zip(G, expected, strict=True))
        assert function(G, weight="weight") == approx(by_node, rel=1e-9)
        assert_allclose(function(P), expected, rtol=1e-9)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("seed", range(8))
def test_each_entry_keeps_its_digits(kind, seed):
    G = random_graph(kind, 10, seed, decades=20) if seed else clusters(kind, 1e-20, 0)
    W = oracles.weights_of(G)
    pi, Z = oracles.exact_walk(oracles.fractions(W))
    access = (np.diag(Z) - pi @ Z) / pi
    assert_allclose(nxk.stationary_distribution(W), pi.astype(float), rtol=1e-13)
    assert_allclose(nxk.access_times(W), access.astype(float), rtol=1e-11)


def test_queue_beyond_the_range_of_doubles():
    P = birth_death(5000, 0.6, 0.3)
    pi, access = nxk.stationary_distribution(P), nxk.access_times(P)
    assert_allclose(pi[:-901:-1], 0.5 ** np.arange(1, 901), rtol=1e-12)
    assert pi[0] == 0
    assert access[0] == np.inf
    assert not np.isnan(access).any()


def test_lone_node():
    G = nx.empty_graph("a")
    assert nxk.kemeny_constant(G) == nxk.kemeny_constant(G, method="direct") == 0.0
    assert nxk.stationary_distribution(G) == {"a": 1.0}
    assert nxk.access_times(G) == {"a": 0.0}
    assert nxk.transition_matrix(G).toarray() == [[1.0]]


def test_nodelist_orders_and_restricts():
    G = random_graph(nx.Graph, 9, 0)
    for nodes in ([8, 1, 0, 2, 7, 3, 5, 4, 6], [2, 0, 1]):
        expected = oracles.transitions(nx.to_numpy_array(G, nodes))
        P = nxk.transition_matrix(G, weight="weight", nodelist=nodes)
        assert_allclose(P.toarray(), expected, rtol=1e-14)


def test_transition_matrix_names_a_dead_end():
    with pytest.raises(nx.NetworkXError, match="Node 'b' has no outgoing edge"):
        nxk.transition_matrix(nx.DiGraph([("a", "b")]))


@pytest.mark.parametrize("kind", CLASSES)
def test_largest_component_of_a_graph(kind):
    G = nx.disjoint_union(nx.cycle_graph(3, kind), nx.cycle_graph(4, kind))
    G.add_weighted_edges_from([(0, 3, 0), (3, 0, 0)])
    part = nxk.largest_component(G, weight="weight")
    assert (type(part), list(part), len(G)) == (kind, [3, 4, 5, 6], 7)
    assert len(nxk.largest_component(G)) == 7


@pytest.mark.parametrize("form", [np.array, sp.csr_matrix, sp.coo_array, sp.dia_array])
def test_largest_component_of_a_matrix(form):
    W = form(np.array([[1, 2, 0], [0, 0, 3], [0, 4, 5]]))
    part = nxk.largest_component(W)
    assert (type(part), part.dtype) == (type(W), W.dtype)
    assert oracles.weights_of(part).tolist() == [[0, 3], [4, 5]]
