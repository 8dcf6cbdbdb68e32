# cython: initializedcheck=False
"""First-fit on a whole array of small integers, which need no table of labels and no statistics.

Each integer is the place of its row of bits. A wide row begins with a summary, which has a bit for
each of its words that is full.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.primitives.interrupts import heed_signals
from cython.cimports.edgehue.primitives.machine import (
    bit,
    count_bits,
    i64,
    i64_pointer,
    i64s,
    lowest_bit,
    prefetch,
    u32_pointer,
    u64,
    u64_pointer,
    u64s,
)

from edgehue.primitives.ledger import require_initialized

MOST_SIZE = 8
STRETCH = cython.declare(i64, 4096)
LOOK_AHEAD = cython.declare(i64, 24)
# So many words are in cache, and hints cost more than they save.
CACHED_WORDS = cython.declare(u64, 2**16)
NEAR_ROWS = cython.declare(u64, 4096)
MOST_PLAIN_WIDTH = cython.declare(i64, 4)


@cython.final
@cython.cclass
class WholeArray:
    """Colors an aligned array of shape (jobs, size), of 32- or 64-bit integers below `rows`.

    With `spaces` equal to its size, each column is a name space. `top` is the largest integer so
    far, and `balance` the sum of the first column less that of the second.
    """

    answer: Any = cython.declare(object, visibility="readonly")
    done = cython.declare(i64, visibility="readonly")
    top = cython.declare(u64, visibility="readonly")
    balance = cython.declare(u64, visibility="readonly")
    jobs: Any
    data: cython.p_char
    row_step: i64
    column_step: i64
    is_wide: cython.bint
    size: i64
    spaces: i64
    rows: u64
    words: u64s
    summary: i64
    width: i64
    colors: i64s

    def __init__(self, jobs: Any, spaces: i64, rows: i64) -> None:
        self.jobs, self.spaces, self.rows, self.width = jobs, spaces, rows, 1
        self.data = cython.cast(cython.p_char, cython.cast(cython.Py_ssize_t, jobs.ctypes.data))
        self.row_step, self.column_step = jobs.strides
        self.size, self.is_wide = jobs.shape[1], jobs.itemsize == 8
        self.colors = self.answer = np.empty(len(jobs), np.int64)
        self.words = np.zeros(rows * spaces, np.uint64)

    def color(self, limit: i64) -> bool:
        """Go on up to a job that has no row or needs a color from `limit` up. True at the end."""
        require_initialized(self.jobs)
        count: i64 = self.colors.shape[0]
        stop: i64 = self.done
        since: i64 = 0
        limit = min(limit, 64 * self.width)
        with cython.nogil:
            while self.done == stop < count:
                since = heed_signals(-1, since)
                stop = min(self.done + STRETCH, count)
                # The usual shapes get loops of their own, which the compiler unrolls.
                if self.spaces * self.width == 1 and self.size == 2:
                    _color(self, stop, limit, 2, 1, 1, 0)
                elif self.spaces * self.width == 1 and self.size == 3:
                    _color(self, stop, limit, 3, 1, 1, 0)
                elif self.spaces == 1 and self.size == 2 and not self.summary:
                    _color(self, stop, limit, 2, 1, self.width, 0)
                elif self.size == 2:
                    _color(self, stop, limit, 2, self.spaces, self.width, self.summary)
                elif self.spaces == 1 and self.size == 4 and not self.summary:
                    _color(self, stop, limit, 4, 1, self.width, 0)
                else:
                    _color(self, stop, limit, self.size, self.spaces, self.width, self.summary)
        return self.done == count

    def resize(self, colors: i64, rows: u64) -> None:
        """Have room for so many colors, and so many rows, which must be more than `top`."""
        require_initialized(self.jobs)
        width: i64 = (colors + 63) // 64
        width = max(width, self.width + self.width // 2) if width > self.width else self.width
        if rows <= self.top:
            raise ValueError("a row would be lost")
        if width == self.width and rows <= self.rows:
            self.rows = rows
            return
        summary: i64 = (width + 63) // 64 if width > MOST_PLAIN_WIDTH else 0
        wider: u64s = np.zeros(rows * self.spaces * (summary + width), np.uint64)
        kept: i64 = min(self.top + 1, self.rows) * self.spaces
        row: i64
        word: i64
        for row in range(kept):
            for word in range(self.width):
                used: u64 = self.words[row * (self.summary + self.width) + self.summary + word]
                wider[row * (summary + width) + summary + word] = used
                if summary and not ~used:
                    wider[row * (summary + width) + (word >> 6)] |= bit(word & 63)
        self.words, self.rows, self.width, self.summary = wider, rows, width, summary

    def degree(self, rows: Any) -> int:
        """The largest degree in these rows, or with None in all."""
        require_initialized(self.jobs)
        count: i64 = min(self.top + 1, self.rows) * self.spaces
        chosen: i64s = np.arange(count, dtype=np.int64) if rows is None else rows
        largest: i64 = 0
        at: i64
        word: i64
        for at in range(chosen.shape[0]):
            first: i64 = chosen[at] * (self.summary + self.width) + self.summary
            degree: i64 = 0
            for word in range(self.width if 0 <= chosen[at] < count else 0):
                degree += count_bits(self.words[first + word])
            largest = max(largest, degree)
        return largest

    def seen(self) -> int:
        """At least so many vertices have come: those with one of the first colors."""
        require_initialized(self.jobs)
        first_words = np.asarray(self.words)[self.summary :: self.summary + self.width]
        return int(np.count_nonzero(first_words))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _color(
    whole: WholeArray, stop: i64, limit: i64, size: i64, spaces: i64, width: i64, summary: i64
) -> cython.void:
    words: u64_pointer = cython.address(whole.words[0])
    colors: i64_pointer = cython.address(whole.colors[0])
    rows: u64 = whole.rows
    top: u64 = whole.top
    balance: u64 = whole.balance
    step: i64 = whole.column_step
    row_step: i64 = whole.row_step
    is_wide: cython.bint = whole.is_wide
    stride: i64 = summary + width
    ahead: i64 = min(LOOK_AHEAD, whole.colors.shape[0] - stop) * row_step
    job: i64 = whole.done
    at: cython.p_char = whole.data + job * row_step
    # Hints do not pay where the jobs come in the order of their vertices.
    leap: u64 = _read(at + ahead, is_wide) - _read(at, is_wide) + NEAR_ROWS
    fetches: cython.bint = top * spaces * width > CACHED_WORDS and leap > 2 * NEAR_ROWS
    places = cython.declare(i64[8])  # type: ignore[misc, valid-type]  # MOST_SIZE of them
    place: i64
    while job < stop:
        for place in range(size):
            vertex: u64 = _read(at + place * step, is_wide)
            top = max(top, vertex)
            places[place] = (vertex * spaces + place * (spaces > 1)) * stride
            if fetches:
                later: u64 = _read(at + ahead + place * step, is_wide)
                prefetch(words + (later * spaces + place * (spaces > 1)) * stride)
        if top >= rows:
            break
        word: i64 = 0
        while True:
            if summary:
                full: u64 = 0
                for place in range(size):
                    full |= words[places[place] + (word >> 6)]
                word += lowest_bit(~full >> (word & 63) | bit(63 - (word & 63)))
                word = min(word, width - 1)
            used: u64 = 0
            for place in range(size):
                used |= words[places[place] + summary + word]
            if ~used or word == width - 1:
                break
            word += 1
        color: i64 = 64 * word + (lowest_bit(~used) if ~used else 64)
        if color >= limit:
            break
        for place in range(size):
            words[places[place] + summary + word] |= ~used & used + 1
            if summary and not ~words[places[place] + summary + word]:
                words[places[place] + (word >> 6)] |= bit(word & 63)
        balance += _read(at, is_wide) - _read(at + step, is_wide) if size == 2 else 0
        colors[job] = color
        job += 1
        at += row_step
    whole.top, whole.balance, whole.done = top, balance, job


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _read(at: cython.p_char, is_wide: cython.bint) -> u64:
    """A negative integer reads as a huge one."""
    value: u64 = cython.cast(u64_pointer, at)[0] if is_wide else cython.cast(u32_pointer, at)[0]
    return value
