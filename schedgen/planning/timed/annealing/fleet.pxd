cimport cython
from libc.stdint cimport int8_t, int64_t

from schedgen.planning.timed.annealing.copies cimport Copies
from schedgen.planning.timed.annealing.line cimport Line

cdef int64_t NONE

@cython.final
cdef class FleetRules:
    cdef Copies _copies
    cdef int64_t[::1] kind, is_daily, has_bases, _cut, _period, _longest_away, _is_home
    cdef int64_t[:, ::1] is_base, midnights
    cdef int8_t[:, ::1] _checks_done
    cdef int64_t _most_trips
    cdef bint _is_symmetric

    cdef bint may_fly(self, int64_t group, int64_t copy, int64_t before) noexcept
    cpdef int64_t string_end(self, Line line, int64_t start) noexcept
    cdef bint allow(self, Line line) noexcept
    cdef int64_t released(self, int64_t copy) noexcept
    cdef bint _is_trip(self, Line line, int64_t start, int64_t end) noexcept
    @cython.locals(origin=int64_t, destination=int64_t, surplus=int64_t)
    cdef bint _flies_back(self, Line line, int64_t start, int64_t end) noexcept
    cdef bint _is_rotation(self, Line line, int64_t start, int64_t end) noexcept
