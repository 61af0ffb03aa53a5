cimport cython
from libc.stdint cimport int64_t

cdef int64_t DAY, MOST_LEGS

@cython.final
cdef class CrewOnBoard:
    cdef int64_t[::1] _is_base, _midnights, _turnarounds
    cdef int64_t[:, ::1] _longest
    cdef int64_t _report, _rest, _most_block, _reported, _clock, _legs, _flown, _landed

    cdef void start_line(self) noexcept
    @cython.locals(is_too_long=bint, is_over=bint, is_fresh=bint)
    cdef bint changes_for(self, int64_t origin, int64_t departure, int64_t block) noexcept
    cpdef void mark_changes(
        self, int64_t[:, :] is_flight, int64_t[:, :] origin, int64_t[:, :] departure, int64_t[:, :] block, int64_t[:, :] changes
    )
    cdef void _start_duty(self, int64_t origin, int64_t departure, int64_t block) noexcept
