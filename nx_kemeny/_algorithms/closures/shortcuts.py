"""Closures that come to the same as simpler ones, which spares quadratic time."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from ..._engine.ragged import offsets, owners
from ..._support.types import Ints
from .cuts import central_trees
from .targets import Targets


def equivalents(targets: Targets) -> Ints:
    """For each closure, the first that leaves the same largest component.

    Closing any links or inner node of a one-way chain strands all of its inner nodes.
    Those all have the same stationary probability. State 0 is kept apart,
    since it wins where no cycle is left.
    """
    network, every = targets.chain.network, np.arange(len(targets))
    if network.symmetric:
        return every
    rows, size = network.rows, network.size
    ways = (
        np.bincount(rows, w > 0, size) for w in (network.outgoing, network.incoming)
    )
    is_inner = (next(ways) == 1) & (next(ways) == 1) & (np.arange(size) > 0)
    is_inner[rows[(network.outgoing > 0) & (network.incoming > 0)]] = False
    links = (network.outgoing > 0) & is_inner[rows] & is_inner[network.indices]
    joined = sp.csr_array(
        (links[links], (rows[links], network.indices[links])), (size, size)
    )
    chain_of, tails = connected_components(joined, False)[1], targets.ends[0]
    chain_of[~is_inner], own = -1, targets.updates
    owner, is_inside = owners(own.start), is_inner[tails]
    if not targets.removes:  # all within that chain, and one arc closed wholly
        home = chain_of[tails][owner]
        strays = (chain_of[own.tails] != home) | (chain_of[own.heads] != home)
        is_inside &= np.bincount(owner, strays, len(every)) == 0
        is_inside &= np.bincount(owner, own.weights == 0, len(every)) > 0
    marks = np.where(is_inside, chain_of[tails], size + every)
    _, first, mark = np.unique(marks, return_index=True, return_inverse=True)
    return first[mark]


def without_hidden(groups: Targets) -> Targets:
    """Each group that lies behind a bridge of its own, as that; if W is symmetric."""
    network, edges = groups.chain.network, groups.chain.edges
    tree, own = central_trees(network)[1], groups.updates
    owner, closes = owners(own.start), own.weights == 0
    gates = np.full(len(groups), -1)
    for inner, outer in (own.tails, own.heads), (own.heads, own.tails):
        at = np.flatnonzero(closes & tree.only_ways_in[network.locate(inner, outer)])
        at = at[np.argsort(tree.sizes[inner[at]], kind="stable")]
        is_larger = (gates[owner[at]] < 0) | (
            tree.sizes[inner[at]] > tree.sizes[gates[owner[at]]]
        )
        gates[owner[at[is_larger]]] = inner[at[is_larger]]
    owner = owners(groups.start)
    ends = (end[groups.members] for end in (edges.tails, edges.heads))
    is_hidden = (gates[owner] >= 0) & tree.dominates(gates[owner], next(ends))
    is_hidden &= tree.dominates(gates[owner], next(ends))
    start = offsets(np.bincount(owner[~is_hidden], minlength=len(groups)))
    return replace(groups, start=start, members=groups.members[~is_hidden])
