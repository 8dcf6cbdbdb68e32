"""From a request to its plan: the one way that the library and the command both take."""

from collections.abc import Callable
from typing import Any

import numpy as np

from edgehue.adapters.edge_list import Rows
from edgehue.adapters.request import Request
from edgehue.algorithms.search.model import offsets_of, spans
from edgehue.scheduling.picture import Chart
from edgehue.scheduling.pins import checked_pins
from edgehue.scheduling.plan import Plan
from edgehue.scheduling.problem import Problem
from edgehue.scheduling.solving import Method, Outcome, solve


def make_plan(
    request: Request, method: Method, pick: Callable[[Rows], Any]
) -> tuple[Plan, Problem, Outcome]:
    """The plan, which speaks of rows, and what lies behind it, which speaks of jobs."""
    problem = checked_pins(Problem.of(request))
    found = solve(problem, method)
    if method.progress:
        method.progress("", 0, 0)
    colors = None
    if "counts" not in problem.given.values:
        colors = np.full(len(problem.model), -1, np.int64)
        colors[found.assignments[:, 0]] = found.assignments[:, 1]
        colors = colors if request.job_of_row is None else colors[request.job_of_row]
    plan = Plan(_by_row(found, request), colors, pick, lambda: Chart.of(problem, found.assignments))
    return plan, problem, found


def _by_row(found: Outcome, request: Request) -> Outcome:
    if request.firsts is None or request.job_of_row is None:
        return found
    jobs, rounds = found.assignments.T
    rows, left_out = request.firsts[jobs], request.firsts[found.left_out]
    if request.lists_every_row:
        sizes = np.bincount(jobs, minlength=len(request.firsts))
        runs, rows = spans(offsets_of(sizes)[request.job_of_row], sizes[request.job_of_row])
        rounds, left_out = rounds[runs], np.flatnonzero(np.isin(request.job_of_row, found.left_out))
    return found._replace(assignments=np.stack([rows, rounds], axis=1), left_out=left_out)
