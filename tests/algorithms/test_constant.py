"""The constant against closed forms, dense inverses and exact fractions."""

from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from pytest import approx

import nx_kemeny as nxk
from tests import oracles
from tests.graphs import CLASSES, birth_death, clusters, grid, random_graph


def assert_exact(G):
    exact = float(oracles.exact_kappa(oracles.fractions(G)))
    assert nxk.kemeny_constant(G, weight="weight") == approx(exact, rel=1e-12)


@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize("method", ["auto", "direct"])
@pytest.mark.usefixtures("either_way")
def test_small_random_graphs(kind, method):
    for seed in range(60):
        G = random_graph(kind, 1 + seed, seed, extra=seed % 4)
        kappa = nxk.kemeny_constant(G, weight="weight", method=method)
        assert type(kappa) is float
        assert kappa == approx(oracles.kappa(G), rel=1e-11)


@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize(("size", "extra"), [(1500, 0.3), (1500, 2.5), (400, 60)])
@pytest.mark.slow
def test_random_graphs_with_large_fronts(kind, size, extra):
    G = random_graph(kind, size, size, extra)
    assert nxk.kemeny_constant(G, weight="weight") == approx(
        oracles.kappa(G), rel=1e-11
    )


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("sides", [(45, 45), (12, 12, 12)])
@pytest.mark.slow
def test_periodic_grids(sides, directed):
    W = grid(*sides)
    if directed:
        W.data = np.random.default_rng(0).uniform(1, 2, W.nnz)
    assert nxk.kemeny_constant(W) == approx(oracles.kappa(W), rel=1e-11)


def test_hubs_with_long_lists_of_neighbours():
    G = nx.barabasi_albert_graph(1500, 2, seed=1)
    G.add_edges_from((hub, v) for hub in range(3) for v in range(hub + 3, 1500, 2))
    assert nxk.kemeny_constant(G) == approx(oracles.kappa(G), rel=1e-11)


def test_directed_cycle():
    assert nxk.kemeny_constant(nx.cycle_graph(1001, nx.DiGraph)) == approx(500, 1e-14)


def test_nodes_of_any_type():
    G = random_graph(nx.MultiDiGraph, 6, 0)
    labels = ["a", (1, 2), frozenset([3]), 2.5, object(), -1]
    H = nx.relabel_nodes(G, dict(enumerate(labels)))
    assert nxk.kemeny_constant(H, weight="weight") == approx(oracles.kappa(G), 1e-12)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("link", [1e-6, 1e-14, 1e-30])
@pytest.mark.usefixtures("either_way")
def test_nearly_decomposable(kind, link):
    for seed in range(4):
        assert_exact(clusters(kind, link, seed, ring=seed % 2))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.usefixtures("either_way")
def test_weights_over_twenty_decades(kind):
    for seed in range(15):
        assert_exact(random_graph(kind, 12, seed, decades=20))


@pytest.mark.parametrize("link", [1e-8, 1e-30])
def test_first_ground_in_a_small_weakly_attached_cluster(link):
    G = nx.complete_graph(10, nx.DiGraph)
    G.add_weighted_edges_from([(10, 11, 99), (11, 10, 99), (0, 10, link**2)])
    G.add_edge(10, 0, weight=link)
    assert_exact(G)


def test_first_ground_weakly_attached_to_a_long_cycle():
    """Eliminating the pair exactly leaves a closed form to first order in the link."""
    size, link = 100_000, 1e-30
    G = nx.cycle_graph(size)
    G.add_weighted_edges_from([(0, "a", link), ("a", "b", 3.0)])
    leading_term = 6 * 2 * size / (link * (6 + 2 * size))
    assert nxk.kemeny_constant(G, weight="weight") == approx(leading_term, rel=1e-12)


@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize("scale", [1e-300, 1e-200, 1e200, 1e307])
def test_scale_of_the_weights_is_immaterial(kind, scale):
    G = random_graph(kind, 40, 3)
    scaled = nxk.kemeny_constant(G, weight=lambda u, v, data: scale * data["weight"])
    assert scaled == approx(nxk.kemeny_constant(G, weight="weight"), rel=1e-14)


def test_rows_of_a_matrix_may_differ_in_scale():
    W = oracles.weights_of(random_graph(nx.DiGraph, 30, 1))
    scaled = W * np.logspace(-250, 250, 30)[:, None]
    assert nxk.kemeny_constant(scaled) == approx(oracles.kappa(W), rel=1e-12)


@pytest.mark.parametrize(("up", "down"), [(0.3, 0.6), (0.6, 0.3)])
def test_queue_whose_stationary_vector_underflows(up, down):
    size = 5000
    gaps = 0.9 - 2 * np.sqrt(0.18) * np.cos(np.arange(1, size) * np.pi / size)
    kappa = nxk.kemeny_constant(birth_death(size, up, down))
    assert kappa == approx(np.sum(1 / gaps), rel=1e-12)


@pytest.mark.parametrize("shape", ["path", "star", "random"])
@pytest.mark.slow
def test_trees_of_a_million_nodes(shape):
    """On a tree, κ = Σ v(vol − v)/vol over the edges, with v the volume of one side."""
    size = 1_000_000
    child = np.arange(1, size)
    parent = {
        "path": child - 1,
        "star": 0 * child,
        "random": np.random.default_rng(0).integers(child),
    }[shape]
    below = [1] * size
    for v, above in zip(child[::-1].tolist(), parent[::-1].tolist(), strict=True):
        below[above] += below[v]
    volume = 2 * (size - 1)
    exact = sum((2 * b - 1) * (volume - 2 * b + 1) for b in below[1:]) / volume
    half = sp.csr_array((np.ones(size - 1), (child, parent)), shape=(size, size))
    assert nxk.kemeny_constant(half + half.T) == approx(exact, rel=1e-13)


def test_threads_agree():
    graphs = [grid(60, 60), grid(13, 13, 13), random_graph(nx.DiGraph, 900, 0, 3)] * 4
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(nxk.kemeny_constant, graphs))
    assert together == approx(list(map(nxk.kemeny_constant, graphs)), rel=1e-14)


def test_direct_method_warns_when_it_loses_digits():
    with pytest.warns(RuntimeWarning, match="nearly decomposable"):
        nxk.kemeny_constant(
            clusters(nx.Graph, 1e-12, 0), weight="weight", method="direct"
        )


def test_times_beyond_doubles_are_refused():
    """Two wells, with a ridge between them that is crossed once in 2^2500 steps."""
    up = np.where(np.arange(5000) < 2500, 1.0, 2.0)
    W = sp.diags_array([3 - up, up], offsets=[-1, 1])
    with pytest.raises(OverflowError, match="beyond the range"):
        nxk.kemeny_constant(W)
