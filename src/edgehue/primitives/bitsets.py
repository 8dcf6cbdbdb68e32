# cython: initializedcheck=False
"""The colors used at each vertex as plain bits: a row of `width` words for each.

For first-fit, this is smaller than lists of free colors up to 256 colors, and several times faster.
The state can move to such lists and back, a slice at a time, so that a budget need not hold both.

Only for a whole array do rows grow wider. Such a row begins with a `summary`, which has a bit for
each of its words that is full.
"""

from typing import TYPE_CHECKING, Any

import cython
import numpy as np
from cython.cimports.edgehue.primitives.free_colors import FreeColors
from cython.cimports.edgehue.primitives.interrupts import check_interrupt
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import (
    LOOK_AHEAD,
    NO_COLOR,
    bit,
    const_u32s,
    count_bits,
    i64,
    i64_pointer,
    i64s,
    lowest_bit,
    padded_count,
    prefetch,
    u32,
    u32_pointer,
    u64,
    u64_pointer,
    u64s,
)

from edgehue.primitives.archive import Archive

if TYPE_CHECKING:
    from cython.cimports.edgehue.primitives.bitsets import free_in

MOST_WIDTH = cython.declare(i64, 4)
# Growing by a sixteenth alone would take a small graph longer than coloring it.
LEAST_STEP = cython.declare(i64, 32)
NARROW = cython.declare(i64, 4)
# A move frees one kind of state and fills the other in so many steps.
SLICES = cython.declare(i64, 64)
# For a whole array: the largest job, and the jobs between two looks at Ctrl-C.
MOST_SIZE = 8
STRETCH = cython.declare(i64, 4096)
# So many words are in cache, and hints cost more than they save.
CACHED_WORDS = cython.declare(u64, 2**16)
NEAR_ROWS = cython.declare(u64, 4096)


def most_vertices_within(budget: int) -> int:
    """So that the longest lists fit too. With rows of one word, `NARROW` times as many do."""
    return max(0, budget - 256) // 200


