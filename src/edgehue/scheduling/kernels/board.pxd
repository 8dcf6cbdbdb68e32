cimport cython

from edgehue.primitives.hash_map cimport HashMap
from edgehue.primitives.machine cimport const_u32s, i32s, i64, i64s, u64

cdef enum:
    # What a cell holds, if not a job.
    FREE = -1
    BLOCKED = -2


@cython.final
cdef class Board:
    cdef const_u32s ends
    cdef i64s colors
    cdef i64s room
    cdef i64 palette
    cdef i64 everyone
    cdef i64s rows
    cdef i32s cells
    cdef i32s spares
    cdef i32s spare_counts
    cdef HashMap light

    cdef i64 at(self, i64 vertex, i64 color) noexcept
    cdef i64 spare(self, i64 vertex, u64 word) noexcept
    cdef bint fits(self, i64 job, i64 color) noexcept
    cdef int place(self, i64 job, i64 color) except -1
    cdef void lift(self, i64 job) noexcept
    cdef int fill(self, i64 vertex, i64 color, i64 content) except -1
    cdef void clear(self, i64 vertex, i64 color) noexcept
