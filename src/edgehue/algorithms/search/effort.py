"""The one loop that improves a plan, and how long it goes on. A *step* is one look at a cell."""

import itertools
import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any, TypeVar

# An attempt's steps: so many for each job, and a base that only a tiny problem gets less of.
STEPS_PER_JOB = 10
BASE_STEPS = 2**23
BASE_STEPS_PER_JOB = 40_000
# A problem this small is tried several times even without a time limit. A larger one gets the
# base of all those attempts for its only one.
FEW_JOBS, FREE_ATTEMPTS = 5000, 4
# Each core holds a board of its own.
MOST_CORES = 16

# Takes what is being improved, the best value so far, and its bound. The end has no name.
Progress = Callable[[str, float, float], None]
Plan = TypeVar("Plan")


def unwatched(goal: str, best: float, bound: float) -> None:
    pass


@dataclass(frozen=True)
class Effort:
    seed: int  # of 64 bits
    steps: int
    number: int = 0  # of the attempt
    deadline: float = math.inf  # on the monotonic clock
    report: Progress = unwatched
    is_cancelled: bytearray | bytes = b"\0"  # Another thread may set this byte.


class Attempts:
    """Hands out attempts. The time limit counts from the end of the first, which is never cut."""

    def __init__(
        self, seed: int, time_limit: float | None = None, progress: Progress | None = None
    ) -> None:
        self.seed = seed
        self.report = progress or unwatched
        self._time_limit = time_limit
        self._deadline: float | None = None

    @property
    def deadline(self) -> float:
        if self._deadline is None:
            limit = math.inf if self._time_limit is None else self._time_limit
            self._deadline = time.monotonic() + limit
        return self._deadline

    def efforts(self, jobs: int, saves_time: bool = False) -> Iterator[Effort]:
        """With `saves_time`, only those that are made without a time limit too."""
        base = BASE_STEPS if jobs <= FEW_JOBS else FREE_ATTEMPTS * BASE_STEPS
        steps = min(base, BASE_STEPS_PER_JOB * jobs) + STEPS_PER_JOB * jobs
        seed = self.seed % 2**64 ^ self.seed >> 64
        yield Effort(seed, steps, report=self.report)
        for number in itertools.count(1):
            is_free = number < FREE_ATTEMPTS and jobs <= FEW_JOBS
            if time.monotonic() >= self.deadline or (
                not is_free and (saves_time or self._time_limit is None)
            ):
                return
            # It is not known whether luck or patience is lacking, so every second search is twice
            # as long, every fourth four times, and so on.
            seed = (seed + 0x9E3779B97F4A7C15) % 2**64
            yield Effort(seed, steps * (1 if is_free else number & -number), number, self.deadline)


def improved(
    best: Plan,
    efforts: Iterator[Effort],
    attempt: Callable[[Effort, Plan], Plan],
    rank: Callable[[Plan], Any],
    is_final: Callable[[Plan], bool],
) -> Plan:
    """The plan of least `rank` that attempts find from the best so far, until one `is_final`.

    Attempts that have a deadline depend on the machine anyway, so they run on every core.
    """
    lock, is_cancelled = threading.Lock(), bytearray(1)
    helpers: list[Future[None]] = []
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()

    def work() -> None:
        nonlocal best
        while True:
            with lock:
                effort = None if is_cancelled[0] else next(efforts, None)
                if effort and effort.deadline < math.inf and not helpers:
                    helpers.extend(
                        pool.submit(work) for _ in range(min(cores or 1, MOST_CORES) - 1)
                    )
            if effort is None:
                return
            found = attempt(replace(effort, is_cancelled=is_cancelled), best)
            with lock:
                best = min(found, best, key=rank)
                is_cancelled[0] |= is_final(best)

    if is_final(best):
        return best
    with ThreadPoolExecutor(MOST_CORES) as pool:
        try:
            work()
        finally:
            is_cancelled[0] = True
    for helper in helpers:
        helper.result()
    return best
