from edgehue.primitives.machine cimport i16, i64, u16, u32, u64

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
