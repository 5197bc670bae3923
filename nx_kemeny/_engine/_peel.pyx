"""Order the states of low degree first, and find the graph that they leave."""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memcpy

cdef enum:
    # A longer list is tidied only when it is full, so a hub costs O(1) a visit.
    LONG_LIST = 256
    # The degree limit rises once a round censors under this fraction of states.
    SLOW_ROUND = 16

cdef int64_t CENSORED = 1LL << 62


cdef struct Neighbours:
    int64_t start  # in the pool
    int32_t length
    int32_t room
    int32_t changed_in  # the last round in which a neighbour was censored


@cython.final
cdef class EliminationGraph:
    """The pattern of a chain from which states are being censored.

    A long list of neighbours may hold repeats and censored states until it is
    tidied. A short one is always exact.
    """

    cdef int32_t* pool
    cdef int64_t used, capacity, clock
    cdef int32_t round
    cdef Neighbours* lists
    cdef int64_t[::1] seen  # the clock at the last sighting, or CENSORED

    def __cinit__(self, const int32_t[::1] indptr, const int32_t[::1] indices):
        cdef int32_t n = indptr.shape[0] - 1, v, p
        self.capacity = 2 * <int64_t> indptr[n] + 16
        self.pool = <int32_t*> malloc(self.capacity * sizeof(int32_t))
        self.lists = <Neighbours*> malloc((n + 1) * sizeof(Neighbours))
        if self.pool == NULL or self.lists == NULL:
            raise MemoryError("No memory for the elimination graph.")
        self.seen = np.zeros(n, np.int64)
        with nogil:
            for v in range(n):
                self.lists[v].start = self.used
                for p in range(indptr[v], indptr[v + 1]):
                    self.pool[self.used] = indices[p]
                    self.used += indices[p] != v
                self.lists[v].length = self.used - self.lists[v].start
                self.lists[v].room = self.lists[v].length
                self.lists[v].changed_in = 0

    def __dealloc__(self):
        free(self.pool)
        free(self.lists)

    cdef inline void tidy(self, int32_t v) noexcept nogil:
        """Drop repeats and censored states from v's list, and mark the rest."""
        cdef int32_t* items = self.pool + self.lists[v].start
        cdef int64_t* seen = &self.seen[0]
        cdef int64_t now = self.clock + 1
        cdef int32_t p, w, kept = 0
        seen[v] = self.clock = now
        for p in range(self.lists[v].length):
            w = items[p]
            if seen[w] < now:
                seen[w] = now
                items[kept] = w
                kept += 1
        self.lists[v].length = kept

    cdef int move(self, int32_t v, int32_t room) except -1 nogil:
        """Give v's list a larger place at the end of the pool."""
        cdef void* larger
        if self.used + room > self.capacity:
            self.capacity = 2 * (self.used + room)
            larger = realloc(self.pool, self.capacity * sizeof(int32_t))
            if larger == NULL:
                with gil:
                    raise MemoryError("No memory for the elimination graph.")
            self.pool = <int32_t*> larger
        memcpy(self.pool + self.used, self.pool + self.lists[v].start,
               self.lists[v].length * sizeof(int32_t))
        self.lists[v].start, self.lists[v].room = self.used, room
        self.used += room
        return 0

    cdef inline int join(self, int32_t u, int32_t v) except -1 nogil:
        """Give u the neighbours of the censored state v."""
        cdef Neighbours* own = &self.lists[u]
        cdef int32_t degree = self.lists[v].length, length, p, w
        cdef int32_t* items
        cdef int32_t* offered
        cdef int64_t now
        cdef bint is_long = own.length > LONG_LIST
        if is_long and own.length + degree <= own.room:
            self.clock += 1
            self.seen[u] = self.clock
        else:
            self.tidy(u)
            length = own.length + degree - 1
            if (2 * length if is_long else length) > own.room:
                self.move(u, 3 * length if is_long else 2 * length)
        items, offered = self.pool + own.start, self.pool + self.lists[v].start
        length, now = own.length, self.clock
        for p in range(degree):
            w = offered[p]
            if self.seen[w] < now:
                items[length] = w
                length += 1
        own.length, own.changed_in = length, self.round
        return 0

    cdef inline int censor(self, int32_t v) except -1 nogil:
        """Remove v and make a clique of its neighbours."""
        cdef int32_t p
        self.seen[v] = CENSORED
        for p in range(self.lists[v].length):
            self.join(self.pool[self.lists[v].start + p], v)
        return 0

    cdef tuple restricted_to(self, const int32_t[::1] core):
        """The CSR pattern among the surviving states, numbered as in `core`."""
        cdef int32_t size = core.shape[0], i, p
        cdef int32_t[::1] number = np.empty(self.seen.shape[0], np.int32)
        cdef int64_t[::1] indptr = np.zeros(size + 1, np.int64)
        for i in range(size):
            self.tidy(core[i])
            number[core[i]] = i
            indptr[i + 1] = indptr[i] + self.lists[core[i]].length
        cdef int32_t[::1] indices = np.empty(indptr[size], np.int32)
        for i in range(size):
            for p in range(self.lists[core[i]].length):
                indices[indptr[i] + p] = number[
                    self.pool[self.lists[core[i]].start + p]
                ]
        return indptr.base, indices.base


def peel(const int32_t[::1] indptr, const int32_t[::1] indices, int cap):
    """Censor states of degree up to `cap` from a symmetric pattern, lowest first.

    Each round takes states that are not adjacent. That keeps the tree shallow,
    and with it the growth of rounding errors: a path halves in every round.

    Returns the peeled states in order, the others, and the others' CSR pattern.
    """
    cdef EliminationGraph graph = EliminationGraph(indptr, indices)
    cdef int32_t n = indptr.shape[0] - 1, alive = n, peeled = 0, kept, i, v
    cdef int32_t[::1] order = np.empty(n, np.int32)
    cdef int32_t[::1] core = np.arange(n, dtype=np.int32)
    cdef Neighbours* own
    cdef int limit = 2
    with nogil:
        while alive and limit <= cap:
            graph.round += 1
            kept = 0
            for i in range(alive):
                v = core[i]
                own = &graph.lists[v]
                if own.length <= limit and own.changed_in < graph.round:
                    graph.censor(v)
                    order[peeled] = v
                    peeled += 1
                else:
                    core[kept] = v
                    kept += 1
            if alive - kept <= alive // SLOW_ROUND:
                limit += 1 + limit // 8
            alive = kept
    return order.base[:peeled], core.base[:alive], *graph.restricted_to(core[:alive])
