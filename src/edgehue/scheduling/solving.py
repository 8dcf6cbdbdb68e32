"""Chooses the method for a problem, repeats it while that may help, and says what is proven."""

import importlib
import math
import numbers
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from edgehue.algorithms.search import Search
from edgehue.algorithms.search.effort import Attempts, Effort, Progress
from edgehue.algorithms.search.model import Model, length_of
from edgehue.conditions.record import LAST_ROUND
from edgehue.errors import OptionError
from edgehue.primitives.arrays import Integers, distinct
from edgehue.primitives.wording import counted, refuse_all
from edgehue.run.options import Options
from edgehue.scheduling import counts
from edgehue.scheduling.balance import balanced
from edgehue.scheduling.bounds import Bound, lower_bound
from edgehue.scheduling.goals import improved_for_goals
from edgehue.scheduling.heaviest import CHAINS, Relaxation, heaviest, in_integers, relax
from edgehue.scheduling.problem import Problem
from edgehue.scheduling.shortest import Attempt, shortest

# Where a condition speaks of single rounds, each run of a job is placed by itself.
MOST_SINGLE_RUNS = 5_000_000


@dataclass(frozen=True)
class Method:
    seed: int
    time_limit: float | None
    exact: bool
    progress: Progress | None = None

    @classmethod
    def of(cls, seed: Any, time_limit: Any, exact: bool) -> "Method":
        """It fails now if `exact` lacks its solver, whether or not that would be needed."""
        if time_limit is not None:
            if isinstance(time_limit, bool) or not isinstance(time_limit, numbers.Real):
                raise TypeError(f"time_limit must be a number of seconds, not {time_limit!r}")
            if not 0 <= (time_limit := float(time_limit)) < math.inf:
                raise OptionError(f"the time limit must be finite and from 0 up, not {time_limit}")
        if exact:
            importlib.import_module("edgehue.scheduling.exact")
        return cls(Options.resolve("offline", {"seed": seed}).seed, time_limit, bool(exact))


class Outcome(NamedTuple):
    assignments: Integers
    durations: Integers
    left_out: Integers
    lower_bound: int
    optimal: bool
    reason: str
    proven: tuple[str, ...] = ()  # the goals that no plan of this length and weight meets better


def solve(problem: Problem, method: Method) -> Outcome:
    model, given = problem.model, problem.given
    bound = lower_bound(model, problem.name)
    if not model.runs:
        return _lasting(np.empty((0, 2), np.int64), np.empty(0, np.int64), bound)
    attempts = Attempts(method.seed, method.time_limit, method.progress)
    rounds_last = "counts" in given.values and not given.single_rounds
    if rounds_last and (peeled := counts.peeled(model, bound.rounds)) is not None:
        return _lasting(*counts.merged(peeled), bound)
    if rounds_last and model.runs > counts.affordable_runs(model) and not method.exact:
        return _in_units(model, bound, attempts)
    if model.runs > max(MOST_SINGLE_RUNS, len(model)):
        raise OptionError(
            f"{given.spell('counts')} with {given.spell([*given.single_rounds, 'exact'][0])} "
            f"places each run by itself, so it takes {MOST_SINGLE_RUNS:,} runs at most, not "
            f"{model.runs:,}; count in a larger unit"
        )
    if bound.rounds > LAST_ROUND + 2 * model.runs + len(model.absences) and not model.horizon:
        raise OptionError(f"{bound.reason}, and a plan has about {LAST_ROUND:,} rounds at most")
    jobs = None if model.counts is None else np.repeat(np.arange(len(model)), model.counts)
    runs = model if jobs is None else model.select(jobs)
    (rounds, bound), relaxed = _placed(replace(runs, balance=None), bound, attempts, method.exact)
    jobs = np.arange(len(model)) if jobs is None else jobs
    refuse_all(
        f"{given.place(job)}: the job has no last round, so it must run, but no round was found "
        "for it before the pinned jobs that must follow it; move a pin, or let it be left out "
        f"with {given.spell('latest')}"
        for job in distinct(jobs[runs.is_open & (rounds < 0)]).tolist()
    )
    if runs.balance:
        rounds = _balanced(replace(problem, model=runs), rounds, method)
    proven: tuple[str, ...] = ()
    if runs.parts & {"previous", "compact"}:
        rounds, proven = improved_for_goals(
            runs, in_integers(runs)[0], rounds, attempts, method.exact
        )
    if relaxed is not None and (rounds < 0).any():
        optimal, reason = _weighed(runs, relaxed, rounds)
    elif runs.horizon:
        is_shortest = length_of(rounds) == bound.rounds
        optimal, reason = True, "all jobs fit" + ", though fewer rounds may do" * (not is_shortest)
    else:
        optimal, reason = _judged(length_of(rounds), bound)
    if rounds_last:
        return _lasting(*counts.merged(counts.rounds_of(jobs, rounds, 1)), bound)
    left_out, rows = distinct(jobs[rounds < 0]), np.stack([jobs, rounds], axis=1)
    rows = rows[rounds >= 0] if len(left_out) else rows
    durations = np.ones(length_of(rounds), np.int64)
    return Outcome(rows, durations, left_out, bound.rounds, optimal, reason, proven)


