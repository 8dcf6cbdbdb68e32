"""Writes rows of text that the scanner reads back as the same fields."""

from collections.abc import Sequence
from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.labels.codec import INTEGER, LENGTH_BITS, LENGTH_MASK, TEXT
from cython.cimports.edgehue.primitives.machine import (
    const_i64s,
    const_u8s,
    i64,
    i64s,
    u8,
    u8s,
    u16,
    u64,
)
from cython.cimports.libc.string import memchr, memcpy

from edgehue.formats.rows import Rows
from edgehue.formats.spans import checked_arrays
from edgehue.labels import Labels

INTEGER_BYTES = cython.declare(i64, 20)
# "00" to "99", as the two bytes of each lie in memory.
DIGIT_PAIRS = cython.declare(u16[100])  # type: ignore[misc, valid-type]
DIGIT_PAIRS[:] = np.array([b"%02d" % pair for pair in range(100)]).view(np.uint16).tolist()
# "0" to "9999", each padded to four bytes.
SHORT_NUMBERS = cython.declare(u8[40_000])  # type: ignore[misc, valid-type]
SHORT_NUMBERS[:] = b"%-4d" * 10_000 % tuple(range(10_000))


def append_colors(rows: Rows, colors: Any, delimiter: bytes, width: i64) -> bytes:
    """Each row as it was read, filled up to `width` fields, and then its color if it has one."""
    starts: const_i64s = np.ascontiguousarray(rows.starts)
    ends: const_i64s = np.ascontiguousarray(rows.ends)
    counts: const_i64s = np.ascontiguousarray(rows.counts)
    numbers: const_i64s = np.ascontiguousarray(colors, np.int64)
    text: const_u8s = rows.fields.text
    separator: u8 = ord(delimiter)
    count: i64 = numbers.shape[0]
    if starts.shape[0] != count or ends.shape[0] != count or counts.shape[0] != count:
        raise ValueError("each row needs one color")
    room: i64 = 0
    row: i64
    is_inside: cython.bint = True
    with cython.nogil:
        for row in range(count):
            is_inside &= 0 <= starts[row] <= ends[row] < text.shape[0] and counts[row] >= 0
            room += ends[row] - starts[row] + _fillers(counts[row], width) + INTEGER_BYTES + 2
    if not is_inside:
        raise ValueError("a row lies outside its text")
    result = np.empty(room, np.uint8)
    output: u8s = result
    at: i64 = 0
    with cython.nogil:
        for row in range(count):
            length: i64 = ends[row] - starts[row]
            if length <= 16 and starts[row] + 16 <= text.shape[0]:
                # A copy of fixed size needs no call. The color's room takes the excess.
                memcpy(cython.address(output[at]), cython.address(text[starts[row]]), 16)
            else:
                memcpy(cython.address(output[at]), cython.address(text[starts[row]]), length)
            at += length
            filled: i64 = at + _fillers(counts[row], width)
            while at < filled:
                output[at] = separator
                at += 1
            output[at] = separator
            at += 1
            # A file of tabs may have stray lines of spaces, and each must keep to one kind.
            is_tabbed: cython.bint = separator == 9 and counts[row] > 1
            if is_tabbed and not memchr(cython.address(text[starts[row]]), 9, length):
                output[at - 1] = 32
            if numbers[row] >= 0:
                at = _put_integer(output, at, numbers[row])
            output[at] = 10
            at += 1
    return result[:at].tobytes()


def respell_rows(rows: Rows, colors: Any, delimiter: bytes, width: i64) -> bytes:
    """As `append_colors`, but each field is written anew, with quotes where it needs them."""
    keys: const_i64s
    kinds: const_u8s
    text: const_u8s
    keys, kinds, text = checked_arrays(rows.fields)
    firsts: const_i64s = np.ascontiguousarray(rows.firsts)
    counts: const_i64s = np.ascontiguousarray(rows.counts)
    numbers: const_i64s = np.ascontiguousarray(colors, np.int64)
    separator: u8 = ord(delimiter)
    if firsts.shape[0] != numbers.shape[0] or counts.shape[0] != numbers.shape[0]:
        raise ValueError("each row needs one color")
    room: i64 = 0
    row: i64
    field: i64
    for row in range(numbers.shape[0]):
        if not (
            0 <= firsts[row] <= keys.shape[0] and 0 <= counts[row] <= keys.shape[0] - firsts[row]
        ):
            raise ValueError("a row lies outside its fields")
        room += 3 * _fillers(counts[row], width) + INTEGER_BYTES + 1
        for field in range(firsts[row], firsts[row] + counts[row]):
            room += 1 + _most_bytes(keys[field], kinds[field])
    result = np.empty(room, np.uint8)
    output: u8s = result
    at: i64 = 0
    with cython.nogil:
        for row in range(numbers.shape[0]):
            past: i64 = firsts[row] + counts[row]
            for field in range(firsts[row], past + _fillers(counts[row], width)):
                if field < past and kinds[field] == INTEGER:
                    at = _put_integer(output, at, keys[field])
                else:
                    key: i64 = keys[field] if field < past else 0
                    start: i64 = key >> LENGTH_BITS
                    at = _put_text(output, at, text, start, start + (key & LENGTH_MASK), separator)
                output[at] = separator
                at += 1
            if numbers[row] >= 0:
                at = _put_integer(output, at, numbers[row])
            output[at] = 10
            at += 1
    return result[:at].tobytes()


