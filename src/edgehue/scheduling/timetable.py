"""A plan as people read it: with slots and places, and vertex by vertex."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from edgehue.adapters.conditions import Conditions, Rule
from edgehue.algorithms.search.model import Model
from edgehue.labels import Labels
from edgehue.primitives.arrays import Integers, spans, stable_order
from edgehue.scheduling.obstacles import Explainer
from edgehue.scheduling.problem import Problem, numbering_of


class Entry(NamedTuple):
    """One run of a job. `others` are the job's vertices, less the one whose agenda this is."""

    job: int
    round: int
    slot: Any
    place: Any
    others: tuple[Hashable, ...]


def proof_of(count: int, is_proven: bool) -> str:
    """What follows a count of moves, idle rounds or breaks."""
    return "" if not count else ", the fewest possible" if is_proven else ", not proven fewest"


@dataclass(eq=False)
class Timetable:
    """It keeps jobs by number, and speaks of them by the position of their first row.

    Its fields are what `stored` pickles, so they hold plain data and nothing of the model.
    """

    resources: Any
    offsets: Integers
    labels: Labels
    spaces: Integers | None
    columns: Sequence[Hashable]
    runs: Integers  # rows of (job, round)
    left_out_jobs: Integers
    firsts: Any  # of each job, or None if each row is a job
    job_of_row: Any
    run_of_assignment: Any  # or None if those are the `runs`
    job_names: Sequence[Hashable] | None
    slot_names: Sequence[Any] | None
    place_names: Sequence[Any] | None
    previous_rounds: Integers | None
    previous_places: Sequence[Any] | None  # by row
    moves: int | None
    idle: int | None
    conditions: dict[str, Any] | None = None  # with vertices by their numbers
    reasons: dict[int, str] | None = None  # by job, where there are no `conditions`
    proven: Sequence[str] = ()  # which of "moves", "idle" and "breaks" are the fewest
    breaks: int | None = None  # of a league, whose jobs have the home team first
    index: Any = None  # of the rows, if they were a pandas frame's
    source: str | None = None  # the file that they came from
    chosen: Integers | None = None  # rows of a run, a pool and its member; places are past `labels`

    @cached_property
    def problem(self) -> Problem:
        given = Conditions(self.conditions or {}, columns=self.columns)
        jobs = Model(self.resources, self.offsets, len(self.labels))
        return Problem(jobs, given, self.labels, self.spaces)

    @cached_property
    def explain(self) -> Callable[[int], str]:
        """Why a job was left out."""
        if self.reasons is not None:
            return self.reasons.__getitem__
        members = self.runs[:0, 0] if self.chosen is None else self.chosen[:, 2]
        return Explainer(self.problem, self.runs, self.left_out_jobs, members)

    @cached_property
    def run_ends(self) -> Integers:
        """The round after each run's last."""
        lengths = (self.conditions or {}).get("lengths")
        return np.asarray(self.runs[:, 1] + (1 if lengths is None else lengths[self.runs[:, 0]]))

    @cached_property
    def members(self) -> dict[int, dict[int, int]]:
        """By run, the member of each of its pools."""
        members: dict[int, dict[int, int]] = {}
        for run, pool, member in [] if self.chosen is None else self.chosen.tolist():
            if pool < len(self.labels):
                members.setdefault(run, {})[pool] = member
        return members

    def needs_of_run(self, run: int) -> list[int]:
        """Its vertices, with each pool's member in the pool's place."""
        members = self.members.get(run, {})
        return [members.get(resource, resource) for resource in self._needs(self.runs[run, 0])]

    def chosen_by(self, run: int) -> dict[Hashable, Hashable]:
        return {
            self._names[pool]: self._names[member]
            for pool, member in self.members.get(run, {}).items()
        }

    def by_assignment(self, of_runs: Any) -> Any:
        return of_runs if self.run_of_assignment is None else of_runs[self.run_of_assignment]

    @property
    def row_count(self) -> int:
        return len(self.offsets) - 1 if self.job_of_row is None else len(self.job_of_row)

    def job(self, position: int) -> int:
        return position if self.job_of_row is None else int(self.job_of_row[position])

    @property
    def left_out(self) -> Integers:
        return self._positions(self.left_out_jobs)

    def previous(self, position: int) -> int:
        return -1 if self.previous_rounds is None else int(self.previous_rounds[self.job(position)])

    def job_name(self, position: int) -> Hashable:
        return None if self.job_names is None else self.job_names[self.job(position)]

    def vertices(self, position: int) -> tuple[Hashable, ...]:
        return tuple(self._names[resource] for resource in self._needs(self.job(position)))

    def agenda(self, vertex: Hashable) -> list[Entry]:
        found = Conditions(columns=self.columns).locate(
            [Rule(vertex, 0, "agenda")], self._numbering
        )
        return self._agenda(int(found[0, 0]))

    @cached_property
    def slot_of_row(self) -> list[Any] | None:
        return None if self.slot_names is None else self._by_row(self.slot_names, self.runs[:, 1])

    @cached_property
    def place_of_row(self) -> list[Any] | None:
        return None if self.place_names is None else self._by_row(self.place_names, self.places)

    def _by_row(self, names: Sequence[Any], of_runs: Integers) -> list[Any]:
        """Where each job runs once at most."""
        numbers = np.full(len(self.offsets) - 1, -1, np.int64)
        numbers[self.runs[:, 0]] = of_runs
        numbers = numbers if self.job_of_row is None else numbers[self.job_of_row]
        return list(map([*names, None].__getitem__, numbers.tolist()))

    @cached_property
    def places(self) -> Integers:
        """Of each run. A job that stays keeps its place, and a busy vertex stays put if it can."""
        assert self.place_names is not None
        if (
            self.chosen is not None
            and (rows := self.chosen[:, 2] - len(self.labels)).max(initial=-1) >= 0
        ):
            return np.asarray(rows[rows >= 0], np.int64)
        free_from = [0] * len(self.place_names)
        places, count = np.full(len(self.runs), -1, np.int64), len(self.place_names)
        known = {name: at for at, name in enumerate(self.place_names)}
        known |= {str(name): at for name, at in known.items()}
        loads = np.bincount(self.resources).tolist()
        jobs, rounds = self.runs.T
        by_round, homes = stable_order(rounds), dict[int, int]()
        for runs in np.split(by_round, np.flatnonzero(np.diff(rounds[by_round])) + 1):
            wishes = []
            for run, job, row in zip(
                runs.tolist(),
                jobs[runs].tolist(),
                self._positions(jobs[runs]).tolist(),
                strict=True,
            ):
                host = max(self._needs(job), key=loads.__getitem__, default=-1)
                had = None if self.previous_places is None else self.previous_places[row]
                stays = self.previous(row) == rounds[run]
                wishes.append(
                    (not stays or had not in known, run, host, known.get(had, homes.get(host)))
                )
            taken: dict[int, int] = {}
            now = int(rounds[runs].max(initial=0))
            for _, run, _, place in sorted(wishes):
                if place is not None and free_from[place] <= now:
                    taken.setdefault(place, run)
            places[list(taken.values())] = list(taken)
            # The search starts past the places that vertices have made their own.
            turn = itertools.chain(range(len(homes) % count, count), range(len(homes) % count))
            free = (place for place in turn if place not in taken and free_from[place] <= now)
            for _, run, host, _ in wishes:
                places[run] = places[run] if places[run] >= 0 else next(free)
                homes[host] = int(places[run])
                free_from[places[run]] = self.run_ends[run]
        return places

    def _agenda(self, resource: int) -> list[Entry]:
        resources, runs = self.by_resource
        start, stop = np.searchsorted(resources, [resource, resource + 1])
        return [self._entry(run, resource) for run in runs[start:stop].tolist()]

    def _entry(self, run: int, own: int = -1) -> Entry:
        job, number = self.runs[run].tolist()
        return Entry(
            job if self.firsts is None else int(self.firsts[job]),
            number,
            None if self.slot_names is None else self.slot_names[number],
            None if self.place_names is None else self.place_names[self.places[run]],
            tuple(self._names[resource] for resource in self.needs_of_run(run) if resource != own),
        )

    def _positions(self, jobs: Integers) -> Integers:
        return jobs if self.firsts is None else np.asarray(self.firsts[jobs], np.int64)

    def _needs(self, job: int) -> list[int]:
        return list(self.resources[self.offsets[job] : self.offsets[job + 1]].tolist())

    @cached_property
    def _names(self) -> list[Hashable]:
        return self.labels.tolist()

    @cached_property
    def _numbering(self) -> Any:
        return numbering_of(self._names, self.spaces)

    @cached_property
    def by_resource(self) -> tuple[Integers, Integers]:
        """The resource and the run of every use, by resource and then by round."""
        jobs, rounds = self.runs.T
        entries, runs = spans(self.offsets[jobs], np.diff(self.offsets)[jobs])
        resources = self.resources[entries].astype(np.int64)
        if self.chosen is not None:
            resources = np.append(resources, self.chosen[:, 2])
            runs = np.append(runs, self.chosen[:, 0])
        order = np.lexsort([rounds[runs], resources])
        return resources[order], runs[order]
