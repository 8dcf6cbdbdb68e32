"""Chooses the method for a problem, repeats it while that may help, and says what is proven."""

import importlib
import math
import numbers
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from edgehue.adapters.conditions import Conditions
from edgehue.errors import OptionError
from edgehue.primitives.wording import counted
from edgehue.run.options import Options
from edgehue.scheduling import counts
from edgehue.scheduling.balance import balanced
from edgehue.scheduling.bounds import Bound, lower_bound
from edgehue.scheduling.effort import Clock
from edgehue.scheduling.heaviest import heaviest, relax
from edgehue.scheduling.pins import check_pins
from edgehue.scheduling.problem import Integers, Problem, distinct, length_of
from edgehue.scheduling.shortest import Attempt, shortest

# Where a condition speaks of single rounds, each run of a job is placed by itself.
MOST_SINGLE_RUNS = 5_000_000


@dataclass(frozen=True)
class Method:
    seed: int
    time_limit: float | None
    exact: bool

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


def solve(problem: Problem, given: Conditions, method: Method) -> Outcome:
    check_pins(problem, given)
    problem = replace(problem, pinned=np.where(problem.counts > 0, problem.pinned, -1))
    bound, runs = lower_bound(problem), int(problem.counts.sum())
    if not runs:
        nothing = np.empty(0, np.int64)
        return Outcome(nothing.reshape(0, 2), nothing, nothing, 0, True, bound.reason)
    clock = Clock(method.seed, method.time_limit)
    single = _single_round_conditions(given)
    rounds_last = given.counts is not None and not single
    if rounds_last and (rounds := counts.peeled(problem, bound.rounds)) is not None:
        return _lasting(*counts.merged(rounds), bound)
    if rounds_last and runs > counts.affordable_runs(problem) and not method.exact:
        return _in_units(problem, bound, clock)
    if given.counts is not None and runs > max(MOST_SINGLE_RUNS, len(problem)):
        raise OptionError(
            f"{given.spell('counts')} with {given.spell(single[0] if single else 'exact')} places "
            f"each run by itself, so it takes {MOST_SINGLE_RUNS:,} runs at most, not {runs:,}; "
            "count in a larger unit"
        )
    jobs = np.repeat(np.arange(len(problem), dtype=np.int64), problem.counts)
    if given.counts is not None:
        problem = problem.select(jobs)
    if problem.max_rounds is None:
        colors, bound = _shortest(problem, bound, clock, method.exact)
        optimal, reason = _judged(length_of(colors), bound)
    else:
        colors, bound, optimal, reason = _heaviest(problem, bound, clock, method.exact)
    if rounds_last:
        return _lasting(*counts.merged(counts.rounds_of(jobs, colors, 1)), bound)
    if given.balance:
        colors = _balanced(problem, colors, given, method)
    rows = np.stack([jobs, colors], axis=1)[colors >= 0]
    durations = np.ones(length_of(colors), np.int64)
    return Outcome(rows, durations, distinct(jobs[colors < 0]), bound.rounds, optimal, reason)


def _single_round_conditions(given: Conditions) -> list[str]:
    are_given = {
        "max_rounds": given.max_rounds is not None,
        "pinned": given.pinned is not None,
        "forbidden": bool(given.forbidden),
        "distance": given.distance == 2,
        "balance": given.balance,
    }
    return [name for name, is_given in are_given.items() if is_given]


def _shortest(problem: Problem, bound: Bound, clock: Clock, exact: bool) -> Attempt:
    efforts = clock.attempts(len(problem), saves_time=exact)
    colors, bound = shortest(problem, bound, next(efforts))
    while length_of(colors) > bound.rounds and (effort := next(efforts, None)):
        other, bound = shortest(problem, bound, effort, length_of(colors))
        colors = min(colors, other, key=length_of)
    if exact:
        from edgehue.scheduling.exact import prove_shortest

        return prove_shortest(problem, Attempt(colors, bound), clock)
    return Attempt(colors, bound)


def _heaviest(
    problem: Problem, bound: Bound, clock: Clock, exact: bool
) -> tuple[Integers, Bound, bool, str]:
    rounds = problem.max_rounds
    assert rounds is not None
    efforts = clock.attempts(len(problem), saves_time=exact)
    first = next(efforts)
    if bound.rounds <= rounds:
        colors, bound = shortest(problem, bound, first)
        if length_of(colors) <= rounds:
            return colors, bound, True, "all jobs fit"
    relaxed = relax(problem, rounds)
    colors = heaviest(problem, rounds, relaxed, first)
    while relaxed.weigh(colors) < relaxed.ceiling and (effort := next(efforts, None)):
        colors = max(colors, heaviest(problem, rounds, relaxed, effort), key=relaxed.weigh)
    optimal, prover = relaxed.weigh(colors) == relaxed.ceiling, "a flow shows"
    if exact and not optimal:
        from edgehue.scheduling.exact import prove_heaviest

        arguments = relaxed.weights, colors, relaxed.ceiling, clock
        (colors, optimal), prover = prove_heaviest(problem, rounds, *arguments), "CP-SAT proved"
    if (colors >= 0).all():
        return colors, bound, True, "all jobs fit"

    def amount(weight: float) -> str:
        is_count = (problem.weights == 1).all()
        return counted(round(weight), "job") if is_count else f"a weight of {weight:,.12g}"

    kept, span = amount(float(problem.weights[colors >= 0].sum())), counted(rounds, "round")
    if optimal:
        return colors, bound, True, f"{prover} that {span} can hold no more than {kept}"
    most = amount(relaxed.ceiling * relaxed.unit)
    return colors, bound, False, f"{span} can hold no more than {most}, and the search found {kept}"


def _in_units(problem: Problem, bound: Bound, clock: Clock) -> Outcome:
    """The counts' common factor is tried first as the unit, since it leaves no rest."""
    best: Outcome | None = None
    factor = int(np.gcd.reduce(problem.counts))
    for effort in clock.attempts(counts.affordable_runs(problem)):
        for unit in sorted({factor, 1}, reverse=True):
            found = _lasting(*counts.merged(counts.scaled(problem, effort, unit)), bound)
            if found.optimal:
                return found
            if best is None or found.durations.sum() < best.durations.sum():
                best = found
    assert best is not None
    return best


def _balanced(problem: Problem, colors: Integers, given: Conditions, method: Method) -> Integers:
    even = balanced(problem, colors, Clock(method.seed, None).attempts(len(problem)))
    if even is None:
        sizes = np.bincount(colors[colors >= 0])
        causes = {"pinned", "forbidden", "distance"}.intersection(_single_round_conditions(given))
        raise OptionError(
            f"{given.spell('balance')} cannot be met with "
            f"{' and '.join(map(given.spell, sorted(causes)))} here: no way was found to even out "
            f"{len(sizes):,} rounds of {sizes.min():,} to {sizes.max():,} jobs; leave it out, and "
            f"limit the largest round with {given.spell('capacity')}"
        )
    return even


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
