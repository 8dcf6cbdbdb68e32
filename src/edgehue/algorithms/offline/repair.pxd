cimport cython

from edgehue.algorithms.offline.partial cimport PartialColoring
from edgehue.primitives.machine cimport i64, u32s


@cython.final
cdef class Fan:
    cdef PartialColoring coloring
    cdef i64 center
    cdef i64 size
    cdef i64 multiplicity
    cdef u32s leaves
    cdef u32s parents
    cdef u32s colors
    cdef u32s spokes
    cdef u32s places
    cdef u32s owners

    cdef bint insert(self, i64 edge) except -1 nogil
    cdef void reach(self, i64 leaf, i64 parent, i64 color) noexcept nogil
    cdef i64 free_at_center(self, i64 color, i64 first, i64 second) except -1 nogil
    cdef void rotate(self, i64 place, i64 color, i64 edge) noexcept nogil


# Where an uncolored edge tends to move: anywhere, or towards a lower or a higher depth.
cdef enum:
    INWARD = -1
    ANYWHERE = 0
    OUTWARD = 1


@cython.final
cdef class Repairer:
    cdef PartialColoring coloring
    cdef Fan fan
    cdef i64 max_degree
    cdef i64 first_palette
    cdef u32s hints
    cdef i64 steps
    cdef i64 steps_at_pause
    cdef i64 steps_left
    cdef i64 steps_held_back
    cdef i64 attempts
    cdef i64 direction
    cdef u32s depths

    cdef bint color_pending(self, i64 index, i64 attempts) except -1 nogil
    cdef int step(self) except -1 nogil
    cdef bint color_by_kempe_chain(self, i64 edge, bint at_random) except -1 nogil
    cdef i64 try_random_changes(self, i64 edge, i64 attempts) except -2 nogil
    cdef inline bint is_against_direction(self, i64 old, i64 new) noexcept nogil
    cdef i64 missing(self, i64 vertex, bint at_random) noexcept nogil
    cdef i64 random_color(self) noexcept nogil
