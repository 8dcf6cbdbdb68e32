"""Each fixed vertex offers a block of colors, and a matching gives the star's edges distinct ones.

Input: one-sided vertex arrivals of any multigraph. It flips no coins: the permutations are its
advice, which is good for every stream with high probability, but is not certified.

Colors: 2¹⁸Δ with the paper's constants (proven), and about 1.35Δ with the practical ones
(measured). Memory: O(log nΔ) words per fixed vertex, or two words, and scratch for one star.

Source: Algorithm 4. A heavy pair moves past all the blocks that it was offered, as in the proof;
the listing's shorter step can give a color twice. An edge left unmatched is spilled.
"""

from typing import TYPE_CHECKING

import cython
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.primitives.hash_map import HashMap
from cython.cimports.edgehue.primitives.interrupts import check_interrupt
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import NO_COLOR, i64, i64s
from cython.cimports.edgehue.primitives.trackers import PermutedTrackers

from edgehue.algorithms.edges.greedy import fall_back
from edgehue.algorithms.settings import Settings
from edgehue.algorithms.vertices.matching_constants import MatchingConstants
from edgehue.primitives.archive import Archive
from edgehue.primitives.permutations import make_permutations

if TYPE_CHECKING:
    from cython.cimports.edgehue.algorithms.vertices.star_matching import (
        CURSOR,
        EDGES,
        END,
        FIELDS,
        GROUP,
        KEPT,
        MOVED,
        PARENT,
        PARENT_PLACE,
        PLACE,
        QUEUE,
        SEARCH,
        VERTEX,
    )

# Scratch grows by so many words at a time, between which Ctrl-C is answered.
GROWTH = cython.declare(i64, 65536)
SPENT = cython.declare(i64, -1)
# A split gives each vertex up to 64 trackers, and may use one. So only short rows are set aside.
LONGEST_ROW = 16


