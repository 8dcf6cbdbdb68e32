cimport cython

from edgehue.primitives.machine cimport i64


cdef extern from *:
    """
    #if defined(__linux__)
    #include <sys/mman.h>
    #endif
    /* With a million vertices, most of a cache miss goes to finding the page. A large block is
       rounded up to whole huge pages, less the allocator's header, and asks for them. */
    static inline void* edgehue_reallocate(void* data, size_t bytes) {
    #if defined(MADV_HUGEPAGE)
        const size_t huge = 2 << 20, header = 64;
        if (bytes >= huge) {
            bytes = (bytes + header + huge - 1) / huge * huge - header;
            data = PyMem_RawRealloc(data, bytes);
            size_t offset = (size_t)data % 4096;
            if (data) madvise((char*)data - offset, offset + bytes, MADV_HUGEPAGE);
            return data;
        }
    #endif
        return PyMem_RawRealloc(data, bytes);
    }
    """
    void* reallocate "edgehue_reallocate" (void* data, size_t size) noexcept


@cython.final
cdef class Ledger:
    cdef readonly i64 used
    cdef public i64 peak
