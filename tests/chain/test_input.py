"""What is accepted as a graph, and how the rest is refused."""

import pickle
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from pytest import approx

import nx_kemeny as nxk
from tests import oracles
from tests.graphs import CLASSES, random_graph


def triangle(value):
    G = nx.cycle_graph("abc")
    G.edges["b", "c"]["weight"] = value
    return G


@pytest.mark.parametrize("G", [nx.Graph(), np.zeros((0, 0))])
def test_empty(G):
    with pytest.raises(nx.NetworkXError, match="must contain at least one node"):
        nxk.kemeny_constant(G)


@pytest.mark.parametrize(
    ("G", "cause"),
    [
        (nx.Graph([(0, 1), (2, 3), (3, 4)]), "2 connected components.* 3 of the 5"),
        (nx.DiGraph([(0, 1), (1, 0), (1, "end")]), "'end' has no such outgoing edge"),
        (nx.DiGraph([(0, 1), (1, 1)]), "2 strongly connected components"),
        (nx.Graph([(0, 1), (1, 2, {"w": 0}), (2, 3)]), "edges of positive weight"),
    ],
)
def test_not_connected(G, cause):
    with pytest.raises(nx.NetworkXError, match=f"be connected.*{cause}.*largest_comp"):
        nxk.kemeny_constant(G, weight=lambda u, v, data: data.get("w", 1))


@pytest.mark.parametrize(
    "value",
    [
        -1,
        np.nan,
        np.inf,
        "2",
        None,
        1j,
        [1],
        10**400,
        Decimal("sNaN"),
        Decimal("1e-999"),
    ],
)
def test_invalid_weight_names_its_edge(value):
    with pytest.raises(nx.NetworkXError, match=r"edge \('b', 'c'\)"):
        nxk.kemeny_constant(triangle(value), weight="weight")


def test_negative_weight_is_not_hidden_by_a_parallel_edge():
    G = nx.MultiGraph([(0, 1, {"weight": 5}), (0, 1, {"weight": -1})])
    with pytest.raises(nx.NetworkXError, match=r"nonnegative.*edge \(0, 1, 1\)"):
        nxk.kemeny_constant(G, weight="weight")


@pytest.mark.parametrize("number", [int, np.uint8, np.float32, Fraction, Decimal])
def test_numbers_of_any_type_are_computed_in_doubles(number):
    kappa = nxk.kemeny_constant(triangle(number(200)), weight="weight")
    assert kappa == approx(oracles.kappa(triangle(200.0)), rel=1e-13)


def test_misspelt_weight_warns_at_the_callers_line():
    with pytest.warns(UserWarning, match="'wieght'.*have 'weight'") as caught:
        nxk.kemeny_constant(triangle(2), weight="wieght")
    assert caught[0].filename == __file__


def test_column_stochastic_matrix_warns():
    with pytest.warns(UserWarning, match="transpose"):
        nxk.kemeny_constant(np.array([[0.5, 0.25], [0.5, 0.75]]))


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (np.ones((2, 3)), "must be square"),
        (np.ones(4), "must be square"),
        (np.array([[-1, 1], [2, -2]]), "rate matrix"),
        (sp.csr_array([[0, 1], [-2, 0]]), r"nonnegative.*edge \(1, 0\)"),
        (np.array([[0, np.nan], [1, 0]]), r"finite.*edge \(0, 1\)"),
        (sp.csr_array([[0, 1], [1j, 0]]), r"real numbers.*edge \(1, 0\)"),
        ([[0, None], [1, 0]], r"real numbers.*edge \(0, 1\)"),
        (np.ma.masked_equal([[0, 1], [2, 0]], 2), "masked"),
    ],
)
def test_invalid_matrix(matrix, message):
    with pytest.raises(nx.NetworkXError, match=message):
        nxk.kemeny_constant(matrix)


def test_other_mistakes():
    with pytest.raises(TypeError, match="not str"):
        nxk.kemeny_constant("roads.csv")
    with pytest.raises(ValueError, match="holds its own weights"):
        nxk.kemeny_constant(np.ones((2, 2)), weight="length")
    with pytest.raises(ValueError, match="method must be one of"):
        nxk.kemeny_constant(np.ones((2, 2)), method="fast")
    with pytest.raises(OverflowError, match="too wide a range"):
        nxk.kemeny_constant(np.array([[1e300, 1e-300], [1, 0]]))


@pytest.mark.parametrize("form", ["csr", "csc", "coo"])
def test_duplicate_unsorted_and_zero_entries_are_fine_and_left_alone(form):
    data = np.array([100, 0, 100, 7, 1, 3, 2], np.int8)
    W = sp.csr_array((data, [2, 0, 2, 1, 0, 1, 0], [0, 4, 5, 7]), shape=(3, 3))
    W = W.asformat(form)
    before = pickle.dumps(W)
    expected = oracles.kappa([[0, 7, 200], [1, 0, 0], [2, 3, 0]])
    assert nxk.kemeny_constant(W) == approx(expected, rel=1e-14)
    assert pickle.dumps(W) == before


@pytest.mark.parametrize("kind", CLASSES)
def test_views(kind):
    G = random_graph(kind, 40, 0, extra=3)
    views = [G.subgraph(range(32)), G.to_directed(as_view=True)]
    if G.is_directed():
        views += [G.reverse(copy=False), G.to_undirected(as_view=True)]
    for view in views:
        W = nx.to_scipy_sparse_array(view)
        assert nxk.kemeny_constant(view, weight="weight") == approx(
            oracles.kappa(W), rel=1e-12
        )