class Matching:
    """A maximum matching from a star's edges to the colors that their trackers offer.

    Edges to one neighbor have the same candidates, so the search for an augmenting path runs over
    these groups. Candidates are computed as needed and never listed, since a block may have
    millions.

    For each star: `group` it, set every group's END, then `match` its edges, counted from 0.
    """

    def __init__(self, ledger: Ledger, trackers: PermutedTrackers) -> None:
        self.ledger = ledger
        self.trackers = trackers
        # From a color to its edge plus one, and before that from a neighbor to its group.
        self.owners = HashMap(ledger)
        self.records: i64s = ledger.zeros("q")
        self.groups = 0
        self.search = 0
        self.paths = 0

    def group(self, neighbors: i64s, start: i64, stop: i64) -> cython.int:
        self.steps = 0
        self.since = 0
        while self.records.shape[0] < (stop - start) * FIELDS:
            self.step()
            with cython.gil:
                size: i64 = min(self.records.shape[0] + GROWTH, (stop - start) * FIELDS)
                self.records = self.ledger.resized(self.records, size)
        self.owners.reset(stop - start)
        self.groups = 0
        self.search = 1
        edge: i64
        for edge in range(stop - start):
            self.step()
            vertex: i64 = neighbors[start + edge]
            group: i64 = self.owners.get(vertex) - 1
            if group < 0:
                group = self.groups
                self.groups += 1
                self.owners.put(vertex, group + 1)
                self.trackers.cover(vertex)
                record: i64 = group * FIELDS
                self.records[record + VERTEX] = vertex
                self.records[record + CURSOR] = (
                    self.trackers.block(vertex) * self.trackers.block_size
                )
                self.records[record + EDGES] = 0
                self.records[record + KEPT] = 0
                self.records[record + SEARCH] = 0
            self.records[group * FIELDS + EDGES] += 1
            self.records[edge * FIELDS + GROUP] = group
            self.records[edge * FIELDS + PLACE] = -1
        return self.owners.reset(stop - start)

    def step(self) -> cython.int:
        """Count a step of the star's work. A star that is interrupted here gives no colors."""
        self.steps += 1
        self.since = check_interrupt(self.steps, self.since)
        return 0

    def match(self, edge: i64) -> cython.int:
        """Give an edge a place if any matching can, moving earlier edges as needed."""
        root: i64 = self.records[edge * FIELDS + GROUP]
        place: i64 = self.unowned_place(root)
        if place >= 0:
            return self.assign(edge, place)
        # Marks outlive a failed search, since what it saw can lead to no free color.
        if self.records[root * FIELDS + SEARCH] == self.search:
            return 0
        self.records[root * FIELDS + SEARCH] = self.search
        self.records[QUEUE] = root
        head: i64 = 0
        tail: i64 = 1
        while head < tail:
            group: i64 = self.records[head * FIELDS + QUEUE]
            head += 1
            vertex: i64 = self.records[group * FIELDS + VERTEX]
            first: i64 = self.trackers.block(vertex) * self.trackers.block_size
            for place in range(first, self.records[group * FIELDS + END]):
                self.step()
                color: i64 = self.color_at(group, place)
                if color == NO_COLOR:
                    continue
                holder: i64 = self.owners.get(color) - 1
                reached: i64 = self.records[holder * FIELDS + GROUP]
                record: i64 = reached * FIELDS
                if self.records[record + SEARCH] == self.search:
                    continue
                self.records[record + SEARCH] = self.search
                self.records[record + MOVED] = holder
                self.records[record + PARENT] = group
                self.records[record + PARENT_PLACE] = place
                free: i64 = self.unowned_place(reached)
                if free >= 0:
                    return self.augment(edge, root, reached, free)
                self.records[tail * FIELDS + QUEUE] = reached
                tail += 1
        return 0

    def augment(self, edge: i64, root: i64, group: i64, place: i64) -> cython.int:
        while group != root:
            self.assign(self.records[group * FIELDS + MOVED], place)
            place = self.records[group * FIELDS + PARENT_PLACE]
            group = self.records[group * FIELDS + PARENT]
        self.search += 1
        self.paths += 1
        return self.assign(edge, place)

    def assign(self, edge: i64, place: i64) -> cython.int:
        self.records[edge * FIELDS + PLACE] = place
        return self.owners.put(self.color_at(self.records[edge * FIELDS + GROUP], place), edge + 1)

    def unowned_place(self, group: i64) -> i64:
        """A candidate that no edge has, or -1. Owned colors stay owned, so none is tried twice."""
        record: i64 = group * FIELDS
        while self.records[record + CURSOR] < self.records[record + END]:
            self.step()
            place: i64 = self.records[record + CURSOR]
            self.records[record + CURSOR] += 1
            color: i64 = self.color_at(group, place)
            if color != NO_COLOR and not self.owners.get(color):
                return place
        return -1

    def color_at(self, group: i64, place: i64) -> i64:
        """The color at a place of the group's permutation, or NO_COLOR if the vertex used it."""
        vertex: i64 = self.records[group * FIELDS + VERTEX]
        inside: i64 = place - self.trackers.block(vertex) * self.trackers.block_size
        if inside < self.trackers.block_size and not self.trackers.is_free(vertex, inside):
            return NO_COLOR
        return self.trackers.permutations.forward(vertex, place)

    def transfer(self, archive: Archive) -> None:
        """Only scratch is held between stars. It is kept so that `state_bytes` goes on alike."""
        self.records = archive.array("records", self.ledger, self.records)
        self.owners.transfer(archive.child("owners"))


