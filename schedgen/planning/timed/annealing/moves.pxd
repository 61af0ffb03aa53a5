cimport cython
from libc.stdint cimport int64_t

from schedgen.planning.timed.annealing.copies cimport Copies
from schedgen.planning.timed.annealing.draft cimport Draft
from schedgen.planning.timed.annealing.draws cimport Draws
from schedgen.planning.timed.annealing.line cimport Line

cdef int64_t NONE, REPLACE, RETIME, REORDER, SWAP_TAILS, EXCHANGE, HAND_OVER, CROSS
cdef int64_t MOST_FLIGHTS, LONGEST_STRETCH, NEAR, PARTNERS, LONGEST_SHIFT

@cython.final
cdef class Moves:
    cdef Copies _copies
    cdef Draws _draws
    cdef Draft first, second
    cdef list lines
    cdef Line _partner
    cdef int64_t _partner_start
    cdef int64_t[::1] _kinds

    @cython.locals(line=Line, kind=int64_t)
    cdef int64_t propose(self) noexcept
    cdef int64_t _replace(self, Line line, int64_t start) noexcept
    cdef int64_t _retime(self, Line line, int64_t start) noexcept
    @cython.locals(fits=bint)
    cdef int64_t _reorder(self, Line line, int64_t start) noexcept
    cdef int64_t _swap_tails(self, Line line, int64_t start, Line other, int64_t other_start) noexcept
    @cython.locals(fits=bint)
    cdef int64_t _exchange(self, Line line, int64_t start, Line other, int64_t other_start) noexcept
    cdef int64_t _hand_over(self, Line line, int64_t start, Line other, int64_t other_start) noexcept
    cdef int64_t _cross(self, Line line, int64_t start, Line other, int64_t other_start) noexcept
    cdef bint _fill(self, Draft draft, double chance) noexcept
    cdef inline int64_t _any_end(self, Line line, int64_t start) noexcept
    cdef int64_t _next_visit(self, Line line, int64_t start, int64_t airport) noexcept
    @cython.locals(other=Line)
    cdef bint _find_partner(self, Line line, int64_t start) noexcept
