from edgehue.primitives.lists cimport Lists
from edgehue.primitives.machine cimport i64


cdef class TightLists(Lists):
    cdef i64 append_up_to(self, i64 owner, i64 longest) except -1 nogil
    cdef i64 allot(self, i64 owner, i64 length) except -1 nogil
    cdef void discard(self, i64 owner) noexcept nogil
    cdef int prepare(self, i64 length) except -1 nogil
