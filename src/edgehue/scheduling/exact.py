"""`exact`: OR-Tools' CP-SAT settles what the search leaves open. Importing this needs `ortools`."""

import math
import sys
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from edgehue.errors import OptionError
from edgehue.primitives.wording import counted
from edgehue.scheduling.bounds import Bound, widest_round
from edgehue.scheduling.effort import Clock
from edgehue.scheduling.problem import UNLIMITED, WAITING, Integers, Problem, length_of
from edgehue.scheduling.search import Search
from edgehue.scheduling.shortest import Attempt

try:
    from ortools.sat.python import cp_model
except ImportError:
    raise OptionError("exact needs OR-Tools: pip install 'edgehue[exact]'") from None

# One for each job and round. A larger model takes gigabytes, and is hardly ever solved.
MOST_VARIABLES = 2_000_000
MOST_LAYERS = 100


class _OutOfTimeError(Exception):
    pass


def prove_shortest(problem: Problem, best: Attempt, clock: Clock) -> Attempt:
    """Ask for one round fewer, until that is impossible or the time is up."""
    colors, bound = best
    # Balancing restores the capacity, since the bound allows for it.
    relaxed = replace(problem, capacity=None) if problem.is_coloring else problem
    while (length := length_of(colors)) > bound.rounds:
        try:
            shorter = _within(relaxed, length - 1, clock)
        except _OutOfTimeError:
            break
        if shorter is None:
            bound = Bound(length, f"CP-SAT proved that {counted(length - 1, 'round')} cannot do")
        elif relaxed.capacity != problem.capacity:
            colors = Search.around(problem, shorter).spread(shorter, length - 1)
        else:
            colors = shorter
    return Attempt(colors, bound)


def prove_heaviest(
    problem: Problem, rounds: int, weights: Integers, colors: Integers, ceiling: int, clock: Clock
) -> tuple[Integers, bool]:
    """A schedule at least as heavy as `colors`, and whether none is heavier."""
    try:
        model = _Model(problem, rounds, clock)
        kept = [model.model.new_bool_var("") for _ in range(len(problem))]
        for job, is_kept in enumerate(kept):
            model.check_time()
            model.model.add_exactly_one([~is_kept, *model.choices[job].values()])
            model.model.add_hint(is_kept, bool(colors[job] >= 0))
            for color, choice in model.choices[job].items():
                model.model.add_hint(choice, bool(colors[job] == color))
            if problem.pinned[job] >= 0:
                model.model.add(is_kept == 1)
        total = cp_model.LinearExpr.weighted_sum(kept, weights.tolist())
        model.model.add(total <= ceiling)
        model.model.maximize(total)
        found, is_proven = model.solve(workers=8)
    except _OutOfTimeError:
        return colors, False
    assert found is not None, "the pins alone are a schedule"
    is_heavier = weights[found >= 0].sum() > weights[colors >= 0].sum()
    return found if is_heavier else colors, is_proven


def _within(problem: Problem, rounds: int, clock: Clock) -> Integers | None:
    """A complete schedule in `rounds`, or None. A longer one as a hint only slows the solver."""
    core, easy = _peeled(problem, rounds)
    colors = np.full(len(problem), WAITING, np.int64)
    if len(core):
        hard = problem.select(core)
        star = _star(hard)
        if len(star) > rounds:
            return None
        # The rounds are interchangeable, so the jobs of one vertex may take the first in order.
        hard.pinned[star] = np.arange(len(star))
        model = _Model(hard, rounds, clock)
        for choices in model.choices:
            model.model.add_exactly_one(choices.values())
        model.keep_busy()
        if (found := model.solve(workers=1)[0]) is None:
            return None
        colors[core] = found
    _add_easy(problem, colors, easy, rounds)
    return colors


def _star(problem: Problem) -> Integers:
    """The jobs of the busiest vertex with one port, if the rounds are all alike."""
    loads = np.where(problem.ports == 1, problem.loads, 0)
    vertices, jobs = problem.incidences
    is_alike = bool(loads.any() and not problem.has_dates)
    return jobs[np.flatnonzero((vertices == loads.argmax()) & is_alike)]


def _peeled(problem: Problem, rounds: int) -> tuple[Integers, list[int]]:
    """The hard jobs, and an order in which the others each find a round whatever came before."""
    core, easy = np.arange(len(problem)), []
    absences = np.bincount(
        problem.away[problem.away[:, 1] < rounds, 0], minlength=problem.vertex_count
    )
    for _ in range(MOST_LAYERS if problem.capacity is None and problem.distance == 1 else 0):
        rest = problem.select(core)
        closed = (rest.loads - 1) // problem.ports + absences
        is_easy = (closed[rest.ends].sum(axis=1) < rounds) & (rest.pinned < 0)
        if not is_easy.any():
            break
        easy += core[is_easy].tolist()
        core = core[~is_easy]
    return core, easy[::-1]


def _add_easy(problem: Problem, colors: Integers, easy: list[int], rounds: int) -> None:
    vertices, jobs = problem.incidences
    taken = Counter(zip(vertices.tolist(), colors[jobs].tolist(), strict=True))
    taken.update(dict.fromkeys(map(tuple, problem.away.tolist()), UNLIMITED))
    ports = problem.ports.tolist()
    cursors: dict[int, int] = defaultdict(int)
    for job in easy:
        ends = set(problem.ends[job].tolist())
        busier = max(ends, key=problem.loads.__getitem__)
        color = cursors[busier]
        while any(taken[vertex, color] >= ports[vertex] for vertex in ends):
            color = (color + 1) % rounds
        colors[job] = cursors[busier] = color
        taken.update((vertex, color) for vertex in ends)


