"""Columns of a file's labels, each an integer or a span of the column's text."""

from typing import TYPE_CHECKING, Any

import cython
import numpy as np
from cython.cimports.edgehue.labels.codec import INTEGER, LENGTH_BITS, LENGTH_MASK, TEXT
from cython.cimports.edgehue.primitives.machine import const_i64s, const_u8s, i64, i64s, u8, u8s
from cython.cimports.libc.stdlib import strtod

from edgehue.labels import Labels

if TYPE_CHECKING:
    from cython.cimports.edgehue.tables.spans import classify

MOST_CHARACTERS = cython.declare(i64, 127)  # in a number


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
    """Which of the `row_starts` have `prefix` at their place in `text`."""
    starts: const_i64s = np.ascontiguousarray(row_starts)
    view: const_u8s = text
    wanted: const_u8s = prefix
    found = []
    row: i64
    for row in range(starts.shape[0]):
        at: i64 = starts[row]
        if 0 <= at <= view.shape[0] - wanted.shape[0]:
            matched: i64 = 0
            while matched < wanted.shape[0] and view[at + matched] == wanted[matched]:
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
