cimport cython
from libc.stdint cimport int64_t

from schedgen.planning.timed.annealing.copies cimport Copies
from schedgen.planning.timed.annealing.line cimport Line

cdef int64_t NONE, WEEK

@cython.final
cdef class LegDepartures:
    cdef Copies _copies
    cdef int64_t spacing, _capacity
    cdef int64_t[:, ::1] _head
    cdef int64_t[::1] _next, _time, _aircraft

    @cython.locals(is_spaced=bint)
    cdef bint add(self, Line line) noexcept
    @cython.locals(before=int64_t)
    cdef void remove(self, Line line) noexcept
    @cython.locals(entry=int64_t, later=int64_t, aircraft=int64_t)
    cdef int64_t rival(self, int64_t copy, int64_t time, int64_t ignored, int64_t also_ignored) noexcept
