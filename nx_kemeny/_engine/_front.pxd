from ._blas cimport scalar


cdef struct Shape:
    int pivots
    int boundary
    # Leading dimensions of the three column-major blocks.
    int panel_ld
    int right_ld
    int rest_ld
    bint symmetric
    bint alone  # see `_blas.pyx`


cdef int censor(Shape* shape, scalar* panel, scalar* right, scalar* rest,
                scalar* leak, scalar* rest_leak, scalar* work) except -1 nogil

cdef int recover(Shape* shape, scalar* panel, scalar* right, scalar* rest,
                 scalar* work) except -1 nogil
