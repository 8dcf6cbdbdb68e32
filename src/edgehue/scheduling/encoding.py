"""A model as CP-SAT takes it: a Boolean for each job and round. Importing this needs `ortools`."""

import math
import sys
import time
from collections import ChainMap, defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from edgehue.algorithms.search.cliques import large_clique
from edgehue.algorithms.search.effort import Attempts
from edgehue.algorithms.search.layout import DAILY, DAY, Groups, Tiers, all_uses
from edgehue.algorithms.search.model import PER_JOB, WAITING, Model, cell_keys, rounds_of
from edgehue.errors import OptionError
from edgehue.primitives.arrays import Integers, on_a_thread, ranked
from edgehue.scheduling.bounds import widest_round

try:
    from ortools.sat.python import cp_model as cp_model
except ImportError:
    raise OptionError("exact needs OR-Tools: pip install 'edgehue[exact]'") from None

SOLVES = {"limits", "capacity", "closed", "apart", "horizon", "pinned", "weights"}
SOLVES |= {"rests", "earliest", "latest", "order", "stages", "previous", "compact"}
SOLVES |= {"lengths", "reads", "per_day", "series", "pools", "comes", "leaves", "previous_modes"}
# One for each job and round. A larger model takes gigabytes, and is hardly ever solved.
MOST_VARIABLES = 2_000_000
# CP-SAT's presolve multiplies coefficients, and large ones overflow into false proofs
# (https://github.com/google/or-tools/issues/5293). So it gets weights as two digits of this base.
BASE = 2**26


class OutOfTimeError(Exception):
    pass


def seconds_left(attempts: Attempts) -> float:
    if (seconds := attempts.deadline - time.monotonic()) <= 0:
        raise OutOfTimeError
    return seconds


def run_solver(program: Any, workers: int, attempts: Attempts) -> tuple[Any, bool]:
    """The solver with its solution or None if there is none, and whether that is proven best."""
    solver: Any = cp_model.CpSolver()
    # On macOS, two workers can deadlock once PyArrow has loaded its own copy of Abseil.
    # See https://github.com/google/or-tools/issues/5119.
    solver.parameters.num_workers = 1 if sys.platform == "darwin" else workers
    solver.parameters.random_seed = attempts.seed % 2**31
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_time_in_seconds = seconds_left(attempts)
    status = on_a_thread(lambda: solver.solve(program), solver.stop_search)
    if status == cp_model.UNKNOWN:
        raise OutOfTimeError
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused our model: {program.validate()}")
    return None if status == cp_model.INFEASIBLE else solver, status != cp_model.FEASIBLE


def clique_of(model: Model) -> Integers:
    model = model.without_reads()
    loads = np.where(model.ports == 1, model.loads, 0)
    star = model.owners[model.resources == loads.argmax()] if loads.any() else model.offsets[:0]
    return max(star.astype(np.int64), large_clique(model, len(star)), key=len)


