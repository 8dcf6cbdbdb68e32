# cython: initializedcheck=False
"""Colors pending edges a few colors at a time, each color a large matching.

Every heavy vertex looks through its edges for neighbors that share a missing color of the block.
A vertex is *tight* when it has as many uncolored edges as colors left to it, so that it cannot
afford to miss one. A tight vertex that still misses a color takes a random neighbor from its mate,
and the mate searches in turn: the alternating random walk of Goel, Kapralov and Khanna, here with a
look at many neighbors per step. Walks are rationed, so the time is linear, and edges may be left.

With few colors left the walks grow long, and each step waits for memory. So those colors start
from a `_Matcher`, which works through queues.
"""

import cython
from cython.cimports.edgehue.algorithms.offline.cells import make_cell, neighbor_in, tag_in
from cython.cimports.edgehue.algorithms.offline.partial import PartialColoring, draw, end_of
from cython.cimports.edgehue.primitives.interrupts import check_interrupt_at
from cython.cimports.edgehue.primitives.machine import (
    bit,
    count_bits,
    i64,
    lowest_bit,
    prefetch,
    u8s,
    u16s,
    u32s,
    u64,
    u64s,
)

# One look at a neighbor serves a whole block of colors, and so does one fetch of a vertex's edges.
WIDEST_BLOCK = cython.declare(i64, 16)
# The most edges that a vertex looks at in one search.
LOOKS = cython.declare(i64, 96)
# The looks that walks may spend, per heavy vertex and color.
RATION = cython.declare(i64, 16)
# The colors that a `_Matcher` takes, each for a pass over all edges.
SPARSE_COLORS = cython.declare(i64, 8)
# In place of a count of free neighbors, for a vertex that can afford to miss the color.
SPARE = cython.declare(i64, 255)
# How far ahead memory is prefetched.
EDGES_AHEAD = cython.declare(i64, 16)
LISTS_AHEAD = cython.declare(i64, 4)


