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
    u32,
    u64,
)
from cython.cimports.edgehue.primitives.vectors import cheapest_avx2, has_avx2
from cython.cimports.libc.string import memcpy

if TYPE_CHECKING:
    from cython.cimports.edgehue.primitives.lane_scan import CLOSED, GROUP, head

_uses_avx2 = cython.declare(cython.bint, has_avx2())


def use_avx2(wanted: bool) -> bool:
    """Choose the path, as the tests do, and tell whether it is the AVX2 one."""
    global _uses_avx2
    _uses_avx2 = wanted and has_avx2()
    return bool(_uses_avx2)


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
    if _uses_avx2:
        return cheapest_avx2(u, v, work, groups, stride, bits, hashes, skip_u, skip_v)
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
    _unpack(u, groups, stride, bits, counts_u, tops_u)
    _unpack(v, groups, stride, bits, counts_v, tops_v)
    hash_u: u32 = hashes
    hash_v: u32 = hashes >> 32
    best: i16 = CLOSED
    lane: i16 = 0
    at: i64
    for at in range(lanes):
        height: i16 = work[at]
        count_u: i16 = counts_u[at]
        count_v: i16 = counts_v[at]
        room_u: i16 = _lesser(height, tops_u[at]) - count_u
        room_v: i16 = _lesser(height, tops_v[at]) - count_v
        ahead: i16 = head(lane, hash_v, count_v, height) - head(lane, hash_u, count_u, height)
        ahead += height & ahead >> 15
        behind: i16 = height - ahead
        load: i16 = count_u + count_v - 2 * height
        by_u: i16 = 2 * (ahead * skip_u + load)
        by_v: i16 = 2 * (behind * skip_v + load) + 1
        cost: i16 = _lesser(_if_below(ahead, room_u, by_u), _if_below(behind, room_v, by_v))
        cost = _if_below(0, _lesser(room_u, room_v), cost)
        costs[at] = cost
        best = _lesser(best, cost)
        lane += 1  # noqa: SIM113  # `at` is too wide for the vectors.
    if best == CLOSED:
        return NO_COLOR
    first: i16 = CLOSED
    lane = 0
    for at in range(lanes):
        first = _lesser(first, _if_below(costs[at], best + 1, lane))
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
    """Each lane's count, and the highest that its field can hold. Four lanes go in one step."""
    ones: u64 = 0x0001000100010001
    fields = cython.declare(u64[2])  # type: ignore[misc, valid-type]
    spread = cython.declare(u64[4])  # type: ignore[misc, valid-type]
    limits = cython.declare(u64[4])  # type: ignore[misc, valid-type]
    group: i64
    quarter: i64
    for group in range(groups):
        base: u64 = row[group * stride if stride > bits else 0] * ones
        if bits == 4:
            memcpy(fields, row + 1 + group * stride, 8)
            for quarter in range(4):
                spread[quarter] = base + (fields[0] >> 4 * quarter & 0xF * ones)
        else:
            memcpy(fields, row + 1 + group * stride, 16)
            for quarter in range(4):
                spread[quarter] = base + (fields[quarter >> 1] >> 8 * (quarter & 1) & 0xFF * ones)
        for quarter in range(4):
            limits[quarter] = base + ((1 << bits) - 2) * ones
        memcpy(counts + GROUP * group, spread, 2 * GROUP)
        memcpy(tops + GROUP * group, limits, 2 * GROUP)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _lesser(first: i16, second: i16) -> i16:
    return first if first < second else second


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _if_below(first: i16, second: i16, value: i16) -> i16:
    """`value`, or else CLOSED. GCC would turn a choice into a branch, and not vectorize."""
    mask: i16 = -cython.cast(i16, first < second)
    return value & mask | CLOSED & ~mask
