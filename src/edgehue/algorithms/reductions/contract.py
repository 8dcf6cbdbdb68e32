"""Trades colors for memory by treating each group of s vertices as one.

The inner algorithm sees a multigraph of n/s vertices and degree sΔ. One that needs √Δ per vertex
thus takes √s times less memory, for s times the colors (proven). That needs its bound to hold on
multigraphs, as those of `pool` and `blocks` do not. First-fit, with Δ bits, need not gain at all.

Source: Algorithm 5. With the practical constants, an edge inside a group is a loop of the inner
algorithm, which needs neither the listing's counters nor its second palette.
"""

from dataclasses import replace

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.kernel import ColorSpace, Kernel, Palette
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import NO_COLOR, i64, i64s

from edgehue.algorithms.kernel import MOST_PALETTE_BYTES, Builder
from edgehue.algorithms.settings import Settings
from edgehue.errors import BudgetError
from edgehue.primitives.archive import LARGEST, Archive
from edgehue.primitives.ledger import SLACK, padded


@cython.cclass
class Contract(Kernel):
    inner = cython.declare(Kernel, visibility="readonly")
    group_size: i64

    def __init__(self, inner: Kernel, group_size: i64) -> None:
        Kernel.__init__(self, inner.ledger, inner.palette_size)
        self.inner = inner
        self.group_size = group_size

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color(self, u: i64, v: i64) -> i64:
        return self.inner.color(u // self.group_size, v // self.group_size)

    def fallback_edges(self, edges: int) -> int:
        return self.inner.fallback_edges(edges)

    def concessions(self) -> int:
        return self.inner.concessions()

    def notes(self) -> list[str]:
        return self.inner.notes()

    def transfer(self, archive: Archive) -> None:
        self.inner.transfer(archive.child("inner"))


@cython.final
@cython.cclass
class InsideGroups(Kernel):
    """Colors edges inside groups. At a vertex, (u + v) mod s tells its neighbors apart.

    The count at the lower end tells copies apart. It is the color's high digit, so that a degree
    past Δ cannot run into another pair's colors.
    """

    group_size: i64
    counts: i64s
    edges: i64

    def __init__(self, ledger: Ledger, group_size: i64) -> None:
        Kernel.__init__(self, ledger)
        self.group_size = group_size
        self.counts = ledger.zeros("q")

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color(self, u: i64, v: i64) -> i64:
        lower: i64 = min(u, v)
        if lower >= self.counts.shape[0]:
            with cython.gil:
                self.counts = self.ledger.resized(self.counts, padded(lower))
        self.counts[lower] += 1
        self.edges += 1
        return self.group_size * (self.counts[lower] - 1) + (u + v) % self.group_size

    def transfer(self, archive: Archive) -> None:
        self.counts = archive.array("counts", self.ledger, self.counts, most=2**45)
        self.edges = np.asarray(self.counts).sum()


@cython.final
@cython.cclass
class PrintedContract(Contract):
    """Keeps edges inside a group from the inner algorithm. It has counters for `most_vertices`."""

    inside: InsideGroups
    most_vertices: i64
    space: ColorSpace
    inner_palette: Palette
    inside_palette: Palette

    def __init__(self, inner: Kernel, group_size: i64, most_vertices: i64) -> None:
        Contract.__init__(self, inner, group_size)
        self.palette_size = 0
        self.inside = InsideGroups(self.ledger, group_size)
        self.most_vertices = most_vertices
        self.space = ColorSpace()
        self.inner_palette = Palette(self.ledger, self.space, inner.usual_size)
        self.inside_palette = Palette(self.ledger, self.space)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def color(self, u: i64, v: i64) -> i64:
        if max(u, v) >= self.most_vertices:
            with cython.gil:
                raise BudgetError
        if u // self.group_size == v // self.group_size:
            return self.inside_palette.color(self.inside.color(u, v))
        color: i64 = Contract.color(self, u, v)
        return NO_COLOR if color == NO_COLOR else self.inner_palette.color(color)

    def fallback_edges(self, edges: int) -> int:
        return self.inner.fallback_edges(edges - self.inside.edges)

    def transfer(self, archive: Archive) -> None:
        Contract.transfer(self, archive)
        self.inside.transfer(archive.child("inside"))
        self.space.transfer(archive)
        self.inner_palette.transfer(archive.child("inner_palette"))
        self.inside_palette.transfer(archive.child("inside_palette"))


def contracted(settings: Settings, group_size: int) -> Settings:
    """The settings of the graph whose vertices are the groups."""
    inner = settings.inner("groups", settings.degree * group_size)
    return replace(inner, vertices=-(-settings.vertices // group_size))


def contract(build: Builder, group_size: int, settings: Settings) -> Kernel:
    inner = contracted(settings, group_size)
    if not settings.paper:
        return Contract(build(inner), group_size)
    if settings.memory is None:
        return PrintedContract(build(inner), group_size, LARGEST)
    half = max(0, settings.memory - 2 * MOST_PALETTE_BYTES) // 2
    most_vertices = int(half / (8 * SLACK)) - 1
    return PrintedContract(build(replace(inner, memory=half)), group_size, most_vertices)
