cimport cython
from libc.stdint cimport int64_t

from schedgen.planning.timed.annealing.copies cimport Copies
from schedgen.planning.timed.annealing.draws cimport Draws
from schedgen.planning.timed.annealing.fleet cimport FleetRules
from schedgen.planning.timed.annealing.ledger cimport Ledger

cdef int64_t NONE, MOST_DOUBLINGS
cdef double ANYWHERE, LONGEST_WAIT

@cython.final
cdef class Sampler:
    cdef Copies _copies
    cdef FleetRules _fleet
    cdef Ledger _ledger
    cdef Draws _draws
    cdef int64_t second
    cdef int64_t[::1] _neighbours, _neighbours_start

    cdef int64_t neighbour(self, int64_t airport) noexcept
    @cython.locals(hope=double, best_hope=double)
    cdef int64_t flight(
        self, int64_t group, int64_t before, int64_t origin, int64_t destination, int64_t ready, int64_t deadline
    ) noexcept
    @cython.locals(hope=double, best_hope=double)
    cdef int64_t two_flights(
        self, int64_t group, int64_t before, int64_t origin, int64_t destination, int64_t ready, int64_t deadline
    ) noexcept
    cdef inline int64_t _tries(self) noexcept
    cdef inline int64_t _count_neighbours(self, int64_t airport) noexcept
    @cython.locals(soon=double, is_in_time=bint)
    cdef int64_t _on_leg(
        self, int64_t group, int64_t before, int64_t origin, int64_t destination, int64_t ready, int64_t deadline
    ) noexcept
