"""Removal curves, against recomputation on the largest part."""

import pickle

import networkx as nx
import numpy as np
import pytest
from pytest import approx

import nx_kemeny as nxk
from tests import oracles


def point(G, gone, of, mass):
    H = G.copy()
    if of == "nodes":
        H.remove_nodes_from(gone)
    else:
        H.remove_edges_from([*gone, *(link[::-1] for link in gone)])
    parts = sorted(nx.strongly_connected_components(H.to_directed()), key=min)
    share = oracles.stationary(G) if mass is None else mass / mass.sum()
    has_mass = mass is not None and mass[list(H)].any()
    K = sorted(
        max(
            parts, key=lambda p: mass[list(p)].sum() if has_mass else len(p), default=()
        )
    )
    cut_off = share[list(H.nodes - K)].sum()
    if len(K) < 2 or not share[K].any():
        return 0, cut_off
    W = oracles.weights_of(H)[np.ix_(*[[list(H).index(v) for v in K]] * 2)]
    if mass is None:
        return oracles.kappa(W), cut_off
    return mass[K] @ oracles.resistances(W) @ mass[K] / 2 / mass[K].sum(), cut_off


@pytest.mark.parametrize("kind", ["undirected", "directed", "mass"])
@pytest.mark.parametrize("of", ["links", "nodes"])
def test_each_point_is_that_of_the_largest_part(kind, of):
    rng = np.random.default_rng(len(kind))
    G = nx.gnm_random_graph(24, 70, seed=1, directed=kind == "directed")
    nx.add_cycle(G, range(24))
    for *_, data in G.edges(data=True):
        data["weight"] = rng.uniform(0.1, 3)
    mass = rng.random(24) * (rng.random(24) < 0.6) if kind == "mass" else None
    order = rng.permutation(G.nodes if of == "nodes" else G.edges).tolist()
    curve = nxk.removal_curve(G, order, of=of, steps=12, weight="weight", mass=mass)
    assert curve.removed.tolist() == np.linspace(0, len(order), 13).round().tolist()
    expected = np.array([point(G, order[:count], of, mass) for count in curve.removed])
    assert curve.kappa == approx(expected[:, 0], rel=1e-10)
    assert curve.cut_off_mass == approx(expected[:, 1], abs=1e-12)
    W = nx.to_scipy_sparse_array(G)
    again = nxk.removal_curve(W, np.array(order), of=of, steps=12, mass=mass)
    assert again.kappa == approx(curve.kappa, rel=1e-12)


def test_short_orders_bad_ones_and_storage():
    G = nx.cycle_graph(5)
    curve = nxk.removal_curve(G, [(1, 0)], steps=3)
    assert (curve.removed.tolist(), curve.kappa) == (
        [0, 0, 1, 1],
        approx([4, 4, 5.5, 5.5]),
    )
    assert (
        pickle.loads(pickle.dumps(curve)) == curve != nxk.removal_curve(G, [], steps=3)
    )
    for order, message in [
        ([(0, 2)], "No edge joins"),
        ([(0, 9)], "Node 9"),
        ([0], "pair"),
    ]:
        with pytest.raises(nx.NetworkXException, match=message):
            nxk.removal_curve(G, order)


def test_removing_every_node_leaves_nothing_to_cut_off():
    curve = nxk.removal_curve(nx.path_graph(3), [1, 0, 2], of="nodes", steps=3)
    assert curve.cut_off_mass.tolist() == [0, 0.25, 0, 0]
