cimport cython
from libc.stdint cimport int64_t

from schedgen.planning.timed.annealing.seating cimport GreedySeating

cdef int64_t NONE
cdef double ROUNDING

@cython.final
cdef class Ledger:
    cdef double value, dislike_weight, _big_m, _spent, _disliked, _broken
    cdef GreedySeating _seating
    cdef bint _holds_value
    cdef int64_t _to_carry, _changes, _parts_touched
    cdef int64_t[::1] _option, _cabin, _seats, _carried, _is_touched, _rows_start, _row
    cdef int64_t[::1] _changed_copy, _changed_times, _touched
    cdef double[::1] _passenger_cost, _cost, _dislike, _earned, _coefficient, _room, _price

    cdef void change(self, int64_t copy, int64_t times) noexcept
    @cython.locals(excess=double)
    cdef double hope(self, int64_t copy) noexcept
    cdef double gain(self) noexcept
    cdef void keep(self) noexcept
    cdef void undo(self) noexcept
    cdef double _money_gained(self) noexcept
    @cython.locals(excess=double)
    cdef void _count(self, int64_t copy, int64_t times) noexcept
    cdef void _forget(self) noexcept
