"""What has been seen of a file's labels, in bounded memory and at the scanner's speed."""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.labels.codec import INTEGER, LENGTH_BITS, LENGTH_MASK
from cython.cimports.edgehue.primitives.machine import (
    const_i64s,
    const_u8s,
    i64,
    mix,
    prefetch,
    u8,
    u8s,
    u64,
    u64s,
)

from edgehue.formats.spans import checked_arrays
from edgehue.labels import Labels

LOOK_AHEAD = cython.declare(i64, 16)
# What a byte says of its label.
ODD = cython.declare(u8, 1)
WORDY = cython.declare(u8, 2)
_LOWERED = bytes(range(256)).lower()
_TRAITS = bytes(
    [ODD * (not 32 <= byte < 127) | WORDY * (byte not in b"0123456789+-.e") for byte in range(256)]
)


class SeenHashes:
    """A set of well-mixed hashes, which stops growing at `most`."""

    def __init__(self, most: int) -> None:
        self.count = 0
        self._most = most
        self._slots = np.zeros(16, np.uint64)

    def add(self, hashes: Any) -> Any:
        """The positions of the hashes that were not in the set."""
        needed = 2 * min(self.count + len(hashes), self._most)
        if needed > len(self._slots):
            held = self._slots[self._slots != 0]
            self._slots = np.zeros(1 << (needed - 1).bit_length(), np.uint64)
            _insert(self._slots, held, len(held))
        new = _insert(self._slots, hashes, self._most - self.count)
        self.count = min(self._most, self.count + len(new))
        return new


class SeenIntegers:
    """Exact from 0 to `EXACT`. Of the others it keeps the largest and the negative ones' range."""

    EXACT = 2**26

    def __init__(self) -> None:
        self.largest = self.least = 0
        self.negatives = 0
        self.largest_negative = -(2**63)
        self._bits = np.zeros(16, np.uint8)

    def add(self, labels: Labels) -> None:
        """Labels of text are passed over."""
        numbers = (
            labels.keys[labels.kinds == INTEGER] if np.count_nonzero(labels.kinds) else labels.keys
        )
        numbers = np.ascontiguousarray(numbers, np.int64)
        if not _mark(self._bits, numbers):
            return
        least, largest = int(numbers.min()), int(numbers.max())
        self.least, self.largest = min(self.least, least), max(self.largest, largest)
        if least < 0:
            negative = numbers[numbers < 0]
            self.negatives += len(negative)
            self.largest_negative = max(self.largest_negative, int(negative.max()))
        top = min(largest, self.EXACT - 1)
        if least < self.EXACT and top >> 3 >= len(self._bits):
            held, self._bits = self._bits, np.zeros(1 << top.bit_length() - 3, np.uint8)
            self._bits[: len(held)] = held
            _mark(self._bits, numbers)

    def has(self, number: int) -> bool | None:
        """None where it may have come, but is not kept exactly."""
        if 0 <= number < self.EXACT:
            return number >> 3 < len(self._bits) and bool(self._bits[number >> 3] >> number % 8 & 1)
        if number in (self.least, self.largest):
            return True
        return None if self.least < number < self.largest else False


def folded_hashes(labels: Labels) -> tuple[Any, Any]:
    """Hashes of labels of text in ASCII's lower case, and which may need more than that.

    Those hold other than printable ASCII, have stray blanks or a last period, or may be numbers.
    """
    keys: const_i64s
    kinds: const_u8s
    text: const_u8s
    keys, kinds, text = checked_arrays(labels)
    hash_array, odd_array = np.zeros(len(labels), np.uint64), np.zeros(len(labels), np.uint8)
    hashes: u64s = hash_array
    odd: u8s = odd_array
    lowered: const_u8s = _LOWERED
    traits: const_u8s = _TRAITS
    spread: u64 = mix(1) | 1
    row: i64
    at: i64
    with cython.nogil:
        for row in range(keys.shape[0]):
            start: i64 = keys[row] >> LENGTH_BITS
            state: u64 = 1
            last: u8 = 32
            found: u8 = 0
            periods: i64 = 0
            for at in range(start, start + (keys[row] & LENGTH_MASK) * (kinds[row] != INTEGER)):
                byte: u8 = lowered[text[at]]
                state = (state ^ byte) * spread
                found |= traits[byte] | ((byte == 32) & (last == 32))
                periods += byte == 46
                last = byte
            hashes[row] = mix(state)
            odd[row] = found & ODD or (not found & WORDY and periods < 2) or last in (32, 46)
    return hash_array, odd_array.view(np.bool_)


def _insert(slots: u64s, hash_array: Any, room: i64) -> Any:
    hashes: u64s = np.ascontiguousarray(hash_array)
    new_array = np.empty(hashes.shape[0], np.uint64)
    new: u64s = new_array
    count: i64 = 0
    last: u64 = slots.shape[0] - 1
    row: i64
    with cython.nogil:
        for row in range(hashes.shape[0]):
            if row + LOOK_AHEAD < hashes.shape[0]:
                prefetch(cython.address(slots[(hashes[row + LOOK_AHEAD] >> 1) & last]))
            value: u64 = hashes[row] | 1  # 0 is an empty slot.
            slot: u64 = (value >> 1) & last
            while slots[slot] != value and slots[slot] != 0:
                slot = (slot + 1) & last
            if slots[slot] == 0:
                if count < room:
                    slots[slot] = value
                new[count] = row
                count += 1
    return new_array[:count].view(np.int64)


def _mark(bits: u8s, numbers: const_i64s) -> bool:
    """Set the bits of the numbers that have one, and say whether any has none."""
    size: u64 = 8 * bits.shape[0]
    is_outside: cython.bint = False
    row: i64
    with cython.nogil:
        for row in range(numbers.shape[0]):
            number: u64 = numbers[row]
            if number >= size:
                is_outside = True
            elif not (bits[number >> 3] >> (number & 7)) & 1:
                bits[number >> 3] |= 1 << (number & 7)
    return bool(is_outside)
