"""Order the states of low degree first, and find the graph that they leave.

Censoring makes twins, states with the same neighbours, such as the stretch of a
separator between two regions. They are merged into one group as they appear, which
keeps this graph small and the one that METIS gets.
"""

import numpy as np

cimport cython
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ._blas cimport check_interrupt

cdef enum:
    GROUPS_BETWEEN_CHECKS = 65536  # for Ctrl-C
    # A longer list is tidied only when it is full, so a hub costs O(1) a visit.
    LONG_LIST = 256
    # Up to this many comparisons, two lists are joined without marking their members.
    FEW_PAIRS = 100
    # The degree limit rises once a round censors under this fraction of groups.
    SLOW_ROUND = 8

cdef int64_t GONE = 1LL << 62


cdef struct Group:
    int64_t seen  # the clock at the last sighting, or GONE
    # The upper half of a key is random, and the lower half counts the states. Summed
    # over a group and its neighbours, keys give its degree and reveal its twins.
    # A false match would cost a little fill, and never a wrong result.
    uint64_t key
    uint64_t total
    int64_t start  # of its list of neighbours, in the pool
    int32_t length
    int32_t room
    int32_t changed_in  # the last round in which a neighbour was censored
    int32_t next_member  # in a ring


cdef inline uint64_t key_of(uint64_t state) noexcept nogil:
    cdef uint64_t mixed = (state + 1) * 0x9E3779B97F4A7C15ULL
    mixed = (mixed ^ (mixed >> 29)) * 0xBF58476D1CE4E5B9ULL
    return (mixed >> 32 << 32) + 1


