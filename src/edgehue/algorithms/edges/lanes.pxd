cimport cython

from edgehue.algorithms.kernel cimport Kernel
from edgehue.primitives.lane_rows cimport LaneRows
from edgehue.primitives.machine cimport i64, u32s


@cython.final
cdef class Lanes(Kernel):
    cdef object settings
    cdef readonly object shape
    cdef LaneRows rows
    cdef u32s counters
    cdef i64 skip
    cdef i64 sharing
    cdef i64 seen
    cdef i64 capacity
    cdef i64 degree_limit
    cdef i64 opening
    cdef i64 expected
    cdef i64 restarts
    cdef i64 offset
    cdef i64 last_pair
    cdef readonly i64 overflowed
    cdef readonly i64 overflow_colors

    cdef i64 load(self, i64 vertex) noexcept nogil
    cdef i64 take(self, i64 u, i64 v) noexcept nogil
    cdef int admit(self, i64 vertex) except -1 nogil
    cdef int begin_afresh(self, i64 vertices) except -1
    cdef int inherit(self, i64 vertices) except -1
    cdef i64 sample(self, i64 pair) except -1 nogil
    cdef i64 retry(self, i64 u, i64 v) except -1 nogil
    cdef bint widen(self) except -1 nogil
    cdef int grow(self) except -1 nogil
    cdef i64 overflow(self, i64 u, i64 v) except -1 nogil
    cdef bint reshape(self, object shape) except -1
    cdef int adopt(self, object shape) except -1
    cdef int resize(self, i64 owners) except -1
