"""Numbers labels 0, 1, 2, ... in order of first appearance.

While all labels are integers that fill a good part of the range from 0, the table is *dense*: one
array, with a place for each integer. Otherwise open addressing holds the numbers, and the labels
lie in arrays indexed by number, so memory follows the count of labels and not their size. The table
moves between the two forms as labels come, and its numbers do not depend on that.

A label is a key and a tag, `kind << 1 | side`. Equal keys with different tags are two vertices. The
name spaces past the two sides stand in a tag's higher bits, and are stored only once one is used.
"""

import random
import sys
from collections.abc import Hashable
from typing import Any

import cython
import numpy as np
from cython.cimports.cpython.long import PyLong_AsLongLongAndOverflow
from cython.cimports.cpython.unicode import PyUnicode_AsUTF8AndSize
from cython.cimports.edgehue.labels.codec import (
    DIGITS,
    INTEGER,
    LENGTH_BITS,
    LENGTH_MASK,
    OBJECT,
    TEXT,
)
from cython.cimports.edgehue.primitives.interrupts import check_interrupt
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import (
    const_i64s,
    const_u8s,
    finely_padded_count,
    i64,
    i64s,
    mix,
    prefetch,
    scale,
    u8,
    u8s,
    u32,
    u32s,
    u64,
)
from cython.cimports.libc.string import memcmp, memcpy, memmove

from edgehue.errors import InputError
from edgehue.labels import Coded, Jobs, Labels
from edgehue.primitives.archive import Archive
from edgehue.primitives.ledger import padded

MOST_VERTICES = cython.declare(i64, 2**31 - 1)
UNKNOWN = cython.declare(u32, 2**32 - 1)
LOOK_AHEAD = cython.declare(i64, 32)
# With fewer labels than this the table is in cache, and hints cost more than they save.
MANY_LABELS = cython.declare(i64, 8192)
MANY_PLACES = cython.declare(u64, 65536)

# The table becomes dense at 3 places for each label, where both forms together are no larger than
# the other alone, and stays so up to 4. The gap keeps it from moving back and forth.
DENSE_PLACES = cython.declare(i64, 3)
MOST_PLACES = cython.declare(i64, 4)
FREE_PLACES = cython.declare(i64, 16384)
UNPLACEABLE = cython.declare(i64, 2**40)

SPACE_SHIFT = cython.declare(i64, 8)
# Up to this size, a job is searched for repeats pair by pair.
SMALL_JOB = cython.declare(i64, 12)

_SALTS = random.Random()


