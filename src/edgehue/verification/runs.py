"""A schedule as the checkers see it, with a numbering of its own."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from edgehue.adapters.colors import IncompleteError
from edgehue.adapters.conditions import names_places
from edgehue.adapters.request import Request
from edgehue.conditions.record import MEMBERS_APART
from edgehue.errors import OptionError
from edgehue.primitives.arrays import Integers, distinct, interruptibly, ranked, stable_order
from edgehue.verification import kernels
from edgehue.verification.clashes import Clash

# Jobs numbered at a time: few enough to answer Ctrl-C promptly.
BATCH = 1 << 15


class Runs(NamedTuple):
    """Each time that a job runs. `place` names a run in messages."""

    jobs: Integers
    rounds: Integers
    durations: Integers
    place: Callable[[int], str]
    names: Mapping[str, Callable[[int], Any]] = {}
    """Under "slots", "places" and "pools": what each run has, if the schedule says."""


def runs_of_jobs(
    runs: Runs, request: Request, copies: Integers, place: Callable[[int], str]
) -> Runs:
    """From the runs of rows, each with so many `copies`. A job's rows must run together."""
    assert request.firsts is not None
    assert request.job_of_row is not None
    first = request.firsts[request.job_of_row]
    order = interruptibly(np.lexsort, np.stack([runs.rounds, runs.jobs]))
    rows = runs.jobs[order]
    is_first_copy = (np.arange(len(rows)) - np.searchsorted(rows, rows)) % copies[rows] == 0
    marks = kernels.hash_pairs(runs.rounds[order], runs.durations[order])
    of_all, of_one = np.zeros((2, len(first)), np.uint64)
    np.add.at(of_all, rows, marks)
    np.add.at(of_one, rows[is_first_copy], marks[is_first_copy])
    for row in np.flatnonzero(of_all != of_one[first] * copies.astype(np.uint64))[:1].tolist():
        other = "its copy" if first[row] == row else place(row)
        raise IncompleteError(f"{place(first[row])} and {other} are one job, but differ in color")
    kept = order[is_first_copy & (rows == first[rows])]
    jobs = request.job_of_row[runs.jobs[kept]].astype(np.int64)

    def of_kept(tell: Callable[[int], Any]) -> Callable[[int], Any]:
        return lambda run: tell(int(kept[run]))

    names = {name: of_kept(tell) for name, tell in runs.names.items()}
    return Runs(jobs, runs.rounds[kept], runs.durations[kept], of_kept(runs.place), names)


