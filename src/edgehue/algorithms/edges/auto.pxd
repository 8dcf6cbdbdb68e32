cimport cython

from edgehue.algorithms.edges.lanes cimport Lanes
from edgehue.algorithms.reductions.stages cimport Stages
from edgehue.primitives.forgetting cimport ForgettingColors
from edgehue.primitives.machine cimport i64

cdef enum:
    # One edge in so many is sampled. No common length of a burst is a multiple of it.
    PERIOD = 17


@cython.final
cdef class Auto(Stages):
    cdef object settings
    cdef ForgettingColors sets
    cdef Lanes lanes
    cdef i64 review_colors
    cdef i64 review_edges
    cdef i64 pressure
    cdef bint awaits_pressure
    cdef i64 earlier_look
    cdef i64 earlier_pairs
    cdef i64 earlier_colors
    cdef i64 last_pair
    cdef i64 repeats
    cdef i64 nearness
    cdef i64 anchor
    cdef i64 newest
    cdef i64 newest_at
    cdef i64 handovers

    cdef void sample(self, i64 pair, i64 before, i64 edges) noexcept nogil
    cdef bint is_due(self) noexcept nogil
    cdef int begin_again(self) except -1
    cdef int hand_over(self, object shape, i64 floor, object degrees) except -1
