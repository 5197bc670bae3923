"""The worst links by a sketch, against the exact engine and dense resistances."""

from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from pytest import approx

import nx_kemeny as nxk
from benchmarks.networks import social
from nx_kemeny._algorithms.worst import sketch
from nx_kemeny._engine import memory
from nx_kemeny._study import worst
from tests import oracles
from tests.graphs import DATA, needs_data


def test_exact_impacts_keep_the_degrees_as_masses():
    G = nx.karate_club_graph()
    W, found = oracles.weights_of(G), nxk.worst_links(G, 3, weight="weight")
    m, before = W.sum(axis=1), oracles.resistances(W)
    for (u, v), impact in zip(found.items, found.impact, strict=True):
        left = W.copy()
        left[u, v] = left[v, u] = 0
        assert impact == approx(
            m @ (oracles.resistances(left) - before) @ m / 2 / m.sum()
        )


@pytest.mark.parametrize("decades", [0, 2, 7])
def test_the_sketch_finds_the_exact_links_and_impacts(decades):
    G, rng = nx.MultiGraph(social(700)), np.random.default_rng(decades)
    G.add_edges_from([*list(G.edges())[::9], (0, 0)])
    for *_, data in G.edges(data=True):
        data["weight"] = 10 ** (decades * rng.random())
    mass = rng.random(len(G)) * (rng.random(len(G)) < 0.3) if decades == 2 else None
    exact, found = (
        nxk.worst_links(G, weight="weight", mass=mass, method=method, seed=0)
        for method in ("exact", "sketch")
    )
    # As sets, since the two links of a node without mass tie exactly.
    assert set(found.items) == set(exact.items)
    assert found.impact == approx(exact.impact, rel=1e-6)
    assert found.kappa == approx(exact.kappa, rel=1e-2)


def test_a_seed_gives_the_same_with_any_executor():
    W = social(600)
    with ThreadPoolExecutor(3) as pool:
        shared = nxk.worst_links(W, method="sketch", seed=3, executor=pool)
    assert shared == nxk.worst_links(W, method="sketch", seed=3)


@pytest.mark.slow
def test_and_on_dask():
    distributed, W = pytest.importorskip("distributed"), social(3000)
    options = {"n_workers": 2, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(**options) as cluster,
        distributed.Client(cluster) as client,
    ):
        shared = nxk.worst_links(W, method="sketch", seed=3, executor=client)
    assert shared == nxk.worst_links(W, method="sketch", seed=3)


def test_trees_ties_and_no_links(monkeypatch):
    assert not nxk.worst_links(nx.path_graph(9), 3, method="sketch").impact.any()
    assert len(nxk.worst_links(nx.complete_graph(9), 0, method="sketch")) == 0
    monkeypatch.setattr(sketch, "MOST_SOLVES", 8)
    with pytest.warns(RuntimeWarning, match="nearly the same impact"):
        found = nxk.worst_links(nx.complete_graph(20), 2, method="sketch", seed=0)
    assert found.impact == approx([19 / 20**2 * 2 / 0.9] * 2, rel=1e-6)


def test_auto_takes_the_cheaper_and_the_memory_error_points_here(
    monkeypatch, count_calls
):
    monkeypatch.setattr(worst, "SMALL", 0)
    monkeypatch.setattr(worst, "SKETCH_COST", 1e3)
    sketches, W = count_calls(sketch.Sketch, "worst"), social(2000)
    nxk.worst_links(nx.grid_2d_graph(90, 90))
    assert not sketches
    nxk.worst_links(W, seed=0)
    assert sketches
    monkeypatch.setattr(memory, "ALWAYS_FITS", 0)
    monkeypatch.setattr(memory, "available_memory", lambda: 1000)
    with pytest.raises(MemoryError, match=r"needs .* GB.*nx_kemeny\.worst_links"):
        nxk.closures(W)


@needs_data
def test_recall_on_a_real_graph():
    W = nxk.read_graph(DATA / "wiki-Vote.txt", directed=False, as_matrix=True)[0]
    exact = nxk.worst_links(W := nxk.largest_component(W), 100, method="exact")
    found = nxk.worst_links(W, 100, method="sketch", seed=0)
    assert found.impact == approx(exact.impact, rel=1e-6)