def _placed(
    model: Model, bound: Bound, attempts: Attempts, exact: bool
) -> tuple[Attempt, Relaxation | None]:
    """All jobs in the fewest rounds, or the heaviest that fit and what bounds their weight."""
    efforts = attempts.efforts(len(model), saves_time=exact)
    first, rounds = next(efforts), np.empty(0, np.int64)
    if bound.rounds <= (model.horizon or bound.rounds):
        rounds, bound = shortest(model, bound, first)
    if not len(rounds) or (rounds < 0).any():
        rounds, relaxed = _heaviest(model, Attempt(rounds, bound), first, efforts, attempts, exact)
        if (rounds < 0).any():
            return Attempt(rounds, bound), relaxed
        efforts = attempts.efforts(len(model), saves_time=exact)
    if model.horizon is not None:
        return Attempt(rounds, bound), None
    while length_of(rounds) > bound.rounds and (effort := next(efforts, None)):
        attempts.report("rounds", length_of(rounds), bound.rounds)
        other, bound = shortest(model, bound, effort, rounds)
        if (other >= 0).all() and length_of(other) <= length_of(rounds):
            rounds = other
    if exact:
        from edgehue.scheduling.exact import prove_shortest

        return prove_shortest(model, Attempt(rounds, bound), attempts), None
    return Attempt(rounds, bound), None


def _heaviest(
    model: Model,
    tried: Attempt,
    first: Effort,
    efforts: Iterator[Effort],
    attempts: Attempts,
    exact: bool,
) -> tuple[Integers, Relaxation]:
    """`tried` has the rounds of an attempt to place all jobs, if one was made."""
    relaxed, length = relax(model), min(tried.bound.rounds, model.horizon or tried.bound.rounds)
    rounds = heaviest(model, relaxed, length, first, None)
    is_open = model.is_open

    def rank(rounds: Integers) -> tuple[int, int, int]:
        return -int(is_open[rounds < 0].sum()), relaxed.weigh(rounds), int((rounds >= 0).sum())

    if len(tried.rounds):
        rounds = max(rounds, tried.rounds, key=rank)
    while rank(rounds) < (0, relaxed.ceiling):
        goal = "jobs" if model.weights is None else "weight"
        attempts.report(goal, relaxed.weigh(rounds) * relaxed.unit, relaxed.ceiling * relaxed.unit)
        if (effort := next(efforts, None)) is None:
            break
        rounds = max(heaviest(model, relaxed, length, effort, rounds), rounds, key=rank)
    if exact and rank(rounds) < (0, relaxed.ceiling):
        from edgehue.scheduling.exact import prove_heaviest

        rounds, is_proven = prove_heaviest(
            model, relaxed.weights, rounds, relaxed.ceiling, attempts
        )
        if is_proven:
            relaxed = replace(relaxed, ceiling=relaxed.weigh(rounds), prover="CP-SAT proved")
    if model.horizon is None or not relaxed.weights[rounds < 0].all():
        # Nothing so far had a reason to place a job that weighs nothing.
        search = Search(model, length, first)
        search.adopt(rounds)
        search.fill(chains=CHAINS)
        if model.horizon is None:
            search.shorten(lower_bound(model.select(np.flatnonzero(search.rounds >= 0))).rounds)
            search.fill()
        rounds = search.rounds
    return rounds, relaxed


def _weighed(model: Model, relaxed: Relaxation, rounds: Integers) -> tuple[bool, str]:
    def amount(weight: float) -> str:
        is_count = model.weights is None
        return counted(round(weight), "job") if is_count else f"a weight of {weight:,.12g}"

    is_kept = rounds >= 0
    kept = amount(float((is_kept if model.weights is None else model.weights[is_kept]).sum()))
    span = counted(model.horizon, "round") if model.horizon else "the rounds allowed"
    if relaxed.weigh(rounds) == relaxed.ceiling:
        return True, f"{relaxed.prover} that {span} can hold no more than {kept}"
    most = amount(relaxed.ceiling * relaxed.unit)
    return False, f"{span} can hold no more than {most}, and the search found {kept}"


def _in_units(model: Model, bound: Bound, attempts: Attempts) -> Outcome:
    """The counts' common factor is tried first as the unit, since it leaves no rest."""
    best: Outcome | None = None
    factor = int(np.gcd.reduce(model.times))
    for effort in attempts.efforts(counts.affordable_runs(model)):
        for unit in sorted({factor, 1}, reverse=True):
            found = _lasting(*counts.merged(counts.scaled(model, effort, unit)), bound)
            if found.optimal:
                return found
            if best is None or found.durations.sum() < best.durations.sum():
                best = found
            attempts.report("length", int(best.durations.sum()), bound.rounds)
    assert best is not None
    return best


def _balanced(problem: Problem, rounds: Integers, method: Method) -> Integers:
    given, efforts = problem.given, Attempts(method.seed).efforts(len(problem.model))
    if (even := balanced(problem.model, rounds, efforts)) is not None:
        return even
    sizes = np.bincount(rounds[rounds >= 0])
    causes = sorted(
        set(given.single_rounds) - {"balance", "max_rounds", "weights", "previous", "compact"}
    )
    raise OptionError(
        f"{given.spell('balance')} cannot be met with "
        f"{' and '.join(map(given.spell, causes)) or 'these jobs'} here: no way was found to even "
        f"out {len(sizes):,} rounds of {sizes.min():,} to {sizes.max():,} jobs; leave it out, and "
        f"limit the largest round with {given.spell('capacity')}"
    )


def _lasting(assignments: Integers, durations: Integers, bound: Bound) -> Outcome:
    verdict = _judged(int(durations.sum()), bound)
    return Outcome(assignments, durations, np.empty(0, np.int64), bound.rounds, *verdict)


def _judged(length: int, bound: Bound) -> tuple[bool, str]:
    assert length >= bound.rounds, "a lower bound is never beaten"
    if length == bound.rounds:
        return True, bound.reason
    return False, (
        f"{bound.reason}, so no schedule is shorter than {bound.rounds:,}; the search found none "
        f"shorter than {length:,}, though one may exist"
    )
