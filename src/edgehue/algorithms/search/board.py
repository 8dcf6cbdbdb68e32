# cython: initializedcheck=False
"""A schedule that breaks no condition, but may lack jobs.

The `Board` answers one question: which *rivals* would have to leave if a job took a round, and at
what price. Every move of the search is built on that, so a part of the model is met here or
nowhere. It is made of the `Jobs` with their uses, the `Cells` that hold those, the `Sequences` of
`order` and `stages`, and the `Goals`. `layout` has the words, and makes the arrays.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.search.board import BARRED
from cython.cimports.edgehue.primitives.hash_map import HashMap
from cython.cimports.edgehue.primitives.machine import (
    bit,
    const_i64s,
    const_u8s,
    const_u32s,
    i64,
    i64s,
    lowest_bit,
    mix,
    prefetch,
    u64,
)

from edgehue.algorithms.search.layout import Groups, Tiers, Uses, rows_of_cells, starts_of
from edgehue.algorithms.search.model import NEVER, cell_keys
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
NONE = np.zeros(0, np.int64)


class Cells:
    """The uses that each group has at each time. `steps` counts all the work on the board.

    A group has a row of cells, and a time's cell is its number modulo the row's width. So memory
    follows the jobs, however many rounds there are. A cell holds a ring of uses, counted from 1,
    and beside the ring's head a note: the head's time if the group's limit is 1, and otherwise the
    ring's size. A bit for each cell says whether it is full, as long as no time has passed the
    width.
    """

    def __init__(self, model: Any, groups: Any, uses: Any, rounds: int, ledger: Ledger) -> None:
        count = len(groups.limits)
        self.limits, self.rests, self.steps = groups.limits, groups.rests, 0
        self.shifts, widths = rows_of_cells(model, groups, uses, rounds)
        self.rows, self.masks = offsets_of(widths), widths - 1
        self.heads = ledger.zeros("i", 2 * int(widths.sum()))
        self.full = ledger.zeros("Q", int(widths.sum()) // 64 + 1)
        self.after = ledger.zeros("i", len(uses.groups) + 1)
        self.before = ledger.zeros("i", len(uses.groups) + 1)
        self.times = ledger.zeros("i", len(uses.groups) + 1)
        self.tops, self.cursors = np.zeros((2, count), np.int64)
        self.comes = NONE if model.comes is None else model.comes
        self.leaves = NONE if model.leaves is None else model.leaves
        has_absences = np.diff(starts_of(model.absences, count)) > 0
        has_absences[: model.resource_count] |= bool(model.parts & {"comes", "leaves"})
        self.has_absences = has_absences.view(np.uint8)
        absences: HashMap = HashMap(ledger)
        for key in cell_keys(*model.absences.T).tolist():
            absences.put(key, 1)
        self.absences = absences

    def cell(self, group: i64, time: i64) -> i64:
        """Where the ring's head is. The note follows it."""
        cell: i64 = self.rows[group] + (time >> self.shifts[group] & self.masks[group])
        return 2 * cell

    def next_use(self, cell: i64, use: i64) -> i64:
        """The next in the ring, or 0 after the last."""
        return 0 if self.after[use] == self.heads[cell] else self.after[use]

    def load(self, group: i64, time: i64) -> i64:
        cell: i64 = self.cell(group, time)
        count: i64 = self.heads[cell + 1]
        if self.limits[group] > 1 and max(time, self.tops[group]) <= self.masks[group]:
            return count
        count = 0
        use: i64 = self.heads[cell]
        while use:
            self.steps += 1
            count += self.times[use] == time
            use = self.next_use(cell, use)
        return count

    def is_closed(self, group: i64, time: i64) -> cython.bint:
        return self.has_absences[group] and bool(
            (self.comes.shape[0] and time < self.comes[group])
            or (self.leaves.shape[0] and time > self.leaves[group])
            or self.absences.get(group << 32 | time)
        )

    def next_chance(self, group: i64, time: i64) -> i64:
        """The time itself, if the group has room then, and else a later one at which it may."""
        self.steps += 1
        limit: i64 = self.limits[group]
        cell: i64 = self.cell(group, time)
        if not self.rests[group] and max(time, self.tops[group]) <= self.masks[group]:
            free: u64 = ~self.full[cell >> 7] >> (cell >> 1 & 63)
            if not free & 1:
                skipped: i64 = lowest_bit(free) if free else 64 - (cell >> 1 & 63)
                return min(time + skipped, self.masks[group] + 1)
        elif limit > 1:
            if self.heads[cell + 1] >= limit and self.load(group, time) >= limit:
                return time + 1
        else:
            rest: i64 = self.rests[group]
            near: i64 = time + rest
            while near >= 0 and near >> self.shifts[group] >= (time - rest) >> self.shifts[group]:
                cell = self.cell(group, near)
                use: i64 = self.heads[cell]
                taken: i64 = self.heads[cell + 1]
                while use:
                    if -rest <= taken - time <= rest:
                        return taken + rest + 1
                    # Only a row that has wrapped around can have more in a ring than its head.
                    if self.tops[group] >> self.shifts[group] <= self.masks[group]:
                        break
                    use = self.next_use(cell, use)
                    taken = self.times[use]
                near -= 1 << self.shifts[group]
        return time + (self.has_absences[group] and self.absences.get(group << 32 | time))

    def first_chance(self, group: i64) -> i64:
        while True:
            later: i64 = self.next_chance(group, self.cursors[group])
            if later == self.cursors[group]:
                return later
            self.cursors[group] = later

    def add(self, use: i64, group: i64, time: i64) -> cython.void:
        self.steps += 1
        cell: i64 = self.cell(group, time)
        head: i64 = self.heads[cell]
        if head:
            self.before[use], self.after[use] = self.before[head], head
            self.after[self.before[head]] = use
            self.before[head] = use
        else:
            self.before[use] = self.after[use] = use
        self.heads[cell], self.times[use] = use, time
        self.heads[cell + 1] = time if self.limits[group] == 1 else self.heads[cell + 1] + 1
        if self.limits[group] == 1 or self.heads[cell + 1] >= self.limits[group]:
            self.full[cell >> 7] |= bit(cell >> 1 & 63)
        self.tops[group] = max(self.tops[group], time)

    def remove(self, use: i64, group: i64) -> cython.void:
        self.steps += 1
        cell: i64 = self.cell(group, self.times[use])
        head: i64 = 0 if self.after[use] == use else self.after[use]
        self.after[self.before[use]] = self.after[use]
        self.before[self.after[use]] = self.before[use]
        self.heads[cell] = head
        self.full[cell >> 7] &= ~bit(cell >> 1 & 63)
        self.heads[cell + 1] = (
            self.heads[cell + 1] - 1 if self.limits[group] > 1 else self.times[head]
        )
        self.cursors[group] = min(self.cursors[group], max(0, self.times[use] - self.rests[group]))


