"""`pinned`: refuses pins that no schedule can keep, and fits a coloring to the others."""

from collections.abc import Iterator

import numpy as np

from edgehue.adapters.conditions import Conditions
from edgehue.errors import InputError
from edgehue.primitives.sorting import stable_order
from edgehue.scheduling.distance import silenced
from edgehue.scheduling.problem import Integers, Problem, cell_keys, length_of


def check_pins(problem: Problem, given: Conditions) -> None:
    """Pins that pass leave a schedule possible, since other jobs can always come later."""
    jobs = np.flatnonzero((problem.pinned >= 0) & (problem.counts > 0))
    for job, fault in _faults(problem, given, jobs) if len(jobs) else ():
        raise InputError(
            f"{given.place(job)}: the job is pinned to round {problem.pinned[job]:,}, but {fault}"
        )


def renumbered(colors: Integers, pinned: Integers) -> Integers:
    """The same classes under other numbers, so that many pinned jobs are in place already."""
    jobs = np.flatnonzero(pinned >= 0)
    wishes, votes = np.unique(cell_keys(colors[jobs], pinned[jobs]), return_counts=True)
    numbers = np.full(max(length_of(colors), length_of(pinned)), -1, np.int64)
    is_taken = np.zeros(len(numbers), bool)
    for wish in wishes[stable_order(-votes)].tolist():
        color, number = divmod(wish, 2**32)
        if numbers[color] < 0 and not is_taken[number]:
            numbers[color], is_taken[number] = number, True
    numbers[numbers < 0] = np.flatnonzero(~is_taken)
    return numbers[colors]


def _faults(problem: Problem, given: Conditions, jobs: Integers) -> Iterator[tuple[int, str]]:
    rounds = problem.pinned[jobs]
    for job in jobs[problem.counts[jobs] > 1].tolist():
        yield job, f"runs {problem.counts[job]:,} times; give the pinned run a row of its own"
    if problem.max_rounds is not None:
        last = f"{given.spell('max_rounds')} ends with round {problem.max_rounds - 1:,}"
        for job in jobs[rounds >= problem.max_rounds].tolist():
            yield job, f"{last}, since rounds count from 0"
    vertices, owners = problem.select(jobs).incidences
    order = stable_order(owners)
    vertices, owners = vertices[order], jobs[owners[order]]
    cells = cell_keys(vertices, problem.pinned[owners])
    away = np.append(cell_keys(*problem.away.T), 2**63 - 1)
    for end in np.flatnonzero(away[np.searchsorted(away, cells)] == cells).tolist():
        yield int(owners[end]), f"{problem.name(vertices[end])} is away then"
    for end, first in _excess(cells, problem.ports[vertices]):
        ports = problem.ports[vertices[end]]
        also = "" if ports == 1 else f", and all its {ports:,} ports are taken"
        clash = f"so is {given.place(int(owners[first]))} at {problem.name(vertices[end])}{also}"
        yield int(owners[end]), clash
    if problem.capacity is not None:
        for index, _ in _excess(rounds, np.full(len(jobs), problem.capacity)):
            full = f"earlier pins fill its {given.spell('capacity')} of {problem.capacity:,}"
            yield int(jobs[index]), full
    if problem.distance == 2:
        for job, other in _too_close(problem):
            yield job, f"so is {given.place(other)}, and a third job joins the two"


def _excess(keys: Integers, limits: Integers) -> Iterator[tuple[int, int]]:
    """The positions at which a key has passed its limit, each with that key's first position."""
    order = stable_order(keys)
    firsts = np.searchsorted(keys[order], keys[order])
    over = np.flatnonzero(np.arange(len(keys)) - firsts >= limits[order])
    yield from sorted(zip(order[over].tolist(), order[firsts[over]].tolist(), strict=True))


def _too_close(problem: Problem) -> Iterator[tuple[int, int]]:
    """No two pins share a cell by now, so a cell has one owner."""
    running = np.flatnonzero(problem.counts)
    ends, pinned = problem.select(running).untied()[0], problem.pinned[running]
    jobs = np.flatnonzero(pinned >= 0)
    cells = cell_keys(ends[jobs].reshape(-1), np.repeat(pinned[jobs], 2))
    order = np.argsort(cells)
    vertices, causes = silenced(ends, jobs)
    near = cell_keys(vertices, pinned[causes])
    found = order.take(np.searchsorted(cells[order], near), mode="clip")
    for index in np.flatnonzero((cells[found] == near) & (jobs[found // 2] != causes)).tolist():
        earlier, later = sorted(running[[causes[index], jobs[found[index] // 2]]].tolist())
        yield later, earlier
