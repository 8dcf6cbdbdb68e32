"""The constants of `stars`: its palette, and what a fixed vertex remembers."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from edgehue.algorithms.settings import Settings
from edgehue.primitives.primes import prime_from


@dataclass(frozen=True)
class StarConstants:
    """`palette_size` is C.

    If `strided`, it is prime, and a permutation is a start and a stride. Many copies of a pair in
    one star skip more colors than a mask holds, so a vertex that runs out may go on through three
    `reserves`, of about C/64, C/8 and 5C/4 colors.

    A vertex has a counter of `cursor_bits`, and a mask of the `mask_bits` places from there on.
    """

    palette_size: int
    mask_bits: int = 0
    least_degree: float = 0
    strided: bool = False
    reserves: bool = False
    cursor_bits: int = 32

    @classmethod
    def paper(cls, settings: Settings) -> StarConstants:
        return cls(5 * settings.degree, 0, 6 * math.log(2) * settings.log_risk)

    @classmethod
    def practical(cls, settings: Settings) -> StarConstants:
        """A full star's last edge fails with probability about exp(−slack²/Δ)."""
        slack = max(settings.degree // 8, round(4 * math.sqrt(settings.degree)))
        strided = settings.permutations == "fast"
        return cls(prime_from(settings.degree + slack), 32, 16, strided, strided)

    def for_copies(self) -> StarConstants:
        """`buffered` has many copies of a vertex, with small palettes and no use for reserves."""
        bits = self.palette_size.bit_length()
        state_bits = 16 if bits <= (8 if self.mask_bits else 16) else 32
        mask_bits = self.mask_bits and state_bits - bits
        return replace(
            self, mask_bits=mask_bits, reserves=False, cursor_bits=state_bits - mask_bits
        )
