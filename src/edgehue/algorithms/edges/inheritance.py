# cython: initializedcheck=False
"""Lets lanes go on among first-fit's own colors, and not above them.

Each vertex closes every lane that holds a color which is not free there. That costs it the lane's
other colors, which is little while first-fit has colored a few sorted rows and forgotten nothing.
"""

from typing import Any

import numpy as np
from cython.cimports.edgehue.primitives.degrees import Degrees, degree_of
from cython.cimports.edgehue.primitives.free_colors import FreeColors
from cython.cimports.edgehue.primitives.lane_scan import GROUP
from cython.cimports.edgehue.primitives.machine import const_i64s, i64, u16s


def lowest_free(sets: FreeColors) -> int:
    """The lowest color that is free at any vertex."""
    lowest: i64 = 2**62
    vertex: i64
    for vertex in range(sets.owners):
        lowest = min(lowest, sets.first_free(vertex))
    return lowest


def close_lanes(
    sets: FreeColors, degrees: Degrees, heights: list[int], floor: i64, marks: Any = None
) -> int:
    """The most places that a vertex would lose beyond its degree, in lanes from `floor` up.

    `marks` gets a bit for each lane that a vertex must close.
    """
    firsts: const_i64s = np.cumsum([floor, *heights], dtype=np.int64)
    lanes: i64 = len(heights)
    bits: u16s = np.empty(0, np.uint16) if marks is None else marks
    worst: i64 = -(2**62)
    vertex: i64
    for vertex in range(min(sets.owners, degrees.size)):
        loss: i64 = -degree_of(degrees, vertex)
        lane: i64 = 0
        while (color := sets.next_used(vertex, firsts[lane])) < firsts[lanes]:
            while firsts[lane + 1] <= color:
                lane += 1
            loss += firsts[lane + 1] - firsts[lane]
            if bits.shape[0]:
                bits[(vertex * lanes + lane) // GROUP] |= 1 << lane % GROUP
            lane += 1
        worst = max(worst, loss)
    return worst
