# cython: initializedcheck=False
"""Free-color sets that stay inside a budget by forgetting.

To forget that a color is free is always safe, and only costs colors. Nothing is forgotten until
the budget fills. From then on each list has an allowance that grows with the vertex's recent
edges, so hubs and the vertices being worked on keep the most, and those gone quiet the least. A
list at its allowance gives up its lowest entry to take a new one. Whenever the budget fills again,
a sweep sets the level of all allowances so that a part is free, and halves the counts of edges.
"""

import cython
from cython.cimports.edgehue.primitives.free_colors import FreeColors
from cython.cimports.edgehue.primitives.ledger import Ledger
from cython.cimports.edgehue.primitives.lists import (
    EXTRA,
    GUARD,
    LENGTH,
    RECORD,
    SPARE_BITS,
    SPARE_MASK,
    START,
    grown,
)
from cython.cimports.edgehue.primitives.machine import bit, highest_bit, i64, roomy_count, u32

from edgehue.errors import BudgetError
from edgehue.primitives.archive import Archive

# A record and one entry take 20 bytes; the rest is slack for growth and for sweeps.
LEAST_BYTES_PER_VERTEX = 24
LEAST_PER_VERTEX = cython.declare(i64, LEAST_BYTES_PER_VERTEX)
# The guard words, and room for the smallest sweep to work in.
LEAST_FIXED = cython.declare(i64, 64)
# Levels are fixed-point numbers, so that every machine rounds them alike.
LEVEL_BITS = cython.declare(i64, 16)
# The vertices that a sweep looks at to guess its level.
SAMPLE = cython.declare(i64, 2048)
# A sweep frees at least a sixteenth of the room for lists.
FREED_BITS = cython.declare(i64, 4)
# One that follows closely on the last frees a quarter, so that sweeps cannot come at every edge.
EARLY_FREED_BITS = cython.declare(i64, 2)
# With fewer edges than this for each vertex since the last sweep, the counts say too little.
EARLY_EDGES = cython.declare(i64, 2)
# A sample must fit with a thirty-second to spare, so that the exact count seldom has to repeat.
MARGIN_BITS = cython.declare(i64, 5)
# The level falls by sixteenths: two for each sixteenth of excess, since short lists do not shrink
# with it, and by half at most.
STEPS = cython.declare(i64, 16)
# Once memory is short, a list moves only to grow by an eighth, since each move leaves a hole.
LEAST_GROWTH_BITS = cython.declare(i64, 3)
# A starved list's vote for a sweep is its allowance squared, with one factor capped so it fits.
MOST_URGENCY = cython.declare(i64, 1024)
# A few milliseconds of searching, so that a passing hard spell costs no colors.
MOST_DEBT = 2**14
# Above this color a search is hurried, however many vertices there are.
UNHURRIED_COLORS = 2**15
UNHURRIED = cython.declare(i64, UNHURRIED_COLORS)
UNLIMITED = cython.declare(i64, 2**48)


