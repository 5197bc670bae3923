"""A DataFrame is a matrix with named states."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx

import nx_kemeny as nxk
from tests.processes import python

NAMES = ["sun", "rain", "fog", "snow"]
W = np.array([[5.0, 2, 1, 0], [1, 3, 0, 2], [4, 0, 0, 1], [0, 3, 1, 1]])


def frame(entries=W):
    return pd.DataFrame(entries, NAMES, NAMES)[["fog", "sun", "snow", "rain"]]


@pytest.mark.parametrize(
    "function",
    [
        nxk.kemeny_constant,
        nxk.divide_and_conquer,
        nxk.structured.period,
        nxk.structured.kronecker_gamma,
        lambda G: nxk.kemeny_range(G, 0.1),
        lambda G: nxk.estimate_kemeny_constant(G, seed=0, samples=6),
        lambda G: nxk.kemeny_decomposition(G).gamma,
        lambda G: nxk.closures(G).impact.tolist(),
    ],
)
def test_same_numbers_as_the_array(function):
    assert function(frame()) == function(W)


@pytest.mark.parametrize(
    "function", [nxk.stationary_distribution, nxk.access_times, nxk.node_removal_impact]
)
def test_series_by_node(function):
    pd.testing.assert_series_equal(function(frame()), pd.Series(function(W), NAMES))


@pytest.mark.parametrize(
    "function",
    [nxk.transition_matrix, nxk.edge_removal_impact, nxk.edge_kemeny_centrality],
)
def test_frame_by_pair(function):
    expected = pd.DataFrame(function(W + W.T).toarray(), NAMES, NAMES)
    pd.testing.assert_frame_equal(function(frame(W + W.T)), expected)


def test_an_absent_pair_has_no_slope_of_zero():
    slopes = nxk.edge_sensitivity(frame())
    assert slopes.isna().to_numpy().tolist() == (W == 0).tolist()
    assert slopes.loc["sun", "rain"] == nxk.edge_sensitivity(W)[0, 1]


def test_arguments_and_results_go_by_label():
    G = frame()
    assert nxk.first_passage_times(G, ["fog"])["sun"] == approx(
        nxk.first_passage_times(W, [2])[0]
    )
    censored = nxk.stochastic_complement(G, ["snow", "sun"])
    assert censored.loc["snow", "sun"] == nxk.stochastic_complement(W, [3, 0])[0, 1]
    assert list(nxk.transition_matrix(G, nodelist=["rain", "sun"])) == ["rain", "sun"]
    assert set().union(*nxk.kemeny_clusters(G, 2)) == set(NAMES)
    assert nxk.KemenyStudy(G).what_if({("sun", "fog"): 7}) == approx(
        nxk.KemenyStudy(W).what_if({(0, 2): 7})
    )
    assert nxk.closures(G, "nodes").items == tuple(NAMES)
    assert ("sun", "snow") in nxk.edge_addition_impact(G)
    E = np.zeros((4, 4))
    E[0, :2] = -0.1, 0.1
    assert nxk.perturbation_bounds(G, frame(E)[::-1]) == nxk.perturbation_bounds(W, E)
    shares = pd.Series([1, 2, 3, 4], NAMES)
    walks = (
        nxk.fastest_walk(frame(W + W.T), stationary=shares[::-1]),
        nxk.fastest_walk(W + W.T, stationary=shares.to_numpy()),
    )
    assert walks[0].kappa == walks[1].kappa


def test_numbers_as_labels_are_not_positions():
    G = pd.DataFrame(W, [3, 2, 1, 0], [3, 2, 1, 0])
    times = nxk.first_passage_times(G, [3])
    assert times.tolist() == nxk.first_passage_times(W, [0]).tolist()


def test_largest_component_is_a_frame():
    G = frame(W * [[1], [1], [0], [1]])
    kept = ["sun", "rain", "snow"]
    pd.testing.assert_frame_equal(nxk.largest_component(G), G.loc[kept, kept])


def test_plot():
    G = frame()
    pos = pd.DataFrame({"x": [0, 1, 0, 1], "y": [0, 0, 1, 1]}, NAMES)[::-1]
    drawn = [
        nxk.plot.edge_scores(H, nxk.edge_sensitivity(H), pos=p, ax=Figure().subplots())
        for H, p in ((G, pos), (W, pos.to_numpy()[::-1]))
    ]
    ours, theirs = ([c.get_array() for c in ax.collections] for ax in drawn)
    np.testing.assert_equal(ours, theirs)


@pytest.mark.parametrize(
    "G",
    [
        pd.DataFrame(W, [1, 2, 3, 4], ["1", "2", "3", "4"]).iloc[:, ::-1],
        pd.DataFrame(W, columns=NAMES),
        pd.DataFrame(W, index=NAMES),
        frame().astype("Int64"),
        frame().astype(pd.SparseDtype(float, 0)),
        frame().astype(pd.SparseDtype(float)),
    ],
)
def test_other_frames(G):
    assert nxk.kemeny_constant(G) == nxk.kemeny_constant(W)


@pytest.mark.parametrize(
    ("G", "message"),
    [
        (frame().rename(columns={"fog": "mist"}), "'fog' has no column and 'mist'"),
        (frame().iloc[:3], "'snow' has no row"),
        (pd.DataFrame(W, columns=[1, 2, 3, 4]), "0 has no column"),
        (frame().rename(index={"fog": "sun"}), "two rows called 'sun'"),
        (frame().replace(0, np.nan), r"\('sun', 'snow'\) is nan"),
        (frame().astype(str), r"\('sun', 'sun'\) is '5.0'"),
        (pd.DataFrame(), "at least one node"),
    ],
)
def test_faults_are_named_by_label(G, message):
    with pytest.raises(nx.NetworkXError, match=message):
        nxk.kemeny_constant(G)


def test_pandas_is_not_imported():
    script = (
        "import sys, nx_kemeny as nxk; nxk.access_times([[0, 1], [1, 0]]);"
        "print('pandas' in sys.modules)"
    )
    assert python("-c", script).stdout.strip() == "False"
