"""Hashes of labels and rows, and the constant-memory test for edges listed in both directions.

They detect accidents and not forgery: the hash has no secret key.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.labels.codec import INTEGER, LENGTH_BITS, LENGTH_MASK
from cython.cimports.edgehue.primitives.machine import (
    LOOK_AHEAD,
    const_i64_column,
    const_i64s,
    const_u8s,
    i64,
    i64s,
    mix,
    prefetch,
    u8,
    u8s,
    u32s,
    u64,
    u64s,
)
from cython.cimports.libc.string import memcmp, memcpy

from edgehue.labels import Labels
from edgehue.tables.spans import checked_arrays

# What a byte says of its label.
ODD = cython.declare(u8, 1)
CAPITAL = cython.declare(u8, 2)
BLANK = cython.declare(u8, 4)
WORDY = cython.declare(u8, 8)  # It is in no number.
LARGE = cython.declare(i64, 10**17)  # One more digit still fits.
_TRAITS = bytes(
    ODD * (not 32 <= byte < 127)
    | CAPITAL * (65 <= byte <= 90)
    | BLANK * (byte == 32)
    | WORDY * (byte not in b"0123456789+-.eE")
    for byte in range(256)
)


def hash_labels(labels: Labels) -> Any:
    """A uint64 for each label, and 0 for an empty one."""
    keys: const_i64s
    kinds: const_u8s
    text: const_u8s
    keys, kinds, text = checked_arrays(labels)
    result = np.empty(keys.shape[0], np.uint64)
    hashes: u64s = result
    row: i64
    with cython.nogil:
        for row in range(keys.shape[0]):
            hashes[row] = (
                mix(keys[row]) if kinds[row] == INTEGER else _hash_span(text, keys[row], 0)
            )
    return result


def identities(labels: Labels, salt: u64) -> tuple[Any, Any]:
    """Two uint64 for each label. With a random salt, no two labels will ever have the same."""
    keys: const_i64s
    kinds: const_u8s
    text: const_u8s
    keys, kinds, text = checked_arrays(labels)
    result = np.empty((2, keys.shape[0]), np.uint64)
    firsts: u64s = result[0]
    seconds: u64s = result[1]
    other: u64 = mix(salt)
    row: i64
    with cython.nogil:
        for row in range(keys.shape[0]):
            key: i64 = keys[row]
            is_integer: cython.bint = kinds[row] == INTEGER
            firsts[row] = mix(key ^ salt) if is_integer else _hash_span(text, key, salt)
            seconds[row] = key if is_integer else _hash_span(text, key, other)
    return result[0], result[1]


def hash_cells(labels: Labels, positions: Any) -> Any:
    """Terms to add to the digests of rows. Each depends on its column; an empty cell adds 0."""
    return hash_labels(labels) * np.asarray(2 * positions + 5, np.uint64)


def integer_sum(labels: Labels) -> int:
    """The sum of the `INTEGER` labels, modulo 2^64."""
    total: u64 = 0
    size: i64 = len(labels.keys)
    start: i64 = 0
    kinds: const_u8s = np.ascontiguousarray(labels.kinds)
    row: i64
    while start < min(size, kinds.shape[0]):
        # In pieces, since keys of another type are copied.
        keys: const_i64_column = np.asarray(labels.keys[start : start + 65536], np.int64)
        for row in range(min(keys.shape[0], kinds.shape[0] - start)):
            total += keys[row] if kinds[start + row] == INTEGER else 0
        start += keys.shape[0]
    return total


class MirrorCheck:
    """Adds a hash of each pair when it is listed one way, and subtracts it when listed the other.

    So the sum is 0 if every row has its reverse, and otherwise almost surely is not.
    """

    def __init__(self) -> None:
        self._balance = 0
        self.pairs = 0  # rows that are not loops

    @property
    def is_symmetric(self) -> bool:
        return self._balance == 0

    def absorb(self, other: "MirrorCheck") -> None:
        """Add the rows that another check has seen."""
        self._balance = (self._balance + other._balance) % 2**64
        self.pairs += other.pairs

    def add(self, sources: Labels, targets: Labels) -> None:
        if len(sources) != len(targets):
            raise ValueError("sources and targets differ in length")
        left: const_i64s = _stand_ins(sources)
        right: const_i64s = _stand_ins(targets)
        balance: u64 = self._balance
        pairs: i64 = 0
        row: i64
        spread: u64 = mix(0) | 1
        with cython.nogil:
            for row in range(left.shape[0]):
                u: u64 = left[row]
                v: u64 = right[row]
                direction: i64 = (u < v) - (u > v)
                balance += direction * mix(spread * min(u, v) + max(u, v))
                pairs += u != v
        self._balance = balance
        self.pairs += pairs


def _stand_ins(labels: Labels) -> Any:
    """An int64 for each label. Integers, the usual case, stand for themselves."""
    keys, texts = np.ascontiguousarray(labels.keys, np.int64), np.count_nonzero(labels.kinds)
    hashes = hash_labels(labels).view(np.int64) if texts else keys
    return np.where(labels.kinds == INTEGER, keys, hashes) if 0 < texts < len(keys) else hashes


def are_forward(sources: Labels, targets: Labels) -> Any:
    """Whether source <= target: integers by value, then text by its bytes."""
    if len(sources) != len(targets):
        raise ValueError("sources and targets differ in length")
    left: const_i64s
    right: const_i64s
    left_kinds: const_u8s
    right_kinds: const_u8s
    left_text: const_u8s
    right_text: const_u8s
    left, left_kinds, left_text = checked_arrays(sources)
    right, right_kinds, right_text = checked_arrays(targets)
    result = np.empty(left.shape[0], np.uint8)
    forward: u8s = result
    row: i64
    for row in range(left.shape[0]):
        if left_kinds[row] != right_kinds[row]:
            forward[row] = left_kinds[row] == INTEGER
        elif left_kinds[row] == INTEGER:
            forward[row] = left[row] <= right[row]
        else:
            left_length: i64 = left[row] & LENGTH_MASK
            right_length: i64 = right[row] & LENGTH_MASK
            order: cython.int = 0
            if left_length and right_length:
                order = memcmp(
                    cython.address(left_text[left[row] >> LENGTH_BITS]),
                    cython.address(right_text[right[row] >> LENGTH_BITS]),
                    min(left_length, right_length),
                )
            forward[row] = order < 0 or (order == 0 and left_length <= right_length)
    return result.view(np.bool_)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _hash_span(text: const_u8s, key: i64, salt: u64) -> u64:
    at: i64 = key >> LENGTH_BITS
    end: i64 = at + (key & LENGTH_MASK)
    if at == end:
        return 0
    state: u64 = mix(at - end) ^ salt
    word: u64 = 0
    while at + 8 <= end:
        memcpy(cython.address(word), cython.address(text[at]), 8)
        state = mix(state ^ word)
        at += 8
    if key >> LENGTH_BITS < at < end:
        memcpy(cython.address(word), cython.address(text[end - 8]), 8)
        at = end
    while at < end:
        word = word << 8 | text[at]
        at += 1
    return mix(state ^ word)


def folded(labels: Labels, folds_letters: cython.bint) -> tuple[Labels, Any]:
    """`spellings.normal_form` for the labels that are plain ASCII, and the rows of the others."""
    keys: const_i64s
    kinds: const_u8s
    text: const_u8s
    keys, kinds, text = checked_arrays(labels)
    traits: const_u8s = _TRAITS
    key_array, kind_array = np.array(keys), np.array(kinds)
    new_keys: i64s = key_array
    new_kinds: u8s = kind_array
    odd_array = np.zeros(keys.shape[0], np.uint8)
    is_odd: u8s = odd_array
    has_capitals: cython.bint = False
    row: i64
    at: i64
    with cython.nogil:
        for row in range(keys.shape[0]):
            start: i64 = keys[row] >> LENGTH_BITS
            end: i64 = start + (keys[row] & LENGTH_MASK)
            if kinds[row] == INTEGER or start == end:
                continue
            seen: u8 = 0
            for at in range(start, end):
                seen |= traits[text[at]]
            if seen & BLANK:
                seen |= ODD * (text[start] == 32 or text[end - 1] == 32)
                for at in range(start + 1, end):
                    seen |= ODD * (text[at] == 32 and text[at - 1] == 32)
            if seen & ODD or text[end - 1] == 46:
                is_odd[row] = True
            elif seen & CAPITAL and end - start == 1 and not folds_letters:
                is_odd[row] = True  # The whole text is about to be lowered.
            elif not seen & WORDY:
                number: i64 = _whole_number(text, start, end)
                is_odd[row] = number == -2
                if number >= 0:
                    new_keys[row] = -number if text[start] == 45 else number
                    new_kinds[row] = INTEGER
            has_capitals |= seen & CAPITAL
    lowered = labels.text.lower() if has_capitals else labels.text
    return Labels(key_array, kind_array, lowered), np.flatnonzero(odd_array)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _whole_number(text: const_u8s, at: i64, end: i64) -> i64:
    """The size of a number like `+007` or `7.00`: -1 for any other label, or -2 if unsure."""
    at += text[at] in (43, 45)
    start: i64 = at
    value: i64 = 0
    while at < end and 48 <= text[at] <= 57:
        if value >= LARGE:
            return -2
        value = 10 * value + text[at] - 48
        at += 1
    has_digits: cython.bint = at > start
    if at < end and text[at] == 46:
        at += 1
        while at < end and 48 <= text[at] <= 57:
            value, has_digits = value if text[at] == 48 else -1, True
            at += 1
    if at < end:
        return -2 if has_digits and text[at] | 32 == 101 else -1
    return value if has_digits else -1


class Numbering:
    """Numbers well-mixed hashes from 0 as they come. Past `most`, new ones all get -1."""

    def __init__(self, most: int) -> None:
        self.count = 0
        self.most = most
        self._known = np.zeros(0, np.uint64)  # by number, a hash and its second half
        self._slots = np.zeros(16, np.uint32)  # one more than the number

    def add(self, hashes: Any, halves: Any = None) -> tuple[Any, Any]:
        """The number of each, and the positions at which those first came that it lacked.

        With `halves`, each hash has 64 more bits.
        """
        needed = min(self.count + len(hashes), self.most)
        if 2 * needed > len(self._known):
            size = 1 << (2 * needed - 1).bit_length()
            held = self._known[: 2 * self.count].reshape(-1, 2).T.copy()
            self._slots, self._known = np.zeros(size, np.uint32), np.empty(size, np.uint64)
            _insert(self._slots, self._known, 0, self.most, held[0], held[1])
        halves = hashes if halves is None else halves
        numbers, new = _insert(self._slots, self._known, self.count, self.most, hashes, halves)
        self.count = min(self.most, self.count + len(new))
        return numbers, new


def _insert(
    slots: u32s, known: u64s, count: i64, most: i64, hashes: u64s, halves: u64s
) -> tuple[Any, Any]:
    size: i64 = min(hashes.shape[0], halves.shape[0])
    number_array, new_array = np.empty((2, size), np.int64)
    numbers: i64s = number_array
    new: i64s = new_array
    mask: u64 = slots.shape[0] - 1
    most = min(most, known.shape[0] // 2, slots.shape[0] // 2)
    found: i64 = 0
    row: i64
    with cython.nogil:
        for row in range(size if most else 0):
            prefetch(cython.address(slots[hashes[min(row + 2 * LOOK_AHEAD, size - 1)] & mask]))
            later: i64 = slots[hashes[min(row + LOOK_AHEAD, size - 1)] & mask]
            prefetch(cython.address(known[2 * max(later - 1, 0)]))
            slot: u64 = hashes[row] & mask
            number: i64 = cython.cast(i64, slots[slot]) - 1
            while number >= 0 and (
                known[2 * number] != hashes[row] or known[2 * number + 1] != halves[row]
            ):
                slot = slot + 1 & mask
                number = cython.cast(i64, slots[slot]) - 1
            if number < 0:
                new[found] = row
                found += 1
                if count < most:
                    number, count = count, count + 1
                    known[2 * number], known[2 * number + 1] = hashes[row], halves[row]
                    slots[slot] = count
            numbers[row] = number
    return number_array, new_array[:found]
