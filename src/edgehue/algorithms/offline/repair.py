# cython: initializedcheck=False
"""Colors the edges that the matchings left, by recoloring others.

Each end of an uncolored edge misses some color. Swapping the two colors along their Kempe chain
from one end frees a color at both, unless that chain closes an odd cycle with the edge. In that
case random changes try, for a bounded effort, to break the cycle, and a Vizing fan comes last.
"""

from typing import TYPE_CHECKING

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.offline.cells import make_cell, neighbor_in
from cython.cimports.edgehue.algorithms.offline.partial import PartialColoring, draw, end_of
from cython.cimports.edgehue.primitives.interrupts import check_interrupt_at
from cython.cimports.edgehue.primitives.machine import highest_bit, i64, u32s, u64s

if TYPE_CHECKING:
    from cython.cimports.edgehue.algorithms.offline.repair import ANYWHERE, INWARD, OUTWARD

# Random changes stop after this many on one edge, or when the whole graph's steps are spent.
MOST_ATTEMPTS = cython.declare(i64, 512)
ATTEMPTS_PER_EDGE = cython.declare(i64, 4)
STEPS_PER_EDGE = cython.declare(i64, 32)
BASE_STEPS = cython.declare(i64, 2**22)
# What an attempt costs, beside its own steps, while the changes have a direction.
ATTEMPT_STEPS = cython.declare(i64, 8)
# The steps of the whole search: at most so many, and so many more for each edge.
MOST_STEPS = cython.declare(i64, 2**26)
DIRECTED_STEPS_PER_EDGE = cython.declare(i64, 32)
# One pass takes so many steps at most, so that a long graph is recolored several times.
PASS_STEPS = cython.declare(i64, 2**18)
PASS_DIRECTED_STEPS_PER_EDGE = cython.declare(i64, 64)
# An edge gets so many more random changes for each level between it and the root.
ATTEMPTS_PER_LEVEL = cython.declare(i64, 64)
# A graph is long if some vertex is this far from another.
LONG = cython.declare(i64, 48)


class Fan:
    """Vizing's fan, in the form that holds for multigraphs.

    The fan of an uncolored edge has one end as its center and the other as its first leaf. A color
    missing at a leaf leads, along the center's edge of that color, to another leaf. As soon as a
    color is missing twice in the fan, the edge can be colored.

    If none is, the leaves' missing colors all lie on distinct edges from the center to the leaves.
    Counting them shows that the palette is smaller than Δ+μ, and smaller than ⌊3Δ/2⌋.

    The leaf at place i hangs on an edge of `colors[i]`, a color missing at the leaf `parents[i]`.
    `places` (by vertex) and `owners` (by color) are never cleared: an entry is checked before use.
    """

    def __init__(self, coloring: PartialColoring, most_colors: i64) -> None:
        self.coloring = coloring
        most_leaves: i64 = min(most_colors + 1, coloring.vertex_count)
        self.leaves = coloring.ledger.zeros("I", most_leaves)
        self.parents = coloring.ledger.zeros("I", most_leaves)
        self.colors = coloring.ledger.zeros("I", most_leaves)
        self.spokes = coloring.ledger.zeros("I", most_leaves)
        self.places = coloring.ledger.zeros("I", coloring.vertex_count)
        self.owners = coloring.ledger.zeros("I", most_colors)
        # The most parallel edges seen in any fan, so at most μ.
        self.multiplicity = 1

    def insert(self, edge: i64) -> cython.bint:
        """Color an uncolored edge, or change nothing and return False."""
        # The end of lower degree misses more colors, so the fan around it closes sooner.
        self.center = max(end_of(self.coloring, edge, 0), end_of(self.coloring, edge, 1))
        self.size = 0
        self.reach(min(end_of(self.coloring, edge, 0), end_of(self.coloring, edge, 1)), 0, 0)
        place: i64 = 0
        while place < self.size:
            color: i64 = self.coloring.last_missing(self.leaves[place], self.coloring.palette - 1)
            while color >= 0:
                check_interrupt_at(color)
                beyond: i64 = self.coloring.neighbor(self.center, color)
                if beyond < 0:
                    self.rotate(place, color, edge)
                    return True
                owner: i64 = self.owners[color]
                if owner < place and self.coloring.neighbor(self.leaves[owner], color) < 0:
                    self.rotate(self.free_at_center(color, owner, place), color, edge)
                    return True
                self.owners[color] = place
                self.reach(beyond, place, color)
                color = self.coloring.last_missing(self.leaves[place], color - 1)
            place += 1
        return False

    def reach(self, leaf: i64, parent: i64, color: i64) -> cython.void:
        place: i64 = self.places[leaf]
        if place < self.size and self.leaves[place] == leaf:
            self.spokes[place] += 1
            self.multiplicity = max(self.multiplicity, self.spokes[place])
            return
        self.places[leaf] = self.size
        self.leaves[self.size] = leaf
        self.parents[self.size] = parent
        self.colors[self.size] = color
        self.spokes[self.size] = 1
        self.size += 1

    def free_at_center(self, color: i64, first: i64, second: i64) -> i64:
        """Make the center miss a color that two leaves miss. Returns one that still misses it."""
        spare: i64 = self.coloring.last_missing(self.center, self.coloring.palette - 1)
        place: i64 = self.places[self.coloring.neighbor(self.center, color)]
        self.coloring.flip(self.center, color, spare)
        if self.coloring.neighbor(self.leaves[first], color) < 0:
            return first
        # The path ended at the first leaf, which now misses the new color of the edge it leads to.
        if self.colors[place] == color:
            self.colors[place] = spare
        return second

    def rotate(self, place: i64, color: i64, edge: i64) -> cython.void:
        """Give a leaf's edge `color`, and pass each freed color down to the parent's edge."""
        while place:
            leaf: i64 = self.leaves[place]
            spoke: i64 = self.coloring.edge_at(leaf, self.colors[place])
            self.coloring.erase(self.center, leaf, self.colors[place])
            self.coloring.paint(spoke, self.center, leaf, color)
            color = self.colors[place]
            place = self.parents[place]
        self.coloring.paint(edge, self.center, self.leaves[0], color)


