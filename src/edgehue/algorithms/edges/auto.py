"""First-fit that forgets free colors to stay in its budget, until the order makes it lose.

Input: edges of any multigraph. Until it forgets or hands over, this is `greedy`. That is the best
on shuffled streams and skewed graphs, but a dense graph in sorted order can cost it many times Δ.
`handover` has the rules for leaving it, for random greedy or for lanes. A scan chooses before the
first edge. From the first larger job or closed round on, it is first-fit for good.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import cython
from cython.cimports.edgehue.algorithms.edges.lanes import Lanes
from cython.cimports.edgehue.algorithms.edges.random_fit import RandomFit
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.algorithms.reductions.stages import Stages
from cython.cimports.edgehue.primitives.free_colors import ForgettingColors
from cython.cimports.edgehue.primitives.machine import (
    NO_COLOR,
    const_u32s,
    i64,
    i64s,
    u32_pointer,
    u32s,
)

from edgehue.algorithms.edges import handover
from edgehue.algorithms.edges.greedy import FirstFit
from edgehue.algorithms.edges.lane_shape import LaneShape
from edgehue.algorithms.edges.lanes import close_lanes
from edgehue.algorithms.settings import Settings
from edgehue.primitives.archive import LARGEST, Archive
from edgehue.primitives.bitsets import most_vertices_within
from edgehue.primitives.lane_rows import table_bytes

FIRST_FIT = cython.declare(i64, 0)
LANES = cython.declare(i64, 1)
RANDOM = cython.declare(i64, 2)
UNREACHED = cython.declare(i64, LARGEST)
FIRST_REVIEW = cython.declare(i64, handover.LEAST_DEGREE)
# One edge in so many is sampled. No common length of a burst is a multiple.
PERIOD = cython.declare(i64, 17)


@cython.final
@cython.cclass
class Auto(Stages):
    """First-fit is due for a review once its colors or its edges reach a mark that the last set."""

    settings: Any
    sets: ForgettingColors
    lanes: Lanes
    review_colors: i64
    review_edges: i64
    last_pair: i64
    repeats: i64
    adjacent: i64
    newest: i64
    newest_at: i64
    handovers: i64

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        Stages.__init__(self, settings.ledger, RANDOM if settings.choice == "random" else FIRST_FIT)
        self.last_pair = UNREACHED
        self.watch(FIRST_REVIEW if settings.choice is None else UNREACHED, UNREACHED)
        if isinstance(settings.choice, LaneShape):
            self.go_to_lanes(settings.choice, 0, None)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color(self, u: i64, v: i64) -> i64:
        # Lanes that overflow by a quarter were planned for another stream than this one.
        if self.stage == LANES and (
            max(u, v) >= self.lanes.capacity
            or 4 * self.lanes.overflow_colors > self.lanes.rows.palette_size
        ):
            self.return_to_first_fit()
        color: i64 = self.current.color(u, v)
        if color == NO_COLOR:
            self.return_to_first_fit()
            color = self.current.color(u, v)
        color = self.shifted(color)
        if self.stage_edges % PERIOD == 0:
            self.sample(u << 32 | v, self.last_pair, self.stage_edges)
        self.last_pair = u << 32 | v
        self.watch(self.review_colors, self.review_edges)
        return color

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color_run(self, ends: const_u32s, colors: i64s, start: i64, stop: i64, limit: i64) -> i64:
        edge: i64
        if self.stage != FIRST_FIT:
            self.reached = start
            for edge in range(start, stop):
                colors[edge] = self.color(ends[2 * edge], ends[2 * edge + 1])
                self.reached = edge + 1
                if self.stage == FIRST_FIT or colors[edge] >= limit:
                    break
            return 0
        stop = min(stop, start + max(1, self.review_edges - self.stage_edges))
        limit = min(limit - self.offset, self.review_colors - 1)
        try:
            return self.current.color_run(ends, colors, start, stop, limit)
        finally:
            self.reached = self.current.reached
            highest: i64 = self.span - 1
            for edge in range(start, self.reached):
                highest = max(highest, colors[edge])
            for edge in range(start, self.reached if self.offset else start):
                colors[edge] += self.offset
            edge = start + PERIOD - 1 - self.stage_edges % PERIOD
            while edge < self.reached:
                before: i64 = _pair(ends, edge - 1) if edge > start else self.last_pair
                self.sample(_pair(ends, edge), before, self.stage_edges + edge + 1 - start)
                edge += PERIOD
            self.span = highest + 1
            if self.reached > start:
                self.last_pair = _pair(ends, self.reached - 1)
            self.stage_edges += self.reached - start
            self.watch(self.review_colors, self.review_edges)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color_job(self, vertices: u32_pointer, count: i64) -> i64:
        self.stay_with_first_fit()
        return self.shifted(self.current.color_job(vertices, count))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def find(self, vertices: u32_pointer, count: i64, floor: i64, now: i64) -> i64:
        self.stay_with_first_fit()
        floor = max(0, floor - self.offset)
        return self.offset + self.current.find(vertices, count, floor, now - self.offset)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def claim(self, vertices: u32_pointer, count: i64, color: i64) -> cython.int:
        self.current.claim(vertices, count, color - self.offset)
        self.shifted(color - self.offset)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def share(self, vertex: i64, color: i64) -> cython.int:
        return self.current.share(vertex, color - self.offset)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def retire(self, now: i64, kept: u32s) -> i64:
        self.stay_with_first_fit()
        return self.current.retire(max(0, now - self.offset), kept)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def stay_with_first_fit(self) -> cython.int:
        if self.stage != FIRST_FIT:
            self.return_to_first_fit()
        self.watch(UNREACHED, UNREACHED)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sample(self, pair: i64, before: i64, edges: i64) -> cython.void:
        """Look for bursts, for rows, and for vertices that are new."""
        u: i64 = pair >> 32
        v: i64 = pair - (u << 32)
        self.repeats += pair == before
        self.adjacent += u == before >> 32 or v == before - (before >> 32 << 32)
        later: i64 = max(u, v)
        if later > self.newest:
            self.newest, self.newest_at = later, edges

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def watch(self, colors: i64, edges: i64) -> cython.void:
        self.review_colors, self.review_edges = colors, edges
        self.is_due = self.span >= colors or self.stage_edges >= edges

    def review(self, census: Any) -> None:
        stream = handover.StreamSoFar(
            self.settings, census, self.current, self.sets, self.span, self.order
        )
        move = handover.next_move(stream)
        del stream  # First-fit's memory must be free before the lanes take theirs.
        if isinstance(move, handover.Stay):
            self.watch(move.colors, self.stage_edges + move.edges)
        elif isinstance(move, handover.ToLanes):
            self.go_to_lanes(move.shape, move.floor, census.degrees)
        else:
            self.current.leave_bitsets()  # type: ignore[attr-defined]
            sets: ForgettingColors = self.sets
            random: RandomFit = cython.cast(RandomFit, self.kernel_for(RANDOM))
            random.take_from(sets, self.span, census.degrees)
            self.current, self.stage = random, RANDOM
            self.handovers += 1
            self.watch(UNREACHED, UNREACHED)

    @cython.cfunc
    def go_to_lanes(self, shape: LaneShape, floor: i64, degrees: Any) -> cython.int:
        """Lanes take over from the color `floor` up. Below first-fit's last, they inherit."""
        lanes: Lanes = Lanes(self.settings, shape)
        span: i64 = self.span
        vertices: i64 = self.sets.owners if floor < span else 0
        if vertices:
            heights, forgotten = shape.heights(), self.sets.forgotten
            self.sets.share_budget(2 * shape.groups * vertices + table_bytes(shape.groups), 0)
            if self.sets.forgotten > forgotten:  # The lanes were planned on what is now lost.
                self.watch(self.span + 1, UNREACHED)
                return self.sets.share_budget(0, 0)
            marks = lanes.rows.marks(heights, shape.bits, vertices)
            close_lanes(self.sets, degrees, heights, floor, marks)
            del marks
        self.lanes = lanes
        self.restart(LANES)
        self.offset -= span - floor
        self.span = span - floor
        self.watch(UNREACHED, UNREACHED)
        self.handovers += span > 0
        return lanes.inherit(vertices)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def return_to_first_fit(self) -> cython.int:
        """Random greedy hands its colors back. Above lanes, first-fit begins again."""
        with cython.gil:
            if self.stage == LANES:
                self.restart(FIRST_FIT)
                self.repeats = self.adjacent = self.newest_at = 0
            else:
                random: RandomFit = cython.cast(RandomFit, self.current)
                self.current, self.stage = self.kernel_for(FIRST_FIT), FIRST_FIT
                self.current.leave_bitsets()  # type: ignore[attr-defined]
                random.give_to(self.sets)
                self.offset += random.floor
                self.span -= random.floor
            self.watch(max(FIRST_REVIEW, self.span + 1), UNREACHED)
        return 0

    @property
    def order(self) -> handover.Order:
        samples = max(1, self.stage_edges // PERIOD)
        is_settled = 2 * self.newest_at < self.stage_edges
        return handover.Order(
            float(self.repeats) / samples, float(self.adjacent) / samples, is_settled
        )

    def kernel_for(self, stage: i64) -> Kernel:
        settings, budget = self.settings, self.settings.memory or 0
        sets = ForgettingColors(
            self.ledger, budget, handover.bonus_of(settings), bounds_searches=True
        )
        if stage == LANES:
            kernel: Kernel = self.lanes or Lanes(settings, LaneShape(1))
        elif stage == RANDOM:
            kernel = RandomFit(settings, partial(handover.room_for_bits, settings))
        else:
            kernel = FirstFit(sets, most_vertices_within(budget))
        self.sets, self.lanes = sets, cython.cast(Lanes, kernel if stage == LANES else None)
        return kernel

    def stage_range(self) -> tuple[int, int]:
        return FIRST_FIT, RANDOM

    def notes(self) -> list[str]:
        name = "lanes" if self.stage == LANES else "random greedy"
        notes = []
        if self.stage == FIRST_FIT and (self.handovers or self.offset):
            notes.append("the stream outgrew its palette or its budget, so first-fit began again")
        elif self.handovers:
            notes.append(f"first-fit was losing on this order, so auto handed over to {name}")
        elif self.stage != FIRST_FIT:
            notes.append(f"the scan showed that first-fit would lose, so auto chose {name}")
        return notes + self.current.notes()

    def transfer(self, archive: Archive) -> None:
        if archive.version == 1:
            self.migrate(archive)
            return
        Stages.transfer(self, archive)
        self.last_pair = archive.integer("last_pair", self.last_pair, 2**63 - 1)
        self.repeats = archive.integer("repeats", self.repeats, 2**53)
        if archive.version > 2:
            self.adjacent = archive.integer("adjacent", self.adjacent)
        self.newest = archive.integer("newest", self.newest)
        self.newest_at = archive.integer("newest_at", self.newest_at, 2**61)
        self.handovers = archive.integer("handovers", self.handovers)
        colors = archive.integer("review_colors", self.review_colors)
        self.watch(colors, archive.integer("review_edges", self.review_edges))
        is_watched = min(self.review_colors, self.review_edges) < UNREACHED
        archive.require(self.stage == FIRST_FIT or not is_watched, "only first-fit is reviewed")

    def migrate(self, archive: Archive) -> None:
        """Version 1 had no stages without Δ, and its second stage was `blocks`, which ends here."""
        if not self.settings.degree:
            self.span = replace(archive, scope="").integer("colors", 0, 2**61)
            self.current.transfer(archive)
        elif archive.integer("stage", 0, 1) == FIRST_FIT:
            Stages.transfer(self, archive)
        else:
            self.offset = archive.integer("offset", 0, 2**60) + archive.integer("span", 0, 2**60)
            self.restarts = 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _pair(ends: const_u32s, edge: i64) -> i64:
    pair: i64 = ends[2 * edge]
    return pair << 32 | ends[2 * edge + 1]


build = Auto
