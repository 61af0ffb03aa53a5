cimport cython
from libc.stdint cimport int64_t

cdef double TICK
cdef int64_t NEVER, NOBODY

@cython.final
cdef class DayChoice:
    cdef int64_t[::1] _first_market, _first_fare, _passengers, _worth, _fare, _waiting
    cdef int64_t[::1] _seat_gain, _price, _taker, _passenger_gain, _leaves
    cdef int64_t[:, ::1] _shift_cost, _flying

    @cython.locals(weekday=int64_t, empty=int64_t, filled=int64_t, entry=int64_t, _=int64_t, earned=double, gain=double)
    cpdef int64_t earnings(
        self, int64_t cluster, int64_t[:, ::1] seats, double[::1] prices, int64_t day, double[::1] table, int64_t start
    )
    @cython.locals(weekday=int64_t, first=int64_t, last=int64_t, has_changed=bint)
    cdef int64_t _best_gain(self, int64_t cluster, int64_t day) noexcept
    @cython.locals(weekday=int64_t, moved=int64_t, seated=int64_t, has_changed=bint)
    cdef inline bint _relax(self, int64_t market) noexcept
    @cython.locals(count=int64_t, market=int64_t, left=int64_t)
    cdef int64_t _fill(self, int64_t day, int64_t most) noexcept
    cdef inline void _board(self, int64_t market, int64_t count) noexcept
