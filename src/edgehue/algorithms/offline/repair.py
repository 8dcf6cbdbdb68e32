# cython: initializedcheck=False
"""Colors the edges that the matchings left, by recoloring others.

Each end of an uncolored edge misses some color. Swapping the two colors along their alternating
path from one end frees a color at both, unless that path closes an odd cycle with the edge. In that
case random changes try, for a bounded effort, to break the cycle, and a Vizing fan comes last.
Before a first color is added to the lower bound, `herd` makes a longer and more directed search.
"""

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.offline.cells import make_cell, neighbor_in
from cython.cimports.edgehue.algorithms.offline.fan import Fan
from cython.cimports.edgehue.algorithms.offline.partial import PartialColoring, draw, end_of
from cython.cimports.edgehue.algorithms.offline.signals import let_signals_through
from cython.cimports.edgehue.primitives.machine import highest_bit, i64, u32s, u64s

from edgehue.primitives.ledger import require_initialized

# Random changes stop after this many on one edge, or when the whole graph's steps are spent.
MOST_ATTEMPTS = cython.declare(i64, 512)
ATTEMPTS_PER_EDGE = cython.declare(i64, 4)
STEPS_PER_EDGE = cython.declare(i64, 32)
BASE_STEPS = cython.declare(i64, 2**22)
# Herding has a credit of its own, and so many attempts for each step towards its goal.
HERDING_STEPS = cython.declare(i64, 2**26)
ATTEMPT_STEPS = cython.declare(i64, 8)
ATTEMPTS_PER_LEVEL = cython.declare(i64, 64)
# One round of it takes so many steps at most, so that a long graph gets several sweeps.
ROUND_STEPS = cython.declare(i64, 2**18)
ROUND_STEPS_PER_EDGE = cython.declare(i64, 64)
# Where a gap tends to move: anywhere, or while herding towards the root or away from it.
ANYWHERE = cython.declare(i64, 0)
INWARD = cython.declare(i64, -1)
OUTWARD = cython.declare(i64, 1)
# A graph is long if some vertex is this far from another.
LONG = cython.declare(i64, 48)


