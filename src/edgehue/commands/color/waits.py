"""How long the rows of a run waited for their rounds."""

from dataclasses import dataclass

import numpy as np

from edgehue.primitives.arrays import Integers


@dataclass
class Waits:
    """A row waits from the round of its own time. It is late if the clock had passed that."""

    rows: int = 0
    total: int = 0
    longest: int = 0
    late: int = 0
    now: int = 0

    def add(self, times: Integers, rounds: Integers) -> None:
        if not len(times):
            return
        clock = np.maximum(np.maximum.accumulate(times), self.now)
        waits = rounds - times
        self.rows += len(times)
        # In halves, since a few waits of 2**60 rounds would overflow.
        self.total += (int((waits >> 32).sum()) << 32) + int((waits & 0xFFFFFFFF).sum())
        self.longest = max(self.longest, int(waits.max()))
        self.late += int(np.count_nonzero(times < clock))
        self.now = int(clock[-1])

    @property
    def mean(self) -> float:
        return self.total / max(1, self.rows)
