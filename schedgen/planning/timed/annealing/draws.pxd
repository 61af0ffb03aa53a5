cimport cython
from libc.stdint cimport int64_t

@cython.final
cdef class Draws:
    cdef object _random
    cdef double[::1] _batch
    cdef int64_t _left

    cdef double uniform(self) noexcept
    cdef int64_t below(self, int64_t count) noexcept
    cdef bint happens(self, double chance) noexcept