class Check:
    """A *need* is a job at one of its vertices, and an *end* is a run at one, or at its place.

    Rounds may be any int64, so they go by their ranks among those in which a run starts.
    """

    def __init__(self, request: Request, runs: Runs) -> None:
        self.given, self.runs = request.conditions, runs
        self.clash: Clash | None = None
        self.moved: int | None = None
        self.idle: int | None = None
        self.names: list[Hashable] = []
        self._spaces: list[dict[Hashable, int]] = [{}, {}] if request.bipartite else [{}]
        count, needs = self._number(request)
        self.need_jobs, self.need_vertices = np.divmod(needs, 2**32)
        if "pools" in self.given.values:
            self.names += self.given.number_members(self._spaces, len(self.names))[0]
        self.values = {
            name: self.given.numbered(name, len(self.names), lambda: self._spaces)
            for name in self.given.values
        }
        self.counts = self.values.get("counts", np.ones(count, np.int64))
        self.done = np.bincount(runs.jobs, runs.durations, count)
        self.stops = runs.rounds + (
            self.values["lengths"][runs.jobs] if "lengths" in self.values else 1
        )
        self.round_count = int(self.stops.max(initial=0))
        sizes = np.bincount(self.need_jobs, minlength=count)
        self.end_runs = np.repeat(np.arange(len(runs.jobs), dtype=np.int64), sizes[runs.jobs])
        shifts = np.cumsum(sizes)[runs.jobs] - np.cumsum(sizes[runs.jobs])
        ends = np.arange(len(self.end_runs)) + shifts[self.end_runs]
        self.end_vertices, self.end_reads = self.need_vertices[ends], np.zeros(len(ends), bool)
        if "shared" in self.values:
            self.end_reads = ~np.isin(needs, self._number(request, self.values["shared"])[1])[ends]
        self.named_ends = len(ends)
        self.members: dict[int, list[int]] = defaultdict(list)  # by pool
        self.wrong_members: list[str] = []
        self._add_members_and_places()
        self.is_exempt = self.of_vertices("exempt", 0) > 0
        self.is_exempt[list(self.members)] = True
        self.used, self.firsts, self.ranks = ranked(runs.rounds)
        self.stop_ranks = (
            np.searchsorted(self.used, self.stops) if "lengths" in self.values else self.ranks + 1
        )
        starting, stopping = (
            np.bincount(r, minlength=len(self.used) + 1) for r in (self.ranks, self.stop_ranks)
        )
        self.sizes = np.cumsum(starting - stopping)[:-1]
        self.cells = self.cells_of(self.ranks)

    def at(self, run: int) -> str:
        return f"{self.runs.place(run)} is in round {self.runs.rounds[run]}"

    def of_vertices(self, name: str, usual: int) -> Integers:
        """A condition's numbers, with the `usual` one for the places."""
        given = self.values.get(name, np.zeros(0, np.int64))
        return np.append(given, np.full(len(self.names) - len(given), usual)).astype(np.int64)

    def cells_of(self, ranks: Integers) -> Integers:
        """For each end, a number that rises with its vertex, and then with its run's rank."""
        return np.asarray(self.end_vertices * (len(self.used) + 1) + ranks[self.end_runs], np.int64)

    def by_vertex(self, is_counted: Any) -> tuple[Integers, Integers]:
        """The vertex and the run of some ends, by vertex and then by round."""
        ends = np.flatnonzero(is_counted & ~self.is_exempt[self.end_vertices])
        ends = ends[stable_order(self.cells[ends])]
        return self.end_vertices[ends], self.end_runs[ends]

    def rounds_among(self, rows: Integers) -> Any:
        """For each end, how many of its rounds these rows of a vertex and a round have."""
        rounds, _, ranks = ranked(rows[:, 1])
        listed = distinct(rows[:, 0] * (len(rounds) + 1) + ranks)

        def listed_before(times: Integers) -> Any:
            ranks = np.searchsorted(rounds, times)[self.end_runs]
            return interruptibly(listed.searchsorted, self.end_vertices * (len(rounds) + 1) + ranks)

        return listed_before(self.stops) - listed_before(self.runs.rounds)

    def _add_members_and_places(self) -> None:
        """Each is one more end of its run."""
        for pool, member in self.values.get("pools", np.zeros(0)).tolist():
            self.members[pool].append(member)
        self.has_closed_places = names_places(self.values, len(self.names))
        added = [*self._members_taken()] if self.members else []
        if self.has_closed_places:
            places = {
                str(name): at for at, name in enumerate(self.values["places"], len(self.names))
            }
            self.names += self.values["places"]
            taken = (places.get(str(name)) for name in self._told("places"))
            added += [(run, place) for run, place in enumerate(taken) if place is not None]
        if added:
            runs, vertices = np.array(added, np.int64).T
            self.end_runs = np.append(self.end_runs, runs)
            self.end_vertices = np.append(self.end_vertices, vertices)
            self.end_reads = np.append(self.end_reads, np.zeros(len(runs), bool))

    def _told(self, name: str) -> Iterator[Any]:
        """What each run got of a condition."""
        for run in range(len(self.runs.jobs)):
            if name not in self.runs.names:
                raise OptionError(
                    f"colors alone do not say what each job got of its {self.given.spell(name)}; "
                    "pass the whole plan"
                )
            yield self.runs.names[name](run)

    def _members_taken(self) -> Iterator[tuple[int, int]]:
        """Runs and their members. A file tells all those of a run in one text."""

        def words(labels: Iterable[Any]) -> list[str]:
            return [word for label in labels for word in str(label).split(MEMBERS_APART)]

        bounds = np.searchsorted(self.end_runs, np.arange(len(self.runs.jobs) + 1)).tolist()
        for run, had in enumerate(self._told("pools")):
            named = self.end_vertices[bounds[run] : bounds[run + 1]].tolist()
            wanted = sorted(filter(None, words(had if isinstance(had, list) else [had])))
            offers = (
                [
                    m
                    for m in self.members[pool]
                    if m not in named and words([self.names[m]])[0] in wanted
                ]
                for pool in named
                if pool in self.members
            )
            for members in itertools.product(*offers):
                is_told = sorted(filter(None, words(self.names[m] for m in members))) == wanted
                if is_told and len(set(members)) == len(members):
                    yield from ((run, member) for member in members)
                    break
            else:
                self.wrong_members.append(
                    f"{self.runs.place(run)} has {had!r}, and not a further member of each "
                    "of its pools"
                )

    def _number(self, request: Request, without: Sequence[int] = ()) -> tuple[int, Integers]:
        """The count of jobs, and `job << 32 | vertex` for each need, `without` some columns."""
        needs, count = [np.empty(0, np.int64)], 0
        for batch in (part for whole in request.batches() for part in whole.batches(BATCH)):
            jobs = batch.as_jobs().without(without) if without else batch.as_jobs()
            spaces = jobs.name_spaces() * request.bipartite
            self._spaces += [{} for _ in range(len(self._spaces), spaces.max(initial=0) + 1)]
            numbers = np.empty(len(spaces), np.int64)
            for at in np.flatnonzero(np.bincount(spaces)).tolist():
                space, labels = self._spaces[at], jobs.resources[spaces == at].tolist()
                for label in itertools.filterfalse(space.__contains__, labels):
                    space[label] = len(self.names)
                    self.names.append(label)
                numbers[spaces == at] = np.fromiter(map(space.__getitem__, labels), np.int64)
            owners = np.repeat(np.arange(count, count + len(jobs), dtype=np.int64), jobs.sizes)
            keys = np.sort(owners << 32 | numbers)
            needs.append(keys[np.diff(keys, prepend=-1) != 0])
            count += len(jobs)
        return count, np.concatenate(needs)
