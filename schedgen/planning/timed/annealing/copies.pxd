cimport cython
from libc.stdint cimport int64_t

@cython.final
cdef class Copies:
    cdef readonly int64_t airports
    cdef readonly int64_t[::1] option, shift
    cdef int64_t[::1] origin, destination, day, date, first, last, block, busy, is_flight, own_time
    cdef int64_t[::1] _lane_starts, _open_until

    cdef int64_t lane(self, int64_t kind, int64_t origin, int64_t destination) noexcept
    cdef int64_t lane_ends(self, int64_t lane) noexcept
    @cython.locals(middle=int64_t)
    cdef int64_t first_still_open(self, int64_t lane, int64_t minute) noexcept
