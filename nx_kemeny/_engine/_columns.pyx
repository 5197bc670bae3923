"""Vector operations on each column of a tall, narrow array, in one pass each."""

import numpy as np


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
