"""First-fit that forgets free colors to stay in its budget, and hands over to `lanes` if it loses.

Input: edges of any multigraph. Until it forgets or hands over, this is `greedy`. That is the best
on shuffled streams and skewed graphs, but a dense graph in sorted order can cost it many times Δ.
`handover` judges when to leave: at the first signs if Δ and the vertices are given, or if the
budget is filling and little would be lost; otherwise once forgetting has cost colors. Streams that
repeat their pairs stay with first-fit for longer. A scan chooses before the first edge.
"""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.edgehue.algorithms.edges.lanes import Lanes
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.algorithms.reductions.stages import Stages
from cython.cimports.edgehue.primitives.forgetting import ForgettingColors
from cython.cimports.edgehue.primitives.machine import const_u32s, i64, i64s

from edgehue.algorithms.edges.greedy import FirstFit
from edgehue.algorithms.edges.handover import BURST_RARITY, DRIFT_ROWS, FIRST_LOOK, Scene
from edgehue.algorithms.edges.inheritance import close_lanes, lowest_free
from edgehue.algorithms.edges.lane_shape import LaneShape
from edgehue.algorithms.settings import Settings
from edgehue.primitives.archive import LARGEST, Archive
from edgehue.primitives.bitsets import most_vertices_within
from edgehue.primitives.lane_rows import table_bytes
from edgehue.primitives.ledger import require_initialized

if TYPE_CHECKING:
    from cython.cimports.edgehue.algorithms.edges.auto import PERIOD

FIRST_FIT = cython.declare(i64, 0)
LANES = cython.declare(i64, 1)
NEVER = cython.declare(i64, LARGEST)
# A budget that the user did not set grows by this for each vertex, so that no stream outgrows it.
ELASTIC_BYTES = 32
# The share of the budget at which first-fit's exact state can still be handed over.
PRESSURE = 0.7
# The fewest edges between two looks at the budget.
POLL_EDGES = cython.declare(i64, 128)


