"""A small graph of low degree in one step, since setting up the full method would take longer.

Each edge takes a color that is missing at both ends, if need be after a swap along a Kempe chain.
On a bipartite graph that always ends with Δ colors (Kőnig). Elsewhere it may give up.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.primitives.machine import bit, const_i64s, i32s, i64, i64s, lowest_bit

# Chains can be as long as the graph, so callers keep to this.
MOST_EDGES = 2048
MOST_DEGREE = cython.declare(i64, 8)
MOST_VERTICES = cython.declare(i64, 8192)


def color_small(ends: const_i64s, ledger: Any = None) -> Any:
    """Δ colors for the edges whose two ends are listed in turn, or else None.

    The answer does not depend on how the vertices are numbered.
    """
    count: i64 = ends.shape[0] // 2
    vertices: i64 = 0
    at: i64
    for at in range(2 * count):
        if not 0 <= ends[at] < MOST_VERTICES or ends[at] == ends[at ^ 1]:
            return None
        vertices = max(vertices, ends[at] + 1)
    # A vertex's row has its degree, a bit for each color that it has, and each color's edge.
    width: i64 = 2 + MOST_DEGREE
    size: i64 = vertices * width
    rows: i32s = np.zeros(size, np.int32) if ledger is None else ledger.zeros("i", size)
    degree: i64 = 0
    for at in range(2 * count):
        rows[ends[at] * width] += 1
        degree = max(degree, rows[ends[at] * width])
    if degree > MOST_DEGREE:
        return None
    answer = np.empty(count, np.int64)
    colors: i64s = answer
    edge: i64
    for edge in range(count):
        u: i64 = ends[2 * edge] * width
        v: i64 = ends[2 * edge + 1] * width
        color: i64 = lowest_bit(~(rows[u + 1] | rows[v + 1]))
        if color >= degree:
            color = lowest_bit(~rows[u + 1])
            other: i64 = lowest_bit(~rows[v + 1])
            # The chain of `color` and `other` from v is swapped, which frees `color` there.
            row: i64 = v
            present: i64 = color
            while True:
                if row == u:
                    return None
                first: i64 = row + 2
                ahead: i64 = rows[first + present] - 1
                rows[first + color], rows[first + other] = rows[first + other], rows[first + color]
                if row == v or ahead < 0:
                    rows[row + 1] ^= bit(color) | bit(other)
                if ahead < 0:
                    break
                present ^= color ^ other
                colors[ahead] = present
                row = (ends[2 * ahead] + ends[2 * ahead + 1]) * width - row
        colors[edge] = color
        rows[u + 1] |= bit(color)
        rows[v + 1] |= bit(color)
        rows[u + 2 + color] = rows[v + 2 + color] = edge + 1
    return answer
