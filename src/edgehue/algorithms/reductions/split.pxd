from edgehue.primitives.ledger cimport Ledger
from edgehue.primitives.machine cimport i64, u32s, u64


cdef class Splitter:
    cdef Ledger ledger
    cdef u32s loads
    cdef readonly i64 parts
    cdef readonly i64 part_degree
    cdef readonly i64 highest_load

    cdef i64 route(self, i64 u, i64 v) except -1 nogil
    cdef i64 pick(self, i64 u, i64 v) noexcept nogil
    cdef u64 sides(self, i64 vertex) noexcept nogil