class Auto(Stages):
    """The engine calls `review` before an edge whenever `is_due`, since it has the degrees.

    That is when the stage's colors or edges reach `review_colors` or `review_edges`. Under
    `contract` nobody calls, and this is first-fit alone.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.sets: ForgettingColors = None  # type: ignore[assignment]
        self.lanes: Lanes = None  # type: ignore[assignment]
        self.awaits_pressure: cython.bint = True
        self.earlier_look = 0
        self.earlier_pairs = 0
        self.earlier_colors = 0
        self.repeats = 0
        self.nearness = 0
        self.anchor = 0
        self.newest = 0
        self.newest_at = 0
        self.handovers = 0
        Stages.__init__(self, settings.ledger, FIRST_FIT)
        self.pressure = int(PRESSURE * (settings.memory or 0))
        self.last_pair = NEVER
        self.review_colors = FIRST_LOOK if settings.choice is None else NEVER
        self.review_edges = NEVER
        if isinstance(settings.choice, LaneShape):
            self.hand_over(settings.choice, 0, None)

    def color(self, u: i64, v: i64) -> i64:
        # Lanes that overflow by a quarter were planned for another stream than this one.
        if self.stage == LANES and (
            max(u, v) >= self.lanes.capacity
            or 4 * self.lanes.overflow_colors > self.lanes.rows.palette_size
        ):
            with cython.gil:
                self.begin_again()
        color: i64 = self.shifted(self.current.color(u, v))
        if self.stage_edges % PERIOD == 0:
            self.sample(u << 32 | v, self.last_pair, self.stage_edges)
        self.last_pair = u << 32 | v
        return color

    def sample(self, pair: i64, before: i64, edges: i64) -> cython.void:
        """Compare an edge with the one before it, and with an old one."""
        self.repeats += pair == before
        u: i64 = pair >> 32
        near: i64 = max(u - (before >> 32), (before >> 32) - u)
        far: i64 = max(u - self.anchor, self.anchor - u)
        self.nearness += (near < far) - (far < near)
        if edges % (PERIOD * PERIOD) == 0:
            self.anchor = u
        later: i64 = max(u, pair - (u << 32))
        if later > self.newest:
            self.newest, self.newest_at = later, edges

    def color_run(self, ends: const_u32s, colors: i64s, start: i64, stop: i64, limit: i64) -> i64:
        if self.stage == LANES:
            # One edge at a time, so that a return to first-fit cannot run past a review.
            return Stages.color_run(self, ends, colors, start, stop, self.offset + self.span)
        stop = min(stop, start + max(1, self.review_edges - self.stage_edges))
        limit = min(limit - self.offset, self.review_colors - 1)
        edge: i64
        try:
            return self.current.color_run(ends, colors, start, stop, limit)
        finally:
            self.reached = self.current.reached
            highest: i64 = self.span - 1
            for edge in range(start, self.reached):
                highest = max(highest, colors[edge])
            edge = start + PERIOD - 1 - self.stage_edges % PERIOD
            while edge < self.reached:
                before: i64 = _pair(ends, edge - 1) if edge > start else self.last_pair
                self.sample(_pair(ends, edge), before, self.stage_edges + edge + 1 - start)
                edge += PERIOD
            for edge in range(start, self.reached if self.offset else start):
                colors[edge] += self.offset
            self.span = highest + 1
            if self.reached > start:
                self.last_pair = _pair(ends, self.reached - 1)
            self.stage_edges += self.reached - start

    def is_due(self) -> cython.bint:
        if self.stage_edges >= self.review_edges:
            if not self.awaits_pressure or self.ledger.used >= self.pressure:
                return True
            self.review_edges += max(POLL_EDGES, self.sets.owners >> 3)
        return self.span >= self.review_colors

    def review(self, census: Any) -> None:
        require_initialized(self.sets)
        scene = self.scene(census)
        is_exact = not self.sets.forgotten
        is_pressed = is_exact and self.ledger.used >= self.pressure
        fresh = None if is_exact and scene.repeats_pairs else scene.fresh_lanes()
        colors = scene.colors + scene.colors // 8
        if fresh and (not is_exact or scene.may_forget_too_late(self.ledger.used)):
            if scene.colors >= scene.most_colors(fresh):
                self.hand_over(fresh, scene.colors, None)
                return
            colors = scene.most_colors(fresh)
        elif fresh and scene.degree:
            colors = min(colors, max(scene.colors + 1, scene.most_colors(fresh)))
        edges: i64 = max(POLL_EDGES, scene.vertices >> 3)
        is_informed = (
            scene.degree and scene.declared and not self.restarts and not scene.repeats_pairs
        )
        # With Δ and the vertices given, it pays to leave only for lanes that come near Δ.
        is_watched = (
            is_informed and fresh and fresh.sharing == 1 and fresh.colors < 2 * scene.degree
        )
        can_wait = is_exact and not is_pressed and scene.has_room_to_watch
        if is_watched:
            is_lost = scene.is_uneven_and_dense and (
                scene.is_in_order if can_wait else not scene.is_steady
            )
            if is_lost and self.leave_early(scene, census, fresh):
                return
            colors = min(colors, max(scene.most_lead, scene.colors + math.isqrt(scene.colors)))
            edges = max(edges, DRIFT_ROWS * scene.largest)
        elif (
            fresh and is_pressed and scene.is_lost_unaided and self.leave_early(scene, census, None)
        ):
            return
        if scene.can_show_drift or not scene.earlier_edges or (is_watched and not can_wait):
            self.earlier_look, self.earlier_pairs = scene.edges, scene.pairs
            self.earlier_colors = scene.colors
        self.review_colors = colors
        self.awaits_pressure = not (is_watched and can_wait and scene.colors >= scene.most_lead)
        is_over = self.awaits_pressure and (is_pressed or not is_exact)
        self.review_edges = NEVER if is_over else self.stage_edges + edges

    def scene(self, census: Any) -> Scene:
        settings, vertices = self.settings, census.vertices
        least, pairs = census.degrees.spread(vertices)
        is_settled = 2 * self.newest_at < self.stage_edges and not self.restarts
        has_all = vertices == settings.vertices or (vertices > settings.vertices and is_settled)
        return Scene(
            degree=settings.degree if census.max_degree <= settings.degree else 0,
            declared=settings.vertices if vertices <= settings.vertices else 0,
            budget=settings.memory or 0,
            vertices=vertices,
            largest=census.max_degree,
            least=least if has_all else 0,
            colors=self.span,
            edges=census.edges,
            pairs=min(int(pairs), LARGEST),
            earlier_edges=self.earlier_look,
            earlier_pairs=self.earlier_pairs,
            earlier_colors=self.earlier_colors,
            samples=self.stage_edges // PERIOD,
            nearness=self.nearness,
            has_bursts=self.has_bursts,
        )

    def leave_early(self, scene: Scene, census: Any, fresh: LaneShape | None) -> bool:
        """Hand over among first-fit's colors if that loses little, or else to `fresh` lanes."""
        require_initialized(self.sets)
        # No local may hold first-fit, whose memory must be free before the lanes take theirs.
        self.current.leave_bitsets()  # type: ignore[attr-defined]
        degree, floor = scene.degree or scene.largest, lowest_free(self.sets)
        # A vertex that has yet to come loses the colors below the floor.
        least_loss = -floor if scene.vertices == scene.declared else 0
        shape = scene.lanes(least_loss, floor)
        if shape:
            loss = max(least_loss, close_lanes(self.sets, census.degrees, shape.heights(), floor))
            shape = scene.lanes(loss, floor) if 4 * (floor + loss) < degree else None
        if shape and shape.sharing == 1 and floor + shape.colors >= scene.colors:
            marks = 2 * shape.groups * scene.vertices + table_bytes(shape.groups)
            is_better = not fresh or floor + shape.colors < scene.colors + fresh.colors
            if is_better and self.ledger.used + marks <= scene.budget:
                self.hand_over(shape, floor, census.degrees)
                return True
        # Exact first-fit stays under 2Δ, which is no worse than this would be.
        if fresh and (self.sets.forgotten or scene.colors + fresh.colors < 2 * degree):
            self.hand_over(fresh, scene.colors, None)
        return self.stage == LANES

    def hand_over(self, shape: LaneShape, floor: i64, degrees: Any) -> cython.int:
        """Lanes take over from the color `floor` up. Below first-fit's last, they inherit."""
        lanes: Lanes = Lanes(self.settings, shape)
        span: i64 = self.span
        heirs: i64 = self.sets.owners if floor < span else 0
        if heirs:
            heights = shape.heights()
            close_lanes(self.sets, degrees, heights, floor, lanes.rows.marks(heights, heirs))
        self.lanes = lanes
        self.restart(LANES)
        self.offset -= span - floor
        self.span = span - floor
        self.review_colors = self.review_edges = NEVER
        self.handovers += span > 0
        return lanes.inherit(heirs)

    def begin_again(self) -> cython.int:
        self.restart(FIRST_FIT)
        self.review_colors = FIRST_LOOK
        self.repeats = self.nearness = 0
        return 0

    @property
    def has_bursts(self) -> bool:
        return BURST_RARITY * PERIOD * self.repeats > self.stage_edges

    def kernel_for(self, stage: i64) -> Kernel:
        settings = self.settings
        bonus = ELASTIC_BYTES if settings.elastic else 0
        sets = ForgettingColors(self.ledger, settings.memory or 0, bonus, hurries=True)
        if stage == LANES:
            self.lanes = self.lanes or Lanes(settings, LaneShape(1))
            self.sets = sets
            return self.lanes
        kernel = FirstFit(sets, most_vertices_within(settings.memory or 0))
        self.sets, self.lanes = sets, None  # type: ignore[assignment]
        return kernel

    def stage_range(self) -> tuple[int, int]:
        return FIRST_FIT, LANES

    def notes(self) -> list[str]:
        require_initialized(self.sets)
        notes = []
        if self.handovers:
            notes.append("first-fit was losing on this order, so auto handed over to lanes")
        elif self.stage == LANES:
            notes.append("lanes took fewer colors than first-fit in the scan, so auto chose them")
        if self.stage == FIRST_FIT and self.offset:
            notes.append("the stream outgrew its palette or its budget, so first-fit began again")
        return notes + self.current.notes()

    def transfer(self, archive: Archive) -> None:
        require_initialized(self.sets)
        if archive.version == 1:
            self.migrate(archive)
            return
        Stages.transfer(self, archive)
        self.review_colors = archive.integer("review_colors", self.review_colors)
        self.review_edges = archive.integer("review_edges", self.review_edges)
        self.awaits_pressure = archive.integer("awaits_pressure", self.awaits_pressure, 1)
        self.earlier_look = archive.integer("earlier_look", self.earlier_look)
        self.earlier_pairs = archive.integer("earlier_pairs", self.earlier_pairs)
        self.earlier_colors = archive.integer("earlier_colors", self.earlier_colors)
        self.last_pair = archive.integer("last_pair", self.last_pair, 2**63 - 1)
        self.repeats = archive.integer("repeats", self.repeats, 2**53)
        self.nearness = archive.integer("nearness", self.nearness, 2**61, -(2**61))
        self.anchor = archive.integer("anchor", self.anchor, 2**32)
        self.newest = archive.integer("newest", self.newest)
        self.newest_at = archive.integer("newest_at", self.newest_at, 2**61)
        self.handovers = archive.integer("handovers", self.handovers)

    def migrate(self, archive: Archive) -> None:
        """Version 1 had no stages without Δ, and its second stage was `blocks`, which ends here."""
        require_initialized(self.sets)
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
