"""Says in words what keeps a job out of a round. The board finds it, so no condition is missed."""

from collections import Counter
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from edgehue.algorithms.search import Search
from edgehue.algorithms.search.effort import Effort
from edgehue.algorithms.search.layout import CAPACITY, DAY, SERIES
from edgehue.algorithms.search.model import NEVER, WAITING, length_of
from edgehue.primitives.arrays import Integers
from edgehue.primitives.wording import counted
from edgehue.scheduling.problem import Problem

MOST_ROUNDS, MOST_CAUSES = 5000, 4


class Obstacle(NamedTuple):
    kind: str  # away, break, pool, order, full, day, spread, near, busy or rest
    resource: int = -1
    rival: int = -1  # its position in the search


def obstacle(search: Search, job: int, number: int) -> Obstacle | None:
    """One thing that keeps a waiting job out of a round."""
    model, rivals = search.model, search.board.rivals_of(job, number)
    group, groups, needs = search.board.crowded, search.board.layout, model.needs(job)
    if rivals == []:
        return None
    rival = rivals[0] if rivals else -1
    if group < 0:
        return Obstacle("order" if rivals else "break", -1, rival)
    resource = int(groups.resources[group])
    if resource >= 0 and resource not in needs:
        pools = [] if model.pools is None else model.pools[model.pools[:, 1] == resource, 0]
        resource = int(next(iter(np.intersect1d(needs, pools)), resource))
    if resource >= 0 and model.is_pool[resource]:
        return Obstacle("pool", resource, rival)
    if kind := {CAPACITY: "full", DAY: "day", SERIES: "spread"}.get(groups.kinds[group]):
        return Obstacle(kind, resource, rival)
    if rivals is None or resource not in needs:
        return Obstacle("near" if rivals else "away", resource, rival)
    overlaps = -model.holds[job] < number - search.rounds[rival] < model.holds[rival]
    return Obstacle("busy" if overlaps else "rest", resource, rival)


def cause(problem: Problem, found: Obstacle | None) -> str:
    if found is None:
        return "it would upset the balance" if problem.model.balance else "it would fit"
    is_place = found.resource >= len(problem.labels)
    if is_place or (found.kind == "full" and "places" in problem.given.values):
        return "all places are taken" + " or closed" * is_place
    name = "" if found.resource < 0 else _who(problem, found.resource)
    return {
        "order": "it would run out of order",
        "break": "it would run into a break",
        "spread": f"{problem.given.spell('spread')} allows it no more that day",
        "full": "the capacity is reached",
        "pool": f"no member of {name} is free",
        "day": f"{name} has a full day",
        "away": f"{name} is away",
        "busy": f"{name} is busy",
        "rest": f"{name} needs its rest",
        "near": "a neighbor is busy",
    }[found.kind]


def _who(problem: Problem, resource: int) -> str:
    """These sentences are handed out, so a name stands by itself, and is one of the job's own."""
    (label,) = problem.labels[resource : resource + 1].tolist()
    return label if isinstance(label, str) else problem.name(resource)


class Explainer:
    """Why each job of `left_out` is not in a plan."""

    def __init__(
        self, problem: Problem, assignments: Integers, left_out: Integers, members: Integers
    ) -> None:
        """`members` are those that the assignments have chosen, in their order."""
        self._problem, self._assignments, self._left_out = problem, assignments, left_out
        self._members = members

    def __call__(self, job: int) -> str:
        if self._problem.takes_intervals:
            return (
                f"Its vertices have no common gap of {self._problem.model.holds[job]:,} "
                "before its end."
            )
        search, given = self._search, self._problem.given
        position = len(self._assignments) + int(np.searchsorted(self._left_out, job))
        first, last = (int(rounds[position]) for rounds in self._windows)
        if first > last:
            return f"It has no {given.round_noun} to take, since {self._no_window(job)}."
        stop = min(
            last,
            first + MOST_ROUNDS,
            max(first, search.length) if last >= NEVER - 1 else last,
        )
        causes = Counter(
            cause(self._problem, obstacle(search, position, at)) for at in range(first, stop + 1)
        )
        listed = [f"{cause} in {count:,}" for cause, count in causes.most_common(MOST_CAUSES)]
        if len(causes) > MOST_CAUSES:
            listed.append("other vertices are taken in the rest")
        if first == stop:
            return f"It could only take {self._when(first)}, when {next(iter(causes))}."
        span = f"from {self._when(first)} to {self._when(stop)}"
        listing = ", and ".join(filter(None, [", ".join(listed[:-1]), listed[-1]]))
        return f"Of its {counted(stop - first + 1, given.round_noun)}, {span}, {listing}."

    def _when(self, number: int) -> str:
        name = self._problem.given.round_name(number)
        return name if name.removeprefix("slot ").isdecimal() else name.removeprefix("slot ")

    def _no_window(self, job: int) -> str:
        """What sets the two ends of a window that is empty."""
        problem, given = self._problem, self._problem.given
        starts = [(0, "")]
        ends = [((problem.model.horizon or NEVER) - 1, "the last is {}")]
        if "earliest" in given.values:
            starts.append((given.values["earliest"][job], "its earliest is {}"))
        if "latest" in given.values and given.values["latest"][job] >= 0:
            ends.append((given.values["latest"][job], "its latest is {}"))
        for resource in problem.model.needs(job).tolist() if "available" in given.values else ():
            if problem.model.is_pool[resource]:
                continue
            name = _who(problem, resource).replace("{", "{{").replace("}", "}}")
            comes, leaves = (int(rounds[resource]) for rounds in self._presences)
            if leaves < 0:
                return f"{_who(problem, resource)} is never there"
            starts.append((comes, f"{name} comes for {{}}"))
            ends.append((leaves, f"{name} leaves after {{}}"))
        if (spare := min(ends)[0] + 1 - max(starts)[0]) >= problem.model.holds[job]:
            return "the members of its pool leave too soon"
        if spare > 0:
            return f"it takes {problem.model.holds[job]:,}, and only {spare:,} lie in its window"
        return ", but ".join(text.format(self._when(at)) for at, text in (max(starts), min(ends)))

    @cached_property
    def _presences(self) -> tuple[Integers, Integers]:
        return self._problem.model.outline(self._problem.given.values["available"])[:2]

    @cached_property
    def _windows(self) -> tuple[Integers, Integers]:
        return self._search.model.windows()

    @cached_property
    def _search(self) -> Search:
        """The plan's runs, and then one more of each job that was left out."""
        jobs, rounds = self._assignments.T
        states = np.append(rounds, np.full(len(self._left_out), WAITING))
        calendar = self._problem.model.calendar
        days = calendar and np.where(states < 0, -1, calendar.days[states])
        model = replace(
            self._problem.model.expanded(np.append(jobs, self._left_out), days), balance=None
        )
        members = np.append(
            self._members, np.full(len(model.choices.jobs) - len(self._members), -1)
        )
        search = Search(model, length_of(rounds), Effort(0, 0))
        search.adopt(states | model.choices.modes(members, len(model)) << 32)
        return search
