"""How many vertices a budget holds in `blocks`, at each factor of `block_trade`."""

import bisect

from edgehue.algorithms.edges.block_shapes import practical_trackers
from edgehue.algorithms.edges.blocks import paper_shape
from edgehue.algorithms.edges.greedy import RECENT_BYTES
from edgehue.algorithms.kernel import MOST_PALETTE_BYTES
from edgehue.algorithms.settings import MOST_PLANNED_DEGREE, Settings
from edgehue.primitives.ledger import SLACK
from edgehue.primitives.trackers import Trackers

MOST_SHARING = 4096
# With fewer trackers than this, most edges would repeat one pair of them.
FEWEST_TRACKERS = 16


class BlockBudget:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings

    def least_factor(self, vertices: int, least: int) -> int:
        """The factor that holds the declared vertices, or else those seen, or else 0."""
        seen = max(vertices, self.settings.seen)
        for wanted in (max(seen, self.settings.vertices), seen):
            for factor in self.factors():
                if factor >= least and self.room(factor)[0] >= wanted:
                    return int(factor)
        return 0

    def factors(self) -> list[int]:
        if self.settings.paper:
            most = min(
                paper_shape(self.settings).quota, 2**31 // paper_shape(self.settings).block_size
            )
            return [2**power for power in range(most.bit_length())]
        most = min(MOST_SHARING, MOST_PLANNED_DEGREE // self.settings.degree)
        ladder = sorted({round(2 ** (step / 4)) for step in range(4 * most.bit_length())})
        return ladder[: bisect.bisect(ladder, most)]

    def room(self, factor: int) -> tuple[int, int]:
        """The vertices that the budget holds at this factor, and the trackers that they get."""
        settings = self.settings
        trackers = self.trackers_for(factor)
        sharing = 1 if settings.paper else factor
        # Recent colors are paid for in either case: as the overflow, or as the spill.
        each = SLACK * (4 * trackers.row_words + RECENT_BYTES)
        fixed = 2 * MOST_PALETTE_BYTES if settings.paper else trackers.block_size // 4 + 16
        count = int(((settings.memory or 0) - fixed) / (each + sharing * settings.reserved)) - 2
        if count < (1 if sharing == 1 else FEWEST_TRACKERS):
            return 0, 0
        return count * sharing, count

    def trackers_for(self, factor: int) -> Trackers:
        settings = self.settings
        if settings.paper:
            shape = paper_shape(settings).widened(factor)
            return shape.trackers(settings.inner(f"factor {factor}", settings.degree))
        return practical_trackers(settings.inner(f"factor {factor}", factor * settings.degree))
