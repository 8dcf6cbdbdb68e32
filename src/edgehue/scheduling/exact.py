"""`exact`: OR-Tools' CP-SAT settles what the search leaves open. Importing this needs `ortools`."""

import math
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from edgehue.algorithms.search import Search
from edgehue.algorithms.search.cliques import large_clique
from edgehue.algorithms.search.effort import Attempts, Effort
from edgehue.algorithms.search.layout import Tiers
from edgehue.algorithms.search.model import PER_JOB, WAITING, Model, length_of
from edgehue.errors import OptionError
from edgehue.primitives.arrays import Integers, on_a_thread, stable_order
from edgehue.primitives.wording import counted
from edgehue.scheduling import ports
from edgehue.scheduling.bounds import Bound, widest_round
from edgehue.scheduling.shortest import Attempt

try:
    from ortools.sat.python import cp_model
except ImportError:
    raise OptionError("exact needs OR-Tools: pip install 'edgehue[exact]'") from None

SOLVES = {"limits", "capacity", "closed", "apart", "horizon", "pinned", "weights"}
SOLVES |= {"rests", "earliest", "latest", "order", "stages", "previous", "compact"}
# With no other parts, a job that few others can hinder always finds a round.
_PEELS = {"limits", "closed", "pinned", "horizon", "weights"}
# One for each job and round. A larger model takes gigabytes, and is hardly ever solved.
MOST_VARIABLES = 2_000_000
MOST_LAYERS = 100
# CP-SAT's presolve multiplies coefficients, and large ones overflow into false proofs
# (https://github.com/google/or-tools/issues/5293). So it gets weights as two digits of this base.
BASE = 2**26


class _OutOfTimeError(Exception):
    pass


def prove_shortest(model: Model, best: Attempt, attempts: Attempts) -> Attempt:
    """Ask for one round fewer, until that is impossible or the time is up."""
    rounds, bound = best
    # Evening out restores the capacity, since the bound allows for it.
    is_relaxed = model.capacity is not None and ports.suits(model, ports.SOLVES)
    relaxed = replace(model, previous=None, compact=None)
    relaxed = replace(relaxed, capacity=None) if is_relaxed else relaxed
    while (length := length_of(rounds)) > bound.rounds:
        attempts.report("rounds", length, bound.rounds)
        try:
            shorter = _complete(relaxed.meeting({"horizon": length - 1}), attempts)
        except _OutOfTimeError:
            break
        if shorter is None:
            bound = Bound(length, f"CP-SAT proved that {counted(length - 1, 'round')} cannot do")
        elif is_relaxed:
            rounds = ports.deal(model, stable_order(shorter)).spread(shorter, length - 1)
        else:
            rounds = shorter
    return Attempt(rounds, bound)


def prove_heaviest(
    model: Model, weights: Integers, rounds: Integers, ceiling: int, attempts: Attempts
) -> tuple[Integers, bool]:
    """A schedule at least as heavy as `rounds`, and whether none is heavier."""
    whole, (model, is_spare) = model, _bounded(model)

    def rank(rounds: Integers) -> tuple[bool, int]:
        is_kept = (rounds >= 0) | is_spare
        return bool(is_kept[whole.is_open].all()), int(weights[is_kept].sum())

    try:
        encoding = _Encoding(model, attempts, is_needed=whole.is_open & ~is_spare)
    except _OutOfTimeError:
        return rounds, False
    digits = encoding.total(weights)
    highest = (ceiling - int(weights[is_spare].sum())) // BASE ** (len(digits) - 1)
    encoding.program.add(digits[0] <= highest)
    found, is_proven = encoding.minimize([-digit for digit in digits], rounds)
    if rank(found) <= rank(rounds):
        return rounds, is_proven and rank(found) == rank(rounds)
    search = Search(whole, length_of(found), Effort(0, 0))
    search.adopt(found)
    search.fill(np.flatnonzero(is_spare))
    return search.rounds, is_proven


def prove_goals(
    model: Model, weights: Integers, rounds: Integers, attempts: Attempts
) -> tuple[Integers, bool]:
    """The fewest moves, and then the fewest idle rounds, at no loss of weight or of jobs."""
    try:
        encoding = _Encoding(model, attempts, is_needed=np.zeros(len(model), bool))
        goals = list(encoding.goals())
    except _OutOfTimeError:
        return rounds, False
    for values in weights, np.ones(len(model), np.int64):
        encoding.require_total(values, int(values[rounds >= 0].sum()))
    return encoding.minimize(goals, rounds)


