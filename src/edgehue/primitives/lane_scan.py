"""Finds the lane in which two vertices meet at the least cost.

The loops are written for the compiler's vectorizer: no branches, and 16-bit numbers throughout.
`lane_rows` describes the rows that they read.
"""

from typing import TYPE_CHECKING

import cython
from cython.cimports.edgehue.primitives.machine import (
    NO_COLOR,
    const_u16_pointer,
    i16,
    i16_pointer,
    i64,
    u16,
    u32,
    u64,
)
from cython.cimports.edgehue.primitives.vectors import (
    cheapest_256,
    cheapest_512,
    unpack_group,
    widest_vectors,
)

if TYPE_CHECKING:
    from cython.cimports.edgehue.primitives.lane_scan import CLOSED, GROUP, MIDDLE, head, lesser

_vector_bits = cython.declare(cython.int, widest_vectors())


def limit_vectors(bits: int) -> int:
    """Use vectors of at most so many bits, as the tests do. Returns 512, 256, or 0 for plain."""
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
