cimport cython
from libc.stdint cimport int64_t

from schedgen.planning.timed.annealing.copies cimport Copies
from schedgen.planning.timed.annealing.departures cimport LegDepartures
from schedgen.planning.timed.annealing.line cimport Line

cdef int64_t NONE, NEIGHBOURS

@cython.final
cdef class Timing:
    cdef Copies _copies
    cdef LegDepartures _departures
    cdef int64_t capacity, _ample_buffer, _step
    cdef int64_t[::1] _latest

    cdef int64_t soonest_ready(self, Line line, int64_t position) noexcept
    cdef int64_t latest_start(self, Line line, int64_t position) noexcept
    cdef bint retime(self, Line line, int64_t start, int64_t end, bint evenly, int64_t partner) noexcept
    cdef inline int64_t _ready_for(self, Line line, int64_t position) noexcept
    cdef void _set_latest(self, Line line, int64_t start, int64_t end) noexcept
    cdef int64_t _even_buffer(self, Line line, int64_t position, int64_t end, int64_t ready) noexcept
    cdef inline int64_t _rounded(self, int64_t time, int64_t earliest, int64_t latest) noexcept
    cdef int64_t _spaced(
        self, int64_t copy, int64_t time, int64_t earliest, int64_t latest, int64_t aircraft, int64_t partner
    ) noexcept
