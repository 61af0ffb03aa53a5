cimport cython
from libc.stdint cimport int64_t

@cython.final
cdef class Line:
    cdef readonly int64_t[::1] copy, time
    cdef readonly int64_t size, aircraft, group, successor
    cdef int64_t origin, opens, ready, destination, closes, leaves
    cdef double cost

    cpdef bint append(self, int64_t copy, int64_t time) noexcept
    cdef void start_like(self, Line other, int64_t flights) noexcept
    cdef bint end_like(self, Line other, int64_t start) noexcept
    cdef int64_t position_at(self, int64_t minute) noexcept
