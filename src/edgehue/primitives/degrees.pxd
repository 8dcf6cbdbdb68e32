cimport cython

from edgehue.primitives.ledger cimport Ledger
from edgehue.primitives.machine cimport i64, u16, u16s, u32


@cython.final
cdef class Degrees:
    cdef Ledger ledger
    cdef u16s words
    cdef i64 width
    cdef i64 size
    cdef i64 most

    cdef int cover(self, i64 vertex) except -1
    cdef int hold(self, i64 degree) except -1 nogil


cdef inline i64 read_cell(const u16* cells, i64 width, i64 vertex) noexcept nogil:
    if width == 1:
        return cells[vertex]
    return (<const u32*>cells)[vertex] if width == 2 else (<const i64*>cells)[vertex]


cdef inline void write_cell(u16* cells, i64 width, i64 vertex, i64 degree) noexcept nogil:
    if width == 1:
        cells[vertex] = degree
    elif width == 2:
        (<u32*>cells)[vertex] = degree
    else:
        (<i64*>cells)[vertex] = degree


@cython.initializedcheck(False)
cdef inline i64 degree_of(Degrees degrees, i64 vertex) noexcept nogil:
    assert vertex < degrees.size, "the vertex has a counter"
    return read_cell(&degrees.words[0], degrees.width, vertex)


@cython.initializedcheck(False)
cdef inline void set_degree(Degrees degrees, i64 vertex, i64 degree) noexcept nogil:
    assert vertex < degrees.size and degree <= degrees.most, "the counter holds the degree"
    write_cell(&degrees.words[0], degrees.width, vertex, degree)
