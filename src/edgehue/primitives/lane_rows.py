# cython: initializedcheck=False
"""For each vertex, how far it has walked each lane of the palette.

Lane l holds the colors from `firsts[l]` up to the next lane's. A vertex walks it once round from a
hashed start, so one count says which of them are still free there.

A row is 16-bit words: the places that the vertex has lost by skipping, a base, and for each group
of 16 lanes their fields, of 4 or 8 bits. A count is the base plus a field, and a field of all ones
closes its lane for good. Rows that grow have a base before every group, since a new group starts
far behind the old ones.
"""

from typing import TYPE_CHECKING, Any

import cython
import numpy as np
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import (
    NO_COLOR,
    const_u16_pointer,
    i16,
    i16_pointer,
    i16s,
    i64,
    mix,
    prefetch,
    u16,
    u16s,
    u32,
    u32s,
    u64,
)
from cython.cimports.edgehue.primitives.vectors import (
    cheapest_256,
    cheapest_512,
    unpack_group,
    widest_vectors,
)
from cython.cimports.libc.string import memcpy, memset

from edgehue.primitives.archive import Archive

if TYPE_CHECKING:
    from cython.cimports.edgehue.primitives.lane_rows import (
        CLOSED,
        GROUP,
        MIDDLE,
        WORK_ARRAYS,
        head,
        lesser,
    )

# The scan's lane numbers and costs must fit 15 bits, with skips that weigh up to 48.
MOST_GROUPS = 2000
MOST_HEIGHT = 8000
MOST_LOST = cython.declare(i64, 0xFFFF)
HEADROOM = cython.declare(i64, 4)
_vector_bits = cython.declare(cython.int, widest_vectors())


def row_bytes(groups: int, bits: int, grows: bool) -> int:
    return 2 * (1 + groups * bits + (groups if grows else 1))


def table_bytes(groups: int) -> int:
    """What all vertices share."""
    return groups * GROUP * (2 * WORK_ARRAYS + 4) + 4


