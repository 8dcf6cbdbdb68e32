"""The CP-SAT model that one would write first: a Boolean for each job and round."""

import itertools
from collections import defaultdict
from collections.abc import Hashable
from typing import Any

import numpy as np

SOLVER_SECONDS = 3


def groups_of(jobs: Any, distance: int = 1) -> dict[Hashable, list[int]]:
    """The jobs at each vertex, and at a distance of 2 those at the two ends of each job."""
    groups = defaultdict(list)
    for job, vertices in enumerate(jobs):
        for vertex in set(vertices):
            groups[vertex].append(job)
    for u, v in jobs if distance == 2 else ():
        groups[u, v] = sorted({*groups[u], *groups[v]})
    return groups


def plain_model(
    jobs: Any, rounds: int, seconds: float = SOLVER_SECONDS, **given: Any
) -> tuple[int | None, bool]:
    """What it reaches, if anything, and whether that is proven.

    That is the weight with `weights`, the moves with `previous`, the idle rounds with `compact`,
    and otherwise the length.
    """
    from ortools.sat.python import cp_model

    model, total = cp_model.CpModel(), cp_model.LinearExpr.sum
    takes = np.array([[model.new_bool_var("") for _ in range(rounds)] for _ in jobs])
    groups = groups_of(jobs, given.get("distance", 1))
    for vertex, group in groups.items():
        _limit_vertex(model, takes[group], vertex, given)
    for job, row in enumerate(takes):
        model.add_at_most_one(row) if "weights" in given else model.add_exactly_one(row)
        if "pinned" in given and given["pinned"][job] >= 0:
            model.add(row[given["pinned"][job]] == 1)
        if "latest" in given:
            model.add(total(list(row[given["earliest"][job] : given["latest"][job] + 1])) == 1)

    def round_of(job: int) -> Any:
        return cp_model.LinearExpr.weighted_sum(list(takes[job]), range(rounds))

    for group in groups.values() if "order" in given else ():
        for first, second in itertools.permutations(group, 2):
            if given["order"][first] < given["order"][second]:
                model.add(round_of(first) < round_of(second))
    if "weights" in given:
        weights = np.repeat(given["weights"], rounds).tolist()
        model.maximize(cp_model.LinearExpr.weighted_sum(takes.ravel().tolist(), weights))
    elif "previous" in given:
        model.minimize(len(jobs) - total(list(takes[range(len(jobs)), given["previous"]])))
    elif "compact" in given:
        spans = []
        for group in map(groups.get, given["compact"]):
            first, last = (model.new_int_var(0, rounds, "") for _ in range(2))
            model.add_min_equality(first, list(map(round_of, group)))
            model.add_max_equality(last, list(map(round_of, group)))
            spans.append(last - first + 1 - len(group))
        model.minimize(total(spans))
    else:
        is_used = [model.new_bool_var("") for _ in range(rounds)]
        for column, used in zip(takes.T, is_used, strict=True):
            model.add(total(list(column)) <= given.get("capacity", len(jobs)) * used)
        for earlier, later in itertools.pairwise(is_used):
            model.add_implication(later, earlier)
        model.minimize(total(is_used))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 8
    status = solver.solve(model)
    is_solved = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if is_solved else None, status == cp_model.OPTIMAL


def _limit_vertex(model: Any, takes: Any, vertex: Hashable, given: dict[str, Any]) -> None:
    ports, rest = given.get("ports", 1), given.get("rest", 0)
    away, there = given.get("forbidden", {}).get(vertex, ()), given.get("available", {}).get(vertex)
    for number in range(takes.shape[1]):
        if number in away or (there is not None and number not in there):
            model.add_bool_and([~choice for choice in takes[:, number]])
        elif ports > 1:
            model.add(sum(takes[:, number]) <= ports)
        elif len(takes) > 1:
            model.add_at_most_one(takes[:, number : number + rest + 1].ravel())
