cimport cython
from libc.stdint cimport int64_t

from schedgen.planning.timed.annealing.copies cimport Copies
from schedgen.planning.timed.annealing.departures cimport LegDepartures
from schedgen.planning.timed.annealing.draft cimport Draft
from schedgen.planning.timed.annealing.draws cimport Draws
from schedgen.planning.timed.annealing.fleet cimport FleetRules
from schedgen.planning.timed.annealing.ledger cimport Ledger
from schedgen.planning.timed.annealing.line cimport Line
from schedgen.planning.timed.annealing.line_costs cimport LineCosts
from schedgen.planning.timed.annealing.moves cimport Moves
from schedgen.planning.timed.annealing.stands cimport Stands
from schedgen.planning.timed.annealing.timing cimport Timing

cdef int64_t NONE

@cython.final
cdef class Metropolis:
    cdef readonly int64_t capacity
    cdef readonly Copies copies
    cdef readonly FleetRules fleet
    cdef Draws _draws
    cdef Ledger _ledger
    cdef LineCosts _costs
    cdef Stands _stands
    cdef LegDepartures _departures
    cdef Timing _timing
    cdef Moves _moves
    cdef double _evenly

    @cython.locals(line=Line)
    cpdef double run(self, list lines, object held, int64_t moves, double temperature, double dislike)
    cdef void _enter(self, Line line, int64_t times) noexcept
    cdef void _try_move(self, double temperature) noexcept
    cdef bint _is_accepted(self, int64_t drafts, double temperature) noexcept
    @cython.locals(is_timed=bint)
    cdef bint _is_legal(self, Draft draft, int64_t partner) noexcept
    cdef bint _replace_lines(self, int64_t drafts) noexcept
    cdef bint _occupy(self, Line line, int64_t times) noexcept
