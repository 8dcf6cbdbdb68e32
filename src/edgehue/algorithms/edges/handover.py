"""When `auto` leaves first-fit, and for what. Each function in `RULES` is one reason to leave.

First-fit takes Δ colors on shuffled streams, and on graphs in which few vertices come near Δ. It
loses where a dense graph comes in some order, and loses more once it has to forget.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from edgehue.algorithms.edges.lane_shape import GROWING_SLACK, LaneShape
from edgehue.algorithms.edges.lanes import close_lanes, lowest_free
from edgehue.algorithms.edges.random_fit import palette_for
from edgehue.algorithms.settings import Settings
from edgehue.primitives.free_colors import LEAST_BYTES_PER_VERTEX, MOST_EXACT_COLORS

# Below this degree, first-fit's colors say nothing about the order.
LEAST_DEGREE = 64
# A budget that the user did not set grows by this for each vertex, so that no stream outgrows it.
ELASTIC_BYTES = 32
# A draw can pass over the whole palette, so this bounds the time for an edge.
MOST_RANDOM_COLORS = 2**16
# More repeats of the pair before than this share of the edges is a stream of bursts.
BURST_SHARE = 1 / 16
# With this share of the budget used in its first rows, first-fit will not stay exact.
PRESSURE = 0.25
# The mean degree at the edges' ends, as a share of the largest. Rows of equal length give a half,
# and graphs with power-law degrees about a tenth.
DENSE_SHARE = 0.2
# Unless rows lengthen, the first has at least this share of the largest degree.
FIRST_ROW_SHARE = 0.75
# The most that lanes may lose by going on among first-fit's colors, as a share of the degree.
MOST_LOSS = 0.25
# The most that first-fit's lists take for a vertex: with 64 colors, and for each 64 more.
LIST_BYTES, BYTES_PER_WORD = 64, 32
# With no more colors than this, no search is so long that first-fit would forget for its sake.
QUICK_COLORS = 256


class Order(NamedTuple):
    """What a sample of the edges shows, each compared with the edge before it."""

    repeats: float  # the share with the same pair
    adjacent: float  # the share with the same first or the same second vertex
    is_settled: bool  # no vertex was new in the later half of the stream

    @property
    def has_bursts(self) -> bool:
        return self.repeats > BURST_SHARE

    @property
    def has_rows(self) -> bool:
        return 2 * (self.adjacent - self.repeats) > 1 - self.repeats


class Stay(NamedTuple):
    """Review again once first-fit has so many colors, or after so many more edges."""

    colors: int
    edges: int


class ToLanes(NamedTuple):
    shape: LaneShape
    floor: int  # their first color


Move: TypeAlias = ToLanes | Literal["random"]


@dataclass(frozen=True)
class StreamSoFar:
    """A stream so far. `colors` are those of `first_fit`, since it last began."""

    settings: Settings
    census: Any
    first_fit: Any
    sets: Any
    colors: int
    order: Order

    @property
    def largest(self) -> int:
        return int(self.census.max_degree)

    @property
    def given_degree(self) -> int:
        """Δ, or 0 if it is unknown or has been passed."""
        return self.settings.degree if self.largest <= self.settings.degree else 0

    @property
    def given_vertices(self) -> int:
        return self.settings.vertices if self.census.vertices <= self.settings.vertices else 0

    @property
    def degree(self) -> int:
        return self.given_degree or self.largest

    @property
    def repeats_pairs(self) -> bool:
        return bool(self.largest >= self.census.vertices)

    @property
    def is_young(self) -> bool:
        """Whether the mean degree is under half of Δ."""
        return bool(4 * self.census.edges < self.degree * self.census.vertices)

    @property
    def most_colors(self) -> int:
        return usual_colors(self.largest, self.census.vertices)

    @property
    def is_behind(self) -> bool:
        return self.largest >= LEAST_DEGREE and self.colors > self.most_colors

    @property
    def suits_random(self) -> bool:
        """Whether the budget holds a bit for each color at each vertex, twice where those may grow.

        Bursts do better with first-fit.
        """
        vertices = self.given_vertices or self.census.vertices
        if not (self.given_vertices or self.order.is_settled):
            # A simple graph that reaches Δ has more than Δ vertices.
            vertices = 2 * max(vertices, 0 if self.repeats_pairs else self.given_degree)
        colors = max(self.colors, palette_for(self.degree)) + 1
        colors *= 2 if self.repeats_pairs and not self.given_degree else 1
        return not self.order.has_bursts and holds_bits(self.settings, vertices, colors)

    def lanes(self, need: int, may_grow: bool) -> LaneShape | None:
        """The lanes that the budget holds, with `need` places for each vertex."""
        budget, seen = self.settings.memory or 0, self.census.vertices
        if may_grow and not self.given_degree:
            shape = LaneShape.growing(int(GROWING_SLACK * need))
            if shape.size(self.given_vertices or seen) <= budget:
                return replace(shape, is_lean=self.repeats_pairs)
        fixed = LaneShape.within(max(1, need), self.given_vertices or seen + seen // 8, budget)
        if fixed and (self.order.has_bursts or fixed.is_crowded(self.largest, seen)):
            return fixed.for_bursts(need)
        return fixed


def falling_behind(stream: StreamSoFar) -> Move | None:
    """First-fit has passed d + √d colors. Random greedy goes on from its state, and loses none."""
    return "random" if stream.is_behind and stream.suits_random else None


def dense_rows(stream: StreamSoFar) -> Move | None:
    """A dense graph comes by rows, and first-fit is behind or will fill the budget.

    Lanes can inherit only early.
    """
    settings, census = stream.settings, stream.census
    # A simple graph's first row shows about what Δ will be, but only once it has ended.
    has_degree = stream.given_degree or stream.repeats_pairs or census.edges > stream.largest
    if not (
        (stream.is_behind or settings.ledger.used >= PRESSURE * (settings.memory or 0))
        and stream.order.has_rows
        and stream.is_young
        and has_degree
        and (stream.given_degree or not stream.order.has_bursts)
        and not stream.suits_random
    ):
        return None
    degrees = census.all_degrees().astype(np.float64)
    if np.square(degrees).sum() < DENSE_SHARE * stream.largest * degrees.sum():
        return None
    # Rows that lengthen are those of a band, whose finished vertices give their room back.
    if not stream.is_behind and degrees[:2].max() < FIRST_ROW_SHARE * stream.largest:
        return None
    stream.first_fit.leave_bitsets()
    floor = lowest_free(stream.sets)
    # A vertex that has yet to come loses the colors below the floor.
    loss = -floor if census.vertices == stream.given_vertices else 0
    if shape := stream.lanes(stream.degree + loss, stream.repeats_pairs):
        loss = max(loss, close_lanes(stream.sets, census.degrees, shape.heights(), floor))
        shape = stream.lanes(stream.degree + loss, stream.repeats_pairs)
    is_cheap = floor + loss < MOST_LOSS * stream.degree
    if shape and is_cheap and shape.sharing == 1 and floor + shape.colors >= stream.colors:
        return ToLanes(shape, floor)
    return None


def lost(stream: StreamSoFar) -> Move | None:
    """Forgetting has cost too many colors, so fresh lanes begin above them.

    Those cost a whole palette, so first-fit gets 2d colors, or 3d if the stream may soon end. On
    traffic that has outgrown earlier lanes, it gets no second chance.
    """
    most = 2 if stream.is_young and not stream.order.has_bursts else 3
    is_over = stream.sets.forgotten and stream.colors > most * stream.largest
    is_second = stream.repeats_pairs and stream.census.colors - stream.colors > stream.largest
    if stream.largest < LEAST_DEGREE or not (
        is_over or (is_second and not stream.order.has_bursts)
    ):
        return None
    # Part of each vertex's edges have come, and lanes that grow need room only for the rest.
    if (shape := stream.lanes(stream.degree // 2, True)) and shape.grows:
        return ToLanes(replace(LaneShape.growing(), is_lean=shape.is_lean), stream.colors)
    return ToLanes(shape, stream.colors) if (shape := stream.lanes(stream.degree, False)) else None


RULES: list[Callable[[StreamSoFar], Move | None]] = [falling_behind, dense_rows, lost]


def next_move(stream: StreamSoFar) -> Move | Stay:
    for rule in RULES:
        if move := rule(stream):
            return move
    step = stream.most_colors - max(stream.largest, LEAST_DEGREE)
    colors = stream.colors + step if stream.colors > stream.most_colors else stream.most_colors + 1
    return Stay(colors, max(LEAST_DEGREE, stream.census.edges // 8))


def usual_colors(degree: int, vertices: int) -> int:
    """First-fit stays within this on a stream that suits it. An odd clique needs d/n more."""
    degree = max(degree, LEAST_DEGREE)
    return int(degree + math.isqrt(degree) + degree // max(2, vertices - 1))


def safe_vertices(budget: int, is_elastic: bool, colors: int) -> int:
    """With so many at most, the budget neither makes first-fit forget nor sets off a rule."""
    held = (budget - 256) // (LIST_BYTES - ELASTIC_BYTES * is_elastic)
    if colors < LEAST_DEGREE:  # No review has come.
        return held
    return min(held, int(PRESSURE * budget) // (LIST_BYTES + BYTES_PER_WORD * (colors // 64 - 1)))


def safe_colors(wanted: int, vertices: Callable[[], int], degrees: Iterable[int]) -> int:
    """Up to so many, first-fit is exact and not behind, given that it has `safe_vertices`.

    `degrees` are ever better lower bounds on Δ, which are read until one allows `wanted` colors.
    There are none if `auto` has seen a larger job, after which it never hands over.
    """
    most = QUICK_COLORS if wanted <= QUICK_COLORS else min(2 * vertices(), MOST_EXACT_COLORS)
    usual = most
    for degree in degrees:
        if (usual := usual_colors(degree, 2**62)) >= wanted:
            break
    return min(most, usual)


def bonus_of(settings: Settings) -> int:
    return ELASTIC_BYTES if settings.elastic else 0


def room_for_bits(settings: Settings, vertices: int, colors: int) -> int:
    """The bytes that random greedy may take. The rest is for handing its state back."""
    budget = (settings.memory or 0) + bonus_of(settings) * vertices
    if colors > MOST_RANDOM_COLORS or budget < LEAST_BYTES_PER_VERTEX * vertices + 64:
        return 0
    return budget - budget // 32 - 256


def bits_size(settings: Settings, vertices: int, colors: int) -> int:
    """Random greedy's bytes. Without Δ it counts the degrees too."""
    return vertices * (8 * -(-colors // 64) + (0 if settings.degree else 4))


def holds_bits(settings: Settings, vertices: int, colors: int) -> bool:
    return bits_size(settings, vertices, colors) <= room_for_bits(settings, vertices, colors)
