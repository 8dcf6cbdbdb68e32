cimport cython

from edgehue.primitives.free_colors cimport FreeColors
from edgehue.primitives.machine cimport i64


@cython.final
cdef class ForgettingColors(FreeColors):
    cdef i64 budget
    cdef i64 bonus
    cdef i64 lent
    cdef i64 level
    cdef i64 waited
    cdef readonly i64 forgotten

    cdef i64 words_at_level(self, i64 step) noexcept nogil
    cdef void fit_level(self, i64 target) noexcept nogil
    cdef int forget(self, i64 vertex, i64 color) except -1 nogil
    cdef void sweep(self) noexcept nogil
    cdef int fit_beside(self, i64 record_words) except -1
    cdef i64 room_beside(self, i64 record_words) noexcept nogil
