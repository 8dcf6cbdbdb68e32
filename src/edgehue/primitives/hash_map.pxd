cimport cython

from edgehue.primitives.ledger cimport Ledger
from edgehue.primitives.machine cimport bit, i64, i64s, u64s


@cython.final
cdef class HashMap:
    cdef Ledger ledger
    cdef i64s slots
    cdef i64 capacity
    cdef readonly i64 count

    cdef i64 get(self, i64 key) noexcept nogil
    cdef int put(self, i64 key, i64 value) except -1 nogil
    cdef void remove(self, i64 key) noexcept nogil
    cdef int reset(self, i64 expected) except -1 nogil
    cdef void fetch(self, i64 key) noexcept nogil
    cdef i64 find(self, i64 key) noexcept nogil
    cdef i64 home(self, i64 key) noexcept nogil
    cdef int grow(self) except -1 nogil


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


cdef enum:
    # The low bits of a pair's value count its references. The rest is the user's note.
    REFERENCE_BITS = 13


@cython.final
cdef class EdgePool:
    cdef readonly HashMap pairs

    cdef i64 note(self, i64 u, i64 v) noexcept nogil
    cdef int set_note(self, i64 u, i64 v, i64 note) except -1 nogil
    cdef int hold(self, i64 u, i64 v, i64 references) except -1 nogil
    cdef int release(self, i64 u, i64 v) except -1 nogil
    cdef void fetch(self, i64 u, i64 v) noexcept nogil
