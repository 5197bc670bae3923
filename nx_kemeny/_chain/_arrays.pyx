"""A dense array that needs no conversion, no scaling and no warning, in one pass."""

import numpy as np

from libc.math cimport fabs

cdef enum:
    TILE = 32  # rows that are copied together, so that the columns stay in the cache


def plain_weights(const double[:, :] array, bint rates):
    """A copy by columns, with rates less their diagonal. None if anything is unusual.

    Unusual are weights that are invalid or extreme, and an array that may be the
    transpose of what was meant. `from_matrix` has the errors and warnings for those.
    """
    cdef Py_ssize_t n = array.shape[0], top = 0, i, j
    cdef double[::1, :] weights = np.empty((n, n), order="F")
    cdef double[::1] out_of = np.zeros(n)
    cdef double[::1] into = np.zeros(n)
    cdef double weight, column, rows_miss = 0, columns_miss = 0
    cdef bint is_usual = True
    while top < n:
        for j in range(n):
            column = 0
            for i in range(top, min(top + TILE, n)):
                weight = 0 if rates and i == j else array[i, j]
                is_usual &= (weight == 0) | ((1e-30 < weight) & (weight < 1e30))
                weights[i, j] = weight
                out_of[i] += weight
                column += weight
            into[j] += column
        top += TILE

    for i in range(n):
        if rates and array[i, i] != 0:  # which must balance its row, as in a generator
            is_usual &= fabs(array[i, i] + out_of[i]) <= 1e-7 * out_of[i]
        rows_miss = max(rows_miss, fabs(out_of[i] - 1))
        columns_miss = max(columns_miss, fabs(into[i] - 1))
    if not rates and columns_miss < 1e-5 and rows_miss > 1e-6:
        return None
    return weights.base if is_usual else None