class LaneRows:
    def __init__(self, ledger: Ledger, seed: int, grows: bool) -> None:
        self.ledger = ledger
        self.words: u16s = ledger.zeros("H")
        self.work: i16s = ledger.zeros("h")
        self.firsts: u32s = ledger.zeros("I")
        self.key = seed % 2**64
        self.grows = grows
        self.bits: i64 = 4
        self.groups: i64 = 0
        self.stride: i64 = 0
        self.row_words: i64 = 0
        self.owners: i64 = 0
        self.palette_size: i64 = 0

    def take(self, u: i64, v: i64, skip_u: i64, skip_v: i64) -> i64:
        """Take a color that is free at both vertices, or answer NO_COLOR.

        A place skipped weighs as its end's `skip` says.
        """
        assert max(u, v) < self.owners, "both vertices have rows"
        hash_u: u32 = mix(self.key + u)
        hash_v: u32 = mix(self.key + v)
        choice: i64 = cheapest(
            cython.address(self.words[u * self.row_words + 1]),
            cython.address(self.words[v * self.row_words + 1]),
            cython.address(self.work[0]),
            self.groups,
            self.stride,
            self.bits,
            cython.cast(u64, hash_v) << 32 | hash_u,
            skip_u,
            skip_v,
        )
        if choice == NO_COLOR:
            return NO_COLOR
        lane: i64 = choice >> 1
        lanes: i64 = GROUP * self.groups
        height: i64 = self.work[lane]
        count_u: i64 = self.work[lanes + lane]
        count_v: i64 = self.work[2 * lanes + lane]
        head_u: i64 = head(lane, hash_u, count_u, height)
        head_v: i64 = head(lane, hash_v, count_v, height)
        # Which end skips is a coin toss, so nothing branches on it.
        place: i64 = head_v ^ (head_u ^ head_v) & -(choice & 1)
        _advance(self, u, lane, place - head_u + (height & (place - head_u) >> 63), count_u)
        if u != v:
            _advance(self, v, lane, place - head_v + (height & (place - head_v) >> 63), count_v)
        return self.firsts[lane] + place

    def rebase(self, vertex: i64, group: i64) -> cython.void:
        """Raise a group's base to the least count among the open lanes that share it."""
        row: i64 = vertex * self.row_words
        first: i64 = group if self.grows else 0
        stop: i64 = group + 1 if self.grows else self.groups
        ones: u64 = 0x1111111111111111 if self.bits == 4 else 0x0101010101010101
        at: i64 = row + 2 + first * self.stride
        end: i64 = at + (stop - first) * self.bits
        fields: u64 = 0
        while at < end:
            memcpy(cython.address(fields), cython.address(self.words[at]), 8)
            if (fields - ones) & ~fields & ones << self.bits - 1:  # Some field is 0.
                return
            at += 4
        least: i64 = _closed(self)
        lane: i64
        for lane in range(GROUP * first, GROUP * stop):
            least = min(least, _field(self, row, lane))
        if least == _closed(self):
            return
        for at in range(row + 2 + first * self.stride, end):
            word: u64 = self.words[at]
            closed: u64 = word & word >> 1 & word >> 2 & word >> 3
            closed &= closed >> self.bits - 4
            self.words[at] = word - least * (ones & ~closed)
        self.words[_base_at(self, row, group)] += least

    def marks(self, heights: Any, bits: i64, vertices: i64) -> Any:
        """Before there are rows: a bit for each lane of each vertex, in the rows' own array."""
        self.lay_out(heights, bits)
        self.words = self.ledger.resized(self.words, vertices * self.groups)
        return self.words

    def close_marked(self, vertex: i64) -> i64:
        """Turn a vertex's marks into its row, last vertex first. Returns the places closed."""
        scratch: i64 = GROUP * self.groups
        row: i64 = vertex * self.row_words
        places: i64 = 0
        at: i64
        for at in range(self.groups):
            self.work[scratch + at] = self.words[vertex * self.groups + at]
        for at in range(row, row + self.row_words):
            self.words[at] = 0
        for at in range(GROUP * self.groups):
            if self.work[scratch + (at >> 4)] >> (at & 15) & 1:
                _store(self, row, at, _closed(self))
                places += self.work[at]
        return places

    def fetch(self, vertex: i64) -> cython.void:
        if vertex < self.owners:
            prefetch(cython.address(self.words[vertex * self.row_words]))
            prefetch(cython.address(self.words[(vertex + 1) * self.row_words - 1]))

    def resize(self, owners: i64) -> cython.int:
        self.words = self.ledger.resized(self.words, owners * self.row_words)
        self.owners = owners
        return 0

    def lay_out(self, heights: Any, bits: i64) -> cython.int:
        """Move every row to a layout with more groups or wider fields, in place."""
        groups: i64 = len(heights) // GROUP
        assert groups >= self.groups, "lanes are never taken away"
        assert bits >= self.bits, "fields never shrink"
        row_words: i64 = row_bytes(groups, bits, bool(self.grows)) // 2
        # Whatever can fail comes first, and leaves the old layout as it was.
        self.words = self.ledger.resized(self.words, self.owners * row_words)
        self.work = self.ledger.resized(self.work, WORK_ARRAYS * GROUP * groups)
        self.firsts = self.ledger.resized(self.firsts, GROUP * groups + 1)
        lane: i64
        for lane in range(GROUP * groups):
            self.work[lane] = heights[lane]
            self.firsts[lane + 1] = self.firsts[lane] + self.work[lane]
        self.palette_size = self.firsts[GROUP * groups]
        if row_words == self.row_words:
            return 0
        old: LaneRows = LaneRows(self.ledger, 0, bool(self.grows))
        old.words = np.empty(self.row_words + 1, np.uint16)
        old.groups, old.bits, old.stride = self.groups, self.bits, self.stride
        old_words: i64 = self.row_words
        self.groups, self.bits, self.row_words = groups, bits, row_words
        self.stride = bits + self.grows
        vertex: i64
        for vertex in range(self.owners - 1, -1, -1):
            row: i64 = vertex * row_words
            source = cython.address(self.words[vertex * old_words])
            memcpy(cython.address(old.words[0]), source, 2 * old_words)
            memset(cython.address(self.words[row]), 0, 2 * row_words)
            memcpy(cython.address(self.words[row]), cython.address(old.words[0]), 2 * old_words)
            for lane in range(GROUP * old.groups if bits != old.bits else 0):
                field: i64 = _field(old, 0, lane)
                _store(self, row, lane, _closed(self) if field == _closed(old) else field)
                self.words[_base_at(self, row, lane >> 4)] = old.words[_base_at(old, 0, lane >> 4)]
        return 0

    def transfer(self, archive: Archive) -> None:
        """The layout is the owner's to restore first."""
        self.words = archive.array("words", self.ledger, self.words)
        self.owners = self.words.shape[0] // self.row_words if self.row_words else 0
        archive.require(self.owners * self.row_words == self.words.shape[0], "a row is cut short")
        if archive.loading and self.owners:
            rows = np.asarray(self.words).reshape(self.owners, -1)
            bases = rows[:, 1 :: self.stride if self.grows else self.row_words]
            archive.require(bases.max() <= MOST_HEIGHT, "a base is out of range")


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _advance(rows: LaneRows, vertex: i64, lane: i64, skipped: i64, count: i64) -> cython.void:
    row: i64 = vertex * rows.row_words
    at: i64 = _position(rows, row, lane)
    closed: i64 = _closed(rows)
    word: i64 = rows.words[at >> 4]
    new: i64 = (word >> (at & 15) & closed) + skipped + 1
    count += skipped + 1
    assert count <= rows.work[lane], "a vertex walks a lane only once round"
    assert new < closed, "a field holds its count"
    new |= closed & -cython.cast(i64, count == rows.work[lane])
    rows.words[at >> 4] = word & ~(closed << (at & 15)) | new << (at & 15)
    rows.words[row] = min(rows.words[row] + skipped, MOST_LOST)
    # A base may lag a little, so it is looked at once in 16 steps, or when a field runs high.
    if (new >= closed - HEADROOM) | ((count ^ lane) & 15 == 0):
        rows.rebase(vertex, lane >> 4)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _closed(rows: LaneRows) -> i64:
    return (1 << rows.bits) - 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _base_at(rows: LaneRows, row: i64, group: i64) -> i64:
    return row + 1 + rows.grows * group * rows.stride


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _position(rows: LaneRows, row: i64, lane: i64) -> i64:
    """A field's first bit. Four lanes in a row have the same bits of four words in a row."""
    shift: i64 = (lane >> 2 & 3) * rows.bits
    word: i64 = row + 2 + (lane >> 4) * rows.stride + 4 * (shift >> 4) + (lane & 3)
    return word << 4 | shift & 15


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _field(rows: LaneRows, row: i64, lane: i64) -> i64:
    at: i64 = _position(rows, row, lane)
    return rows.words[at >> 4] >> (at & 15) & _closed(rows)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _store(rows: LaneRows, row: i64, lane: i64, field: i64) -> cython.void:
    at: i64 = _position(rows, row, lane)
    rows.words[at >> 4] = rows.words[at >> 4] & ~(_closed(rows) << (at & 15)) | field << (at & 15)


