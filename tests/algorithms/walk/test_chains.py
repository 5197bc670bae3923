"""Reducible chains, continuous time and passage times, against exact fractions."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from pytest import approx

import nx_kemeny as nxk
from tests import oracles
from tests.graphs import CLASSES, birth_death, random_graph

ABSORBING = [[1, 0, 0], [0.5, 0.25, 0.25], [0, 0.5, 0.5]]
Q = np.array([[-3, 2, 1], [1, -2, 1], [4, 4, -8]])


def generator(G, rates):
    """I − P or −Q, in fractions. A state with no way out has a row of zeros."""
    W = oracles.fractions(G)
    if not rates:
        W = W / np.where(W.sum(axis=1) == 0, 1, W.sum(axis=1))[:, None]
    return np.diag(W.sum(axis=1)) - W


def sum_of_inverse_eigenvalues(A):
    """The ratio of the two lowest coefficients of det(t + A), by Faddeev–LeVerrier."""
    identity = oracles.fractions(np.eye(len(A)))
    M, coefficients = identity, [Fraction(0), Fraction(1)]
    for k in range(1, len(A) + 1):
        M = A @ M
        coefficients.append(np.trace(M) / k)
        M = coefficients[-1] * identity - M
    *_, following, lowest = np.trim_zeros(coefficients, "b")
    return float(following / lowest)


def passage_times(A, targets):
    G = nx.from_numpy_array((A < 0).astype(bool), create_using=nx.DiGraph)
    G.remove_edges_from(list(G.out_edges(targets)))
    near = set(targets).union(*(nx.ancestors(G, t) for t in targets))
    sure = [v for v in G if v not in targets and {v, *nx.descendants(G, v)} <= near]
    times = np.full(len(A), np.inf)
    times[targets] = 0
    if sure:
        times[sure] = oracles.exact_inverse(A[np.ix_(sure, sure)]).sum(axis=1)
    return times


def any_chain(seed, size=7):
    rng = np.random.default_rng(seed)
    W = 10 ** rng.uniform(-10, 10, (size, size)) * (rng.random((size, size)) < 0.25)
    return W + W.T if seed % 5 == 0 else W


def test_known_values():
    assert nxk.kemeny_constant(ABSORBING, reducible=True) == approx(5, rel=1e-15)
    assert nxk.kemeny_constant(np.eye(4), reducible=True) == 0
    assert nxk.kemeny_constant(np.zeros((3, 3)), reducible=True, rates=True) == 0
    assert nxk.kemeny_constant(Q, rates=True) == approx(13 / 36, rel=1e-15)
    assert nxk.kemeny_constant([[0]], rates=True) == 0
    assert nxk.stationary_distribution([[0]], rates=True).tolist() == [1]
    assert nxk.first_passage_times([[0]], [0]).tolist() == [0]


@pytest.mark.parametrize("rates", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_any_chain(seed, rates):
    W = any_chain(seed)
    A, targets = generator(W, rates), [0, 3][: 1 + seed % 2]
    kappa = nxk.kemeny_constant(W, reducible=True, rates=rates)
    assert kappa == approx(sum_of_inverse_eigenvalues(A), rel=1e-12, abs=0)
    times = nxk.first_passage_times(W, targets, rates=rates)
    assert times == approx(passage_times(A, targets), rel=1e-12, abs=0)


@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize("seed", range(4))
def test_continuous_time(kind, seed):
    G = random_graph(kind, 8, seed, decades=20)
    A = generator(G, rates=True)
    A[:, 0] += 1
    Z = oracles.exact_inverse(A)
    pi, deviation = Z[0], Z - Z[0] @ Z
    options = {"weight": "weight", "rates": True}
    close = {"rel": 1e-12, "abs": 0}
    assert nxk.kemeny_constant(G, **options) == approx(np.trace(deviation), **close)
    for function, exact in (
        (nxk.stationary_distribution, pi),
        (nxk.access_times, deviation.diagonal() / pi),
    ):
        assert list(function(G, **options).values()) == approx(list(exact), **close)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
@pytest.mark.parametrize("rates", [Q, Q + Q.T])
def test_times_are_in_the_unit_of_the_rates(rates, scale):
    for function in (
        nxk.kemeny_constant,
        nxk.access_times,
        lambda G, rates: nxk.first_passage_times(G, [0], rates=rates),
    ):
        scaled = function((rates - np.diag(rates.diagonal())) * scale, rates=True)
        plain = function(rates - np.diag(rates.diagonal()), rates=True)
        assert scaled * scale == approx(plain, rel=1e-14)


def test_the_diagonal_is_ignored():
    G = nx.from_numpy_array(Q, create_using=nx.DiGraph)
    assert nxk.kemeny_constant(G, weight="weight", rates=True) == approx(13 / 36)
    assert nxk.kemeny_constant(Q + 1e300 * np.eye(3), rates=True) == approx(13 / 36)
    L = nx.from_numpy_array(np.array([[-2, 2], [2, -2]]))
    assert nx.kemeny_constant(L, weight="weight", rates=True, backend="kemeny") == 0.25


def test_each_closed_class_finds_its_own_ground():
    """From their first states, these queues overflow, or cancel."""
    queues = [birth_death(n, 0.45, 0.05) for n in (2000, 40)]
    queues.append(queues[0][::-1, ::-1])
    P = sp.block_diag([*queues, [[0.5]]], "lil")
    P[-1, 0] = P[-1, 2000] = 0.25
    expected = sum(map(nxk.kemeny_constant, queues)) + 2
    assert nxk.kemeny_constant(P, reducible=True) == approx(expected, rel=1e-13)


def test_arcs_between_classes_cause_no_fill():
    rng, size = np.random.default_rng(0), 200_000
    tails = np.repeat(np.arange(1, size), 5)
    arcs = np.ones(len(tails)), (tails, rng.integers(tails))
    acyclic = sp.csr_array(arcs, shape=(size, size))
    assert nxk.kemeny_constant(acyclic, reducible=True) == approx(size - 1, rel=1e-14)


@pytest.mark.parametrize("rates", [False, True])
@pytest.mark.parametrize("G", [Q.T, nx.from_numpy_array(Q.T, create_using=nx.DiGraph)])
def test_a_transposed_generator(G, rates):
    with pytest.raises(nx.NetworkXError, match="transpose it"):
        nxk.kemeny_constant(G, weight="weight", rates=rates)


def stray_dead_end():
    G = nx.DiGraph(nx.grid_2d_graph(5, 5))
    G.add_edge((0, 0), "exit")
    return G


@pytest.mark.parametrize(
    ("G", "remedies"),
    [
        (ABSORBING, {"reducible=True"}),
        (np.eye(2), {"reducible=True"}),
        ([[9, 0, 0], [2, 1, 1], [0, 3, 3]], {"reducible=True"}),
        (stray_dead_end(), {"largest_component"}),
        (nx.Graph([(0, 1), (2, 3)]), {"largest_component"}),
        (nx.DiGraph([(0, 1), (1, 0), (1, 2)]), {"reducible=True", "largest_component"}),
        (Q, {"rates=True"}),
    ],
)
def test_the_default_error_names_the_right_remedy(G, remedies):
    with pytest.raises(nx.NetworkXError) as error:
        nxk.kemeny_constant(G)
    known = ("reducible=True", "largest_component", "rates=True")
    assert {remedy for remedy in known if remedy in str(error.value)} == remedies


def test_mistakes():
    with pytest.raises(ValueError, match="method must be"):
        nxk.kemeny_constant(Q, rates=True, method="direct")
    with pytest.raises(nx.NetworkXError, match=r"edge \(0, 1\) is -2"):
        nxk.kemeny_constant(-Q, rates=True)
    with pytest.raises(nx.NetworkXError, match="at least one"):
        nxk.first_passage_times(ABSORBING, [])
    with pytest.raises(nx.NodeNotFound):
        nxk.first_passage_times(ABSORBING, [3])
    with pytest.raises(TypeError, match="collection"):
        nxk.first_passage_times(ABSORBING, 0)
    with pytest.raises(OverflowError):
        nxk.first_passage_times(birth_death(2000, 0.45, 0.05), [0])