def _bounded(model: Model) -> tuple[Model, Any]:
    """With a horizon that loses no weight, and without the jobs that can always run after it."""
    first, last = model.windows()
    is_open = model.is_open
    is_spare = is_open.copy()
    for ranks in filter(lambda ranks: ranks is not None, (model.order, model.stages)):
        is_spare &= np.asarray(ranks) < 0
    if not is_open.any():
        return model, is_spare
    dates = np.concatenate([first, last[~is_open], model.absences[:, 1]])
    gap = 1 + (0 if model.rests is None else int(model.rests.max()))
    horizon = length_of(dates) + gap * int((is_open & ~is_spare).sum())
    return model.meeting({"horizon": horizon}).keeping(~is_spare), is_spare


def _complete(model: Model, attempts: Attempts) -> Integers | None:
    """A schedule of all jobs, or None. A longer one as a hint only slows the solver."""
    assert model.horizon is not None
    core, easy = _peeled(model, model.horizon)
    rounds = np.full(len(model), WAITING, np.int64)
    if len(core):
        hard = model.select(core)
        if hard.has_like_rounds:
            # The jobs of a clique may then take the first rounds, in order.
            clique = _clique(hard)
            if len(clique) > model.horizon:
                return None
            hard = replace(hard, pinned=rounds[core])
            hard.pinned[clique] = np.arange(len(clique))  # type: ignore[index]
        if (
            found := _Encoding(hard, attempts, np.ones(len(hard), bool)).solve(workers=1)[0]
        ) is None:
            return None
        rounds[core] = found
    search = Search(
        model, model.horizon, Effort(attempts.seed % 2**64, 2**62, 1, attempts.deadline)
    )
    search.adopt(rounds)
    search.fill(easy)
    if not search.complete():
        raise _OutOfTimeError
    return search.rounds


def _clique(model: Model) -> Integers:
    loads = np.where(model.ports == 1, model.loads, 0)
    star = model.owners[model.resources == loads.argmax()] if loads.any() else model.offsets[:0]
    return max(star.astype(np.int64), large_clique(model, len(star)), key=len)


def _peeled(model: Model, length: int) -> tuple[Integers, Integers]:
    """The hard jobs, and an order in which the others each find a round whatever came before."""
    core = np.arange(len(model), dtype=np.int64)
    easy, away = [core[:0]], model.absences[model.absences[:, 1] < length, 0]
    absences = np.bincount(away, minlength=model.resource_count)
    for _ in range(MOST_LAYERS if model.parts <= _PEELS else 0):
        rest = model.select(core)
        closed = (rest.loads - 1) // model.ports + absences
        is_easy = np.bincount(rest.owners, closed[rest.resources], len(rest)) < length
        if rest.pinned is not None:
            is_easy &= rest.pinned < 0
        if not is_easy.any():
            break
        easy.append(core[is_easy])
        core = core[~is_easy]
    return core, np.concatenate(easy[::-1])


