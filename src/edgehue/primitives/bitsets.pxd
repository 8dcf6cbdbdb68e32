cimport cython

from edgehue.primitives.free_colors cimport FreeColors
from edgehue.primitives.ledger cimport Ledger
from edgehue.primitives.machine cimport const_u32s, i64, i64s, u32, u64, u64s


@cython.final
cdef class Bitsets:
    cdef Ledger ledger
    cdef u64s words
    cdef i64 width
    cdef i64 summary
    cdef i64 owners
    cdef i64 most_owners

    cdef i64 take_common(self, i64 u, i64 v) except -1 nogil
    cdef i64 take_run(
        self, const_u32s ends, i64s colors, i64 start, i64 stop, i64 limit
    ) noexcept nogil
    cdef i64 take_all(self, u32* vertices, i64 count) except -1 nogil
    cdef bint admit(self, i64 vertex) except -1 nogil
    cdef bint widen(self) except -1 nogil
    cdef int reshape(self, i64 room, i64 width, i64 summary=*) except -1 nogil
    cdef int move_to(self, FreeColors sets) except -1 nogil
    cdef int move_from(self, FreeColors sets, i64 width) except -1


cdef inline u64 free_in(FreeColors sets, i64 vertex, i64 word) noexcept nogil:
    # A bit for each free color from 64·word on.
    return <u64>sets.free_word(vertex, 2 * word + 1) << 32 | sets.free_word(vertex, 2 * word)
