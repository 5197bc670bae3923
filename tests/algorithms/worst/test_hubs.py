"""The worst pairs where many nodes hang on a few hubs, and very many pairs that cut."""

import tracemalloc

import networkx as nx
import numpy as np
import pytest
from pytest import approx

import nx_kemeny as nxk
from nx_kemeny._algorithms.closures.targets import Targets
from nx_kemeny._algorithms.worst import couplings, pairs
from nx_kemeny._chain import as_chain
from tests import oracles


def on_hubs(size, links_each, hubs=5):
    rng = np.random.default_rng(size)
    return nx.Graph(
        (v, int(hub))
        for v in range(hubs, size)
        for hub in rng.choice(hubs, links_each, replace=False)
    )


def of_all_pairs(W, k):
    """The worst impacts of pairs that cut nothing off, by a dense inverse."""
    (tails, heads), m = np.nonzero(np.triu(W, 1)), W.sum(axis=1)
    G = np.linalg.inv(np.diag(m) - W + np.outer(m, m) / m.sum())
    roots = np.sqrt(W[tails, heads])
    potentials = (G[:, tails] - G[:, heads]) * roots
    T = (potentials[tails] - potentials[heads]) * roots[:, None]
    C = potentials.T @ (m[:, None] * potentials)
    slack = np.outer(1 - T.diagonal(), 1 - T.diagonal()) - T**2
    rise = np.outer(1 - T.diagonal(), C.diagonal())
    is_whole = np.triu(slack > 1e-9, 1)
    return -np.sort(-(rise + rise.T + 2 * T * C)[is_whole] / slack[is_whole])[:k]


@pytest.mark.parametrize("spread", [0, 1])
@pytest.mark.parametrize(
    "G",
    [
        on_hubs(700, 2),
        on_hubs(500, 3),
        nx.compose(on_hubs(600, 2), nx.complete_graph(5)),
        nx.complete_bipartite_graph(2, 600),
        nx.wheel_graph(700),
    ],
    ids=["on two", "on three", "joined hubs", "bipartite", "wheel"],
)
def test_few_links_need_a_solve(G, spread, monkeypatch, count_calls):
    monkeypatch.setattr(pairs, "MANY_BAD", 300)
    monkeypatch.setattr(pairs, "NEIGHBOUR_COST", 10)
    half = np.triu(oracles.weights_of(G))
    half *= 1 + spread * np.random.default_rng(0).random(half.shape)
    W, solves = half + half.T, count_calls(couplings.Couplings, "by_solves")
    for k in (1, 12):
        found = nxk.worst_pairs(W, k)
        assert found.impact == approx(of_all_pairs(W, k), rel=1e-8)
        assert len(set(found.items)) == k
    assert len(solves) * pairs.SOLVES < G.number_of_edges() / 2


def test_twins_of_another_mass_are_no_twins():
    G, mass = nx.complete_bipartite_graph(3, 60), np.ones(63)
    mass[[40, 62]] = 50
    (pair,) = nxk.worst_pairs(G, 1, mass=mass).items
    assert {max(link) for link in pair} <= {40, 62}


@pytest.mark.parametrize("k", [1, 30, 700, 10**5])
def test_the_pairs_that_cut_off_most_from_a_ring(k):
    mass = np.random.default_rng(k).random(90) ** 6
    links = Targets.links(as_chain(nx.cycle_graph(90), None).with_mass(mass))
    first, second = pairs.cutting_pairs(links, np.ones(90, bool), k)
    # The link from v to v + 1 lies after this much of the mass.
    after = np.cumsum(mass)[
        np.where(links.ends[1] - links.ends[0] > 1, 89, links.ends[0])
    ]
    between = abs(after[:, None] - after)
    lighter = np.minimum(between, mass.sum() - between)
    expected = -np.sort(-lighter[np.triu_indices(90, 1)])[:k]
    assert lighter[first, second] == approx(expected, abs=1e-13)
    assert len(set(map(frozenset, zip(first, second, strict=True)))) == len(expected)


def test_they_take_memory_in_proportion_to_their_number():
    links = Targets.links(as_chain(nx.cycle_graph(8000), None))
    tracemalloc.start()
    assert pairs.cutting_pairs(links, np.ones(8000, bool), 6000).shape == (2, 6000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000 * 8000
