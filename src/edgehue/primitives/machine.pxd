# Machine types and intrinsics.

from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

ctypedef uint8_t u8
ctypedef uint16_t u16
ctypedef uint32_t u32
ctypedef uint64_t u64
ctypedef int16_t i16
ctypedef int32_t i32
ctypedef int64_t i64

ctypedef uint8_t[::1] u8s
ctypedef uint16_t[::1] u16s
ctypedef uint32_t[::1] u32s
ctypedef uint64_t[::1] u64s
ctypedef int16_t[::1] i16s
ctypedef int32_t[::1] i32s
ctypedef int64_t[::1] i64s

ctypedef const uint8_t[::1] const_u8s
ctypedef const uint32_t[::1] const_u32s
ctypedef const int64_t[::1] const_i64s
# With any stride.
ctypedef const int64_t[:] const_i64_column

ctypedef int16_t* i16_pointer
ctypedef const uint16_t* const_u16_pointer
ctypedef uint32_t* u32_pointer
ctypedef uint64_t* u64_pointer
ctypedef int64_t* i64_pointer

cdef enum:
    # The answer of whatever has no color to give. -1 stands for an exception.
    NO_COLOR = -2
    # How many edges before its use a cache line is asked for.
    LOOK_AHEAD = 16

cdef extern from *:
    """
    #if defined(_MSC_VER)
    #include <intrin.h>
    static __inline int edgehue_lowest_bit(uint64_t x) {
        unsigned long i; _BitScanForward64(&i, x); return (int)i;
    }
    static __inline int edgehue_highest_bit(uint64_t x) {
        unsigned long i; _BitScanReverse64(&i, x); return (int)i;
    }
    #define edgehue_prefetch(address) ((void)0)
    #else
    #define edgehue_lowest_bit(x) __builtin_ctzll(x)
    #define edgehue_highest_bit(x) (63 - __builtin_clzll(x))
    /* Without the empty statement, GCC drops calls to a function that only prefetches. */
    #define edgehue_prefetch(address) do { __builtin_prefetch(address); __asm__(""); } while (0)
    #endif
    """
    # Both are undefined for 0.
    int lowest_bit "edgehue_lowest_bit" (uint64_t word) noexcept nogil
    int highest_bit "edgehue_highest_bit" (uint64_t word) noexcept nogil
    void prefetch "edgehue_prefetch" (const void* address) noexcept nogil
    # A borrowed item of a list that only its owner changes, so the GIL is not needed.
    void* item_of "PyList_GET_ITEM" (list items, Py_ssize_t index) noexcept nogil


cdef inline u64 bit(i64 position) noexcept nogil:
    # A bare `1 << position` would be a 32-bit shift.
    return (<u64>1) << position


cdef inline i64 count_bits(u64 word) noexcept nogil:
    # The compiler's builtin is a library call unless the build assumes a recent CPU.
    word -= (word >> 1) & 0x5555555555555555ULL
    word = (word & 0x3333333333333333ULL) + ((word >> 2) & 0x3333333333333333ULL)
    return (((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL) >> 56


cdef inline u64 mix(u64 word) noexcept nogil:
    # SplitMix64's step: a bijection in which every input bit reaches every output bit.
    word += 0x9E3779B97F4A7C15ULL
    word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9ULL
    word = (word ^ (word >> 27)) * 0x94D049BB133111EBULL
    return word ^ (word >> 31)


cdef inline i64 scale(u64 word, i64 bound) noexcept nogil:
    # Maps the low 32 bits of a random word onto [0, bound) without dividing. bound <= 2^32.
    return ((word & 0xFFFFFFFFULL) * <u64>bound) >> 32


cdef inline i64 padded_count(i64 count) noexcept nogil:
    # The capacity to allocate for `count` items: steps of 1/16 bound both slack and copying.
    return count + (count >> 4) + 1


cdef inline i64 finely_padded_count(i64 count) noexcept nogil:
    # The same for arrays of a few bytes per vertex. Large ones are remapped, so small steps are cheap.
    return count + min(count + 16, 1024 + (count >> 7))
