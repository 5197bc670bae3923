import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
import scipy.stats
from pytest import approx

import nx_kemeny as nxk
from nx_kemeny._algorithms.estimator.hutchpp import Trace
from nx_kemeny._chain import as_chain
from nx_kemeny._engine import memory
from nx_kemeny._iterative import oracle
from tests import oracles
from tests.graphs import CLASSES, clusters, grid, random_graph

FAMILIES = {
    "grid": grid(16, 16),
    "power law": nx.barabasi_albert_graph(300, 3, seed=0),
    "nearly decomposable": clusters(nx.Graph, 1e-3, 0, [20] * 8),
    "directed": random_graph(nx.DiGraph, 100, 0, extra=3),
}


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.slow
def test_intervals_cover_the_truth(family):
    W = sp.csr_array(oracles.weights_of(FAMILIES[family]))
    kappa = oracles.kappa(W)
    runs = [nxk.estimate_kemeny_constant(W, rtol=0.03, seed=s) for s in range(40)]
    assert sum(run.low <= kappa <= run.high for run in runs) >= 35
    assert all(run.high - run.low <= 2 * 0.03 * run.value for run in runs)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.slow
def test_estimate_is_unbiased(kind):
    """Within four standard errors, on a graph whose degrees are far from equal."""
    W = oracles.weights_of(random_graph(kind, 30, 0, extra=2, decades=2))
    values = [
        nxk.estimate_kemeny_constant(W, samples=13, seed=s).value for s in range(150)
    ]
    assert np.mean(values) == approx(
        oracles.kappa(W), abs=4 * np.std(values) / 150**0.5
    )


@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize(
    "preconditioner", ["auto", "diagonal", "incomplete", "approx-chol"]
)
def test_tight_tolerance_on_tiny_graphs(kind, preconditioner):
    options = {"weight": "weight", "preconditioner": preconditioner, "rtol": 1e-6}
    if preconditioner == "approx-chol":
        pytest.importorskip("approx_chol")
        if kind().is_directed():
            with pytest.raises(nx.NetworkXNotImplemented, match="undirected"):
                nxk.estimate_kemeny_constant(random_graph(kind, 9, 0), **options)
            return
    for size in (1, 2, 3, 5, 6, 20, 45):
        G = random_graph(kind, size, size)
        estimate = nxk.estimate_kemeny_constant(G, seed=0, **options)
        assert estimate.low <= oracles.kappa(G) <= estimate.high
        assert estimate.high - estimate.low <= 2e-6 * estimate.value


@pytest.mark.parametrize(
    "G", [nx.path_graph(60), nx.star_graph(60), nx.cycle_graph(60, nx.DiGraph)]
)
def test_graphs_whose_incomplete_factor_is_singular(G):
    estimate = nxk.estimate_kemeny_constant(G, seed=0, preconditioner="incomplete")
    assert estimate.value == approx(oracles.kappa(G), rel=0.02)


@pytest.mark.parametrize("samples", [2, 3, 4, 13, 50])
@pytest.mark.parametrize("size", [2, 200])
def test_exact_number_of_products(samples, size):
    estimate = nxk.estimate_kemeny_constant(grid(size), samples=samples, seed=0)
    assert estimate.samples == samples


def test_half_width_is_students():
    trace = Trace(
        oracle.Oracle.of(as_chain(grid(9), None).network, "diagonal"),
        0,
        None,
        None,
        None,
    )
    forms = np.array([3.0, 1, 4, 1, 5, 9, 2, 6])
    trace.probes = np.array([forms, 0 * forms + 0.01, 0 * forms + 0.2])
    low, high = scipy.stats.t.interval(0.9, 7, forms.mean(), scipy.stats.sem(forms))
    solver = 0.01 + 0.2 * (high + 0.01) / 0.8
    assert trace.summary(0.9) == approx((forms.mean(), (high - low) / 2, solver))


def test_seeds_and_the_method():
    G = FAMILIES["power law"]
    value = nxk.estimate_kemeny_constant(G, seed=5).value
    assert nx.kemeny_constant(G, backend="kemeny", method="hutch++", seed=5) == value
    assert nxk.estimate_kemeny_constant(G, seed=6).value != value
    for make in (np.random.default_rng, np.random.RandomState):
        first, second = (nxk.estimate_kemeny_constant(G, seed=make(1)) for _ in "ab")
        assert first == second


def test_spent_budget_warns():
    with pytest.warns(RuntimeWarning, match="After 60 products"):
        estimate = nxk.estimate_kemeny_constant(
            grid(30, 30), rtol=1e-4, max_samples=60, seed=0
        )
    assert estimate.high - estimate.value > 1e-4 * estimate.value
    assert estimate.low < oracles.kappa(grid(30, 30)) < estimate.high


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("link", [1e-15, 1e-30])
def test_stall_points_to_the_exact_method(kind, link, monkeypatch):
    monkeypatch.setattr(oracle, "MAX_ITERATIONS", 600)
    with pytest.raises(nx.ExceededMaxIterations, match="kemeny_constant is exact"):
        nxk.estimate_kemeny_constant(clusters(kind, link, 0), weight="weight", seed=0)


@pytest.mark.parametrize(
    "options",
    [
        {"rtol": 0},
        {"rtol": np.nan},
        {"confidence": 95},
        {"samples": 1},
        {"samples": 9.5},
        {"preconditioner": "amg"},
    ],
)
def test_options_out_of_range(options):
    with pytest.raises(ValueError, match=f"{next(iter(options))} must"):
        nxk.estimate_kemeny_constant(nx.path_graph(3), **options)


def test_exact_method_names_the_estimator_instead_of_approximating(monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda: 40e6)
    with pytest.raises(MemoryError, match="estimate_kemeny_constant"):
        nxk.kemeny_constant(nx.random_regular_graph(8, 10_000, seed=0))
