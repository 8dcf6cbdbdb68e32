"""What every online algorithm looks like from outside, and how several share colors."""

from collections.abc import Callable
from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.primitives.interrupts import check_interrupt
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.machine import (
    LOOK_AHEAD,
    NO_COLOR,
    const_u32s,
    i64,
    i64s,
    u32_pointer,
    u32s,
)

from edgehue.algorithms.settings import Settings
from edgehue.errors import BudgetError, InputError
from edgehue.primitives.archive import Archive

# With fewer vertices than this the state is in cache, and hints cost more than they save.
MANY_VERTICES = cython.declare(i64, 16384)
# Extents grow by an eighth at least, so one palette's table never passes this.
MOST_PALETTE_BYTES = 6000
MOST_COLORS = cython.declare(i64, 2**61)


class Kernel:
    """Colors edges between dense vertex ids.

    A kernel never gives a conflict, whatever it is fed. Where it has no color left it answers
    NO_COLOR, and its caller spills the edge. It allocates only through its ledger, and nothing
    until the first edge. `palette_size` bounds its colors, or is 0 if they have no bound.
    `usual_size` is the part of them that a wrapper should set aside at the first edge.
    `fallback` is empty, or says which simpler algorithm this is standing in for and why.
    """

    def __init__(self, ledger: Ledger, palette_size: i64 = 0) -> None:
        self.ledger = ledger
        self.palette_size = palette_size
        self.usual_size = palette_size
        self.fallback = ""
        self.is_due = False

    def color(self, u: i64, v: i64) -> i64:
        return NO_COLOR

    def color_run(self, ends: const_u32s, colors: i64s, start: i64, stop: i64, limit: i64) -> i64:
        """`color` for edges `start` to `stop`, ending after NO_COLOR or a color from `limit` up.

        It may stop sooner still, after one edge at least. `reached` is then the first edge without
        an answer, also if this raises.
        """
        self.reached = start
        edge: i64
        for edge in range(start, stop):
            near: i64 = 2 * (edge + LOOK_AHEAD)
            far: i64 = near + 2 * LOOK_AHEAD
            if far + 1 < ends.shape[0] and ends[far] > MANY_VERTICES:
                self.fetch(ends[near], ends[far])
                self.fetch(ends[near + 1], ends[far + 1])
            colors[edge] = self.color(ends[2 * edge], ends[2 * edge + 1])
            self.reached = edge + 1
            if not 0 <= colors[edge] < limit or self.is_due:
                break
        return 0

    def color_star(self, center: i64, neighbors: i64s, colors: i64s, start: i64, stop: i64) -> i64:
        """Fill `colors[start:stop]` for the edges from `center` to `neighbors[start:stop]`.

        In one-sided arrivals the centers are never seen again, and have no id: `center` is -1.
        Ctrl-C may end a long star, whose colors are then lost to its vertices.
        """
        since: i64 = 0
        edge: i64
        for edge in range(start, stop):
            since = check_interrupt(edge, since)
            colors[edge] = self.color(center, neighbors[edge])
        return 0

    def color_job(self, vertices: u32_pointer, count: i64) -> i64:
        """`color` for distinct vertices. This and the next four are for `Entry.takes_jobs`."""
        color: i64 = self.find(vertices, count, 0, 0)
        self.claim(vertices, count, color)
        return color

    def find(self, vertices: u32_pointer, count: i64, floor: i64, now: i64) -> i64:
        """The color that a job could take, from `floor` on. No later `floor` is below `now`."""
        with cython.gil:
            raise NotImplementedError

    def claim(self, vertices: u32_pointer, count: i64, color: i64) -> cython.int:
        """Give a job the color that `find` has just found."""
        with cython.gil:
            raise NotImplementedError

    def share(self, vertex: i64, color: i64) -> cython.int:
        """Mark the color just claimed as used at a vertex that may have it, or later ones."""
        with cython.gil:
            raise NotImplementedError

    def retire(self, now: i64, kept: u32s) -> i64:
        """Free the colors below `now`, which no `floor` will be, and the vertices with no other.

        The rest move down in their order. `kept` gets their old ids, and their count is returned.
        """
        raise NotImplementedError

    def toggle(self, vertex: i64, color: i64, free: cython.bint) -> cython.bint:
        """Mark a color as free or used, and tell whether that changed it. Only `greedy` can."""
        with cython.gil:
            raise NotImplementedError

    def review(self, census: Any) -> None:
        """A kernel that ends a run with `is_due` set gets to see the degrees before the next edge.

        Only the engine calls this, so inside a reduction the kernel goes on without.
        """

    def fetch(self, near: i64, far: i64) -> cython.void:
        """A hint that `near` comes in a few edges, and `far` as many again after that."""

    def holds(self, vertices: i64) -> bool:
        """Whether this fresh kernel's budget has room for so many vertices. It is spent after."""
        try:
            self.color(max(0, vertices - 1), 0)
        except BudgetError:
            return False
        return True

    def concessions(self) -> int:
        """How far it has traded colors for memory so far. Only equality means anything."""
        return 0

    def fallback_edges(self, edges: int) -> int:
        """How many of the `edges` that it colored took their color from a simpler algorithm."""
        return edges if self.fallback else 0

    def notes(self) -> list[str]:
        """What a user should know about the run so far."""
        return [self.fallback] if self.fallback else []

    def transfer(self, archive: Archive) -> None:
        raise NotImplementedError


