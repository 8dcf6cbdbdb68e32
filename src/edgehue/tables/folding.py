"""The loops behind `spellings`: the normal form of plain labels, and a table of hashes."""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.labels.codec import INTEGER, LENGTH_BITS, LENGTH_MASK
from cython.cimports.edgehue.primitives.machine import (
    LOOK_AHEAD,
    const_i64s,
    const_u8s,
    i64,
    i64s,
    prefetch,
    u8,
    u8s,
    u32s,
    u64,
    u64s,
)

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


def folded(labels: Labels, folds_letters: cython.bint) -> tuple[Labels, Any]:
    """The normal forms of the labels that are plain ASCII, and the rows of the others."""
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
