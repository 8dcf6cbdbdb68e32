from edgehue.labels.codec cimport INTEGER, LENGTH_BITS, LENGTH_MASK, TEXT
from edgehue.primitives.machine cimport const_u8s, i64, u8, u64


cdef inline bint is_plain_number(i64 digits, u8 first) noexcept nogil:
    # Whether a run of digits surely fits an int64 and prints back the same.
    return digits == 1 or (1 < digits <= 18 and first != 48)


cdef inline int classify(const_u8s text, i64 start, i64 end, i64* key) noexcept nogil:
    # Sets a field's key and returns its kind: INTEGER only if it would print back the same.
    cdef bint is_negative = start < end and text[start] == 45
    cdef i64 at = start + is_negative
    cdef u64 value = 0
    key[0] = start << LENGTH_BITS | (end - start) & LENGTH_MASK
    if not 0 < end - at <= 19 or (text[at] == 48 and end - start > 1):
        return TEXT
    while at < end:
        if not 48 <= text[at] <= 57:
            return TEXT
        value = 10 * value + text[at] - 48
        at += 1
    if (value - is_negative) >> 63:
        return TEXT
    key[0] = 0 - value if is_negative else value
    return INTEGER
