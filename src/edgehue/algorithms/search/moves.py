# cython: initializedcheck=False
"""The moves of the search. They know of conditions only what the `Board` tells them.

`repair` wants every job. A waiting job takes its cheapest round, its rivals wait instead, and the
cells that they fought over cost a higher penalty from then on. That drives the search out of any
corner (Morris's breakout method). Among plain pairs one rival is nearly always enough, so there
the gaps simply wander until they meet.

`anneal` wants the most weight. A move puts a job in a round, lets its rivals do the same for a few
turns, and is taken back if it loses more than the temperature allows. Plain pairs can change rounds
so freely that it matters more which of them run, so seven in eight of their moves `trade`.

`polish` serves the goals with such moves, which start from a job that has a round.

All first try a Kempe chain, which places a job and costs no other its round.
"""

import time
from typing import Any

import cython
import numpy as np
from cython.cimports.edgehue.algorithms.search.board import BARRED, Board
from cython.cimports.edgehue.primitives.interrupts import check_interrupt_at
from cython.cimports.edgehue.primitives.machine import (
    const_i64s,
    const_u8s,
    i32s,
    i64,
    i64s,
    mix,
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
    weights: const_i64s
    weight = cython.declare(i64, visibility="readonly")
    waiting: i32s
    waiting_count: i64
    places: i32s  # in `waiting`, counted from 1
    journal: i32s  # the jobs that a move has changed, each with its round before
    journal_size: i64
    longest: i64  # for a Kempe chain
    longest_total: i64
    turns: i64s  # the move in which each job last took a round
    turn: i64
    least: i64
    shunned: i64  # a round that `cheapest` passes over
    placed: i64
    is_open: const_u8s  # as the model has it
    open_placed: i64
    noise: i64  # the most that is added to a round's cost by chance
    random_state: u64
    paused_at: i64
    stop: i64
    deadline: cython.double

    def __init__(self, board: Board, weights: Any, is_open: Any, seed: u64, ledger: Ledger) -> None:
        self.weights, self.is_open = weights, is_open.view(np.uint8)
        self.waiting, self.places = ledger.zeros("i", len(weights)), ledger.zeros("i", len(weights))
        # A move grows no further once it is this long, but may then still lift every job.
        self.longest_total = min(LONGEST_MOVE, 16 * len(weights))
        self.journal = ledger.zeros("i", 2 * self.longest_total + 4 * len(weights) + 16)
        self.turns = ledger.zeros("q", len(weights))
        self.random_state = mix(seed)
        self.shunned = -1
        self.board = board

    def assign(self, jobs: const_i64s, rounds: const_i64s) -> None:
        """Give each job its round, if that breaks nothing. -1 takes its round away."""
        board: Board = self.begin(0, 0)
        index: i64
        for index in range(jobs.shape[0]):
            if board.rounds[jobs[index]] >= 0:
                self.move(jobs[index], -1)
            self.journal_size = 0
        for index in range(jobs.shape[0]):
            if self.allows(jobs[index], rounds[index]) and not board.price(
                jobs[index], rounds[index], 0
            ):
                self.move(jobs[index], rounds[index])
            self.goes_on()

    def fill(self, jobs: const_i64s, chains: i64 = 0) -> None:
        """First-fit. A pair that it cannot place tries so many short Kempe `chains`."""
        board: Board = self.begin(0, 0)
        self.longest = min(self.longest, SHORT_CHAIN)
        index: i64
        for index in range(jobs.shape[0]):
            job: i64 = jobs[index]
            round: i64 = board.first_fit(job)
            if round >= 0:
                self.move(job, round)
            elif chains and board.has_pairs and board.soonest(job) <= board.last(job):
                for _ in range(chains):
                    self.turn += 1
                    round = self.cheapest(job)
                    if round >= 0 and self.insert(job, round):
                        break
            self.goes_on()

    def repair(self, jobs: const_i64s, steps: i64, deadline: float) -> bool:
        """Place these jobs, and all that they push out. Whether it did."""
        board: Board = self.begin(steps, deadline)
        index: i64
        for index in range(jobs.shape[0]):
            self.wait(jobs[index])
        if not board.has_pairs:
            board.penalties = np.zeros(board.cells.shape[0] // 2, np.int32)
        while self.waiting_count and self.goes_on():
            job: i64 = self.waiting[self.draw(self.waiting_count)]
            self.turn += 1
            round: i64 = self.cheapest(job)
            if round < 0 or self.insert(job, round):
                continue
            if not board.has_pairs:
                self.force(job, round)
                board.raise_penalties(job)
            elif self.least < 2 or not self.draw(SETBACK_ODDS):
                self.force(job, round)
        return not self.waiting_count

    def anneal(
        self, jobs: const_i64s, ceiling: i64, heat: cython.double, steps: i64, deadline: float
    ) -> None:
        """Gain weight from these waiting jobs, up to `ceiling`. The prices must be the weights."""
        board: Board = self.begin(steps, deadline)
        index: i64
        for index in range(jobs.shape[0]):
            self.wait(jobs[index])
        while self.waiting_count and self.weight < ceiling and self.goes_on():
            job: i64 = self.waiting[self.draw(self.waiting_count)]
            temperature: cython.double = heat * (self.stop - board.steps) / steps
            floor: i64 = self.weight - self.tolerance(temperature)
            self.noise = cython.cast(i64, NOISE * temperature)
            self.turn += 1
            open_placed: i64 = self.open_placed
            if board.has_pairs and self.draw(8):
                self.trade(job, floor)
            else:
                self.push(job, floor)
            if self.open_placed < open_placed:
                self.undo(0)

    def polish(
        self, gain: i64, heat: cython.double, chill: cython.double, steps: i64, deadline: float
    ) -> None:
        """Lower the board's cost by up to `gain`, as it cools from `heat` to `chill`.

        No move loses weight, or leaves more jobs without a round.
        """
        board: Board = self.begin(steps, deadline)
        board.list_members()
        goal: i64 = board.cost - gain
        self.longest = min(self.longest, SHORT_CHAIN)
        while board.cost > goal and self.goes_on():
            temperature: cython.double = chill + (heat - chill) * (self.stop - board.steps) / steps
            ceiling: i64 = board.cost + self.tolerance(temperature)
            weight: i64 = self.weight
            placed: i64 = self.placed
            self.noise = cython.cast(i64, NOISE * temperature / 2)
            self.turn += 1
            self.disturb()
            self.resettle(TURNS + 1, True)
            if (
                self.weight < weight
                or self.placed < placed
                or (self.weight == weight and board.cost > ceiling)
            ):
                self.undo(0)

    @cython.cfunc
    @cython.exceptval(check=False)
    def push(self, job: i64, floor: i64) -> cython.void:
        """Put a job in its cheapest round, unless the weight then ends below `floor`."""
        round: i64 = self.cheapest(job)
        if round >= 0 and not self.insert(job, round):
            self.force(job, round)
            self.resettle(TURNS, False)
            if self.weight < floor:
                self.undo(0)

    @cython.cfunc
    @cython.exceptval(check=False)
    def trade(self, job: i64, floor: i64) -> cython.void:
        """Each full group of a pair gives up a light job, in whatever round, to let it in."""
        board: Board = self.board
        first: i64 = -1
        second: i64 = -1
        weight: i64 = self.weight + self.weights[job]
        index: i64
        for index in range(board.offsets[job], board.offsets[job + 1]):
            if second < 0 and board.first_chance(board.entries[index]) > board.last(job):
                first, second = self.light_holder(board.entries[index], job), first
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
    @cython.exceptval(check=False)
    def disturb(self) -> cython.void:
        """Mostly a job that a goal is not content with, and now and then its whole group."""
        board: Board = self.board
        job: i64 = 0
        group: i64 = -1
        round: i64 = -1
        for _ in range(DRAWS if self.draw(8) else 1):
            board.steps += 1
            job = self.draw(board.rounds.shape[0])
            if board.idle_cost:
                group = board.loose_group(job)
            elif board.previous[job] != board.rounds[job] and self.allows(job, board.previous[job]):
                round = board.previous[job]
            if group >= 0 or round >= 0:
                break
        if board.is_pinned[job]:
            return
        index: i64
        if group >= 0 and board.least_spans[group] <= SMALL_GROUP and not self.draw(4):
            for index in range(board.member_starts[group], board.member_starts[group + 1]):
                member: i64 = board.members[index]
                if board.rounds[member] >= 0 and not board.is_pinned[member]:
                    self.move(member, -1)
            round = self.any_round(job)
        self.shunned = board.rounds[job]
        if self.shunned >= 0:
            self.move(job, -1)
        if round < 0:
            round = self.cheapest(job)
        self.shunned = -1
        if round >= 0:
            self.force(job, round)

    @cython.cfunc
    @cython.exceptval(check=False)
    def cheapest(self, job: i64) -> i64:
        """The round whose rivals and goals cost least, or -1. Equal ones have the same chance."""
        board: Board = self.board
        first: i64 = board.firsts[job]
        last: i64 = board.last(job)
        count: i64 = last - first + 1
        size: i64 = board.offsets[job + 1] - board.offsets[job]
        round: i64 = board.release(job)
        # A pair needs only a round that is free at one end, and a Kempe chain may do the rest.
        # One move in four takes any round.
        samples: cython.bint = board.has_pairs and size and count > NARROW
        if samples:
            size *= self.draw(4) > 0
            count = max(size, 1)
        elif count > WIDEST_SCAN and not board.floors.shape[0]:
            count = WIDEST_SCAN
            if size and not (board.has_tiers and self.draw(2)):
                round = self.free_round(board.entries[board.offsets[job] + self.draw(size)], job)
        best: i64 = -1
        ties: i64 = 0
        self.least = BARRED // 2
        board.survey(job)
        index: i64
        for index in range(min(count, WIDEST_SCAN + board.floors.shape[0])):
            if samples and index < size:
                round = self.free_round(board.entries[board.offsets[job] + index], job)
            elif samples:
                round = self.any_round(job)
            if not first <= round <= last:
                round = first + self.draw(last - first + 1) * samples
            cost: i64 = board.goal_cost(job, round) if board.has_goals else 0
            if self.noise:
                cost += self.noise * self.draw(256) >> 8
            if round == self.shunned or cost + board.floor(round) > self.least:
                cost = BARRED
            else:
                cost += board.price(job, round, self.least - cost)
            if cost < self.least:
                self.least, ties = cost, 0
            if cost == self.least:
                ties += 1
                if ties == 1 or not self.draw(ties):
                    best = round
            round += 1
        return best

    @cython.cfunc
    @cython.exceptval(check=False)
    def any_round(self, job: i64) -> i64:
        count: i64 = self.board.last(job) - self.board.firsts[job] + 1
        return self.board.firsts[job] + self.draw(count) if count > 0 else -1

    @cython.cfunc
    @cython.exceptval(check=False)
    def free_round(self, group: i64, job: i64) -> i64:
        """Some round in which a group seems to have room: in the job's window, if one is seen."""
        board: Board = self.board
        round: i64 = max(0, self.any_round(job))
        last: i64 = board.last(job)
        has_turned: cython.bint = False
        for _ in range(WIDEST_SCAN):
            later: i64 = board.next_chance(group, round)
            if later == round:
                return round
            if later > last and has_turned:
                return self.any_round(job)
            has_turned |= later > last
            round = board.firsts[job] if later > last else later
        return board.first_chance(group)

    @cython.cfunc
    @cython.exceptval(check=False)
    def insert(self, job: i64, round: i64) -> cython.bint:
        """Place a job so that none has to wait, or else change nothing.

        A single rival goes to a round that is free where the two met, its own single rival there
        goes to the first round, and so on: a Kempe chain.
        """
        board: Board = self.board
        start: i64 = self.journal_size
        other: i64 = -1
        while board.price(job, round, BARRED - 1) < BARRED and board.rival_count < 2:
            if not board.rival_count:
                self.move(job, round)
                return True
            rival: i64 = board.rivals[0]
            if other < 0 and board.crowded >= 0:
                other = self.free_round(board.crowded, rival)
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
    @cython.exceptval(check=False)
    def force(self, job: i64, round: i64) -> cython.void:
        """Place a job and lift its rivals, unless the round is barred."""
        board: Board = self.board
        index: i64
        if board.price(job, round, BARRED - 1) < BARRED:
            for index in range(board.rival_count):
                self.move(board.rivals[index], -1)
            self.move(job, round)

    @cython.cfunc
    @cython.exceptval(check=False)
    def resettle(self, turns: i64, insists: cython.bint) -> cython.void:
        """Each job that this move has lifted seeks a round.

        So many `turns` it may take one from others: from cheaper ones, or from any if it `insists`.
        """
        board: Board = self.board
        index: i64 = 0
        while index < self.journal_size <= self.longest_total:
            job: i64 = self.journal[index]
            if board.rounds[job] < 0 and self.journal[index + 1] >= 0:
                round: i64 = self.cheapest(job)
                if round >= 0 and not self.insert(job, round) and turns > 0:
                    turns -= 1
                    if insists or self.least < board.prices[job]:
                        self.force(job, round)
            index += 2

    @cython.cfunc
    @cython.exceptval(check=False)
    def allows(self, job: i64, round: i64) -> cython.bint:
        return self.board.firsts[job] <= round <= self.board.last(job)

    @cython.cfunc
    @cython.exceptval(check=False)
    def move(self, job: i64, round: i64) -> cython.void:
        """Place a waiting job, or lift one with -1, so that `undo` can take it back."""
        self.journal[self.journal_size] = job
        self.journal[self.journal_size + 1] = self.board.rounds[job]
        self.journal_size += 2
        self.change(job, round)
        if round >= 0:
            self.turns[job] = self.turn

    @cython.cfunc
    @cython.exceptval(check=False)
    def undo(self, size: i64) -> cython.void:
        while self.journal_size > size:
            self.journal_size -= 2
            self.change(self.journal[self.journal_size], self.journal[self.journal_size + 1])
            self.turns[self.journal[self.journal_size]] = 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def change(self, job: i64, round: i64) -> cython.void:
        if round < 0:
            self.board.lift(job)
            self.weight -= self.weights[job]
            self.placed -= 1
            self.open_placed -= self.is_open[job]
            self.wait(job)
            return
        self.board.place(job, round)
        self.weight += self.weights[job]
        self.placed += 1
        self.open_placed += self.is_open[job]
        if self.places[job]:
            self.waiting_count -= 1
            self.waiting[self.places[job] - 1] = self.waiting[self.waiting_count]
            self.places[self.waiting[self.waiting_count]] = self.places[job]
            self.places[job] = 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def wait(self, job: i64) -> cython.void:
        self.waiting[self.waiting_count] = job
        self.waiting_count += 1
        self.places[job] = self.waiting_count

    @cython.cfunc
    def begin(self, steps: i64, deadline: cython.double) -> Board:
        """No job waits, and so many steps may follow."""
        while self.waiting_count:
            self.waiting_count -= 1
            self.places[self.waiting[self.waiting_count]] = 0
        self.stop, self.deadline = self.board.steps + steps, deadline
        self.journal_size, self.noise, self.longest = 0, 0, self.longest_total
        self.board.penalties = self.board.penalties[:0]
        return self.board

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def goes_on(self) -> cython.int:
        """Between two moves: make the last one final, and now and then let Ctrl-C through."""
        self.journal_size = 0
        self.board.steps += 1
        if self.board.steps - self.paused_at > STEPS_PER_PAUSE:
            self.paused_at = self.board.steps
            check_interrupt_at(-1)
            if time.monotonic() > self.deadline:
                self.stop = 0
        return int(self.board.steps < self.stop)

    @cython.cfunc
    @cython.exceptval(check=False)
    def tolerance(self, temperature: cython.double) -> i64:
        """What a move may lose, by Metropolis's rule."""
        return cython.cast(i64, -temperature * log((self.draw(1 << 30) + 1.0) / (1 << 30)))

    @cython.cfunc
    @cython.exceptval(check=False)
    def draw(self, bound: i64) -> i64:
        self.random_state += 1
        return scale(mix(self.random_state), bound)
