"""Vector operations on each column of a tall, narrow array, in one pass each."""

import numpy as np

from libc.stdint cimport int32_t

from .._engine._prefetch cimport prefetch

cdef enum:
    LOOK_AHEAD = 48  # entries
    FULL_WIDTH = 8  # columns, whose sums stay in registers


def multiply(const int32_t[::1] indptr, const int32_t[::1] indices,
             const double[::1] values, const double[:, ::1] x):
    """Ax for a CSR matrix A. Unlike SciPy's, it asks for the rows of x in advance."""
    if x.shape[1] > FULL_WIDTH:
        raise ValueError("Too many columns for one pass.")
    cdef double[:, ::1] y = np.empty((x.shape[0], x.shape[1]))
    cdef Py_ssize_t width = x.shape[1], last = indices.shape[0] - 1, i, p, c
    cdef const double* row
    cdef double[FULL_WIDTH] total
    with nogil:
        for i in range(x.shape[0]):
            for c in range(FULL_WIDTH):
                total[c] = 0
            for p in range(indptr[i], indptr[i + 1]):
                prefetch(&x[indices[min(p + LOOK_AHEAD, last)], 0])
                row = &x[indices[p], 0]
                for c in range(FULL_WIDTH):
                    if c < width:
                        total[c] += values[p] * row[c]
            for c in range(width):
                y[i, c] = total[c]
    return y.base


def dots(const double[:, ::1] x, const double[:, ::1] y):
    """The inner product of each column of x with that of y."""
    cdef double[::1] total = np.zeros(x.shape[1])
    cdef Py_ssize_t i, c
    with nogil:
        for i in range(x.shape[0]):
            for c in range(x.shape[1]):
                total[c] += x[i, c] * y[i, c]
    return total.base


def combine(const double[::1] a, double[:, ::1] x,
            const double[::1] b, const double[:, ::1] y):
    """Overwrite x with x·diag(a) + y·diag(b)."""
    cdef Py_ssize_t i, c
    with nogil:
        for i in range(x.shape[0]):
            for c in range(x.shape[1]):
                x[i, c] = a[c] * x[i, c] + b[c] * y[i, c]