class Bitsets:
    def __init__(self, ledger: Ledger, most_owners: i64) -> None:
        self.ledger = ledger
        self.words: u64s = ledger.zeros("Q")
        self.width = 1
        self.summary = 0
        self.owners = 0
        self.most_owners = most_owners

    def take_common(self, u: i64, v: i64) -> i64:
        """Take the lowest color free at both vertices, or answer NO_COLOR if that does not fit."""
        pair = cython.declare(u32[2])  # type: ignore[misc, valid-type]
        pair[0], pair[1] = u, v
        return _take(self, pair, 2) if self.admit(max(u, v)) else NO_COLOR

    def take_all(self, vertices: u32_pointer, count: i64) -> i64:
        """`take_common` for any number of vertices."""
        highest: i64 = 0
        place: i64
        for place in range(count):
            highest = max(highest, vertices[place])
        is_known: cython.bint = highest < self.owners or self.admit(highest)
        return _take(self, vertices, count) if is_known else NO_COLOR

    def admit(self, vertex: i64) -> cython.bint:
        if vertex >= _most(self):
            return False
        self.owners = max(self.owners, vertex + 1)
        if self.owners * self.width > self.words.shape[0]:
            room: i64 = padded_count(self.owners) + min(self.owners, LEAST_STEP)
            self.reshape(min(room, _most(self)), self.width)
        return True

    def widen(self) -> cython.bint:
        if self.width == MOST_WIDTH or self.owners > self.most_owners:
            return False
        self.reshape(min(self.words.shape[0] // self.width, self.most_owners), 2 * self.width)
        return True

    def take_run(self, ends: const_u32s, colors: i64s, start: i64, stop: i64, limit: i64) -> i64:
        """Color edges, and return the first that needs more room or a color from `limit` up."""
        limit = min(limit, 64 * self.width)
        room: i64 = min(self.words.shape[0] // self.width, _most(self))
        if not room:
            return start
        words: u64_pointer = cython.address(self.words[0])
        edge: i64
        for edge in range(start, stop):
            pair = cython.cast(u32_pointer, cython.address(ends[2 * edge]))
            later: i64 = 2 * min(edge + 2 * LOOK_AHEAD, stop - 1)
            if max(pair[0], pair[1]) >= room:
                return edge
            prefetch(words + min(ends[later], room - 1) * self.width)
            prefetch(words + min(ends[later + 1], room - 1) * self.width)
            color: i64 = _first_fit(words, pair, 2, self.width, 0, limit)
            if color >= limit:
                return edge
            colors[edge] = color
            self.owners = max(self.owners, pair[0] + 1, pair[1] + 1)
        return stop

    def reshape(self, room: i64, width: i64, summary: i64 = 0) -> cython.int:
        """Have rows for `room` vertices, which must be `owners` at least, and no narrower ones."""
        with cython.gil:
            self.words = self.ledger.resized(self.words, room * (summary + width))
        vertex: i64
        word: i64
        for vertex in range(self.owners - 1 if width > self.width else -1, -1, -1):
            old: i64 = vertex * (self.summary + self.width) + self.summary
            row: i64 = vertex * (summary + width)
            for word in range(width - 1, -summary - 1, -1):
                is_kept: cython.bint = 0 <= word < self.width
                self.words[row + summary + word] = self.words[old + word] if is_kept else 0
            for word in range(self.width if summary else 0):
                if not ~self.words[row + summary + word]:
                    self.words[row + (word >> 6)] |= bit(word & 63)
        self.width, self.summary = width, summary
        return 0

    def move_to(self, sets: FreeColors) -> cython.int:
        """Give every vertex to empty lists."""
        vertices: i64 = self.owners
        self.most_owners = 0
        _reverse(self)
        while self.owners:
            with cython.gil:
                self.words = self.ledger.resized(self.words, self.owners * self.width)
                sets.share_budget(8 * self.words.shape[0], self.owners)
            for _ in range(min(self.owners, vertices // SLICES + 1)):
                vertex: i64 = vertices - self.owners
                self.owners -= 1
                sets.admit(vertex)
                key: i64
                for key in range(2 * self.width):
                    used: u32 = self.words[self.owners * self.width + key // 2] >> 32 * (key & 1)
                    sets.assign_word(vertex, key, used, False)
        with cython.gil:
            self.words = self.ledger.resized(self.words, 0)
            return sets.share_budget(0, 0)

    def move_from(self, sets: FreeColors, width: i64) -> cython.int:
        """Take every vertex from lists in which all colors from 64·`width` on are free."""
        step: i64 = sets.owners // SLICES + 1
        self.width = width
        while sets.owners:
            count: i64 = min(step, sets.owners)
            sets.share_budget(8 * width * (self.owners + count), self.owners + count)
            self.reshape(self.owners + count, width)
            vertex: i64
            word: i64
            for vertex in range(sets.owners - 1, sets.owners - count - 1, -1):
                for word in range(width):
                    self.words[self.owners * width + word] = ~free_in(sets, vertex, word)
                self.owners += 1
            sets.keep_first(sets.owners - count)
        sets.compact()
        sets.items = self.ledger.resized(sets.items, 0)
        _reverse(self)
        return 0

    def transfer(self, archive: Archive, most_width: i64 = MOST_WIDTH) -> None:
        self.most_owners = archive.integer("most_owners", self.most_owners, self.most_owners)
        self.width = archive.integer("width", self.width, most_width, 1)
        self.words = archive.array("words", self.ledger, self.words)
        most: i64 = min(_most(self), self.words.shape[0] // self.width)
        self.owners = archive.integer("owners", self.owners, most)
        archive.require(most_width != MOST_WIDTH or self.width != 3, "the width is wrong")


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _most(sets: Bitsets) -> i64:
    return min(sets.most_owners, cython.cast(i64, bit(32))) * (NARROW if sets.width == 1 else 1)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(-1, check=False)
def _take(sets: Bitsets, rows: u32_pointer, size: i64) -> i64:
    while True:
        limit: i64 = 64 * sets.width
        color: i64 = _first_fit(cython.address(sets.words[0]), rows, size, sets.width, 0, limit)
        if color < limit:
            return color
        if not sets.widen():
            return NO_COLOR


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _used(words: u64_pointer, rows: u32_pointer, size: i64, stride: i64) -> u64:
    used: u64 = 0
    place: i64
    for place in range(size):
        used |= words[rows[place] * stride]
    return used


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _first_fit(
    words: u64_pointer, rows: u32_pointer, size: i64, width: i64, summary: i64, limit: i64
) -> i64:
    """The lowest color that is free in all these rows. It is taken if it is below `limit`."""
    stride: i64 = summary + width
    word: i64 = 0
    place: i64
    if summary:
        while True:
            full: u64 = _used(words + (word >> 6), rows, size, stride)
            word = min(word + lowest_bit(~full >> (word & 63) | bit(63 - (word & 63))), width - 1)
            if ~_used(words + summary + word, rows, size, stride) or word == width - 1:
                break
            word += 1
    else:  # Which word has it is a coin toss, so nothing branches.
        all_full: i64 = 1
        for place in range(width - 1):
            all_full &= not ~_used(words + place, rows, size, stride)
            word += all_full
    used: u64 = _used(words + summary + word, rows, size, stride)
    color: i64 = 64 * word + (lowest_bit(~used) if ~used else 64)
    if color < limit:
        for place in range(size):
            row: u64_pointer = words + rows[place] * stride
            row[summary + word] |= ~used & used + 1
            if summary and not ~row[summary + word]:
                row[word >> 6] |= bit(word & 63)
    return color


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _reverse(sets: Bitsets) -> cython.void:
    """Turn the order of the rows, since arrays can grow and shrink only at their ends."""
    vertex: i64
    word: i64
    for vertex in range(sets.owners // 2):
        for word in range(sets.width):
            low: i64 = vertex * sets.width + word
            high: i64 = (sets.owners - 1 - vertex) * sets.width + word
            sets.words[low], sets.words[high] = sets.words[high], sets.words[low]


@cython.final
@cython.cclass
class WholeArray:
    """Feeds bitsets an aligned array of shape (jobs, size), of 32- or 64-bit integers below `rows`.

    Each integer is the place of its row, so it needs no table of labels.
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
    sets: Bitsets
    colors: i64s

    def __init__(self, jobs: Any, spaces: i64, rows: i64) -> None:
        self.jobs, self.spaces, self.rows = jobs, spaces, rows
        self.data = cython.cast(cython.p_char, cython.cast(cython.Py_ssize_t, jobs.ctypes.data))
        self.row_step, self.column_step = jobs.strides
        self.size, self.is_wide = jobs.shape[1], jobs.itemsize == 8
        self.colors = self.answer = np.empty(len(jobs), np.int64)
        self.sets = Bitsets(Ledger(), 0)
        self.sets.reshape(rows * spaces, 1)

    def color(self, limit: i64) -> bool:
        """Go on up to a job that has no row or needs a color from `limit` up. True at the end."""
        count: i64 = self.colors.shape[0]
        stop: i64 = self.done
        since: i64 = 0
        width: i64 = self.sets.width
        summary: i64 = self.sets.summary
        limit = min(limit, 64 * width)
        with cython.nogil:
            while self.done == stop < count:
                since = check_interrupt(-1, since)
                stop = min(self.done + STRETCH, count)
                # The usual shapes get loops of their own, which the compiler unrolls.
                if self.spaces * width == 1 and self.size == 2:
                    _color(self, stop, limit, 2, 1, 1, 0)
                elif self.spaces * width == 1 and self.size == 3:
                    _color(self, stop, limit, 3, 1, 1, 0)
                elif self.spaces == 1 and self.size == 2 and not summary:
                    _color(self, stop, limit, 2, 1, width, 0)
                elif self.size == 2:
                    _color(self, stop, limit, 2, self.spaces, width, summary)
                elif self.spaces == 1 and self.size == 4 and not summary:
                    _color(self, stop, limit, 4, 1, width, 0)
                else:
                    _color(self, stop, limit, self.size, self.spaces, width, summary)
        return self.done == count

    def resize(self, colors: i64, rows: u64) -> None:
        """Have room for so many colors, and so many rows, which must be more than `top`."""
        sets: Bitsets = self.sets
        width: i64 = (colors + 63) // 64
        width = max(width, sets.width + sets.width // 2) if width > sets.width else sets.width
        if rows <= self.top:
            raise ValueError("a row would be lost")
        sets.owners, self.rows = min(self.top + 1, self.rows) * self.spaces, rows
        sets.reshape(rows * self.spaces, width, (width + 63) // 64 if width > MOST_WIDTH else 0)

    def degree(self, rows: Any) -> int:
        """The largest degree in these rows, or with None in all."""
        count: i64 = min(self.top + 1, self.rows) * self.spaces
        chosen: i64s = np.arange(count, dtype=np.int64) if rows is None else rows
        largest: i64 = 0
        at: i64
        word: i64
        for at in range(chosen.shape[0]):
            first: i64 = chosen[at] * (self.sets.summary + self.sets.width) + self.sets.summary
            degree: i64 = 0
            for word in range(self.sets.width if 0 <= chosen[at] < count else 0):
                degree += count_bits(self.sets.words[first + word])
            largest = max(largest, degree)
        return largest

    def seen(self) -> int:
        """At least so many vertices have come: those with one of the first colors."""
        first_words = np.asarray(self.sets.words)[
            self.sets.summary :: self.sets.summary + self.sets.width
        ]
        return int(np.count_nonzero(first_words))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _color(
    whole: WholeArray, stop: i64, limit: i64, size: i64, spaces: i64, width: i64, summary: i64
) -> cython.void:
    words: u64_pointer = cython.address(whole.sets.words[0])
    colors: i64_pointer = cython.address(whole.colors[0])
    rows: u64 = whole.rows
    top: u64 = whole.top
    balance: u64 = whole.balance
    step: i64 = whole.column_step
    row_step: i64 = whole.row_step
    is_wide: cython.bint = whole.is_wide
    stride: i64 = summary + width
    ahead: i64 = min(3 * LOOK_AHEAD // 2, whole.colors.shape[0] - stop) * row_step
    job: i64 = whole.done
    at: cython.p_char = whole.data + job * row_step
    # Hints do not pay where the jobs come in the order of their vertices.
    leap: u64 = _read(at + ahead, is_wide) - _read(at, is_wide) + NEAR_ROWS
    fetches: cython.bint = top * spaces * width > CACHED_WORDS and leap > 2 * NEAR_ROWS
    places = cython.declare(u32[8])  # type: ignore[misc, valid-type]  # MOST_SIZE of them
    place: i64
    while job < stop:
        for place in range(size):
            vertex: u64 = _read(at + place * step, is_wide)
            top = max(top, vertex)
            places[place] = vertex * spaces + place * (spaces > 1)
            if fetches:
                later: u64 = _read(at + ahead + place * step, is_wide)
                prefetch(words + (later * spaces + place * (spaces > 1)) * stride)
        if top >= rows:
            break
        color: i64 = _first_fit(words, places, size, width, summary, limit)
        if color >= limit:
            break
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
