"""Says in words what keeps a job out of a round. The board finds it, so no condition is missed."""

from collections import Counter
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from edgehue.algorithms.search import Search
from edgehue.algorithms.search.effort import Effort
from edgehue.algorithms.search.model import NEVER, WAITING, length_of
from edgehue.primitives.arrays import Integers
from edgehue.primitives.wording import counted
from edgehue.scheduling.problem import Problem

MOST_ROUNDS, MOST_CAUSES = 5000, 4


class Obstacle(NamedTuple):
    kind: str  # away, busy, rest, full, near or order
    resource: int = -1
    rival: int = -1  # its position in the search


def obstacle(search: Search, job: int, number: int) -> Obstacle | None:
    """One thing that keeps a waiting job out of a round."""
    model, rivals = search.model, search.board.rivals_of(job, number)
    group, needs = search.board.crowded, model.needs(job)
    if rivals is None:
        away = model.absences[model.absences[:, 1] == number, 0]
        return Obstacle("away", int(np.intersect1d(needs, away)[0]))
    if not rivals:
        return None
    if group in needs:
        return Obstacle("busy" if search.rounds[rivals[0]] == number else "rest", group, rivals[0])
    kind = "order" if group < 0 else "full" if group == model.resource_count else "near"
    return Obstacle(kind, group, rivals[0])


class Explainer:
    """Why each job of `left_out` is not in a plan."""

    def __init__(self, problem: Problem, assignments: Integers, left_out: Integers) -> None:
        self._problem, self._assignments, self._left_out = problem, assignments, left_out

    def __call__(self, job: int) -> str:
        search, given = self._search, self._problem.given
        position = len(self._assignments) + int(np.searchsorted(self._left_out, job))
        first, last = (int(rounds[position]) for rounds in self._windows)
        if first > last:
            return f"It has no {given.round_noun} to take, since {self._no_window(job)}."
        stop = min(
            last,
            first + MOST_ROUNDS,
            max(first, length_of(search.rounds)) if last >= NEVER - 1 else last,
        )
        causes = Counter(
            self._cause(obstacle(search, position, at)) for at in range(first, stop + 1)
        )
        listed = [f"{cause} in {count:,}" for cause, count in causes.most_common(MOST_CAUSES)]
        if len(causes) > MOST_CAUSES:
            listed.append("other vertices are taken in the rest")
        if first == stop:
            return f"It could only take {self._when(first)}, when {next(iter(causes))}."
        span = f"from {self._when(first)} to {self._when(stop)}"
        listing = ", and ".join(filter(None, [", ".join(listed[:-1]), listed[-1]]))
        return f"Of its {counted(stop - first + 1, given.round_noun)}, {span}, {listing}."

    def _who(self, resource: int) -> str:
        """These sentences are handed out, so a name stands by itself."""
        (label,) = self._problem.labels[resource : resource + 1].tolist()
        return label if isinstance(label, str) else self._problem.name(resource)

    def _when(self, number: int) -> str:
        name = self._problem.given.round_name(number)
        return name if name.removeprefix("slot ").isdecimal() else name.removeprefix("slot ")

    def _cause(self, found: Obstacle | None) -> str:
        if found is None:
            return "it would upset the balance" if self._problem.model.balance else "it would fit"
        if found.kind == "order":
            return "it would run out of order"
        if found.kind == "full":
            has_places = "places" in self._problem.given.values
            return "all places are taken" if has_places else "the capacity is reached"
        name = self._who(found.resource)
        return {
            "away": f"{name} is away",
            "busy": f"{name} is busy",
            "rest": f"{name} needs its rest",
            "near": f"{name}, a neighbor, is busy",
        }[found.kind]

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
            name = self._who(resource).replace("{", "{{").replace("}", "}}")
            comes, leaves = (int(rounds[resource]) for rounds in self._presences)
            if leaves < 0:
                return f"{self._who(resource)} is never there"
            starts.append((comes, f"{name} comes for {{}}"))
            ends.append((leaves, f"{name} leaves after {{}}"))
        return ", but ".join(text.format(self._when(at)) for at, text in (max(starts), min(ends)))

    @cached_property
    def _presences(self) -> tuple[Integers, Integers]:
        return self._problem.model.outline(self._problem.numbered("available"))[:2]

    @cached_property
    def _windows(self) -> tuple[Integers, Integers]:
        return self._search.model.windows()

    @cached_property
    def _search(self) -> Search:
        """The plan's runs, and then one more of each job that was left out."""
        jobs, rounds = self._assignments.T
        model = replace(self._problem.model.select(np.append(jobs, self._left_out)), balance=None)
        search = Search(model, length_of(rounds), Effort(0, 0))
        search.adopt(np.append(rounds, np.full(len(self._left_out), WAITING)))
        return search
