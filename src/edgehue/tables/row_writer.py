"""Writes rows of text that the scanner reads back as the same fields."""

import cython
import numpy as np
from cython.cimports.edgehue.labels.codec import INTEGER, LENGTH_BITS, LENGTH_MASK, TEXT
from cython.cimports.edgehue.primitives.machine import (
    const_i64s,
    const_u8s,
    i64,
    u8,
    u8s,
    u16,
    u64,
)
from cython.cimports.edgehue.tables.spans import is_formula
from cython.cimports.libc.string import memchr, memcpy

from edgehue.labels import Labels
from edgehue.tables.rows import Rows
from edgehue.tables.spans import checked_arrays

INTEGER_BYTES = cython.declare(i64, 20)
# "00" to "99", as the two bytes of each lie in memory.
DIGIT_PAIRS = cython.declare(u16[100])  # type: ignore[misc, valid-type]
DIGIT_PAIRS[:] = np.array([b"%02d" % pair for pair in range(100)]).view(np.uint16).tolist()
# "0" to "9999", each padded to four bytes.
SHORT_NUMBERS = cython.declare(u8[40_000])  # type: ignore[misc, valid-type]
SHORT_NUMBERS[:] = b"%-4d" * 10_000 % tuple(range(10_000))


def write_rows(
    rows: Rows,
    added: Labels,
    delimiter: bytes,
    width: i64,
    copies: cython.bint,
    guards: cython.bint,
) -> bytes:
    """Each row, filled up to `width` fields, and then its equal share of the `added` cells.

    With `copies` a row's own text is kept, and else each field is written anew. With `guards`, an
    apostrophe goes before what a spreadsheet would run as a formula.
    """
    keys: const_i64s
    kinds: const_u8s
    text: const_u8s
    keys, kinds, text = checked_arrays(rows.fields)
    added_keys: const_i64s
    added_kinds: const_u8s
    added_text: const_u8s
    added_keys, added_kinds, added_text = checked_arrays(added)
    firsts: const_i64s = np.ascontiguousarray(rows.firsts)
    counts: const_i64s = np.ascontiguousarray(rows.counts)
    starts: const_i64s = np.ascontiguousarray(rows.starts)
    ends: const_i64s = np.ascontiguousarray(rows.ends)
    size: i64 = min(firsts.shape[0], counts.shape[0], starts.shape[0], ends.shape[0])
    text_size: i64 = len(text)
    each: i64 = added_keys.shape[0] // max(size, 1)
    separator: u8 = ord(delimiter)
    inspects: cython.bint = not copies or (guards and bool(rows.fields.kinds.any()))
    is_copied: u8s = np.empty(size, np.uint8)
    is_inside: cython.bint = True
    room: i64 = 0
    row: i64
    field: i64
    with cython.nogil:
        for field in range(added_keys.shape[0]):
            room += _most_bytes(added_keys[field], added_kinds[field])
        for row in range(size):
            is_inside &= 0 <= starts[row] <= ends[row] < text_size
            is_inside &= firsts[row] >= 0 and 0 <= counts[row] <= keys.shape[0] - firsts[row]
            is_copied[row] = copies
            spelled: i64 = 0
            for field in range(firsts[row], firsts[row] + counts[row] * (is_inside and inspects)):
                spelled += _most_bytes(keys[field], kinds[field])
                if guards and kinds[field] != INTEGER and _is_formula(text, keys[field]):
                    is_copied[row] = False
            room += ends[row] - starts[row] + 16 if is_copied[row] else spelled + 1
            room += 3 * _fillers(counts[row], width)
    if not is_inside:
        raise ValueError("a row lies outside its text or its fields")
    result = np.empty(room, np.uint8)
    output: u8s = result
    at: i64 = 0
    with cython.nogil:
        for row in range(size):
            begin: i64 = at
            mark: u8 = separator
            if is_copied[row]:
                length: i64 = ends[row] - starts[row]
                if length <= 16 and starts[row] + 16 <= text_size:  # This needs no call.
                    memcpy(cython.address(output[at]), cython.address(text[starts[row]]), 16)
                else:
                    memcpy(cython.address(output[at]), cython.address(text[starts[row]]), length)
                # A file of tabs may have stray lines of spaces, and each must keep to one kind.
                is_tabbed: cython.bint = separator == 9 and counts[row] > 1
                if is_tabbed and not memchr(cython.address(text[starts[row]]), 9, length):
                    mark = 32
                output[at + length] = mark
                at += length + 1
            else:
                for field in range(firsts[row], firsts[row] + counts[row]):
                    at = _put_field(output, at, keys[field], kinds[field], text, mark, guards)
            for _ in range(_fillers(counts[row], width)):
                at = _put_field(output, at, 0, TEXT, text, mark, guards)
            for field in range(row * each, (row + 1) * each):
                key: i64 = added_keys[field]
                at = _put_field(output, at, key, added_kinds[field], added_text, mark, guards)
            at += at == begin
            output[at - 1] = 10
    return result[:at].tobytes()


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _most_bytes(key: i64, kind: u8) -> i64:
    return INTEGER_BYTES + 1 if kind == INTEGER else 2 * (key & LENGTH_MASK) + 4


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_formula(text: const_u8s, key: i64) -> cython.bint:
    return is_formula(text, key >> LENGTH_BITS, (key >> LENGTH_BITS) + (key & LENGTH_MASK))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _put_field(
    output: u8s, at: i64, key: i64, kind: u8, text: const_u8s, separator: u8, guards: cython.bint
) -> i64:
    if kind == INTEGER:
        at = _put_integer(output, at, key)
    else:
        at = _put_text(output, at, text, key, separator, guards)
    output[at] = separator
    return at + 1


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
def _put_text(
    output: u8s, at: i64, text: const_u8s, key: i64, separator: u8, guards: cython.bint
) -> i64:
    start: i64 = key >> LENGTH_BITS
    end: i64 = start + (key & LENGTH_MASK)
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
    if guards and _is_formula(text, key):
        output[at] = 39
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
