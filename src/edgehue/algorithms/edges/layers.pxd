cimport cython

from edgehue.primitives.free_colors cimport FreeColors
from edgehue.primitives.hash_map cimport EdgePool
from edgehue.primitives.lists cimport NumberSets
from edgehue.primitives.machine cimport i64
from edgehue.algorithms.kernel cimport ColorSpace, Palette
from edgehue.primitives.trackers cimport Trackers


@cython.final
cdef class Layer:
    cdef object plan
    cdef EdgePool pool
    cdef Palette palette
    cdef readonly Trackers trackers
    cdef NumberSets references
    cdef bint holds_pairs
    cdef readonly i64 degree
    cdef i64 most_degree
    cdef i64 offset

    cdef i64 offer(self, i64 u, i64 v) except -1 nogil
    cdef int count(self, i64 vertex, i64 other) except -1 nogil
    cdef int release(self, i64 vertex) except -1 nogil
    cdef int widen(self) except -1 nogil


@cython.final
cdef class Level:
    cdef object settings
    cdef object constants
    cdef EdgePool pool
    cdef ColorSpace space
    cdef readonly list layers
    cdef readonly i64 opened
    cdef i64 layer_count
    cdef i64 number
    cdef readonly i64 degree
    cdef NumberSets stored
    cdef FreeColors overflow
    cdef Palette overflow_palette
    cdef i64 layer

    cdef i64 color(self, i64 u, i64 v) except -1 nogil
    cdef i64 references_to(self, i64 u, i64 v) noexcept nogil
    cdef i64 first_color(self, i64 layer, i64 color) except -1 nogil
