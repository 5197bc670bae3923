"""The default, adaptive intervals keep their word, and the value has no bias.

Over 1,000 seeds, intervals that cover as they claim pass with a chance of 98% or more,
and those that cover 91% or 97% instead with one below 1%.
"""

import networkx as nx
import numpy as np
import pytest

import nx_kemeny as nxk
from tests import oracles
from tests.graphs import clusters, communities, grid, random_graph, with_pendant_cliques

SEEDS, LEAST = 1000, {0.95: 0.935, 0.99: 0.982}
#: Each with a tolerance at which the first probes may or may not suffice.
FAMILIES = {
    "six communities": (lambda: communities(nx.Graph, [50] * 6, 0.3), 0.05),
    "six directed communities": (lambda: communities(nx.DiGraph, [50] * 6, 0.3), 0.05),
    "too dense to peel": (lambda: communities(nx.Graph, [60] * 2, 0.9, 20), 0.04),
    "pendant cliques": (lambda: with_pendant_cliques(400, [15, 18, 25]), 0.1),
    "grid": (lambda: grid(16, 16), 0.1),
    "power law": (lambda: nx.barabasi_albert_graph(300, 3, seed=0), 0.03),
    "nearly decomposable": (lambda: clusters(nx.Graph, 1e-3, 0, [20] * 8), 0.03),
    "directed": (lambda: random_graph(nx.DiGraph, 100, 0, extra=3), 0.1),
}


@pytest.mark.slow
@pytest.mark.parametrize("confidence", LEAST)
@pytest.mark.parametrize("family", FAMILIES)
def test_coverage_and_bias(family, confidence):
    make, rtol = FAMILIES[family]
    W = oracles.weights_of(make())
    kappa, options = oracles.kappa(W), {"rtol": rtol, "confidence": confidence}
    runs = [nxk.estimate_kemeny_constant(W, seed=s, **options) for s in range(SEEDS)]
    values = np.array([run.value for run in runs])
    assert np.mean([run.low <= kappa <= run.high for run in runs]) >= LEAST[confidence]
    assert abs(values.mean() - kappa) <= 3 * values.std() / SEEDS**0.5
    assert all(run.high - run.low <= 2 * rtol * run.value for run in runs)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_a_fixed_number_of_samples(kind):
    """On a graph whose degrees are far from equal."""
    W = oracles.weights_of(random_graph(kind, 30, 0, extra=2, decades=2))
    runs = [nxk.estimate_kemeny_constant(W, samples=13, seed=s) for s in range(SEEDS)]
    kappa, values = oracles.kappa(W), np.array([run.value for run in runs])
    assert np.mean([run.low <= kappa <= run.high for run in runs]) >= LEAST[0.95]
    assert abs(values.mean() - kappa) <= 3 * values.std() / SEEDS**0.5
