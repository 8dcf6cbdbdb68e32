cimport cython

from edgehue.algorithms.kernel cimport Kernel
from edgehue.algorithms.edges.greedy cimport Spill
from edgehue.run.census cimport Census
from edgehue.primitives.machine cimport const_u32s, i64, i64s, u32
from edgehue.algorithms.kernel cimport ColorSpace, Palette
from edgehue.run.conditions cimport Backlog, Clock, Exempt, Quota, Reads


cdef class Engine(Census):
    cdef readonly Kernel kernel
    cdef readonly i64 colors
    cdef ColorSpace space
    cdef Palette palette
    cdef readonly Spill spill
    cdef bint takes_jobs
    cdef readonly bint has_conditions
    cdef readonly i64 released
    cdef readonly Clock clock
    cdef Quota quota
    cdef Backlog backlog
    cdef Exempt exempt
    cdef readonly Reads reads
    cdef cython.pymutex lock
    cdef unsigned long holder
    cdef i64 run_length
    # The latest call: its thread, its first edge, and its array or its one color.
    cdef unsigned long caller
    cdef i64 latest_start
    cdef object latest
    cdef i64 latest_color
    cdef bint is_coloring
    cdef object __weakref__

    cdef i64 place(self, u32* vertices, i64 count, i64 reads) except -1 nogil
    cdef i64 first_round(self, u32* vertices, i64 count, i64 taken) except -1 nogil
    cdef int mark_exempt(self) except -1
    cpdef int sweep_if_due(self) except -1
    cdef int pin_one(self, i64 u, i64 v, i64 color, bint free, bint checks) except -1
    cdef i64 color_pair(self, i64 u, i64 v) except -1 nogil
    cdef void fetch_degrees(self, const_u32s flat, i64 start, i64 stop) noexcept nogil
    cdef int settle_run(self, const_u32s flat, i64s colors, i64 start, i64 stop) except -1 nogil
    cdef i64 record_plain(self, const_u32s flat, i64s colors, i64 edge, i64 stop) noexcept nogil
    cdef i64 settle(self, i64 u, i64 v, i64 color, bint excess) except -1 nogil
    cdef int refuse_spill(self, i64 u, i64 v) except -1 nogil
    cdef int enter(self) except -1
    cdef int leave(self) except -1