class VertexTable:
    """With `bipartite`, sources and targets are separate name spaces that share the numbers.

    A dense table has no `slots`, and `has_keys` only once somebody has asked for its labels. `top`
    is the places that the labels would take.
    """

    def __init__(self, bipartite: bool = False) -> None:
        self.ledger = Ledger()
        self.count = 0
        self.top: i64 = 0
        self.has_keys = False
        self.target_side = 1 if bipartite else 0
        # The salt moves labels between slots only, so results do not depend on it.
        self.salt = _SALTS.getrandbits(64)
        self.keys = self.ledger.zeros("q")
        self.tags = self.ledger.zeros("B")
        self.spaces = self.ledger.zeros("I")
        self.text = self.ledger.zeros("B", 1)
        self.text_size = 0
        self.slots = self.ledger.zeros("I")
        self.places = self.ledger.zeros("I")
        self.serials: dict[Hashable, int] = {}
        self.objects: list[Hashable] = []
        self.book: Hashable = None  # of the `Coded` labels whose numbers are in `by_code`
        self.by_code: Any = None

    def number(self, sources: Labels, targets: Labels, start: i64 = 0, stop: i64 = 2**62) -> Any:
        """The numbers of the endpoints in these rows, as a uint32 array of shape (edges, 2)."""
        size: i64 = len(sources.keys)
        if size != len(targets.keys):
            raise ValueError(f"{size} sources do not pair with {len(targets)} targets")
        if start or stop < size:
            sources, targets = sources[start:stop], targets[start:stop]
        source_keys: const_i64s = self._keys_of(sources)
        target_keys: const_i64s = self._keys_of(targets)
        source_kinds: const_u8s = np.ascontiguousarray(sources.kinds)
        target_kinds: const_u8s = np.ascontiguousarray(targets.kinds)
        source_text: const_u8s = sources.text or b"\0"
        target_text: const_u8s = targets.text or b"\0"
        ends_array = np.empty(2 * source_keys.shape[0], np.uint32)
        ends: u32s = ends_array
        count: i64 = source_keys.shape[0]
        side: i64 = self.target_side
        fetched: i64 = 0
        since: i64 = 0
        row: i64
        # Known codes and small integers need no order, so a tight loop takes them first.
        codes = self._codes_of(sources, targets)
        missing: cython.bint
        if codes is not None:
            missing = self.by_code.take(codes, out=ends_array, mode="clip").max() == UNKNOWN
        with cython.nogil:
            if codes is None:
                missing = _number_known(self, source_keys, source_kinds, 0, ends, 0)
                missing |= _number_known(self, target_keys, target_kinds, side, ends, 1)
            for row in range(count if missing else 0):
                if max(ends[2 * row], ends[2 * row + 1]) != UNKNOWN:
                    continue
                since = check_interrupt(row if row & 0xFC0 == 0xFC0 else 0, since)
                if row >= fetched and self.slots.shape[0] and self.count > MANY_LABELS:
                    fetched = min(count, row + LOOK_AHEAD)
                    _fetch(self, source_keys, source_kinds, source_text, 0, row, fetched)
                    _fetch(self, target_keys, target_kinds, target_text, side, row, fetched)
                tag: i64 = source_kinds[row] << 1
                ends[2 * row] = _number(self, source_keys[row], tag, source_text)
                tag = target_kinds[row] << 1 | side
                ends[2 * row + 1] = _number(self, target_keys[row], tag, target_text)
        if missing and codes is not None:
            self.by_code[codes] = ends_array
        return ends_array.reshape(-1, 2)

    def _codes_of(self, sources: Any, targets: Any) -> Any:
        """The places of all ends in `by_code`, or None if the labels are not of one book."""
        are_coded = type(sources) is type(targets) is Coded and sources.book == targets.book
        if not (are_coded and len(sources)):
            return None
        codes = np.empty(2 * len(sources), np.int64)
        side = self.target_side
        codes[0::2], codes[1::2] = sources.codes << side, targets.codes << side | side
        if sources.book != self.book:
            self.book, self.by_code = sources.book, np.zeros(0, np.uint32)
        if (top := codes.max()) >= len(self.by_code):
            lack = padded(top) - len(self.by_code)
            self.by_code = np.append(self.by_code, np.full(lack, UNKNOWN, np.uint32))
        return codes

    def number_jobs(self, jobs: Jobs) -> tuple[Any, Any]:
        """The jobs' resources as uint32 numbers, and their offsets. None is twice in one job."""
        jobs.require_sizes()
        keys: const_i64s = self._keys_of(jobs.resources)
        kinds: const_u8s = np.ascontiguousarray(jobs.resources.kinds)
        text: const_u8s = jobs.resources.text or b"\0"
        spaces: const_i64s = jobs.name_spaces() if self.target_side else keys
        count: i64 = keys.shape[0]
        number_array, offset_array = np.empty(count, np.uint32), jobs.offsets.astype(np.int64)
        numbers: u32s = number_array
        fetched: i64 = 0
        since: i64 = 0
        at: i64
        if spaces.shape[0] != count:
            raise ValueError("each resource needs a column")
        with cython.nogil:
            for at in range(count):
                since = check_interrupt(at if at & 0xFC0 == 0xFC0 else 0, since)
                if not self.slots.shape[0]:
                    later: u64 = keys[min(at + LOOK_AHEAD, count - 1)] << self.target_side
                    if later < cython.cast(u64, self.places.shape[0]):
                        prefetch(cython.address(self.places[later]))
                elif at >= fetched and self.count > MANY_LABELS:
                    fetched = min(count, at + LOOK_AHEAD)
                    _fetch(self, keys, kinds, text, 0, at, fetched)
                space: u32 = spaces[at] if self.target_side else 0
                tag: i64 = space if space < 2 else cython.cast(i64, space) << SPACE_SHIFT
                numbers[at] = _number(self, keys[at], tag | kinds[at] << 1, text)
        return number_array[: _drop_repeats(numbers, offset_array, self.count)], offset_array

    def name_spaces(self, numbers: Any) -> Any:
        """The name space of each of these vertices, which without `bipartite` is 0."""
        self.keep_keys()
        sides = (np.asarray(self.tags)[: self.count][numbers] & 1).astype(np.int64)
        return sides + np.asarray(self.spaces)[numbers] if self.spaces.shape[0] else sides

    def number_one(self, label: Labels, is_target: bool) -> int:
        """The number of the first label in a column."""
        tag: i64 = label.kinds[0] << 1 | (self.target_side if is_target else 0)
        return _number(self, self._keys_of(label)[0], tag, label.text or b"\0")

    def labels(self, numbers: Any) -> Labels:
        """The labels of an array of vertex numbers."""
        self.keep_keys()
        keys = np.asarray(self.keys)[: self.count][numbers]
        kinds = np.asarray(self.tags)[: self.count][numbers] >> 1
        spans = (kinds == TEXT) | (kinds == DIGITS)
        starts, lengths = keys[spans] >> LENGTH_BITS, keys[spans] & LENGTH_MASK
        new_starts = np.cumsum(lengths) - lengths
        picks = np.repeat(starts - new_starts, lengths) + np.arange(lengths.sum())
        keys[spans] = new_starts << LENGTH_BITS | lengths
        return Labels(keys, kinds, np.asarray(self.text)[picks].tobytes(), self.objects)

    def label(self, number: int) -> Hashable:
        return self.labels([number]).tolist()[0]

    @property
    def peak_bytes(self) -> int:
        """The table's memory. Labels that are arbitrary objects belong to the caller."""
        held = sys.getsizeof(self.serials) + sys.getsizeof(self.objects) if self.objects else 0
        return self.ledger.peak + held

    def truncate(self, count: i64) -> None:
        """Forget the vertices numbered `count` and up."""
        if not 0 <= count < self.count:
            return
        self.keep_keys()
        self.book = None
        while self.count > count:
            self.count -= 1
            key: i64 = self.keys[self.count]
            tag: i64 = self.tags[self.count]
            if not self.slots.shape[0]:
                self.places[key << self.target_side | tag] = 0
                continue
            # No older label was pushed past the newest, so its slot can simply be emptied.
            slot: i64 = self.home_of(self.count)
            while self.slots[slot] != self.count + 1:
                slot = _after(self, slot)
            self.slots[slot] = 0
            end: i64 = (key >> LENGTH_BITS) + (key & LENGTH_MASK)
            if _is_span(tag) and end == self.text_size:
                self.text_size = key >> LENGTH_BITS

    def transfer(self, archive: Archive) -> None:
        if archive.version > 1 and archive.integer("dense", not self.slots.shape[0], 1):
            self.count = archive.integer("count", self.count, MOST_VERTICES)
            self.places = archive.array("places", self.ledger, self.places, most=self.count)
            self.top = archive.integer("top", self.top, self.places.shape[0])
            archive.require(not archive.loading or _is_one_to_one(self), "a vertex has no label")
            return
        self.keys = archive.array("keys", self.ledger, self.keys)
        self.tags = archive.array("tags", self.ledger, self.tags, self.keys.shape[0])
        self.text = archive.array("text", self.ledger, self.text)
        self.count = archive.integer("count", self.count, self.keys.shape[0])
        if archive.version > 2:
            self.spaces = archive.array("spaces", self.ledger, self.spaces)
            archive.require(len(self.spaces) in (0, len(self.keys)), "a label has no name space")
        self.text_size = archive.integer("text_size", self.text_size, self.text.shape[0] - 1)
        kinds = np.asarray(self.tags)[: self.count] >> 1
        if not archive.loading:
            archive.require(
                np.all(kinds < OBJECT), "only integer and string labels can be saved; relabel"
            )
            return
        archive.require(np.all(kinds < OBJECT), "a label is of an unknown kind")
        self.has_keys = True
        number: i64
        for number in range(self.count):
            key: i64 = self.keys[number]
            tag: i64 = _tag_of(self, number)
            end: i64 = (key >> LENGTH_BITS) + (key & LENGTH_MASK)
            if _is_span(tag) and (key < 0 or end > self.text_size):
                archive.require(False, "a label lies outside the text")
            self.top = max(self.top, _place_of(self, key, tag) + 1)
        self.rebuild()

    def _keys_of(self, labels: Labels) -> Any:
        """The keys as int64, with each object replaced by its serial number in this table."""
        if labels.kinds.shape != labels.keys.shape:
            raise ValueError("a column of labels needs one kind per key")
        if not labels.objects:
            return np.ascontiguousarray(labels.keys, np.int64)
        keys = labels.keys.astype(np.int64)
        for row in np.flatnonzero(labels.kinds == OBJECT).tolist():
            keys[row] = self.serial_of(labels.objects[keys[row]])
        return keys

    def number_plain(self, label: Any, is_target: cython.bint) -> i64:
        """The number of an ordinary int or str, without making a column. -2 for other labels."""
        side: i64 = self.target_side & is_target
        if type(label) is int:
            overflow: cython.int = 0
            key: i64 = PyLong_AsLongLongAndOverflow(label, cython.address(overflow))
            return -2 if overflow else _number_key(self, key, side)
        if type(label) is not str:
            return -2
        length: cython.Py_ssize_t = 0
        try:
            span: cython.p_const_char = PyUnicode_AsUTF8AndSize(label, cython.address(length))
        except UnicodeEncodeError:
            return -2
        return -2 if length > LENGTH_MASK else self.probe_span(span, length, TEXT << 1 | side)

    def probe_key(self, key: i64, tag: i64) -> i64:
        if not self.slots.shape[0]:
            if _place_of(self, key, tag) < MOST_PLACES * self.count + FREE_PLACES:
                return self.add_placed(key, tag)
            with cython.gil:
                self.rebuild()
        slot: i64 = scale(mix((key ^ self.salt) + tag), self.slots.shape[0])
        number: i64 = cython.cast(i64, self.slots[slot]) - 1
        while number >= 0 and (self.keys[number] != key or _tag_of(self, number) != tag):
            slot = _after(self, slot)
            number = cython.cast(i64, self.slots[slot]) - 1
        return self.add(key, tag, slot) if number < 0 else number

    def add_placed(self, key: i64, side: i64) -> i64:
        place: i64 = key << self.target_side | side
        if (place | self.target_side) >= self.places.shape[0]:
            with cython.gil:
                self.places = self.ledger.resized(self.places, finely_padded_count(place) & ~1)
        assert not self.places[place], "a known label is found in its place"
        self.remember(key, side)
        self.places[place] = self.count
        return self.count - 1

    def probe_span(self, span: cython.p_const_char, length: i64, tag: i64) -> i64:
        if not self.slots.shape[0]:
            with cython.gil:
                self.rebuild()
        slot: i64 = scale(self.hash_span(span, length, tag), self.slots.shape[0])
        while self.slots[slot]:
            number: i64 = self.slots[slot] - 1
            key: i64 = self.keys[number]
            if (
                _tag_of(self, number) == tag
                and key & LENGTH_MASK == length
                and memcmp(cython.address(self.text[key >> LENGTH_BITS]), span, length) == 0
            ):
                return number
            slot = _after(self, slot)
        start: i64 = self.text_size
        if start + length >= self.text.shape[0]:
            with cython.gil:
                self.text = self.ledger.resized(self.text, padded(start + length))
        memcpy(cython.address(self.text[start]), span, length)
        self.text_size += length
        return self.add(start << LENGTH_BITS | length, tag, slot)

    def add(self, key: i64, tag: i64, slot: i64) -> i64:
        self.remember(key, tag)
        self.slots[slot] = self.count
        if self.top <= DENSE_PLACES * self.count:
            with cython.gil:
                self.become_dense()
        elif 5 * self.count > 3 * self.slots.shape[0] and self.slots.shape[0] < UNKNOWN:
            with cython.gil:
                self.rebuild()
        return self.count - 1

    def remember(self, key: i64, tag: i64) -> cython.int:
        """Give a new label the next number."""
        if self.count == MOST_VERTICES:
            with cython.gil:
                raise InputError(f"a graph may have {MOST_VERTICES:,} vertices at most")
        if self.has_keys:
            if self.count >= self.tags.shape[0]:
                with cython.gil:
                    self.keys = self.ledger.resized(self.keys, finely_padded_count(self.count))
                    self.tags = self.ledger.resized(self.tags, self.keys.shape[0])
            self.keys[self.count] = key
            self.tags[self.count] = tag
            if tag >> SPACE_SHIFT or self.spaces.shape[0]:
                if self.spaces.shape[0] < self.tags.shape[0]:
                    with cython.gil:
                        self.spaces = self.ledger.resized(self.spaces, self.tags.shape[0])
                self.spaces[self.count] = tag >> SPACE_SHIFT
        self.top = max(self.top, _place_of(self, key, tag) + 1)
        self.count += 1
        return 0

    def hash_span(self, span: cython.p_const_char, length: i64, tag: i64) -> u64:
        state: u64 = self.salt + (length << 8 | tag)
        word: u64 = 0
        done: i64 = 0
        while done + 8 <= length:
            memcpy(cython.address(word), span + done, 8)
            state = mix(state ^ word)
            done += 8
        if 0 < done < length:
            memcpy(cython.address(word), span + length - 8, 8)
            done = length
        while done < length:
            word = word << 8 | cython.cast(u8, span[done])
            done += 1
        return mix(state ^ word)

    def home_of(self, number: i64) -> i64:
        key: i64 = self.keys[number]
        tag: i64 = _tag_of(self, number)
        if _is_span(tag):
            span = cython.cast(cython.p_char, cython.address(self.text[key >> LENGTH_BITS]))
            return scale(self.hash_span(span, key & LENGTH_MASK, tag), self.slots.shape[0])
        return scale(mix((key ^ self.salt) + tag), self.slots.shape[0])

    def keep(self, numbers: u32s, count: i64) -> cython.int:
        """Keep only the first `count` of these rising numbers, and number them anew."""
        self.keep_keys()
        objects, self.objects, self.serials, self.book = self.objects, [], {}, None
        self.text_size = self.top = 0
        new: i64
        for new in range(count):
            key: i64 = self.keys[numbers[new]]
            tag: i64 = _tag_of(self, numbers[new])
            if _is_span(tag):
                target = cython.address(self.text[self.text_size])
                memmove(target, cython.address(self.text[key >> LENGTH_BITS]), key & LENGTH_MASK)
                key = self.text_size << LENGTH_BITS | key & LENGTH_MASK
                self.text_size += key & LENGTH_MASK
            elif tag >> 1 & 127 == OBJECT:
                key = self.serial_of(objects[key])
            self.keys[new], self.tags[new] = key, tag
            if self.spaces.shape[0]:
                self.spaces[new] = tag >> SPACE_SHIFT
            self.top = max(self.top, _place_of(self, key, tag) + 1)
        self.count = count
        self.places = self.ledger.resized(self.places, 0)
        is_dense: cython.bint = self.top <= DENSE_PLACES * count + FREE_PLACES
        return self.become_dense() if is_dense else self.rebuild()

    def serial_of(self, label: Hashable) -> i64:
        serial: i64 = self.serials.setdefault(label, len(self.objects))
        if serial == len(self.objects):
            self.objects.append(label)
        return serial

    def rebuild(self) -> cython.int:
        """Hash every label into slots that are two fifths full. They grow at three fifths."""
        self.keep_keys()
        self.slots = self.ledger.resized(self.slots, min(5 * self.count // 2 + 64, UNKNOWN))
        self.places = self.ledger.resized(self.places, 0)
        np.asarray(self.slots)[:] = 0
        homes = cython.declare(i64[32])  # type: ignore[misc, valid-type]  # LOOK_AHEAD of them
        number: i64
        for number in range(self.count + LOOK_AHEAD):
            if number >= LOOK_AHEAD:
                slot: i64 = homes[number % LOOK_AHEAD]
                while self.slots[slot]:
                    slot = _after(self, slot)
                self.slots[slot] = number - LOOK_AHEAD + 1
            if number < self.count:
                homes[number % LOOK_AHEAD] = self.home_of(number)
                prefetch(cython.address(self.slots[homes[number % LOOK_AHEAD]]))
        return 0

    def keep_keys(self) -> cython.int:
        """List a dense table's labels by number, and go on doing so."""
        if self.has_keys:
            return 0
        self.keys = self.ledger.resized(self.keys, finely_padded_count(self.count))
        self.tags = self.ledger.resized(self.tags, self.keys.shape[0])
        place: i64
        for place in range(self.places.shape[0]):
            if self.places[place]:
                self.keys[self.places[place] - 1] = place >> self.target_side
                self.tags[self.places[place] - 1] = place & self.target_side
        self.has_keys = True
        return 0

    def become_dense(self) -> cython.int:
        self.slots = self.ledger.resized(self.slots, 0)
        try:
            self.places = self.ledger.resized(self.places, self.top + 1 & ~1)
        except MemoryError:
            self.top = UNPLACEABLE
            return self.rebuild()
        number: i64
        for number in range(self.count):
            self.places[self.keys[number] << self.target_side | self.tags[number]] = number + 1
        self.keys = self.ledger.resized(self.keys, 0)
        self.tags = self.ledger.resized(self.tags, 0)
        self.spaces = self.ledger.resized(self.spaces, 0)
        self.has_keys = False
        return 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _place_of(table: VertexTable, key: i64, tag: i64) -> i64:
    is_placeable: cython.bint = tag <= table.target_side and 0 <= key < UNPLACEABLE
    return key << table.target_side | tag if is_placeable else UNPLACEABLE


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _tag_of(table: VertexTable, number: i64) -> i64:
    space: i64 = table.spaces[number] if table.spaces.shape[0] else 0
    tag: i64 = table.tags[number]
    return space << SPACE_SHIFT | tag


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_span(tag: i64) -> cython.bint:
    return tag >> 1 & 127 == TEXT or tag >> 1 & 127 == DIGITS


@cython.cfunc
def _drop_repeats(numbers: u32s, offsets: i64s, vertices: i64) -> i64:
    """Keep the first of equal numbers in each job, in place. Returns how many are left."""
    seen: u8s = None
    kept: i64 = 0
    start: i64 = 0
    job: i64
    at: i64
    other: i64
    for job in range(1, offsets.shape[0]):
        stop: i64 = offsets[job]
        first: i64 = kept
        if not start <= stop <= numbers.shape[0]:
            raise ValueError("the offsets of jobs must rise, within their resources")
        if stop - start <= SMALL_JOB:
            for at in range(start, stop):
                is_new: cython.bint = True
                for other in range(first, kept):
                    is_new &= numbers[other] != numbers[at]
                numbers[kept] = numbers[at]
                kept += is_new
        else:
            if seen is None:
                seen = np.zeros((vertices >> 3) + 1, np.uint8)
            for at in range(start, stop):
                number: u32 = numbers[at]
                numbers[kept] = number
                kept += ~seen[number >> 3] >> (number & 7) & 1
                seen[number >> 3] |= 1 << (number & 7)
            for at in range(first, kept):
                seen[numbers[at] >> 3] = 0
        start, offsets[job] = stop, kept
    return kept


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _after(table: VertexTable, slot: i64) -> i64:
    return slot + 1 if slot + 1 < table.slots.shape[0] else 0


@cython.cfunc
def _is_one_to_one(table: VertexTable) -> cython.bint:
    """Whether each number of a dense table stands in exactly one place, below `top`."""
    found: u8s = np.zeros((min(table.count, table.top) >> 3) + 1, np.uint8)
    missing: i64 = table.count
    place: i64
    for place in range(table.places.shape[0] if table.count <= table.top else 0):
        number: i64 = table.places[place]
        if number:
            if place >= table.top or found[number >> 3] >> (number & 7) & 1:
                return False
            found[number >> 3] |= 1 << (number & 7)
            missing -= 1
    return not missing and table.places.shape[0] & table.target_side == 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(-1, check=False)
def _number_key(table: VertexTable, key: i64, side: i64) -> i64:
    """The number of an `INTEGER` label, whose tag is just its side."""
    if cython.cast(u64, key) < cython.cast(u64, table.places.shape[0] >> table.target_side):
        known: i64 = table.places[key << table.target_side | side]
        if known:
            return known - 1
    return table.probe_key(key, side)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _number_known(
    table: VertexTable, keys: const_i64s, kinds: const_u8s, side: i64, ends: u32s, column: i64
) -> cython.bint:
    """Fill a column from `places`, and tell whether any of it is left UNKNOWN."""
    shift: i64 = table.target_side
    limit: u64 = table.places.shape[0] >> shift
    missing: cython.bint = False
    row: i64
    for row in range(ends.shape[0] >> 1):
        if limit > MANY_PLACES and row + LOOK_AHEAD < keys.shape[0]:
            later: u64 = keys[row + LOOK_AHEAD]
            prefetch(cython.address(table.places[min(later, limit - 1) << shift]))
        key: u64 = keys[row]
        known: u32 = table.places[key << shift | side] if key < limit and not kinds[row] else 0
        ends[2 * row + column] = known - 1
        missing |= not known
    return missing


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _fetch(
    table: VertexTable,
    keys: const_i64s,
    kinds: const_u8s,
    text: const_u8s,
    side: i64,
    start: i64,
    stop: i64,
) -> cython.void:
    """Hint at the slots, then the keys, then the text of some labels, so that the waits overlap."""
    places = cython.declare(i64[32])  # type: ignore[misc, valid-type]  # LOOK_AHEAD of them
    count: i64 = 0
    at: i64
    for at in range(start, stop):
        offset: i64 = keys[at] >> LENGTH_BITS
        length: i64 = keys[at] & LENGTH_MASK
        state: u64 = mix((keys[at] ^ table.salt) + side)
        if kinds[at] == TEXT and 0 <= offset < offset + length <= text.shape[0]:
            span = cython.cast(cython.p_const_char, cython.address(text[offset]))
            state = table.hash_span(span, length, TEXT << 1 | side)
        places[count] = scale(state, table.slots.shape[0])
        prefetch(cython.address(table.slots[places[count]]))
        count += 1
    for at in range(count):
        places[at] = max(table.slots[places[at]], 1) - 1
        prefetch(cython.address(table.keys[places[at]]))
        prefetch(cython.address(table.tags[places[at]]))
    for at in range(count if table.text_size else 0):
        offset = table.keys[places[at]] >> LENGTH_BITS
        if 0 <= offset < table.text_size:
            prefetch(cython.address(table.text[offset]))
            # memcmp reads a whole vector, which often reaches into the next cache line.
            prefetch(cython.address(table.text[min(offset + 31, table.text_size)]))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(-1, check=False)
def _number(table: VertexTable, key: i64, tag: i64, text: const_u8s) -> i64:
    if tag >> 1 == INTEGER:
        return _number_key(table, key, tag)
    if not _is_span(tag):
        return table.probe_key(key, tag)
    start: i64 = key >> LENGTH_BITS
    if start < 0 or start + (key & LENGTH_MASK) > text.shape[0]:
        with cython.gil:
            raise ValueError("a label lies outside its column's text")
    span: cython.p_const_char = cython.cast(cython.p_const_char, cython.address(text[0]))
    return table.probe_span(span + start, key & LENGTH_MASK, tag)
