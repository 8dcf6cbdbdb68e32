# Compiles `lane_scan._cheapest` again for CPUs with wider vectors. All copies come from one
# source, so they give the same answers. Only lane_scan.py may cimport this.

from edgehue.primitives.machine cimport i16, i64, u16, u64

cdef extern from *:
    """
    #define EDGEHUE_SCAN(name) static int64_t name(const uint16_t* u, const uint16_t* v, \
        int16_t* work, int64_t groups, int64_t stride, int64_t bits, uint64_t hashes, \
        int16_t skip_u, int16_t skip_v)
    #define EDGEHUE_ARGUMENTS (u, v, work, groups, stride, bits, hashes, skip_u, skip_v)
    #if defined(__GNUC__) && defined(__x86_64__)
    __attribute__((always_inline)) inline EDGEHUE_SCAN(edgehue_cheapest);
    __attribute__((target("avx2"), flatten)) EDGEHUE_SCAN(edgehue_cheapest_256) {
        return edgehue_cheapest EDGEHUE_ARGUMENTS;
    }
    __attribute__((target("avx512bw,avx512vl"), flatten)) EDGEHUE_SCAN(edgehue_cheapest_512) {
        return edgehue_cheapest EDGEHUE_ARGUMENTS;
    }
    /* CPUs with AVX-512 but no VBMI2 lower their clock for it. */
    #define edgehue_widest() (__builtin_cpu_supports("avx512vbmi2") ? 512 : \
        __builtin_cpu_supports("avx2") ? 256 : 0)
    #else
    #define edgehue_cheapest_256 edgehue_cheapest
    #define edgehue_cheapest_512 edgehue_cheapest
    #define edgehue_widest() 0
    #endif

    /* Left to itself, GCC does this four lanes at a time, which takes a third of the scan. */
    static inline void edgehue_unpack_group(
            const uint16_t* words, int bits, uint16_t base, int16_t* counts, int16_t* tops) {
        const uint16_t mask = (1 << bits) - 1;
    #if defined(__GNUC__)
        typedef uint64_t quarters __attribute__((vector_size(32)));
        typedef uint16_t group __attribute__((vector_size(32)));
        uint64_t low, high;
        memcpy(&low, words, 8);
        memcpy(&high, words + bits - 4, 8);
        quarters shifts = {0, bits, 2 * bits & 15, 3 * bits & 15};
        group count = ((group)((quarters){low, low, high, high} >> shifts) & mask) + base;
        group top = (group){0} + (uint16_t)(base + mask - 1);
        memcpy(counts, &count, 32);
        memcpy(tops, &top, 32);
    #else
        for (int lane = 0; lane < 16; lane++) {
            int shift = lane / 4 * bits;
            counts[lane] = base + (words[shift / 16 * 4 + lane % 4] >> shift % 16 & mask);
            tops[lane] = base + mask - 1;
        }
    #endif
    }
    """
    void unpack_group "edgehue_unpack_group" (
        const u16* words, int bits, u16 base, i16* counts, i16* tops
    ) noexcept nogil
    int widest_vectors "edgehue_widest" () noexcept nogil
    i64 cheapest_256 "edgehue_cheapest_256" (
        const u16* u, const u16* v, i16* work, i64 groups, i64 stride, i64 bits, u64 hashes,
        i16 skip_u, i16 skip_v
    ) noexcept nogil
    i64 cheapest_512 "edgehue_cheapest_512" (
        const u16* u, const u16* v, i16* work, i64 groups, i64 stride, i64 bits, u64 hashes,
        i16 skip_u, i16 skip_v
    ) noexcept nogil
