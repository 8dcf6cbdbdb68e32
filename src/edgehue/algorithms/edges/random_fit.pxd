cimport cython

from edgehue.algorithms.kernel cimport Kernel
from edgehue.primitives.bitsets cimport Bitsets
from edgehue.primitives.ledger cimport Degrees
from edgehue.primitives.free_colors cimport FreeColors
from edgehue.primitives.machine cimport i64, u32s, u64


@cython.final
cdef class RandomFit(Kernel):
    cdef object room
    cdef Bitsets bits
    cdef FreeColors sets
    cdef bint has_bits
    cdef u32s degrees
    cdef bint counts_degrees
    cdef i64 goal
    cdef i64 palette
    cdef i64 floor
    cdef i64 vertices
    cdef i64 edges
    cdef u64 key

    cdef i64 draw(self, i64 u, i64 v) noexcept nogil
    cdef bint make_room(self, i64 vertices, i64 colors) except -1
    cdef void slide(self) noexcept nogil
    cdef int take_from(self, FreeColors sets, i64 colors, Degrees degrees) except -1
    cdef int give_to(self, FreeColors sets) except -1
