"""The bounds of each edge, against a search along its weight."""

import warnings
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from pytest import approx
from scipy.optimize import minimize_scalar

import nx_kemeny as nxk
from tests import oracles
from tests.graphs import CLASSES, clusters, needs_data, pattern, random_graph


def scanned(G, edge, share, exact=False):
    """The least and greatest change, and whether one of them lies inside the range."""
    position = {node: at for at, node in enumerate(G)}
    i, j, weight = position[edge[0]], position[edge[1]], G.edges[edge]["weight"]
    W = oracles.fractions(G) if exact else oracles.weights_of(G)
    kappa_of, number = (
        (oracles.exact_kappa, Fraction) if exact else (oracles.kappa, float)
    )
    before = kappa_of(W)

    def change(move):
        changed = W.copy()
        for entry in {(i, j)} if G.is_directed() else {(i, j), (j, i)}:
            changed[entry] += number(move * share) * number(weight)
        return float(kappa_of(changed) - before)

    moves = np.linspace(-1, 1, 9 if exact else 41)
    found = list(map(change, moves))
    at_ends = [found[0], 0, found[-1]]
    for sign in (1, -1):
        best = np.argmin(sign * np.array(found[: len(moves)]))
        between = moves[max(best - 1, 0)], moves[min(best + 1, len(moves) - 1)]
        search = minimize_scalar(lambda m, s=sign: s * change(m), bounds=between)
        found.append(sign * search.fun)
    gain = max(min(at_ends) - min(found), max(found) - max(at_ends))
    return min(found), max(found), gain > 1e-6


@pytest.mark.parametrize("share", [0.1, 0.5, 0.99])
@pytest.mark.parametrize("kind", CLASSES)
def test_loops_bridges_and_parallel_edges(kind, share):
    G, turns = random_graph(kind, 12, 3), 0
    low, high = nxk.edge_perturbation_bounds(G, share, weight="weight")
    assert list(low) == list(high) == list(G.edges)
    for edge in G.edges:
        least, most, is_inside = scanned(G, edge, share)
        assert (low[edge], high[edge]) == approx((least, most), rel=1e-8, abs=1e-8)
        assert low[edge] <= 0 <= high[edge]
        turns += is_inside
    if share > 0.1:
        assert (turns > 0) != G.is_directed()


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(s, marks=pytest.mark.slow) for s in range(2, 16))]
)
def test_the_guarantee_holds_beside_weak_links(kind, seed):
    share = [0.6, 0.9, 1 - 1e-9][seed % 3]
    G = random_graph(kind, 5, seed, decades=18)
    if seed % 2:
        G = clusters(kind, 10.0 ** (-9 - seed), seed, (3, 3), ring=seed % 4 == 3)
    with warnings.catch_warnings(record=True, action="always") as caught:
        low, high = nxk.edge_perturbation_bounds(G, share, weight="weight")
    # Only an arc that all but vanishes beside a weak link may need the warning.
    assert not caught or (share > 0.99 and G.is_directed())
    doubtful = "".join(str(warning.message) for warning in caught)
    assert "max_repairs" not in doubtful
    for edge in G.edges:
        if f"{edge}" in doubtful.partition("The cause")[0]:
            continue
        expected = scanned(G, edge, share, exact=True)[:2]
        assert (low[edge], high[edge]) == approx(expected, rel=1e-4, abs=1e-4)


def test_every_form_of_relative_gives_the_same():
    G = nx.convert_node_labels_to_integers(random_graph(nx.Graph, 9, 0))
    for at, (*_, data) in enumerate(G.edges(data=True)):
        data["error"] = at % 4 / 5
    errors = oracles.weights_of(G, "error")
    mapping = {(v, u): error for u, v, error in G.edges(data="error") if error}
    expected = nxk.edge_perturbation_bounds(G, "error", weight="weight")
    for relative in (
        mapping,
        pd.Series(mapping),
        errors,
        errors.tolist(),
        sp.triu(sp.coo_array(errors)),
        sp.dok_array(errors),
        np.where(oracles.weights_of(G) > 0, errors, np.inf),
        pd.DataFrame(errors).iloc[::-1],
    ):
        assert nxk.edge_perturbation_bounds(G, relative, weight="weight") == expected
    for edge, error in nx.get_edge_attributes(G, "error").items():
        assert (expected.low[edge] == expected.high[edge] == 0) == (error == 0)

    of_matrix = nxk.edge_perturbation_bounds(oracles.weights_of(G), mapping)
    for u, v in G.edges:
        assert of_matrix.low[v, u] == approx(expected.low[u, v], abs=1e-12)


def test_a_pair_stands_for_its_parallel_edges():
    G = nx.MultiGraph([(0, 1), (0, 1), (1, 2)])
    both = nxk.edge_perturbation_bounds(G, {(0, 1, 0): 0.5, (1, 0, 1): 0.5})
    assert nxk.edge_perturbation_bounds(G, {(1, 0): 0.5}) == both


def test_nothing_to_vary():
    assert nxk.edge_perturbation_bounds(nx.empty_graph(1), 0.5) == ({}, {})
    assert nxk.edge_perturbation_bounds(nx.Graph([(0, 0)]), 0.5).high == {(0, 0): 0}
    assert nxk.edge_perturbation_bounds(nx.path_graph(2), {}).low == {(0, 1): 0}


@pytest.mark.parametrize("function", [nxk.edge_perturbation_bounds, nxk.kemeny_range])
@pytest.mark.parametrize(
    ("relative", "message"),
    [
        (1, "at least 0 and below 1, not 1"),
        (None, "of type NoneType"),
        ({(1, 2): 1.0}, r"edge \(1, 2\) is 1.0"),
        ({(2, 1): np.nan}, r"edge \(1, 2\) is nan"),
        ({(1, 2): "0.1"}, r"edge \(1, 2\) is '0.1'"),
        ({(1, 2): 0.1, (2, 1): 0.2}, r"edge \(1, 2\) is both 0.1 and 0.2"),
        ({(0, 2): 0.1}, r"Edge \(0, 2\) is not in G"),
        ({(0, 7): 0.1}, "Node 7 is not in G"),
        ({0: 0.1}, r"must be a pair \(u, v\), not 0"),
        ("error", r"edge \(1, 2\) is missing"),
        ("eror", "no edge has the attribute 'eror'"),
        (-np.eye(3, k=-1), r"edge \(0, 1\) is -1.0"),
        (np.arange(9).reshape(3, 3) / 10, r"edge \(0, 1\) is both 0.1 and 0.3"),
        ([0.1, 0.1], r"each of the 3 nodes; its shape is \(2,\)"),
    ],
)
def test_a_bad_relative_is_named(function, relative, message):
    G = nx.path_graph(3)
    G.edges[0, 1]["error"] = 0.1
    with pytest.raises((ValueError, nx.NetworkXException), match=message):
        function(G, relative)


@needs_data
def test_the_widest_bounds_of_a_road_network_are_attained():
    W = nxk.largest_component(pattern("usroads-48"))
    bounds, study = nxk.edge_perturbation_bounds(W, 0.5), nxk.KemenyStudy(W)
    high = sp.triu(bounds.high).tocoo()
    for at in np.argsort(-high.data)[:3]:
        edge = int(high.row[at]), int(high.col[at])
        changes = [study.what_if({edge: w}) - study.kappa for w in (0.5, 1.5)]
        assert (bounds.high[edge], bounds.low[edge]) == approx(changes, rel=1e-6)
