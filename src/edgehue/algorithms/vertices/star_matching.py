"""Each fixed vertex offers a block of colors, and a matching gives the star's edges distinct ones.

Input: one-sided vertex arrivals of any multigraph. It flips no coins: the permutations are its
advice, which is good for every stream with high probability, but is not certified.

Colors: 2¹⁸Δ with the paper's constants (proven), and about 1.35Δ with the practical ones
(measured). Memory: O(log nΔ) words per fixed vertex, or two words, and scratch for one star.

Source: Algorithm 4. A heavy pair moves past all the blocks that it was offered, as in the proof;
the listing's shorter step can give a color twice. An edge left unmatched is spilled.
"""

import cython
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.primitives.machine import NO_COLOR, i64, i64s
from cython.cimports.edgehue.primitives.matching import (
    EDGES,
    END,
    FIELDS,
    GROUP,
    KEPT,
    PLACE,
    VERTEX,
    Matching,
)
from cython.cimports.edgehue.primitives.trackers import PermutedTrackers

from edgehue.algorithms.edges.greedy import fall_back
from edgehue.algorithms.settings import Settings
from edgehue.algorithms.vertices.matching_constants import MatchingConstants
from edgehue.primitives.archive import Archive
from edgehue.primitives.permutations import make_permutations

SPENT = cython.declare(i64, -1)
# A split gives each vertex up to 64 trackers, and may use one. So only short rows are set aside.
LONGEST_ROW = 16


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