@cython.final
cdef class EliminationGraph:
    """The pattern of a chain from which states are being censored.

    A list of neighbours may hold groups that are gone, and a long one repeats too,
    until it is tidied. One that is longer than `hub` is given up: its group stays.
    """

    cdef int32_t[::1] pool
    cdef int32_t[::1] order, core  # the `peeled` states, and the groups still `alive`
    cdef int64_t[::1] storage
    cdef Group* groups
    cdef int64_t used, clock
    cdef int32_t round, hub, peeled, alive

    def __init__(self, const int32_t[::1] indptr, const int32_t[::1] indices,
                 int32_t hub):
        cdef int32_t n = indptr.shape[0] - 1, v, p
        cdef Group* own
        self.hub, self.alive = hub, n
        self.order, self.core = np.empty(n + 1, np.int32), np.arange(n, dtype=np.int32)
        self.pool = np.empty(4 * <int64_t> indptr[n] + 16, np.int32)
        self.storage = np.empty((n + 1) * sizeof(Group) // 8, np.int64)
        self.groups = <Group*> &self.storage[0]
        with nogil:
            for v in range(n):
                own = self.groups + v
                own[0] = Group(0, key_of(v), key_of(v), self.used, 0, 0, 0, v)
                for p in range(indptr[v], indptr[v + 1]):
                    if indices[p] != v:
                        self.pool[self.used] = indices[p]
                        self.used += 1
                        own.total += key_of(indices[p])
                own.length = own.room = self.used - own.start

    cdef inline int32_t* neighbours(self, int32_t v) noexcept nogil:
        return &self.pool[self.groups[v].start]

    cdef inline void tidy(self, int32_t v) noexcept nogil:
        """Drop repeats and groups that are gone from v's list, and mark the rest."""
        cdef int32_t* items = self.neighbours(v)
        cdef Group* groups = self.groups
        cdef int64_t now = self.clock + 1
        cdef uint64_t total = groups[v].key
        cdef int32_t p, w, kept = 0
        cdef bint is_new
        groups[v].seen = self.clock = now
        for p in range(groups[v].length):  # without branches, which would mispredict
            w = items[kept] = items[p]
            is_new = groups[w].seen < now
            groups[w].seen = max(groups[w].seen, now)
            total += is_new * groups[w].key
            kept += is_new
        groups[v].length, groups[v].total = kept, total

    cdef int move(self, int32_t v, int32_t room) except -1 nogil:
        """Give v's list a larger place at the end of the pool."""
        if self.used + room > self.pool.shape[0]:
            with gil:
                larger = np.empty(2 * (self.used + room), np.int32)
                larger[:self.used] = self.pool[:self.used]
                self.pool = larger
        memcpy(&self.pool[self.used], self.neighbours(v),
               self.groups[v].length * sizeof(int32_t))
        self.groups[v].start, self.groups[v].room = self.used, room
        self.used += room
        return 0

    cdef inline int join(self, int32_t u, int32_t v) except -1 nogil:
        """Give u the neighbours of the censored group v."""
        cdef Group* groups = self.groups
        cdef Group* own = groups + u
        cdef int32_t degree = groups[v].length, length, p, w
        cdef bint is_long = own.length > LONG_LIST
        if is_long and own.length + degree <= own.room:
            own.seen = self.clock = self.clock + 1
        else:
            self.tidy(u)
            length = own.length + degree - 1
            if (2 * length if is_long else length) > own.room:
                self.move(u, 3 * length if is_long else 2 * length)
        cdef int32_t* items = self.neighbours(u)
        cdef int32_t* offered = self.neighbours(v)
        cdef int64_t now = self.clock
        cdef uint64_t total = own.total
        length = own.length
        for p in range(degree):
            w = offered[p]
            if groups[w].seen < now:
                items[length] = w
                total += groups[w].key
                length += 1
        own.length, own.total, own.changed_in = length, total, self.round
        return 0

    cdef inline int join_few(self, int32_t u, int32_t v) except -1 nogil:
        """The same by comparing the lists, which touches no group beyond them."""
        cdef Group* groups = self.groups
        cdef Group* own = groups + u
        cdef int32_t length = 0, p, q, w
        cdef int32_t* items = self.neighbours(u)
        cdef bint is_known
        for p in range(own.length):
            items[length] = items[p]
            length += items[p] != v
        own.length, own.changed_in = length, self.round
        own.total -= groups[v].key
        if length + groups[v].length - 1 > own.room:
            self.move(u, 2 * (length + groups[v].length))
            items = self.neighbours(u)
        for p in range(groups[v].length):
            w = self.neighbours(v)[p]
            is_known = (w == u) | (groups[w].seen == GONE)
            for q in range(length):
                is_known |= items[q] == w
            if not is_known:
                items[own.length] = w
                own.length += 1
                own.total += groups[w].key
        return 0

    cdef inline int censor(self, int32_t v) except -1 nogil:
        """Remove v, make a clique of its neighbours, and merge the twins among them."""
        cdef Group* groups = self.groups
        cdef int32_t p, q, u, w
        cdef int32_t degree = groups[v].length
        groups[v].seen = GONE
        for p in range(degree):
            u = self.neighbours(v)[p]
            if groups[u].seen == GONE or groups[u].length > self.hub:
                continue
            if <int64_t> degree * groups[u].length <= FEW_PAIRS:
                self.join_few(u, v)
            else:
                self.join(u, v)
        for p in range(degree if degree > 2 else 0):
            u = self.neighbours(v)[p]
            if groups[u].seen == GONE:
                continue
            for q in range(p):
                w = self.neighbours(v)[q]
                if groups[u].total == groups[w].total and groups[w].seen != GONE:
                    groups[w].key += groups[u].key
                    groups[u].seen = GONE
                    groups[u].next_member, groups[w].next_member = (
                        groups[w].next_member, groups[u].next_member
                    )
                    break
        return 0

    cdef inline int32_t list_members(self, int32_t v, int32_t* out) noexcept nogil:
        cdef int32_t count = <uint32_t> self.groups[v].key, i
        for i in range(count):
            out[i] = v = self.groups[v].next_member
        return count

    cdef int peel(self, uint32_t cap, double density, int32_t least) except -1 nogil:
        """Censor groups of degree up to `cap`, lowest first, until `least` states stay.

        Each round takes groups that are not adjacent. That keeps the tree shallow, and
        with it the growth of rounding errors: a path halves in every round. Peeling
        ends early if the limit times the groups left exceeds `density` times n.
        """
        cdef int32_t n = self.alive, kept, i, v
        cdef int32_t* core = &self.core[0]
        cdef Group* own
        cdef uint32_t limit = 2
        while limit <= cap and 0 < <double> limit * self.alive <= density * n:
            self.round += 1
            kept = 0
            for i in range(self.alive):
                if i % GROUPS_BETWEEN_CHECKS == GROUPS_BETWEEN_CHECKS - 1:
                    check_interrupt()
                v = core[i]
                own = self.groups + v
                if own.seen == GONE:
                    continue
                if (<uint32_t> (own.total - own.key) <= limit
                        and own.changed_in < self.round
                        and self.peeled + <int32_t> own.key <= n - least):
                    self.peeled += self.list_members(v, &self.order[self.peeled])
                    self.censor(v)
                else:
                    core[kept] = v
                    kept += 1
            if self.alive - kept <= self.alive // SLOW_ROUND:
                limit += 1 + limit // 8
            self.alive = kept
        kept = 0
        for i in range(self.alive):
            core[kept] = core[i]
            kept += self.groups[core[i]].seen != GONE
        self.alive = kept
        return 0

    cdef tuple remainder(self):
        """The sizes of the groups that are left, and the CSR pattern among them."""
        cdef int32_t count = self.alive, i, p
        cdef int32_t* core = &self.core[0]
        cdef int32_t* members = &self.order[self.peeled]
        cdef int32_t[::1] sizes = np.empty(count, np.int32)
        cdef int64_t[::1] indptr = np.zeros(count + 1, np.int64)
        for i in range(count):
            self.tidy(core[i])
            self.groups[core[i]].changed_in = i  # its number in the core
            sizes[i] = self.list_members(core[i], members)
            members += sizes[i]
            indptr[i + 1] = indptr[i] + self.groups[core[i]].length
        cdef int32_t[::1] indices = np.empty(indptr[count], np.int32)
        for i in range(count):
            for p in range(self.groups[core[i]].length):
                indices[indptr[i] + p] = (
                    self.groups[self.neighbours(core[i])[p]].changed_in
                )
        return sizes.base, indptr.base, indices.base


def peel(const int32_t[::1] indptr, const int32_t[::1] indices, uint32_t cap,
         double density):
    """Of a symmetric pattern; see `EliminationGraph.peel`.

    Returns all states, the peeled ones in order and then the others by group; the
    sizes of those groups; and the CSR pattern among them.
    """
    cdef EliminationGraph graph = EliminationGraph(indptr, indices, INT32_MAX)
    with nogil:
        graph.peel(cap, density, 0)
    return graph.order.base[:indptr.shape[0] - 1], *graph.remainder()


def periphery(const int32_t[::1] indptr, const int32_t[::1] indices, uint32_t cap,
              int32_t hub, int32_t least):
    """The peeled states alone, which is quicker, since the hubs' lists can go stale."""
    cdef EliminationGraph graph = EliminationGraph(indptr, indices, hub)
    with nogil:
        graph.peel(cap, cap, least)
    return graph.order.base[:graph.peeled]
