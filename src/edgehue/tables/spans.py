"""Columns of a file's labels, each an integer or a span of its text, and rows of them."""

from typing import TYPE_CHECKING, Any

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
from cython.cimports.libc.stdlib import strtod
from cython.cimports.libc.string import memchr, memcpy

from edgehue.labels import Labels

if TYPE_CHECKING:
    from cython.cimports.edgehue.tables.spans import classify, is_formula

MOST_CHARACTERS = cython.declare(i64, 127)  # in a number
INTEGER_BYTES = cython.declare(i64, 20)
# "00" to "99", as the two bytes of each lie in memory.
DIGIT_PAIRS = cython.declare(u16[100])  # type: ignore[misc, valid-type]
DIGIT_PAIRS[:] = np.array([b"%02d" % pair for pair in range(100)]).view(np.uint16).tolist()
# "0" to "9999", each padded to four bytes.
SHORT_NUMBERS = cython.declare(u8[40_000])  # type: ignore[misc, valid-type]
SHORT_NUMBERS[:] = b"%-4d" * 10_000 % tuple(range(10_000))


def checked_arrays(labels: Labels) -> tuple[Any, Any, bytes]:
    """The keys, kinds and text of a column that holds only integers and spans of its own text."""
    key_array = np.ascontiguousarray(labels.keys, np.int64)
    kind_array = np.ascontiguousarray(labels.kinds, np.uint8)
    keys: const_i64s = key_array
    kinds: const_u8s = kind_array
    size: i64 = len(labels.text)
    is_valid: cython.bint = keys.shape[0] == kinds.shape[0]
    row: i64
    for row in range(keys.shape[0] if is_valid and np.count_nonzero(kind_array) else 0):
        if kinds[row] != INTEGER:
            key: i64 = keys[row]
            if kinds[row] != TEXT or key < 0 or (key >> LENGTH_BITS) + (key & LENGTH_MASK) > size:
                is_valid = False
    if not is_valid:
        raise ValueError("a file's labels must be integers or spans of their column's text")
    return key_array, kind_array, labels.text or b"\0"


def labels_of_spans(text: bytes, offsets: const_i64s) -> Labels:
    """The fields between successive `offsets`, by the same rule as fields that are scanned."""
    bounds = np.asarray(offsets)
    lengths = np.diff(bounds)
    if not len(bounds) or bounds.min() < 0 or bounds.max() > len(text) or np.any(lengths < 0):
        raise ValueError("offsets must rise, and lie inside the text")
    if np.any(lengths > LENGTH_MASK):
        raise ValueError("a field may take 16 MiB at most")
    labels = Labels(np.empty(len(lengths), np.int64), np.empty(len(lengths), np.uint8), text)
    keys: i64s = labels.keys
    kinds: u8s = labels.kinds
    view: const_u8s = text or b"\0"
    row: i64
    with cython.nogil:
        for row in range(keys.shape[0]):
            kinds[row] = classify(view, offsets[row], offsets[row + 1], cython.address(keys[row]))
    return labels


def pack_text(labels: Labels) -> tuple[Any, Any]:
    """The offsets between the text labels, and their bytes end to end. Integers take no room."""
    keys: const_i64s
    kinds: const_u8s
    text: const_u8s
    keys, kinds, text = checked_arrays(labels)
    offset_array = np.zeros(keys.shape[0] + 1, np.int64)
    offsets: i64s = offset_array
    row: i64
    for row in range(keys.shape[0]):
        offsets[row + 1] = offsets[row] + (0 if kinds[row] == INTEGER else keys[row] & LENGTH_MASK)
    packed_array = np.empty(offsets[keys.shape[0]], np.uint8)
    packed: u8s = packed_array
    at: i64
    for row in range(keys.shape[0]):
        for at in range(offsets[row + 1] - offsets[row]):
            packed[offsets[row] + at] = text[(keys[row] >> LENGTH_BITS) + at]
    return offset_array, packed_array


def take_column(fields: Labels, firsts: Any, counts: Any, position: i64) -> Labels:
    """The field at `position` in each run of `counts` fields from `firsts` on, or an empty one."""
    all_keys: const_i64s = fields.keys
    all_kinds: const_u8s = fields.kinds
    starts: const_i64s = np.ascontiguousarray(firsts)
    lengths: const_i64s = np.ascontiguousarray(counts)
    size: i64 = min(all_keys.shape[0], all_kinds.shape[0])
    count: i64 = min(starts.shape[0], lengths.shape[0])
    column = Labels(np.empty(count, np.int64), np.empty(count, np.uint8), fields.text)
    keys: i64s = column.keys
    kinds: u8s = column.kinds
    row: i64
    with cython.nogil:
        for row in range(count):
            field: i64 = starts[row] + position
            if position < lengths[row] and 0 <= field < size:
                keys[row], kinds[row] = all_keys[field], all_kinds[field]
            else:
                keys[row], kinds[row] = 0, TEXT
    return column


def find_gap(labels: Labels) -> int:
    """The position of the first empty label, or the column's length."""
    if not np.count_nonzero(labels.kinds):
        return len(labels)
    keys: const_i64s = np.ascontiguousarray(labels.keys, np.int64)
    kinds: const_u8s = np.ascontiguousarray(labels.kinds)
    row: i64
    for row in range(min(keys.shape[0], kinds.shape[0])):
        if kinds[row] != INTEGER and not keys[row] & LENGTH_MASK:
            return row
    return len(labels)


def find_prefix(text: bytes, row_starts: Any, prefix: bytes) -> list[int]:
    """Which of the `row_starts` seem to have `prefix` in `text`, in either letter case."""
    starts: const_i64s = np.ascontiguousarray(row_starts)
    view: const_u8s = text
    wanted: const_u8s = prefix
    found = []
    row: i64
    for row in range(starts.shape[0]):
        at: i64 = starts[row]
        if 0 <= at <= view.shape[0] - wanted.shape[0]:
            matched: i64 = 0
            while matched < wanted.shape[0] and (view[at + matched] ^ wanted[matched]) & 0xDF == 0:
                matched += 1
            if matched == wanted.shape[0]:
                found.append(row)
    return found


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


def write_rows(
    rows: Any,
    added: Labels,
    delimiter: bytes,
    width: i64,
    copies: cython.bint,
    guards: cython.bint,
) -> bytes:
    """Text that the scanner reads back as the same fields.

    Each row is filled up to `width` fields, and followed by its equal share of the `added` cells.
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
