cimport cython

from edgehue.algorithms.kernel cimport Kernel
from edgehue.algorithms.reductions.spill cimport Spill
from edgehue.run.census cimport Census
from edgehue.primitives.machine cimport const_u32s, i64, i64s
from edgehue.primitives.palette cimport ColorSpace, Palette


cdef class Engine(Census):
    cdef readonly Kernel kernel
    cdef readonly i64 colors
    cdef ColorSpace space
    cdef Palette palette
    cdef readonly Spill spill
    cdef cython.pymutex lock
    cdef unsigned long holder
    cdef i64 pace
    # The latest call: its thread, its first edge, and its array or its one color.
    cdef unsigned long caller
    cdef i64 latest_start
    cdef object latest
    cdef i64 latest_color
    cdef bint is_coloring
    cdef object __weakref__

    cdef int prepare(self) except -1
    cdef i64 color_pair(self, i64 u, i64 v) except -1 nogil
    cdef void fetch_degrees(self, const_u32s flat, i64 start, i64 stop) noexcept nogil
    cdef int settle_run(self, const_u32s flat, i64s colors, i64 start, i64 stop) except -1 nogil
    cdef i64 record_plain(self, const_u32s flat, i64s colors, i64 edge, i64 stop) noexcept nogil
    cdef i64 settle(self, i64 u, i64 v, i64 color, bint excess) except -1 nogil
    cdef int refuse_spill(self, i64 u, i64 v) except -1 nogil
    cdef int enter(self) except -1
    cdef int leave(self) except -1
