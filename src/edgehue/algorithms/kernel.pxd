cimport cython

from edgehue.primitives.ledger cimport Ledger
from edgehue.primitives.machine cimport const_u32s, i64, i64s, u32, u32s


cdef class Kernel:
    cdef readonly Ledger ledger
    cdef readonly i64 palette_size
    cdef readonly i64 usual_size
    cdef public str fallback
    cdef i64 reached
    cdef bint is_due

    cdef i64 color(self, i64 u, i64 v) except -1 nogil
    cdef i64 color_run(
        self, const_u32s ends, i64s colors, i64 start, i64 stop, i64 limit
    ) except -1 nogil
    cdef i64 color_star(
        self, i64 center, i64s neighbors, i64s colors, i64 start, i64 stop
    ) except -1 nogil
    cdef i64 color_job(self, u32* vertices, i64 count) except -1 nogil
    cdef i64 find(self, u32* vertices, i64 count, i64 floor, i64 now) except -1 nogil
    cdef int claim(self, u32* vertices, i64 count, i64 color) except -1 nogil
    cdef int share(self, i64 vertex, i64 color) except -1 nogil
    cdef bint toggle(self, i64 vertex, i64 color, bint free) except -1 nogil
    cdef i64 retire(self, i64 now, u32s kept) except -1
    cdef void fetch(self, i64 near, i64 far) noexcept nogil


@cython.final
cdef class ColorSpace:
    cdef public i64 used

    cdef i64 take(self, i64 count) except -1 nogil


@cython.final
cdef class Palette:
    cdef Ledger ledger
    cdef ColorSpace space
    cdef i64s extents
    cdef i64 covered
    cdef i64 size
    cdef i64 width

    cdef i64 color(self, i64 local) except -1 nogil
    cdef int extend(self, i64 local) except -1 nogil
