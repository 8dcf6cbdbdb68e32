"""The constants of `buffered`: how large its stars are, and how many copies take them."""

from __future__ import annotations

import math
from dataclasses import dataclass

from edgehue.algorithms.settings import Settings


@dataclass(frozen=True)
class CopyConstants:
    """There are `instances` (s) copies for degree `degree`. A pair past `most_copies` (τ) is heavy.

    With `plans_overflow`, a copy may run out of colors, and its edges do not count as spilled.
    """

    star_size: int
    instances: int
    degree: int
    most_copies: int
    plans_overflow: bool = False

    @classmethod
    def paper(cls, settings: Settings) -> CopyConstants:
        star_size = math.isqrt(settings.degree - 1) + 1
        most_copies = int(math.sqrt(settings.degree) / (9 * math.log(2) * settings.log_risk))
        degree = max(star_size, -(-2 * settings.degree // star_size))
        return cls(star_size, 2 * star_size, degree, most_copies)

    @classmethod
    def practical(cls, settings: Settings) -> CopyConstants:
        """Stars of √Δ, as listed, but only as many copies as a center can fill."""
        star_size = max(16, math.isqrt(settings.degree))
        return cls(star_size, settings.degree // star_size + 1, star_size, star_size // 4, True)

    @classmethod
    def of(cls, settings: Settings) -> CopyConstants:
        return (cls.paper if settings.paper else cls.practical)(settings)
