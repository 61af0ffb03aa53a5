cimport cython
from libc.stdint cimport int64_t

from schedgen.planning.timed.annealing.copies cimport Copies
from schedgen.planning.timed.annealing.draws cimport Draws
from schedgen.planning.timed.annealing.fleet cimport FleetRules
from schedgen.planning.timed.annealing.ledger cimport Ledger
from schedgen.planning.timed.annealing.line cimport Line
from schedgen.planning.timed.annealing.sampling cimport Sampler
from schedgen.planning.timed.annealing.timing cimport Timing

cdef int64_t NONE
cdef double REDRAW

@cython.final
cdef class Draft:
    cdef Copies _copies
    cdef FleetRules _fleet
    cdef Ledger _ledger
    cdef Sampler _sampler
    cdef Timing _timing
    cdef Draws _draws
    cdef Line line, old, _ending
    cdef int64_t start, end, _resumes, _airport, _ready, _deadline

    cdef void begin(self, Line old, int64_t start, Line ending, int64_t resumes) noexcept
    cdef int64_t airport_at(self, Line line, int64_t position) noexcept
    cdef void drop(self, Line line, int64_t start, int64_t end) noexcept
    @cython.locals(suits=bint)
    cdef bint take_over(self, Line line, int64_t start, int64_t end) noexcept
    cdef void wait(self) noexcept
    cdef bint lacks_a_link(self) noexcept
    cdef bint fly_on(self, int64_t flights) noexcept
    cdef bint finish(self) noexcept
    cdef inline int64_t _before(self) noexcept
    cdef bint _add(self, int64_t copy, int64_t wish) noexcept
    cdef bint _append(self, int64_t copy, int64_t wish) noexcept