Builder = Callable[[Settings], Kernel]


class ColorSpace:
    """The colors handed out so far, which are those below `used`.

    Lets several colorers, each counting from 0, share one range of colors without overlap.
    """

    def __init__(self) -> None:
        self.used = 0

    def take(self, count: i64) -> i64:
        if count > MOST_COLORS - self.used:
            with cython.gil:
                raise InputError(f"the colors have reached their limit of {MOST_COLORS:,}")
        self.used += count
        return self.used - count

    def transfer(self, archive: Archive) -> None:
        self.used = archive.integer("colors_used", self.used, MOST_COLORS)


class Palette:
    """One colorer's part of a color space, taken in extents as it is needed.

    The first use takes `size` local colors at once. Each local color stands for `width`
    consecutive ones.
    """

    def __init__(self, ledger: Ledger, space: ColorSpace, size: i64 = 0, width: i64 = 1) -> None:
        self.ledger = ledger
        self.space = space
        self.size = size
        self.width = width
        self.covered = 0
        # Pairs: the first local color of an extent, and the color that it stands for.
        self.extents: i64s = ledger.zeros("q")

    def color(self, local: i64) -> i64:
        if local >= self.covered:
            self.extend(local)
        low: i64 = 0
        count: i64 = self.extents.shape[0] >> 1
        while count > 1:
            half: i64 = count >> 1
            low += half if self.extents[2 * (low + half)] <= local else 0
            count -= half
        return self.extents[2 * low + 1] + (local - self.extents[2 * low]) * self.width

    def extend(self, local: i64) -> cython.int:
        added: i64 = max(local + 1, self.size) - self.covered
        if self.covered and self.color(self.covered - 1) + self.width == self.space.used:
            self.space.take(added * self.width)
        else:
            added = max(added, self.covered >> 3)
            first: i64 = self.space.take(added * self.width)
            end: i64 = self.extents.shape[0]
            with cython.gil:
                self.extents = self.ledger.resized(self.extents, end + 2)
            self.extents[end] = self.covered
            self.extents[end + 1] = first
        self.covered += added
        return 0

    def transfer(self, archive: Archive) -> None:
        self.covered = archive.integer("covered", self.covered, MOST_COLORS // self.width)
        self.extents = archive.array("extents", self.ledger, self.extents, most=MOST_COLORS)
        bounds = np.append(np.asarray(self.extents)[::2], self.covered)
        in_order = bounds[0] == 0 and np.all(np.diff(bounds) > 0)
        archive.require(in_order and self.extents.shape[0] % 2 == 0, "extents are out of order")