def limit_vectors(bits: int) -> int:
    """Finds the lane in which two vertices meet at the least cost.

    The loops are written for the compiler's vectorizer: no branches, and 16-bit numbers throughout.
    `lane_rows` describes the rows that they read.

    Use vectors of at most so many bits, as the tests do. Returns 512, 256, or 0 for plain.
    """
    global _vector_bits
    _vector_bits = min(bits, widest_vectors())
    return int(_vector_bits)


def cheapest(
    u: const_u16_pointer,
    v: const_u16_pointer,
    work: i16_pointer,
    groups: i64,
    stride: i64,
    bits: i64,
    hashes: u64,
    skip_u: i16,
    skip_v: i16,
) -> i64:
    """Twice the first of the cheapest lanes, plus 1 if it is `v` that skips there; or NO_COLOR.

    A lane costs the skip times its end's weight, less the places that both ends have left in it.
    Each half of `hashes` gives one end's starts.
    """
    if _vector_bits == 512:
        return cheapest_512(u, v, work, groups, stride, bits, hashes, skip_u, skip_v)
    if _vector_bits == 256:
        return cheapest_256(u, v, work, groups, stride, bits, hashes, skip_u, skip_v)
    return _cheapest(u, v, work, groups, stride, bits, hashes, skip_u, skip_v)


