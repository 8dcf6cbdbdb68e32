"""64-bit hashes of labels and of pairs. Equal things get equal hashes, in any batch of any run."""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.labels.codec import DIGITS, LENGTH_BITS, LENGTH_MASK, OBJECT, TEXT
from cython.cimports.edgehue.primitives.machine import const_i64s, const_u8s, i64, u64, u64s
from cython.cimports.libc.string import memcpy

from edgehue.labels import Labels


def of_labels(labels: Labels, side: i64 = 0) -> Any:
    """One uint64 per label. Each `side` is a name space of its own."""
    keys: const_i64s = _keys_of(labels)
    kinds: const_u8s = np.ascontiguousarray(labels.kinds)
    text: const_u8s = labels.text or b"\0"
    if kinds.shape[0] != keys.shape[0]:
        raise ValueError("a column of labels needs one kind per key")
    result = np.empty(keys.shape[0], np.uint64)
    hashes: u64s = result
    row: i64
    for row in range(keys.shape[0]):
        state: u64 = _stir(2 * kinds[row] + side + 1)
        if kinds[row] != TEXT and kinds[row] != DIGITS:
            hashes[row] = _stir(state ^ keys[row])
            continue
        start: i64 = keys[row] >> LENGTH_BITS
        stop: i64 = start + (keys[row] & LENGTH_MASK)
        if start < 0 or stop > text.shape[0]:
            raise ValueError("a label lies outside its column's text")
        state += stop - start
        word: u64 = 0
        while start + 8 <= stop:
            memcpy(cython.address(word), cython.address(text[start]), 8)
            state = _stir(state ^ word)
            start += 8
        while start < stop:
            word = word << 8 | text[start]
            start += 1
        hashes[row] = _stir(state ^ word)
    return result


def of_pairs(first: Any, second: Any, out: Any = None) -> Any:
    """One uint64 per ordered pair of a hash and any integer."""
    lefts: const_i64s = np.ascontiguousarray(first).view(np.int64)
    rights: const_i64s = np.ascontiguousarray(second).astype(np.int64, copy=False)
    result = np.empty(lefts.shape[0], np.uint64) if out is None else out
    hashes: u64s = result
    if lefts.shape[0] != rights.shape[0] or lefts.shape[0] != hashes.shape[0]:
        raise ValueError("pairs need two columns of one length")
    row: i64
    with cython.nogil:
        for row in range(lefts.shape[0]):
            hashes[row] = _stir(_stir(lefts[row]) + rights[row])
    return result


def _keys_of(labels: Labels) -> Any:
    if not labels.objects:
        return np.ascontiguousarray(labels.keys, np.int64)
    keys = labels.keys.astype(np.int64)
    rows = labels.kinds == OBJECT
    keys[rows] = [hash(labels.objects[index]) for index in keys[rows].tolist()]
    return keys


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _stir(word: u64) -> u64:
    """MurmurHash3's finalizer, a bijection. The algorithms use another."""
    first: u64 = 0xFF51AFD7ED558CCD
    second: u64 = 0xC4CEB9FE1A85EC53
    word = (word ^ word >> 33) * first
    word = (word ^ word >> 33) * second
    return word ^ word >> 33
