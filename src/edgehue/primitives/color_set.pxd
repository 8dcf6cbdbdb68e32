cimport cython

from edgehue.primitives.hash_map cimport HashMap
from edgehue.primitives.ledger cimport Ledger
from edgehue.primitives.machine cimport bit, i64, i64s, u64s


@cython.final
cdef class ColorSet:
    cdef Ledger ledger
    cdef u64s words
    cdef HashMap few
    cdef i64 palette_size
    cdef bint is_hashed
    cdef bint in_use

    cdef int prepare(self, i64 size) except -1 nogil
    cdef void clear(self, i64s colors, i64 start, i64 stop) noexcept nogil


cdef inline bint has_color(ColorSet colors, i64 color) noexcept nogil:
    if colors.is_hashed:
        return colors.few.get(color)
    return colors.words[color >> 6] >> (color & 63) & 1


cdef inline int add_color(ColorSet colors, i64 color) except -1 nogil:
    if colors.is_hashed:
        return colors.few.put(color, 1)
    colors.words[color >> 6] |= bit(color & 63)
    return 0
