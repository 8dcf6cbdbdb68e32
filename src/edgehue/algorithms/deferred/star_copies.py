"""The copies of a vertex-arrival algorithm that `buffered` sends its stars to."""

from dataclasses import replace

import cython
from cython.cimports.edgehue.primitives.machine import NO_COLOR, i64, i64s, u32s
from cython.cimports.edgehue.primitives.palette import ColorSpace

from edgehue.algorithms.deferred.copy_constants import CopyConstants
from edgehue.algorithms.kernel import Builder
from edgehue.algorithms.settings import Settings
from edgehue.algorithms.vertices import stars
from edgehue.primitives.ledger import require_initialized, roomy
from edgehue.primitives.permutations import make_permutations


class StarCopies:
    """Vertices are numbered once for each part, in which they are either centers or fixed.

    `roles` counts a center's stars, and numbers the fixed vertices from 1. A center's stars go to
    the copies in the order of its own permutation, so none gets it twice.
    """

    def __init__(
        self,
        settings: Settings,
        build: Builder,
        constants: CopyConstants,
        parts: i64,
        space: ColorSpace,
    ) -> None:
        self.ledger = settings.ledger
        inner = settings.inner("copies", constants.degree)
        risk = settings.failure_probability / (parts * constants.instances)
        inner = replace(inner, failure_probability=risk)
        self.inner = stars.build(inner, for_copies=True) if build is stars.build else build(inner)
        self.turns = make_permutations(settings.permutations, constants.instances, settings.seed)
        self.space = space
        self.parts = parts
        self.star_size = constants.star_size
        self.most_copies = constants.most_copies
        self.plans_overflow = constants.plans_overflow
        self.roles: u32s = self.ledger.zeros("I")
        self.fixed_count = 0
        self.edges = 0
        # One more than the first color of each copy's palette, or 0 until it is used.
        self.firsts: i64s = self.ledger.zeros("q")
        self.neighbors: i64s = self.ledger.zeros("q")
        self.colors: i64s = self.ledger.zeros("q")

    def prepare(self, size: i64) -> cython.int:
        """Make room for a star in `neighbors`."""
        if self.colors.shape[0] < size:
            with cython.gil:
                self.firsts = self.ledger.resized(self.firsts, self.parts * self.turns.size)
                self.neighbors = self.ledger.resized(self.neighbors, size)
                self.colors = self.ledger.resized(self.colors, size)
        return 0

    def color_star(self, center: i64, part: i64, size: i64) -> cython.int:
        """Fill `colors` for the star in `neighbors`."""
        self.cover(center)
        edge: i64
        if self.roles[center] >= self.turns.size:
            for edge in range(size):
                self.colors[edge] = NO_COLOR
            return 0
        instance: i64 = self.turns.forward(center, self.roles[center])
        self.roles[center] += 1
        for edge in range(size):
            fixed: i64 = self.neighbors[edge]
            self.cover(fixed)
            if not self.roles[fixed]:
                self.fixed_count += 1
                self.roles[fixed] = self.fixed_count
            self.neighbors[edge] = (self.roles[fixed] - 1) * self.turns.size + instance
        self.inner.color_star(-1, self.neighbors, self.colors, 0, size)
        palette: i64 = part * self.turns.size + instance
        if not self.firsts[palette]:
            self.firsts[palette] = self.space.take(self.inner.usual_size) + 1
        for edge in range(size):
            if self.colors[edge] >= self.inner.usual_size:
                self.colors[edge] = NO_COLOR
            elif self.colors[edge] != NO_COLOR:
                self.colors[edge] += self.firsts[palette] - 1
                self.edges += 1
        return 0

    def fallback_edges(self) -> i64:
        require_initialized(self.inner)
        return self.inner.fallback_edges(self.edges)

    def cover(self, vertex: i64) -> cython.int:
        if vertex >= self.roles.shape[0]:
            with cython.gil:
                self.roles = self.ledger.resized(self.roles, roomy(vertex))
        return 0