class Encoding:
    """Jobs that are alike and exclude each other are one *kind*.

    `choices[kind][round]` is true if a job of that kind starts in the round. `_cells[group][time]`
    has the Booleans that would use the group then, by their indices.
    """

    def __init__(self, model: Model, attempts: Attempts, is_needed: Any) -> None:
        """The jobs that are neither needed nor pinned may be left out."""
        model.require(SOLVES, "exact")
        first, last = model.windows()
        self._model, self._attempts, self._length = model, attempts, model.length_of(last)
        if (len(model) + model.choices.sizes.sum()) * self._length > MOST_VARIABLES:
            if math.isfinite(attempts.deadline):
                raise OutOfTimeError
            raise OptionError(
                f"exact cannot take {len(model):,} hard jobs in {self._length:,} rounds; "
                "leave it out, or give a time limit to get the best plan without a proof"
            )
        self.program: Any = cp_model.CpModel()
        self.objective = 0  # of the last solution
        self.kinds = _kinds(model)
        self.choices: list[dict[int, Any]] = []
        self._modes: dict[tuple[int, int], Any] = {}  # by kind and round
        self._cells: dict[int, dict[int, dict[int, Any]]] = defaultdict(lambda: defaultdict(dict))
        self._closed = set(map(tuple, model.absences.tolist()))
        groups = Groups.of(model)
        uses: dict[int, dict[int, list[tuple[int, int]]]] = defaultdict(lambda: defaultdict(list))
        for job, group, delay, choice in all_uses(model, groups).T.tolist():
            if choice >= 0 or groups.limits[group] < len(model) or group < groups.first(DAY):
                uses[job][choice].append((group, delay))
        for job, *copies in self.kinds:
            seconds_left(attempts)
            starts = range(first[job], last[job] + 1)
            self.choices.append(
                {at: run for at in starts if (run := self._add_run(job, at, uses[job])) is not None}
            )
            runs = cp_model.LinearExpr.sum(list(self.choices[-1].values()))
            must_run = bool(is_needed[job] or (model.pinned is not None and model.pinned[job] >= 0))
            self.program.add_linear_constraint(runs, must_run * (1 + len(copies)), 1 + len(copies))
        self._add_limits(groups, bool(is_needed.all()))
        self._add_implied_limits()
        self._add_sequences()

    def _add_run(self, job: int, round: int, uses: dict[int, list[tuple[int, int]]]) -> Any:
        """The Boolean of a start, or None if the job cannot have it. `uses` are by choice."""
        model, pools = self._model, self._model.choices

        def cells_of(choice: int, shift: int = 0) -> list[tuple[int, int]]:
            day = model.calendar.days[round] if model.calendar else 0
            return [
                (group + shift, day if delay == DAILY else round + delay)
                for group, delay in uses[choice]
            ]

        is_cut = (
            model.calendar
            and model.lengths is not None
            and model.calendar.reaches[round] < model.lengths[job]
        )
        if is_cut or any(map(self._is_closed, cells_of(-1))):
            return None
        run = self._add_use(cells_of(-1))
        mode, holders = int(len(uses) > 1), defaultdict(list)
        for choice in set(uses) - {-1}:
            members = pools.members[pools.starts[choice] :][: pools.sizes[choice]].tolist()
            picks = {}
            for pick, member in enumerate(members):
                cells = cells_of(choice, member - members[pools.first_picks[choice]])
                if member not in model.needs(job) and not any(map(self._is_closed, cells)):
                    picks[pick] = self._add_use(cells)
                    holders[member].append(picks[pick])
            self.program.add(sum(picks.values()) == run)
            mode += sum(pick * int(pools.strides[choice]) * taken for pick, taken in picks.items())
        for taken in holders.values():
            self.program.add_at_most_one(taken)
        self._modes[job, round] = mode
        return run

    def _add_use(self, cells: list[tuple[int, int]]) -> Any:
        use = self.program.new_bool_var("")
        for group, moment in cells:
            self._cells[group][moment][use.index] = use
        return use

    def _is_closed(self, cell: tuple[int, int]) -> bool:
        (group, moment), model = cell, self._model
        return cell in self._closed or (
            group < model.resource_count
            and (
                (model.comes is not None and moment < model.comes[group])
                or (model.leaves is not None and moment > model.leaves[group])
            )
        )

    def _add_limits(self, groups: Groups, all_run: bool) -> None:
        model, program = self._model, self.program
        for group, cells in list(self._cells.items()):
            seconds_left(self._attempts)
            limit, rest = int(groups.limits[group]), int(groups.rests[group])
            # If all jobs run, a resource with work for each round skips none: a useful cut.
            is_full = all_run and group < model.resource_count and model.work[group] == self._length
            for moment in list(cells):
                near = (
                    cells.get(later, {})
                    for later in range(moment, min(moment + rest + 1, self._length + 1))
                )
                column = list(ChainMap(*near).values())
                if limit == 1:
                    (program.add_exactly_one if is_full else program.add_at_most_one)(column)
                elif len(column) > limit:
                    program.add(cp_model.LinearExpr.sum(column) <= limit)
        for group, other in groups.apart[groups.limits[groups.apart[:, 0]] == 1].tolist():
            seconds_left(self._attempts)
            for moment, ours in self._cells[group].items():
                theirs = self._cells[other][moment]
                for some in (
                    [theirs] if groups.limits[other] == 1 else [{i: u} for i, u in theirs.items()]
                ):
                    program.add_at_most_one((ours | some).values())

    def _add_implied_limits(self) -> None:
        """These follow from the others, but the solver would take long to see it."""
        model, implied = self._model.without_reads(), []
        if model.capacity is not None or np.minimum(model.ports, model.loads).sum() % 2:
            implied.append((self.choices, widest_round(model)))
        if model.ends is None or model.apart:
            clique = set(clique_of(model).tolist())
            kinds = zip(self.choices, self.kinds, strict=True)
            implied.append(([choices for choices, jobs in kinds if jobs[0] in clique], 1))
        for choices, limit in implied:
            for round in range(self._length):
                seconds_left(self._attempts)
                self.program.add(
                    cp_model.LinearExpr.sum([c[round] for c in choices if round in c]) <= limit
                )

    def _add_sequences(self) -> None:
        """Each rank has a round by which all jobs so far have ended, and one for writers."""
        tiers, program, holds = Tiers.of(self._model), self.program, self._model.holds.tolist()
        ranks = ranked(cell_keys(tiers.sequences, tiers.levels >> 1))
        is_next = np.diff(ranks[0] >> 32, prepend=-1) == 0
        every = [program.new_int_var(0, self._length, "") for _ in is_next]
        written = (
            every
            if self._model.reads is None
            else [program.new_int_var(0, self._length, "") for _ in is_next]
        )
        for rank in np.flatnonzero(is_next).tolist():
            for ends in every, written:
                program.add(ends[rank - 1] <= ends[rank])
        for (job, *_), choices in zip(self.kinds, self.choices, strict=True):
            seconds_left(self._attempts)
            for tier in tiers.memberships[tiers.offsets[job] : tiers.offsets[job + 1]].tolist():
                rank, reads = ranks[2][tier], tiers.levels[tier] & 1
                for number, choice in choices.items():
                    if is_next[rank]:
                        program.add(
                            (written if reads else every)[rank - 1] <= number
                        ).only_enforce_if(choice)
                    for ends in [every] if reads or written is every else [every, written]:
                        program.add(ends[rank] >= number + holds[job]).only_enforce_if(choice)

    def goals(self) -> Iterator[Any]:
        """What is to be least, in turn."""
        model, program = self._model, self.program
        if model.previous is not None:
            rounds = model.previous[[jobs[0] for jobs in self.kinds]].tolist()
            stays = [c[at] for c, at in zip(self.choices, rounds, strict=True) if at in c]
            yield -cp_model.LinearExpr.sum(stays)
        if model.compact is not None:
            gaps = []
            moments = model.calendar.moments.tolist() if model.calendar else range(self._length)
            for resource in np.flatnonzero(model.compact).tolist():
                seconds_left(self._attempts)
                # Whether it has begun by each round, and whether it has more to do from there on.
                begun, goes_on = (
                    [program.new_bool_var("") for _ in range(self._length)] for _ in "12"
                )
                for number in range(self._length):
                    gaps.append(program.new_bool_var(""))
                    column = self._cells[resource][number].values()
                    program.add_bool_or([~begun[number], ~goes_on[number], gaps[-1], *column])
                    for choice in column:
                        program.add_bool_and(begun[number], goes_on[number]).only_enforce_if(choice)
                    if number:
                        program.add_implication(begun[number - 1], begun[number])
                        program.add_implication(goes_on[number], goes_on[number - 1])
                    if number and (pause := moments[number] - moments[number - 1] - 1):
                        gaps.append(pause * (waits := program.new_bool_var("")))
                        program.add_bool_or([~begun[number - 1], ~goes_on[number], waits])
            yield cp_model.LinearExpr.sum(gaps)

    def hint(self, rounds: Integers) -> None:
        self.program.clear_hints()
        rounds = rounds_of(rounds)
        for jobs, choices in zip(self.kinds, self.choices, strict=True):
            seconds_left(self._attempts)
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
        except OutOfTimeError:
            return rounds, False
        return rounds, is_proven

    def solve(self, workers: int) -> tuple[Integers | None, bool]:
        """A solution or None if there is none, and whether it is proven best."""
        solver, is_proven = run_solver(self.program, workers, self._attempts)
        if solver is None:
            return None, True
        self.objective = round(solver.objective_value)
        states = np.full(len(self._model), WAITING, np.int64)
        for jobs, choices in zip(self.kinds, self.choices, strict=True):
            taken = [number for number, choice in choices.items() if solver.value(choice)]
            states[jobs[: len(taken)]] = [
                at | solver.value(self._modes[jobs[0], at]) << 32 for at in taken
            ]
        return states, is_proven


def _kinds(model: Model) -> list[list[int]]:
    columns = [getattr(model, part).tolist() for part in sorted(model.parts & PER_JOB)]
    kinds: dict[Any, list[int]] = defaultdict(list)
    written = model.without_reads()
    for job in range(len(model)):
        needs, writes = model.needs(job), written.needs(job)
        traits = (
            *(column[job] for column in columns),
            np.sort(needs).tobytes() if model.pools is None else needs.tobytes(),
            np.sort(writes).tobytes(),
        )
        kinds[traits if (model.ports[writes] == 1).any() else job].append(job)
    return list(kinds.values())