class _Model:
    """`choices[job][round]` is true if the job takes the round. It has all but their number."""

    def __init__(self, problem: Problem, rounds: int, clock: Clock) -> None:
        if len(problem) * rounds > MOST_VARIABLES:
            if math.isfinite(clock.deadline):
                raise _OutOfTimeError
            raise OptionError(
                f"exact cannot take {len(problem):,} hard jobs in {rounds:,} rounds; "
                "leave it out, or give a time limit to get the best plan without a proof"
            )
        self.model: Any = cp_model.CpModel()
        self._problem, self._rounds, self._clock = problem, rounds, clock
        self._jobs_at: dict[int, list[int]] = defaultdict(list)
        for vertex, job in zip(*(array.tolist() for array in problem.incidences), strict=True):
            self._jobs_at[vertex].append(job)
        away = set(map(tuple, problem.away.tolist()))
        self.choices: list[dict[int, Any]] = []
        for (u, v), pin in zip(problem.ends.tolist(), problem.pinned.tolist(), strict=True):
            self.check_time()
            allowed = range(rounds) if pin < 0 else [pin]
            choices = {
                color: self.model.new_bool_var("")
                for color in allowed
                if (u, color) not in away and (v, color) not in away
            }
            self.choices.append(choices)
        for jobs, limit in self._groups():
            for column in self._columns(jobs) if len(jobs) > limit else ():
                if limit == 1:
                    self.model.add_at_most_one(column)
                else:
                    self.model.add(cp_model.LinearExpr.sum(column) <= limit)

    def keep_busy(self) -> None:
        """If all jobs run, a vertex with a job for each round skips none. That helps the solver."""
        for vertex, jobs in self._jobs_at.items():
            if len(jobs) == self._rounds and self._problem.ports[vertex] == 1:
                for column in self._columns(jobs):
                    self.model.add_bool_or(column)

    def solve(self, workers: int) -> tuple[Integers | None, bool]:
        """A solution or None if there is none, and whether it is proven best."""
        solver: Any = cp_model.CpSolver()
        # On macOS, two workers can deadlock once PyArrow has loaded its own copy of Abseil.
        # See https://github.com/google/or-tools/issues/5119.
        solver.parameters.num_workers = 1 if sys.platform == "darwin" else workers
        solver.parameters.random_seed = self._clock.seed % 2**31
        solver.parameters.absolute_gap_limit = 0
        solver.parameters.catch_sigint_signal = False
        solver.parameters.max_time_in_seconds = self.check_time()
        status = _interruptibly(solver, self.model)
        if status == cp_model.INFEASIBLE:
            return None, True
        if status == cp_model.UNKNOWN:
            raise _OutOfTimeError
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT refused our model: {self.model.validate()}")
        colors = [
            next((color for color, choice in choices.items() if solver.value(choice)), WAITING)
            for choices in self.choices
        ]
        return np.array(colors, np.int64), status == cp_model.OPTIMAL

    def _groups(self) -> Iterator[tuple[list[int], int]]:
        """Sets of jobs, and how many of each a round may hold."""
        problem, jobs_at = self._problem, self._jobs_at
        for vertex, jobs in jobs_at.items():
            yield jobs, int(problem.ports[vertex])
        # Without a capacity this follows from the ports, but where they are odd, not by rounding.
        if problem.capacity is not None or np.minimum(problem.ports, problem.loads).sum() % 2:
            yield list(range(len(problem))), widest_round(problem)
        if problem.distance == 2:
            for u, v in np.unique(np.sort(problem.ends, axis=1), axis=0).tolist():
                if problem.ports[u] == problem.ports[v] == 1:
                    yield sorted({*jobs_at[u], *jobs_at[v]}), 1

    def _columns(self, jobs: list[int]) -> Iterator[list[Any]]:
        for color in range(self._rounds):
            self.check_time()
            yield [self.choices[job][color] for job in jobs if color in self.choices[job]]

    def check_time(self) -> float:
        """The seconds that are left."""
        if (seconds := self._clock.deadline - time.monotonic()) <= 0:
            raise _OutOfTimeError
        return seconds


def _interruptibly(solver: Any, model: Any) -> Any:
    """Solve on another thread, since Python answers Ctrl-C only on the main one."""
    outcome: list[Any] = []
    finished = threading.Event()

    def work() -> None:
        try:
            outcome.append(solver.solve(model))
        except BaseException as error:
            outcome.append(error)
        finished.set()

    def stop() -> None:
        # A request that comes before the solver has started is lost, so it is repeated.
        while not finished.wait(0.01):
            solver.stop_search()

    try:
        threading.Thread(target=work, daemon=True).start()
        while not finished.wait(0.05):
            pass
    except BaseException:
        threading.Thread(target=stop, daemon=True).start()
        finished.wait(0.2)
        raise
    if isinstance(outcome[0], BaseException):
        raise outcome[0]
    return outcome[0]
