cimport cython
from libc.stdint cimport int64_t

@cython.final
cdef class GreedySeating:
    cdef int64_t parts
    cdef int64_t[::1] part_of, carried, _is_stale
    cdef int64_t[::1] _part_cabins, _part_cabins_start, _part_fares_start
    cdef int64_t[::1] _fare_directions_start, _direction_cabins, _direction_cabins_start
    cdef int64_t[::1] _passengers, _pool, _left, _seats, _empty, _waiting
    cdef double[::1] earned, _worth, _seat_costs, _best_worth
    cdef double _spill_price

    cdef void add_seats(self, int64_t cabin, int64_t seats, double passenger_cost) noexcept
    cdef double hope(self, int64_t cabin, int64_t seats) noexcept
    cdef void update(self, int64_t part) noexcept
    @cython.locals(empty=int64_t, seats=int64_t, costs=double, margin=double, boarding=int64_t, standing=int64_t)
    cdef inline void _board(self, int64_t part, int64_t fare) noexcept
    cdef inline void _keep_waiting(self, int64_t fare) noexcept
