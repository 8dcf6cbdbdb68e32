# cython: initializedcheck=False
"""A directed search for the last uncolored edges, made before a color is added to the lower bound.

Random changes move an uncolored edge about, and such edges vanish only in pairs. In a long, thin
graph, such as a torus of 3 × 10,000, a random walk would take quadratic time to bring two together,
and one may first have to go all the way round. So the changes get a direction, along the depths of
a breadth-first search.
"""

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.offline.cells import make_cell, neighbor_in
from cython.cimports.edgehue.algorithms.offline.partial import PartialColoring, draw, end_of
from cython.cimports.edgehue.algorithms.offline.repair import ANYWHERE, INWARD, OUTWARD, Repairer
from cython.cimports.edgehue.primitives.machine import i64, u32s, u64s

from edgehue.primitives.ledger import require_initialized

# The steps of the whole search: at most so many, and so many more for each edge.
MOST_STEPS = cython.declare(i64, 2**26)
STEPS_PER_EDGE = cython.declare(i64, 32)
# One pass takes so many steps at most, so that a long graph is recolored several times.
PASS_STEPS = cython.declare(i64, 2**18)
PASS_STEPS_PER_EDGE = cython.declare(i64, 64)
# An edge gets so many more random changes for each level between it and the root.
ATTEMPTS_PER_LEVEL = cython.declare(i64, 64)
# A graph is long if some vertex is this far from another.
LONG = cython.declare(i64, 48)


def bring_together(repairer: Repairer) -> None:
    """Move the pending edges towards each other, until none is left or the steps are spent.

    Passes take turns: one moves all of them towards one of them, and the next moves one towards a
    random vertex, which may take it the other way round.
    """
    require_initialized(repairer and repairer.coloring)
    coloring: PartialColoring = repairer.coloring
    edges: i64 = coloring.ends.shape[0] // 2
    steps_for_later: i64 = repairer.steps_left
    budget: i64 = min(edges * min(edges * edges // 4, 2**15), MOST_STEPS) + STEPS_PER_EDGE * edges
    repairer.steps_left = budget
    repairer.depths = coloring.ledger.zeros("I", coloring.vertex_count)
    queue: u32s = coloring.ledger.zeros("I", coloring.vertex_count)
    repairer.direction = INWARD
    is_detour: cython.bint = False
    fewest: i64 = coloring.pending_count
    # Most graphs that resist need another color, so half the budget without progress ends it.
    stop_at: i64 = budget - budget // 2
    while coloring.pending_count and repairer.steps_left > max(0, stop_at):
        root: i64 = end_of(coloring, coloring.pending[draw(coloring, coloring.pending_count)], 0)
        _measure_depths(
            repairer, draw(coloring, coloring.vertex_count) if is_detour else root, queue
        )
        if not is_detour and np.max(repairer.depths) >= LONG:
            _measure_depths(repairer, int(np.argmax(repairer.depths)), queue)
            _recolor_outwards(repairer)
            if not coloring.pending_count:
                break
            _measure_depths(repairer, end_of(coloring, coloring.pending[0], 0), queue)
        first: i64 = draw(coloring, coloring.pending_count) if is_detour else 0
        pass_steps: i64 = PASS_STEPS + PASS_STEPS_PER_EDGE * edges
        repairer.steps_held_back = max(0, repairer.steps_left - pass_steps)
        index: i64
        for index in range(first if is_detour else coloring.pending_count - 1, first - 1, -1):
            levels: i64 = min(repairer.depths[end_of(coloring, coloring.pending[index], 0)], LONG)
            if repairer.steps_left > 0:
                repairer.color_pending(index, repairer.attempts + ATTEMPTS_PER_LEVEL * levels)
        repairer.steps_held_back = 0
        is_detour = not is_detour
        if coloring.pending_count < fewest:
            fewest, stop_at = coloring.pending_count, repairer.steps_left - budget // 2
    repairer.direction = ANYWHERE
    repairer.steps_left = steps_for_later


@cython.cfunc
def _recolor_outwards(repairer: Repairer) -> cython.int:
    """Color again all that has a depth, from the root outwards.

    An edge that stays uncolored can then escape into the part that has no colors yet.
    """
    coloring: PartialColoring = repairer.coloring
    coloring.pending = coloring.ledger.resized(coloring.pending, coloring.ends.shape[0] // 2)
    vertex: i64
    color: i64
    for color in range(coloring.palette):
        for vertex in range(coloring.heavy_count):
            repairer.step()
            beyond: i64 = coloring.neighbor(vertex, color)
            if beyond >= 0 and repairer.depths[vertex]:
                coloring.pending[coloring.pending_count] = coloring.edge_at(vertex, color)
                coloring.pending_count += 1
                coloring.erase(vertex, beyond, color)
    keys: u64s = coloring.ledger.zeros("Q", coloring.pending_count)
    index: i64
    for index in range(coloring.pending_count):
        repairer.step()
        edge: i64 = coloring.pending[index]
        depth: i64 = (
            repairer.depths[end_of(coloring, edge, 0)] + repairer.depths[end_of(coloring, edge, 1)]
        )
        keys[index] = make_cell(edge, depth)
    np.asarray(keys).sort()
    for index in range(coloring.pending_count):
        coloring.pending[coloring.pending_count - 1 - index] = neighbor_in(keys[index])
    repairer.steps_left -= 4 * coloring.pending_count
    repairer.direction = OUTWARD
    for index in range(coloring.pending_count - 1, -1, -1):
        repairer.color_pending(index, repairer.attempts)
    repairer.direction = INWARD
    return 0


@cython.cfunc
def _measure_depths(repairer: Repairer, root: i64, queue: u32s) -> cython.int:
    """One more than the distance from `root` along colored edges, or 0 if there is no way."""
    coloring: PartialColoring = repairer.coloring
    np.asarray(repairer.depths).fill(0)
    repairer.depths[root] = 1
    queue[0] = root
    head: i64 = 0
    tail: i64 = 1
    while head < tail:
        vertex: i64 = queue[head]
        head += 1
        place: i64
        for place in range(coloring.cell_count(vertex)):
            beyond: i64 = neighbor_in(coloring.cell(vertex, place))
            if beyond >= 0 and not repairer.depths[beyond]:
                repairer.depths[beyond] = repairer.depths[vertex] + 1
                queue[tail] = beyond
                tail += 1
            repairer.step()
        repairer.steps_left -= coloring.cell_count(vertex)
    repairer.steps_left -= coloring.vertex_count >> 3
    return 0
