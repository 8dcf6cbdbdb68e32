"""How long a search may go on."""

import itertools
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

# A search's steps: so many for each job, and a base that only a tiny problem gets less of.
STEPS_PER_JOB = 6
BASE_STEPS = 2**20
BASE_STEPS_PER_JOB = 4000
# A problem this small is tried several times even without a time limit.
FEW_JOBS, FREE_ATTEMPTS = 5000, 4


@dataclass(frozen=True)
class Effort:
    seed: int  # of 64 bits
    steps: int
    is_first: bool = True
    deadline: float = math.inf  # on the monotonic clock
    heat: float = 0.0  # the loss of weight that a move may risk at first
    allowance: int = 0  # the search may stop once no more weight than this is left out


class Clock:
    """Hands out attempts. The time limit counts from the end of the first, which is never cut."""

    def __init__(self, seed: int, time_limit: float | None) -> None:
        self.seed = seed
        self._time_limit = time_limit
        self._deadline: float | None = None

    @property
    def deadline(self) -> float:
        if self._deadline is None:
            limit = math.inf if self._time_limit is None else self._time_limit
            self._deadline = time.monotonic() + limit
        return self._deadline

    def attempts(self, jobs: int, saves_time: bool = False) -> Iterator[Effort]:
        """With `saves_time`, only those that are made without a time limit too."""
        steps = min(BASE_STEPS, BASE_STEPS_PER_JOB * jobs) + STEPS_PER_JOB * jobs
        seed = self.seed % 2**64 ^ self.seed >> 64
        yield Effort(seed, steps)
        for number in itertools.count(1):
            is_free = number < FREE_ATTEMPTS and jobs <= FEW_JOBS
            if time.monotonic() >= self.deadline or (
                not is_free and (saves_time or self._time_limit is None)
            ):
                return
            # The searches grow longer, since it is not known whether luck or patience is lacking.
            seed = (seed + 0x9E3779B97F4A7C15) % 2**64
            yield Effort(seed, steps * (1 if is_free else number), False, self.deadline)
