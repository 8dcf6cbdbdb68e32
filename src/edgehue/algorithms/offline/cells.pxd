# A cell is one end's view of an edge: the vertex at the other end and a 32-bit tag. 0 is no edge.

from edgehue.primitives.machine cimport i64, u64


cdef inline u64 make_cell(i64 neighbor, i64 tag) noexcept nogil:
    return <u64>tag << 32 | <u64>(neighbor + 1)


cdef inline i64 neighbor_in(u64 cell) noexcept nogil:
    return <i64>(cell & 0xFFFFFFFFULL) - 1


cdef inline i64 tag_in(u64 cell) noexcept nogil:
    return cell >> 32
