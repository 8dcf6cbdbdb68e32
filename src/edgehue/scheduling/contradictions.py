"""Refuses the pins that no schedule can keep, and an order that runs against the stages."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from edgehue.adapters.conditions import Conditions
from edgehue.algorithms.search import Search
from edgehue.algorithms.search.effort import BASE_STEPS, Effort
from edgehue.algorithms.search.model import length_of
from edgehue.algorithms.search.sequences import stage_setters
from edgehue.primitives.arrays import Integers
from edgehue.primitives.wording import refuse_all
from edgehue.scheduling.obstacles import Obstacle, cause, obstacle
from edgehue.scheduling.problem import Problem


def refuse_contradictions(problem: Problem) -> None:
    given = problem.given
    pins = (
        f"{given.place(job)}: the job is pinned to {given.round_name(pin)}, but {fault}"
        for job, pin, fault in _broken_pins(problem)
    )
    choices = problem.model.choices
    needy = (
        f"{given.place(job)}: the job's pools have too few members that it does not name itself"
        for job in np.unique(choices.jobs[choices.first_picks < 0]).tolist()
    )
    refuse_all(needy)
    refuse_all(itertools.chain(_crossed_stages(problem), pins))


def refuse_missing(given: Conditions, jobs: Integers) -> None:
    """These jobs must run, and have no round."""
    pins = given.values.get("pinned")
    refuse_all(
        f"{given.place(job)}: the job is pinned to {given.round_name(pins[job])}, but no plan was "
        "found that keeps all pins; move one"
        if pins is not None and pins[job] >= 0
        else f"{given.place(job)}: the job has no last round, so it must run, but none was "
        "found before the pinned jobs that follow it, or while its pools have members; change "
        f"those, or let it be left out with {given.spell('latest')}"
        for job in jobs.tolist()
    )


def _crossed_stages(problem: Problem) -> Iterator[str]:
    stages, given = problem.model.stages, problem.given
    if stages is not None and problem.model.order is not None:
        setters = stage_setters(problem.model)
        for job in np.flatnonzero((stages >= 0) & (stages[setters] > stages)).tolist():
            yield (
                f"{given.place(job)}: {given.spell('order')} puts the job after "
                f"{given.place(int(setters[job]))}, but {given.spell('stages')} puts it before"
            )


def _broken_pins(problem: Problem) -> Iterator[tuple[int, int, str]]:
    model, pins = problem.model, problem.model.pinned
    if pins is None:
        return
    for job in np.flatnonzero((pins >= 0) & (model.times > 1)).tolist():
        times = f"runs {model.times[job]:,} times"
        yield job, pins[job], f"{times}; give the pinned run a row of its own"
    # Jobs that are not pinned matter only where they join two resources.
    jobs = np.flatnonzero(model.times > 0 if model.apart else pins >= 0)
    pinned = replace(model.select(jobs), balance=None, spread=None)
    search = Search(pinned, length_of(pins), Effort(0, BASE_STEPS))
    if model.pools is not None:  # Their members are still open.
        search.fill()
        search.complete()
    first, last = search.model.windows()
    for position in np.flatnonzero(search.rounds != pins[jobs]).tolist():
        job, pin = int(jobs[position]), int(pins[jobs[position]])
        if first[position] > last[position]:
            yield job, pin, _outside(problem, job, pin)
        elif found := obstacle(search, position, pin):
            yield job, pin, _clash(problem, found, jobs, pins)


def _outside(problem: Problem, job: int, pin: int) -> str:
    model, given = problem.model, problem.given
    if model.horizon is not None and pin + model.holds[job] > model.horizon:
        option = "max_rounds" if given.values.get("max_rounds") == model.horizon else "slots"
        last = f"{given.spell(option)} ends with round {model.horizon - 1:,}"
        return f"{last}, since rounds count from 0"
    if "available" in given.values:
        comes, leaves, _ = model.outline(problem.given.values["available"])
        for resource in model.needs(job).tolist():
            if not comes[resource] <= pin <= leaves[resource] - model.holds[job] + 1:
                return f"{problem.name(resource)} is away then"
    is_early = model.earliest is not None and pin < model.earliest[job]
    end = "earliest" if is_early else "latest"
    if end not in given.values or given.values[end][job] < 0:
        return "all members of its pool have left"
    return f"its {end} is {given.round_name(given.values[end][job])}"


def _clash(problem: Problem, found: Obstacle, jobs: Integers, pins: Integers) -> str:
    model, given = problem.model, problem.given
    kind, resource, rival = found.kind, found.resource, int(jobs[found.rival])
    other = given.place(rival)
    if kind == "away":
        return f"{problem.name(resource)} is away then"
    if kind in ("pool", "day", "break", "spread"):
        return cause(problem, found)
    if kind == "full":
        if given.values.get("capacity") != model.capacity:
            return f"earlier pins fill all its {given.spell('places')}"
        return f"earlier pins fill its {given.spell('capacity')} of {model.capacity:,}"
    if kind == "near":
        return f"so is {other}, and a third job joins the two"
    if kind == "busy":
        ports = model.ports[resource]
        also = "" if ports == 1 else f", and all its {ports:,} ports are taken"
        return f"so is {other} at {problem.name(resource)}{also}"
    other += f" is pinned to {given.round_name(pins[rival])}"
    if kind == "rest":
        return f"{other}, which breaks the {given.spell('rest')} of {problem.name(resource)}"
    sequences = " or ".join(map(given.spell, sorted(model.parts & {"order", "stages"})))
    return f"{other}, which breaks the {sequences}"
