cimport cython
from libc.stdint cimport int64_t

from schedgen.planning.timed.annealing.copies cimport Copies
from schedgen.planning.timed.annealing.fleet cimport FleetRules
from schedgen.planning.timed.annealing.line cimport Line

cdef int64_t WEEK

@cython.final
cdef class Stands:
    cdef Copies _copies
    cdef FleetRules _fleet
    cdef bint are_counted
    cdef int64_t lacking
    cdef int64_t[::1] _is_limited, _is_own, _chooses_base, _repositions
    cdef int64_t[:, ::1] _free
    cdef int64_t[:, :, ::1] _nights

    cdef void count(self, Line line, int64_t times) noexcept
    cdef void _wait(self, int64_t group, int64_t airport, int64_t since, int64_t until, int64_t times) noexcept
    cdef void _stand(self, int64_t airport, int64_t is_daily, int64_t since, int64_t until, int64_t times) noexcept
