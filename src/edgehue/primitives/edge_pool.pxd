cimport cython

from edgehue.primitives.hash_map cimport HashMap
from edgehue.primitives.machine cimport i64

cdef enum:
    # The low bits of a pair's value count its references. The rest is the user's note.
    REFERENCE_BITS = 13


@cython.final
cdef class EdgePool:
    cdef readonly HashMap pairs

    cdef i64 note(self, i64 u, i64 v) noexcept nogil
    cdef int set_note(self, i64 u, i64 v, i64 note) except -1 nogil
    cdef int hold(self, i64 u, i64 v, i64 references) except -1 nogil
    cdef int release(self, i64 u, i64 v) except -1 nogil
    cdef void fetch(self, i64 u, i64 v) noexcept nogil
