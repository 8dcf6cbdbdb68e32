"""When `auto` should leave first-fit for lanes, judged from the degrees so far.

First-fit takes Δ colors on shuffled streams, and on graphs in which few vertices come near Δ. It
fails where a dense graph comes in some order. That shows early, long before it costs colors: some
vertex lags far behind the colors used, while the recent edges land on vertices near the lead.
"""

import math
from dataclasses import dataclass

from edgehue.algorithms.edges.lane_shape import GROWING_SLACK, LaneShape

# On shuffled dense streams, no vertex lagged by more than 7.3√colors.
MOST_LEAD = 9
# The mean degree at the recent edges' ends, as a share of the largest. A sorted row gives a
# quarter, and graphs with power-law degrees about a tenth.
DENSE_SHARE = 0.2
# In a shuffled stream that mean grows in step with the edges, to well within this share.
MOST_DRIFT = 0.2
# A drift means something only over this many times the largest degree in edges.
DRIFT_ROWS = 3
# Nor do its colors rise this many times faster than they have, or pass the largest degree by so
# many times their root.
MOST_PACE, MOST_EXCESS = 2, 3
# And an edge is as often far from the one before it as near, to within this share.
MOST_NEARNESS = 0.15
# The first look comes before any lead can be too long, so that the second can compare.
FIRST_LOOK = 64
# First-fit has proved itself on an order if it keeps up until the mean degree is this share of Δ.
PROVEN_SHARE = 0.25
# More repeats of the last pair than one edge in this many is a stream of bursts.
BURST_RARITY = 16
# The share of the budget from which exact first-fit is not trusted to stay exact.
EARLY_PRESSURE = 0.5
# Lanes that grow must have the budget for this many times the largest degree so far in colors.
HEADROOM = 2.5
# With Δ given, first-fit goes on as long as lanes could still finish within this many Δ.
MOST_WITH_DEGREE = 2.45
# Where the budget makes the lanes' own palette larger than this many Δ, that is out of reach.
DEAR_PALETTE = 1.4
# Without Δ, likewise for the largest degree so far.
MOST_WITHOUT_DEGREE = 3
# The mean degree at all edges' ends, as a share of the largest, is a half after a few rows of equal
# length. Shuffled bursts and skewed traffic stay below this.
FIRST_ROWS_SHARE = 0.4
# Repeated traffic may leave first-fit in its first rows if lanes will finish within this many Δ.
MOST_FROM_FIRST_ROWS = 1.8


