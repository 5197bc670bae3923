import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose
from pytest import approx

import nx_kemeny as nxk
from nx_kemeny import structured
from tests import oracles
from tests.graphs import clusters, grid, random_graph

SIZES = [(3, 5), (4, 2, 6), (5, 7, 4), (2, 3, 1, 4, 2)]


def stochastic(rows, columns, seed):
    return oracles.transitions(np.random.default_rng(seed).random((rows, columns)))


def cyclic(sizes):
    phase = np.repeat(np.arange(len(sizes)), sizes)
    allowed = (phase[:, None] + 1) % len(sizes) == phase
    return allowed * stochastic(len(phase), len(phase), 0)


@pytest.mark.parametrize("sizes", SIZES)
def test_periodic_chains(sizes):
    W = cyclic(sizes)
    classes = structured.cyclic_classes(W)
    assert structured.period(W) == len(sizes)
    assert classes == [
        c.tolist() for c in np.split(np.arange(len(W)), np.cumsum(sizes)[:-1])
    ]
    assert structured.periodic_kemeny_constant(W) == approx(oracles.kappa(W), 1e-12)
    assert structured.periodic_lower_bound(sizes) <= oracles.kappa(W) + 1e-12
    for states in classes:
        split = nxk.kemeny_split(W, states)
        assert split.gamma == approx(0.5, rel=1e-12)
        assert split.kappa - sum(split.part_kappas) == approx(0.5, rel=1e-12)


@pytest.mark.parametrize("sizes", SIZES)
def test_fastest_chain_attains_the_bound(sizes):
    P = structured.fastest_periodic_chain(sizes)
    assert_allclose(P.sum(axis=1), 1, rtol=1e-15)
    assert not P.toarray()[cyclic(sizes) == 0].any()
    assert oracles.kappa(P) == approx(structured.periodic_lower_bound(sizes), rel=1e-12)


def test_bipartite_graph():
    G = nx.davis_southern_women_graph()
    assert structured.periodic_kemeny_constant(G) == approx(oracles.kappa(G), rel=1e-12)
    assert set(structured.cyclic_classes(G)[0]) == set(G.graph["top"])


def test_very_long_period():
    size = 300_000
    P = sp.eye_array(size, k=1) + sp.eye_array(size, k=1 - size)
    assert structured.period(P) == size
    assert structured.periodic_kemeny_constant(P) == (size - 1) / 2


def test_order_of_a_product():
    A, B = stochastic(4, 9, 0), stochastic(9, 4, 1)
    assert nxk.kemeny_constant(B @ A) == approx(nxk.kemeny_constant(A @ B) + 5, 1e-13)


FACTORS = {
    "directed": oracles.transitions(random_graph(nx.DiGraph, 9, 0)),
    "undirected": oracles.weights_of(random_graph(nx.Graph, 30, 1)),
    "period 2": grid(3, 5).toarray(),
    "period 3": cyclic((2, 3, 2)),
    "rank 1": np.ones((4, 4)),
    "one state": np.ones((1, 1)),
}


@pytest.mark.parametrize("first", list(FACTORS)[:-1])
@pytest.mark.parametrize("second", FACTORS)
def test_kronecker_products(first, second):
    A, B = FACTORS[first], FACTORS[second]
    if first == second and first.startswith("period"):
        with pytest.raises(nx.NetworkXError, match=r"reducible.*common factor"):
            structured.kronecker_kemeny_constant(A, B)
        return
    W = np.kron(A, B)
    kappa = oracles.kappa(W)
    assert structured.kronecker_kemeny_constant(A, B) == approx(kappa, rel=1e-11)
    parts = np.split(np.arange(len(W)), [len(B)])
    gamma = kappa - sum(oracles.kappa(oracles.complement(W, part)) for part in parts)
    assert structured.kronecker_gamma(A) == approx(gamma, rel=1e-9)


def test_kronecker_product_with_a_weak_link():
    A, B = clusters(nx.DiGraph, 1e-20, 0, (2, 3)), stochastic(2, 2, 0)
    exact = oracles.exact_kappa(np.kron(oracles.fractions(A), oracles.fractions(B)))
    kappa = structured.kronecker_kemeny_constant(A, B, weight="weight")
    assert kappa == approx(float(exact), rel=1e-12)
    with pytest.warns(RuntimeWarning, match="nearly reducible"):
        structured.kronecker_kemeny_constant(A, A, weight="weight")


def test_constant_row_sums():
    P = np.block(
        [
            [0.2 * stochastic(3, 3, 0), 0.8 * stochastic(3, 5, 1)],
            [0.3 * stochastic(5, 3, 2), 0.7 * stochastic(5, 5, 3)],
        ]
    )
    gamma = structured.constant_row_sum_gamma(0.2, 0.7)
    assert gamma == approx(nxk.kemeny_split(P, range(3)).gamma, rel=1e-13)
    assert nxk.split_bounds(P, range(3)).mass == approx((3 / 11, 3 / 11), rel=1e-10)


def test_failed_hypotheses():
    assert structured.period(nx.cycle_graph(5)) == 1
    with pytest.raises(nx.NetworkXError, match="aperiodic"):
        structured.periodic_kemeny_constant(nx.cycle_graph(5))
    with pytest.raises(ValueError, match="aperiodic"):
        structured.periodic_lower_bound([4])
    with pytest.raises(ValueError, match="class size"):
        structured.fastest_periodic_chain([2, 0])
    with pytest.raises(ValueError, match="r2 must be"):
        structured.constant_row_sum_gamma(0.5, 1)