class _Encoding:
    """A model for CP-SAT. Jobs that are alike and exclude each other are one *kind*.

    `choices[kind][round]` is true if a job of that kind takes the round.
    """

    def __init__(self, model: Model, attempts: Attempts, is_needed: Any) -> None:
        """The jobs that are neither needed nor pinned may be left out."""
        model.require(SOLVES, "exact")
        first, last = model.windows()
        self._model, self._attempts, self._length = model, attempts, length_of(last)
        if len(model) * self._length > MOST_VARIABLES:
            if math.isfinite(attempts.deadline):
                raise _OutOfTimeError
            raise OptionError(
                f"exact cannot take {len(model):,} hard jobs in {self._length:,} rounds; "
                "leave it out, or give a time limit to get the best plan without a proof"
            )
        self.program: Any = cp_model.CpModel()
        self.objective = 0  # of the last solution
        self.kinds = _kinds(model)
        self.choices: list[dict[int, Any]] = []
        self._kinds_at: dict[int, list[int]] = defaultdict(list)
        away: dict[int, set[int]] = defaultdict(set)
        for resource, number in model.absences.tolist():
            away[resource].add(number)
        for kind, (job, *copies) in enumerate(self.kinds):
            self._check_time()
            needs = model.needs(job).tolist()
            allowed = set(range(first[job], last[job] + 1)).difference(
                *map(away.__getitem__, needs)
            )
            self.choices.append(
                {number: self.program.new_bool_var("") for number in sorted(allowed)}
            )
            runs = cp_model.LinearExpr.sum(list(self.choices[-1].values()))
            must_run = bool(is_needed[job] or (model.pinned is not None and model.pinned[job] >= 0))
            self.program.add_linear_constraint(runs, must_run * (1 + len(copies)), 1 + len(copies))
            for resource in needs:
                self._kinds_at[resource].append(kind)
        all_run = is_needed.all()
        for kinds, limit in self._groups():
            # If all jobs run, a group with a job for each round skips none. That helps the solver.
            size = sum(len(self.kinds[kind]) for kind in kinds)
            for column in self._columns(kinds) if size > limit else ():
                if limit > 1:
                    self.program.add(cp_model.LinearExpr.sum(column) <= limit)
                elif all_run and size == self._length:
                    self.program.add_exactly_one(column)
                else:
                    self.program.add_at_most_one(column)
        self._add_rests()
        self._add_sequences()

    def _add_rests(self) -> None:
        for resource, kinds in self._kinds_at.items() if self._model.rests is not None else ():
            if rest := int(self._model.rests[resource]):  # type: ignore[index]
                columns = list(self._columns(kinds))
                for start in range(max(1, len(columns) - rest)):
                    self.program.add_at_most_one(chain(*columns[start : start + rest + 1]))

    def _add_sequences(self) -> None:
        """Each tier runs from its own boundary to the next tier's, even if it has no job left."""
        tiers = Tiers.of(self._model)
        boundaries = [self.program.new_int_var(0, self._length, "") for _ in tiers.sequences]
        is_followed = np.append(np.diff(tiers.sequences) == 0, False).tolist()
        for tier in np.flatnonzero(is_followed).tolist():
            self.program.add(boundaries[tier] <= boundaries[tier + 1])
        for (job, *_), choices in zip(self.kinds, self.choices, strict=True):
            self._check_time()
            for tier in tiers.memberships[tiers.offsets[job] : tiers.offsets[job + 1]].tolist():
                for number, choice in choices.items():
                    self.program.add(boundaries[tier] <= number).only_enforce_if(choice)
                    if is_followed[tier]:
                        self.program.add(boundaries[tier + 1] > number).only_enforce_if(choice)

    def goals(self) -> Iterator[Any]:
        """What is to be least, in turn."""
        model, program = self._model, self.program
        if model.previous is not None:
            rounds = model.previous[[jobs[0] for jobs in self.kinds]].tolist()
            stays = [c[at] for c, at in zip(self.choices, rounds, strict=True) if at in c]
            yield -cp_model.LinearExpr.sum(stays)
        if model.compact is not None:
            gaps = []
            for resource in filter(model.compact.__getitem__, self._kinds_at):
                # Whether it has begun by each round, and whether it has more to do from there on.
                begun, goes_on = (
                    [program.new_bool_var("") for _ in range(self._length)] for _ in "12"
                )
                for number, column in enumerate(self._columns(self._kinds_at[resource])):
                    gaps.append(program.new_bool_var(""))
                    program.add_bool_or([~begun[number], ~goes_on[number], gaps[-1], *column])
                    for choice in column:
                        program.add_bool_and(begun[number], goes_on[number]).only_enforce_if(choice)
                    if number:
                        program.add_implication(begun[number - 1], begun[number])
                        program.add_implication(goes_on[number], goes_on[number - 1])
            yield cp_model.LinearExpr.sum(gaps)

    def hint(self, rounds: Integers) -> None:
        self.program.clear_hints()
        for jobs, choices in zip(self.kinds, self.choices, strict=True):
            self._check_time()
            taken = set(rounds[jobs].tolist())
            for number, choice in choices.items():
                self.program.add_hint(choice, number in taken)

    def total(self, weights: Integers) -> list[Any]:
        """The weight of the jobs that run: one digit, or a high and a low one."""
        program, each = self.program, weights[[jobs[0] for jobs in self.kinds]]
        runs = [program.new_int_var(0, len(jobs), "") for jobs in self.kinds]
        for count, choices in zip(runs, self.choices, strict=True):
            program.add(cp_model.LinearExpr.sum(list(choices.values())) == count)
        high, low = (cp_model.LinearExpr.weighted_sum(runs, d.tolist()) for d in divmod(each, BASE))
        if weights.sum() < BASE:
            return [low]
        carry, rest = program.new_int_var(0, len(weights), ""), program.new_int_var(0, BASE - 1, "")
        program.add(low == BASE * carry + rest)
        return [high + carry, rest]

    def require_total(self, weights: Integers, least: int) -> None:
        *high, low = self.total(weights)
        is_higher = self.program.new_bool_var("")
        self.program.add(cp_model.LinearExpr.sum(high) >= least // BASE + is_higher)
        self.program.add(low >= least % BASE).only_enforce_if(~is_higher)

    def minimize(self, goals: list[Any], rounds: Integers) -> tuple[Integers, bool]:
        """Each goal in turn, from these rounds on, and whether all were proven least."""
        is_proven = True
        try:
            for goal in goals:
                self.hint(rounds)
                self.program.minimize(goal)
                found, is_least = self.solve(workers=8)
                if found is None:
                    return rounds, False
                rounds, is_proven = found, is_proven and is_least
                self.program.add(goal <= self.objective)
        except _OutOfTimeError:
            return rounds, False
        return rounds, is_proven

    def solve(self, workers: int) -> tuple[Integers | None, bool]:
        """A solution or None if there is none, and whether it is proven best."""
        solver: Any = cp_model.CpSolver()
        # On macOS, two workers can deadlock once PyArrow has loaded its own copy of Abseil.
        # See https://github.com/google/or-tools/issues/5119.
        solver.parameters.num_workers = 1 if sys.platform == "darwin" else workers
        solver.parameters.random_seed = self._attempts.seed % 2**31
        solver.parameters.absolute_gap_limit = 0
        solver.parameters.catch_sigint_signal = False
        solver.parameters.max_time_in_seconds = self._check_time()
        status = on_a_thread(lambda: solver.solve(self.program), solver.stop_search)
        if status == cp_model.INFEASIBLE:
            return None, True
        if status == cp_model.UNKNOWN:
            raise _OutOfTimeError
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT refused our model: {self.program.validate()}")
        self.objective = round(solver.objective_value)
        rounds = np.full(len(self._model), WAITING, np.int64)
        for jobs, choices in zip(self.kinds, self.choices, strict=True):
            taken = [number for number, choice in choices.items() if solver.value(choice)]
            rounds[jobs[: len(taken)]] = taken
        return rounds, status == cp_model.OPTIMAL

    def _groups(self) -> Iterator[tuple[list[int], int]]:
        """Sets of kinds, and how many jobs of each a round may hold."""
        model, kinds_at = self._model, self._kinds_at
        groups = {(tuple(kinds), int(model.ports[at])) for at, kinds in kinds_at.items()}
        for u, v in model.neighbors.tolist():
            groups.add((tuple(sorted({*kinds_at[u], *kinds_at[v]})), 1))
        # The rest follows from those, but the solver would take long to see it.
        if model.capacity is not None or np.minimum(model.ports, model.loads).sum() % 2:
            groups.add((tuple(range(len(self.kinds))), widest_round(model)))
        if model.ends is None or model.apart:
            clique = set(_clique(model).tolist())
            groups.add((tuple(k for k, jobs in enumerate(self.kinds) if jobs[0] in clique), 1))
        yield from ((list(kinds), limit) for kinds, limit in sorted(groups))

    def _columns(self, kinds: list[int]) -> Iterator[list[Any]]:
        for number in range(self._length):
            self._check_time()
            yield [self.choices[kind][number] for kind in kinds if number in self.choices[kind]]

    def _check_time(self) -> float:
        """The seconds that are left."""
        if (seconds := self._attempts.deadline - time.monotonic()) <= 0:
            raise _OutOfTimeError
        return seconds


def _kinds(model: Model) -> list[list[int]]:
    columns = [getattr(model, part).tolist() for part in sorted(model.parts & PER_JOB)]
    kinds: dict[Any, list[int]] = defaultdict(list)
    for job, needs in enumerate(map(model.needs, range(len(model)))):
        traits = (*(column[job] for column in columns), *sorted(needs.tolist()))
        kinds[traits if (model.ports[needs] == 1).any() else job].append(job)
    return list(kinds.values())
