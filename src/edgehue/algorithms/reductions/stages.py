"""What every algorithm that starts afresh does: drop the state, and go on above its colors."""

import cython
from cython.cimports.edgehue.algorithms.kernel import Kernel
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import i64

from edgehue.primitives.archive import Archive


class Stages(Kernel):
    """A subclass decides when to restart, and says in `kernel_for` what a stage number means."""

    def __init__(self, ledger: Ledger, stage: i64) -> None:
        Kernel.__init__(self, ledger)
        self.stage = stage
        self.restarts = 0
        self.offset = 0
        self.span = 0
        self.stage_edges = 0
        self.earlier_edges = 0
        self.earlier_fallbacks = 0
        self.current = self.kernel_for(stage)

    def kernel_for(self, stage: i64) -> Kernel:
        raise NotImplementedError

    def stage_range(self) -> tuple[int, int]:
        """The lowest and highest stage numbers."""
        raise NotImplementedError

    def shifted(self, color: i64) -> i64:
        """The current stage's color as the caller sees it. Each edge passes here once."""
        if color < 0:
            return color
        self.stage_edges += 1
        self.span = max(self.span, color + 1)
        return self.offset + color

    def restart(self, stage: i64) -> cython.int:
        with cython.gil:
            fallbacks: i64 = self.current.fallback_edges(self.stage_edges)
            self.current = self.kernel_for(stage)
        self.earlier_fallbacks += fallbacks
        self.earlier_edges += self.stage_edges
        self.stage_edges = 0
        self.stage = stage
        self.restarts += self.span > 0
        self.offset += self.span
        self.span = 0
        return 0

    def fetch(self, near: i64, far: i64) -> cython.void:
        self.current.fetch(near, far)

    def fallback_edges(self, edges: int) -> int:
        return self.earlier_fallbacks + self.current.fallback_edges(edges - self.earlier_edges)

    def notes(self) -> list[str]:
        return self.current.notes()

    def transfer(self, archive: Archive) -> None:
        least, most = self.stage_range()
        self.stage = archive.integer("stage", self.stage, most, least)
        self.restarts = archive.integer("restarts", self.restarts)
        self.offset = archive.integer("offset", self.offset, 2**61)
        self.span = archive.integer("span", self.span, 2**61)
        if archive.version > 1:
            self.stage_edges = archive.integer("stage_edges", self.stage_edges, 2**61)
            self.earlier_edges = archive.integer("earlier_edges", self.earlier_edges, 2**61)
            self.earlier_fallbacks = archive.integer("fallbacks", self.earlier_fallbacks, 2**61)
        if archive.loading:
            self.current = self.kernel_for(self.stage)
        self.current.transfer(archive.child("current"))
