"""Hashes of labels and rows, and the constant-memory test for edges listed in both directions.

They detect accidents and not forgery: the hash has no secret key.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.labels.codec import INTEGER, LENGTH_BITS, LENGTH_MASK
from cython.cimports.edgehue.primitives.machine import (
    const_i64_column,
    const_i64s,
    const_u8s,
    i64,
    mix,
    u8s,
    u64,
    u64s,
)
from cython.cimports.libc.string import memcmp, memcpy

from edgehue.labels import Labels
from edgehue.tables.spans import checked_arrays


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
