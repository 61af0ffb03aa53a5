cimport cython
from libc.stdint cimport int64_t

from schedgen.planning.data.day_choice cimport DayChoice

cdef double FAR, BEYOND_CAP, LEAST_GAIN
cdef int64_t NO_DAY

cdef double _capped(double reduced_cost, double cap) noexcept

@cython.final
cdef class WorkingPlan:
    cdef readonly int64_t[::1] flown
    cdef readonly double[::1] route_reduced_cost
    cdef int64_t[:, ::1] offered, _seats_on
    cdef int64_t[::1] route, _seats, _empty, _full, _entry, _day_of_offer, _open_day
    cdef double[::1] choice_reduced_cost, _price, _shortfall, _paid, _surplus, _free
    cdef int64_t _clusters
    cdef DayChoice _day_choice

    cdef inline void count(self, int64_t choice, int64_t times) noexcept
    @cython.locals(empty=int64_t, entry=int64_t)
    cdef inline void turn_to(self, int64_t route, int64_t day) noexcept
    cdef inline double reduced_cost_with(self, int64_t route, int64_t offer) noexcept
    @cython.locals(own=int64_t, matched=int64_t)
    cdef inline double unmatched(self, int64_t route, int64_t other) noexcept
    cdef inline void fly(self, int64_t aircraft, int64_t choice) noexcept

@cython.final
cdef class Annealer:
    cdef readonly WorkingPlan best
    cdef WorkingPlan _current
    cdef int64_t[::1] _first, _last, _first_offer, _part, _day
    cdef int64_t _today, _directions
    cdef double[::1] _cap, _odds, _charge, _gain

    cpdef void sweep(self, double[:, ::1] draws, double temperature, double rise, double easing)
    cdef inline void _count(self, int64_t choice, int64_t times) noexcept
    @cython.locals(first=int64_t, last=int64_t)
    cdef inline void _recharge(self, int64_t route) noexcept
    @cython.locals(charges=double, least=double)
    cdef int64_t _draw(self, int64_t aircraft, double uniform, double temperature) noexcept
    @cython.locals(astray=bint)
    cdef void _align(self) noexcept
    cdef void _graft(self) noexcept
    cdef inline int64_t _join(self, int64_t aircraft) noexcept
    cdef inline int64_t _join_routes(self, int64_t choice, int64_t part) noexcept
    cdef inline int64_t _find(self, int64_t route) noexcept
