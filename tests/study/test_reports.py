"""Each report in each of its forms, on a town small enough to check by hand."""

import base64
import gzip
import html
import json
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from pytest import approx

import nx_kemeny as nxk
from nx_kemeny._results import pictures
from tests import oracles

gpd = pytest.importorskip("geopandas")

#: A triangle with a tail, whose constant is 61/24. The lines are drawn either way.
TOWN = """u,v,name,length,WKT
a,b,High,50,"LINESTRING (0 0, 30 0, 30 20)"
b,c,High,50,"LINESTRING (0 40, 0 20, 30 20)"
c,a,,50,"LINESTRING (0 40, -5 20, 0 0)"
c,d,Lane,50,"LINESTRING (0 90, 0 40)"
"""
PLACES = {"a": [0, 0], "b": [30, 20], "c": [0, 40], "d": [0, 90]}


@pytest.fixture
def study(tmp_path):
    (tmp_path / "town.csv").write_text(TOWN)
    return nxk.read_study(tmp_path / "town.csv", invert_weight=True, min_length=10)


def test_closures_as_text(study):
    assert str(nxk.report.closures(study.closures("nodes"), top=1)).splitlines() == [
        "kappa is 2.54167 steps.",
        "",
        "Closures that slow the walk most:",
        "name  node    impact  of kappa  cut off  their mass",
        "High  a     -1.04167   -40.98%        0",
        "",
        "Closures that cut off most:",
        "name         node    impact  of kappa  cut off  their mass",
        "High & Lane  c     -2.04167   -80.33%        1      12.50%",
    ]
    ring = nxk.report.closures(nxk.closures(nx.cycle_graph(12)))
    assert (len(str(ring).splitlines()), str(ring)[-29:]) == (
        16,
        "No closure cuts anything off.",
    )


def test_what_if_as_text(study):
    changes = {"close_where": ["name=Lane"], "close": [("b", "a")]}
    assert str(nxk.report.what_if(study, **changes)).splitlines() == [
        "kappa before  2.541666667",
        "kappa after   1.5",
        "change        -1.04167 (-40.98%)",
        "cut off       1 node; kappa after is that of the largest part that is left",
    ]


def test_a_new_length_is_raised_to_the_floor(study):
    G = nx.Graph(["ab", "bc", "ca", "cd", ("a", "d", {"weight": 5})])
    fields = json.loads(nxk.report.what_if(study, add=[("d", "a", 1)]).to_json())
    assert fields["kappa_after"] == approx(oracles.kappa(G))


def test_new_links_take_the_rate_of_the_source(tmp_path):
    """Minutes here are a tenth of the distance."""
    G = nx.path_graph([(0, 0), (30, 0), (30, 40)])
    nx.set_edge_attributes(G, dict(zip(G.edges, (3, 4), strict=True)), "length")
    for new_weight, weight, rule in [(None, 1 / 5, "0.1 times"), (8, 1 / 8, "0.125.")]:
        study = nxk.read_study(G, invert_weight=True)
        found = nxk.report.links(study, new_weight=new_weight)
        (link,) = json.loads(found.to_json())["links"]
        W = np.array([[0, 1 / 3, weight], [1 / 3, 0, 1 / 4], [weight, 1 / 4, 0]])
        assert (link["weight"], link["distance"]) == approx((weight, 50))
        assert link["impact"] == approx(oracles.kappa(W) - 1.5)
        assert rule in found.notes[0]
    assert str(found).splitlines()[3].split() == [
        *("source", "target", "impact", "of", "kappa", "weight", "distance")
    ]
    assert found.to_geopandas().geometry[0].length == 50


def test_nodes_lie_where_their_lines_meet(study):
    points = nxk.report.decompose(study, depth=1).to_geopandas()
    assert (
        dict(zip(points.node, points.get_coordinates().values.tolist(), strict=True))
        == PLACES
    )
    assert sorted(points["part"]) == [1, 1, 2, 2]


def test_a_graph_file_keeps_the_places_the_weights_and_the_scores(study, tmp_path):
    study.closures("nodes").top(1, by="cut_off").save(tmp_path / "nodes.graphml")
    G = nx.read_graphml(tmp_path / "nodes.graphml")
    assert {v: [own["x"], own["y"]] for v, own in G.nodes.items()} == PLACES
    assert dict(G.nodes(data="cut_off")) == {"a": None, "b": None, "c": 1, "d": None}
    assert {weight for *_, weight in G.edges(data="weight")} == {1 / 50}


def test_segments_and_matrices_come_back(tmp_path):
    (path := tmp_path / "in").write_text("x1,y1,x2,y2\n9,9,9,8\n0,0,3,4\n3,4,3,6\n")
    rows = nxk.read_study(path, largest_component=True).closures().to_geopandas()
    assert (rows.length.tolist(), rows["cut_off"].isna().tolist()) == (
        [1, 5, 2],
        [True, False, False],
    )
    nxk.closures(np.array([[0, 7], [7, 0]])).save(path.with_suffix(".csv"))
    assert path.with_suffix(".csv").read_text().splitlines() == [
        "source,target,weight,impact,cut_off,cut_off_mass",
        "0,1,7.0,-0.5,1,0.5",
    ]


def test_an_edge_in_two_groups_shows_the_larger_impact(study):
    groups = {
        "tail": [("c", "d")],
        "both": [("c", "d"), ("a", "b")],
        "side": [("a", "b")],
    }
    result = study.closures(groups)
    tail, both, _ = result.impact
    assert result.to_geopandas()["impact"].fillna(0).tolist() == [both, 0, 0, tail]


