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
from nx_kemeny._chain import as_chain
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


def views_of(G):
    edges = list(G.edges)
    hidden = edges[::7]
    yield G.subgraph(range(32))
    yield G.subgraph(range(12))
    yield G.edge_subgraph(edge for edge in edges if edge not in hidden)
    yield nx.restricted_view(G, [5], hidden)
    yield nx.subgraph_view(G, filter_edge=lambda u, v, *key: (u + v + sum(key)) % 5)
    yield nx.subgraph_view(G, filter_node=lambda node: node != 3)
    yield G.to_directed(as_view=True)
    yield G.to_undirected(as_view=True)
    yield G.copy(as_view=True)
    if G.is_directed():
        yield G.reverse(copy=False)


@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.filterwarnings("ignore:G is an undirected view")
def test_views(kind):
    G = random_graph(kind, 40, 0, extra=5)
    nested = views_of(nx.restricted_view(G, [], list(G.edges)[1::9]))
    for whole in [*views_of(G), *nested]:
        parts = nx.strongly_connected_components(nx.DiGraph(whole))
        is_connected = len(part := max(parts, key=len)) == len(whole)
        view = whole if is_connected else whole.subgraph(part)
        assert set(nxk.largest_component(whole)) == part
        assert nxk.kemeny_constant(view, weight="weight") == approx(
            oracles.kappa(view), rel=1e-12
        )
        assert list(nxk.edge_sensitivity(view)) == list(view.edges)


def test_multigraph_with_a_hidden_edge():
    view = nx.restricted_view(nx.MultiGraph(nx.cycle_graph(4)), [], [(0, 1, 0)])
    assert nx.kemeny_constant(view, backend="kemeny") == approx(19 / 6, rel=1e-14)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_matrix_that_is_symmetric_to_rounding_is_undirected(dtype, tmp_path):
    W = nx.to_numpy_array(nx.karate_club_graph(), dtype=dtype)
    scale = W.sum(axis=1) ** -0.5
    N = scale[:, None] * W * scale
    assert (N != N.T).any()
    expected = nxk.edge_removal_impact((N + N.T) / 2).data
    assert nxk.edge_removal_impact(N).data == approx(expected, abs=1e-5)
    sp.save_npz(tmp_path / "N.npz", sp.csr_array(N))
    assert not nxk.read_graph(tmp_path / "N.npz").is_directed()


@pytest.mark.parametrize("back", [0, 1.000001e-30])
def test_one_light_entry_makes_a_matrix_directed(back):
    W = np.ones((3, 3))
    W[0, 1], W[1, 0] = 1e-30, back
    assert as_chain(W, None).directed


@pytest.mark.parametrize("kind", CLASSES)
def test_inverse_of_lengths(kind):
    G = random_graph(kind, 12, 0)
    for at, (*_, data) in enumerate(G.edges(data=True)):
        data["length"] = [str, float, np.float64, Decimal][at % 4](1 / data["weight"])
    weight = pickle.loads(pickle.dumps(nxk.inverse("length")))
    assert nxk.kemeny_constant(G, weight=weight) == approx(oracles.kappa(G), rel=1e-13)
    assert weight(0, 1, {"length": "4"}) == 0.25


def test_inverse_with_a_floor_wherever_a_weight_goes(read):
    weight, expected = nxk.inverse("weight", floor=0.5), oracles.kappa(triangle(2))
    G = triangle("0")
    G.add_weighted_edges_from([("a", "b", 1), ("a", "c", 1)])
    from_file = read("u,v,weight\na,b,1\nb,c,0\nc,a,1\n", weight=weight)
    assert [
        nx.kemeny_constant(G, weight=weight, backend="kemeny"),
        nxk.kemeny_constant(oracles.weights_of(triangle(0.1)), weight=weight),
        nxk.kemeny_constant(from_file, weight="weight"),
    ] == approx([expected] * 3, rel=1e-13)
    with pytest.raises(nx.NetworkXError, match=r"line 2.*floor"):
        read("u,v,weight\nb,c,0\n", weight=nxk.inverse("weight"))


@pytest.mark.parametrize(
    ("length", "floor", "fault"),
    [
        (0, None, "0, which has no inverse"),
        ("1e-320", None, "no inverse"),
        (None, None, "missing"),
        (None, 1, "missing"),
        ("12 m", 1, "'12 m', not a number"),
        (np.nan, 1, "not a number"),
        (-2, 1, "negative"),
    ],
)
def test_length_without_an_inverse(length, floor, fault):
    G = nx.MultiGraph([(0, 1, {"length": 1}), (1, 2, {"length": length})])
    with pytest.raises(nx.NetworkXError, match=rf"\(1, 2, 0\).*{fault}") as caught:
        nxk.kemeny_constant(G, weight=nxk.inverse("length", floor=floor))
    assert "floor" in str(caught.value)


@pytest.mark.parametrize("floor", [0, -1, np.nan, "1"])
def test_bad_floor(floor):
    with pytest.raises(ValueError, match="floor must be"):
        nxk.inverse("length", floor=floor)
