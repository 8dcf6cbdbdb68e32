cimport cython

from edgehue.algorithms.kernel cimport Kernel
from edgehue.primitives.ledger cimport Ledger
from edgehue.primitives.machine cimport i64, i64s, u32s
from edgehue.algorithms.kernel cimport ColorSpace
from edgehue.primitives.permutations cimport Permutations


@cython.final
cdef class StarCopies:
    cdef Ledger ledger
    cdef readonly Kernel inner
    cdef Permutations turns
    cdef ColorSpace space
    cdef i64 parts
    cdef i64 star_size
    cdef i64 most_copies
    cdef bint plans_overflow
    cdef u32s roles
    cdef i64 fixed_count
    cdef i64 edges
    cdef i64s firsts
    cdef i64s neighbors
    cdef i64s colors

    cdef int prepare(self, i64 size) except -1 nogil
    cdef int color_star(self, i64 center, i64 part, i64 size) except -1 nogil
    cdef int cover(self, i64 vertex) except -1 nogil
