cdef enum:
    INTEGER = 0
    TEXT = 1
    UNSIGNED = 2
    DIGITS = 3
    OBJECT = 4

    # The key of a TEXT or DIGITS label is `start << LENGTH_BITS | length`.
    LENGTH_BITS = 24
    LENGTH_MASK = 0xFFFFFF
