# cython: initializedcheck=False
"""The moves of the search. They know of conditions only what the `Board` tells them.

`repair` wants every job. A waiting job takes its cheapest round, its rivals wait instead, and the
cells that they fought over cost a higher penalty from then on. That drives the search out of any
corner (Morris's breakout method). Among plain pairs one rival is nearly always enough, so there
the gaps simply wander until they meet.

`anneal` wants the most weight. A move puts a job in a round, lets its rivals do the same for a few
turns, and is taken back if it loses more than the temperature allows. Plain pairs can change rounds
so freely that it matters more which of them run, so seven in eight of their moves `trade`.

`even_out` takes such moves where they lose no weight, and share the losses no less evenly.

`polish` serves the goals with moves that start from a job that has a round.

All first try a Kempe chain, which places a job and costs no other its round.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.cpython.time import monotonic
from cython.cimports.edgehue.algorithms.search.board import BARRED, Board, Cells, Goals, Jobs
from cython.cimports.edgehue.primitives.interrupts import check_interrupt_at
from cython.cimports.edgehue.primitives.machine import (
    const_i64s,
    const_u8s,
    const_u32s,
    i32,
    i32s,
    i64,
    i64s,
    mix,
    prefetch,
    scale,
    u64,
)
from cython.cimports.libc.math import log

from edgehue.primitives.ledger import Ledger

# The most rounds that are priced for one move.
WIDEST_SCAN = cython.declare(i64, 256)
# A pair with more rounds than this samples them.
NARROW = cython.declare(i64, 4)
# A pair takes the place of two others once in so many chances.
SETBACK_ODDS = cython.declare(i64, 32)
# The rivals in one move that may push out others.
TURNS = cython.declare(i64, 2)
# With no more waiting jobs than these, a random one may well fit where a rival has left.
FEW_WAITING = cython.declare(i64, 16)
# A trade gives up the lightest of so many jobs.
VICTIMS = cython.declare(i64, 4)
# Chance adds up to so many temperatures to a round's cost, or the same round would always win.
NOISE = cython.declare(i64, 4)
# A compact group that needs no more rounds than this may move as a whole.
SMALL_GROUP = cython.declare(i64, 8)
# The jobs drawn in search of one that a goal is not content with.
DRAWS = cython.declare(i64, 32)
# Longer Kempe chains hardly ever serve a goal, and would make `fill` quadratic.
SHORT_CHAIN = cython.declare(i64, 32)
LONGEST_MOVE = cython.declare(i64, 2**17)
STEPS_PER_PAUSE = cython.declare(i64, 2**18)


@cython.final
@cython.cclass
class Mover:
    """A job without a round is *waiting* once a move has met it, and is passed over before."""

    board: Board
    jobs: Jobs
    cells: Cells
    goals: Goals
    weights: const_i64s
    weight = cython.declare(i64, visibility="readonly")
    waiting: i32s
    waiting_count: i64
    places: i32s  # in `waiting`, counted from 1
    journal: i64s  # the jobs that a move has changed, each with its state before
    journal_size: i64
    longest: i64  # for a Kempe chain
    longest_total: i64
    turns: i64s  # the move in which each job last took a round
    turn: i64
    least: i64
    shunned: i64  # a round that `cheapest` passes over
    placed: i64
    must_run: const_u8s  # as the model has it
    musts_placed: i64
    offsets: const_i64s  # of the model's jobs in `resources`
    resources: const_u32s
    losses: i64s  # the waiting jobs of each resource, if they are counted
    loss_costs: const_i64s
    unfairness: i64  # the sum of each resource's squared losses times its cost
    # As they were before the present move.
    old_weight: i64
    old_placed: i64
    old_musts_placed: i64
    old_unfairness: i64
    noise: i64  # the most that is added to a round's cost by chance
    random_state: u64
    paused_at: i64
    stop: i64
    deadline: cython.double
    is_cancelled: const_u8s

    def __init__(
        self, board: Board, weights: Any, must_run: Any, effort: Any, ledger: Ledger
    ) -> None:
        self.weights, self.must_run = weights, must_run.view(np.uint8)
        self.waiting, self.places = ledger.zeros("i", len(weights)), ledger.zeros("i", len(weights))
        # A move grows no further once it is this long, but may then still lift every job.
        self.longest_total = min(LONGEST_MOVE, 16 * len(weights))
        self.journal = ledger.zeros("q", 2 * self.longest_total + 4 * len(weights) + 16)
        self.turns = ledger.zeros("q", len(weights))
        self.random_state = mix(effort.seed)
        self.deadline, self.is_cancelled = effort.deadline, effort.is_cancelled
        self.shunned, self.losses = -1, np.zeros(0, np.int64)
        self.board, self.jobs, self.cells, self.goals = board, board.jobs, board.cells, board.goals

    def assign(self, jobs: const_i64s, states: const_i64s) -> None:
        """Give each job its state, if that breaks nothing, or else its round in another mode."""
        self.begin(0)
        index: i64
        with cython.nogil:
            for index in range(jobs.shape[0]):
                if self.jobs.rounds[jobs[index]] >= 0:
                    self.change(jobs[index], -1)
            for index in range(jobs.shape[0]):
                round: i64 = cython.cast(i32, states[index])
                if self.allows(jobs[index], round):
                    self.jobs.set_mode(jobs[index], states[index] >> 32)
                    if not self.board.price(jobs[index], round, 0):
                        self.move(jobs[index], round)
                self.goes_on()

    def fill(self, jobs: const_i64s, chains: i64 = 0) -> None:
        """First-fit. A pair that it cannot place tries so many short Kempe `chains`."""
        self.begin(0)
        self.longest = min(self.longest, SHORT_CHAIN)
        index: i64
        with cython.nogil:
            for index in range(jobs.shape[0]):
                job: i64 = jobs[index]
                if index + 12 < jobs.shape[0]:
                    self.board.fetch(jobs[index + 12], jobs[index + 8], jobs[index + 4])
                    prefetch(cython.address(self.weights[jobs[index + 4]]))
                    prefetch(cython.address(self.places[jobs[index + 4]]))
                    prefetch(cython.address(self.turns[jobs[index + 4]]))
                round: i64 = self.board.first_fit(job)
                if round >= 0:
                    self.move(job, round)
                elif (
                    chains
                    and self.board.has_pairs
                    and self.board.soonest(job) <= self.board.last(job)
                ):
                    for _ in range(chains):
                        self.turn += 1
                        round = self.cheapest(job)
                        if round >= 0 and self.insert(job, round):
                            break
                self.goes_on()

    def repair(self, jobs: const_i64s, steps: i64) -> bool:
        """Place these jobs, and all that they push out. Whether it did."""
        self.begin(steps, jobs)
        if not self.board.has_pairs:
            self.board.penalties = np.zeros(self.cells.heads.shape[0] // 2, np.int32)
        with cython.nogil:
            while self.waiting_count and self.goes_on():
                job: i64 = self.waiting[self.draw(self.waiting_count)]
                self.turn += 1
                round: i64 = self.cheapest(job)
                if round < 0 or self.insert(job, round):
                    continue
                if not self.board.has_pairs:
                    self.force(job, round)
                    self.board.raise_penalties(job)
                elif self.least < 2 or not self.draw(SETBACK_ODDS):
                    self.force(job, round)
        return not self.waiting_count

    def anneal(self, jobs: const_i64s, ceiling: i64, heat: cython.double, steps: i64) -> None:
        """Gain weight from these waiting jobs, up to `ceiling`. The prices must be the weights."""
        self.begin(steps, jobs)
        with cython.nogil:
            while self.waiting_count and self.weight < ceiling and self.goes_on():
                job: i64 = self.waiting[self.draw(self.waiting_count)]
                temperature: cython.double = heat * (self.stop - self.cells.steps) / steps
                floor: i64 = self.weight - self.tolerance(temperature)
                self.noise = cython.cast(i64, NOISE * temperature)
                self.next_turn()
                if self.board.has_pairs and self.draw(8):
                    self.trade(job, floor)
                else:
                    self.push(job, floor)
                if self.musts_placed < self.old_musts_placed:
                    self.undo(0)

    def count_losses(self, model: Any, losses: Any, costs: Any) -> None:
        """From now on no goal is served at the cost of fairness."""
        self.offsets, self.resources = model.offsets, model.resources
        self.losses, self.loss_costs = losses, costs

    def even_out(self, jobs: const_i64s, patience: i64, steps: i64) -> None:
        """Let these waiting jobs take others' turns, until `patience` moves gain nothing."""
        self.begin(steps, jobs)
        self.longest = min(self.longest, SHORT_CHAIN)
        in_vain: i64 = 0
        with cython.nogil:
            while self.waiting_count and in_vain < patience and self.goes_on():
                job: i64 = self.waiting[self.draw(self.waiting_count)]
                cost: i64 = 0 if self.goals is None else self.goals.cost
                self.next_turn()
                self.push(job, self.weight)
                self.undo_if_worse(cost)
                in_vain = 0 if self.unfairness < self.old_unfairness else in_vain + 1

    def polish(self, gain: i64, heat: cython.double, chill: cython.double, steps: i64) -> None:
        """Lower the board's cost by up to `gain`, as it cools from `heat` to `chill`.

        No move loses weight, or leaves more jobs without a round.
        """
        self.begin(steps)
        self.board.list_members()
        goal: i64 = self.goals.cost - gain
        self.longest = min(self.longest, SHORT_CHAIN)
        with cython.nogil:
            while self.goals.cost > goal and self.goes_on():
                temperature: cython.double = (
                    chill + (heat - chill) * (self.stop - self.cells.steps) / steps
                )
                ceiling: i64 = self.goals.cost + self.tolerance(temperature)
                self.noise = cython.cast(i64, NOISE * temperature / 2)
                self.next_turn()
                self.disturb()
                self.resettle(TURNS + 1, True)
                self.undo_if_worse(ceiling)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def next_turn(self) -> cython.void:
        self.turn += 1
        self.old_weight, self.old_unfairness = self.weight, self.unfairness
        self.old_placed, self.old_musts_placed = self.placed, self.musts_placed

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def undo_if_worse(self, most_cost: i64) -> cython.void:
        """A move may lose no weight and no jobs. Only more weight excuses a loss to the goals."""
        is_worse: cython.bint = self.weight < self.old_weight or self.placed < self.old_placed
        if self.weight == self.old_weight:
            is_worse |= self.unfairness > self.old_unfairness
            is_worse |= self.goals is not None and self.goals.cost > most_cost
        if is_worse or self.musts_placed < self.old_musts_placed:
            self.undo(0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def push(self, job: i64, floor: i64) -> cython.void:
        """Put a job in its cheapest round, unless the weight then ends below `floor`."""
        round: i64 = self.cheapest(job)
        if round >= 0 and not self.insert(job, round):
            self.force(job, round)
            # Two light jobs may outweigh a heavy one, which would take its round back at once.
            is_joined: cython.bint = self.waiting_count <= FEW_WAITING and self.fit_another()
            self.resettle(0 if is_joined else TURNS, False)
            if self.weight < floor:
                self.undo(0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def fit_another(self) -> cython.bint:
        job: i64 = self.waiting[self.draw(self.waiting_count)]
        round: i64 = self.board.first_fit(job) if self.waiting_count else -1
        if round >= 0:
            self.move(job, round)
        return round >= 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def trade(self, job: i64, floor: i64) -> cython.void:
        """Each full group of a pair gives up a light job, in whatever round, to let it in."""
        first: i64 = -1
        second: i64 = -1
        weight: i64 = self.weight + self.weights[job]
        index: i64
        for index in range(self.jobs.offsets[job], self.jobs.offsets[job + 1]):
            group: i64 = self.jobs.groups[index]
            if second < 0 and self.cells.first_chance(group) > self.board.last(job):
                first, second = self.light_holder(group, job), first
                if first < 0 or weight - self.weights[first] < floor:
                    return
                weight -= self.weights[first]
        if first >= 0:
            self.move(first, -1)
        if second >= 0 and second != first:
            self.move(second, -1)
        round: i64 = self.cheapest(job)
        if round < 0 or not self.insert(job, round):
            self.undo(0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def light_holder(self, group: i64, job: i64) -> i64:
        """The lightest of a few that the group has in the job's window, or -1."""
        lightest: i64 = -1
        for _ in range(VICTIMS):
            other: i64 = self.board.holder(group, self.any_round(job))
            if lightest < 0 or (other >= 0 and self.weights[other] < self.weights[lightest]):
                lightest = other
        return lightest

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def disturb(self) -> cython.void:
        """Mostly a job that a goal is not content with, and now and then its whole group."""
        job: i64 = 0
        group: i64 = -1
        round: i64 = -1
        for _ in range(DRAWS if self.draw(8) else 1):
            self.cells.steps += 1
            job = self.draw(self.jobs.rounds.shape[0])
            if self.goals.idle_cost:
                group = self.goals.loose_group(job)
            else:
                had: i64 = self.goals.previous[job]
                round = had if had != self.jobs.rounds[job] and self.allows(job, had) else -1
            if group >= 0 or round >= 0:
                break
        if self.jobs.is_pinned[job]:
            return
        index: i64
        if group >= 0 and self.goals.least_spans[group] <= SMALL_GROUP and not self.draw(4):
            for index in range(
                self.board.member_starts[group], self.board.member_starts[group + 1]
            ):
                member: i64 = self.board.members[index]
                if self.jobs.rounds[member] >= 0 and not self.jobs.is_pinned[member]:
                    self.move(member, -1)
            round = self.any_round(job)
        self.shunned = self.jobs.rounds[job]
        if self.shunned >= 0:
            self.move(job, -1)
        if round < 0:
            round = self.cheapest(job)
        self.shunned = -1
        if round >= 0:
            self.force(job, round)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def cheapest(self, job: i64) -> i64:
        """The round whose rivals and goals cost least, or -1. Equal ones have the same chance."""
        first: i64 = self.jobs.firsts[job]
        last: i64 = self.board.last(job)
        count: i64 = last - first + 1
        size: i64 = self.jobs.offsets[job + 1] - self.jobs.offsets[job]
        round: i64 = self.board.release(job)
        # A pair needs only a round that is free at one end, and a Kempe chain may do the rest.
        # One move in four takes any round.
        samples: cython.bint = self.board.has_pairs and size and count > NARROW
        if samples:
            size *= self.draw(4) > 0
            count = max(size, 1)
        elif count > WIDEST_SCAN and not self.board.floors.shape[0]:
            count = WIDEST_SCAN
            if size and not (self.board.sequences is not None and self.draw(2)):
                round = self.free_round(
                    self.jobs.groups[self.jobs.offsets[job] + self.draw(size)], job
                )
        best: i64 = -1
        ties: i64 = 0
        self.least = BARRED // 2
        self.board.survey(job)
        index: i64
        for index in range(min(count, WIDEST_SCAN + self.board.floors.shape[0])):
            if samples and index < size:
                round = self.free_round(self.jobs.groups[self.jobs.offsets[job] + index], job)
            elif samples:
                round = self.any_round(job)
            if not first <= round <= last:
                round = first + self.draw(last - first + 1) * samples
            cost: i64 = 0 if self.goals is None else self.goals.cost_of(job, round)
            if self.noise:
                cost += self.noise * self.draw(256) >> 8
            if round == self.shunned or cost + self.board.floor(round) > self.least:
                cost = BARRED
            else:
                cost += self.board.price(job, round, self.least - cost)
            if cost < self.least:
                self.least, ties = cost, 0
            if cost == self.least:
                ties += 1
                if ties == 1 or not self.draw(ties):
                    best = round
            round += 1
        return best

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def any_round(self, job: i64) -> i64:
        count: i64 = self.board.last(job) - self.jobs.firsts[job] + 1
        return self.jobs.firsts[job] + self.draw(count) if count > 0 else -1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def free_round(self, group: i64, job: i64) -> i64:
        """Some round in which a group seems to have room: in the job's window, if one is seen."""
        round: i64 = max(0, self.any_round(job))
        last: i64 = self.board.last(job)
        has_turned: cython.bint = False
        for _ in range(WIDEST_SCAN):
            later: i64 = self.cells.next_chance(group, round)
            if later == round:
                return round
            if later > last and has_turned:
                return self.any_round(job)
            has_turned |= later > last
            round = self.jobs.firsts[job] if later > last else later
        return self.cells.first_chance(group)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def insert(self, job: i64, round: i64) -> cython.bint:
        """Place a job so that none has to wait, or else change nothing.

        A single rival goes to a round that is free where the two met, its own single rival there
        goes to the first round, and so on: a Kempe chain.
        """
        start: i64 = self.journal_size
        other: i64 = -1
        while self.board.price(job, round, BARRED - 1) < BARRED and self.board.rival_count < 2:
            if not self.board.rival_count:
                self.move(job, round)
                return True
            rival: i64 = self.board.rivals[0]
            if other < 0 and self.board.crowded >= 0:
                other = self.free_round(self.board.crowded, rival)
            if self.turns[rival] == self.turn or other == round or not self.allows(rival, other):
                break
            if self.journal_size - start > self.longest:
                break
            self.move(rival, -1)
            self.move(job, round)
            job, round, other = rival, other, round
        self.undo(start)
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def force(self, job: i64, round: i64) -> cython.void:
        """Place a job and lift its rivals, unless the round is barred."""
        index: i64
        if self.board.price(job, round, BARRED - 1) < BARRED:
            for index in range(self.board.rival_count):
                self.move(self.board.rivals[index], -1)
            self.move(job, round)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def resettle(self, turns: i64, insists: cython.bint) -> cython.void:
        """Each job that this move has lifted seeks a round.

        So many `turns` it may take one from others: from cheaper ones, or from any if it `insists`.
        """
        index: i64 = 0
        while index < self.journal_size <= self.longest_total:
            job: i64 = self.journal[index]
            if self.jobs.rounds[job] < 0 and self.journal[index + 1] >= 0:
                round: i64 = self.cheapest(job)
                if round >= 0 and not self.insert(job, round) and turns > 0:
                    turns -= 1
                    if insists or self.least < self.board.prices[job]:
                        self.force(job, round)
            index += 2

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def allows(self, job: i64, round: i64) -> cython.bint:
        return self.jobs.firsts[job] <= round <= self.board.last(job)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def move(self, job: i64, round: i64) -> cython.void:
        """Place a waiting job, or lift one with -1, so that `undo` can take it back."""
        self.journal[self.journal_size] = job
        self.journal[self.journal_size + 1] = self.jobs.rounds[job] | self.jobs.mode(job) << 32
        self.journal_size += 2
        self.change(job, round)
        if round >= 0:
            self.turns[job] = self.turn

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def undo(self, size: i64) -> cython.void:
        while self.journal_size > size:
            self.journal_size -= 2
            job: i64 = self.journal[self.journal_size]
            state: i64 = self.journal[self.journal_size + 1]
            self.jobs.set_mode(job, max(0, state >> 32))
            self.change(job, cython.cast(i32, state))
            self.turns[job] = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def change(self, job: i64, round: i64) -> cython.void:
        entry: i64
        sign: i64 = 1 if round < 0 else -1
        if self.losses.shape[0]:
            for entry in range(self.offsets[job], self.offsets[job + 1]):
                resource: i64 = self.resources[entry]
                rise: i64 = 2 * sign * self.losses[resource] + 1  # of the square
                self.unfairness += rise * self.loss_costs[resource]
                self.losses[resource] += sign
        if round < 0:
            self.board.lift(job)
            self.weight -= self.weights[job]
            self.placed -= 1
            self.musts_placed -= self.must_run[job]
            self.wait(job)
            return
        self.board.place(job, round)
        self.weight += self.weights[job]
        self.placed += 1
        self.musts_placed += self.must_run[job]
        if self.places[job]:
            self.waiting_count -= 1
            self.waiting[self.places[job] - 1] = self.waiting[self.waiting_count]
            self.places[self.waiting[self.waiting_count]] = self.places[job]
            self.places[job] = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def wait(self, job: i64) -> cython.void:
        self.waiting[self.waiting_count] = job
        self.waiting_count += 1
        self.places[job] = self.waiting_count

    @cython.cfunc
    def begin(self, steps: i64, jobs: const_i64s = None) -> cython.int:
        """Only these jobs wait, and so many steps may follow."""
        while self.waiting_count:
            self.waiting_count -= 1
            self.places[self.waiting[self.waiting_count]] = 0
        index: i64
        for index in range(0 if jobs is None else jobs.shape[0]):
            self.wait(jobs[index])
        self.stop = self.cells.steps + steps
        self.journal_size, self.noise, self.longest = 0, 0, self.longest_total
        self.board.penalties, self.board.wanders = self.board.penalties[:0], steps > 0
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def goes_on(self) -> cython.int:
        """Between two moves: make the last one final, and now and then let Ctrl-C through."""
        self.journal_size = 0
        self.cells.steps += 1
        if self.cells.steps - self.paused_at > STEPS_PER_PAUSE:
            self.paused_at = self.cells.steps
            check_interrupt_at(-1)
            if monotonic() > self.deadline or self.is_cancelled[0]:
                self.stop = 0
        return self.cells.steps < self.stop

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def tolerance(self, temperature: cython.double) -> i64:
        """What a move may lose, by Metropolis's rule."""
        return cython.cast(i64, -temperature * log((self.draw(1 << 30) + 1.0) / (1 << 30)))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def draw(self, bound: i64) -> i64:
        self.random_state += 1
        return scale(mix(self.random_state), bound)
