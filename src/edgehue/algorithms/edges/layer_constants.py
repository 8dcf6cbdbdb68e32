"""The constants of `layers`, and its advice."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from edgehue.algorithms.edges.block_shapes import BlockShape, practical_trackers
from edgehue.algorithms.settings import MOST_PLANNED_DEGREE, Settings, power_of_two_above
from edgehue.primitives.trackers import Trackers

PRACTICAL_LAYERS = 3
# Small cells make short blocks, so pairs leave the pool soon. More edges reach the next layer.
CELL_SIZES = range(2, 3)
FIRST_PRACTICAL_DEGREE = 32


@dataclass(frozen=True)
class LayerConstants:
    """Level i plans for `degree` / 2^i, and has layers only if that is at least `least_degree`.

    `shape` gives a level's blocks from its settings. Without it, the constants are the practical
    ones: three layers of planes, whose palettes grow with the degree that they really get.
    """

    degree: int
    least_degree: float
    shape: Callable[[Settings], BlockShape] | None = None

    @classmethod
    def paper(cls, settings: Settings) -> LayerConstants:
        shape = partial(BlockShape.paper, palette_factor=32, block_factor=512)
        return cls(power_of_two_above(settings.degree), 256 * settings.log_risk, shape)

    @classmethod
    def practical(cls, settings: Settings) -> LayerConstants:
        """On a level of degree under 128, even the smallest planes would cost a good part of Δ."""
        return cls(settings.degree, min(128, max(16, settings.degree)))

    def listed_layers(self, level: int) -> int:
        if self.degree >> level < self.least_degree:
            return 0
        return math.ceil(math.log(self.degree >> level, 1.5)) if self.shape else PRACTICAL_LAYERS

    def layer_count(self, settings: Settings, level: int) -> int:
        """A block that is the whole palette never ends, so its layer would store every edge.

        It may choose the lowest free color. Then it is the overflow set, which is far smaller.
        """
        if self.shape and self.listed_layers(level):
            shape = self.shape(replace(settings, degree=self.degree >> level))
            if shape.block_size == shape.palette_size:
                return 0
        return self.listed_layers(level)

    def least_layered_degree(self, settings: Settings) -> int:
        """The least Δ from this one up at which the first level has layers."""
        if not self.shape:
            return math.ceil(self.least_degree)
        degree = self.degree
        while degree < MOST_PLANNED_DEGREE and not replace(self, degree=degree).layer_count(
            settings, 0
        ):
            degree *= 2
        return degree // 2 + 1

    def first_degree(self, level: int, layer: int) -> int:
        if self.shape or level == layer == 0:
            return self.degree >> level
        return min(FIRST_PRACTICAL_DEGREE, self.degree >> level)

    def trackers(self, settings: Settings, level: int, layer: int, degree: int) -> Trackers:
        if not self.shape:
            settings = settings.inner(f"level {level}.{layer} {degree}", degree)
            return practical_trackers(settings, CELL_SIZES)
        settings = advice_settings(settings, level, degree)
        return self.shape(settings).trackers(settings)


def advice_settings(settings: Settings, level: int, degree: int) -> Settings:
    """Their seed gives the permutations that all the layers of a level share."""
    return settings.inner(f"level {level}", degree)