def color_cells(colors: Any) -> Labels:
    """A column for `format_rows`, in which a negative color is an empty cell."""
    numbers = np.asarray(colors, np.int64)
    return Labels(np.maximum(numbers, 0), (numbers < 0) * np.uint8(TEXT))


def format_rows(columns: Sequence[Labels], delimiter: bytes) -> bytes:
    """One line for each row of `columns`, with quotes where a label needs them."""
    if len(set(map(len, columns))) != 1:
        raise ValueError("there must be a column, and all must have the same length")
    key_arrays, kind_arrays, texts = zip(*map(checked_arrays, columns), strict=True)
    keys: const_i64s = np.concatenate(key_arrays)
    kinds: const_u8s = np.concatenate(kind_arrays)
    text: const_u8s = b"".join(texts)
    offsets: i64s = np.cumsum([0, *map(len, texts)], dtype=np.int64)
    separator: u8 = ord(delimiter)
    width: i64 = len(columns)
    count: i64 = keys.shape[0] // width
    room: i64 = 0
    field: i64
    for field in range(keys.shape[0]):
        room += 1 + _most_bytes(keys[field], kinds[field])
    result = np.empty(room, np.uint8)
    output: u8s = result
    at: i64 = 0
    row: i64
    column: i64
    with cython.nogil:
        for row in range(count):
            for column in range(width):
                key: i64 = keys[column * count + row]
                if kinds[column * count + row] == INTEGER:
                    at = _put_integer(output, at, key)
                else:
                    start: i64 = offsets[column] + (key >> LENGTH_BITS)
                    at = _put_text(output, at, text, start, start + (key & LENGTH_MASK), separator)
                output[at] = separator if column + 1 < width else 10
                at += 1
    return result[:at].tobytes()


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _most_bytes(key: i64, kind: u8) -> i64:
    return INTEGER_BYTES if kind == INTEGER else 2 * (key & LENGTH_MASK) + 2


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _fillers(count: i64, width: i64) -> i64:
    return min(width - count, LENGTH_MASK) if count < width else 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _put_integer(output: u8s, at: i64, number: i64) -> i64:
    rest: u64 = number
    if rest < 10_000:
        # Most colors. All four bytes are stored, and what follows overwrites the excess.
        memcpy(cython.address(output[at]), cython.address(SHORT_NUMBERS[4 * rest]), 4)
        return at + 1 + (rest >= 10) + (rest >= 100) + (rest >= 1000)
    if number < 0:
        output[at] = 45
        at += 1
        rest = 0 - rest
    end: i64 = at + 1
    power: u64 = 10
    while rest >= power:  # At most 2^63, so the power stops at 10^19 and does not overflow.
        power *= 10
        end += 1
    place: i64 = end
    while rest >= 10:
        place -= 2
        memcpy(cython.address(output[place]), cython.address(DIGIT_PAIRS[rest % 100]), 2)
        rest //= 100
    if place > at:
        output[at] = 48 + rest
    return end


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _put_text(output: u8s, at: i64, text: const_u8s, start: i64, end: i64, separator: u8) -> i64:
    is_quoted: cython.bint = separator == 32
    if start < end:
        # A leading # or % would make a comment, and blanks at either end would be padding.
        is_quoted = text[start] in (32, 35, 37) or text[end - 1] == 32
        # At the start of a file, U+FEFF would be a byte-order mark.
        is_quoted |= end - start > 2 and text[start] == 0xEF and text[start + 1] == 0xBB
    place: i64
    for place in range(start, end):
        # Any byte that could be taken for the delimiter when the file is next opened.
        if text[place] < 32 or text[place] in (34, 44, 59, 124) or text[place] == separator:
            is_quoted = True
    if is_quoted:
        output[at] = 34
        at += 1
    for place in range(start, end):
        output[at] = text[place]
        at += 1
        if text[place] == 34:
            output[at] = 34
            at += 1
    if is_quoted:
        output[at] = 34
        at += 1
    return at
