"""Chooses the method for a problem, repeats it while that may help, and says what is proven."""

import importlib
import math
import numbers
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from edgehue.adapters.conditions import Conditions
from edgehue.algorithms.search import Search
from edgehue.algorithms.search.effort import Attempts, Effort, Progress, improved
from edgehue.algorithms.search.model import Model, rounds_of
from edgehue.conditions.record import LAST_ROUND
from edgehue.errors import OptionError
from edgehue.primitives.arrays import Integers, distinct
from edgehue.primitives.wording import counted
from edgehue.run.options import Options
from edgehue.scheduling import counts, intervals, setups
from edgehue.scheduling.balance import balanced
from edgehue.scheduling.bounds import Bound, lower_bound
from edgehue.scheduling.contradictions import refuse_contradictions, refuse_missing
from edgehue.scheduling.goals import Score, improved_for_goals, score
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
    lower_bound: float
    optimal: bool
    reason: str
    proven: tuple[str, ...] = ()  # the goals that no plan of this length and weight meets better
    chosen: Integers | None = None  # rows of an assignment, a pool and its member
    score: Score | None = None


def solve(problem: Problem, method: Method) -> Outcome:
    model, given = problem.model, problem.given
    if not problem.takes_intervals:
        refuse_contradictions(problem)
    bound = lower_bound(model, problem.name)
    if not model.runs:
        return _lasting(np.empty((0, 2), np.int64), np.empty(0, np.int64), bound)
    if "setup" in given.values:
        return _with_setups(problem, method)
    attempts = Attempts(method.seed, method.time_limit, method.progress)
    rounds_last = "counts" in given.values and not given.single_rounds
    if rounds_last and (peeled := counts.peeled(model, bound.rounds)) is not None:
        return _lasting(*counts.merged(peeled), bound)
    if (
        rounds_last
        and model.runs > counts.affordable_runs(model)
        and not (method.exact and given.ticks == 1)
    ):
        return _in_units(model, bound, attempts)
    if model.runs > max(MOST_SINGLE_RUNS, len(model)):
        raise OptionError(
            f"{given.spell('counts')} with {given.spell([*given.single_rounds, 'exact'][0])} "
            f"places each run by itself, so it takes {MOST_SINGLE_RUNS:,} runs at most, not "
            f"{model.runs:,}; count in a larger unit"
        )
    jobs = (
        np.arange(len(model))
        if model.counts is None
        else np.repeat(np.arange(len(model)), model.counts)
    )
    if problem.takes_intervals:
        starts, length, bound, verdict = intervals.solve(
            problem, jobs, bound, attempts, method.exact
        )
        rows, durations = np.stack([jobs, starts], axis=1), np.broadcast_to(np.int64(1), length)
        verdict = verdict or _judged(length, bound)
        return Outcome(
            rows[starts >= 0], durations, distinct(jobs[starts < 0]), bound.rounds, *verdict
        )
    spare = 2 * int(model.times @ model.holds) + len(model.absences)
    if bound.rounds > LAST_ROUND + spare and not model.horizon:
        raise OptionError(f"{bound.reason}, and a plan has about {LAST_ROUND:,} rounds at most")
    runs = model if model.counts is model.spread is None else model.expanded(jobs)
    (rounds, bound), relaxed = _placed(replace(runs, balance=None), bound, attempts, method.exact)
    refuse_missing(given, distinct(jobs[runs.must_run & (rounds < 0)]))
    if runs.balance:
        rounds = _balanced(runs, given, rounds, method)
    proven: tuple[str, ...] = ()
    if runs.parts & {"previous", "compact"} or (rounds < 0).any():
        rounds, proven = improved_for_goals(
            runs, in_integers(runs)[0], rounds, attempts, method.exact
        )
    length = runs.length_of(rounds)
    if relaxed is not None and (rounds < 0).any():
        optimal, reason = _weighed(runs, relaxed, rounds)
    elif runs.horizon:
        is_shortest = length == bound.rounds
        optimal, reason = True, "all jobs fit" + ", though fewer rounds may do" * (not is_shortest)
    else:
        optimal, reason = _judged(length, bound)
    if rounds_last:
        return _lasting(*counts.merged(counts.classes_of(jobs, rounds, 1)), bound)
    if model.counts is not None:  # A job's runs are alike, and are listed in their order.
        rounds = rounds[np.lexsort([rounds_of(rounds), jobs])]
    left_out, rows = distinct(jobs[rounds < 0]), np.stack([jobs, rounds_of(rounds)], axis=1)
    rows, chosen = rows[rounds >= 0] if len(left_out) else rows, None
    if runs.pools is not None:
        positions, members = np.cumsum(rounds >= 0) - 1, runs.choices.chosen(rounds)
        chosen = np.stack([positions[runs.choices.jobs], runs.choices.pools, members], axis=1)
        chosen = chosen[members >= 0]
    durations, goals = np.ones(length, np.int64), score(runs, rounds)
    return Outcome(rows, durations, left_out, bound.rounds, optimal, reason, proven, chosen, goals)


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

    def attempt(effort: Effort, best: Attempt) -> Attempt:
        attempts.report("rounds", model.length_of(best.rounds), best.bound.rounds)
        return shortest(model, best.bound, effort, best.rounds)

    def rank(found: Attempt) -> tuple[bool, int]:
        return bool((found.rounds < 0).any()), model.length_of(found.rounds) - found.bound.rounds

    best = improved(
        Attempt(rounds, bound), efforts, attempt, rank, lambda found: not any(rank(found))
    )
    if exact:
        from edgehue.scheduling.exact import prove_shortest

        best = prove_shortest(model, best, attempts)
    return best, None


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
    rounds, must_run = heaviest(model, relaxed, length, first, None), model.must_run

    def rank(rounds: Integers) -> tuple[int, int, int]:
        return int(must_run[rounds < 0].sum()), -relaxed.weigh(rounds), int((rounds < 0).sum())

    def is_final(rounds: Integers) -> bool:
        return rank(rounds)[:2] <= (0, -relaxed.ceiling)

    def attempt(effort: Effort, best: Integers) -> Integers:
        goal = "jobs" if model.weights is None else "weight"
        attempts.report(goal, relaxed.weigh(best) * relaxed.unit, relaxed.ceiling * relaxed.unit)
        return heaviest(model, relaxed, length, effort, best)

    rounds = min(rounds, tried.rounds, key=rank) if len(tried.rounds) else rounds
    rounds = improved(rounds, efforts, attempt, rank, is_final)
    if exact and not is_final(rounds):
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
        rounds = search.states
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
    factor = int(np.gcd.reduce(model.times))
    efforts = attempts.efforts(counts.affordable_runs(model))

    def length(found: Outcome) -> int:
        return int(found.durations.sum())

    def attempt(effort: Effort, best: Outcome | None) -> Outcome:
        found = _lasting(*counts.merged(counts.scaled(model, effort, factor)), bound)
        if factor > 1 and not found.optimal:
            found = min(
                found, _lasting(*counts.merged(counts.scaled(model, effort, 1)), bound), key=length
            )
        attempts.report("length", length(min(found, best or found, key=length)), bound.rounds)
        return found

    return improved(
        attempt(next(efforts), None), efforts, attempt, length, lambda found: found.optimal
    )


def _with_setups(problem: Problem, method: Method) -> Outcome:
    given, ticks = problem.given, problem.given.ticks
    if method.exact:
        raise OptionError(f"{given.spell('setup')} cannot be combined with {given.spell('exact')}")
    setup = given.values["setup"] * ticks
    assignments, durations = counts.merged(setups.settings(problem, setup))
    total = int(durations.sum()) + setup * len(durations)
    (least, why) = setups.least_total(problem, setup)
    reason = (
        f"with its setups it takes {total / ticks:,.12g}, and {why}, which is {least / ticks:,.12g}"
    )
    return Outcome(assignments, durations, np.empty(0, np.int64), least, total == least, reason)


def _balanced(model: Model, given: Conditions, rounds: Integers, method: Method) -> Integers:
    efforts = Attempts(method.seed).efforts(len(model))
    if (even := balanced(model, rounds, efforts)) is not None:
        return even
    sizes = np.bincount(rounds_of(rounds[rounds >= 0]))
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