@cython.final
@cython.cclass
class Repairer:
    coloring: PartialColoring
    fan: Fan
    max_degree: i64
    first_palette: i64
    hints: u32s
    steps: i64
    steps_at_pause: i64
    credit: i64
    reserve: i64  # the credit that is not to be spent yet
    attempts: i64
    drift: i64
    depths: u32s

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
        self.credit = BASE_STEPS + STEPS_PER_EDGE * edges
        self.attempts = min(MOST_ATTEMPTS, ATTEMPTS_PER_EDGE * edges)

    def run(self) -> int:
        """Color the pending edges. Returns -1, or stops and returns an edge whose fan failed."""
        require_initialized(self.coloring)
        coloring: PartialColoring = self.coloring
        coloring.index_all()
        while coloring.pending_count:
            if not self.resolve(coloring.pending_count - 1, self.attempts):
                stuck: i64 = coloring.pending[coloring.pending_count - 1]
                return stuck
        return -1

    def herd(self) -> None:
        """Drive the pending edges towards each other, until none is left or the credit is spent.

        Gaps vanish only in pairs. In a long, thin graph a random walk would take quadratic time to
        bring two together, and one may first have to go all the way round.
        """
        require_initialized(self.coloring)
        coloring: PartialColoring = self.coloring
        edges: i64 = coloring.ends.shape[0] // 2
        credit_left: i64 = self.credit
        self.credit = (
            min(edges * min(edges * edges // 4, 2**15), HERDING_STEPS) + STEPS_PER_EDGE * edges
        )
        self.depths = coloring.ledger.zeros("I", coloring.vertex_count)
        queue: u32s = coloring.ledger.zeros("I", coloring.vertex_count)
        self.drift = INWARD
        is_detour: cython.bint = False
        # Most graphs that resist need another color, so only progress earns the whole credit.
        patience: i64 = self.credit // 2
        fewest: i64 = coloring.pending_count
        credit_at_fewest: i64 = self.credit
        while coloring.pending_count and self.credit > max(0, credit_at_fewest - patience):
            root: i64 = end_of(
                coloring, coloring.pending[draw(coloring, coloring.pending_count)], 0
            )
            self.measure_depths(draw(coloring, coloring.vertex_count) if is_detour else root, queue)
            if not is_detour and np.max(self.depths) >= LONG:
                self.measure_depths(int(np.argmax(self.depths)), queue)
                self.sweep()
                if not coloring.pending_count:
                    break
                self.measure_depths(end_of(coloring, coloring.pending[0], 0), queue)
            first: i64 = draw(coloring, coloring.pending_count) if is_detour else 0
            self.reserve = max(0, self.credit - ROUND_STEPS - ROUND_STEPS_PER_EDGE * edges)
            index: i64
            for index in range(first if is_detour else coloring.pending_count - 1, first - 1, -1):
                depth: i64 = self.depths[end_of(coloring, coloring.pending[index], 0)]
                if self.credit > 0:
                    self.resolve(index, self.attempts + ATTEMPTS_PER_LEVEL * min(depth, LONG))
            self.reserve = 0
            is_detour = not is_detour
            if coloring.pending_count < fewest:
                fewest, credit_at_fewest = coloring.pending_count, self.credit
        self.drift = ANYWHERE
        self.credit = credit_left

    @cython.cfunc
    def sweep(self) -> cython.int:
        """Color again all that has a depth, from the root outwards. Gaps escape by the frontier."""
        coloring: PartialColoring = self.coloring
        coloring.pending = coloring.ledger.resized(coloring.pending, coloring.ends.shape[0] // 2)
        vertex: i64
        color: i64
        for color in range(coloring.palette):
            for vertex in range(coloring.heavy_count):
                self.step()
                beyond: i64 = coloring.neighbor(vertex, color)
                if beyond >= 0 and self.depths[vertex]:
                    coloring.pending[coloring.pending_count] = coloring.edge_at(vertex, color)
                    coloring.pending_count += 1
                    coloring.erase(vertex, beyond, color)
        keys: u64s = coloring.ledger.zeros("Q", coloring.pending_count)
        index: i64
        for index in range(coloring.pending_count):
            self.step()
            edge: i64 = coloring.pending[index]
            depth: i64 = (
                self.depths[end_of(coloring, edge, 0)] + self.depths[end_of(coloring, edge, 1)]
            )
            keys[index] = make_cell(edge, depth)
        np.asarray(keys).sort()
        for index in range(coloring.pending_count):
            coloring.pending[coloring.pending_count - 1 - index] = neighbor_in(keys[index])
        self.credit -= 4 * coloring.pending_count
        self.drift = OUTWARD
        for index in range(coloring.pending_count - 1, -1, -1):
            self.resolve(index, self.attempts)
        self.drift = INWARD
        return 0

    @cython.cfunc
    def resolve(self, index: i64, attempts: i64) -> cython.bint:
        """Color a pending edge and strike it off, or leave there the edge that took its place."""
        coloring: PartialColoring = self.coloring
        edge: i64 = coloring.pending[index]
        if not self.swap_in(edge, False):
            edge = self.persist(edge, attempts)
            if edge >= 0 and not self.fan.insert(edge):
                coloring.pending[index] = edge
                return False
        coloring.pending_count -= 1
        coloring.pending[index] = coloring.pending[coloring.pending_count]
        return True

    @cython.cfunc
    def measure_depths(self, root: i64, queue: u32s) -> cython.int:
        """One more than the distance from `root` along colored edges, or 0 if there is no way."""
        coloring: PartialColoring = self.coloring
        np.asarray(self.depths).fill(0)
        self.depths[root] = 1
        queue[0] = root
        head: i64 = 0
        tail: i64 = 1
        while head < tail:
            vertex: i64 = queue[head]
            head += 1
            place: i64
            for place in range(coloring.cell_count(vertex)):
                beyond: i64 = neighbor_in(coloring.cell(vertex, place))
                if beyond >= 0 and not self.depths[beyond]:
                    self.depths[beyond] = self.depths[vertex] + 1
                    queue[tail] = beyond
                    tail += 1
                self.step()
            self.credit -= coloring.cell_count(vertex)
        self.credit -= coloring.vertex_count >> 3
        return 0

    @cython.cfunc
    @cython.inline
    def step(self) -> cython.int:
        self.steps += 1
        if self.steps - self.steps_at_pause >> 16:
            self.steps_at_pause = self.steps
            let_signals_through()
        return 0

    @cython.cfunc
    def swap_in(self, edge: i64, at_random: cython.bint) -> cython.bint:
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

    @cython.cfunc
    def persist(self, edge: i64, attempts: i64) -> i64:
        """Shake the coloring around an edge. Returns -1, or the edge that is left uncolored."""
        coloring: PartialColoring = self.coloring
        for _ in range(attempts):
            if self.credit <= self.reserve:
                break
            self.credit -= ATTEMPT_STEPS * (self.drift != ANYWHERE)
            steps_before: i64 = self.steps
            side: i64 = draw(coloring, 2)
            u: i64 = end_of(coloring, edge, side)
            v: i64 = end_of(coloring, edge, 1 - side)
            free_at_u: i64 = self.missing(u, True)
            other: i64 = self.random_color()
            evicted: i64 = coloring.neighbor(v, free_at_u)
            if evicted >= 0 and draw(coloring, 2):
                if self.is_upstream(u, evicted) and draw(coloring, 3):
                    continue
                # The edge takes the color from its neighbor, so the gap moves on.
                painted: i64 = edge
                edge = coloring.edge_at(v, free_at_u)
                coloring.erase(v, evicted, free_at_u)
                coloring.paint(painted, u, v, free_at_u)
            elif other != free_at_u:
                self.steps += coloring.flip(u, other, free_at_u)
            done: cython.bint = self.swap_in(edge, True)
            self.credit -= self.steps - steps_before
            if done:
                return -1
        return edge

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def is_upstream(self, old: i64, new: i64) -> cython.bint:
        """Whether a gap that trades one end for another goes against the drift."""
        return self.drift != ANYWHERE and (
            self.drift * (cython.cast(i64, self.depths[new]) - self.depths[old]) < 0
        )

    @cython.cfunc
    @cython.exceptval(check=False)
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

    @cython.cfunc
    @cython.exceptval(check=False)
    def random_color(self) -> i64:
        """Any color, but favoring the last at every scale, since those have the most room."""
        palette: i64 = self.coloring.palette
        if self.drift != ANYWHERE:
            return draw(self.coloring, palette)
        span: i64 = min(
            palette, cython.cast(i64, 4) << draw(self.coloring, highest_bit(palette) + 1)
        )
        return palette - 1 - draw(self.coloring, span)

    def shortfall(self, edge: i64) -> int:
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
