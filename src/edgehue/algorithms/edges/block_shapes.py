"""The constants of Algorithm 7's trackers, which `blocks` and `layers` share."""

from __future__ import annotations

import math
from dataclasses import dataclass

from edgehue.algorithms.settings import Settings, power_of_two_above
from edgehue.primitives.permutations import make_permutations
from edgehue.primitives.trackers import LONGEST_ROW, PermutedTrackers, PlaneTrackers, Trackers

# A vertex walks √Δ / 3.75 blocks, each 1.6 times its quota. Two fresh blocks then share
# 1.6 · 3.75² ≈ 22 colors, and two nearly spent ones about 3, so few edges find none.
BLOCK_SPAN = 3.75
BLOCK_SLACK = 1.6
# Larger cells fail less often, which keeps a vertex's overflow within its 64 recent colors. So the
# least cell is 5 colors from Δ = 500, and one more each time Δ doubles from 5,000, up to 10. Under
# Δ = 500 those hold any overflow, and cells of 3 fit the palette more closely.
SMALL_DEGREE, LARGE_DEGREE = 500, 5000
LEAST_CELL_IF_SMALL, LEAST_CELL, LEAST_CELL_IF_LARGE = 3, 5, 10
# Past this a larger cell costs more memory than it saves colors.
MOST_CELL = 13


@dataclass(frozen=True)
class BlockShape:
    """`palette_size` is C, `block_size` is s, and a vertex takes `quota` colors from a block."""

    palette_size: int
    block_size: int
    quota: int

    @classmethod
    def paper(cls, settings: Settings, palette_factor: int, block_factor: int) -> BlockShape:
        degree = power_of_two_above(settings.degree)
        palette_size = palette_factor * degree
        block_size = power_of_two_above(block_factor * math.sqrt(degree * settings.log_risk))
        block_size = min(block_size, palette_size)
        return cls(palette_size, block_size, block_size // palette_factor)

    @classmethod
    def practical(cls, degree: int) -> BlockShape:
        blocks = max(1, round(math.sqrt(degree) / BLOCK_SPAN))
        quota = -(-degree // blocks)
        block_size = math.ceil(BLOCK_SLACK * quota)
        return cls(blocks * block_size, block_size, quota)

    def widened(self, factor: int) -> BlockShape:
        """The paper's trade: as many shared colors per pair of blocks, and fewer to remember."""
        quota = max(1, self.quota // factor)
        return BlockShape(self.palette_size * factor**2, self.block_size * factor, quota)

    def trackers(self, settings: Settings) -> Trackers:
        permutations = make_permutations(settings.permutations, self.palette_size, settings.seed)
        # A budget needs to know a vertex's size beforehand.
        longest = LONGEST_ROW if settings.memory is None else self.quota
        return PermutedTrackers(settings.ledger, permutations, self.block_size, self.quota, longest)


def practical_trackers(settings: Settings, cell_sizes: range | None = None) -> Trackers:
    """Planes, unless another family of permutations was asked for."""
    if settings.permutations == "fast":
        least = min(
            LEAST_CELL_IF_LARGE, LEAST_CELL + (settings.degree // LARGE_DEGREE).bit_length()
        )
        least = least if settings.degree >= SMALL_DEGREE else LEAST_CELL_IF_SMALL
        cell_sizes = cell_sizes or range(least, MOST_CELL + 1)
        return PlaneTrackers(settings.ledger, settings.degree, settings.seed, cell_sizes)
    return BlockShape.practical(settings.degree).trackers(settings)
