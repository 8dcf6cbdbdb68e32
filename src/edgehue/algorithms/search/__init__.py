"""The one search, for jobs of any size under any conditions.

A `Model` is laid out on a `Board`, which holds a schedule that breaks nothing but may lack jobs.
`moves` and `backjumping` work on that, and a `Search` says what they work towards.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from edgehue.algorithms.edges.greedy import FirstFit
from edgehue.algorithms.search.backjumping import backjump
from edgehue.algorithms.search.board import Board
from edgehue.algorithms.search.effort import Effort, improved
from edgehue.algorithms.search.model import NEVER, WAITING, Model, length_of
from edgehue.algorithms.search.moves import Mover
from edgehue.algorithms.search.sequences import stage_setters
from edgehue.primitives.archive import LARGEST
from edgehue.primitives.arrays import Integers, interruptibly, stable_order
from edgehue.primitives.free_colors import ForgettingColors
from edgehue.primitives.ledger import Ledger

SOLVES = {"limits", "capacity", "closed", "apart", "horizon", "pinned", "weights"}
SOLVES |= {"earliest", "latest", "previous", "compact"}
_BACKJUMPS = frozenset(SOLVES)  # The suggestions of `backjump` would break any others.
SOLVES |= {"rests", "order", "stages", "lengths", "reads", "per_day", "series"}
SOLVES |= {"pools", "comes", "leaves", "previous_modes"}
# Each tries one more round for every job that waits.
SCATTERINGS = 16
# It has a cell for each job and round, and visits each job's rivals.
MOST_CELLS, MOST_VISITS, MOST_TAKEN_BACK = 2**25, 2**26, 2**22
# The descents of one attempt may take this many times the steps that one may.
DESCENTS = 2
# Annealing gets this many times the steps, since it gains most from cooling slowly.
ANNEALINGS = 3
# What a goal counts for one move or idle round: enough for fractions of it.
UNIT = 16
# The temperatures between which a goal is annealed, in such units.
GOAL_HEAT, GOAL_CHILL = 0.7, 0.1
# The weight that a move may risk at first, as a share of the spread of weights: in an attempt that
# begins again, and in one that goes on from the best.
HEATS = 0.6, 0.25
# The moves for each waiting job that may fail in a row to share the losses more evenly.
PATIENCE, LEAST_PATIENCE = 2, 5000
# That gets one in so many of an attempt's steps.
FAIRNESS_SHARE = 16


class Search:
    """One attempt. `rounds` has each job's round or `WAITING`, and breaks no condition.

    It starts with the pins. One that clashes with an earlier one is left waiting.
    """

    def __init__(
        self,
        model: Model,
        length: int,
        effort: Effort,
        weights: Integers | None = None,
        ledger: Ledger | None = None,
        must_run: Any = None,
    ) -> None:
        """`length` is about as many rounds as will be used. `must_run` stands for the model's."""
        must_run = model.must_run if must_run is None else must_run
        model.require(SOLVES, "the search")
        self.model, self.effort, self.ledger = model, effort, ledger or Ledger()
        self.rounds = np.full(len(model), WAITING, np.int64)
        self.weights = np.ones(len(model), np.int64) if weights is None else weights
        self._prices = np.ones(len(model), np.int64)
        self._random = np.random.default_rng(effort.seed)
        self.board = Board(model, self.rounds, self._prices, length, self.ledger)
        self._mover = Mover(self.board, self.weights, must_run, effort, self.ledger)
        self._is_wanted = np.less_equal(*model.windows())
        self.keeps_pins = True
        if model.pinned is not None:
            pins = np.flatnonzero(model.is_fixed)
            self._mover.assign(pins, model.pinned[pins])
            self._is_wanted[pins] = False
            self.keeps_pins = bool((self.rounds[pins] >= 0).all())

    @property
    def states(self) -> Integers:
        """A copy of the schedule, with the modes."""
        return np.asarray(self.board.states(), np.int64)

    @property
    def length(self) -> int:
        return self.model.length_of(self.rounds)

    @property
    def waiting(self) -> Integers:
        """The jobs without a round, but for those whose window has none."""
        return np.flatnonzero((self.rounds < 0) & self._is_wanted)

    def adopt(self, rounds: Integers) -> None:
        """Take over these states, as far as they break nothing. The heavier jobs go first."""
        jobs = np.flatnonzero((rounds != self.states) & self._is_wanted)
        if self.model.weights is not None:
            jobs = jobs[stable_order(-self.weights[jobs])]
        self._mover.assign(jobs, rounds[jobs])

    def scatter(self, rounds: Integers) -> None:
        """Take over these states for the crowded jobs first, and deal the others at random.

        So all rounds fill up together. First-fit would leave the last jobs only the last round.
        """
        jobs = _in_turn(self.model, self.waiting, self._random)
        self._mover.assign(jobs, rounds[jobs])
        for _ in range(SCATTERINGS):
            jobs = jobs[self.rounds[jobs] < 0]
            sizes = np.bincount(self.rounds + 1, minlength=(self.model.horizon or 0) + 1)[1:]
            seats = np.repeat(np.arange(len(sizes)), (self.model.capacity or 0) - sizes)
            self._mover.assign(jobs, self._random.permutation(seats)[: len(jobs)])

    def fill(self, jobs: Integers | None = None, chains: int = 0) -> None:
        """First-fit, for all waiting jobs or for these. A pair may try so many Kempe `chains`."""
        if jobs is None:
            weights = None if self.model.weights is None else self.weights
            jobs = _in_turn(self.model, self.waiting, self._random, weights)
        self._mover.fill(jobs, chains)
        if chains:  # One may have made room for an earlier job.
            self._mover.fill(jobs[self.rounds[jobs] < 0])

    def complete(self) -> bool:
        """Make room for the jobs that first-fit left waiting, or else change nothing."""
        if not len(self.waiting):
            return True
        before = self.states
        self._leave_room()
        is_complete = self._repair() or self._backjump()
        self.board.horizon = NEVER
        if not is_complete:
            self.adopt(before)
        return is_complete

    def place_needed_jobs(self) -> None:
        """If a job that must run still waits, begin again with those alone."""
        must_run, is_wanted = self.model.must_run, self._is_wanted
        if must_run[self.waiting].any():
            self.adopt(np.full(len(self.model), WAITING, np.int64))
            self._is_wanted = is_wanted & must_run
            self.fill()
            self.complete()
            self._is_wanted = is_wanted
            self.fill()

    def shorten(self, bound: int) -> None:
        """Drop the last rounds and place their jobs again, in strides that double on success."""
        self._is_wanted &= self.rounds >= 0
        best, stride = self.states, 1
        while self.model.length_of(best) > bound:
            self.effort.report("rounds", self.model.length_of(best), bound)
            self.board.horizon = self.model.length_of(best) - 1
            if not self._backjump():
                break
            best = self.states
        failed, stop = bound - 1, self.board.cells.steps + DESCENTS * self.effort.steps
        while (length := self.model.length_of(best)) > failed + 1 and self.board.cells.steps < stop:
            self.effort.report("rounds", length, bound)
            self.board.horizon = max(failed + 1, length - stride)
            self.adopt(np.where(self.model.ends_of(best) <= self.board.horizon, best, WAITING))
            if self._repair(stop - self.board.cells.steps):
                best, stride = self.states, 2 * stride
            else:
                failed, stride = self.board.horizon, 1
        self.board.horizon = NEVER
        if self.model.has_like_rounds and not (is_used := np.bincount(best[best >= 0]) > 0).all():
            best = np.append(np.cumsum(is_used, dtype=np.int64) - 1, WAITING)[best]
        self.adopt(best)

    def gain_weight(self, ceiling: int) -> None:
        """Trade jobs for heavier ones, and make room for more. No schedule passes `ceiling`."""
        before, weight, effort = self.states, self._mover.weight, self.effort
        if weight >= ceiling:
            return
        kept = self.weights[before >= 0] if weight else self.weights
        self._prices[:] = np.maximum(self.weights, 1)
        self._leave_room()
        # The first attempt only climbs, since a large model gets no second one.
        share = HEATS[effort.number % 2] if effort.number else 0.0
        heat = share * float(kept.std() or kept.mean() / 3)
        steps = effort.steps * (ANNEALINGS if effort.number else 1)
        self._mover.anneal(self.waiting, ceiling, heat, steps)
        self.board.horizon = NEVER
        if self._mover.weight < weight:
            self.adopt(before)
        self.fill()

    def keep_previous(self, gain: int) -> None:
        """Bring up to `gain` jobs back to their previous rounds."""
        assert self.model.previous is not None
        self.board.goals.move_cost, self.board.goals.idle_cost = UNIT, 0
        self._prices[:] = UNIT // 2 + UNIT * (self.rounds == self.model.previous)
        self._polish(gain)

    def count_losses(self) -> None:
        """From now on, share the jobs that are left out no less evenly."""
        self._mover.count_losses(self.model, *self.model.losses(self.rounds))

    def even_out(self) -> None:
        """Share the losses more evenly, and move no more jobs for it."""
        if self.board.goals is not None:
            self.board.goals.move_cost, self.board.goals.idle_cost = 1, 0
        self._prices[:] = 1
        self.count_losses()
        jobs = self.waiting[np.isin(self.weights[self.waiting], self.weights[self.rounds >= 0])]
        patience = min(LEAST_PATIENCE, 200 * len(jobs)) + PATIENCE * len(jobs)
        self._mover.even_out(jobs, patience, self.effort.steps // FAIRNESS_SHARE)

    def compact(self, gain: int) -> None:
        """Save up to `gain` idle rounds, and move no more jobs for it."""
        self.board.goals.move_cost, self.board.goals.idle_cost = UNIT * NEVER, UNIT
        self._prices[:] = UNIT
        if self.model.previous is not None:
            self._prices[self.rounds == self.model.previous] = UNIT * 2**10
        self._polish(gain)

    def _polish(self, gain: int) -> None:
        steps = ANNEALINGS * self.effort.steps
        self._mover.polish(gain * UNIT, GOAL_HEAT * UNIT, GOAL_CHILL * UNIT, steps)

    def _leave_room(self) -> None:
        """Keep the jobs that may run at any time from straying far."""
        rest = 0 if self.model.rests is None else int(self.model.rests.max())
        spare = int((rest + self.model.holds[self.waiting]).sum())
        length = (
            self.length if self.model.leaves is None else max(self.length, self.model.last_date())
        )
        self.board.horizon = min(self.model.horizon or length + spare, NEVER)

    def _repair(self, steps: float = math.inf) -> bool:
        self._prices[:] = 1
        steps = int(min(steps, self.effort.steps))
        return bool(self._mover.repair(self.waiting, steps))

    def _backjump(self) -> bool:
        """Begin again from the pins. Pairs are left to the Kempe chains, which suit them better."""
        model, before = self.model, self.states
        if model.parts - _BACKJUMPS or (model.ends is not None and not model.apart):
            return False
        loads = np.where(model.ports == 1, model.loads, 0).astype(float)
        visits = loads @ loads + loads[model.neighbors].prod(axis=1).sum()
        affordable = 4 * MOST_TAKEN_BACK if self.effort.number else MOST_VISITS
        if len(model) * self.board.horizon > MOST_CELLS or visits > affordable:
            return False
        self._prices[:] = 1
        self.adopt(np.full(len(model), WAITING, np.int64))
        is_out = (self.rounds < 0) & ~self._is_wanted
        root = int(self._random.integers(len(model)))
        # A fresh root helps more than patience does, above all where a pattern has to form.
        steps, width = min(self.effort.steps, MOST_TAKEN_BACK), self.board.horizon
        may_imitate = width < 64 and visits * width <= min(affordable, self.effort.steps)
        tries = [
            (root + len(model) * n // 3, steps // 64, True) for n in range(3 * bool(may_imitate))
        ]
        for start, patience, imitates in *tries, (root, steps, False):
            found = backjump(self.board, is_out, start, patience, imitates, self.ledger)
            if found is not None:
                break
        if found is not None:
            self.adopt(found)
            if not len(self.waiting) or self._repair():
                return True
        self.adopt(before)
        return False


def first_fit_within(
    model: Model, length: int, seed: int, ledger: Ledger | None = None
) -> Integers | None:
    """First-fit's rounds, if they are so few, for a model without parts.

    It is often enough, and takes a third of the memory that a `Board` does.
    """
    model.require(set(), "first-fit")
    jobs = _in_turn(model, np.arange(len(model), dtype=np.int64), np.random.default_rng(seed))
    rounds = np.empty(len(model), np.int64)
    kernel = FirstFit(ForgettingColors(ledger or Ledger(), LARGEST, bounds_searches=True), LARGEST)
    kernel.color_in_order(model.resources, model.offsets, jobs, rounds)
    return rounds if length_of(rounds) <= length else None


def _in_turn(
    model: Model, jobs: Integers, random: np.random.Generator, weights: Integers | None = None
) -> Integers:
    """The jobs in their sequences, and else the heavy, the urgent and the crowded first."""
    if not len(jobs):
        return jobs
    crowding = model.most_at_resources(-(-model.work // model.ports))
    jobs = interruptibly(random.permutation, jobs)
    stages = model.stages
    if stages is not None and model.order is not None:
        stages = stages[stage_setters(model)]
    room, lightness = crowding.max() - crowding, None if weights is None else -weights
    del crowding
    brevity = None if model.lengths is None else -model.lengths
    freedom = None if model.pools is None or model.pinned is None else model.pinned < 0
    for keys in (
        room,
        brevity,
        model.earliest,
        model.latest,
        lightness,
        model.order,
        stages,
        freedom,
    ):
        if keys is not None:
            jobs = jobs[stable_order(keys[jobs])]
    return jobs


def evened_out(
    model: Model, rounds: Integers, efforts: Iterator[Effort], ledger: Ledger | None = None
) -> Integers | None:
    """The jobs that have `rounds`, in as many rounds whose sizes differ by at most one, or None."""
    full = model.evened(rounds)

    def attempt(effort: Effort, _: Integers | None) -> Integers | None:
        search = Search(full, length_of(rounds), effort, ledger=ledger)
        start = np.append(rounds, np.full(len(full) - len(model), WAITING))
        # Under an order or windows, few rounds suit a job, and most should stay where they are.
        (search.adopt if model.parts - {"limits", "capacity", "balance"} else search.scatter)(start)
        search.fill()
        return search.states[: len(model)] if search.keeps_pins and search.complete() else None

    return improved(
        None, efforts, attempt, lambda even: even is None, lambda even: even is not None
    )
