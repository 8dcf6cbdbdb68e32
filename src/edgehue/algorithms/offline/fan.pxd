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

    cdef bint insert(self, i64 edge) except -1
    cdef void reach(self, i64 leaf, i64 parent, i64 color) noexcept
    cdef i64 free_at_center(self, i64 color, i64 first, i64 second) except -1
    cdef void rotate(self, i64 place, i64 color, i64 edge) noexcept
