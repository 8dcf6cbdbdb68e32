"""First-fit that drops its state and opens a fresh palette whenever its memory fills.

Input: edges of any multigraph. Colors: at most 2Δ−1 for each chunk of the stream, so O(Δ²/s) with s
edges' worth of memory per vertex (proven). It is the prior art that the paper improves on.

Source: Ansari, Saneian and Zarrabi-Zadeh, "Simple Streaming Algorithms for Edge Coloring", ESA
2022, as the paper describes it. A chunk ends when its sets of free colors fill the budget, and not
after a fixed number of edges, so that it gets as much from a byte as `auto` does.
"""

import cython
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.algorithms.reductions.stages import Stages
from cython.cimports.edgehue.primitives.free_colors import ForgettingColors
from cython.cimports.edgehue.primitives.machine import i64

from edgehue.algorithms.edges.greedy import FirstFit
from edgehue.algorithms.settings import Settings


@cython.final
@cython.cclass
class Chunks(Stages):
    budget: i64
    sets: ForgettingColors

    def __init__(self, settings: Settings) -> None:
        self.budget = settings.memory or 0
        Stages.__init__(self, settings.ledger, 0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color(self, u: i64, v: i64) -> i64:
        color: i64 = self.sets.take_common(u, v)
        if self.sets.forgotten:
            self.restart(0)
            color = self.sets.take_common(u, v)
        return self.shifted(color)

    def kernel_for(self, stage: i64) -> Kernel:
        self.sets = ForgettingColors(self.ledger, self.budget)
        return FirstFit(self.sets)

    def stage_range(self) -> tuple[int, int]:
        return 0, 0

    def notes(self) -> list[str]:
        if self.restarts:
            return [f"the budget cut the stream into {self.restarts + 1:,} chunks"]
        return ["the stream fit one chunk, so these are greedy's colors"]


def build(settings: Settings) -> Kernel:
    return Chunks(settings)
