cimport cython
from libc.stdint cimport int64_t

from schedgen.planning.constraints.crew_on_board cimport CrewOnBoard
from schedgen.planning.timed.annealing.copies cimport Copies
from schedgen.planning.timed.annealing.line cimport Line

cdef int64_t NONE, DAY

@cython.final
cdef class LineCosts:
    cdef double dislike_weight
    cdef Copies _copies
    cdef CrewOnBoard _crew
    cdef double[::1] _rent, _positioning, _outlasts, _stay
    cdef double[:, ::1] _of_take_off, _of_landing
    cdef double _knock_on_dislike, _crew_dislike
    cdef double _retime_cost, _knock_on_cost, _delay_chance, _delay_minutes, _crew_away_cost
    cdef int64_t _long_stay

    cdef double of(self, Line line) noexcept
    @cython.locals(dislike=double)
    cdef double _of_times(self, Line line) noexcept
    cdef int64_t _days_flown(self, Line line) noexcept
    cdef double _inherited(self, Line line) noexcept
    cdef inline double _passed_on(self, double delay, int64_t buffer) noexcept
    cdef int64_t _crew_changes(self, Line line) noexcept