class ForgettingColors(FreeColors):
    """Uses at most `budget` bytes, plus `bonus` for each vertex.

    One that `hurries` also forgets to keep its searches short, at high colors alone. Among an odd
    number of busy vertices each color is left over at one of them, and every search would pass it.
    """

    def __init__(self, ledger: Ledger, budget: i64, bonus: i64 = 0, hurries: bool = False) -> None:
        FreeColors.__init__(self, ledger)
        if hurries:
            self.most_debt = MOST_DEBT
        self.budget = budget
        self.bonus = bonus
        self.lent = 0
        self.level = UNLIMITED
        self.forgotten = 0
        self.waited = 0
        self.most_words = 0

    def evicts(self, vertex: i64) -> cython.bint:
        if self.level == UNLIMITED or _next_capacity(self, vertex, 1):
            return False
        self.forgotten += 1
        return True

    def make_room(self, vertex: i64, growth: i64, color: i64) -> cython.int:
        capacity: i64 = _next_capacity(self, vertex, growth)
        if not capacity:
            return self.forget(vertex, color)
        if self.top + 2 * capacity > self.most_words:
            self.sweep()
            return 0
        return self.enlarge(vertex, capacity)

    def forget(self, vertex: i64, color: i64) -> cython.int:
        self.forgotten += 1
        if self.records[vertex * RECORD + LENGTH] > 1:
            self.splice(vertex, 0, 1, 0)
            return 0
        # The endless run must stay, so it now starts just above the color being taken.
        start: i64 = self.records[vertex * RECORD + START]
        key: i64 = (color + 1) >> 5
        above: u32 = cython.cast(u32, 0xFFFFFFFF) << ((color + 1) & 31)
        self.items[start + 1] = above & self.items[start + 1] if self.items[start] == key else above
        self.items[start] = key
        return 0

    def hurry(self, vertex: i64) -> cython.int:
        """Forget the lower half of what the search passed."""
        self.debt = self.most_debt
        # A simple graph needs under twice its vertices in colors, which bounds its searches. That
        # says little of a few hubs among very many vertices.
        if 32 * self.last_key > min(2 * self.owners, UNHURRIED):
            passed: i64 = 0
            while passed < self.length(vertex):
                if self.items[self.start(vertex) + 2 * passed] >= self.last_key:
                    break
                passed += 1
            self.splice(vertex, 0, passed >> 1, 0)
            self.forgotten += passed >> 1
        return 0

    def sweep(self) -> cython.void:
        # Sweeps that follow closely free more, and leave the counts time to mean something.
        is_early: cython.bint = self.edges < EARLY_EDGES * self.owners
        is_hurried: cython.bint = is_early and self.level != UNLIMITED
        freed: i64 = self.most_words >> (EARLY_FREED_BITS if is_hurried else FREED_BITS)
        target: i64 = self.most_words - freed - 2
        self.waited = 0
        if self.top - self.garbage > target:
            self.fit_level(target)
            self.edges *= is_early
            vertex: i64
            for vertex in range(self.owners):
                record: i64 = vertex * RECORD
                capacity: i64 = _kept_capacity(self, vertex)
                excess: i64 = max(0, self.records[record + LENGTH] - capacity)
                self.forgotten += excess
                self.records[record + START] += 2 * excess
                self.records[record + LENGTH] -= excess
                edges: i64 = self.records[record + EXTRA] >> SPARE_BITS >> (not is_early)
                spare: i64 = capacity - self.records[record + LENGTH]
                self.records[record + EXTRA] = edges << SPARE_BITS | spare
        self.compact()
        assert self.top <= self.most_words, "a sweep leaves the lists inside the budget"

    def fit_level(self, target: i64) -> cython.void:
        """Set a level at which the lists take `target` words at most: by a sample, then exactly."""
        if self.level == UNLIMITED:
            if self.words_at_level(1) <= target:
                return
            self.level = (target << LEVEL_BITS) // self.owners
        # The search only goes down, so it starts half again above the last level.
        self.level = min(self.level + self.level // 2 + 1, UNLIMITED - 1)
        step: i64 = self.owners // SAMPLE | 1
        while self.level:
            words: i64 = self.words_at_level(step)
            if words + (step > 1) * (words >> MARGIN_BITS) > target:
                fall: i64 = max(1, min(STEPS // 2, 2 * STEPS * (words - target) // words))
                self.level -= 1 + self.level * fall // STEPS
            elif step > 1:
                step = 1
            else:
                return

    def words_at_level(self, step: i64) -> i64:
        words: i64 = 0
        vertex: i64 = step >> 1
        while vertex < self.owners:
            words += 2 * _kept_capacity(self, vertex)
            vertex += step
        return words * step

    def admit(self, vertex: i64) -> cython.int:
        if LEAST_FIXED + (LEAST_PER_VERTEX - self.bonus) * (vertex + 1) > self.budget:
            with cython.gil:
                raise BudgetError
        while self.owners <= vertex:
            if (self.owners + 1) * RECORD > self.records.shape[0]:
                # The records grow at the cost of the lists, which must give way first.
                records: i64 = roomy_count(self.owners) * RECORD
                with cython.gil:
                    self.fit_beside(records)
                    self.records = self.ledger.resized(self.records, records)
            if self.top + 2 > self.most_words:
                self.sweep()
            FreeColors.admit(self, self.owners)
        return 0

    def lend(self, size: i64, vertices: i64) -> cython.int:
        self.lent = size - self.bonus * vertices
        return self.fit_beside(self.records.shape[0])

    def fit_beside(self, record_words: i64) -> cython.int:
        self.most_words = self.room_beside(record_words)
        if self.top > self.most_words:
            self.sweep()
        if self.items.shape[0] > self.most_words + GUARD:
            self.items = self.ledger.resized(self.items, self.most_words + GUARD)
        return 0

    def room_beside(self, record_words: i64) -> i64:
        words: i64 = (self.budget - self.lent + self.bonus * (record_words // RECORD)) // 4
        return min(words - record_words, cython.cast(i64, bit(32) - 1)) - GUARD

    def transfer(self, archive: Archive) -> None:
        FreeColors.transfer(self, archive)
        self.level = archive.integer("level", self.level, UNLIMITED)
        self.forgotten = archive.integer("forgotten", self.forgotten)
        self.edges = archive.integer("edges", self.edges)
        self.waited = archive.integer("waited", self.waited)
        if archive.version > 1:
            # The debt depends on where a burst's search starts.
            self.debt = archive.integer("debt", self.debt, 2**61)
            self.last_pair = archive.integer("last_pair", self.last_pair, 2**63 - 1, -1)
            self.last_key = archive.integer("last_key", self.last_key, 2**31)
        if archive.loading:
            self.most_words = self.room_beside(self.records.shape[0])
            least: i64 = 2 * self.owners + (self.most_words >> FREED_BITS) + 2
            fits = self.most_words >= max(least, self.items.shape[0] - GUARD)
            archive.require(fits or not self.records.shape[0], "the state is over its budget")


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _allowance(sets: ForgettingColors, vertex: i64) -> i64:
    """The entries that a vertex may hold: about the level times the root of its edge count."""
    edges: i64 = (sets.records[vertex * RECORD + EXTRA] >> SPARE_BITS) + 1
    half: i64 = highest_bit(edges) >> 1
    # One step of Newton's method from a power of two gives twice the root, within a quarter.
    root: i64 = (edges >> half) + (1 << half)
    # One list never takes more than a sweep frees, so it can always move.
    return max(1, min(sets.level * root >> LEVEL_BITS, sets.most_words >> FREED_BITS >> 1))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _kept_capacity(sets: ForgettingColors, vertex: i64) -> i64:
    """What a sweep leaves a vertex: its allowance at most, and little room that it is not using."""
    length: i64 = sets.records[vertex * RECORD + LENGTH]
    extra: i64 = sets.records[vertex * RECORD + EXTRA]
    spare: i64 = min(extra & SPARE_MASK, 2 * length, extra >> SPARE_BITS)
    return min(length + spare, _allowance(sets, vertex))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _next_capacity(sets: ForgettingColors, vertex: i64, growth: i64) -> i64:
    """The capacity that a full list should move to, or 0 if it should forget instead."""
    length: i64 = sets.records[vertex * RECORD + LENGTH]
    allowance: i64 = _allowance(sets, vertex)
    capacity: i64 = min(grown(length + growth), allowance)
    if capacity < length + max(
        growth, length >> LEAST_GROWTH_BITS if sets.level != UNLIMITED else 0
    ):
        return 0
    if sets.level != UNLIMITED and sets.top + 2 * capacity > sets.most_words:
        # A sweep visits every vertex, so it waits until enough lists have asked. One far
        # below its allowance, as at the start of a busy spell, counts for many.
        is_starved: cython.bint = allowance > 2 * length + 2
        sets.waited += min(allowance, MOST_URGENCY) * allowance if is_starved else 1
        if sets.waited < sets.owners:
            return 0
    return capacity