class Jobs:
    """Each job's window, uses, picks and round. Only a waiting job may change its picks."""

    def __init__(self, model: Any, uses: Any, rounds: Any) -> None:
        choices, calendar = model.choices, model.calendar
        self.rounds, self.offsets, self.delays = rounds, uses.offsets, uses.delays
        self.groups = np.require(uses.groups, requirements="W")
        self.owners = np.repeat(np.arange(len(model), dtype=np.int32), np.diff(uses.offsets))
        self.firsts, self.lasts = np.array(model.windows(), np.int32)
        self.is_pinned = model.is_fixed.view(np.uint8)
        self.lengths = NONE if model.lengths is None else model.lengths
        self.days = calendar.days if calendar else NONE
        self.reaches = calendar.reaches if calendar and model.lengths is not None else NONE
        self.picks, self.members = choices.first_picks.copy(), choices.members
        self.offers, self.sizes, self.strides = choices.starts, choices.sizes, choices.strides
        self.choice_starts, self.choice_stops = uses.choice_starts, uses.choice_stops
        self.choice_offsets, self.fixed_stops = NONE, uses.offsets[1:]
        if len(choices.jobs):
            self.choice_offsets = offsets_of(np.bincount(choices.jobs, minlength=len(model)))
            self.fixed_stops = stops = uses.offsets[1:].copy()
            np.minimum.at(stops, choices.jobs, uses.choice_starts)

    def length(self, job: i64) -> i64:
        return self.lengths[job] if self.lengths.shape[0] else 1

    def time(self, use: i64, round: i64) -> i64:
        """That of a use, counted from 0, if its job starts in this round."""
        if not self.delays.shape[0]:
            return round
        delay: i64 = self.delays[use]
        return self.days[round] if delay < 0 else round + delay

    def pick(self, choice: i64, pick: i64) -> cython.void:
        """The groups of two members lie as far apart as the members do."""
        shift: i64 = self.members[self.offers[choice] + pick]
        shift -= self.members[self.offers[choice] + self.picks[choice]]
        self.picks[choice] = pick
        use: i64
        for use in range(self.choice_starts[choice], self.choice_stops[choice]):
            self.groups[use] += shift

    def has_twice(self, job: i64, choice: i64) -> cython.bint:
        """Whether the job uses a choice's member in another way too."""
        start: i64 = self.choice_starts[choice]
        use: i64
        for use in range(self.offsets[job], self.offsets[job + 1]):
            if (
                self.groups[use] == self.groups[start]
                and not start <= use < self.choice_stops[choice]
            ):
                return True
        return False

    def mode(self, job: i64) -> i64:
        if not self.choice_offsets.shape[0]:
            return 0
        mode: i64 = self.choice_offsets[job] < self.choice_offsets[job + 1]
        choice: i64
        for choice in range(self.choice_offsets[job], self.choice_offsets[job + 1]):
            mode += self.picks[choice] * self.strides[choice]
        return mode

    def set_mode(self, job: i64, mode: i64) -> cython.void:
        choice: i64
        if mode:
            for choice in range(self.choice_offsets[job], self.choice_offsets[job + 1]):
                self.pick(choice, (mode - 1) // self.strides[choice] % self.sizes[choice])


class Sequences:
    """The `Tiers`. A `way` is 1 toward later tiers, and -1 toward earlier ones."""

    def __init__(self, model: Any, jobs: Jobs, cells: Cells, ledger: Ledger) -> None:
        tiers = Tiers.of(model)
        self.jobs, self.cells, self.has_readers = jobs, cells, model.reads is not None
        self.sequences, self.levels, self.starts, self.members = tiers[:4]
        self.offsets, self.memberships = tiers[4:]
        self.loads = ledger.zeros("i", len(tiers.sequences))
        self.extremes = np.full(2 * len(tiers.sequences), STALE, np.int32)
        self.last_tiers = np.zeros(model.resource_count + 1, np.int64)

    def next_binding(self, own: i64, tier: i64, way: i64, settled: i64) -> i64:
        """The nearest tier past `tier` that has a job with a round, and is ordered against `own`.

        Once the tier `settled` is known to be in order, so are all past its rank. -1 if none is
        left.
        """
        sequence: i64 = self.sequences[own]
        if settled >= 0 and not self.has_readers:
            return -1
        tier = min(tier + way, self.last_tiers[sequence]) if way < 0 else tier + way
        while 0 <= tier <= self.last_tiers[sequence] and self.sequences[tier] == sequence:
            self.cells.steps += 1
            level: i64 = self.levels[tier]
            if settled >= 0 and level >> 1 != self.levels[settled] >> 1:
                break
            if (
                self.loads[tier]
                and level >> 1 != self.levels[own] >> 1
                and not level & self.levels[own] & 1
            ):
                return tier
            tier += way
        return -1

    def edge(self, job: i64, round: i64, way: i64) -> i64:
        """The job's first round for a `way` of 1, and else minus its last."""
        return round if way > 0 else 1 - round - self.jobs.length(job)

    def extreme(self, tier: i64, way: i64) -> i64:
        """The least `edge` among the tier's jobs."""
        slot: i64 = 2 * tier + (way > 0)
        if self.extremes[slot] == STALE:
            self.extremes[slot] = 2**31 - 1
            index: i64
            for index in range(self.starts[tier], self.starts[tier + 1]):
                self.cells.steps += 1
                job: i64 = self.members[index]
                if self.jobs.rounds[job] >= 0:
                    edge: i64 = self.edge(job, self.jobs.rounds[job], way)
                    self.extremes[slot] = min(self.extremes[slot], edge)
        least: i64 = self.extremes[slot]
        return least

    def release(self, job: i64) -> i64:
        """The first round that follows all jobs that must come before this one."""
        round: i64 = 0
        index: i64
        for index in range(self.offsets[job], self.offsets[job + 1]):
            own: i64 = self.memberships[index]
            tier: i64 = self.next_binding(own, own, -1, -1)
            while tier >= 0:
                round = max(round, 1 - self.extreme(tier, -1))
                tier = self.next_binding(own, tier, -1, -1 if self.levels[tier] & 1 else tier)
        return round

    def count(self, job: i64, round: i64, change: i64) -> cython.void:
        """A job takes a round, or with a `change` of -1 gives it up."""
        index: i64
        slot: i64
        for index in range(self.offsets[job], self.offsets[job + 1]):
            tier: i64 = self.memberships[index]
            self.loads[tier] += change
            self.last_tiers[self.sequences[tier]] = max(self.last_tiers[self.sequences[tier]], tier)
            for slot in range(2 * tier, 2 * tier + 2):
                edge: i64 = self.edge(job, round, 1 if slot & 1 else -1)
                if change > 0:
                    self.extremes[slot] = min(self.extremes[slot], edge)
                elif self.extremes[slot] == edge:
                    self.extremes[slot] = STALE


class Goals:
    """`cost` rises by `move_cost` as a job leaves its previous round, and by `idle_cost` with each
    idle round of a compact group."""

    def __init__(self, model: Any, groups: Any, jobs: Jobs, cells: Cells) -> None:
        self.jobs, self.cells = jobs, cells
        self.move_cost, self.idle_cost, self.cost = 1, 0, 0
        self.previous = NONE if model.previous is None else model.previous
        self.moments = model.calendar.moments if model.calendar else NONE
        is_compact = np.zeros(len(groups.limits), np.uint8)
        is_compact[: model.resource_count] = 0 if model.compact is None else model.compact
        self.is_compact = is_compact
        rests = groups.rests[: model.resource_count]
        self.least_spans = -(-model.work // model.ports) + (model.loads - 1) * rests
        self.busy_from, self.busy_until = np.zeros((2, len(groups.limits)), np.int64)

    def span(self, first: i64, stop: i64) -> i64:
        if self.moments.shape[0] and first < stop:
            first, stop = self.moments[first], self.moments[stop - 1] + 1
        return stop - first

    def cost_of(self, job: i64, round: i64) -> i64:
        """What `cost` gains if a waiting job takes the round."""
        cost: i64 = 0
        use: i64
        for use in range(self.jobs.offsets[job], self.jobs.offsets[job + 1]):
            group: i64 = self.jobs.groups[use]
            if self.is_compact[group] and self.busy_until[group]:
                first: i64 = self.busy_from[group]
                stop: i64 = self.busy_until[group]
                time: i64 = self.jobs.time(use, round)
                if time == round:
                    end: i64 = round + self.jobs.length(job)
                    cost += self.span(min(first, round), max(stop, end)) - self.span(first, stop)
                is_new: cython.bint = self.cells.limits[group] == 1 or not first <= time < stop
                cost -= is_new or not self.cells.load(group, time)
        stays: cython.bint = self.previous.shape[0] and self.previous[job] == round
        return self.idle_cost * cost - self.move_cost * stays

    def loose_group(self, job: i64) -> i64:
        """One of the job's compact groups that has more idle rounds than it must, or -1."""
        use: i64
        for use in range(self.jobs.offsets[job], self.jobs.offsets[job + 1]):
            group: i64 = self.jobs.groups[use]
            span: i64 = self.span(self.busy_from[group], self.busy_until[group])
            if self.is_compact[group] and span > self.least_spans[group]:
                return group
        return -1

    def widen(self, group: i64, time: i64) -> cython.void:
        if not self.busy_until[group] or time < self.busy_from[group]:
            self.busy_from[group] = time
        self.busy_until[group] = max(self.busy_until[group], time + 1)

    def shrink(self, group: i64) -> cython.void:
        """Move the ends of a compact group's span in to its jobs. With none, both are 0."""
        first: i64 = self.busy_from[group]
        stop: i64 = self.busy_until[group]
        while first < stop and not self.cells.load(group, first):
            first += 1
        while first < stop and not self.cells.load(group, stop - 1):
            stop -= 1
        self.cells.steps += first - self.busy_from[group] + self.busy_until[group] - stop
        self.busy_from[group] = first if first < stop else 0
        self.busy_until[group] = stop if first < stop else 0


class Board:
    """`rounds` starts as all -1, and is kept up to date. No job holds a round from `horizon` on."""

    def __init__(self, model: Any, rounds: Any, prices: Any, length: int, ledger: Ledger) -> None:
        """`length` is about as many rounds as will be used."""
        self.layout = groups = Groups.of(model)
        uses, count, parts = Uses.of(model, groups), len(model), model.parts
        self.jobs = Jobs(model, uses, rounds)
        self.cells = Cells(model, groups, uses, length, ledger)
        if parts & {"order", "stages"}:
            self.sequences = Sequences(model, self.jobs, self.cells, ledger)
        if parts & {"previous", "compact"}:
            self.goals = Goals(model, groups, self.jobs, self.cells)
        self.prices, self.horizon = prices, NEVER
        # From this round on, all rounds are alike and empty.
        self.quiet_from = (
            model.last_date() + 1 if "leaves" in parts and not model.horizon else NEVER
        )
        self.longest_rest = groups.rests.max()
        self.has_counted = (groups.limits > 1)[uses.groups].any() or "pools" in parts
        self.has_pairs = parts <= PLAIN and model.ends is not None
        self.neighbor_starts = starts_of(groups.apart, len(groups.limits))
        self.neighbors = groups.apart[:, 1].copy()
        self.rivals, self.visits = ledger.zeros("i", count), ledger.zeros("q", count)
        self.meetings, self.penalties = np.zeros(count, np.int64), ledger.zeros("i")
        self.members = ledger.zeros("i")
        self.floors, self.floor_visits = np.zeros((2, count if model.apart else 0), np.int64)
        self.visit = self.surveyed = 0
        self.wanders = False
        if model.apart:
            self.list_members()

    def rivals_of(self, job: i64, round: i64) -> list[int] | None:
        """Some jobs in the way of a waiting one, or None at a closed cell or a break."""
        self.price(job, round, 0)
        return None if self.rival_count < 0 else list(self.rivals[: self.rival_count])

    def states(self) -> Any:
        array = np.array(self.jobs.rounds)
        states: i64s = array
        job: i64
        for job in range(states.shape[0] if self.jobs.choice_offsets.shape[0] else 0):
            states[job] |= self.jobs.mode(job) << 32
        return array

    def list_members(self) -> cython.int:
        """The jobs of each group, which only some moves need."""
        if not self.members.shape[0]:
            groups = np.asarray(self.jobs.groups)
            self.member_starts = offsets_of(np.bincount(groups, minlength=len(self.layout.limits)))
            self.members = np.asarray(self.jobs.owners)[stable_order(groups)]
        return 0

    def last(self, job: i64) -> i64:
        return min(self.jobs.lasts[job], self.horizon - self.jobs.length(job))

    def release(self, job: i64) -> i64:
        """The first round of the job's window that follows all jobs that must come before it."""
        return max(
            self.jobs.firsts[job], 0 if self.sequences is None else self.sequences.release(job)
        )

    def holder(self, group: i64, round: i64) -> i64:
        """A job of the group that may be lifted, from the cell of this round, or -1."""
        self.cells.steps += 2
        use: i64 = self.cells.heads[self.cells.cell(group, round)]
        job: i64 = self.jobs.owners[use - 1] if use else -1
        return -1 if job < 0 or self.jobs.is_pinned[job] else job

    def fetch(self, far: i64, nearer: i64, nearest: i64) -> cython.void:
        """For three jobs that come soon, start loading the job, its uses and its groups' cells."""
        prefetch(cython.address(self.jobs.offsets[far]))
        prefetch(cython.address(self.jobs.firsts[far]))
        prefetch(cython.address(self.jobs.lasts[far]))
        prefetch(cython.address(self.jobs.rounds[far]))
        if self.sequences is not None and self.sequences.memberships.shape[0]:
            prefetch(cython.address(self.sequences.offsets[far]))
            entry: i64 = max(0, self.sequences.offsets[nearer + 1] - 1)
            prefetch(cython.address(self.sequences.memberships[entry]))
        use: i64 = self.jobs.offsets[nearer]
        if use < self.jobs.groups.shape[0]:
            prefetch(cython.address(self.jobs.groups[use]))
            prefetch(cython.address(self.cells.after[use]))
            prefetch(cython.address(self.cells.before[use]))
            prefetch(cython.address(self.cells.times[use]))
        for use in range(self.jobs.offsets[nearest], self.jobs.offsets[nearest + 1]):
            group: i64 = self.jobs.groups[use]
            cell: i64 = self.cells.cell(group, self.cells.cursors[group])
            prefetch(cython.address(self.cells.heads[cell]))
            cell = self.cells.cell(group, self.cells.tops[group])
            prefetch(cython.address(self.cells.heads[cell]))
            prefetch(cython.address(self.cells.full[cell >> 7]))

    def soonest(self, job: i64) -> i64:
        """The round from which the job may run, and each of its groups has had room."""
        round: i64 = self.release(job)
        use: i64
        for use in range(self.jobs.offsets[job], self.jobs.fixed_stops[job]):
            if not (self.jobs.delays.shape[0] and self.jobs.delays[use]):
                round = max(round, self.cells.first_chance(self.jobs.groups[use]))
        return round

    def first_fit(self, job: i64) -> i64:
        """An early round in which the job has no rival, or -1."""
        start: i64 = self.soonest(job)
        round: i64 = start
        use: i64
        self.survey(job)
        last: i64 = self.last(job)
        while round <= last:
            leap: i64 = 0
            for use in range(self.jobs.offsets[job], self.jobs.fixed_stops[job]):
                time: i64 = self.jobs.time(use, round)
                leap = self.cells.next_chance(self.jobs.groups[use], time) - time
                if leap:
                    break
            if not leap and not self.floor(round):
                if not self.price(job, round, 0):
                    break
                if self.rival_count > 0 and self.crowded < 0:
                    return -1  # A job that must come later has come already.
                if round >= self.quiet_from:
                    return -1  # The members that the job could take have all left.
            round += max(leap, 1)
        if round - start > 2 * MEMORY:
            for use in range(self.jobs.offsets[job], self.jobs.fixed_stops[job]):
                if self.cells.cursors[self.jobs.groups[use]] == start:
                    self.cells.cursors[self.jobs.groups[use]] = round - MEMORY
        return round if round <= last else -1

    def survey(self, job: i64) -> cython.void:
        """Price all rounds at once by the neighbors' jobs, which beats asking round by round."""
        self.visit += 1
        self.surveyed = self.visit
        use: i64
        index: i64
        member: i64
        for use in range(
            self.jobs.offsets[job], self.jobs.offsets[job + 1] * (self.floors.shape[0] > 0)
        ):
            group: i64 = self.jobs.groups[use]
            for index in range(self.neighbor_starts[group], self.neighbor_starts[group + 1]):
                near: i64 = self.neighbors[index]
                for member in range(self.member_starts[near], self.member_starts[near + 1]):
                    self.cells.steps += 1
                    rival: i64 = self.members[member]
                    round: i64 = self.jobs.rounds[rival]
                    if 0 <= round < self.floors.shape[0] and self.visits[rival] != self.visit:
                        self.floors[round] = self.floor(round) + self.prices[rival]
                        self.visits[rival] = self.floor_visits[round] = self.visit

    def floor(self, round: i64) -> i64:
        """The job of the last `survey` pays at least this for the round."""
        is_known: cython.bint = round < self.floors.shape[0]
        return self.floors[round] if is_known and self.floor_visits[round] == self.surveyed else 0

    def price(self, job: i64, round: i64, most: i64) -> i64:
        """Pick members, list the rivals and add up their prices. It gives up past `most`.

        `crowded` is then the first group that is closed or has a rival, or -1. The job's window is
        not looked at.
        """
        self.visit += 1
        self.rival_count = self.total = 0
        self.crowded = -1
        index: i64
        if self.jobs.reaches.shape[0] and self.jobs.reaches[round] < self.jobs.lengths[job]:
            self.rival_count = -1
            return BARRED
        if not self.add_uses(self.jobs.offsets[job], self.jobs.fixed_stops[job], round, most):
            return BARRED
        if self.sequences is not None:
            for index in range(self.sequences.offsets[job], self.sequences.offsets[job + 1]):
                own: i64 = self.sequences.memberships[index]
                self.add_out_of_order(own, -round, -1, most)
                self.add_out_of_order(own, round + self.jobs.length(job) - 1, 1, most)
        if self.jobs.choice_offsets.shape[0]:
            for index in range(self.jobs.choice_offsets[job], self.jobs.choice_offsets[job + 1]):
                self.choose(job, index, round)
                if not self.add_uses(
                    self.jobs.choice_starts[index], self.jobs.choice_stops[index], round, most
                ):
                    return BARRED
        if self.has_counted:  # These come last, since a rival that leaves anyway makes room.
            self.add_counted(self.jobs.fixed_stops[job], self.jobs.offsets[job + 1], round)
            self.add_counted(self.jobs.offsets[job], self.jobs.fixed_stops[job], round)
        self.cells.steps += 1
        return BARRED if self.total > most else self.total

    def add_uses(self, start: i64, stop: i64, round: i64, most: i64) -> cython.bint:
        """The rivals that these uses exclude. False at a closed cell, or past `most`."""
        use: i64
        index: i64
        for use in range(start, stop):
            group: i64 = self.jobs.groups[use]
            time: i64 = self.jobs.time(use, round)
            if self.cells.is_closed(group, time):
                self.rival_count, self.crowded = -1, group
                return False
            if self.cells.limits[group] == 1:
                self.add_holders(group, time, self.cells.rests[group], BARRED)
            if self.neighbors.shape[0]:
                for index in range(self.neighbor_starts[group], self.neighbor_starts[group + 1]):
                    if self.total <= most:
                        self.add_holders(self.neighbors[index], time, 0, most)
            if self.total > most:
                return False
        return True

    def add_counted(self, start: i64, stop: i64, round: i64) -> cython.void:
        """A rival from each full cell of a group that has a higher limit than 1."""
        use: i64
        for use in range(start, stop):
            group: i64 = self.jobs.groups[use]
            time: i64 = self.jobs.time(use, round)
            if self.cells.limits[group] > 1 and self.cells.next_chance(group, time) > time:
                self.add_cheapest(group, time)

    def choose(self, job: i64, choice: i64, round: i64) -> cython.void:
        """Pick the member whose further rivals cost least.

        In a tie the present pick stays, unless the search `wanders`, since it could go in circles.
        """
        count: i64 = self.rival_count
        total: i64 = self.total
        crowded: i64 = self.crowded
        best: i64 = self.jobs.picks[choice]
        first: i64 = mix(self.visit) >> 32 if self.wanders else best
        least: i64 = BARRED
        turn: i64
        index: i64
        for turn in range(self.jobs.sizes[choice]):
            self.jobs.pick(choice, (first + turn) % self.jobs.sizes[choice])
            start: i64 = self.jobs.choice_starts[choice]
            stop: i64 = self.jobs.choice_stops[choice]
            is_open: cython.bint = not self.jobs.has_twice(job, choice)
            for index in range(start, stop):
                is_open &= not self.cells.is_closed(
                    self.jobs.groups[index], self.jobs.time(index, round)
                )
            if is_open and self.add_uses(start, stop, round, least - 1):
                self.add_counted(start, stop, round)
                if self.total < least:
                    best, least = self.jobs.picks[choice], self.total
            for index in range(count, self.rival_count):
                self.visits[self.rivals[index]] = 0
            self.rival_count, self.total, self.crowded = count, total, crowded
            if least == total:
                break
        self.jobs.pick(choice, best)

    def add_rival(self, job: i64, group: i64, cell: i64) -> cython.void:
        """`group` and `cell` are where it was met, or -1."""
        if self.visits[job] != self.visit:
            self.visits[job] = self.visit
            self.crowded = self.crowded if self.rival_count else group
            self.rivals[self.rival_count] = job
            self.meetings[self.rival_count] = cell
            self.cells.steps += min(self.rivals.shape[0] // CACHED_JOBS, 4)
            self.rival_count += 1
            self.total = BARRED if self.jobs.is_pinned[job] else self.total + self.prices[job]
            if cell >= 0 and self.penalties.shape[0]:
                self.total += self.penalties[cell >> 1]

    def add_holders(self, group: i64, time: i64, rest: i64, most: i64) -> cython.void:
        """The group's jobs within `rest` of a time."""
        shift: i64 = self.cells.shifts[group]
        # Then the note beside a ring's head has the time of its only use, which saves a fetch.
        is_single: cython.bint = rest and self.cells.tops[group] >> shift <= self.cells.masks[group]
        block: i64
        for block in range(max(0, time - rest) >> shift, ((time + rest) >> shift) + 1):
            cell: i64 = 2 * (self.cells.rows[group] + (block & self.cells.masks[group]))
            use: i64 = self.cells.heads[cell]
            self.cells.steps += 1
            if is_single and not -rest <= self.cells.heads[cell + 1] - time <= rest:
                continue
            while use and self.total <= most:
                if -rest <= self.cells.times[use] - time <= rest:
                    self.add_rival(self.jobs.owners[use - 1], group, cell)
                use = self.cells.next_use(cell, use)

    def add_cheapest(self, group: i64, time: i64) -> cython.void:
        """Make room in a full cell. Its ring turns, so that every job gets looked at in time."""
        index: i64
        use: i64
        job: i64
        for index in range(self.rival_count):
            job = self.rivals[index]
            for use in range(self.jobs.offsets[job], self.jobs.offsets[job + 1]):
                if self.jobs.groups[use] == group and self.cells.times[use + 1] == time:
                    return
        cell: i64 = self.cells.cell(group, time)
        cheapest: i64 = -1
        least: i64 = BARRED + 1
        wanted: i64 = min(SAMPLE, self.cells.limits[group])
        use = self.cells.heads[cell]
        while wanted:
            self.cells.steps += 1
            use = self.cells.after[use]
            if self.cells.times[use] == time:
                wanted -= 1
                job = self.jobs.owners[use - 1]
                price: i64 = BARRED if self.jobs.is_pinned[job] else self.prices[job]
                if price < least:
                    cheapest, least = job, price
        self.cells.heads[cell] = self.cells.after[use]
        self.add_rival(cheapest, group, cell)

    def add_out_of_order(self, own: i64, edge: i64, way: i64, most: i64) -> cython.void:
        """The jobs of the tiers that lie this `way` from `own`, whose edge is not past this one."""
        settled: i64 = -1
        index: i64
        tier: i64 = self.sequences.next_binding(own, own, way, settled)
        while tier >= 0:
            if self.sequences.extreme(tier, way) > edge:
                settled = settled if self.sequences.levels[tier] & 1 else tier
            else:
                for index in range(self.sequences.starts[tier], self.sequences.starts[tier + 1]):
                    self.cells.steps += 1
                    job: i64 = self.sequences.members[index]
                    round: i64 = self.jobs.rounds[job]
                    if round >= 0 and self.sequences.edge(job, round, way) <= edge:
                        self.add_rival(job, -1, -1)
                        if self.total > most:
                            return
            tier = self.sequences.next_binding(own, tier, way, settled)

    def raise_penalties(self, job: i64) -> cython.void:
        """Make the cells dearer in which a job last met its rivals, or else the job itself."""
        index: i64
        for index in range(self.rival_count):
            if self.meetings[index] >= 0:
                self.penalties[self.meetings[index] >> 1] += 1
            else:
                self.prices[job] += 1

    def place(self, job: i64, round: i64) -> cython.void:
        """The job must have no rival there."""
        if self.goals is not None:
            self.goals.cost += self.goals.cost_of(job, round)
        self.jobs.rounds[job] = round
        self.quiet_from = max(self.quiet_from, round + self.jobs.length(job) + self.longest_rest)
        use: i64
        for use in range(self.jobs.offsets[job], self.jobs.offsets[job + 1]):
            group: i64 = self.jobs.groups[use]
            self.cells.add(use + 1, group, self.jobs.time(use, round))
            if self.goals is not None and self.goals.is_compact[group]:
                self.goals.widen(group, self.cells.times[use + 1])
        if self.sequences is not None:
            self.sequences.count(job, round, 1)

    def lift(self, job: i64) -> cython.void:
        round: i64 = self.jobs.rounds[job]
        self.jobs.rounds[job] = -1
        use: i64
        for use in range(self.jobs.offsets[job], self.jobs.offsets[job + 1]):
            group: i64 = self.jobs.groups[use]
            self.cells.remove(use + 1, group)
            if self.goals is not None and self.goals.is_compact[group]:
                self.goals.shrink(group)
        if self.sequences is not None:
            self.sequences.count(job, round, -1)
        if self.goals is not None:
            self.goals.cost -= self.goals.cost_of(job, round)


def longest_chain(model: Any) -> int:
    """The rounds that `order` takes, if a job waited only for its window and for earlier ranks."""
    jobs: const_i64s = stable_order(model.order)
    ranks: const_i64s = model.order
    offsets: const_i64s = model.offsets
    resources: const_u32s = model.resources
    firsts: const_i64s = (
        np.zeros(len(model), np.int64) if model.earliest is None else model.earliest
    )
    pins: const_i64s = firsts if model.pinned is None else model.pinned
    lengths: const_i64s = model.holds
    reads: const_u8s = np.zeros(0, np.uint8) if model.reads is None else model.reads.view(np.uint8)
    ports: const_i64s = np.where(model.is_ordered, model.ports, 0)
    rests: const_i64s = np.zeros_like(model.ports) if model.rests is None else model.rests
    # For each resource, its latest rank, the first start and the work of that rank's writers, and
    # twice, for writers and then for readers: where one of that rank may start, and one of a later.
    latest: i64s = np.full(model.resource_count, -1, np.int64)
    starts: i64s = np.zeros(model.resource_count, np.int64)
    work: i64s = np.zeros(model.resource_count, np.int64)
    ready: i64s = np.zeros(2 * model.resource_count, np.int64)
    later: i64s = np.zeros(2 * model.resource_count, np.int64)
    length: i64 = 0
    index: i64
    entry: i64
    for index in range(int((model.order < 0).sum()), jobs.shape[0]):
        job: i64 = jobs[index]
        round: i64 = max(firsts[job], pins[job])
        for entry in range(offsets[job], offsets[job + 1]):
            at: i64 = resources[entry]
            if latest[at] != ranks[job]:
                latest[at], work[at], starts[at] = ranks[job], 0, BARRED
                ready[2 * at], ready[2 * at + 1] = later[2 * at], later[2 * at + 1]
            round = max(round, ready[2 * at + (reads.shape[0] and reads[entry])])
        for entry in range(offsets[job], offsets[job + 1]):
            at = resources[entry]
            stop: i64 = round + lengths[job]
            if ports[at] and not (reads.shape[0] and reads[entry]):
                starts[at], work[at] = min(starts[at], round), work[at] + lengths[job] + rests[at]
                stop = max(stop, starts[at] + (work[at] - 1) // ports[at] + 1 - rests[at])
                later[2 * at + 1] = max(later[2 * at + 1], stop + rests[at])
            if ports[at]:
                later[2 * at], length = max(later[2 * at], stop + rests[at]), max(length, stop)
    return length