@dataclass(frozen=True)
class Scene:
    """A stream so far. `pairs` counts the pairs of edges that meet at a vertex."""

    degree: int  # Δ, or 0 if it is unknown or has been passed
    declared: int  # the vertices, or 0 likewise
    budget: int
    vertices: int
    largest: int
    least: int  # 0 while more vertices are likely to come
    colors: int  # first-fit's, since it last began
    edges: int
    pairs: int
    earlier_edges: int  # at the last look
    earlier_pairs: int
    earlier_colors: int
    samples: int
    nearness: int  # samples nearer to the edge before than to an old one, less those farther
    has_bursts: bool

    @property
    def repeats_pairs(self) -> bool:
        """Bursts, or twice the degree that a simple graph could have."""
        return self.has_bursts or self.largest >= 2 * self.vertices

    @property
    def most_lead(self) -> int:
        """The colors at which the least degree lags too far: c − MOST_LEAD·√c = least."""
        return math.ceil((MOST_LEAD / 2 + math.sqrt(MOST_LEAD**2 / 4 + self.least)) ** 2)

    @property
    def is_uneven_and_dense(self) -> bool:
        return self.colors >= self.most_lead and self._recent_degree >= DENSE_SHARE * self.largest

    @property
    def can_show_drift(self) -> bool:
        return self.edges - self.earlier_edges >= DRIFT_ROWS * self.largest

    @property
    def is_in_order(self) -> bool:
        """In a shuffled stream, the pairs grow as the square of the edges."""
        if not (self.earlier_edges and self.can_show_drift):
            return False
        expected = (
            self.earlier_pairs * (self.edges + self.earlier_edges) / self.earlier_edges**2 / 2
        )
        return abs(self._recent_degree - expected) > MOST_DRIFT * expected

    @property
    def is_steady(self) -> bool:
        """Whether the colors keep pace with the edges and the largest degree, as when shuffled."""
        is_local = self.nearness > MOST_NEARNESS * self.samples + 3 * math.sqrt(self.samples)
        if is_local or self.earlier_edges < DRIFT_ROWS * self.colors or self.is_in_order:
            return False
        usual_rise = self.earlier_colors * (self.edges - self.earlier_edges) / self.earlier_edges
        most_rise = MOST_PACE * usual_rise + math.sqrt(self.colors) / 2
        return self._keeps_up and self.colors - self.earlier_colors <= most_rise

    @property
    def is_lost_unaided(self) -> bool:
        """Both signs at once. A Δ that no degree is near may be loose, and its palette wasted."""
        is_proven = self._keeps_up and 2 * self.edges > PROVEN_SHARE * self.largest * self.vertices
        is_lost = self.is_uneven_and_dense and self.is_in_order and not is_proven
        return is_lost and 2 * self.largest > self.degree

    @property
    def has_room_to_watch(self) -> bool:
        """Whether the budget holds a dozen sorted rows exactly, with room to hand them over."""
        return self.budget > (160 + math.sqrt(self.degree)) * self.declared

    def may_forget_too_late(self, used: int) -> bool:
        """Whether exact first-fit could fill the budget once fresh lanes no longer fit above it."""
        holds_all = 4 * self.budget >= self.degree * self.vertices  # 2Δ bits each
        return not holds_all and used >= EARLY_PRESSURE * self.budget

    def lanes(self, loss: int, floor: int) -> LaneShape | None:
        """Lanes above the color `floor`, where a vertex lacks `loss` places more than its edges."""
        vertices = self.declared or self.vertices + self.vertices // 8
        need = max(1, (self.degree or self.largest) + loss)
        if not self.degree:
            shape = LaneShape.growing(max(int(GROWING_SLACK * need), self.colors - floor))
            later = LaneShape.growing(max(shape.colors, int(HEADROOM * need)))
            if later.size(self.declared or self.vertices) <= self.budget:
                return shape
        # A simple graph that reaches Δ has more than Δ vertices.
        roomy = LaneShape.within(need, max(vertices, self.degree + 1), self.budget)
        is_whole = roomy and roomy.sharing == 1 and not self.declared
        return roomy if is_whole else LaneShape.within(need, vertices, self.budget)

    def fresh_lanes(self) -> LaneShape | None:
        """Lanes above all of first-fit's colors."""
        shape = self.lanes(-self.least if self.degree else 0, self.colors)
        if shape and shape.grows:
            return LaneShape.growing()
        is_crowded = shape and self.repeats_pairs and shape.is_crowded(self.largest, self.vertices)
        if shape and (self.has_bursts or is_crowded):
            return shape.for_bursts(self.degree - self.least if self.degree else self.largest)
        return shape

    def most_colors(self, shape: LaneShape) -> int:
        """First-fit's colors at which these fresh lanes may be the lesser evil."""
        degree = self.degree or self.largest
        is_dear = not shape.grows and shape.colors > DEAR_PALETTE * degree
        if self.repeats_pairs:
            if not is_dear and self.colors + shape.colors <= MOST_FROM_FIRST_ROWS * self.degree:
                return self.colors + (0 if self._is_lost_in_first_rows else 1 + self.colors // 16)
            # First-fit often ends under 2Δ here. Past that, it is lost if much is still to come.
            is_young = 2 * self.edges < PROVEN_SHARE * degree * self.vertices
            return 2 * degree + (0 if is_young and not is_dear else max(degree, shape.colors))
        if is_dear:
            return max(shape.colors, int(MOST_WITH_DEGREE * degree))
        if self.degree:
            total = int(MOST_WITH_DEGREE * degree)
            most = max(degree + 1, total - shape.colors)
            # Past that moment only first-fit can still finish within the total.
            return most if self.colors <= most + math.sqrt(degree) else total
        palette = LaneShape.growing(int(GROWING_SLACK * degree)).colors
        return int(max(degree + 4 * math.sqrt(degree), MOST_WITHOUT_DEGREE * degree - palette))

    @property
    def _keeps_up(self) -> bool:
        return self.colors <= self.largest + MOST_EXCESS * math.sqrt(self.colors)

    @property
    def _is_lost_in_first_rows(self) -> bool:
        """Few vertices hold half of all ends, and first-fit is behind already."""
        is_early = 2 * self.edges < PROVEN_SHARE * self.largest * self.vertices
        has_rows = self.pairs > FIRST_ROWS_SHARE * self.largest * self.edges
        return is_early and has_rows and not self._keeps_up

    @property
    def _recent_degree(self) -> float:
        return (self.pairs - self.earlier_pairs) / max(1, 2 * (self.edges - self.earlier_edges))
