cimport cython

from edgehue.algorithms.kernel cimport Kernel
from edgehue.labels.vertex_table cimport VertexTable
from edgehue.primitives.free_colors cimport FreeColors
from edgehue.primitives.ledger cimport Ledger
from edgehue.primitives.machine cimport i64, u8s, u32, u32s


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


@cython.final
cdef class Clock:
    cdef readonly i64 now, retired
    cdef i64 swept_at, sweep_vertices, most_vertices, step

    cdef bint is_sweep_due(self, i64 vertices) noexcept nogil
    cdef void note_sweep(self, i64 before, i64 live) noexcept


@cython.final
cdef class Backlog:
    cdef i64 most, held

    cdef i64 add(self, Quota quota, i64 now) noexcept nogil


@cython.final
cdef class Exempt:
    cdef VertexTable table, _table
    cdef u8s flags
    cdef i64 marked, _count
    cdef object _labels, _codes

    cdef int mark(self, i64 counted) except -1
    cdef i64 drop(self, u32* vertices, i64 count) noexcept nogil


@cython.final
cdef class Reads:
    cdef Kernel kernel
    cdef Ledger ledger
    cdef u32s states, needed
    cdef i64 count, taken

    cdef i64 gather(self, u32* written, i64 writes, u32* read, i64 reads) except -1 nogil
    cdef i64 state(self, i64 vertex, i64 which) except -1 nogil
    cdef i64 retire(self, i64 now, u32s kept) except -1
