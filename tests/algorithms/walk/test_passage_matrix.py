"""The matrix of passage times, in every entry."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from pytest import approx

import nx_kemeny as nxk
from nx_kemeny._engine import memory
from nx_kemeny._engine.factor import Factor
from tests import oracles
from tests.graphs import CLASSES, clusters, grid, random_graph


def assert_entries(found, expected, tolerance=1e-12):
    assert found == approx(expected, rel=tolerance, abs=0)


@pytest.mark.parametrize("rates", [False, True])
@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize("size", [2, 3, 7, 13])
def test_weights_over_eighteen_decades(kind, size, rates):
    G = random_graph(kind, size, size, decades=18)
    W, exact = oracles.weights_of(G), oracles.exact_passage_times(G, rates)
    for form in (G, W, sp.csr_array(W)):
        found = nxk.passage_time_matrix(form, weight="weight", rates=rates)
        assert_entries(found, exact)
    for count in {1, size // 2, size}:
        some = np.random.default_rng(count).permutation(size)[:count]
        nodes = [list(G)[at] for at in some]
        found = nxk.passage_time_matrix(G, nodes, weight="weight", rates=rates)
        assert_entries(found, exact[np.ix_(some, some)])


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("link", [1e-20, 1e-200, 1e-260])
def test_links_far_weaker_than_rounding(kind, link):
    G = clusters(kind, link, 0, (3, 3))
    exact = oracles.exact_passage_times(G)
    assert_entries(nxk.passage_time_matrix(G, weight="weight"), exact)
    some = nxk.passage_time_matrix(G, [0, 1, 4], weight="weight")
    assert_entries(some, exact[np.ix_([0, 1, 4], [0, 1, 4])])


@pytest.mark.parametrize("size", [61, 530])
def test_a_dense_chain_has_the_textbook_times(size):
    W = np.random.default_rng(size).random((size, size))
    before, Z = W.copy(), oracles.fundamental(W)
    expected = (Z.diagonal() - Z) / oracles.stationary(W)
    assert_entries(nxk.passage_time_matrix(W), expected, 1e-11)
    assert np.array_equal(W, before)


def test_a_few_nodes_of_a_long_path():
    """From i up to j, the walk takes j² − i² steps."""
    nodes = np.array([0, 7, 30_000, 99_999])
    upward = np.triu(nodes**2 - nodes[:, None] ** 2)
    mirrored = 99_999 - nodes
    downward = np.tril(mirrored**2 - mirrored[:, None] ** 2)
    assert_entries(nxk.passage_time_matrix(grid(100_000), nodes), upward + downward)


def test_a_frame_gives_a_frame():
    Q = pd.DataFrame([[-2, 2, 0], [1, -5, 4], [0, 8, -8]], list("abc"), list("abc"))
    times = nxk.passage_time_matrix(Q, ["c", "a"], rates=True)
    assert list(times.index) == list(times.columns) == ["c", "a"]
    assert times.loc["a", "c"] == approx(0.5 + 0.375, rel=1e-15)


def test_a_single_state():
    assert nxk.passage_time_matrix(nx.empty_graph(1)).tolist() == [[0]]


@pytest.mark.parametrize(
    ("G", "options", "message"),
    [
        (np.array([[1, 0], [0.5, 0.5]]), {}, "first_passage_times accept"),
        (np.kron(np.eye(2), np.ones((20, 20))), {}, "must be connected"),
        (np.array([[0, np.nan], [1, 0]]), {}, "finite"),
        (np.array([[-1, 1], [2, -2]]), {}, "rates=True"),
        (np.array([[-1, 2], [1, -2]]), {"rates": True}, "transpose it"),
        (nx.path_graph(3), {"nodes": []}, "at least one"),
        (nx.path_graph(3), {"nodes": [1, 1]}, "Node 1 is listed more than once"),
        (nx.path_graph(3), {"nodes": [5]}, "Node 5 is not in G"),
    ],
)
def test_mistakes(G, options, message):
    with pytest.raises(nx.NetworkXException, match=message):
        nxk.passage_time_matrix(G, **options)


def test_a_transposed_chain_gets_its_warning():
    with pytest.warns(UserWarning, match="transpose"):
        nxk.passage_time_matrix(np.array([[0.5, 0.25], [0.5, 0.75]]))


def test_times_beyond_doubles_are_refused():
    queue = np.eye(400, k=1) + 99 * np.eye(400, k=-1)
    with pytest.raises(OverflowError, match="range of double"):
        nxk.passage_time_matrix(queue)


def test_a_matrix_that_would_not_fit_is_refused_first(monkeypatch, count_calls):
    monkeypatch.setattr(memory, "available_memory", lambda: 4e7)
    factors = count_calls(Factor, "__init__")
    for G, nodes in (grid(300, 300), range(1000)), (np.ones((1000, 1000)), None):
        with pytest.raises(
            MemoryError, match=r"among 1,000 nodes needs .* fewer nodes"
        ):
            nxk.passage_time_matrix(G, nodes)
    assert not factors


def test_the_bar_reaches_its_end(capsys):
    nxk.passage_time_matrix(np.ones((300, 300)), progress=True)
    assert "100%" in capsys.readouterr().err
