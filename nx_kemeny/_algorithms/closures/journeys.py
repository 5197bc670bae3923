"""Closures among given masses: how much harder the journeys become that are left.

Let K be the part of most mass afterwards, and X all other states. The impact is

    (1/2M) Σ m_i m_j ΔR_ij  over i, j in K.

That is M_K/M times the change in κ, with no mass on X before or after. Each island of X
keeps one of its links into K. It then hangs there and carries no current, as if it were
gone, and the network stays connected. To take the mass μ off a state whose column of G
is g, subtract μggᵀ from H and μg from x. A part that hangs from one state has that
state's potential, so its whole mass counts there.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from ..._engine.network import Network
from ..._engine.ragged import by_owner, owners
from ..._engine.tangent import TangentWalk
from ..._support.caching import cached_property
from ..._support.checks import warn
from ..._support.types import Floats, Ints, Mask
from ..update.error_control import GUARANTEE, is_within
from ..update.rounded import Rounded
from ..update.updates import Lost, Updates, constant_of, most_terms
from .scenarios import Aftermath
from .transient import DeadEnds, Entrances, around


class Hanging(NamedTuple):
    """For some sets X: the links into them that close, and the masses they lose."""

    closed: Entrances
    owners: Ints
    states: Ints
    masses: Floats


def hang(network: Network, start: Ints, members: Ints) -> Hanging:
    """Any sets, each listed in order."""
    entries, row, column, inside = around(network, start, members)
    owner = owners(start)
    weights = network.outgoing[entries]
    joined, enters = inside & (weights > 0), ~inside & (weights > 0)
    links = weights[joined], (row[joined], column[joined])
    island = connected_components(sp.csr_array(links, (len(members),) * 2))[1]
    gate, outer = row[enters], network.indices[entries[enters]]
    ways_in = Entrances(owner[gate], outer, members[gate], weights[enters])
    closed = _all_but_one(ways_in, island[gate])
    # An island with one gate has that state's potential, so all its mass counts there.
    some_gate = np.zeros(len(members), int)
    some_gate[island[gate]] = gate
    is_other = gate != some_gate[island[gate]]
    has_one_gate = np.bincount(island[gate], is_other, len(members)) == 0
    every = np.arange(len(members))
    counted_at = np.where(has_one_gate[island], some_gate[island], every)
    masses = np.bincount(counted_at, network.masses[members], len(members))
    return Hanging(closed, owner, members, masses.astype(float))


def hang_dead_ends(ends: DeadEnds) -> Hanging:
    masses = ends.tree.sums_behind(ends.tree.network.masses)[ends.gates]
    closed = _all_but_one(ends.entrances, ends.entrances.owners)
    return Hanging(closed, np.arange(len(masses)), ends.gates, masses)


def _all_but_one(links: Entrances, island: Ints) -> Entrances:
    """Each island keeps its strongest, so that the update is far from singular."""
    order = np.lexsort((-links.weights, island))
    closed = np.sort(order[1:][np.diff(island[order]) == 0])
    return Entrances(*(column[closed] for column in links))


def hanging_updates(
    own: Updates, is_outside: Mask, parts: Iterable[tuple[Ints, Hanging]]
) -> Updates:
    """The closures' `own` terms within K, and those that leave each X hanging."""
    columns = owners(own.start), own.tails, own.heads, own.steps, own.weights
    terms = [[column[is_outside] for column in columns]]
    lost = [[np.zeros(0, int), np.zeros(0, int), np.zeros(0)]]
    for closures, (links, owner, states, masses) in parts:
        terms.append([closures[links.owners], *links.as_terms()])
        lost.append(
            [column[masses > 0] for column in (closures[owner], states, masses)]
        )
    count = len(own.two_way)
    start, tails, heads, steps, weights = by_owner(terms, count)
    return Updates(
        start,
        tails,
        heads,
        steps,
        weights,
        own.two_way,
        lost=Lost(*by_owner(lost, count)),
    )


class Journeys(Aftermath):
    """One closure on its own. Its changes of κ are impacts, in the sense above."""

    def by_update(self) -> Rounded | None:
        """Nothing changes for one place alone, or if only bridges close."""
        is_alone = np.count_nonzero(self._before.masses) < 2
        if is_alone or not len(self._hanging.steps):
            return Rounded(0.0, 0.0)
        return None

    def impact(self) -> Rounded:
        """By the first way that meets the guarantee, or else by the best."""
        found = []
        for attempt in self.attempts():
            found.append(attempt)
            if is_within(attempt, GUARANTEE, self.baseline.walk.mean_stay):
                return attempt
        best = min(found, key=lambda attempt: np.nan_to_num(attempt.error, nan=np.inf))
        warn(f"Rounding may have moved the impact by {best.error:.1e}.", RuntimeWarning)
        return best

    def attempts(self) -> Iterator[Rounded]:
        if (nothing := self.by_update()) is not None:
            yield nothing
            return
        walk, before = self.baseline.walk, self._before
        share = before.masses.sum() / walk.volume
        yield share * (self.constant() - constant_of(before, walk))
        if len(self._hanging.steps) <= most_terms(walk.tree):
            there = TangentWalk(before, walk.tree, walk.ground)
            yield from (
                share * change for change in self._hanging.from_own_ends(there, 0)
            )

    @cached_property
    def _before(self) -> Network:
        mass = self.network.masses.copy()
        mass[self.outside] = 0
        return replace(self.network, mass=mass)

    @cached_property
    def _hanging(self) -> Updates:
        terms = self.terms_within(two_way=True)
        if len(self.outside):
            start = np.array([0, len(self.outside)])
            links = hang(self.network, start, self.outside).closed
            terms = list(map(np.append, terms, links.as_terms()))
        return Updates.of_one(terms, two_way=True)
