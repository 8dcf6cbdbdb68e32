cimport cython

from edgehue.primitives.ledger cimport Ledger
from edgehue.primitives.machine cimport i64, u32s
from edgehue.primitives.lists cimport NumberSets
from edgehue.primitives.permutations cimport Permutations


cdef class Trackers:
    cdef Ledger ledger
    cdef u32s rows
    cdef readonly i64 owners
    cdef readonly i64 row_words
    cdef readonly i64 palette_size
    cdef readonly i64 block_size
    cdef readonly i64 quota
    cdef i64 blocks
    cdef i64 used_bits

    cdef i64 choose(self, i64 u, i64 v) except -1 nogil
    cdef int cover(self, i64 vertex) except -1 nogil
    cdef i64 block(self, i64 vertex) noexcept nogil
    cdef i64 used(self, i64 vertex) noexcept nogil
    cdef bint advance(self, i64 vertex) noexcept nogil
    cdef void open_block(self, i64 vertex, i64 block) noexcept nogil
    cdef void fetch(self, i64 vertex) noexcept nogil


@cython.final
cdef class PermutedTrackers(Trackers):
    cdef Permutations permutations
    cdef bint listed
    cdef NumberSets taken
    cdef i64 draws
    cdef i64[4] barren

    cdef bint is_free(self, i64 vertex, i64 place) noexcept nogil
    cdef int mark(self, i64 vertex, i64 place) except -1 nogil
    cdef i64 shared_place(self, i64 u, i64 v) noexcept nogil
    cdef i64 place_at(self, i64 u, i64 v, i64 place) noexcept nogil
    cdef i64 draw(self, i64 bound) noexcept nogil