@cython.final
@cython.cclass
class StarMatching(Kernel):
    trackers: PermutedTrackers
    matching = cython.declare(Matching, visibility="readonly")
    heavy_edges: i64
    heavy_factor: i64
    keeps_all: cython.bint
    heavy_pairs = cython.declare(i64, visibility="readonly")

    def __init__(self, settings: Settings, constants: MatchingConstants) -> None:
        Kernel.__init__(self, settings.ledger, constants.palette_size)
        advice = make_permutations(settings.permutations, constants.palette_size, settings.seed)
        self.trackers = PermutedTrackers(
            self.ledger, advice, constants.block_size, constants.quota, LONGEST_ROW
        )
        self.matching = Matching(self.ledger, self.trackers)
        self.heavy_edges = constants.heavy_edges
        self.heavy_factor = constants.heavy_factor
        self.heavy_pairs = 0
        self.keeps_all = constants.palette_size < 2 * constants.block_size

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color_star(self, center: i64, neighbors: i64s, colors: i64s, start: i64, stop: i64) -> i64:
        self.matching.group(neighbors, start, stop)
        group: i64
        for group in range(self.matching.groups):
            self.matching.step()
            self.offer(group * FIELDS)
        edge: i64
        for edge in range(stop - start):
            self.matching.match(edge)
        for edge in range(stop - start):
            self.matching.step()
            group = self.matching.records[edge * FIELDS + GROUP]
            place: i64 = self.matching.records[edge * FIELDS + PLACE]
            colors[start + edge] = self.matching.color_at(group, place) if place >= 0 else NO_COLOR
            self.matching.records[group * FIELDS + KEPT] += self.place_in_last_block(edge) >= 0
        for group in range(self.matching.groups):
            self.matching.step()
            self.move_on(group * FIELDS)
        for edge in range(stop - start):
            self.matching.step()
            record: i64 = self.matching.records[edge * FIELDS + GROUP] * FIELDS
            place = self.place_in_last_block(edge)
            if place >= 0 and self.matching.records[record + KEPT] != SPENT:
                self.trackers.mark(self.matching.records[record + VERTEX], place)
                self.trackers.advance(self.matching.records[record + VERTEX])
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def offer(self, record: i64) -> cython.void:
        """Set where a group's candidates (F) end."""
        vertex: i64 = self.matching.records[record + VERTEX]
        edges: i64 = self.matching.records[record + EDGES]
        block_size: i64 = self.trackers.block_size
        further: i64 = 0
        if not self.heavy_edges:
            further = (self.trackers.used(vertex) + edges - 1) // self.trackers.quota
        elif edges >= self.heavy_edges:
            further = (self.heavy_factor * edges + block_size - 1) // block_size
        self.heavy_pairs += further > 0
        blocks: i64 = min(self.trackers.block(vertex) + 1 + further, self.trackers.blocks)
        self.matching.records[record + END] = blocks * block_size

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def place_in_last_block(self, edge: i64) -> i64:
        """Negative unless the edge's color is from the last block that its group was offered."""
        place: i64 = self.matching.records[edge * FIELDS + PLACE]
        end: i64 = self.matching.records[
            self.matching.records[edge * FIELDS + GROUP] * FIELDS + END
        ]
        return place - end + self.trackers.block_size if place >= 0 else -1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def move_on(self, record: i64) -> cython.void:
        """Bring a group's vertex to the last block offered, or past it if that is spent."""
        vertex: i64 = self.matching.records[record + VERTEX]
        last: i64 = self.matching.records[record + END] // self.trackers.block_size - 1
        if last > self.trackers.block(vertex):
            self.trackers.open_block(vertex, last)
        used: i64 = self.trackers.used(vertex) + self.matching.records[record + KEPT]
        if (
            used >= self.trackers.quota
            or 0 < self.heavy_edges <= self.matching.records[record + EDGES]
        ):
            self.trackers.open_block(vertex, last + 1)
            self.matching.records[record + KEPT] = SPENT

    def fallback_edges(self, edges: int) -> int:
        return edges if self.keeps_all else 0

    def notes(self) -> list[str]:
        if not self.keeps_all:
            return []
        return [
            "star-matching stored every color and was first-fit in each vertex's own order, "
            "since with these constants its palette is a single block"
        ]

    def transfer(self, archive: Archive) -> None:
        self.trackers.transfer(archive.child("trackers"))
        self.matching.transfer(archive.child("matching"))


def build(settings: Settings) -> Kernel:
    constants = (MatchingConstants.paper if settings.paper else MatchingConstants.practical)(
        settings
    )
    if settings.degree < constants.least_degree:
        return fall_back(settings, "star-matching", constants.least_degree, one_sided=True)
    return StarMatching(settings, constants)
