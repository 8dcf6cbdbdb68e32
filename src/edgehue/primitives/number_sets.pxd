cimport cython

from edgehue.primitives.machine cimport i64, u32s
from edgehue.primitives.tight_lists cimport TightLists


@cython.final
cdef class NumberSets(TightLists):
    cdef u32s members

    cdef bint has(self, i64 owner, i64 number) noexcept nogil
    cdef bint add(self, i64 owner, i64 number) except -1 nogil
    cdef void empty(self, i64 owner) noexcept nogil
    cdef i64 list_members(self, i64 owner) except -1 nogil
    cdef int rebuild(self, i64 owner, bint wide) except -1 nogil
    cdef void insert(self, i64 owner, i64 key) noexcept nogil