def _cheapest(
    u: const_u16_pointer,
    v: const_u16_pointer,
    work: i16_pointer,
    groups: i64,
    stride: i64,
    bits: i64,
    hashes: u64,
    skip_u: i16,
    skip_v: i16,
) -> i64:
    lanes: i64 = GROUP * groups
    counts_u: i16_pointer = work + lanes
    counts_v: i16_pointer = work + 2 * lanes
    tops_u: i16_pointer = work + 3 * lanes
    tops_v: i16_pointer = work + 4 * lanes
    costs: i16_pointer = work + 5 * lanes
    if bits == 4:
        _unpack(u, groups, stride, 4, counts_u, tops_u)
        _unpack(v, groups, stride, 4, counts_v, tops_v)
    else:
        _unpack(u, groups, stride, 8, counts_u, tops_u)
        _unpack(v, groups, stride, 8, counts_v, tops_v)
    hash_u: u32 = hashes
    hash_v: u32 = hashes >> 32
    best: u16 = CLOSED
    lane: u16 = 0
    at: i64
    for at in range(lanes):
        height: i16 = work[at]
        count_u: i16 = counts_u[at]
        count_v: i16 = counts_v[at]
        room_u: i16 = _least(height, tops_u[at]) - count_u
        room_v: i16 = _least(height, tops_v[at]) - count_v
        ahead: i16 = head(lane, hash_v, count_v, height) - head(lane, hash_u, count_u, height)
        ahead = lesser(ahead, ahead + height)
        behind: i16 = height - ahead
        load: u16 = 2 * (count_u + count_v - 2 * height) + MIDDLE
        by_u: u16 = load + 2 * skip_u * ahead | _closed_unless(ahead, room_u)
        by_v: u16 = load + 2 * skip_v * behind + 1 | _closed_unless(behind, room_v)
        cost: u16 = lesser(by_u, by_v) | _closed_unless(0, _least(room_u, room_v))
        costs[at] = cost
        best = lesser(best, cost)
        lane += 1  # noqa: SIM113  # `at` is too wide for the vectors.
    if best == CLOSED:
        return NO_COLOR
    first: u16 = CLOSED
    lane = 0
    for at in range(lanes):
        first = lesser(first, lane | -cython.cast(i16, costs[at] != cython.cast(i16, best)))
        lane += 1  # noqa: SIM113  # `at` is too wide for the vectors.
    return 2 * first + (best & 1)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _unpack(
    row: const_u16_pointer,
    groups: i64,
    stride: i64,
    bits: i64,
    counts: i16_pointer,
    tops: i16_pointer,
) -> cython.void:
    """Each lane's count, and the highest that its field can hold."""
    bases: i64 = stride if stride > bits else 0
    group: i64
    for group in range(groups):
        at: i64 = GROUP * group
        unpack_group(row + 1 + group * stride, bits, row[group * bases], counts + at, tops + at)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _least(first: i16, second: i16) -> i16:
    return first if first < second else second


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _closed_unless(low: i16, high: i16) -> u16:
    """0 if `low` is below `high`. GCC would turn a choice into a branch, and not vectorize."""
    return cython.cast(i16, high - low - 1) >> 15
