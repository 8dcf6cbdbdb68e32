"""`blocks` inside a memory budget: a larger palette buys a smaller state.

With the paper's constants this is the trade sketched after Algorithm 8's proof. For a factor g, the
palette grows by g² and the blocks by g, so a vertex lists g times fewer taken colors. With the
practical constants g vertices share one tracker of degree gΔ, which saves a factor √g of memory for
only g times the colors.

The factor is the least that fits `vertices`. When more vertices come, the algorithm starts afresh
with at least twice the factor, so the earlier palettes together are smaller than the last.
"""

import cython
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.algorithms.reductions.stages import Stages
from cython.cimports.edgehue.primitives.machine import i64

from edgehue.algorithms.edges.block_budget import BlockBudget
from edgehue.algorithms.edges.blocks import Blocks, build_unbudgeted
from edgehue.algorithms.settings import Settings
from edgehue.errors import BudgetError
from edgehue.primitives.archive import Archive


@cython.final
@cython.cclass
class BlockTrade(Stages):
    """The stage number is the factor. It holds `capacity` vertices on `shared` trackers."""

    settings: Settings
    budget: BlockBudget
    capacity = cython.declare(i64, visibility="readonly")
    shared: i64

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.budget = BlockBudget(settings)
        Stages.__init__(self, settings.ledger, 1)
        self.capacity = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color(self, u: i64, v: i64) -> i64:
        if max(u, v) >= self.capacity:
            with cython.gil:
                self.make_room(max(u, v) + 1)
        if self.capacity > self.shared:
            u %= self.shared
            v %= self.shared
        return self.shifted(self.current.color(u, v))

    def make_room(self, vertices: int) -> None:
        least = min(2 * self.stage, max(self.budget.factors())) if self.capacity else 1
        factor = self.budget.least_factor(vertices, least)
        if not factor:
            raise BudgetError
        self.restart(factor)
        self.capacity, self.shared = self.budget.room(factor)

    def kernel_for(self, stage: i64) -> Kernel:
        return Blocks(self.budget.trackers_for(stage), plans_overflow=not self.settings.paper)

    def stage_range(self) -> tuple[int, int]:
        return 1, max(self.budget.factors())

    def concessions(self) -> int:
        return self.stage

    def notes(self) -> list[str]:
        notes = []
        if self.stage > 1:
            growth = self.stage**2 if self.settings.paper else self.stage
            notes.append(f"to keep to the budget, blocks took a palette {growth} times as large")
        if self.restarts:
            notes.append(
                "blocks started afresh as more vertices came; `vertices` would save colors"
            )
        return notes

    def transfer(self, archive: Archive) -> None:
        Stages.transfer(self, archive)
        if archive.integer("begun", self.capacity > 0, 1):
            self.capacity, self.shared = self.budget.room(self.stage)


def build(settings: Settings) -> Kernel:
    return build_unbudgeted(settings) if settings.memory is None else BlockTrade(settings)
