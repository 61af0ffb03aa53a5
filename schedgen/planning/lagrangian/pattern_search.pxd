cimport cython
from libc.stdint cimport int64_t

from schedgen.planning.data.day_choice cimport DayChoice

cdef int64_t UNLIMITED, NO_OFFER
cdef double LEAST_GAIN

@cython.final
cdef class PatternSearch:
    cdef readonly double[::1] surplus, bound
    cdef readonly int64_t[:, ::1] patterns
    cdef DayChoice _day_choice
    cdef int64_t[::1] _demand, _first_offer, _seats, _days, _steps
    cdef int64_t[:, ::1] _last_offer, _step_seats, _seats_on
    cdef double[:, ::1] _step_price
    cdef double[::1] _least_price, _seat_price, _lowest_price, _earned
    cdef int64_t _width, _levels, _offer, _offer_day, _nodes_left

    @cython.locals(day=int64_t)
    cpdef void search(self, int64_t cluster, double[::1] prices, double[::1] known, int64_t nodes)
    @cython.locals(wanted=int64_t, price=double)
    cdef void _climb(self, int64_t cluster, int64_t day, double[::1] prices) noexcept
    @cython.locals(day=int64_t, level=int64_t)
    cdef void _order_from(self, int64_t first) noexcept
    cdef inline void _reopen(self, int64_t cluster, int64_t day) noexcept
    @cython.locals(start=int64_t, full=int64_t, first=int64_t, best=int64_t, best_bound=double, bound=double)
    cdef void _branch(self, int64_t cluster, int64_t level, double paid)
    @cython.locals(is_last=bint)
    cdef inline void _take(self, int64_t cluster, int64_t level, int64_t step, double paid, double bound)
    cdef inline int64_t _given(self, int64_t day) noexcept
    @cython.locals(day=int64_t, row=int64_t, count=int64_t, wanted=int64_t)
    cdef void _keep(self, int64_t cluster, double surplus) noexcept
