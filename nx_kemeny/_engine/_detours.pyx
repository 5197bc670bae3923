"""What a small change cuts off, by searches that stay near it.

The living states are strongly connected if every broken piece of an old path has a
detour. Each detour is sought from both ends in turn. If one search runs dry, the
states that it has found have no way out, or no way in, and so join the dead.
"""

cimport cython
import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t

cdef enum:
    OUT = 0  # the two directions
    IN = 1
    TURN = 64  # entries


@cython.final
cdef class Detours:
    """Scratch space for one network, and for one call at a time."""

    cdef const int32_t[::1] indptr, indices
    cdef const double[::1] outgoing, incoming
    cdef int32_t[:, ::1] queue  # by direction
    cdef int64_t[::1] mark  # `stamp` plus the direction, in the present search
    cdef unsigned char[::1] is_dead
    cdef unsigned char[:, ::1] is_closed  # by direction and entry
    cdef int64_t stamp, work

    def __init__(self, network):
        self.indptr, self.indices = network.indptr, network.indices
        self.outgoing, self.incoming = network.outgoing, network.incoming
        self.queue = np.empty((2, network.size), np.int32)
        self.mark = np.zeros(network.size, np.int64)
        self.is_dead = np.zeros(network.size, np.uint8)
        self.is_closed = np.zeros((2, len(network.indices)), np.uint8)

    def outside(self, list dead, list closed, dict added, bint two_way):
        """Extend `dead` until the other states are one strong component.

        A `closed` arc is a tail, a head, and the positions of the entries from and
        to its tail. `added` maps a state and a direction to its new neighbours.
        Returns False if a pass over the whole network would be quicker.
        """
        cdef set joined = set()
        cdef int32_t u, v
        self.work = 0
        try:
            self.flag(dead, closed, True)
            while True:
                self.work += len(closed)
                for u, v in [arc[:2] for arc in closed] + self.crossings(dead):
                    # Before each search, since a hub has one for every neighbour.
                    if self.work > 1000 + 4 * self.indices.shape[0]:
                        return False
                    PyErr_CheckSignals()
                    if self.is_dead[u] or self.is_dead[v] or (u, v) in joined:
                        continue
                    if found := self.search(u, v, added):
                        dead += found
                        self.flag(found, [], True)
                        break
                    joined.add((u, v))
                    if two_way:
                        joined.add((v, u))
                else:
                    return True
        finally:
            self.flag(dead, closed, False)

    cdef int flag(self, list dead, list closed, bint value) except -1:
        cdef int32_t state, out, back
        for state in dead:
            self.is_dead[state] = value
        for _, _, out, back in closed:
            self.is_closed[OUT, out] = self.is_closed[IN, back] = value
        return 0

    cdef list crossings(self, list dead):
        """Pairs whose detours join all ways into each island of dead states to all
        ways out of it, through one of its neighbours.
        """
        cdef int32_t v, w, p, done, found, hub
        cdef list pairs = []
        self.stamp += 2
        for v in dead:
            if self.mark[v] == self.stamp:
                continue
            self.queue[OUT, 0], self.mark[v], done, found, hub = v, self.stamp, 0, 1, -1
            while done < found:
                v = self.queue[OUT, done]
                done += 1
                self.work += self.degree(v)
                for p in range(self.indptr[v], self.indptr[v + 1]):
                    w = self.indices[p]
                    if self.outgoing[p] == 0 == self.incoming[p]:
                        continue
                    if self.is_dead[w]:
                        if self.mark[w] != self.stamp:
                            self.queue[OUT, found], self.mark[w] = w, self.stamp
                            found += 1
                    elif hub < 0:
                        hub = w
                    elif w != hub:
                        if self.incoming[p] > 0:
                            pairs.append((w, hub))
                        if self.outgoing[p] > 0:
                            pairs.append((hub, w))
        return pairs

    cdef list search(self, int32_t source, int32_t target, dict added):
        """The side that runs dry; empty if a path leads from `source` to `target`."""
        cdef int32_t[2] done = [0, 0], found = [1, 1]
        cdef int32_t[2] read = [0, 0]  # of the entries of the state at hand
        cdef int64_t[2] cost = [self.next_turn(source, 0), self.next_turn(target, 0)]
        cdef int32_t v, p, count
        cdef int way
        if source == target:
            return []
        self.stamp += 2
        self.queue[OUT, 0], self.mark[source] = source, self.stamp + OUT
        self.queue[IN, 0], self.mark[target] = target, self.stamp + IN
        while True:
            way = cost[IN] < cost[OUT]  # each counts its next turn too
            v = self.queue[way, done[way]]
            p, count = self.indptr[v] + read[way], self.next_turn(v, read[way])
            self.work += count
            for p in range(p, p + count):
                if ((self.incoming[p] if way else self.outgoing[p]) > 0
                        and not self.is_closed[way, p]
                        and self.meets(self.indices[p], way, found)):
                    return []
            read[way] += count
            if read[way] == self.degree(v):
                if added:
                    for neighbour in added.get((v, way), ()):
                        if self.meets(neighbour, way, found):
                            return []
                done[way], read[way] = done[way] + 1, 0
                if done[way] == found[way]:
                    return self.queue.base[way, :found[way]].tolist()
            cost[way] += self.next_turn(self.queue[way, done[way]], read[way])

    cdef inline int32_t next_turn(self, int32_t v, int32_t read) noexcept:
        """How many more entries of v to read at once. Two hubs then take turns, and
        find a common neighbour long before either has read all of its own.
        """
        return min(self.degree(v) - read, TURN)

    cdef inline bint meets(self, int32_t v, int way, int32_t* found) noexcept:
        """Whether the other search has been at v. If neither has, v joins the queue."""
        if self.mark[v] < self.stamp and not self.is_dead[v]:
            self.queue[way, found[way]], self.mark[v] = v, self.stamp + way
            found[way] += 1
        return self.mark[v] == self.stamp + 1 - way

    cdef inline int32_t degree(self, int32_t v) noexcept:
        return self.indptr[v + 1] - self.indptr[v]
