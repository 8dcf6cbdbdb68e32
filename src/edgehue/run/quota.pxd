cimport cython

from edgehue.primitives.free_colors cimport FreeColors
from edgehue.primitives.ledger cimport Ledger
from edgehue.primitives.machine cimport i64, u32s


@cython.final
cdef class Quota:
    cdef Ledger ledger
    cdef i64 capacity
    cdef i64 most_rounds
    cdef i64 base
    cdef u32s counts
    cdef FreeColors open_rounds

    cdef i64 count(self, i64 round) noexcept nogil
    cdef i64 next_open(self, i64 round) except -1 nogil
    cdef int add(self, i64 round, i64 jobs, i64 now) except -1 nogil
    cdef int make_room(self, i64 round, i64 now) except -1
