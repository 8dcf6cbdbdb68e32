from edgehue.algorithms.kernel cimport Kernel
from edgehue.primitives.machine cimport i64


cdef class Stages(Kernel):
    cdef readonly Kernel current
    cdef readonly i64 stage
    cdef readonly i64 restarts
    cdef i64 offset
    cdef i64 span
    cdef i64 stage_edges
    cdef i64 earlier_edges
    cdef i64 earlier_fallbacks

    cdef i64 shifted(self, i64 color) noexcept nogil
    cdef int restart(self, i64 stage) except -1 nogil
