import itertools

import networkx as nx
import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp
import scipy.stats
from pytest import approx

import nx_kemeny as nxk
from nx_kemeny._algorithms.estimator.core import core_of
from nx_kemeny._algorithms.estimator.hutchpp import Spread
from nx_kemeny._chain import as_chain
from nx_kemeny._engine import memory
from nx_kemeny._iterative import oracle
from tests import oracles
from tests.graphs import CLASSES, birth_death, clusters, grid, random_graph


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


def test_spread_is_that_of_the_forms():
    """All 64 sign vectors: the variance of gᵀBg is 2 Σ B_ij² off the diagonal."""
    B = np.random.default_rng(0).normal(size=(6, 6))
    B += B.T
    signs = np.array(list(itertools.product([-1, 1], repeat=6))).T
    spread = Spread(6)
    for block in np.split(signs, 8, axis=1):
        spread.add(block, B @ block)
    deviation = (signs * (B @ signs)).sum(axis=0).std(ddof=1)
    expected = scipy.stats.t.interval(0.9, 32, scale=deviation / 5)[1]
    assert spread.half_width(0.9, 25) == approx(expected, rel=1e-12)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_exact_part_and_the_cores_trace_add_up(kind):
    G = random_graph(kind, 200, 0, extra=2, decades=2)
    part = core_of(as_chain(G, "weight").network, "auto")
    assert len(part.oracle.null) == 128
    trace = part.exact
    for z in np.array_split(scipy.linalg.null_space(part.null[None]), 25, axis=1):
        z = z.copy()
        products = part.oracle.apply(part.inward(z), 1e-9)
        images, forms, *_ = part.outward(z, products, with_images=True)
        assert forms == approx((z * images).sum(axis=0), rel=1e-8)
        trace += forms.sum()
    assert trace == approx(oracles.kappa(G), rel=1e-8)


def test_censoring_is_the_default_unless_samples_are_given():
    def width(**options):
        estimate = nxk.estimate_kemeny_constant(grid(30, 30), seed=0, **options)
        return estimate.high - estimate.low

    assert width(samples=13) == width(samples=13, censor=False)
    assert width(samples=13) > width(samples=13, censor=True)
    assert (
        width(rtol=0.1) == width(rtol=0.1, censor=True) != width(rtol=0.1, censor=False)
    )


@pytest.mark.parametrize(
    "G",
    [
        random_graph(nx.DiGraph, 600, 20, decades=20),
        clusters(nx.Graph, 1e-9, 0, [6] * 60),
    ],
    ids=["nearly all of κ is exact", "the core stalls"],
)
def test_weights_over_many_decades(G):
    estimate = nxk.estimate_kemeny_constant(G, weight="weight", seed=0)
    assert estimate.low <= nxk.kemeny_constant(G, weight="weight") <= estimate.high


def test_periphery_that_holds_all_the_mass():
    G = nx.cycle_graph(300)
    G.add_edge(0, 0, weight=1e9)
    estimate = nxk.estimate_kemeny_constant(G, weight="weight", seed=0)
    assert estimate.low <= nxk.kemeny_constant(G, weight="weight") <= estimate.high


def test_seeds_and_the_method():
    G = nx.barabasi_albert_graph(300, 3, seed=0)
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


@pytest.mark.parametrize("others", [0, 1e-3])
@pytest.mark.parametrize("samples", [None, 2])
def test_two_heavy_nodes_never_give_a_narrow_wrong_interval(others, samples):
    """One in 128 pilots of eight random signs agrees, and one in two of two signs."""
    G = nx.karate_club_graph()
    mass = np.full(34, float(others))
    mass[[0, 33]] = 900, 600
    right = nxk.kemeny_constant(G, mass=mass)
    for seed in range(30 if samples else 200):
        found = nxk.estimate_kemeny_constant(G, mass=mass, samples=samples, seed=seed)
        assert abs(found.value - right) < 25 * (found.high - found.low), seed


@pytest.mark.parametrize("censor", [True, False])
@pytest.mark.parametrize(("size", "up"), [(100, 0.33), (1000, 0.45)])
def test_the_estimate_of_a_queue_in_any_order(size, up, censor):
    P = sp.csr_array(birth_death(size, up, 1 - up))
    truth = 285.467128 if size == 100 else nxk.kemeny_constant(P)
    for order in (
        np.arange(size),
        np.arange(size)[::-1],
        np.random.default_rng(0).permutation(size),
    ):
        found = nxk.estimate_kemeny_constant(
            P[order][:, order], seed=1, censor=censor, confidence=0.999
        )
        assert found.low < truth < found.high
