"""Fields as numbers, in any of the ways that programs print them."""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.labels.codec import INTEGER, LENGTH_BITS, LENGTH_MASK
from cython.cimports.edgehue.primitives.machine import const_i64s, const_u8s, i64, u8, u8s
from cython.cimports.libc.stdlib import strtod
from cython.cimports.libc.string import memchr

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


def find_formula(rows: bytes, delimiter: u8) -> bytes:
    """A field that starts with `=`, `+`, `-` or `@` and is no number, or else nothing.

    The search leaps from sign to sign, so rows without any cost next to nothing.
    """
    text: const_u8s = rows
    size: i64 = text.shape[0]
    sign: u8
    for sign in b"=+-@":
        at: i64 = 0
        end: i64 = 0
        walked: i64 = 0  # where a field starts
        with cython.nogil:
            while at < size:
                here: cython.p_const_void = cython.address(text[at])  # type: ignore[name-defined]
                hit: cython.p_const_void = memchr(here, sign, size - at)  # type: ignore[name-defined]
                if not hit:
                    break
                at += cython.cast(cython.p_char, hit) - cython.cast(cython.p_char, here)
                start: i64 = at - (at > 0 and text[at - 1] == 34)
                if start == 0 or text[start - 1] in (delimiter, 10, 13):
                    past: i64 = _field_end(text, start, delimiter)
                    if _is_formula(text, at, past):
                        while walked < start:  # The delimiter before it may lie in quotes.
                            walked = _field_end(text, walked, delimiter) + 1
                        if walked == start:
                            end = past
                            break
                at += 1
        if end:
            return rows[at : end - (start < at)]
    return b""


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _field_end(text: const_u8s, at: i64, delimiter: u8) -> i64:
    has_quotes: cython.bint = text[at] == 34
    is_quoted: cython.bint = False
    while at < text.shape[0] and (is_quoted or text[at] not in (delimiter, 10, 13)):
        is_quoted ^= has_quotes and text[at] == 34
        at += 1
    return at


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_formula(text: const_u8s, sign: i64, end: i64) -> cython.bint:
    """A sign alone is text, and `-1,5`, `+2e-3` and `-5%` are numbers."""
    at: i64
    for at in range(sign + 1, end):
        byte: u8 = text[at]
        if byte == 34 or (byte == 32 and at + 1 == end):
            continue
        is_exponent: cython.bint = (byte | 32 == 101 and 46 <= text[at - 1] <= 57) or (
            byte in (43, 45) and text[at - 1] | 32 == 101
        )
        if text[sign] in (61, 64) or not (48 <= byte <= 57 or byte in (37, 44, 46) or is_exponent):
            return True
    return False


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
