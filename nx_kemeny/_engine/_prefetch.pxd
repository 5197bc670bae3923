cdef extern from * nogil:
    """
    #if defined(__GNUC__)
    #define kemeny_prefetch(address) __builtin_prefetch(address)
    #else
    #define kemeny_prefetch(address) ((void) 0)
    #endif
    """
    # Start loading an address that a loop will need a few steps later.
    void prefetch "kemeny_prefetch"(const void* address)
