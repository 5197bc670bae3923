"""Small graphs: the constant beside stock NetworkX, and edge scores beside it."""

from functools import partial
from itertools import product

import networkx as nx

import nx_kemeny as nxk

from .measure import describe_machine, medians, row, table

SIZES = (10, 20, 30, 50, 100, 200, 300, 400, 600, 1000)
SCORES = (nxk.edge_removal_impact, nxk.edge_kemeny_centrality, nxk.edge_sensitivity)


def loop(function, graphs):
    for G in graphs:
        function(G)


def compare(name, graphs):
    backend = partial(nx.kemeny_constant, backend="kemeny")
    functions = nx.kemeny_constant, backend, nxk.kemeny_constant, *SCORES
    stock, ours, direct, *scores = medians(
        *(partial(loop, function, graphs) for function in functions), most=5
    )
    row(name, 1e3 * ours / len(graphs), stock / ours, max(scores) / direct)


if __name__ == "__main__":
    describe_machine()
    table("nodes", "backend, ms", "times faster", "slowest edge score / κ")
    atlas = [G for G in nx.graph_atlas_g() if len(G) > 1 and nx.is_connected(G)]
    compare("the atlas", atlas)
    for size in SIZES:
        seeds = range(max(5, 3000 // size))
        compare(
            size,
            [nx.connected_watts_strogatz_graph(size, 6, 0.2, seed=s) for s in seeds],
        )
    for size, share in product((360, 600, 1000), (0.03, 0.5)):
        compare(f"{size}, {share:.0%} full", [nx.gnp_random_graph(size, share, seed=0)])
