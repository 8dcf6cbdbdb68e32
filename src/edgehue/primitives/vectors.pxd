# Compiles `lane_scan._cheapest` a second time, for CPUs with AVX2. Both copies come from one
# source, so they give the same answers. Only lane_scan.py may cimport this.

from edgehue.primitives.machine cimport i16, i64, u16, u64

cdef extern from *:
    """
    #define EDGEHUE_SCAN(name) static int64_t name(const uint16_t* u, const uint16_t* v, \
        int16_t* work, int64_t groups, int64_t stride, int64_t bits, uint64_t hashes, \
        int16_t skip_u, int16_t skip_v)
    #if defined(__GNUC__) && defined(__x86_64__)
    __attribute__((always_inline)) inline EDGEHUE_SCAN(edgehue_cheapest);
    __attribute__((target("avx2"), flatten)) EDGEHUE_SCAN(edgehue_cheapest_avx2) {
        return edgehue_cheapest(u, v, work, groups, stride, bits, hashes, skip_u, skip_v);
    }
    #define edgehue_has_avx2() __builtin_cpu_supports("avx2")
    #else
    #define edgehue_cheapest_avx2 edgehue_cheapest
    #define edgehue_has_avx2() 0
    #endif
    """
    bint has_avx2 "edgehue_has_avx2" () noexcept nogil
    i64 cheapest_avx2 "edgehue_cheapest_avx2" (
        const u16* u, const u16* v, i16* work, i64 groups, i64 stride, i64 bits, u64 hashes,
        i16 skip_u, i16 skip_v
    ) noexcept nogil
