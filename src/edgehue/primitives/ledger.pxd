cimport cython

from edgehue.primitives.machine cimport i64, u16, u16s, u32


cdef extern from *:
    """
    #if defined(__linux__)
    #include <sys/mman.h>
    #endif
    /* With a million vertices, most of a cache miss goes to finding the page, so a large block
       asks for huge pages. It is not rounded up to them, which would pass the budget. */
    static inline void* edgehue_reallocate(void* data, size_t bytes) {
        data = PyMem_RawRealloc(data, bytes);
    #if defined(MADV_HUGEPAGE)
        size_t offset = (size_t)data % 4096;
        if (data && bytes >= 2 << 20) madvise((char*)data - offset, offset + bytes, MADV_HUGEPAGE);
    #endif
        return data;
    }
    """
    void* reallocate "edgehue_reallocate" (void* data, size_t size) noexcept


@cython.final
cdef class Ledger:
    cdef readonly i64 used
    cdef public i64 peak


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
