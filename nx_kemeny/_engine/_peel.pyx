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
from ._prefetch cimport prefetch

cdef enum:
    GROUPS_BETWEEN_CHECKS = 65536  # for Ctrl-C
    # A longer list is tidied only when it is full, so a hub costs O(1) a visit.
    LONG_LIST = 256
    # Up to this many comparisons, two lists are joined without marking their members.
    FEW_PAIRS = 100
    # The degree limit rises once a round censors under this fraction of groups.
    SLOW_ROUND = 8
    # From this many groups on, they are asked for in advance.
    UNCACHED = 300000

cdef int64_t GONE = 1LL << 62


cdef struct Group:
    int64_t seen  # the clock at the last sighting, or GONE
    # The upper half of a key is random, and the lower half counts the states. Summed
    # over a group and its neighbours, keys give its degree and reveal its twins.
    # A false match would cost a little fill, and never a wrong result.
    uint64_t key
    uint64_t total
    int32_t* items  # its list of neighbours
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

    cdef Group* groups
    cdef list memory
    cdef int64_t clock
    cdef int32_t size, round, hub

    def __init__(self, const int32_t[::1] indptr, const int32_t[::1] indices,
                 int32_t hub=INT32_MAX):
        cdef int32_t v, p, length
        cdef uint64_t total
        self.size, self.hub, self.memory = indptr.shape[0] - 1, hub, []
        self.groups = <Group*> self.allocate(self.size * sizeof(Group) // 4)
        cdef int32_t* items = self.allocate(indptr[self.size])
        with nogil:
            for v in range(self.size):
                length, total = 0, key_of(v)
                for p in range(indptr[v], indptr[v + 1]):
                    items[length] = indices[p]
                    if indices[p] != v:
                        length += 1
                        total += key_of(indices[p])
                self.groups[v] = Group(0, key_of(v), total, items, length, length, 0, v)
                items += length

    cdef int32_t* allocate(self, int64_t count) except NULL:
        cdef int32_t[::1] block = np.empty(count + 1, np.int32)
        self.memory.append(block)
        return &block[0]

    def inner_states(self, int32_t low, int32_t high):
        """Those of a range that have no state outside it within two steps.

        Censoring them touches only groups of the range, so ranges can go at once.
        """
        cdef int32_t[::1] inner = np.zeros(high - low, np.int32)
        cdef int32_t count = 0, v, p
        cdef Group* own
        cdef bint is_outer
        with nogil:
            for v in range(low, high):  # the lists are still sorted
                own = self.groups + v
                is_outer = own.length and (
                    own.items[0] < low or own.items[own.length - 1] >= high
                )
                for p in range(own.length * is_outer):
                    inner[v - low] = -1
                    if low <= own.items[p] < high:
                        inner[own.items[p] - low] = -1
            for v in range(low, high):
                if inner[v - low] == 0:
                    inner[count] = v
                    count += 1
        return inner.base[:count]


@cython.final
cdef class Peeling:
    """The censoring of some `candidates` of a graph, on one thread."""

    cdef EliminationGraph graph
    cdef Group* groups
    cdef int32_t[::1] order, core  # the `peeled` states, and the groups still `alive`
    cdef int32_t* pool
    cdef int64_t room, clock
    cdef int32_t round, hub, peeled, alive

    def __init__(self, EliminationGraph graph, candidates, int32_t states):
        """The candidates, which are overwritten, stand for at most so many `states`."""
        self.graph, self.groups, self.hub = graph, graph.groups, graph.hub
        self.clock, self.round = graph.clock, graph.round
        self.core, self.alive = candidates, len(candidates)
        self.order = np.empty(states + 1, np.int32)

    cdef inline int32_t* neighbours(self, int32_t v) noexcept nogil:
        return self.groups[v].items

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
        """Give v's list a larger place."""
        if room > self.room:
            self.room = room + 2 * <int64_t> self.order.shape[0]
            with gil:
                self.pool = self.graph.allocate(self.room)
        memcpy(self.pool, self.neighbours(v), self.groups[v].length * sizeof(int32_t))
        self.groups[v].items, self.groups[v].room = self.pool, room
        self.pool += room
        self.room -= room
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

    cdef inline bint is_ready(self, int32_t v, uint32_t limit) noexcept nogil:
        cdef Group* own = self.groups + v
        return (<uint32_t> (own.total - own.key) <= limit) & (
            own.changed_in < self.round
        )

    cdef inline void ask_ahead(self, int32_t* coming, uint32_t limit) noexcept nogil:
        """For a group's list, then its neighbours, then their lists."""
        cdef int32_t p
        prefetch(self.groups + coming[24])
        prefetch(self.neighbours(coming[12]))
        if self.is_ready(coming[6], limit):
            for p in range(self.groups[coming[6]].length):
                prefetch(self.groups + self.neighbours(coming[6])[p])
        if self.is_ready(coming[2], limit):
            for p in range(self.groups[coming[2]].length):
                prefetch(self.neighbours(self.neighbours(coming[2])[p]))

    def run(self, uint32_t cap, double most):
        """Censor groups of degree up to `cap`, lowest first.

        Each round takes groups that are not adjacent. That keeps the tree shallow, and
        with it the growth of rounding errors: a path halves in every round. Peeling
        ends early if the limit on the degree, times the groups left, exceeds `most`.
        """
        cdef int32_t kept, i, v
        cdef int32_t* core = &self.core[0]
        cdef uint32_t limit = 2
        with nogil:
            while limit <= cap and 0 < <double> limit * self.alive <= most:
                self.round += 1
                kept = 0
                for i in range(self.alive):
                    if i % GROUPS_BETWEEN_CHECKS == GROUPS_BETWEEN_CHECKS - 1:
                        check_interrupt()
                    if self.core.shape[0] > UNCACHED and i + 24 < self.alive:
                        self.ask_ahead(core + i, limit)
                    v = core[i]
                    if self.groups[v].seen == GONE:
                        continue
                    if self.is_ready(v, limit):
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
        self.graph.clock = max(self.graph.clock, self.clock)
        self.graph.round = max(self.graph.round, self.round)

    def peeled_states(self):
        return self.order.base[:self.peeled]

    def remainder(self):
        """The states that are left, by group; the groups' sizes; their CSR pattern."""
        cdef int32_t count = self.alive, listed = self.peeled, i, p
        cdef int32_t* core = &self.core[0]
        cdef int32_t[::1] sizes = np.empty(count, np.int32)
        cdef int64_t[::1] indptr = np.zeros(count + 1, np.int64)
        for i in range(count):
            self.tidy(core[i])
            self.groups[core[i]].changed_in = i  # its number in the core
            sizes[i] = self.list_members(core[i], &self.order[listed])
            listed += sizes[i]
            indptr[i + 1] = indptr[i] + self.groups[core[i]].length
        cdef int32_t[::1] indices = np.empty(indptr[count], np.int32)
        for i in range(count):
            for p in range(self.groups[core[i]].length):
                indices[indptr[i] + p] = (
                    self.groups[self.neighbours(core[i])[p]].changed_in
                )
        states = self.order.base[self.peeled:listed]
        return states, sizes.base, indptr.base, indices.base
