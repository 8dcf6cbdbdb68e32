cimport cython

from edgehue.primitives.machine cimport i64, u32s
from edgehue.primitives.pools cimport Pools


@cython.final
cdef class Candidates:
    cdef Pools pools
    cdef i64[2] vertices
    cdef i64[2] firsts
    cdef i64[2] spans
    cdef i64 guesses
    cdef i64 left
    cdef u32s listed

    cdef void begin(self, i64 u, i64 since_u, i64 v, i64 since_v) noexcept nogil
    cdef i64 next(self) except -1 nogil
    cdef int list_places(self, i64 side) except -1 nogil
