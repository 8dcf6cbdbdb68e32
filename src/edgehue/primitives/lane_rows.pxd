cimport cython

from edgehue.primitives.ledger cimport Ledger
from edgehue.primitives.machine cimport i16, i16s, i64, u16, u16s, u32, u32s, u64


@cython.final
cdef class LaneRows:
    cdef Ledger ledger
    cdef u16s words
    cdef i16s work
    cdef u32s firsts
    cdef u64 key
    cdef bint grows
    cdef readonly i64 groups
    cdef readonly i64 bits
    cdef readonly i64 palette_size
    cdef readonly i64 owners
    cdef i64 stride
    cdef i64 row_words

    cdef i64 take(self, i64 u, i64 v, i64 skip_u, i64 skip_v) noexcept nogil
    cdef void rebase(self, i64 vertex, i64 group) noexcept nogil
    cdef object marks(self, object heights, i64 bits, i64 vertices)
    cdef i64 close_marked(self, i64 vertex) noexcept nogil
    cdef void fetch(self, i64 vertex) noexcept nogil
    cdef int resize(self, i64 owners) except -1
    cdef int lay_out(self, object heights, i64 bits) except -1


cdef inline i64 lost(LaneRows rows, i64 vertex) noexcept nogil:
    # The places that a vertex has skipped.
    return rows.words[vertex * rows.row_words]


cdef enum:
    # The lanes of a group, which one vector of 16-bit numbers holds.
    GROUP = 16
    # `work` is this many arrays with an item for each lane: the heights, and then scratch.
    WORK_ARRAYS = 6
    # The cost of a lane that cannot take the edge.
    CLOSED = 0xFFFF
    # Added to every cost, so that none is negative.
    MIDDLE = 0x8000


cdef i64 cheapest(
    const u16* u, const u16* v, i16* work, i64 groups, i64 stride, i64 bits, u64 hashes,
    i16 skip_u, i16 skip_v
) noexcept nogil

cdef i64 _cheapest "edgehue_cheapest" (
    const u16* u, const u16* v, i16* work, i64 groups, i64 stride, i64 bits, u64 hashes,
    i16 skip_u, i16 skip_v
) noexcept nogil


cdef inline u16 lesser(u16 first, u16 second) noexcept nogil:
    # Negative numbers count as large, so this also brings a place back into its lane.
    return first if first < second else second


cdef inline i16 head(u16 lane, u32 hashed, i16 count, i16 height) noexcept nogil:
    # The place on which a vertex stands in a lane, `count` places past its hashed start.
    # After one product alone, a few pairs in a million would stand apart in every lane.
    cdef u16 mixed = <u16>(<u16>(lane * <u32>0x9E37) ^ <u16>hashed) * <u32><u16>(hashed >> 16 | 1)
    mixed = <u16>(mixed ^ mixed >> 8) * <u32>0x2F4B
    cdef i16 place = <i16>(<u32>mixed * <u16>height >> 16) + count
    return lesser(place, place - height)
