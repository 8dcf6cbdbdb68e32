"""From a request to its plan: the one way that the library and the command both take."""

from collections.abc import Callable
from typing import Any

import numpy as np

from edgehue.adapters.edge_list import Positions
from edgehue.adapters.request import Request
from edgehue.primitives.arrays import Integers, offsets_of, spans
from edgehue.scheduling.plan import Plan
from edgehue.scheduling.problem import Problem
from edgehue.scheduling.solving import Method, Outcome, solve
from edgehue.scheduling.timetable import Timetable


def make_plan(
    request: Request, method: Method, pick: Callable[[Positions], Any]
) -> tuple[Plan, Problem, Outcome]:
    """The plan, which speaks of rows, and what lies behind it, which speaks of jobs."""
    problem = Problem.of(request)
    found = solve(problem, method)
    if method.progress:
        method.progress("", 0, 0)
    if (ticks := problem.given.ticks) > 1:
        reason, least = found.reason, found.lower_bound / ticks
        if "setup" not in problem.given.values:  # The bounds speak of steps.
            reason = f"no schedule is shorter than {least:,.12g}"
            reason += (
                ", to six decimals" if found.optimal else ", and the search found none so short"
            )
        durations: Any = found.durations / ticks
        found = found._replace(durations=durations, lower_bound=least, reason=reason)
    colors = None
    if "counts" not in problem.given.values:
        colors = np.full(len(problem.model), -1, np.int64)
        colors[found.assignments[:, 0]] = found.assignments[:, 1]
        colors = colors if request.job_of_row is None else colors[request.job_of_row]
    by_row, runs = _by_row(found, request)
    timetable = _timetable(problem, found, request, runs)
    moved = np.empty(0, np.int64)
    if timetable.previous_rounds is not None and colors is not None:
        had = timetable.previous_rounds
        now = colors if request.firsts is None else colors[request.firsts]
        moved = _rows(np.flatnonzero((had >= 0) & (had != now)), request)
    return Plan(by_row, colors, pick, timetable, moved), problem, found


def _by_row(found: Outcome, request: Request) -> tuple[Outcome, Integers | None]:
    """The outcome for rows, and which of the jobs' runs each of its assignments is."""
    if request.firsts is None or request.job_of_row is None:
        return found, None
    jobs, rounds = found.assignments.T
    rows, runs = request.firsts[jobs], np.arange(len(jobs))
    if request.lists_every_row:
        sizes = np.bincount(jobs, minlength=len(request.firsts))
        runs, rows = spans(offsets_of(sizes)[request.job_of_row], sizes[request.job_of_row])
    assignments = np.stack([rows, rounds[runs]], axis=1)
    return found._replace(assignments=assignments, left_out=_rows(found.left_out, request)), runs


def _rows(jobs: Integers, request: Request) -> Integers:
    if request.firsts is None or request.job_of_row is None:
        return jobs
    if request.lists_every_row:
        return np.flatnonzero(np.isin(request.job_of_row, jobs))
    return np.asarray(request.firsts[jobs], np.int64)


def _timetable(problem: Problem, found: Outcome, request: Request, runs: Any) -> Timetable:
    model, values = problem.jobs, problem.given.values
    moves, idle = found.score or (0, 0)
    return Timetable(
        resources=model.resources,
        offsets=model.offsets,
        labels=problem.labels,
        spaces=problem.spaces,
        columns=problem.given.columns,
        runs=found.assignments,
        left_out_jobs=found.left_out,
        firsts=request.firsts,
        job_of_row=request.job_of_row,
        run_of_assignment=runs,
        job_names=request.names,
        slot_names=values.get("slots"),
        place_names=values.get("places"),
        previous_rounds=values.get("previous"),
        previous_places=problem.given.previous_places,
        moves=moves if "previous" in values else None,
        idle=idle if "compact" in values else None,
        conditions=dict(values),
        proven=found.proven,
        chosen=found.chosen,
        index=request.index,
        source=request.source,
    )
