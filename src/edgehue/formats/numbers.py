"""Fields as numbers, in any of the ways that programs print them."""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.labels.codec import INTEGER, LENGTH_BITS, LENGTH_MASK
from cython.cimports.edgehue.primitives.machine import const_i64s, const_u8s, i64, u8, u8s
from cython.cimports.libc.stdlib import strtod

from edgehue.formats.spans import checked_arrays
from edgehue.labels import Labels

MOST_CHARACTERS = cython.declare(i64, 127)


def to_floats(labels: Labels) -> Any:
    """Each field's value: 0 if it is empty, and NaN if it is no number."""
    keys: const_i64s
    kinds: const_u8s
    text: const_u8s
    keys, kinds, text = checked_arrays(labels)
    result = np.full(keys.shape[0], np.nan)
    values: cython.double[::1] = result  # type: ignore[type-arg, valid-type, assignment]
    spelling: u8s = np.zeros(MOST_CHARACTERS + 1, np.uint8)
    start: cython.p_char = cython.cast(cython.p_char, cython.address(spelling[0]))
    end: cython.p_char = start
    row: i64
    at: i64
    for row in range(keys.shape[0]):
        length: i64 = keys[row] & LENGTH_MASK
        if kinds[row] == INTEGER:
            values[row] = keys[row]  # type: ignore[index]
        elif length <= MOST_CHARACTERS:
            for at in range(length):
                spelling[at] = _as_in_c(text[(keys[row] >> LENGTH_BITS) + at])
            spelling[length] = 0
            value: cython.double = strtod(start, cython.address(end))
            if end - start == length:
                values[row] = value  # type: ignore[index]
    return result


def are_zero(labels: Labels) -> Any:
    """Which fields are a zero, like `0` or `-0.0e+00`. Far quicker than `to_floats`."""
    keys: const_i64s
    kinds: const_u8s
    text: const_u8s
    keys, kinds, text = checked_arrays(labels)
    result = np.zeros(keys.shape[0], np.uint8)
    zeros: u8s = result
    row: i64
    for row in range(keys.shape[0]):
        if kinds[row] == INTEGER:
            zeros[row] = keys[row] == 0
            continue
        at: i64 = keys[row] >> LENGTH_BITS
        end: i64 = at + (keys[row] & LENGTH_MASK)
        has_digit: cython.bint = False
        while at < end and text[at] in (43, 45, 46, 48):
            has_digit |= text[at] == 48
            at += 1
        zeros[row] = has_digit and (at == end or _as_in_c(text[at]) == 101)
    return result.view(np.bool_)


def as_integers(labels: Labels) -> Labels:
    """The column, with whole numbers such as `007` and `7.0` turned into integers."""
    if not np.count_nonzero(labels.kinds):
        return labels
    values = to_floats(labels)
    is_whole = (labels.kinds != INTEGER) & (np.abs(values) < 2**53) & (values == np.floor(values))
    keys = np.where(is_whole, np.where(is_whole, values, 0).astype(np.int64), labels.keys)
    return Labels(keys, labels.kinds * ~is_whole, labels.text)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _as_in_c(byte: u8) -> u8:
    """Allows Fortran's exponent `D` and a decimal comma, and rules out `inf` and hexadecimal."""
    if byte in (68, 69, 100, 101):
        return 101
    if byte == 44:
        return 46
    return byte if 48 <= byte <= 57 or byte in (43, 45, 46) else 63
