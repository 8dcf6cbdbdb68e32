cimport cython

from edgehue.primitives.hash_map cimport HashMap
from edgehue.primitives.ledger cimport Ledger
from edgehue.primitives.machine cimport i64, i64s
from edgehue.primitives.trackers cimport PermutedTrackers


cdef enum:
    # The words of a record. One array holds record i of both kinds.
    FIELDS = 12
    # A group: the star's edges to one neighbor. Its candidates are the free places before END.
    VERTEX = 0
    EDGES = 1
    END = 2
    KEPT = 3
    CURSOR = 4
    SEARCH = 5
    # In a search: the edge that the group would move, and the place that its parent would get.
    MOVED = 6
    PARENT = 7
    PARENT_PLACE = 8
    QUEUE = 9
    # An edge: its group, and its place in that group's permutation, or -1.
    GROUP = 10
    PLACE = 11


@cython.final
cdef class Matching:
    cdef Ledger ledger
    cdef PermutedTrackers trackers
    cdef HashMap owners
    cdef i64s records
    cdef i64 groups
    cdef i64 search
    cdef readonly i64 paths
    cdef i64 steps
    cdef i64 since

    cdef int group(self, i64s neighbors, i64 start, i64 stop) except -1 nogil
    cdef int step(self) except -1 nogil
    cdef int match(self, i64 edge) except -1 nogil
    cdef int augment(self, i64 edge, i64 root, i64 group, i64 place) except -1 nogil
    cdef int assign(self, i64 edge, i64 place) except -1 nogil
    cdef i64 unowned_place(self, i64 group) except -2 nogil
    cdef i64 color_at(self, i64 group, i64 place) noexcept nogil