class Repairer:
    """Random changes spend `steps_left`, down to `steps_held_back`.

    They move an uncolored edge about. Given a `direction`, they favor that way along the `depths`.
    """

    def __init__(self, coloring: PartialColoring, max_degree: i64) -> None:
        self.coloring = coloring
        self.fan = Fan(coloring, 3 * max_degree // 2)
        self.max_degree = max_degree
        self.first_palette = coloring.palette
        # How far below the top each vertex last found a missing color: they come in runs.
        self.hints = coloring.ledger.zeros("I", coloring.vertex_count)
        self.steps = 0
        self.steps_at_pause = 0
        edges: i64 = coloring.ends.shape[0] // 2
        self.steps_left = BASE_STEPS + STEPS_PER_EDGE * edges
        self.steps_held_back = 0
        self.direction = ANYWHERE
        self.depths: u32s = coloring.ledger.zeros("I", 0)
        self.attempts = min(MOST_ATTEMPTS, ATTEMPTS_PER_EDGE * edges)

    def run(self) -> int:
        """Color the pending edges. Returns -1, or stops and returns an edge whose fan failed."""
        coloring: PartialColoring = self.coloring
        coloring.index_all()
        with cython.nogil:
            while coloring.pending_count:
                if not self.color_pending(coloring.pending_count - 1, self.attempts):
                    break
        return int(coloring.pending[coloring.pending_count - 1]) if coloring.pending_count else -1

    def color_pending(self, index: i64, attempts: i64) -> cython.bint:
        """Color a pending edge and strike it off, or leave there the edge that took its place."""
        edge: i64 = self.coloring.pending[index]
        if not self.color_by_kempe_chain(edge, False):
            edge = self.try_random_changes(edge, attempts)
            if edge >= 0 and not self.fan.insert(edge):
                self.coloring.pending[index] = edge
                return False
        self.coloring.pending_count -= 1
        self.coloring.pending[index] = self.coloring.pending[self.coloring.pending_count]
        return True

    def step(self) -> cython.int:
        self.steps += 1
        if self.steps - self.steps_at_pause >> 16:
            self.steps_at_pause = self.steps
            check_interrupt_at(-1)
        return 0

    def color_by_kempe_chain(self, edge: i64, at_random: cython.bint) -> cython.bint:
        """Color an edge by one swap, or change nothing and return False."""
        u: i64 = end_of(self.coloring, edge, 0)
        v: i64 = end_of(self.coloring, edge, 1)
        free_at_u: i64 = self.missing(u, at_random)
        free_at_v: i64 = self.missing(v, at_random)
        # Both paths are followed in step and the shorter is swapped, or else joining the pieces of
        # one long path could take quadratic time.
        from_u: i64 = u
        from_v: i64 = v
        next_from_u: i64 = free_at_v
        next_from_v: i64 = free_at_u
        while True:
            self.step()
            beyond_u: i64 = self.coloring.neighbor(from_u, next_from_u)
            beyond_v: i64 = self.coloring.neighbor(from_v, next_from_v)
            if beyond_u < 0:
                self.coloring.flip(u, free_at_v, free_at_u)
                self.coloring.paint(edge, u, v, free_at_v)
                return True
            if beyond_v < 0:
                self.coloring.flip(v, free_at_u, free_at_v)
                self.coloring.paint(edge, u, v, free_at_u)
                return True
            if beyond_u == beyond_v:
                return False
            from_u, from_v = beyond_u, beyond_v
            next_from_u, next_from_v = next_from_v, next_from_u

    def try_random_changes(self, edge: i64, attempts: i64) -> i64:
        """Change the colors around an edge. Returns -1, or the edge that is left uncolored."""
        for _ in range(attempts):
            if self.steps_left <= self.steps_held_back:
                break
            self.steps_left -= ATTEMPT_STEPS * (self.direction != ANYWHERE)
            steps_before: i64 = self.steps
            side: i64 = draw(self.coloring, 2)
            u: i64 = end_of(self.coloring, edge, side)
            v: i64 = end_of(self.coloring, edge, 1 - side)
            free_at_u: i64 = self.missing(u, True)
            other: i64 = self.random_color()
            evicted: i64 = self.coloring.neighbor(v, free_at_u)
            if evicted >= 0 and draw(self.coloring, 2):
                if self.is_against_direction(u, evicted) and draw(self.coloring, 3):
                    continue
                # The edge takes the color from its neighbor, which is uncolored in its place.
                painted: i64 = edge
                edge = self.coloring.edge_at(v, free_at_u)
                self.coloring.erase(v, evicted, free_at_u)
                self.coloring.paint(painted, u, v, free_at_u)
            elif other != free_at_u:
                self.steps += self.coloring.flip(u, other, free_at_u)
            done: cython.bint = self.color_by_kempe_chain(edge, True)
            self.steps_left -= self.steps - steps_before
            if done:
                return -1
        return edge

    def is_against_direction(self, old: i64, new: i64) -> cython.bint:
        """Whether an uncolored edge goes the wrong way if it trades one end for another."""
        return self.direction != ANYWHERE and (
            self.direction * (cython.cast(i64, self.depths[new]) - self.depths[old]) < 0
        )

    def missing(self, vertex: i64, at_random: cython.bint) -> i64:
        """A color missing at an end of an uncolored edge."""
        top: i64 = self.coloring.palette - 1
        start: i64 = self.random_color() if at_random else top - self.hints[vertex]
        color: i64 = self.coloring.last_missing(vertex, start)
        if color < 0:
            color = self.coloring.last_missing(vertex, top)
        self.steps += (start - color + self.coloring.palette) % self.coloring.palette >> 8
        self.hints[vertex] = top - color
        return color

    def random_color(self) -> i64:
        """Any color, but favoring the last at every scale, since those have the most room."""
        palette: i64 = self.coloring.palette
        if self.direction != ANYWHERE:
            return draw(self.coloring, palette)
        span: i64 = min(
            palette, cython.cast(i64, 4) << draw(self.coloring, highest_bit(palette) + 1)
        )
        return palette - 1 - draw(self.coloring, span)

    def colors_to_add(self, edge: i64) -> int:
        """How many colors to add after a fan has failed on `edge`.

        One is always within the bounds. A heavy multigraph may be far short, and then one color
        per failure would take quadratic time, so the steps grow with the colors already added and
        shrink with the edges still waiting here.
        """
        coloring: PartialColoring = self.coloring
        u: i64 = end_of(coloring, edge, 0)
        waiting: i64 = 0
        index: i64
        for index in range(2 * coloring.pending_count):
            self.step()
            waiting += end_of(coloring, coloring.pending[index >> 1], index & 1) == u
        bound: i64 = self.max_degree + min(self.fan.multiplicity, self.max_degree // 2)
        stride: i64 = min(coloring.palette - self.first_palette, waiting) // 8
        return max(1, min(stride, bound - coloring.palette))


def bring_together(repairer: Repairer) -> None:
    """Move the pending edges towards each other, until none is left or the steps are spent.

    Random changes move an uncolored edge about, and such edges vanish only in pairs. In a long,
    thin graph, such as a torus of 3 × 10,000, a random walk would take quadratic time to bring two
    together. So the changes get a direction, along the depths of a breadth-first search.

    Passes take turns: one moves all edges towards one of them, and the next moves one towards a
    random vertex, which may take it the other way round.
    """
    coloring: PartialColoring = repairer.coloring
    edges: i64 = coloring.ends.shape[0] // 2
    steps_for_later: i64 = repairer.steps_left
    budget: i64 = (
        min(edges * min(edges * edges // 4, 2**15), MOST_STEPS) + DIRECTED_STEPS_PER_EDGE * edges
    )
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
        pass_steps: i64 = PASS_STEPS + PASS_DIRECTED_STEPS_PER_EDGE * edges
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
