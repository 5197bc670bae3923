"""Every score against a changed graph, recomputed densely or in exact fractions."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from pytest import approx

import nx_kemeny as nxk
from tests import oracles
from tests.graphs import (
    CLASSES,
    clusters,
    grid,
    needs_data,
    pattern,
    random_graph,
    references,
    stored_matrix,
)


class BruteForce:
    def __init__(self, G, exact=False):
        self.G, self.exact = G, exact
        self.number = Fraction if exact else float
        self.kappa_of = oracles.exact_kappa if exact else oracles.kappa
        self.state = {node: i for i, node in enumerate(G)}
        self.W = np.zeros((len(G), len(G)), object if exact else float) * self.number(1)
        for edge in G.edges:
            self.W[self.entries(edge)] += self.weight(edge)
        self.kappa = self.kappa_of(self.W)

    def weight(self, edge):
        return self.number(self.G.edges[edge]["weight"])

    def entries(self, edge):
        i, j = self.state[edge[0]], self.state[edge[1]]
        return ([i], [j]) if self.G.is_directed() or i == j else ([i, j], [j, i])

    def shifted(self, edge, step, loops=False):
        W, (rows, columns) = self.W.copy(), self.entries(edge)
        W[rows, columns] += step
        W[rows, rows] -= step * loops
        return W

    def removal(self, edge):
        return self.kappa_of(self.shifted(edge, -self.weight(edge))) - self.kappa

    def centrality(self, edge):
        W = self.shifted(edge, -self.weight(edge), loops=True)
        if oracles.is_irreducible(W):
            return self.kappa_of(W) - self.kappa
        sides = map(list, nx.connected_components(nx.Graph(W != 0)))
        return self.kappa - sum(self.kappa_of(W[side][:, side]) for side in sides)

    def slope(self, edge, loops=False):
        """By a tiny exact step, or by a complex one."""
        if self.exact:
            step = Fraction(1, 2**200)
            return (self.kappa_of(self.shifted(edge, step, loops)) - self.kappa) / step
        W = self.W + 1e-30j * (self.shifted(edge, 1, loops) - self.W)
        Z = np.linalg.inv(
            np.eye(len(W)) - W / W.sum(axis=1, keepdims=True) + 1 / len(W)
        )
        return np.trace(Z).imag / 1e-30

    def check(self, tolerance, sample=slice(None)):
        G = self.G
        measures = [
            (nxk.edge_removal_impact, {}, self.removal),
            (nxk.edge_sensitivity, {}, self.slope),
        ]
        if not G.is_directed():
            measures += [
                (nxk.edge_kemeny_centrality, {}, self.centrality),
                (
                    nxk.edge_sensitivity,
                    {"keep_degrees": True},
                    lambda e: self.slope(e, True),
                ),
            ]
        for function, options, truth in measures:
            scores = function(G, weight="weight", **options)
            assert list(scores) == list(G.edges)
            for edge in list(G.edges)[sample]:
                expected = approx(
                    float(truth(edge)), tolerance, tolerance * float(self.kappa)
                )
                assert scores[edge] == expected, (function.__name__, edge)


@pytest.mark.parametrize("kind", CLASSES)
def test_all_edges_of_small_graphs(kind):
    for seed in range(16):
        BruteForce(random_graph(kind, 1 + seed, seed, extra=seed % 3)).check(1e-11)


@pytest.mark.parametrize("kind", CLASSES)
def test_graphs_with_large_fronts(kind):
    BruteForce(random_graph(kind, 350, 0, extra=5)).check(1e-11, slice(None, None, 251))


@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize("link", [1e-8, 1e-11, 1e-14])
def test_behind_and_beside_weak_links(kind, link):
    G = clusters(kind, link, 0, (3, 2, 3), ring=link != 1e-11)
    BruteForce(G, exact=True).check(1e-9)
    G.add_weighted_edges_from([(1, 6, 1.0), (6, 1, 1.0), (2, 3, 2.0)])
    BruteForce(G, exact=True).check(1e-9)


@pytest.mark.parametrize("kind", CLASSES)
def test_weights_over_many_decades(kind):
    for seed in range(4):
        BruteForce(random_graph(kind, 6, seed, decades=12), exact=True).check(1e-9)


@pytest.mark.parametrize("kind", CLASSES)
def test_edges_of_weight_zero(kind):
    G = random_graph(kind, 12, 0, extra=0)
    G.add_weighted_edges_from([(2, 7, 0), (5, 5, 0)])
    if G.is_multigraph():
        G.add_edge(*next(iter(G.edges(11))), weight=0)
    BruteForce(G).check(1e-11)


def test_scores_left_in_doubt_are_counted():
    G = nx.path_graph(30)
    G.add_edge(0, 29, weight=1e-14)
    with pytest.warns(RuntimeWarning, match=r"scores of \d+ of the 30 edges"):
        nxk.edge_removal_impact(G, weight="weight", max_repairs=5)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_matrices(kind):
    G = random_graph(kind, 40, 0)
    W = nx.to_scipy_sparse_array(G, range(40))
    functions = [
        nxk.edge_removal_impact,
        nxk.edge_sensitivity,
        nxk.edge_kemeny_centrality,
    ]
    for function in functions[: 3 - G.is_directed()]:
        scores = function(W)
        assert isinstance(scores, sp.csr_array)
        assert (scores.indptr.tolist(), scores.indices.tolist()) == (
            W.indptr.tolist(),
            W.indices.tolist(),
        )
        for (u, v), score in function(G, weight="weight").items():
            assert scores[u, v] == approx(score, abs=1e-10)
            assert G.is_directed() or scores[v, u] == scores[u, v]


def test_arcs_of_a_symmetric_digraph_go_one_at_a_time():
    BruteForce(random_graph(nx.Graph, 12, 0).to_directed()).check(1e-11)


@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize("count", [0, 6, 500])
def test_pairs_that_are_not_edges(kind, count):
    G = random_graph(kind, 200, 0)
    pairs = list(map(tuple, np.random.default_rng(0).integers(200, size=(count, 2))))
    slopes, brute = nxk.edge_sensitivity(G, weight="weight", pairs=pairs), BruteForce(G)
    assert set(slopes) == set(pairs)
    for pair in pairs[:6]:
        assert slopes[pair] == approx(brute.slope(pair), abs=1e-11 * brute.kappa)


@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize("scale", [1e-200, 1e-25, 1e25, 1e200])
def test_scale_of_the_weights(kind, scale):
    G = random_graph(kind, 20, 0)
    for function, power in [(nxk.edge_removal_impact, 0), (nxk.edge_sensitivity, 1)]:
        scores = function(G, weight=lambda u, v, data: scale * data["weight"])
        rescaled = {edge: score * scale**power for edge, score in scores.items()}
        assert rescaled == approx(function(G, weight="weight"), abs=1e-10)


def test_bad_requests():
    G = nx.cycle_graph(3, nx.DiGraph)
    with pytest.raises(nx.NetworkXNotImplemented, match="undirected"):
        nxk.edge_kemeny_centrality(G)
    with pytest.raises(nx.NetworkXNotImplemented, match="keep_degrees"):
        nxk.edge_sensitivity(G, keep_degrees=True)
    with pytest.raises(nx.NodeNotFound, match="7 is not in G"):
        nxk.edge_sensitivity(G, pairs=[(0, 7)])
    with pytest.raises(nx.NetworkXError, match="must be a pair"):
        nxk.edge_sensitivity(G, pairs=(0, 1))


def test_lone_node():
    for function in (
        nxk.edge_removal_impact,
        nxk.edge_kemeny_centrality,
        nxk.edge_sensitivity,
    ):
        assert function(nx.empty_graph(1)) == {}


def test_bridges_of_a_long_path():
    centrality = nxk.edge_kemeny_centrality(grid(20_000))
    for cut in (1, 7000, 19_999):
        gamma = nxk.kemeny_split(grid(20_000), range(cut)).gamma
        assert centrality[cut - 1, cut] == approx(gamma, rel=1e-10)


@needs_data
def test_streets_of_pisa():
    W, expected = (
        stored_matrix("Pisa"),
        references("Pisa.mat edges (nodes count from 0)"),
    )
    centrality, impact = nxk.edge_kemeny_centrality(W), nxk.edge_removal_impact(W)
    for case in expected["edges"]:
        assert centrality[*case["edge"]] == approx(case["centrality"], rel=1e-10)
        assert impact[*case["edge"]] == approx(case["removal_impact"], rel=1e-10)
    G = nx.Graph(W)
    bridges = list(nx.bridges(G))
    assert np.isinf(impact.data).sum() == 2 * expected["bridges"] == 2 * len(bridges)
    for u, v in bridges[::10]:
        side = nx.node_connected_component(nx.restricted_view(G, [], [(u, v)]), u)
        assert centrality[u, v] == approx(nxk.kemeny_split(W, side).gamma, rel=1e-10)


@needs_data
def test_roads_of_the_united_states():
    W = pattern("usroads-48")
    kappa, impact = nxk.kemeny_constant(W), sp.triu(nxk.edge_removal_impact(W))
    finite = np.flatnonzero(np.isfinite(impact.data))
    top = finite[np.argsort(impact.data[finite])[-20:]]
    for at in [*top, *np.random.default_rng(0).choice(finite, 15)]:
        u, v, changed = impact.row[at], impact.col[at], W.copy()
        changed[u, v] = changed[v, u] = 0
        truth = nxk.kemeny_constant(changed) - kappa
        assert impact.data[at] == approx(truth, abs=1e-10 * kappa)


def test_state_that_is_rarely_revisited():
    """Its H_ii is far below x_i G_ii, the size of that entry's rounding error."""
    G = nx.DiGraph()
    G.add_weighted_edges_from(
        [
            (5, 0, 29.3),
            (5, 4, 98.7),
            (3, 4, 3230),
            (0, 1, 3.9e-4),
            (0, 3, 10.5),
            (1, 2, 1.3e-7),
            (1, 6, 0.074),
        ]
    )
    G.add_weighted_edges_from(
        [
            (4, 5, 1.4e-5),
            (2, 3, 3.4e-3),
            (2, 5, 5.4e5),
            (2, 1, 4e-7),
            (6, 6, 8.7e6),
            (6, 1, 0.093),
        ]
    )
    BruteForce(G, exact=True).check(1e-9)


@pytest.mark.parametrize("function", [nxk.edge_removal_impact, nxk.KemenyStudy])
def test_link_too_weak_for_the_complex_step_is_refused(function):
    with pytest.raises(OverflowError, match="below about 1e78"):
        function(clusters(nx.Graph, 1e-120, 0, (3, 3), ring=False), weight="weight")
