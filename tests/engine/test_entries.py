"""Entries of G and H off the pattern, against dense inverses."""

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose

from nx_kemeny._chain import as_chain
from nx_kemeny._engine import entries, tangent
from nx_kemeny._engine.factor import Factor
from tests.graphs import random_graph


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("way", ["sweeps", "solves", "solves below a top"])
def test_pairs_at_hand(kind, way, monkeypatch, count_calls):
    network = as_chain(random_graph(kind, 400, 0, 3), "weight").network
    cost = np.inf if way == "sweeps" else 0
    monkeypatch.setattr(tangent, "cost_of_solves", lambda *_: cost)
    monkeypatch.setattr(entries, "TOP_ROWS", 30 if "top" in way else 1000)
    monkeypatch.setattr(entries, "TOP_ENTRY", 0)
    monkeypatch.setattr(entries, "COLUMNS", 16)
    tops = count_calls(entries, "Top")
    rows, columns = np.random.default_rng(0).integers(400, size=(2, 3000))
    walk = tangent.TangentWalk.covering(network, rows, columns)
    assert len(tops) == ("top" in way)

    free, d = np.arange(400) != walk.ground, network.degrees
    G, M = np.zeros((400, 400)), np.diag(d) - network.weights().toarray()
    G[np.ix_(free, free)] = np.linalg.inv(M[free][:, free])
    solves = count_calls(Factor, "entries")
    for pairs in (rows, columns), (columns, rows):
        expected = G[pairs], (G * d @ G)[pairs]
        assert_allclose(walk.entries(*pairs), expected, rtol=1e-10, atol=1e-13)
    assert not solves
