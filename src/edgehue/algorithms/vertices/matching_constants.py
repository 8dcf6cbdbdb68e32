"""The constants of `star-matching`: its palette, its blocks, and which pairs are heavy."""

from __future__ import annotations

import math
from dataclasses import dataclass

from edgehue.algorithms.settings import Settings


@dataclass(frozen=True)
class MatchingConstants:
    """`palette_size` is C, `block_size` is s, and a block is left after `quota` edges.

    A pair with d ≥ `heavy_edges` copies is offered `heavy_factor`·d more colors, and then skips
    them all. If `heavy_edges` is 0, a pair is offered one more block for each quota that it passes,
    and keeps what is left of the last.
    """

    palette_size: int
    block_size: int
    quota: int
    heavy_edges: int = 0
    heavy_factor: int = 0
    least_degree: float = 0

    @classmethod
    def paper(cls, settings: Settings) -> MatchingConstants:
        risk = settings.log_risk + math.log2(settings.degree)
        block_size = math.ceil(2**18 * risk)
        quota, heavy_edges = -(-block_size // 2**17), -(-block_size // 16)
        return cls(2**18 * settings.degree, block_size, quota, heavy_edges, 64, int(risk) + 1)

    @classmethod
    def practical(cls, settings: Settings) -> MatchingConstants:
        """A block is one word, and is left with a quarter of its colors still free."""
        return cls(32 * (settings.degree // 24 + 1), 32, 24, least_degree=24)
