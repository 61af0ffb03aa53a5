cimport cython
from libc.stdint cimport int32_t, int64_t

cdef double UNREACHED, FAR

@cython.final
cdef class PathChoice:
    cdef readonly double[::1] worth, supplied
    cdef int64_t _nodes_kept
    cdef int64_t[::1] _first_arc, _first_kept, _offer
    cdef int32_t[::1] _head, _flight, _kept_node, _kept_arc
    cdef double[::1] _stop, _cost, _gain, _ahead, _behind, _soft, _flow, _chance

    @cython.locals(node=int64_t, arc=int64_t, best=double)
    cpdef void solve(self, double[::1] prices)
    @cython.locals(nodes=int64_t, arcs=int64_t, arc=int64_t)
    cpdef void narrow(self, double margin)
    @cython.locals(kept=int64_t, place=int64_t, best=double, total=double)
    cpdef void choose(self, double[::1] prices, double temperature)
    @cython.locals(kept=int64_t, place=int64_t)
    cpdef void supply(self, double[::1] aircraft)
    cdef void _price_flights(self, double[::1] prices) noexcept

cdef inline double _weight(double behind) noexcept
