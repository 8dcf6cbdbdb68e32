cimport cython

from edgehue.algorithms.kernel cimport Kernel
from edgehue.primitives.machine cimport i64
from edgehue.algorithms.kernel cimport Palette


@cython.final
cdef class Spill:
    cdef Kernel kernel
    cdef Palette palette
    cdef readonly i64 edges

    cdef i64 color(self, i64 u, i64 v) except -1 nogil
