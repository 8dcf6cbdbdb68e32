# cython: initializedcheck=False
"""A schedule that breaks no condition, but may lack jobs.

It answers one question: which *rivals* would have to leave if a job took a round, and at what
price. Every move of the search is built on that, so a part of the model is met here or nowhere.

A group has a row of cells, and a round's cell is its number modulo the row's width. So memory
follows the jobs, however many rounds there are. A cell holds a ring of entries, and beside the
ring's head a note: the head's round if the group's limit is 1, and otherwise the ring's size. A
bit for each cell says whether it is full, as long as no round has passed the width.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.search.board import BARRED
from cython.cimports.edgehue.primitives.hash_map import HashMap
from cython.cimports.edgehue.primitives.machine import (
    bit,
    const_i64s,
    const_u32s,
    i64,
    i64s,
    lowest_bit,
    u64,
)

from edgehue.algorithms.search.layout import Groups, Tiers, starts_of
from edgehue.algorithms.search.model import NEVER, UNLIMITED, cell_keys
from edgehue.primitives.arrays import offsets_of, stable_order
from edgehue.primitives.ledger import Ledger

# The jobs of a full cell among which the cheapest is sought.
SAMPLE = cython.declare(i64, 8)
# First-fit forgets the free rounds that lie so far behind. That is safe, and keeps hubs linear.
MEMORY = cython.declare(i64, 2048)
# Among more jobs than these, a look at one misses the cache, and counts for more steps.
CACHED_JOBS = cython.declare(i64, 2**18)
# An extreme that must be worked out again.
STALE = cython.declare(i64, -(2**31))
# With no other parts, a pair has at most one rival at each end.
PLAIN = {"limits", "capacity", "closed", "horizon", "pinned", "weights"}


class Board:
    """`rounds` starts as all -1, and is kept up to date. No job takes a round from `horizon` on.

    `cost` follows the goals: it rises by `move_cost` as a job leaves its previous round, and by
    `idle_cost` with each idle round of a compact group.
    """

    def __init__(self, model: Any, rounds: Any, prices: Any, length: int, ledger: Ledger) -> None:
        """`length` is about as many rounds as will be used."""
        groups, tiers = Groups.of(model, length), Tiers.of(model)
        jobs, count = len(model), len(groups.limits)
        self.rounds, self.prices, self.horizon = rounds, prices, NEVER
        self.entries, self.offsets, self.limits, self.rests, self.shifts, widths = groups
        self.owners = np.repeat(np.arange(jobs, dtype=np.int32), np.diff(groups.offsets))
        self.has_shared = (groups.limits > 1)[groups.entries].any()
        self.firsts, self.lasts = np.array(model.windows(), np.int32)
        self.is_pinned = np.zeros(jobs, np.uint8)
        if model.pinned is not None:
            self.is_pinned = (model.pinned >= 0).view(np.uint8)
        self.has_absences = (np.diff(starts_of(model.absences, count)) > 0).view(np.uint8)
        self.neighbor_starts = starts_of(model.neighbors, count)
        self.neighbors = model.neighbors[:, 1].copy()
        self.rows, self.masks = offsets_of(widths), widths - 1
        self.cells = ledger.zeros("i", 2 * int(widths.sum()))
        self.full = ledger.zeros("Q", int(widths.sum()) // 64 + 1)
        self.after = ledger.zeros("i", len(groups.entries) + 1)
        self.before = ledger.zeros("i", len(groups.entries) + 1)
        self.tops, self.cursors, self.last_tiers = np.zeros((3, count), np.int64)
        self.has_tiers = len(tiers.jobs) > 0
        self.sequences, self.tier_starts, self.tier_jobs = tiers[:3]
        self.membership_starts, self.memberships = tiers[3:]
        self.tier_loads = ledger.zeros("i", len(tiers.sequences))
        self.extremes = np.full(2 * len(tiers.sequences), STALE, np.int32)
        self.previous = rounds[:0] if model.previous is None else model.previous
        self.is_compact = np.zeros(count, np.uint8)
        if model.compact is not None:
            self.is_compact = np.append(model.compact, False).view(np.uint8)
        self.has_goals = model.previous is not None or model.compact is not None
        self.move_cost, self.idle_cost, self.cost = 1, 0, 0
        turns = -(-np.append(model.loads, 0) // groups.limits)
        self.least_spans = (turns - 1) * (groups.rests + 1) + 1
        self.busy_from, self.busy_until = np.zeros((2, count), np.int64)
        self.rivals, self.visits = ledger.zeros("i", jobs), ledger.zeros("q", jobs)
        self.has_pairs = model.parts <= PLAIN and model.ends is not None
        self.meetings, self.penalties = np.zeros(jobs, np.int64), ledger.zeros("i")
        self.members = ledger.zeros("i")
        self.floors, self.floor_visits = np.zeros((2, jobs if model.apart else 0), np.int64)
        self.steps = self.visit = self.surveyed = 0
        if model.apart:
            self.list_members()
        absences: HashMap = HashMap(ledger)
        for key in cell_keys(*model.absences.T).tolist():
            absences.put(key, 1)
        self.absences = absences

    def rivals_of(self, job: i64, round: i64) -> list[int] | None:
        """Some jobs in the way of a waiting one, or None if a closed resource is met first."""
        self.price(job, round, 0)
        return None if self.rival_count < 0 else list(self.rivals[: self.rival_count])

    def list_members(self) -> cython.int:
        """The jobs of each group, which only some moves need."""
        if not self.members.shape[0]:
            entries = np.asarray(self.entries)
            self.member_starts = offsets_of(np.bincount(entries, minlength=self.limits.shape[0]))
            self.members = np.asarray(self.owners)[stable_order(entries)]
        return 0

    def last(self, job: i64) -> i64:
        return min(self.lasts[job], self.horizon - 1)

    def cell(self, group: i64, round: i64) -> i64:
        """Where the ring's head is, an entry counted from 1. The note follows it."""
        cell: i64 = self.rows[group] + (round >> self.shifts[group] & self.masks[group])
        return 2 * cell

    def load(self, group: i64, round: i64) -> i64:
        cell: i64 = self.cell(group, round)
        count: i64 = self.cells[cell + 1]
        if self.limits[group] > 1 and max(round, self.tops[group]) <= self.masks[group]:
            return count
        count = 0
        entry: i64 = self.cells[cell]
        while entry:
            self.steps += 1
            count += self.rounds[self.owners[entry - 1]] == round
            entry = 0 if self.after[entry] == self.cells[cell] else self.after[entry]
        return count

    def holder(self, group: i64, round: i64) -> i64:
        """A job of the group that may be lifted, from the cell of this round, or -1."""
        self.steps += 2
        entry: i64 = self.cells[self.cell(group, round)]
        job: i64 = self.owners[entry - 1] if entry else -1
        return -1 if job < 0 or self.is_pinned[job] else job

    def next_chance(self, group: i64, round: i64) -> i64:
        """The round itself, if the group has room in it, and else a later one that may have."""
        self.steps += 1
        limit: i64 = self.limits[group]
        cell: i64 = self.cell(group, round)
        if not self.rests[group] and max(round, self.tops[group]) <= self.masks[group]:
            free: u64 = ~self.full[cell >> 7] >> (cell >> 1 & 63)
            if not free & 1:
                skipped: i64 = lowest_bit(free) if free else 64 - (cell >> 1 & 63)
                return min(round + skipped, self.masks[group] + 1)
        elif limit > 1:
            if self.cells[cell + 1] >= limit and self.load(group, round) >= limit:
                return round + 1
        else:
            rest: i64 = self.rests[group]
            near: i64 = round + rest
            while near >= 0 and near >> self.shifts[group] >= (round - rest) >> self.shifts[group]:
                cell = self.cell(group, near)
                entry: i64 = self.cells[cell]
                taken: i64 = self.cells[cell + 1]
                while entry:
                    if -rest <= taken - round <= rest:
                        return taken + rest + 1
                    # Only a row that has wrapped around can have more in a ring than its head.
                    if self.tops[group] >> self.shifts[group] <= self.masks[group]:
                        break
                    entry = 0 if self.after[entry] == self.cells[cell] else self.after[entry]
                    taken = self.rounds[self.owners[entry - 1]] if entry else 0
                near -= 1 << self.shifts[group]
        return round + (self.has_absences[group] and self.absences.get(group << 32 | round))

    def first_chance(self, group: i64) -> i64:
        while True:
            later: i64 = self.next_chance(group, self.cursors[group])
            if later == self.cursors[group]:
                return later
            self.cursors[group] = later

    def soonest(self, job: i64) -> i64:
        """The round from which the job may run, and each of its groups has had room."""
        round: i64 = self.release(job)
        entry: i64
        for entry in range(self.offsets[job], self.offsets[job + 1]):
            round = max(round, self.first_chance(self.entries[entry]))
        return round

    def first_fit(self, job: i64) -> i64:
        """An early round in which the job has no rival, or -1."""
        start: i64 = self.soonest(job)
        round: i64 = start
        entry: i64
        self.survey(job)
        last: i64 = self.last(job)
        while round <= last:
            later: i64 = round
            for entry in range(self.offsets[job], self.offsets[job + 1]):
                later = self.next_chance(self.entries[entry], round)
                if later > round:
                    break
            if later == round and not self.floor(round):
                if not self.price(job, round, 0):
                    break
                if self.rival_count > 0 and self.crowded < 0:
                    return -1  # A job that must come later has come already.
            round = max(later, round + 1)
        if round - start > 2 * MEMORY:
            for entry in range(self.offsets[job], self.offsets[job + 1]):
                if self.cursors[self.entries[entry]] == start:
                    self.cursors[self.entries[entry]] = round - MEMORY
        return round if round <= last else -1

    def survey(self, job: i64) -> cython.void:
        """Price all rounds at once by the neighbors' jobs, which beats asking round by round."""
        self.visit += 1
        self.surveyed = self.visit
        entry: i64
        index: i64
        member: i64
        for entry in range(self.offsets[job], self.offsets[job + 1] * (self.floors.shape[0] > 0)):
            group: i64 = self.entries[entry]
            for index in range(self.neighbor_starts[group], self.neighbor_starts[group + 1]):
                near: i64 = self.neighbors[index]
                for member in range(self.member_starts[near], self.member_starts[near + 1]):
                    self.steps += 1
                    rival: i64 = self.members[member]
                    round: i64 = self.rounds[rival]
                    if 0 <= round < self.floors.shape[0] and self.visits[rival] != self.visit:
                        self.floors[round] = self.floor(round) + self.prices[rival]
                        self.visits[rival] = self.floor_visits[round] = self.visit

    def floor(self, round: i64) -> i64:
        """The job of the last `survey` pays at least this for the round."""
        is_known: cython.bint = round < self.floors.shape[0]
        return self.floors[round] if is_known and self.floor_visits[round] == self.surveyed else 0

    def price(self, job: i64, round: i64, most: i64) -> i64:
        """List the rivals and add up their prices, but give up once those pass `most`.

        `crowded` is then the first group with a rival, or -1. The job's window is not looked at.
        """
        self.visit += 1
        self.rival_count = self.total = 0
        self.crowded = -1
        entry: i64
        group: i64
        index: i64
        for entry in range(self.offsets[job], self.offsets[job + 1]):
            group = self.entries[entry]
            if self.has_absences[group] and self.absences.get(group << 32 | round):
                self.rival_count = -1
                return BARRED
            if self.limits[group] == 1:
                self.add_holders(group, round, self.rests[group])
            if self.neighbors.shape[0]:
                for index in range(self.neighbor_starts[group], self.neighbor_starts[group + 1]):
                    self.add_holders(self.neighbors[index], round, 0)
                    if self.total > most:
                        break
            if self.total > most:
                return BARRED
        if self.has_tiers:
            for index in range(self.membership_starts[job], self.membership_starts[job + 1]):
                self.add_out_of_order(self.memberships[index], round, -1, most)
                self.add_out_of_order(self.memberships[index], round, 1, most)
        # These come last, since a rival that leaves anyway makes room.
        if self.has_shared:
            for entry in range(self.offsets[job], self.offsets[job + 1]):
                group = self.entries[entry]
                if self.limits[group] > 1 and self.next_chance(group, round) > round:
                    self.add_cheapest(group, round)
        self.steps += 1
        return BARRED if self.total > most else self.total

    def add_rival(self, job: i64, cell: i64) -> cython.void:
        """`cell` is where it was met, or -1."""
        if self.visits[job] != self.visit:
            self.visits[job] = self.visit
            self.rivals[self.rival_count] = job
            self.meetings[self.rival_count] = cell
            self.steps += min(self.rounds.shape[0] // CACHED_JOBS, 4)
            self.rival_count += 1
            self.total = BARRED if self.is_pinned[job] else self.total + self.prices[job]
            if cell >= 0 and self.penalties.shape[0]:
                self.total += self.penalties[cell >> 1]

    def raise_penalties(self, job: i64) -> cython.void:
        """Make the cells dearer in which a job last met its rivals, or else the job itself."""
        index: i64
        for index in range(self.rival_count):
            if self.meetings[index] >= 0:
                self.penalties[self.meetings[index] >> 1] += 1
            else:
                self.prices[job] += 1

    def add_holders(self, group: i64, round: i64, rest: i64) -> cython.void:
        """The group's jobs within `rest` rounds."""
        shift: i64 = self.shifts[group]
        block: i64
        for block in range(max(0, round - rest) >> shift, ((round + rest) >> shift) + 1):
            cell: i64 = 2 * (self.rows[group] + (block & self.masks[group]))
            head: i64 = self.cells[cell]
            entry: i64 = head
            self.steps += 1
            while entry:
                job: i64 = self.owners[entry - 1]
                if -rest <= self.rounds[job] - round <= rest:
                    if not self.rival_count:
                        self.crowded = group
                    self.add_rival(job, cell)
                entry = 0 if self.after[entry] == head else self.after[entry]

    def add_cheapest(self, group: i64, round: i64) -> cython.void:
        """Make room in a full cell. Its ring turns, so that every job gets looked at in time."""
        index: i64
        entry: i64
        job: i64
        for index in range(self.rival_count):
            job = self.rivals[index]
            if self.rounds[job] == round:
                for entry in range(self.offsets[job], self.offsets[job + 1]):
                    if self.entries[entry] == group:
                        return
        cell: i64 = self.cell(group, round)
        cheapest: i64 = -1
        least: i64 = BARRED + 1
        wanted: i64 = min(SAMPLE, self.limits[group])
        entry = self.cells[cell]
        while wanted:
            self.steps += 1
            entry = self.after[entry]
            job = self.owners[entry - 1]
            if self.rounds[job] == round:
                wanted -= 1
                price: i64 = BARRED if self.is_pinned[job] else self.prices[job]
                if price < least:
                    cheapest, least = job, price
        self.cells[cell] = self.after[entry]
        if not self.rival_count:
            self.crowded = group
        self.add_rival(cheapest, cell)

    def add_out_of_order(self, tier: i64, round: i64, way: i64, most: i64) -> cython.void:
        """The jobs of later tiers that would not run later, or for a `way` of -1, the earlier."""
        tier = self.next_tier(tier, way)
        while tier >= 0 and self.extreme(tier, way) <= way * round:
            index: i64
            for index in range(self.tier_starts[tier], self.tier_starts[tier + 1]):
                self.steps += 1
                job: i64 = self.tier_jobs[index]
                if self.rounds[job] >= 0 and way * self.rounds[job] <= way * round:
                    self.add_rival(job, -1)
                    if self.total > most:
                        return
            tier = self.next_tier(tier, way)

    def next_tier(self, tier: i64, way: i64) -> i64:
        """The nearest one in the sequence that has a job with a round, or -1."""
        sequence: i64 = self.sequences[tier]
        tier = min(tier + way, self.last_tiers[sequence]) if way < 0 else tier + way
        while 0 <= tier <= self.last_tiers[sequence] and self.sequences[tier] == sequence:
            self.steps += 1
            if self.tier_loads[tier]:
                return tier
            tier += way
        return -1

    def extreme(self, tier: i64, way: i64) -> i64:
        """The least of `way` times a round, among the tier's jobs."""
        slot: i64 = 2 * tier + (way > 0)
        if self.extremes[slot] == STALE:
            self.extremes[slot] = 2**31 - 1
            index: i64
            for index in range(self.tier_starts[tier], self.tier_starts[tier + 1]):
                self.steps += 1
                round: i64 = self.rounds[self.tier_jobs[index]]
                if round >= 0:
                    self.extremes[slot] = min(self.extremes[slot], way * round)
        least: i64 = self.extremes[slot]
        return least

    def release(self, job: i64) -> i64:
        """The first round of the job's window that follows all jobs that must come before it."""
        round: i64 = self.firsts[job]
        index: i64
        if self.has_tiers:
            for index in range(self.membership_starts[job], self.membership_starts[job + 1]):
                tier: i64 = self.next_tier(self.memberships[index], -1)
                if tier >= 0:
                    round = max(round, 1 - self.extreme(tier, -1))
        return round

    def goal_cost(self, job: i64, round: i64) -> i64:
        """What `cost` gains if a waiting job takes the round."""
        cost: i64 = 0
        entry: i64
        for entry in range(self.offsets[job], self.offsets[job + 1]):
            group: i64 = self.entries[entry]
            if self.is_compact[group] and self.busy_until[group]:
                if round < self.busy_from[group]:
                    cost += self.busy_from[group] - round - 1
                elif round >= self.busy_until[group]:
                    cost += round - self.busy_until[group]
                else:
                    cost -= self.limits[group] == 1 or not self.load(group, round)
        stays: cython.bint = self.previous.shape[0] and self.previous[job] == round
        return self.idle_cost * cost - self.move_cost * stays

    def loose_group(self, job: i64) -> i64:
        """One of the job's compact groups that has more idle rounds than it must, or -1."""
        entry: i64
        for entry in range(self.offsets[job], self.offsets[job + 1]):
            group: i64 = self.entries[entry]
            span: i64 = self.busy_until[group] - self.busy_from[group]
            if self.is_compact[group] and span > self.least_spans[group]:
                return group
        return -1

    def place(self, job: i64, round: i64) -> cython.void:
        """The job must have no rival there."""
        if self.has_goals:
            self.cost += self.goal_cost(job, round)
        self.rounds[job] = round
        entry: i64
        for entry in range(self.offsets[job] + 1, self.offsets[job + 1] + 1):
            self.steps += 1
            group: i64 = self.entries[entry - 1]
            cell: i64 = self.cell(group, round)
            head: i64 = self.cells[cell]
            if head:
                self.before[entry], self.after[entry] = self.before[head], head
                self.after[self.before[head]] = entry
                self.before[head] = entry
            else:
                self.before[entry] = self.after[entry] = entry
            self.cells[cell] = entry
            self.cells[cell + 1] = round if self.limits[group] == 1 else self.cells[cell + 1] + 1
            if self.limits[group] == 1 or self.cells[cell + 1] >= self.limits[group]:
                self.full[cell >> 7] |= bit(cell >> 1 & 63)
            self.tops[group] = max(self.tops[group], round)
            if self.is_compact[group]:
                if not self.busy_until[group] or round < self.busy_from[group]:
                    self.busy_from[group] = round
                self.busy_until[group] = max(self.busy_until[group], round + 1)
        if self.has_tiers:
            for entry in range(self.membership_starts[job], self.membership_starts[job + 1]):
                tier: i64 = self.memberships[entry]
                self.tier_loads[tier] += 1
                self.extremes[2 * tier] = min(self.extremes[2 * tier], -round)
                self.extremes[2 * tier + 1] = min(self.extremes[2 * tier + 1], round)
                sequence: i64 = self.sequences[tier]
                self.last_tiers[sequence] = max(self.last_tiers[sequence], tier)

    def lift(self, job: i64) -> cython.void:
        round: i64 = self.rounds[job]
        self.rounds[job] = -1
        entry: i64
        for entry in range(self.offsets[job] + 1, self.offsets[job + 1] + 1):
            self.steps += 1
            group: i64 = self.entries[entry - 1]
            cell: i64 = self.cell(group, round)
            head: i64 = 0 if self.after[entry] == entry else self.after[entry]
            self.after[self.before[entry]] = self.after[entry]
            self.before[self.after[entry]] = self.before[entry]
            self.cells[cell] = head
            self.full[cell >> 7] &= ~bit(cell >> 1 & 63)
            if self.limits[group] > 1:
                self.cells[cell + 1] -= 1
            elif head:
                self.cells[cell + 1] = self.rounds[self.owners[head - 1]]
            self.cursors[group] = min(self.cursors[group], max(0, round - self.rests[group]))
            if self.is_compact[group]:
                self.shrink(group)
        if self.has_tiers:
            for entry in range(self.membership_starts[job], self.membership_starts[job + 1]):
                tier: i64 = self.memberships[entry]
                self.tier_loads[tier] -= 1
                if self.extremes[2 * tier] == -round:
                    self.extremes[2 * tier] = STALE
                if self.extremes[2 * tier + 1] == round:
                    self.extremes[2 * tier + 1] = STALE
        if self.has_goals:
            self.cost -= self.goal_cost(job, round)

    def shrink(self, group: i64) -> cython.void:
        """Move the ends of a compact group's span in to its jobs. With none, the span ends at 0."""
        first: i64 = self.busy_from[group]
        stop: i64 = self.busy_until[group]
        while first < stop and not self.load(group, first):
            first += 1
        while first < stop and not self.load(group, stop - 1):
            stop -= 1
        self.steps += first - self.busy_from[group] + self.busy_until[group] - stop
        self.busy_from[group] = first
        self.busy_until[group] = stop if first < stop else 0


def longest_chain(model: Any) -> int:
    """The rounds that `order` takes, if a job waited only for its window and for earlier ranks."""
    jobs: const_i64s = stable_order(model.order)
    ranks: const_i64s = model.order
    offsets: const_i64s = model.offsets
    resources: const_u32s = model.resources
    firsts: const_i64s = model.windows()[0]
    ports: const_i64s = np.where(model.ports < UNLIMITED, model.ports, 0)
    gaps: const_i64s = np.ones_like(model.ports) + (0 if model.rests is None else model.rests)
    # For each resource, its latest tier: the rank, the jobs, their first start, and the round in
    # which the tier after may start. `ready` is the round in which this one could.
    tiers: i64s = np.full(model.resource_count, -1, np.int64)
    sizes: i64s = np.zeros(model.resource_count, np.int64)
    starts: i64s = np.zeros(model.resource_count, np.int64)
    stops: i64s = np.zeros(model.resource_count, np.int64)
    ready: i64s = np.zeros(model.resource_count, np.int64)
    length: i64 = 0
    index: i64
    entry: i64
    for index in range(int((model.order < 0).sum()), jobs.shape[0]):
        job: i64 = jobs[index]
        round: i64 = firsts[job]
        for entry in range(offsets[job], offsets[job + 1]):
            at: i64 = resources[entry]
            if tiers[at] != ranks[job]:
                tiers[at], sizes[at], starts[at], ready[at] = ranks[job], 0, BARRED, stops[at]
            round = max(round, ready[at])
        for entry in range(offsets[job], offsets[job + 1]):
            at = resources[entry]
            if ports[at]:
                starts[at] = min(starts[at], round)
                last: i64 = max(round, starts[at] + sizes[at] // ports[at] * gaps[at])
                stops[at], sizes[at] = max(stops[at], last + gaps[at]), sizes[at] + 1
                length = max(length, last + 1)
    return length
