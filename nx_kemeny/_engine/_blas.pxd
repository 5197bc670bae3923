# Complex scalars carry a derivative in their imaginary part: never conjugate.
ctypedef fused scalar:
    double
    double complex


cdef int check_interrupt() except -1 nogil

cdef int multiply(bint alone, bint transpose_a, bint transpose_b, int m, int n, int k,
                  scalar* a, int lda, scalar* b, int ldb,
                  bint add, scalar* c, int ldc) except -1 nogil

cdef int add_lower_product(bint alone, bint transpose_a, int n, int k,
                           scalar* a, int lda, scalar* b, int ldb,
                           scalar* c, int ldc) except -1 nogil

cdef int add_both_products(bint alone, int n, int k, double* a, double* b, int ld,
                           double* c, int ldc) except -1 nogil

cdef int multiply_symmetric(bint alone, int m, int n, scalar* a, int lda,
                            scalar* b, int ldb, scalar* c, int ldc) except -1 nogil

cdef void mirror_lower(int n, scalar* a, Py_ssize_t lda) noexcept nogil
