"""What an algorithm is told about its stream. A reduction passes an altered copy inward."""

from __future__ import annotations

import functools
import hashlib
import math
from dataclasses import dataclass, field, replace

from edgehue.primitives.ledger import Ledger

# Palettes are planned for this degree at most, so that counters fit 32 bits. The rest spills.
MOST_PLANNED_DEGREE = 2**29
ASSUMED_VERTICES = 2**31


@dataclass
class Settings:
    """`degree` is Δ, or 0 if unknown. `vertices` is n, or 0. `failure_probability` is δ."""

    ledger: Ledger = field(default_factory=Ledger)
    degree: int = 0
    vertices: int = 0
    memory: int | None = None
    paper: bool = False
    failure_probability: float = 0.01
    permutations: str = "fast"
    seed: int = 0
    # Bytes per vertex that the wrappers around an algorithm take out of `memory`.
    reserved: float = 0
    # The vertices seen before this algorithm took over the stream.
    seen: int = 0
    # Nobody asked for `memory`, so it may grow with the vertices.
    elastic: bool = False
    # What a scan chose for `auto`: "first-fit", "random", or a shape of lanes.
    choice: object = None

    def inner(self, name: str, degree: int) -> Settings:
        """Settings for a part that has this degree, and randomness of its own."""
        return replace(
            self, degree=min(degree, MOST_PLANNED_DEGREE), seed=derived_seed(self.seed, name)
        )

    @property
    def log_risk(self) -> float:
        """log₂(n/δ), the factor that makes a bound hold at every vertex at once."""
        vertices = max(2, self.vertices or ASSUMED_VERTICES)
        # A reduction divides δ among its parts, which may round it to 0.
        return math.log2(vertices) - math.log2(self.failure_probability or math.ulp(0))


@functools.lru_cache(maxsize=1)
def derived_seed(seed: int, name: str) -> int:
    return int.from_bytes(hashlib.blake2b(f"{seed:x}/{name}".encode(), digest_size=16).digest())


def power_of_two_above(least: float) -> int:
    return 1 << (max(1, math.ceil(least)) - 1).bit_length()