def peel_matchings(coloring: PartialColoring, first_color: i64) -> None:
    """Use the colors from `first_color` up, which must all be unused so far."""
    peeler: _Peeler = _Peeler(coloring)
    # The light vertices must not make a pass much longer.
    is_compact: cython.bint = coloring.vertex_count <= 4 * coloring.heavy_count
    matcher: _Matcher = _Matcher(peeler) if is_compact else None  # type: ignore[assignment]
    with cython.nogil:
        peeler.fill_lists()
        while first_color < coloring.palette:
            left: i64 = coloring.palette - first_color
            # Walks need uncolored edges to move along, so a block takes a part of what is left.
            is_sparse: cython.bint = is_compact and 1 < left <= SPARSE_COLORS
            width: i64 = 1 if is_sparse else max(1, min(WIDEST_BLOCK, left // 4))
            peeler.begin_block(first_color, width, is_sparse)
            if is_sparse:
                matcher.match()
            peeler.peel_block()
            first_color += width
    peeler.drop_colored()


@cython.final
@cython.cclass
class _Peeler:
    """Each heavy vertex has a shuffled list of its edges, which its cursor goes round and round.

    Colored edges stay in a list until they are a third of it. `matched` has a bit for each color of
    the block at each vertex, and `block_color` counts from its first color.
    """

    coloring: PartialColoring
    cells: u64s
    starts: u32s
    stops: u32s
    cursors: u32s
    uncolored: u32s
    colored: u64s
    matched: u16s
    first_color: i64
    width: i64
    credit: i64
    turns: i64

    def __init__(self, coloring: PartialColoring) -> None:
        self.coloring = coloring
        heavy_count: i64 = coloring.heavy_count
        self.starts = coloring.ledger.zeros("I", heavy_count)
        self.stops = coloring.ledger.zeros("I", heavy_count)
        self.cursors = coloring.ledger.zeros("I", heavy_count)
        self.uncolored = coloring.ledger.zeros("I", heavy_count)
        self.colored = coloring.ledger.zeros("Q", coloring.ends.shape[0] // 128 + 1)
        self.matched = coloring.ledger.zeros("H", coloring.vertex_count)
        self.credit = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def fill_lists(self) -> cython.int:
        heavy_count: i64 = self.coloring.heavy_count
        index: i64
        for index in range(2 * self.coloring.pending_count):
            check_interrupt_at(index)
            vertex: i64 = end_of(self.coloring, self.coloring.pending[index >> 1], index & 1)
            if vertex < heavy_count:
                self.uncolored[vertex] += 1
        total: i64 = 0
        for vertex in range(heavy_count):
            self.starts[vertex] = self.stops[vertex] = self.cursors[vertex] = total
            total += self.uncolored[vertex]
        with cython.gil:
            self.cells = self.coloring.ledger.zeros("Q", total + 1)
        for index in range(2 * self.coloring.pending_count):
            check_interrupt_at(index)
            self.fetch_end(index)
            edge: i64 = self.coloring.pending[index >> 1]
            vertex = end_of(self.coloring, edge, index & 1)
            if vertex < heavy_count:
                self.cells[self.stops[vertex]] = make_cell(
                    end_of(self.coloring, edge, ~index & 1), edge
                )
                self.stops[vertex] += 1
        for vertex in range(heavy_count):
            start: i64 = self.starts[vertex]
            for index in range(start + 1, self.stops[vertex]):
                check_interrupt_at(index)
                other: i64 = start + draw(self.coloring, index - start + 1)
                self.cells[index], self.cells[other] = self.cells[other], self.cells[index]
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.inline
    @cython.exceptval(check=False)
    def fetch_end(self, index: i64) -> cython.void:
        """For later pending edges: an end's number, then its list's end, and then that place."""
        at: i64 = index >> 1
        if at + 3 * EDGES_AHEAD < self.coloring.pending_count:
            last: i64 = self.coloring.heavy_count - 1
            far: i64 = 2 * self.coloring.pending[at + 3 * EDGES_AHEAD] + (index & 1)
            prefetch(cython.address(self.coloring.numbers[self.coloring.ends[far]]))
            far = end_of(self.coloring, self.coloring.pending[at + 2 * EDGES_AHEAD], index & 1)
            prefetch(cython.address(self.stops[min(far, last)]))
            far = end_of(self.coloring, self.coloring.pending[at + EDGES_AHEAD], index & 1)
            prefetch(cython.address(self.cells[self.stops[min(far, last)]]))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def begin_block(self, first_color: i64, width: i64, sweeps_all: cython.bint) -> cython.int:
        self.first_color, self.width = first_color, width
        vertex: i64
        for vertex in range(self.coloring.heavy_count):
            uncolored: i64 = self.uncolored[vertex]
            if 2 * self.list_size(vertex) > (2 if sweeps_all else 3) * uncolored:
                self.sweep(vertex)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def peel_block(self) -> cython.int:
        heavy_count: i64 = self.coloring.heavy_count
        first_color: i64 = self.first_color
        width: i64 = self.width
        vertex: i64
        for vertex in range(heavy_count):
            self.fetch_list(min(vertex + LISTS_AHEAD, heavy_count - 1))
            mate: i64 = self.search(vertex, bit(width) - 1)
            if mate >= 0 and first_color + 2 == self.coloring.palette:
                self.alternate(vertex)
                self.alternate(mate)
        block_color: i64
        if first_color + 2 < self.coloring.palette:
            for block_color in range(width):
                self.credit += RATION * heavy_count
                for vertex in range(heavy_count):
                    if not self.matched[vertex] & bit(block_color) and self.is_tight(
                        vertex, block_color
                    ):
                        check_interrupt_at(vertex)
                        self.walk(vertex, block_color)
        self.clear_matched()
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-2, check=False)
    def search(self, vertex: i64, block_colors: u64) -> i64:
        """Match `vertex` in all `block_colors` that its next edges allow. Returns the last mate."""
        self.turns += 1
        check_interrupt_at(self.turns << 4 | 15)
        start: i64 = self.starts[vertex]
        stop: i64 = self.stops[vertex]
        cursor: i64 = self.cursors[vertex]
        block_colors &= ~cython.cast(u64, self.matched[vertex])
        mate: i64 = -1
        for _ in range(min(LOOKS, stop - start)):
            if not block_colors:
                break
            cell: u64 = self.cells[cursor]
            cursor = cursor + 1 if cursor + 1 < stop else start
            shared: u64 = block_colors & ~cython.cast(u64, self.matched[neighbor_in(cell)])
            if shared and not self.is_colored(tag_in(cell)):
                mate = neighbor_in(cell)
                block_colors ^= bit(lowest_bit(shared))
                self.toggle(vertex, mate, tag_in(cell), lowest_bit(shared), True)
        self.cursors[vertex] = cursor
        return mate

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def walk(self, vertex: i64, block_color: i64) -> cython.int:
        """Match a tight vertex at its neighbors' cost. A hopeless walk leaves half the credit."""
        color: i64 = self.first_color + block_color
        reserve: i64 = self.credit // 2
        while self.credit > reserve:
            self.credit -= min(LOOKS, self.list_size(vertex))
            cell: u64 = self.random_cell(vertex)
            wanted: i64 = neighbor_in(cell)
            mate: i64 = self.coloring.neighbor(wanted, color)
            if mate >= 0:
                self.toggle(wanted, mate, self.coloring.edge_at(wanted, color), block_color, False)
            self.toggle(vertex, wanted, tag_in(cell), block_color, True)
            if not 0 <= mate < self.coloring.heavy_count:
                return 0
            self.fetch_list(mate)
            if self.search(mate, bit(block_color)) >= 0 or not self.is_tight(mate, block_color):
                return 0
            vertex = mate
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def alternate(self, vertex: i64) -> cython.int:
        """Go on from a matched vertex, taking every second edge.

        With two colors to come, the uncolored edges form paths and cycles, and this is exact.
        """
        while 0 <= vertex < self.coloring.heavy_count and self.uncolored[vertex]:
            vertex = neighbor_in(self.random_cell(vertex))
            if vertex >= self.coloring.heavy_count:
                return 0
            vertex = self.search(vertex, 1)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.inline
    @cython.exceptval(check=False)
    def is_tight(self, vertex: i64, block_color: i64) -> cython.bint:
        """Whether a vertex that misses `block_color` needs it, given the later ones it misses."""
        later: i64 = self.coloring.palette - self.first_color - block_color
        return self.uncolored[vertex] >= later - count_bits(self.matched[vertex] >> block_color)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def sweep(self, vertex: i64) -> cython.int:
        """Drop the colored edges from a list. Only between blocks, since walks take colors back."""
        kept: i64 = self.starts[vertex]
        index: i64
        for index in range(self.starts[vertex], self.stops[vertex]):
            check_interrupt_at(index)
            cell: u64 = self.cells[index]
            self.cells[kept] = cell
            kept += not self.is_colored(tag_in(cell))
        self.stops[vertex] = kept
        self.cursors[vertex] = self.starts[vertex]
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def clear_matched(self) -> cython.void:
        """Light vertices may far outnumber the block's edges, so they are reached through those."""
        heavy_count: i64 = self.coloring.heavy_count
        index: i64
        if self.coloring.vertex_count <= self.width * heavy_count:
            for index in range(self.coloring.vertex_count):
                self.matched[index] = 0
            return
        for index in range(heavy_count):
            self.matched[index] = 0
        for index in range(self.width * heavy_count):
            cell: u64 = self.coloring.rows[self.first_color * heavy_count + index]
            if neighbor_in(cell) >= heavy_count:
                self.matched[neighbor_in(cell)] = 0

    @cython.cfunc
    @cython.nogil
    @cython.inline
    @cython.exceptval(check=False)
    def random_cell(self, vertex: i64) -> u64:
        """One of a vertex's uncolored edges. There must be one."""
        while True:
            cell: u64 = self.cells[
                self.starts[vertex] + draw(self.coloring, self.list_size(vertex))
            ]
            if not self.is_colored(tag_in(cell)):
                return cell

    @cython.cfunc
    @cython.nogil
    @cython.inline
    @cython.exceptval(check=False)
    def toggle(
        self, u: i64, v: i64, edge: i64, block_color: i64, matched: cython.bint
    ) -> cython.void:
        """Add an edge to a matching, or take it out."""
        self.colored[edge >> 6] ^= bit(edge & 63)
        self.toggle_end(u, block_color, make_cell(v, edge) if matched else 0)
        self.toggle_end(v, block_color, make_cell(u, edge) if matched else 0)

    @cython.cfunc
    @cython.nogil
    @cython.inline
    @cython.exceptval(check=False)
    def toggle_end(self, vertex: i64, block_color: i64, cell: u64) -> cython.void:
        color: i64 = self.first_color + block_color
        self.matched[vertex] ^= bit(block_color)
        if vertex < self.coloring.heavy_count:
            self.coloring.rows[color * self.coloring.heavy_count + vertex] = cell
            self.uncolored[vertex] += -1 if cell else 1
        else:
            self.coloring.exchange_light(vertex, color, cell)

    @cython.cfunc
    @cython.nogil
    @cython.inline
    @cython.exceptval(check=False)
    def fetch_list(self, vertex: i64) -> cython.void:
        size: i64 = self.list_size(vertex)
        first: i64 = self.cursors[vertex]
        index: i64
        for index in range(first, first + min(LOOKS, size), 8):
            prefetch(cython.address(self.cells[index - size * (index >= self.stops[vertex])]))

    @cython.cfunc
    @cython.nogil
    @cython.inline
    @cython.exceptval(check=False)
    def list_size(self, vertex: i64) -> i64:
        return self.stops[vertex] - self.starts[vertex]

    @cython.cfunc
    @cython.nogil
    @cython.inline
    @cython.exceptval(check=False)
    def is_colored(self, edge: i64) -> cython.bint:
        return self.colored[edge >> 6] >> (edge & 63) & 1

    @cython.cfunc
    def drop_colored(self) -> cython.int:
        coloring: PartialColoring = self.coloring
        kept: i64 = 0
        index: i64
        for index in range(coloring.pending_count):
            if not self.is_colored(coloring.pending[index]):
                coloring.pending[kept] = coloring.pending[index]
                kept += 1
        coloring.pending_count = kept
        coloring.pending = coloring.ledger.resized(coloring.pending, kept)
        return 0


@cython.final
@cython.cclass
class _Matcher:
    """Matches nearly all tight vertices in one color. The peeler's lists must be swept.

    Karp and Sipser's rule, to match first a vertex with one free neighbor, leaves very few.
    Alternating trees then grow from all of those at once, and two that touch give a short path to
    flip. Odd cycles are ignored.

    A vertex has three words in `nodes`: the cell of its mate, the cell of its parent if it is at an
    odd depth, and its tree, which is the number of the pass times 2³² plus the root.
    """

    peeler: _Peeler
    nodes: u64s
    options: u8s
    queue: u32s
    batch: u32s  # some vertices, and then their mates
    least_batch: i64
    passes: i64

    def __init__(self, peeler: _Peeler) -> None:
        self.peeler = peeler
        self.nodes = peeler.coloring.ledger.zeros("Q", 3 * peeler.coloring.vertex_count)
        self.options = peeler.coloring.ledger.zeros("B", peeler.coloring.vertex_count)
        self.queue = peeler.coloring.ledger.zeros("I", peeler.coloring.heavy_count)
        self.batch = peeler.coloring.ledger.zeros("I", 64)
        # Free choices beside forced ones leave more unmatched, which only a large graph can afford.
        self.least_batch = min(16, 1 + (peeler.coloring.heavy_count >> 14))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def match(self) -> cython.int:
        heavy_count: i64 = self.peeler.coloring.heavy_count
        vertex: i64
        for vertex in range(self.options.shape[0]):
            self.nodes[3 * vertex], self.options[vertex] = 0, SPARE
            if vertex < heavy_count and self.peeler.is_tight(vertex, 0):
                self.options[vertex] = min(self.peeler.list_size(vertex), SPARE - 1)
        self.match_greedily()
        while self.grow_trees():
            pass
        for vertex in range(heavy_count):
            check_interrupt_at(vertex)
            cell: u64 = self.nodes[3 * vertex]
            if neighbor_in(cell) >= heavy_count:
                self.peeler.toggle_end(neighbor_in(cell), 0, make_cell(vertex, tag_in(cell)))
            if cell:
                self.peeler.toggle_end(vertex, 0, cell)
                self.peeler.colored[tag_in(cell) >> 6] |= bit(tag_in(cell) & 63)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def match_greedily(self) -> cython.int:
        """`options` counts a tight vertex's free neighbors, and is 0 for one that is matched.

        Each step is taken for a batch of vertices, so that their waits for memory overlap.
        """
        head: i64 = 0
        tail: i64 = 0
        next: i64 = 0
        at: i64
        while head < tail or next < self.queue.shape[0]:
            size: i64 = min(tail - head, self.batch.shape[0] // 2)
            for at in range(size):
                check_interrupt_at(head + at)
                self.batch[at] = self.queue[head + at]
                self.fetch_list(self.batch[at])
            head += size
            while size < self.least_batch and next < self.queue.shape[0]:
                check_interrupt_at(next)
                self.batch[size] = next
                size, next = size + (0 < self.options[next] < SPARE), next + 1
            for at in range(size):
                self.batch[size + at] = self.match_one(self.batch[at])
            for at in range(size, 2 * size):
                self.fetch_list(self.batch[at])
            for at in range(size):
                if self.batch[size + at] != self.batch[at]:
                    tail = self.tell_neighbors(self.batch[at], tail)
                    tail = self.tell_neighbors(self.batch[size + at], tail)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.inline
    @cython.exceptval(check=False)
    def match_one(self, vertex: i64) -> i64:
        """Its new mate, which is the neighbor with the fewest options, or else the vertex."""
        best: u64 = 0
        fewest: i64 = SPARE + 1 if self.options[vertex] else 0
        at: i64
        for at in range(self.peeler.starts[vertex], self.peeler.stops[vertex] * (fewest > 0)):
            other: i64 = neighbor_in(self.peeler.cells[at])
            if 0 < self.options[other] < fewest:
                best, fewest = self.peeler.cells[at], self.options[other]
        if not best:
            return vertex
        other = neighbor_in(best)
        self.nodes[3 * vertex], self.nodes[3 * other] = best, make_cell(vertex, tag_in(best))
        self.options[vertex] = self.options[other] = 0
        return other

    @cython.cfunc
    @cython.nogil
    @cython.inline
    @cython.exceptval(check=False)
    def fetch_list(self, vertex: i64) -> cython.void:
        if vertex < self.queue.shape[0]:
            prefetch(cython.address(self.peeler.cells[self.peeler.starts[vertex]]))
            prefetch(cython.address(self.peeler.cells[self.peeler.stops[vertex]]))

    @cython.cfunc
    @cython.nogil
    @cython.inline
    @cython.exceptval(check=False)
    def tell_neighbors(self, vertex: i64, tail: i64) -> i64:
        """Queue those that the matched vertex leaves one option, and return the queue's end."""
        at: i64
        if vertex < self.queue.shape[0]:
            for at in range(self.peeler.starts[vertex], self.peeler.stops[vertex]):
                other: i64 = neighbor_in(self.peeler.cells[at])
                options: i64 = self.options[other]
                self.options[other] -= 0 < options < SPARE
                if options == 2:
                    self.queue[tail] = other
                    tail += 1
        return tail

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def grow_trees(self) -> cython.int:
        """Whether to go on: this pass matched a good share of the roots, but not all."""
        self.passes += 1
        stamp: u64 = self.passes << 32
        tail: i64 = 0
        vertex: i64
        for vertex in range(self.queue.shape[0]):
            if not self.nodes[3 * vertex] and self.peeler.is_tight(vertex, 0):
                self.nodes[3 * vertex + 1], self.nodes[3 * vertex + 2] = 0, stamp + vertex
                self.queue[tail] = vertex
                tail += 1
        roots: i64 = tail
        left: i64 = tail
        head: i64 = 0
        at: i64
        while head < tail and left:
            check_interrupt_at(head)
            self.fetch(head, tail)
            vertex = self.queue[head]
            head += 1
            tree: u64 = self.nodes[3 * vertex + 2]
            for at in range(self.peeler.starts[vertex], self.peeler.stops[vertex]):
                if self.nodes[3 * (tree - stamp)]:
                    break
                cell: u64 = self.peeler.cells[at]
                other: i64 = neighbor_in(cell)
                back: u64 = make_cell(vertex, tag_in(cell))
                others: u64 = self.nodes[3 * other + 2]
                if others >= stamp:
                    is_even: cython.bint = not self.nodes[3 * other + 1]
                    if is_even and others != tree and not self.nodes[3 * (others - stamp)]:
                        self.flip(vertex, cell)
                        self.flip(other, back)
                        left -= 2
                    continue
                mate: i64 = neighbor_in(self.nodes[3 * other])
                self.nodes[3 * other + 1], self.nodes[3 * other + 2] = back, tree
                if 0 <= mate < self.queue.shape[0] and self.peeler.is_tight(mate, 0):
                    self.nodes[3 * mate + 1], self.nodes[3 * mate + 2] = 0, tree
                    self.queue[tail] = mate
                    tail += 1
                    continue
                if mate >= 0:
                    self.nodes[3 * mate] = 0
                self.nodes[3 * other] = back
                self.flip(vertex, cell)
                left -= 1
        return 0 < 8 * left <= 7 * roots

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def flip(self, vertex: i64, cell: u64) -> cython.void:
        """Give a vertex at an even depth a new mate, and rematch the path up to its root."""
        while self.nodes[3 * vertex]:
            odd: i64 = neighbor_in(self.nodes[3 * vertex])
            parent: u64 = self.nodes[3 * odd + 1]
            self.nodes[3 * vertex], self.nodes[3 * odd] = cell, parent
            vertex, cell = neighbor_in(parent), make_cell(odd, tag_in(parent))
        self.nodes[3 * vertex] = cell

    @cython.cfunc
    @cython.nogil
    @cython.inline
    @cython.exceptval(check=False)
    def fetch(self, head: i64, tail: i64) -> cython.void:
        at: i64
        if head + 3 * LISTS_AHEAD < tail:
            prefetch(cython.address(self.peeler.starts[self.queue[head + 3 * LISTS_AHEAD]]))
            prefetch(cython.address(self.peeler.stops[self.queue[head + 3 * LISTS_AHEAD]]))
            at = self.peeler.starts[self.queue[head + 2 * LISTS_AHEAD]]
            prefetch(cython.address(self.peeler.cells[at]))
            vertex: i64 = self.queue[head + LISTS_AHEAD]
            for at in range(self.peeler.starts[vertex], self.peeler.stops[vertex]):
                prefetch(cython.address(self.nodes[3 * neighbor_in(self.peeler.cells[at])]))
