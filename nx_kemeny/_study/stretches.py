"""Closures of whole stretches, whose own inner nodes do not count as cut off."""

from dataclasses import replace

import numpy as np

from .._algorithms.closures.impacts import Effort, Impacts, close_each
from .._algorithms.closures.targets import Targets
from .._algorithms.walk.random_walk import stationary_vector
from .._chain import Chain
from .._chain.stretches import Stretches
from .._engine.ragged import distinct, grouped, offsets, owners, pack, spans, unpack
from .seam import Provenance


def whole_stretches(stretches: Stretches, chain: Chain) -> Targets:
    items = tuple(zip(*map(chain.labels, stretches.ends), strict=True))
    return Targets(chain, "stretches", *grouped(stretches.of_edge), items)


def close_stretches(whole: Targets, stretches: Stretches, effort: Effort) -> Impacts:
    """Each of the `whole_stretches` in turn."""
    if whole.chain.has_mass:
        return _by_weakest_streets(whole, stretches, effort)
    found = close_each(whole, effort)
    inner_nodes = stretches.inside(np.ones(whole.chain.size))
    inner_mass = stretches.inside(stationary_vector(whole.chain.network))
    cut_off = (found.cut_off - inner_nodes).clip(min=0)
    mass = (found.cut_off_mass - inner_mass).clip(min=0)
    return found._replace(cut_off=cut_off, cut_off_mass=np.where(cut_off > 0, mass, 0))


def _by_weakest_streets(
    whole: Targets, stretches: Stretches, effort: Effort
) -> Impacts:
    """With masses, one street of each stretch is closed in place of all.

    The inner nodes have no mass, so no journey uses a stretch that is broken anywhere.
    The update subtracts a street's share of the flow between its ends from 1. That
    share is least for the street of least weight, which so loses the fewest digits.
    """
    weakest = stretches.weakest(whole.chain.edges.weights)
    is_weakest = stretches.street == weakest[stretches.of_edge]
    members = whole.members[is_weakest[whole.members]]
    start = offsets(np.bincount(stretches.of_edge[members]))
    # The search for what is cut off counts each inner node half at either end of its
    # stretch, since the node is lost when those are.
    inner_nodes = stretches.inside(np.ones(whole.chain.size))
    counts = (stretches.around < 0) + stretches.on_ends(inner_nodes)
    targets = replace(whole, start=start, members=members, counts=counts)
    found = close_each(targets, effort)
    # An end that is cut off has also counted half of the closed stretch itself.
    own_half = np.where(found.cut_off > 0, inner_nodes / 2, 0)
    return found._replace(cut_off=found.cut_off - own_half)


def close_groups(groups: Targets, provenance: Provenance, effort: Effort) -> Impacts:
    """On roads, a group closes the whole of each stretch in which it has an edge."""
    if not provenance.is_road:
        return close_each(groups, effort)
    stretches = provenance.stretches
    met = pack(owners(groups.start), stretches.of_edge[groups.members])
    group, stretch = unpack(distinct(met))
    start, edges = grouped(stretches.of_edge)
    listed, bounds = spans(start, stretch)
    start = bounds[offsets(np.bincount(group, minlength=len(groups)))]
    found = close_each(replace(groups, start=start, members=edges[listed]), effort)
    inner_nodes = stretches.inside(np.ones(groups.chain.size))
    own = np.bincount(group, inner_nodes[stretch], len(groups))
    return found._replace(cut_off=found.cut_off - own)
