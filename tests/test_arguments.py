"""Arguments that could be misread are read as they were meant, or draw a warning."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import nx_kemeny as nxk

W = {"weight": "weight"}
PLACES = pd.DataFrame([(0, 0), (1, 0), (0, 5), (5, 5)], [0, 3, 1, 2])


@pytest.mark.parametrize("G", [nx.path_graph(4), nx.to_numpy_array(nx.path_graph(4))])
def test_places_are_read_by_label(G):
    named = PLACES.set_axis(["x", "y"], axis=1).assign(height=9)[["height", "y", "x"]]
    for pos in PLACES, named, PLACES.apply(tuple, axis=1):
        found = nxk.edge_addition_impact(G, within=1.5, pos=pos)
        assert found == approx({(0, 3): -2 / 3})
    with pytest.raises(ValueError, match="for node 2"):
        nxk.edge_addition_impact(G, within=1.5, pos=PLACES.rename({2: 7}))
    with pytest.raises(ValueError, match="more than one entry for 1"):
        nxk.edge_addition_impact(G, within=1.5, pos=PLACES.rename({2: 1}))


def test_rows_that_only_count_stand_for_the_nodes_in_order():
    pos = PLACES.sort_index().reset_index(drop=True)
    assert list(
        nxk.edge_addition_impact(nx.path_graph("abcd"), within=1.5, pos=pos)
    ) == [("a", "d")]


def test_a_boolean_is_never_the_node_0_or_1():
    G = nx.path_graph(4)
    times = nxk.first_passage_times(G, [False, False, True, True])
    assert times == {0: 4, 1: 3, 2: 0, 3: 0}
    assert nxk.first_passage_times(G, {0: False, 2: True}) == nxk.first_passage_times(
        G, [2]
    )
    for targets in [True, False], [True, 3], {True}:
        with pytest.raises(nx.NodeNotFound, match=r"mask|True"):
            nxk.first_passage_times(G, targets)
    assert nxk.first_passage_times(nx.Graph([(False, True)]), [True]) == {
        False: 1,
        True: 0,
    }


def test_a_view_that_is_not_symmetric():
    D = nx.DiGraph()
    D.add_weighted_edges_from([(0, 1, 1), (1, 0, 9), (1, 2, 2), (2, 3, 1), (3, 2, 5)])
    served = (
        nx.effective_graph_resistance,
        nx.resistance_distance,
        nx.information_centrality,
        nx.second_order_centrality,
    )
    for graph in D, nx.MultiDiGraph(D):
        view = graph.to_undirected(as_view=True)
        for G in view, view.subgraph(range(3)):
            assert nx.kemeny_constant(G, **W, backend="kemeny") == approx(
                nx.kemeny_constant(G, **W)
            )
            for function in served:
                with pytest.raises(NotImplementedError):
                    function(G, **W, backend="kemeny")
        with pytest.warns(UserWarning, match=r"\(0, 1\) and \(1, 0\) differ"):
            nxk.access_times(view, **W)
    D[1][0]["weight"], D[3][2]["weight"] = 1, 1
    view = D.to_undirected(as_view=True)
    assert served[0](view, **W, backend="kemeny") == approx(served[0](view, **W))


def test_a_guess_of_degrees_is_told_and_can_be_overruled():
    G = nx.grid_2d_graph(4, 4)
    near = {
        "within": 0.06,
        "pos": {(i, j): (10 + 0.04 * i, 20 + 0.04 * j) for i, j in G},
    }
    with pytest.warns(UserWarning, match="units=.plane"):
        assert nxk.edge_addition_impact(G, **near) == {}
    assert len(nxk.edge_addition_impact(G, **near, units="plane")) == 18
    assert nxk.edge_addition_impact(G, **near, units="degrees") == {}
    nx.set_node_attributes(G, near["pos"], "pos")
    with pytest.warns(UserWarning, match="longitudes"):
        assert nxk.KemenyStudy(G).greedy_addition(1, within=0.06) == []
    assert nxk.KemenyStudy(G).greedy_addition(1, within=0.06, units="plane")
    assert nxk.read_study(G, units="plane").greedy_addition(1, within=0.06)
    with pytest.raises(ValueError, match="cannot be longitudes"):
        nxk.edge_addition_impact(G, within=1, pos=np.full((16, 2), 99), units="degrees")


def test_the_reader_tells_its_guess_of_degrees(tmp_path):
    (path := tmp_path / "a.csv").write_text("x1,y1,x2,y2\n10,20,10.04,20\n")
    with pytest.warns(UserWarning, match="longitudes"):
        metres = nxk.read_graph(path, weight="length").size("weight")
    assert metres == approx(4186, abs=1)
    assert (
        nxk.read_graph(path, weight="length", units="degrees").size("weight") == metres
    )
    assert nxk.read_graph(path, weight="length", units="plane").size(
        "weight"
    ) == approx(0.04)


def test_arguments_that_would_be_passed_over_in_silence():
    G = nx.path_graph(4)
    with pytest.warns(UserWarning, match="within has no effect"):
        assert list(nxk.edge_addition_impact(G, [(0, 3)], within=1)) == [(0, 3)]
    nx.set_edge_attributes(G, 100, "length")
    ease = nxk.inverse("length")
    with pytest.warns(UserWarning, match="Give new_weight"):
        unstated = nxk.edge_addition_impact(G, weight=ease)
    assert nxk.edge_addition_impact(G, weight=ease, new_weight=1.0) == unstated
    for study in nxk.KemenyStudy(G, weight=ease), nxk.read_study(G, invert_weight=True):
        with pytest.warns(UserWarning, match="Give new_weight"):
            study.greedy_addition(1)
    nx.set_edge_attributes(G, {(0, 1): ("A", 1), (1, 2): ["B", "C"]}, "road")
    assert nxk.closures(G, by="road").items == (("A", 1), "B", "C")
    study = nxk.KemenyStudy(G)
    nothing = dict.fromkeys(["changes", "remove_edges", "remove_nodes", "remove_links"])
    assert [study.what_if(**nothing), *study.sweep([nothing])] == [study.kappa] * 2


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
def test_a_symmetric_digraph_is_as_good_as_its_graph(kind):
    G = kind(nx.lollipop_graph(4, 2))
    G.add_weighted_edges_from([(0, 1, 3), (4, 5, 2), (2, 2, 1), (0, 5, 0)])
    D = G.to_directed()
    for call in (
        nxk.edge_kemeny_centrality,
        lambda G, **w: nxk.edge_sensitivity(G, keep_degrees=True, **w),
    ):
        scores = call(G, **W)
        both = scores | {(v, u, *key): x for (u, v, *key), x in scores.items()}
        assert call(D, **W) == approx(both)
    assert nxk.fastest_walk(D, **W).kappa == approx(nxk.fastest_walk(G, **W).kappa)
