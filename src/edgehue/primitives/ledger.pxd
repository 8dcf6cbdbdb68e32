cimport cython

from edgehue.primitives.machine cimport i64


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
