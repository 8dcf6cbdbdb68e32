"""`pinned`: refuses the pins that no schedule can keep."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from edgehue.algorithms.search import Search
from edgehue.algorithms.search.effort import Effort
from edgehue.algorithms.search.model import length_of
from edgehue.primitives.wording import refuse_all
from edgehue.scheduling.problem import Problem


def checked_pins(problem: Problem) -> Problem:
    """Without the pins of jobs that never run. The others leave some schedule possible."""
    model = problem.model
    if model.pinned is None:
        return problem
    pins = model.pinned if model.counts is None else np.where(model.counts > 0, model.pinned, -1)
    problem = replace(problem, model=replace(model, pinned=pins))
    refuse_all(
        f"{problem.given.place(job)}: the job is pinned to round {pins[job]:,}, but {fault}"
        for job, fault in _faults(problem)
    )
    return problem


def _faults(problem: Problem) -> Iterator[tuple[int, str]]:
    model, given = problem.model, problem.given
    assert model.pinned is not None
    if model.counts is not None:
        for job in np.flatnonzero((model.pinned >= 0) & (model.counts > 1)).tolist():
            yield job, f"runs {model.counts[job]:,} times; give the pinned run a row of its own"
    # Jobs that are not pinned matter only where they join two resources.
    jobs = np.flatnonzero(model.times > 0 if model.apart else model.pinned >= 0)
    search = Search(
        replace(model.select(jobs), balance=None), length_of(model.pinned), Effort(0, 0)
    )
    for position in np.flatnonzero(search.rounds != model.pinned[jobs]).tolist():
        job = int(jobs[position])
        pin, needs = int(model.pinned[job]), model.needs(job)
        rivals = search.board.rivals_of(position, pin)
        if model.horizon is not None and pin >= model.horizon:
            last = f"{given.spell('max_rounds')} ends with round {model.horizon - 1:,}"
            yield job, f"{last}, since rounds count from 0"
        elif rivals is None:
            away = model.absences[model.absences[:, 1] == pin, 0]
            yield job, f"{problem.name(np.intersect1d(needs, away)[0])} is away then"
        else:
            yield job, _clash(problem, job, int(jobs[rivals[0]]), search.board.crowded)


def _clash(problem: Problem, job: int, rival: int, group: int) -> str:
    """`group` is where the two met: a resource, or past those the whole round."""
    model, given = problem.model, problem.given
    if group == model.resource_count:
        return f"earlier pins fill its {given.spell('capacity')} of {model.capacity:,}"
    if group not in model.needs(job):
        return f"so is {given.place(rival)}, and a third job joins the two"
    ports = model.ports[group]
    also = "" if ports == 1 else f", and all its {ports:,} ports are taken"
    return f"so is {given.place(rival)} at {problem.name(group)}{also}"
