"""How many lanes there are, and how many colors. Every constant here is measured, not derived.

There are two cliffs, both steepest on regular graphs in sorted order. Under about 2√Δ lanes, two
heads seldom meet, and the skips eat the slack. Under about 3√Δ colors of slack, the last edges of a
vertex find no place that is left at both ends.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from edgehue.algorithms.settings import Settings
from edgehue.primitives.archive import Archive
from edgehue.primitives.lane_rows import MOST_GROUPS, MOST_HEIGHT, row_bytes, table_bytes
from edgehue.primitives.ledger import SLACK
from edgehue.primitives.sizes import format_size, rounded_up

GROUP = 16
# In units of √Δ: the lanes to aim for, the fewest that are safe, and the palette's slack.
USUAL_LANES, SAFE_LANES, SPARE_COLORS = 2.2, 2, 4.5
# Fewer lanes than this many √Δ cost more colors than sharing rows between vertices does.
FEWEST_LANES = 1.25
# With q√Δ lanes, q under 2, the skips cost up to this share of Δ times (2/q)² − 1.
SHORTAGE_COST = 0.15
# A burst of one pair skips in many lanes. This share of Δ pays for it.
BURST_SLACK = 0.12
# So many edges between two rows can run through 4-bit counters, even if they come in no burst.
MOST_COPIES = 32
MOST_SHARING = 4096
# The weight of a skipped place against a place left. Bursts and young lanes must skip least.
USUAL_SKIP, HEAVY_SKIP = 6, 32
# Growing: group g has lanes of FIRST_HEIGHT + g·HEIGHT_STEP colors, so that their number follows
# the root of the palette, which is kept at GROWING_SLACK times the largest degree or more.
# Less slack saves colors on easy orders, but costs more than it saves on the worst.
FIRST_HEIGHT, HEIGHT_STEP, GROWING_SLACK = 5, 4, 1.42
# Less will do with wide fields, where the places lost count beside the degree, and for lean lanes.
WIDE_SLACK = 1.25
# They open this many lanes at a time.
GROWTH_STEP = 8
# Each growth moves every row. So past this many groups they grow by a share, about 10% in colors.
MANY_GROUPS, GROWTH_SHARE = 64, 20
# A vertex's counter for its degree while lanes grow, and then for the overflow.
COUNTER_BYTES = 4


@dataclass(frozen=True)
class LaneShape:
    """`palette` is 0 for lanes that grow. `sharing` vertices share a row, and act as one."""

    groups: int
    palette: int = 0
    bits: int = 4
    skip: int = HEAVY_SKIP
    sharing: int = 1
    unopened: int = 0  # lanes of the last group that hold no colors yet
    is_lean: bool = False  # they grow for traffic that repeats its pairs, which skips less

    @classmethod
    def usual(cls, degree: int) -> LaneShape:
        """At most 1.25√Δ + 16 bytes per vertex, on a simple graph that reaches Δ."""
        root = math.sqrt(degree)
        shape = cls.of(degree, math.ceil(USUAL_LANES * root / GROUP))
        while shape.groups > 1 and SLACK * shape.size(degree) > (1.25 * root + 16) * degree:
            shape = cls.of(degree, shape.groups - 1)
        return shape

    @classmethod
    def of(cls, degree: int, groups: int) -> LaneShape:
        groups = min(groups, MOST_GROUPS)
        shortage = max(0, SAFE_LANES**2 * degree / (GROUP * groups) ** 2 - 1)
        slack = SPARE_COLORS * math.sqrt(degree) + SHORTAGE_COST * shortage * degree
        return cls(groups, skip=USUAL_SKIP).with_palette(degree + slack)

    @classmethod
    def within(cls, degree: int, vertices: int, budget: int) -> LaneShape | None:
        """The fewest colors that hold so many vertices, or None."""
        sharing = 1
        while sharing <= min(vertices, MOST_SHARING):
            shared = sharing * degree
            groups = cls.usual(shared).groups
            groups = replace(cls(groups, 1), sharing=sharing).fitted(vertices, budget).groups
            if groups and GROUP * groups >= FEWEST_LANES * math.sqrt(shared):
                return replace(cls.of(shared, groups), sharing=sharing)
            sharing += sharing // 4 + 1
        return None

    @classmethod
    def growing(cls, colors: int = 1) -> LaneShape:
        """The fewest lanes that hold so many colors."""
        shape = cls(1, unopened=GROUP - GROWTH_STEP)
        while shape.colors < colors and shape.groups < MOST_GROUPS:
            shape = shape.grown()
        return shape

    def grown(self) -> LaneShape:
        if self.groups >= MANY_GROUPS:
            return replace(self, groups=self.groups + self.groups // GROWTH_SHARE, unopened=0)
        unopened = (self.unopened - GROWTH_STEP) % GROUP
        return replace(self, groups=self.groups + (not self.unopened), unopened=unopened)

    def with_palette(self, colors: float) -> LaneShape:
        return replace(self, palette=min(int(colors), GROUP * self.groups * MOST_HEIGHT))

    def for_bursts(self, degree: int, slack: float = BURST_SLACK) -> LaneShape:
        """Half the lanes in the same bytes, if 4 bits cannot count through a whole one."""
        shape = replace(self, skip=HEAVY_SKIP)
        if self.groups > 1 and self.palette > 14 * GROUP * self.groups:
            shape = replace(shape, groups=self.groups // 2, bits=8)
        return shape.with_palette(max(self.palette, (1 + slack) * degree * self.sharing))

    def is_crowded(self, degree: int, vertices: int) -> bool:
        return degree * self.sharing**2 >= MOST_COPIES * vertices

    def fitted(self, vertices: int, budget: int) -> LaneShape:
        """With fewer groups if the budget needs it, down to none."""
        fixed, first = (replace(self, groups=groups).size(vertices) for groups in (0, 1))
        return replace(self, groups=max(0, min(self.groups, (budget - fixed) // (first - fixed))))

    @property
    def grows(self) -> bool:
        return not self.palette

    @property
    def colors(self) -> int:
        first, last = _height(0), _height(self.groups - 1)
        return self.palette or GROUP * self.groups * (first + last) // 2 - self.unopened * last

    @property
    def load_limit(self) -> int:
        """The load at a vertex for which growing lanes have room."""
        return int(self.colors / (WIDE_SLACK if self.is_lean or self.bits > 4 else GROWING_SLACK))

    def heights(self) -> list[int]:
        lanes = range(GROUP * self.groups)
        if self.grows:
            return [_height(lane // GROUP) * (lane < len(lanes) - self.unopened) for lane in lanes]
        return [(self.palette + lane) // len(lanes) for lane in lanes]

    def size(self, vertices: int) -> int:
        """The bytes for so many vertices, with their overflow."""
        return table_bytes(self.groups) + -(-vertices // self.sharing) * self._each

    def capacity(self, budget: int) -> int:
        """The vertices that a budget holds."""
        return max(0, budget - table_bytes(self.groups)) // self._each * self.sharing

    @property
    def _each(self) -> int:
        return row_bytes(self.groups, self.bits, self.grows) + COUNTER_BYTES

    def transferred(self, archive: Archive) -> LaneShape:
        groups = archive.integer("groups", self.groups, MOST_GROUPS, 1)
        bits = archive.integer("bits", self.bits, 8, 4)
        archive.require(bits in (4, 8), "the fields have a wrong width")
        unopened = archive.integer("unopened", self.unopened, GROUP - 1)
        archive.require(unopened % GROWTH_STEP == 0, "the lanes opened by a wrong step")
        return LaneShape(
            groups,
            archive.integer("palette", self.palette, GROUP * groups * MOST_HEIGHT),
            bits,
            archive.integer("skip", self.skip, HEAVY_SKIP),
            archive.integer("sharing", self.sharing, MOST_SHARING, 1),
            unopened,
            archive.version > 2 and bool(archive.integer("is_lean", self.is_lean, 1)),
        )


def _height(group: int) -> int:
    return FIRST_HEIGHT + group * HEIGHT_STEP


def shortage(settings: Settings, vertices: int, degree: int) -> str | None:
    """A warning if the budget is too small for lanes on this stream, which may have just begun."""
    vertices, degree = max(vertices, settings.vertices), max(degree, settings.degree, 1)
    shape = LaneShape.usual(degree) if settings.degree else LaneShape.growing(2 * degree)
    if not settings.memory or (size := SLACK * shape.size(vertices + 1)) <= settings.memory:
        return None
    is_final = settings.degree and settings.vertices
    return (
        f"in {format_size(settings.memory)}, lanes may take many times Δ colors: "
        f"{vertices:,} vertices of degree {degree:,} need {format_size(rounded_up(size))}"
        + ("" if is_final else ", or more if the stream goes on growing")
    )
