from edgehue.labels.codec cimport INTEGER, LENGTH_BITS, LENGTH_MASK, TEXT
from edgehue.primitives.machine cimport const_u8s, i64, lowest_bit, u8, u64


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


cdef inline i64 read_short_number(const u8* text, u64* value) noexcept nogil:
    # The count of leading digits among eight bytes, and their value if there are one to seven.
    # Compilers make one load of these, and no branch depends on the number's length.
    cdef u64 word = (
        <u64>text[0] | <u64>text[1] << 8 | <u64>text[2] << 16 | <u64>text[3] << 24
        | <u64>text[4] << 32 | <u64>text[5] << 40 | <u64>text[6] << 48 | <u64>text[7] << 56
    ) ^ 0x3030303030303030ULL
    cdef u64 others = (word + 0x7676767676767676ULL | word) & 0x8080808080808080ULL
    if not others:
        return 8
    cdef i64 digits = lowest_bit(others) >> 3
    word <<= -8 * digits & 63
    word = word * 2561 >> 8 & 0x00FF00FF00FF00FFULL
    word = word * 6553601 >> 16 & 0x0000FFFF0000FFFFULL
    value[0] = word * 42949672960001ULL >> 32
    return digits


cdef inline bint is_formula(const_u8s text, i64 at, i64 end) noexcept nogil:
    # Whether a spreadsheet would run a field, less any apostrophes that guard it. A sign alone is
    # text, and `-1,5`, `+2e-3` and `-5%` are numbers.
    while at < end and text[at] == 39:
        at += 1
    if end - at < 2 or text[at] not in (9, 13, 43, 45, 61, 64):
        return False
    if text[at] not in (43, 45):
        return True
    cdef u8 byte
    while at + 1 < end:
        at += 1
        byte = text[at]
        if not (
            48 <= byte <= 57
            or byte in (37, 44, 46)
            or (byte | 32 == 101 and 46 <= text[at - 1] <= 57)
            or (byte in (43, 45) and text[at - 1] | 32 == 101)
        ):
            return True
    return False
