cimport cython

from edgehue.primitives.ledger cimport Ledger
from edgehue.primitives.machine cimport i16s, i64, u16s, u32s, u64


@cython.final
cdef class LaneRows:
    cdef Ledger ledger
    cdef u16s words
    cdef i16s work
    cdef u32s firsts
    cdef u64 key
    cdef bint grows
    cdef readonly i64 groups
    cdef readonly i64 bits
    cdef readonly i64 palette_size
    cdef readonly i64 owners
    cdef i64 stride
    cdef i64 row_words

    cdef i64 take(self, i64 u, i64 v, i64 skip_u, i64 skip_v) noexcept nogil
    cdef void rebase(self, i64 vertex, i64 group) noexcept nogil
    cdef object marks(self, object heights, i64 bits, i64 vertices)
    cdef i64 close_marked(self, i64 vertex) noexcept nogil
    cdef void fetch(self, i64 vertex) noexcept nogil
    cdef int resize(self, i64 owners) except -1
    cdef int lay_out(self, object heights, i64 bits) except -1


cdef inline i64 lost(LaneRows rows, i64 vertex) noexcept nogil:
    # The places that a vertex has skipped.
    return rows.words[vertex * rows.row_words]
