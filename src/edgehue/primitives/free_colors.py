# cython: initializedcheck=False
"""The colors free at each vertex, as a sorted list of 32-color words.

An entry is a key and a mask: bit i says that color 32·key + i is free. The words between two
entries are wholly free or wholly used, whichever the earlier entry's top bit is, so a run of any
length costs nothing. Words below the first entry are used, and the last entry starts an endless
free run. A list holds only the words that break this pattern, and so stays short wherever a
vertex's colors are mostly consecutive.

The tag in each list's record counts the vertex's recent edges, for the subclass that forgets.
"""

import cython
import numpy as np
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.lists import (
    EXTRA,
    GUARD,
    LENGTH,
    RECORD,
    SPARE_BITS,
    SPARE_MASK,
    START,
    Lists,
    grown,
)
from cython.cimports.edgehue.primitives.machine import (
    LOOK_AHEAD,
    bit,
    const_u32s,
    highest_bit,
    i32,
    i64,
    i64s,
    lowest_bit,
    padded_count,
    prefetch,
    u32,
    u32_pointer,
    u32s,
)
from cython.cimports.libc.string import memmove

from edgehue.errors import BudgetError, InputError
from edgehue.primitives.archive import LARGEST, Archive

MOST_COLORS = 2**36 - 64
ALL_FREE = cython.declare(u32, 0xFFFFFFFF)
LAST_KEY = cython.declare(i64, MOST_COLORS // 32)
# A search merges this many words of a list before it tries to skip ahead.
STRETCH = cython.declare(i64, 32)
# A search may take this many stretches for free. More run up a debt, which short searches repay.
FREE_STRETCHES = cython.declare(i64, 4)
# A job's first resources are merged with a cursor each. The others are only looked up.
CURSORS = cython.declare(i64, 8)
# A job's search may pass so many words for free, and then runs up a debt too.
FREE_WORDS = cython.declare(i64, 8)
NO_KEY = cython.declare(i64, 2**32)
# Longer lists are left to `splice`, which can move the shorter end.
MOVABLE_WORDS = cython.declare(i64, 1024)
# A state of fewer words is in cache, and hints cost more than they save.
CACHED_WORDS = cython.declare(i64, 2**18)
# A record and one entry take 20 bytes; the rest is slack for growth and for sweeps.
LEAST_BYTES_PER_VERTEX = 24
LEAST_PER_VERTEX = cython.declare(i64, LEAST_BYTES_PER_VERTEX)
# The guard words, and room for the smallest sweep to work in.
LEAST_FIXED = cython.declare(i64, 64)
# Levels are fixed-point numbers, so that every machine rounds them alike.
LEVEL_BITS = cython.declare(i64, 16)
# The vertices that a sweep looks at to guess its level.
SAMPLE = cython.declare(i64, 2048)
# A sweep frees at least a sixteenth of the room for lists.
FREED_BITS = cython.declare(i64, 4)
# One that follows closely on the last frees a quarter, so that sweeps cannot come at every edge.
EARLY_FREED_BITS = cython.declare(i64, 2)
# With fewer edges than this for each vertex since the last sweep, the counts say too little.
EARLY_EDGES = cython.declare(i64, 2)
# A sample must fit with a thirty-second to spare, so that the exact count seldom has to repeat.
MARGIN_BITS = cython.declare(i64, 5)
# The level falls by sixteenths: two for each sixteenth of excess, since short lists do not shrink
# with it, and by half at most.
STEPS = cython.declare(i64, 16)
# Once memory is short, a list moves only to grow by an eighth, since each move leaves a hole.
LEAST_GROWTH_BITS = cython.declare(i64, 3)
# A starved list's vote for a sweep is its allowance squared, with one factor capped so it fits.
MOST_URGENCY = cython.declare(i64, 1024)
# A few milliseconds of searching, so that a passing hard spell costs no colors.
MOST_DEBT = 2**14
# Above this color a search is cut short, however many vertices there are.
MOST_EXACT_COLORS = 2**15
MOST_EXACT = cython.declare(i64, MOST_EXACT_COLORS)
UNLIMITED = cython.declare(i64, 2**48)


class FreeColors(Lists):
    def __init__(self, ledger: Ledger) -> None:
        Lists.__init__(self, ledger, 2)
        self.last_pair = -1
        self.last_key = 0
        self.edges = 0
        self.debt = 0
        self.most_debt = LARGEST

    def take_common(self, u: i64, v: i64) -> i64:
        """Take the lowest color that is free at both vertices."""
        color: i64 = _take_common(self, u, v)
        if self.debt > self.most_debt:
            self.shorten_search(u)
            self.shorten_search(v)
        return color

    def take_run(self, ends: const_u32s, colors: i64s, start: i64, stop: i64, limit: i64) -> i64:
        """`take_common` for a run of edges, as `Kernel.color_run` describes."""
        self.reached = start
        edge: i64
        for edge in range(start, stop):
            near: i64 = 2 * (edge + LOOK_AHEAD)
            far: i64 = near + 2 * LOOK_AHEAD
            if self.top > CACHED_WORDS and far + 1 < ends.shape[0]:
                _fetch(self, ends[near], ends[far])
                _fetch(self, ends[near + 1], ends[far + 1])
            color: i64 = _take_common(self, ends[2 * edge], ends[2 * edge + 1])
            colors[edge] = color
            self.reached = edge + 1
            if self.debt > self.most_debt:
                self.shorten_search(ends[2 * edge])
                self.shorten_search(ends[2 * edge + 1])
            if color >= limit:
                break
        return 0

    def first_common(self, vertices: u32_pointer, count: i64, floor: i64, closed: i64) -> i64:
        """The lowest color from `floor` on that is free at all these vertices.

        No call will ask for a color below `closed` again, so their room is reused.
        """
        cursors = cython.declare(i64[8])  # type: ignore[misc, valid-type]  # CURSORS of them
        ends = cython.declare(i64[8])  # type: ignore[misc, valid-type]
        runs = cython.declare(u32[8])  # type: ignore[misc, valid-type]
        merged: i64 = min(count, CURSORS)
        key: i64 = floor >> 5
        place: i64
        for place in range(count):
            if vertices[place] >= self.owners:
                self.admit(vertices[place])
            if self.items[self.records[vertices[place] * RECORD + START]] < closed >> 5:
                _trim(self, vertices[place], closed >> 5)
            key = max(key, self.items[self.records[vertices[place] * RECORD + START]])
        for place in range(merged):
            cursors[place] = self.records[vertices[place] * RECORD + START]
            ends[place] = cursors[place] + 2 * self.records[vertices[place] * RECORD + LENGTH]
            runs[place] = 0
        word: u32 = ALL_FREE << (floor & 31) if key == floor >> 5 else ALL_FREE
        debt: i64 = self.debt - FREE_WORDS
        while True:
            next_key: i64 = key + 1
            for place in range(merged):
                at: i64 = cursors[place]
                if self.items[at] < key and at < ends[place]:
                    at = _seek(self, at, ends[place], key)
                    runs[place] = _run_after(self.items[at - 1])
                # Whether a list has this word is a coin toss, so nothing branches on it.
                has_word: u32 = -cython.cast(u32, (at < ends[place]) & (self.items[at] == key))
                own: u32 = self.items[at + 1] & has_word | runs[place] & ~has_word
                word &= own
                self.found[place] = at  # type: ignore[attr-defined]
                at += 2 & has_word
                cursors[place], runs[place] = at, _run_after(own)
                next_key = max(next_key, self.items[at] & ~runs[place])
            for place in range(merged, count if word else 0):
                if not (word := word & self.free_word(vertices[place], key)):
                    next_key = max(next_key, _next_free_key(self, vertices[place], key + 1))
                    break
            if word:
                self.debt, self.last_key, self.last_pair = max(0, debt), key, -1
                return 32 * key + lowest_bit(word)
            key, word, debt = next_key, ALL_FREE, debt + 1

    def take_all(self, vertices: u32_pointer, count: i64, color: i64) -> cython.int:
        """Take the color that `first_common` has just found."""
        key: i64 = color >> 5
        flag: u32 = cython.cast(u32, 1) << (color & 31)
        stored: i64 = 0
        place: i64
        # The words that can change in place go first, since the others may move lists.
        for place in range(min(count, CURSORS) if color & 31 != 31 else 0):
            at: i64 = self.found[place]  # type: ignore[attr-defined]
            start: i64 = self.records[vertices[place] * RECORD + START]
            end: i64 = start + 2 * self.records[vertices[place] * RECORD + LENGTH]
            has_entry: cython.bint = at < end and self.items[at] == key
            word: u32 = (self.items[at + 1] if has_entry else ALL_FREE) ^ flag
            stored |= _store(self, vertices[place], at, key, word, has_entry) << place
        is_slow: cython.bint = self.debt > self.most_debt
        self.edges += 1
        for place in range(count):
            _count_edge(self, vertices[place])
            if place >= CURSORS or not stored >> place & 1:
                self.assign(vertices[place], color, False)
            if is_slow:
                self.shorten_search(vertices[place])
        return 0

    def drop_below(self, vertex: i64, key: i64) -> cython.void:
        """Forget the words below `key`, and count the others from it."""
        _trim(self, vertex, key)
        start: i64 = self.start(vertex)
        at: i64
        for at in range(start, start + 2 * self.length(vertex), 2):
            self.items[at] -= key

    def retire(self, color: i64, kept: u32s) -> i64:
        """Keep only the vertices that use a color from this one on, in the words from its own on.

        They move down in their order. `kept` gets their old numbers, and their count is returned.
        """
        count: i64 = 0
        vertex: i64
        for vertex in range(min(self.owners, kept.shape[0]) if color < 32 * LAST_KEY else 0):
            if self.next_used(vertex, color) < 32 * NO_KEY:
                self.drop_below(vertex, color >> 5)
                memmove(
                    cython.address(self.records[count * RECORD]),
                    cython.address(self.records[vertex * RECORD]),
                    4 * RECORD,
                )
                kept[count] = vertex
                count += 1
        self.keep_first(count)
        self.compact()
        self.items = self.ledger.resized(self.items, min(self.items.shape[0], 2 * self.top + 64))
        self.share_budget(0, 0)
        return count

    def is_free(self, vertex: i64, color: i64) -> cython.bint:
        return self.free_word(vertex, color >> 5) >> (color & 31) & 1

    def free_word(self, vertex: i64, key: i64) -> u32:
        """A bit for each free color from 32·`key` on."""
        if vertex >= self.owners:
            return ALL_FREE
        start: i64 = self.start(vertex)
        end: i64 = start + 2 * self.length(vertex)
        at: i64 = _seek(self, start, end, key)
        if at < end and self.items[at] == key:
            return self.items[at + 1]
        return _run_before(self, start, at)

    def first_free(self, vertex: i64) -> i64:
        at: i64 = self.start(vertex)
        while not self.items[at + 1]:
            at += 2
        return 32 * cython.cast(i64, self.items[at]) + lowest_bit(self.items[at + 1])

    def next_used(self, vertex: i64, color: i64) -> i64:
        """The first color from this one on that is not free, or one past all colors."""
        start: i64 = self.start(vertex)
        end: i64 = start + 2 * self.length(vertex)
        at: i64 = _seek(self, start, end, color >> 5)
        while at < end:
            if self.items[at] > color >> 5:
                if not _run_before(self, start, at):
                    return color
                color = 32 * cython.cast(i64, self.items[at])
            used: u32 = ~self.items[at + 1]
            if used >> (color & 31):
                return color + lowest_bit(used >> (color & 31))
            color = (color | 31) + 1
            at += 2
        return 32 * NO_KEY

    def shorten_search(self, vertex: i64) -> cython.int:
        """The searches have been too long for too long, the last at this vertex."""
        return 0

    def assign(self, vertex: i64, color: i64, free: cython.bint) -> cython.int:
        """Mark one color as free or used."""
        return self.assign_word(vertex, color >> 5, cython.cast(u32, 1) << (color & 31), free)

    def assign_word(self, vertex: i64, key: i64, flags: u32, free: cython.bint) -> cython.int:
        """Mark the colors of one word that have a bit in `flags`."""
        if key >= LAST_KEY:
            with cython.gil:
                raise InputError(f"the colors have reached their limit of {MOST_COLORS:,}")
        if free:
            self.last_pair = -1
        while True:
            start: i64 = self.records[vertex * RECORD + START]
            end: i64 = start + 2 * self.records[vertex * RECORD + LENGTH]
            at: i64 = _seek(self, start, end, key)
            before: u32 = _run_before(self, start, at)
            has_word: cython.bint = at < end and self.items[at] == key
            old: u32 = self.items[at + 1] if has_word else before
            word: u32 = old | flags if free else old & ~flags
            if word == old:
                return 0
            # The word's top bit speaks for the next word, whose entry may therefore come or go.
            after: i64 = at + 2 * has_word
            has_next: cython.bint = after < end and self.items[after] == key + 1
            following: u32 = self.items[after + 1] if has_next else _run_after(old)
            keeps_word: cython.bint = word != before
            keeps_next: cython.bint = following != _run_after(word)
            growth: i64 = keeps_word + keeps_next - has_word - has_next
            if growth <= self.records[vertex * RECORD + EXTRA] & SPARE_MASK:
                break
            self.make_room(vertex, growth, 32 * key + highest_bit(flags))
        at = self.splice(vertex, (at - start) >> 1, has_word + has_next, keeps_word + keeps_next)
        if keeps_word:
            self.items[at] = key
            self.items[at + 1] = word
            at += 2
        if keeps_next:
            self.items[at] = key + 1
            self.items[at + 1] = following
        return 0

    def share_budget(self, size: i64, vertices: i64) -> cython.int:
        """From now on, leave `size` bytes of any budget to state that holds `vertices` others."""
        return 0

    def keep_first(self, vertices: i64) -> cython.int:
        """Drop the later vertices."""
        vertex: i64
        for vertex in range(vertices, self.owners):
            spare: i64 = self.records[vertex * RECORD + EXTRA] & SPARE_MASK
            self.garbage += 2 * (self.length(vertex) + spare)
        self.owners = min(self.owners, vertices)
        self.records = self.ledger.resized(self.records, self.owners * RECORD)
        self.last_pair = -1
        return 0

    def reset(self, vertex: i64) -> cython.int:
        """Free every color at a vertex."""
        at: i64 = self.splice(vertex, 0, self.length(vertex), 1)
        self.items[at] = 0
        self.items[at + 1] = ALL_FREE
        self.last_pair = -1
        return 0

    def admit(self, vertex: i64) -> cython.int:
        """Add the vertices up to this one."""
        while self.owners <= vertex:
            self.cover(self.owners)
            self.reset(self.owners - 1)
        return 0

    def make_room(self, vertex: i64, growth: i64, color: i64) -> cython.int:
        """Take a step towards room for `growth` more entries, which marking `color` needs."""
        return self.enlarge(vertex, grown(self.length(vertex) + growth))

    def evicts(self, vertex: i64) -> cython.bint:
        """Whether a full list is to give up its lowest entry, now, in place of growing."""
        return False

    def fetch(self, near: i64, far: i64) -> cython.void:
        """Start loading the list of a vertex that comes soon, and the record of a later one."""
        _fetch(self, near, far)

    def transfer(self, archive: Archive) -> None:
        Lists.transfer(self, archive)
        for owners in self.slices() if archive.loading else ():
            lengths, entries = self.contents(owners)
            archive.require(np.all(lengths > 0), "a vertex has no free colors")
            last = np.cumsum(lengths) - 1
            archive.require(np.all(entries[last, 1] >> 31), "a vertex's free colors have an end")
            ranks = (
                np.repeat(np.arange(len(lengths), dtype=np.int64), lengths) << 32 | entries[:, 0]
            )
            archive.require(np.all(np.diff(ranks) > 0), "free colors are out of order")


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(-1, check=False)
def _take_common(sets: FreeColors, u: i64, v: i64) -> i64:
    if max(u, v) >= sets.owners:
        sets.admit(max(u, v))
    sets.edges += 1
    _count_edge(sets, u)
    _count_edge(sets, v)
    start_u: i64 = sets.records[u * RECORD + START]
    start_v: i64 = sets.records[v * RECORD + START]
    end_u: i64 = start_u + 2 * sets.records[u * RECORD + LENGTH]
    end_v: i64 = start_v + 2 * sets.records[v * RECORD + LENGTH]
    at_u: i64 = start_u
    at_v: i64 = start_v
    word_u: u32 = 0
    word_v: u32 = 0
    if end_u - start_u + end_v - start_v > 2 * STRETCH:
        # A burst of one pair goes on where its last search ended. Otherwise no color is common
        # below the later of the two first entries.
        floor: i64 = max(sets.items[start_u], sets.items[start_v])
        if u << 32 | v == sets.last_pair:
            floor = sets.last_key
        at_u = _seek(sets, start_u, end_u, floor)
        at_v = _seek(sets, start_v, end_v, floor)
        word_u = _run_before(sets, start_u, at_u)
        word_v = _run_before(sets, start_v, at_v)
    key_u: i64 = 0
    key_v: i64 = 0
    debt: i64 = sets.debt - FREE_STRETCHES
    while True:
        debt += 1
        stop_u: i64 = min(end_u, at_u + STRETCH)
        stop_v: i64 = min(end_v, at_v + STRETCH)
        # The merge avoids branches: which list moves on is a coin toss to the processor.
        while at_u < stop_u and at_v < stop_v:
            key_u = sets.items[at_u]
            key_v = sets.items[at_v]
            waits_u: i64 = (key_v - key_u) >> 63
            waits_v: i64 = (key_u - key_v) >> 63
            word_u = word_u & waits_u | sets.items[at_u + 1] & ~waits_u
            word_v = word_v & waits_v | sets.items[at_v + 1] & ~waits_v
            if word_u & word_v:
                break
            word_u = _run_after(word_u)
            word_v = _run_after(word_v)
            at_u += 2 + 2 * waits_u
            at_v += 2 + 2 * waits_v
        if word_u & word_v:
            break
        # One list is in its endless run, or a long one lags and can skip ahead.
        if at_u == end_u:
            at_v += 2 * (not sets.items[at_v + 1])
            key_u, key_v, word_v = NO_KEY, sets.items[at_v], sets.items[at_v + 1]
        elif at_v == end_v:
            at_u += 2 * (not sets.items[at_u + 1])
            key_v, key_u, word_u = NO_KEY, sets.items[at_u], sets.items[at_u + 1]
        elif not word_u and sets.items[at_v] < sets.items[at_u]:
            at_v = _seek(sets, at_v, end_v, sets.items[at_u])
            word_v = _run_before(sets, start_v, at_v)
        elif not word_v:
            at_u = _seek(sets, at_u, end_u, sets.items[at_v])
            word_u = _run_before(sets, start_u, at_u)
        if word_u & word_v:
            break
    key: i64 = min(key_u, key_v)
    place: i64 = lowest_bit(word_u & word_v)
    assert sets.is_free(u, 32 * key + place), "the merge finds a color that is free at u"
    assert sets.is_free(v, 32 * key + place), "the merge finds a color that is free at v"
    sets.last_pair = u << 32 | v
    sets.last_key = key
    sets.debt = max(0, debt)
    word_u ^= cython.cast(u32, 1) << place
    word_v ^= cython.cast(u32, 1) << place
    # Usually no entry comes or goes. That case is done first, since the others may move lists.
    done_u: cython.bint = (key_u == key) & (word_u != 0) & (place != 31)
    done_v: cython.bint = (key_v == key) & (word_v != 0) & (place != 31)
    if done_u & done_v:
        sets.items[at_u + 1] = word_u
        sets.items[at_v + 1] = word_v
        return 32 * key + place
    if place != 31 and u != v:
        done_u = _store(sets, u, at_u, key, word_u, key_u == key)
        done_v = _store(sets, v, at_v, key, word_v, key_v == key)
    if not done_u:
        sets.assign(u, 32 * key + place, False)
    if not done_v:
        sets.assign(v, 32 * key + place, False)
    assert not sets.is_free(u, 32 * key + place), "a color that is taken is not free"
    assert not sets.is_free(v, 32 * key + place), "a color that is taken is not free"
    return 32 * key + place


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _store(
    sets: FreeColors, vertex: i64, at: i64, key: i64, word: u32, has_entry: cython.bint
) -> cython.bint:
    """Store a word whose top bit has not changed, if the list can stay where it is."""
    record: i64 = vertex * RECORD
    start: i64 = sets.records[record + START]
    end: i64 = start + 2 * sets.records[record + LENGTH]
    spare: i64 = sets.records[record + EXTRA] & SPARE_MASK
    if end - start > MOVABLE_WORDS:
        return False
    if has_entry:
        if word or _run_before(sets, start, at) or spare == SPARE_MASK:
            sets.items[at + 1] = word
            return True
        _shift(sets, at, at + 2, end - at - 2)
        sets.records[record + LENGTH] -= 1
        sets.records[record + EXTRA] += 1
        return True
    if spare:
        _shift(sets, at + 2, at, end - at)
        sets.records[record + LENGTH] += 1
        sets.records[record + EXTRA] -= 1
    elif sets.evicts(vertex):
        at -= 2
        _shift(sets, start, start + 2, at - start)
    else:
        return False
    sets.items[at] = key
    sets.items[at + 1] = word
    return True


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _trim(sets: FreeColors, vertex: i64, key: i64) -> cython.void:
    """Count the words below `key` as used, which leaves their entries' room to spare."""
    record: i64 = vertex * RECORD
    start: i64 = sets.records[record + START]
    end: i64 = start + 2 * sets.records[record + LENGTH]
    first: i64 = _seek(sets, start, end, key)
    if _run_before(sets, start, first) and (first == end or sets.items[first] > key):
        first -= 2
        sets.items[first], sets.items[first + 1] = key, ALL_FREE
    first += 2 * (not sets.items[first + 1])
    if end - first > MOVABLE_WORDS:
        sets.records[record + START] = first
        sets.garbage += first - start
    elif first > start:
        _shift(sets, start, first, end - first)
        sets.set_spare(vertex, (sets.records[record + EXTRA] & SPARE_MASK) + (first - start >> 1))
    sets.records[record + LENGTH] = (end - first) >> 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _next_free_key(sets: FreeColors, vertex: i64, key: i64) -> i64:
    """This key, or the next entry's if this lies in a used run."""
    start: i64 = sets.start(vertex)
    at: i64 = _seek(sets, start, start + 2 * sets.length(vertex), key)
    return key if _run_before(sets, start, at) else sets.items[at]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _shift(sets: FreeColors, target: i64, source: i64, words: i64) -> cython.void:
    memmove(cython.address(sets.items[target]), cython.address(sets.items[source]), 4 * words)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _fetch(sets: FreeColors, near: i64, far: i64) -> cython.void:
    if max(near, far) < sets.owners:
        prefetch(cython.address(sets.records[far * RECORD]))
        start: i64 = sets.records[near * RECORD + START]
        prefetch(cython.address(sets.items[start]))
        prefetch(cython.address(sets.items[start + 2 * sets.records[near * RECORD + LENGTH]]))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _run_after(word: u32) -> u32:
    return cython.cast(i32, word) >> 31


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _run_before(sets: FreeColors, start: i64, at: i64) -> u32:
    return _run_after(sets.items[at - 1]) if at > start else 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _seek(sets: FreeColors, at: i64, end: i64, key: i64) -> i64:
    """The index of the first entry from `at` on whose key is at least `key`."""
    count: i64 = (end - at) >> 1
    while count > 1:
        half: i64 = count >> 1
        at += 2 * half & -cython.cast(i64, sets.items[at + 2 * half - 2] < key)
        count -= half
    return at + 2 * ((count == 1) & (sets.items[at] < key))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _count_edge(sets: FreeColors, vertex: i64) -> cython.void:
    extra: u32 = sets.records[vertex * RECORD + EXTRA]
    sets.records[vertex * RECORD + EXTRA] = extra + ((extra >> 31 ^ 1) << SPARE_BITS)


class ForgettingColors(FreeColors):
    """Free-color sets that stay inside a budget by forgetting.

    To forget that a color is free is always safe, and only costs colors. Nothing is forgotten until
    the budget fills. From then on each list has an allowance that grows with the vertex's recent
    edges, so hubs and the vertices being worked on keep the most, and those gone quiet the least. A
    list at its allowance gives up its lowest entry to take a new one. Whenever the budget fills
    again, a sweep sets the level of all allowances so that a part is free, and halves the counts of
    edges.

    Uses at most `budget` bytes, plus `bonus` for each vertex.

    With `bounds_searches` it also forgets to keep its searches short, at high colors alone. Among
    an odd number of busy vertices each color is left over at one, and every search would pass it.
    """

    def __init__(
        self, ledger: Ledger, budget: i64, bonus: i64 = 0, bounds_searches: bool = False
    ) -> None:
        FreeColors.__init__(self, ledger)
        if bounds_searches:
            self.most_debt = MOST_DEBT
        self.budget = budget
        self.bonus = bonus
        self.shared_bytes = 0
        self.level = UNLIMITED
        self.forgotten = 0
        self.waited = 0
        self.most_words = 0

    def evicts(self, vertex: i64) -> cython.bint:
        if self.level == UNLIMITED or _next_capacity(self, vertex, 1):
            return False
        self.forgotten += 1
        return True

    def make_room(self, vertex: i64, growth: i64, color: i64) -> cython.int:
        capacity: i64 = _next_capacity(self, vertex, growth)
        if not capacity:
            return self.forget(vertex, color)
        if self.top + 2 * capacity > self.most_words:
            self.sweep()
            return 0
        return self.enlarge(vertex, capacity)

    def forget(self, vertex: i64, color: i64) -> cython.int:
        self.forgotten += 1
        if self.records[vertex * RECORD + LENGTH] > 1:
            self.splice(vertex, 0, 1, 0)
            return 0
        # The endless run must stay, so it now starts just above the color being taken.
        start: i64 = self.records[vertex * RECORD + START]
        key: i64 = (color + 1) >> 5
        above: u32 = cython.cast(u32, 0xFFFFFFFF) << ((color + 1) & 31)
        self.items[start + 1] = above & self.items[start + 1] if self.items[start] == key else above
        self.items[start] = key
        return 0

    def shorten_search(self, vertex: i64) -> cython.int:
        """Forget the lower half of what the search passed."""
        self.debt = self.most_debt
        # A simple graph needs under twice its vertices in colors, which bounds its searches. That
        # says little of a few hubs among very many vertices.
        if 32 * self.last_key > min(2 * self.owners, MOST_EXACT):
            passed: i64 = 0
            while passed < self.length(vertex):
                if self.items[self.start(vertex) + 2 * passed] >= self.last_key:
                    break
                passed += 1
            self.splice(vertex, 0, passed >> 1, 0)
            self.forgotten += passed >> 1
        return 0

    def sweep(self) -> cython.void:
        # Sweeps that follow closely free more, and leave the counts time to mean something.
        is_early: cython.bint = self.edges < EARLY_EDGES * self.owners
        follows_closely: cython.bint = is_early and self.level != UNLIMITED
        freed: i64 = self.most_words >> (EARLY_FREED_BITS if follows_closely else FREED_BITS)
        target: i64 = self.most_words - freed - 2
        self.waited = 0
        if self.top - self.garbage > target:
            self.fit_level(target)
            self.edges *= is_early
            vertex: i64
            for vertex in range(self.owners):
                record: i64 = vertex * RECORD
                capacity: i64 = _kept_capacity(self, vertex)
                excess: i64 = max(0, self.records[record + LENGTH] - capacity)
                self.forgotten += excess
                self.records[record + START] += 2 * excess
                self.records[record + LENGTH] -= excess
                edges: i64 = self.records[record + EXTRA] >> SPARE_BITS >> (not is_early)
                spare: i64 = capacity - self.records[record + LENGTH]
                self.records[record + EXTRA] = edges << SPARE_BITS | spare
        self.compact()
        assert self.top <= self.most_words, "a sweep leaves the lists inside the budget"

    def fit_level(self, target: i64) -> cython.void:
        """Set a level at which the lists take `target` words at most: by a sample, then exactly."""
        if self.level == UNLIMITED:
            if self.words_at_level(1) <= target:
                return
            self.level = (target << LEVEL_BITS) // self.owners
        # The search only goes down, so it starts half again above the last level.
        self.level = min(self.level + self.level // 2 + 1, UNLIMITED - 1)
        step: i64 = self.owners // SAMPLE | 1
        while self.level:
            words: i64 = self.words_at_level(step)
            if words + (step > 1) * (words >> MARGIN_BITS) > target:
                fall: i64 = max(1, min(STEPS // 2, 2 * STEPS * (words - target) // words))
                self.level -= 1 + self.level * fall // STEPS
            elif step > 1:
                step = 1
            else:
                return

    def words_at_level(self, step: i64) -> i64:
        words: i64 = 0
        vertex: i64 = step >> 1
        while vertex < self.owners:
            words += 2 * _kept_capacity(self, vertex)
            vertex += step
        return words * step

    def admit(self, vertex: i64) -> cython.int:
        if LEAST_FIXED + (LEAST_PER_VERTEX - self.bonus) * (vertex + 1) > self.budget:
            with cython.gil:
                raise BudgetError
        while self.owners <= vertex:
            if (self.owners + 1) * RECORD > self.records.shape[0]:
                # The records grow at the cost of the lists, which must give way first.
                records: i64 = padded_count(self.owners) * RECORD
                with cython.gil:
                    self.fit_beside(records)
                    self.records = self.ledger.resized(self.records, records)
            if self.top + 2 > self.most_words:
                self.sweep()
            FreeColors.admit(self, self.owners)
        return 0

    def share_budget(self, size: i64, vertices: i64) -> cython.int:
        self.shared_bytes = size - self.bonus * vertices
        return self.fit_beside(self.records.shape[0])

    def fit_beside(self, record_words: i64) -> cython.int:
        self.most_words = self.room_beside(record_words)
        if self.top > self.most_words:
            self.sweep()
        if self.items.shape[0] > self.most_words + GUARD:
            self.items = self.ledger.resized(self.items, self.most_words + GUARD)
        return 0

    def room_beside(self, record_words: i64) -> i64:
        words: i64 = (self.budget - self.shared_bytes + self.bonus * (record_words // RECORD)) // 4
        return min(words - record_words, cython.cast(i64, bit(32) - 1)) - GUARD

    def transfer(self, archive: Archive) -> None:
        FreeColors.transfer(self, archive)
        self.level = archive.integer("level", self.level, UNLIMITED)
        self.forgotten = archive.integer("forgotten", self.forgotten)
        self.edges = archive.integer("edges", self.edges)
        self.waited = archive.integer("waited", self.waited)
        if archive.version > 1:
            # The debt depends on where a burst's search starts.
            self.debt = archive.integer("debt", self.debt, 2**61)
            self.last_pair = archive.integer("last_pair", self.last_pair, 2**63 - 1, -1)
            self.last_key = archive.integer("last_key", self.last_key, 2**31)
        if archive.loading:
            self.most_words = self.room_beside(self.records.shape[0])
            least: i64 = 2 * self.owners + (self.most_words >> FREED_BITS) + 2
            fits = self.most_words >= max(least, self.items.shape[0] - GUARD)
            archive.require(fits or not self.records.shape[0], "the state is over its budget")


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _allowance(sets: ForgettingColors, vertex: i64) -> i64:
    """The entries that a vertex may hold: about the level times the root of its edge count."""
    edges: i64 = (sets.records[vertex * RECORD + EXTRA] >> SPARE_BITS) + 1
    half: i64 = highest_bit(edges) >> 1
    # One step of Newton's method from a power of two gives twice the root, within a quarter.
    root: i64 = (edges >> half) + (1 << half)
    # One list never takes more than a sweep frees, so it can always move.
    return max(1, min(sets.level * root >> LEVEL_BITS, sets.most_words >> FREED_BITS >> 1))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _kept_capacity(sets: ForgettingColors, vertex: i64) -> i64:
    """What a sweep leaves a vertex: its allowance at most, and little room that it is not using."""
    length: i64 = sets.records[vertex * RECORD + LENGTH]
    extra: i64 = sets.records[vertex * RECORD + EXTRA]
    spare: i64 = min(extra & SPARE_MASK, 2 * length, extra >> SPARE_BITS)
    return min(length + spare, _allowance(sets, vertex))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _next_capacity(sets: ForgettingColors, vertex: i64, growth: i64) -> i64:
    """The capacity that a full list should move to, or 0 if it should forget instead."""
    length: i64 = sets.records[vertex * RECORD + LENGTH]
    allowance: i64 = _allowance(sets, vertex)
    capacity: i64 = min(grown(length + growth), allowance)
    if capacity < length + max(
        growth, length >> LEAST_GROWTH_BITS if sets.level != UNLIMITED else 0
    ):
        return 0
    if sets.level != UNLIMITED and sets.top + 2 * capacity > sets.most_words:
        # A sweep visits every vertex, so it waits until enough lists have asked. One far
        # below its allowance, as at the start of a busy spell, counts for many.
        is_starved: cython.bint = allowance > 2 * length + 2
        sets.waited += min(allowance, MOST_URGENCY) * allowance if is_starved else 1
        if sets.waited < sets.owners:
            return 0
    return capacity