@pytest.fixture
def drawn(monkeypatch, tmp_path):
    """The figure of a report, in place of its file."""

    def drawn(report):
        figures = []
        monkeypatch.setattr(
            pictures.drawing().Figure, "savefig", lambda f, *_, **__: figures.append(f)
        )
        report.save(tmp_path / "map.png")
        return figures[0].axes

    return drawn


def test_pictures_follow_the_lines(study, drawn):
    streets, scored = drawn(nxk.report.closures(study.closures()))[0].collections
    assert scored.get_array().tolist() == approx([-1 / 24, 5 / 8, 5 / 8, -29 / 24])
    assert scored.get_segments()[0].tolist() == [[0, 0], [30, 0], [30, 20]]
    assert (np.diff(scored.get_linewidths()) > -1e-9).all()
    assert (scored.norm.vmin, scored.norm.vmax) == approx((-29 / 24, 29 / 24))
    changed = nxk.report.what_if(study, close=[("c", "d")], add=[("a", "b", 5)])
    streets, closed, new, lost = drawn(changed)[0].collections
    assert closed.get_segments()[0].tolist() == [[0, 90], [0, 40]]
    assert new.get_segments()[0].tolist() == [PLACES["a"], PLACES["b"]]
    assert (len(streets.get_segments()), lost.get_offsets().tolist()) == (4, [[0, 90]])


def test_picture_of_parts(study, drawn):
    left, right = drawn(nxk.report.decompose(study, clusters=2))
    assert left.get_title() == "The network in 2 parts"
    assert [text.get_text() for text in left.get_legend().texts] == [
        *("part 1: 2 nodes", "part 2: 2 nodes", "between parts")
    ]
    is_black = ~left.collections[0].get_colors()[:, :3].any(axis=1)
    assert is_black.tolist() == [False, True, True, False]
    assert (right.get_xlim(), len(right.collections[0].get_offsets())) == (
        (-0.5, 3.5),
        8,
    )


def test_degrees_are_drawn_to_scale(drawn):
    G = nx.path_graph([(10, 60), (10.01, 60), (10.01, 60.01)])
    assert drawn(nxk.report.edges(nxk.KemenyStudy(G)))[0].get_aspect() == approx(
        2, 0.01
    )


def page_parts(report, path):
    """The ranking and the legend of a page."""
    report.save(path)
    text = path.read_text("utf-8").partition('<script type="application/json"')[2]
    objects = []
    json.loads(
        html.unescape(text.partition(">")[2].partition("</script>")[0]),
        object_hook=lambda found: objects.append(found) or found,
    )

    def column(values):
        if isinstance(values, list):
            return values
        data = base64.b64decode(values["array"]["data"])
        data = gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data
        return np.frombuffer(data, values["dtype"]).tolist()

    named = {
        o["attributes"].get("name"): o["attributes"]
        for o in objects
        if "attributes" in o
    }
    tables = [
        {k: column(v) for k, v in named[n]["data"]["entries"]}
        for n in ("ranked", "marks")
    ]
    items = [o["attributes"] for o in objects if o.get("name") == "LegendItem"]
    return *tables, [item["label"]["value"] for item in items]


def test_page_ranks_names_and_places_its_marks(study, tmp_path):
    pytest.importorskip("bokeh")
    report = nxk.report.closures(study.closures())
    ranked, marks, legend = page_parts(report, tmp_path / "map.html")
    assert (sorted(ranked["name"][:2]), ranked["name"][2:]) == (
        ["High", "c – a"],
        ["High", "Lane"],
    )
    assert ranked["impact"] == approx([5 / 8, 5 / 8, -1 / 24, -29 / 24])
    assert legend == ["0.6 or more", "−0.01 or less", "−0.6 or less"]
    lane = [marks[name][-1] for name in ("x0", "y0", "x1", "y1", "rank")]
    assert lane == [-7.5, 52.5, -7.5, 2.5, 3]
    report = nxk.report.decompose(study, clusters=2)
    ranked, marks, legend = page_parts(report, tmp_path / "map.html")
    assert (ranked["name"][-1], legend) == ("d, in part 2", ["1", "2"])
    with pytest.raises(nx.NetworkXError, match="no ranking for a page"):
        nxk.report.what_if(study, close_node=["a"]).save(tmp_path / "other.html")
    assert not (tmp_path / "other.html").exists()


def test_constant_in_its_forms(study, tmp_path):
    found = nxk.report.constant(study, uncertainty=0.1)
    spread = nxk.kemeny_range(nx.lollipop_graph(3, 1), 0.1)
    assert str(found).splitlines()[1:] == [
        "If each weight may be off by 10%:",
        f"  attained:   {spread.least_found:.6g} to {spread.greatest_found:.6g}",
        f"  guaranteed: {spread.low:.6g} to {spread.high:.6g}",
    ]
    nxk.report.constant(study).save(tmp_path / "kappa.txt")
    assert float((tmp_path / "kappa.txt").read_text()) == approx(61 / 24)
    nxk.report.constant(study).save(tmp_path / "map.svg")
    assert ElementTree.parse(tmp_path / "map.svg").getroot().tag.endswith("svg")
    with pytest.raises(nx.NetworkXError, match="uncertainty= needs the exact engine"):
        nxk.report.constant(study, method="direct", uncertainty=0.1)
