"""The one pass over the parts of a METIS cut, each in a process of its own.

What different parts leave on their boundaries adds up. So a worker needs only its own
part, and keeps nothing: a lost task is simply run again. The caller then censors the
boundaries, half by half as METIS has cut them.
"""

from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._support.checks import warn
from .._support.executors import Workers
from .._support.progress import progress_bar
from .._support.types import Ints
from . import metis
from .network import Network
from .one_pass import Complement, censored_to, safe_from_underflow
from .ordering import Ordering
from .ragged import distinct, offsets, owners, spans

#: There are this many parts, or one for each worker if those are more.
LEAST_PARTS = 8


@dataclass(frozen=True, eq=False)
class Piece:
    """What a worker gets: a part, and the links from it to parts of lower numbers."""

    network: Network
    boundary: Ints  # the states of this network that are not to be censored


@dataclass(frozen=True, eq=False)
class Cut:
    """State i is in ``part[i]``, and no piece after ``last[i]`` has it."""

    network: Network
    part: Ints
    last: Ints

    def piece(self, number: int) -> tuple[Piece, Ints]:
        """With the states of its boundary, as the whole network numbers them."""
        network = self.network
        is_own = self.part == number
        neighbours = network.indices[spans(network.indptr, np.flatnonzero(is_own))[0]]
        is_member = is_own.copy()
        is_member[neighbours[self.part[neighbours] < number]] = True
        states = np.flatnonzero(is_member)

        entries, start = spans(network.indptr, states)
        rows = owners(start)
        columns = network.indices[entries]
        has_link = np.maximum(self.part[states][rows], self.part[columns]) == number
        entries, rows, columns = entries[has_link], rows[has_link], columns[has_link]
        outgoing = network.outgoing[entries]
        own = Network(
            indptr=offsets(np.bincount(rows, minlength=len(states))).astype(np.int32),
            indices=(np.cumsum(is_member, dtype=np.int32) - 1)[columns],
            outgoing=outgoing,
            incoming=outgoing if network.symmetric else network.incoming[entries],
            mass=network.masses[states] * is_own[states],
        )
        boundary = np.flatnonzero(self.last[states] != self.part[states])
        return Piece(own, boundary.astype(np.int32)), states[boundary]


def constant_by_parts(
    network: Network, ordering: Ordering, executor: Any, progress: bool
) -> float | None:
    """κ of an irreducible network, or None if only the two sweeps keep its digits."""
    workers = Workers(executor, ordering)
    count = min(max(LEAST_PARTS, workers.count), network.size)
    if (safe := safe_from_underflow(network)) is None:
        return None
    cut = _cut(safe, count, ground=int(np.argmax(network.degrees)))
    pieces, boundaries = zip(*map(cut.piece, range(cut.last.max())), strict=True)
    with progress_bar(progress, len(pieces), "parts") as advance:
        complements = []
        for complement in _censored(workers, ordering, pieces):
            complements.append(complement)
            advance(1)
    del pieces

    def joined(low: int, high: int) -> tuple[Ints, Complement]:
        """The states that the parts in a range share with others, and what is there."""
        if high - low == 1:
            return boundaries[low], complements.pop(0)
        middle = (low + high) // 2
        halves = joined(low, middle), joined(middle, high)
        states = distinct(np.concatenate([own for own, _ in halves]))
        is_inner = (cut.part[states] >= low) & (cut.last[states] < high)
        order = np.argsort(~is_inner, kind="stable")  # the pivots come first
        row = np.argsort(order).astype(np.int32)
        front = Complement.zeros(len(states), halves[0][1].symmetric)
        for own, half in halves:
            front = front.including(row[states.searchsorted(own)], half)
        return states[~is_inner], front.without_first(int(is_inner.sum()))

    return joined(0, len(boundaries))[1].kappa()


def _cut(network: Network, count: int, ground: int) -> Cut:
    """Into at most `count` parts. The ground seems to be in a piece after them all."""
    cut_by_metis = metis.cut(network.on_pattern(network.outgoing), count)
    is_used = np.bincount(cut_by_metis) > 0
    part = (np.cumsum(is_used, dtype=np.int32) - 1)[cut_by_metis]
    last = np.maximum.reduceat(part[network.indices], network.indptr[:-1])
    last = np.maximum(last, part)
    last[ground] = is_used.sum()
    return Cut(network, part, last)


def _censored(
    workers: Workers[Ordering], ordering: Ordering, pieces: tuple[Piece, ...]
) -> Iterator[Complement]:
    """Dask runs a dead worker's task again. A process pool cannot, so then we do."""
    done = 0
    try:
        for complement in workers.map(censor_piece, pieces):
            done += 1
            yield complement
    except BrokenExecutor:
        warn(
            "A worker has died, and its executor with it. The last "
            f"{len(pieces) - done} of {len(pieces)} parts are censored here.",
            RuntimeWarning,
        )
        yield from (censor_piece(ordering, piece) for piece in pieces[done:])


def censor_piece(ordering: Ordering, piece: Piece) -> Complement:
    """The job of a worker."""
    return censored_to(piece.boundary, piece.network, ordering)
