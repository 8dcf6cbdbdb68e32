# cython: initializedcheck=False
"""Colors the edges that the matchings left, by recoloring others.

Each end of an uncolored edge misses some color. Swapping the two colors along their Kempe chain
from one end frees a color at both, unless that chain closes an odd cycle with the edge. In that
case random changes try, for a bounded effort, to break the cycle, and a Vizing fan comes last.
"""

from typing import TYPE_CHECKING

import cython
from cython.cimports.edgehue.algorithms.offline.fan import Fan
from cython.cimports.edgehue.algorithms.offline.partial import PartialColoring, draw, end_of
from cython.cimports.edgehue.algorithms.offline.signals import let_signals_through
from cython.cimports.edgehue.primitives.machine import highest_bit, i64, u32s

from edgehue.primitives.ledger import require_initialized

if TYPE_CHECKING:
    from cython.cimports.edgehue.algorithms.offline.repair import ANYWHERE

# Random changes stop after this many on one edge, or when the whole graph's steps are spent.
MOST_ATTEMPTS = cython.declare(i64, 512)
ATTEMPTS_PER_EDGE = cython.declare(i64, 4)
STEPS_PER_EDGE = cython.declare(i64, 32)
BASE_STEPS = cython.declare(i64, 2**22)
# What an attempt costs, beside its own steps, while the changes have a direction.
ATTEMPT_STEPS = cython.declare(i64, 8)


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
        require_initialized(self.coloring)
        coloring: PartialColoring = self.coloring
        coloring.index_all()
        while coloring.pending_count:
            if not self.color_pending(coloring.pending_count - 1, self.attempts):
                stuck: i64 = coloring.pending[coloring.pending_count - 1]
                return stuck
        return -1

    def color_pending(self, index: i64, attempts: i64) -> cython.bint:
        """Color a pending edge and strike it off, or leave there the edge that took its place."""
        coloring: PartialColoring = self.coloring
        edge: i64 = coloring.pending[index]
        if not self.color_by_kempe_chain(edge, False):
            edge = self.try_random_changes(edge, attempts)
            if edge >= 0 and not self.fan.insert(edge):
                coloring.pending[index] = edge
                return False
        coloring.pending_count -= 1
        coloring.pending[index] = coloring.pending[coloring.pending_count]
        return True

    def step(self) -> cython.int:
        self.steps += 1
        if self.steps - self.steps_at_pause >> 16:
            self.steps_at_pause = self.steps
            let_signals_through()
        return 0

    def color_by_kempe_chain(self, edge: i64, at_random: cython.bint) -> cython.bint:
        """Color an edge by one swap, or change nothing and return False."""
        coloring: PartialColoring = self.coloring
        u: i64 = end_of(coloring, edge, 0)
        v: i64 = end_of(coloring, edge, 1)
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
            beyond_u: i64 = coloring.neighbor(from_u, next_from_u)
            beyond_v: i64 = coloring.neighbor(from_v, next_from_v)
            if beyond_u < 0:
                coloring.flip(u, free_at_v, free_at_u)
                coloring.paint(edge, u, v, free_at_v)
                return True
            if beyond_v < 0:
                coloring.flip(v, free_at_u, free_at_v)
                coloring.paint(edge, u, v, free_at_u)
                return True
            if beyond_u == beyond_v:
                return False
            from_u, from_v = beyond_u, beyond_v
            next_from_u, next_from_v = next_from_v, next_from_u

    def try_random_changes(self, edge: i64, attempts: i64) -> i64:
        """Change the colors around an edge. Returns -1, or the edge that is left uncolored."""
        coloring: PartialColoring = self.coloring
        for _ in range(attempts):
            if self.steps_left <= self.steps_held_back:
                break
            self.steps_left -= ATTEMPT_STEPS * (self.direction != ANYWHERE)
            steps_before: i64 = self.steps
            side: i64 = draw(coloring, 2)
            u: i64 = end_of(coloring, edge, side)
            v: i64 = end_of(coloring, edge, 1 - side)
            free_at_u: i64 = self.missing(u, True)
            other: i64 = self.random_color()
            evicted: i64 = coloring.neighbor(v, free_at_u)
            if evicted >= 0 and draw(coloring, 2):
                if self.is_against_direction(u, evicted) and draw(coloring, 3):
                    continue
                # The edge takes the color from its neighbor, which is uncolored in its place.
                painted: i64 = edge
                edge = coloring.edge_at(v, free_at_u)
                coloring.erase(v, evicted, free_at_u)
                coloring.paint(painted, u, v, free_at_u)
            elif other != free_at_u:
                self.steps += coloring.flip(u, other, free_at_u)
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
        coloring: PartialColoring = self.coloring
        top: i64 = coloring.palette - 1
        start: i64 = self.random_color() if at_random else top - self.hints[vertex]
        color: i64 = coloring.last_missing(vertex, start)
        if color < 0:
            color = coloring.last_missing(vertex, top)
        self.steps += (start - color + coloring.palette) % coloring.palette >> 8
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
        require_initialized(self.coloring)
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
