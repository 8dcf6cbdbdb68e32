"""Checks a schedule against its conditions, by plain counting and with a numbering of its own.

Each condition has a checker here, and one that has none is refused.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from edgehue.adapters.colors import IncompleteError
from edgehue.adapters.request import Request
from edgehue.errors import OptionError
from edgehue.primitives.arrays import Integers, interruptibly, ranked, stable_order
from edgehue.primitives.wording import counted
from edgehue.verification import kernels
from edgehue.verification.clashes import Clash
from edgehue.verification.verdict import Verdict

# Jobs numbered at a time: few enough to answer Ctrl-C promptly.
BATCH = 1 << 15

Checker = Callable[["_Check"], Iterator[str]]
# Each checker yields the faults that it finds, and runs if one of its conditions is given.
CHECKERS: dict[Checker, tuple[str, ...]] = {}
_ALWAYS = "always"


class Runs(NamedTuple):
    """Each time that a job runs. `place` names a run in messages."""

    jobs: Integers
    rounds: Integers
    durations: Integers
    place: Callable[[int], str]
    names: Mapping[str, Callable[[int], Any]] = {}
    """Under "slots" and "places": that of each run, if the schedule says."""


def check_schedule(request: Request, runs: Runs) -> Verdict:
    """Every condition that is broken gets a line, which names its first fault."""
    given = request.conditions
    if unknown := set(given.values).difference(*CHECKERS.values()):
        raise OptionError(f"verify cannot check {' or '.join(map(given.spell, sorted(unknown)))}")
    check, wanted = _Check(request, runs), {_ALWAYS, *given.values}
    searches = (checker(check) for checker, names in CHECKERS.items() if wanted & set(names))
    problem = "\n".join(fault for search in searches if (fault := next(search, None))) or None
    left_out = int((check.done < check.counts).sum())
    verdict = Verdict(
        len(check.done), check.round_count, problem, check.clash, not left_out, left_out
    )
    return replace(verdict, moved=check.moved, idle=check.idle)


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


class _Check:
    """A *need* is a job at one of its vertices, and an *end* is a run at one."""

    def __init__(self, request: Request, runs: Runs) -> None:
        self.given, self.runs = request.conditions, runs
        self.clash: Clash | None = None
        self.moved: int | None = None
        self.idle: int | None = None
        self.round_count = int(runs.rounds.max(initial=-1)) + 1
        self.names: list[Hashable] = []
        self._spaces: list[dict[Hashable, int]] = [{}, {}] if request.bipartite else [{}]
        sizes, self.need_jobs, self.need_vertices = self._number(request)
        self.values = {
            name: self.given.numbered(name, len(self.names), lambda: self._spaces)
            for name in self.given.values
        }
        self.is_exempt = self.values.get("exempt", np.zeros(len(self.names), bool))
        self.counts = self.values.get("counts", np.ones(len(sizes), np.int64))
        self.done = np.bincount(runs.jobs, runs.durations, len(sizes))
        self.end_runs = np.repeat(np.arange(len(runs.jobs), dtype=np.int64), sizes[runs.jobs])
        shifts = np.cumsum(sizes)[runs.jobs] - np.cumsum(sizes[runs.jobs])
        self.end_vertices = self.need_vertices[
            np.arange(len(self.end_runs)) + shifts[self.end_runs]
        ]
        # Rounds may be any int64, so cells are keyed by a round's rank.
        self.used, self.firsts, self.ranks = ranked(runs.rounds)
        self.sizes = np.bincount(self.ranks, minlength=len(self.used))
        self.cells = self.end_vertices * len(self.used) + self.ranks[self.end_runs]

    def at(self, run: int) -> str:
        return f"{self.runs.place(run)} is in round {self.runs.rounds[run]}"

    def by_vertex(self, is_counted: Any) -> tuple[Integers, Integers, Integers]:
        """The vertex, the round and the run of some ends, by vertex and then by round."""
        ends = np.flatnonzero(is_counted & ~self.is_exempt[self.end_vertices])
        ends = ends[stable_order(self.cells[ends])]
        return self.end_vertices[ends], self.runs.rounds[self.end_runs[ends]], self.end_runs[ends]

    def are_among(self, rows: Integers) -> Any:
        """For each end, whether its vertex and round are one of these rows."""
        vertices, rounds = rows[np.isin(rows[:, 1], self.used)].T
        listed = vertices * len(self.used) + np.searchsorted(self.used, rounds)
        return interruptibly(lambda cells: np.isin(cells, listed), self.cells)

    def _number(self, request: Request) -> tuple[Integers, Integers, Integers]:
        """The size of each job, and the job and the vertex of each need."""
        needs, count = [np.empty(0, np.int64)], 0
        for batch in (part for whole in request.batches() for part in whole.batches(BATCH)):
            jobs = batch.as_jobs()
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
        owners, vertices = np.divmod(np.concatenate(needs), 2**32)
        return np.bincount(owners, minlength=count).astype(np.int64), owners, vertices


def checks(*names: str) -> Callable[[Checker], Checker]:
    def enroll(checker: Checker) -> Checker:
        CHECKERS[checker] = names
        return checker

    return enroll


def _where(is_wrong: Any) -> list[int]:
    return list(np.flatnonzero(is_wrong)[:1].tolist())


@checks(_ALWAYS, "ports", "exempt")
def _crowded_vertices(check: _Check) -> Iterator[str]:
    limits = check.values.get("ports", np.ones(len(check.names), np.int64))
    order = stable_order(check.cells)
    cells = interruptibly(check.cells.take, order)
    starts = np.maximum.accumulate(np.arange(len(cells)) * (np.diff(cells, prepend=-1) != 0))
    vertices = cells // max(1, len(check.used))
    is_over = np.arange(len(order)) - starts >= limits[vertices]
    for index in _where(is_over & ~check.is_exempt[vertices]):
        first, last = check.end_runs[order[[starts[index], index]]].tolist()
        name, color = check.names[vertices[index]], int(check.runs.rounds[last])
        places = f"{check.runs.place(first)} and {check.runs.place(last)}"
        check.clash = Clash(name, color, first, last)
        if (ports := limits[vertices[index]]) == 1:
            yield f"not proper: {places} both have color {color} at vertex {name!r}"
        yield (
            f"not proper: vertex {name!r} has {ports:,} ports, but more jobs in round {color}, "
            f"among them {places}"
        )


@checks(_ALWAYS, "counts", "weights")
def _wrong_counts(check: _Check) -> Iterator[str]:
    """Weights only say which jobs to leave out, and any choice is a schedule."""
    may_lack = _may_be_left_out(check)
    for job in _where((check.done > check.counts) | (check.done < check.counts) & ~may_lack):
        if not check.done[job]:
            yield f"not complete: {check.given.place(job)} has no color"
        yield (
            f"not complete: {check.given.place(job)} should run "
            f"{counted(int(check.counts[job]), 'time')}, but runs {check.done[job]:,.0f}"
        )


def _may_be_left_out(check: _Check) -> Any:
    """The jobs that have a last round."""
    values = check.values
    is_due = np.full(len(check.done), "max_rounds" in values or "slots" in values)
    if "latest" in values:
        is_due |= values["latest"] >= 0
    if "available" in values:
        is_due[check.need_jobs[np.isin(check.need_vertices, values["available"][:, 0])]] = True
    return is_due


@checks(_ALWAYS)
def _wrong_durations(check: _Check) -> Iterator[str]:
    durations, firsts = check.runs.durations, check.firsts[check.ranks]
    for run in _where(durations != durations[firsts]):
        places = f"{check.runs.place(int(firsts[run]))} and {check.runs.place(run)}"
        yield f"not a schedule: {places} share a round, but differ in duration"
    # The others hold for a round however long it lasts.
    are_numbered = set(check.values) - {
        "counts",
        "capacity",
        "ports",
        "exempt",
        "distance",
        "balance",
    }
    for run in _where(durations != 1 if are_numbered else durations < 1):
        expected = "1 under these conditions" if are_numbered else "at least 1"
        yield f"not a schedule: the duration of {check.runs.place(run)} must be {expected}"


@checks("max_rounds")
def _late_runs(check: _Check) -> Iterator[str]:
    limit = check.values["max_rounds"]
    for run in _where(check.runs.rounds >= limit):
        yield f"too many rounds: {check.at(run)}, but the last allowed is {limit - 1}"


@checks("capacity")
def _full_rounds(check: _Check) -> Iterator[str]:
    limit = check.values["capacity"]
    for rank in _where(check.sizes > limit):
        yield (
            f"over capacity: round {check.used[rank]} has {check.sizes[rank]:,} jobs, "
            f"but may have {limit:,}"
        )


@checks("pinned")
def _moved_pins(check: _Check) -> Iterator[str]:
    pinned = check.values["pinned"]
    pins = pinned[check.runs.jobs]
    for run in _where((pins >= 0) & (pins != check.runs.rounds)):
        yield f"not as pinned: {check.at(run)}, but is pinned to round {pins[run]}"
    for job in _where((pinned >= 0) & (check.done < check.counts)):
        yield f"not as pinned: {check.given.place(job)} is left out of round {pinned[job]}"


@checks("forbidden")
def _absent_vertices(check: _Check) -> Iterator[str]:
    for end in _where(check.are_among(check.values["forbidden"])):
        name = check.names[check.end_vertices[end]]
        yield f"forbidden: {check.at(int(check.end_runs[end]))}, when vertex {name!r} is away"


@checks("distance")
def _close_runs(check: _Check) -> Iterator[str]:
    runs_at: dict[int, dict[int, int]] = defaultdict(dict)
    columns = check.end_vertices, check.runs.rounds[check.end_runs], check.end_runs
    for vertex, color, run in zip(*(column.tolist() for column in columns), strict=True):
        runs_at[vertex][color] = run
    joins = (check.counts[check.need_jobs] > 0) & ~check.is_exempt[check.need_vertices]
    needs = zip(check.need_jobs[joins].tolist(), check.need_vertices[joins].tolist(), strict=True)
    by_job = itertools.groupby(needs, lambda need: need[0])
    links = (itertools.combinations([vertex for _, vertex in group], 2) for _, group in by_job)
    for u, v in dict.fromkeys(itertools.chain.from_iterable(links)):
        for color in runs_at[u].keys() & runs_at[v].keys():
            if (first := runs_at[u][color]) != (second := runs_at[v][color]):
                yield (
                    f"too close: {check.runs.place(first)} and {check.runs.place(second)} share "
                    f"round {color}, and a job joins {check.names[u]!r} to {check.names[v]!r}"
                )


@checks("balance")
def _uneven_rounds(check: _Check) -> Iterator[str]:
    if check.round_count:
        least = check.sizes.min() if len(check.used) == check.round_count else 0
        if check.sizes.max() - least > 1:
            yield f"not balanced: the rounds have from {least:,} to {check.sizes.max():,} jobs"


@checks("slots")
def _unknown_slots(check: _Check) -> Iterator[str]:
    slots, rounds = check.values["slots"], check.runs.rounds
    for run in _where(rounds >= len(slots)):
        yield f"too many rounds: {check.at(run)}, but there are {counted(len(slots), 'slot')}"
    if slot_of := check.runs.names.get("slots"):
        for run, number in enumerate(rounds.tolist()):
            if slot_of(run) != slots[number] and check.given.slots.find(slot_of(run)) != number:
                yield f"wrong slot: {check.at(run)}, which is {slots[number]}, not {slot_of(run)}"


@checks("places")
def _shared_places(check: _Check) -> Iterator[str]:
    places = set(map(str, check.values["places"]))
    for rank in _where(check.sizes > len(places)):
        yield (
            f"too few places: round {check.used[rank]} has {check.sizes[rank]:,} jobs, "
            f"for {counted(len(places), 'place')}"
        )
    if place_of := check.runs.names.get("places"):
        taken: dict[tuple[int, str], int] = {}
        for run, number in enumerate(check.runs.rounds.tolist()):
            if (place := str(place_of(run))) not in places:
                yield f"wrong place: {check.runs.place(run)} has {place!r}, which is no place"
            if (other := taken.setdefault((number, place), run)) != run:
                both = f"{check.runs.place(other)} and {check.runs.place(run)}"
                yield f"wrong place: {both} both have {place!r} in round {number}"


@checks("available")
def _unavailable_vertices(check: _Check) -> Iterator[str]:
    rows = check.values["available"]
    for end in _where(np.isin(check.end_vertices, rows[:, 0]) & ~check.are_among(rows)):
        name = check.names[check.end_vertices[end]]
        yield f"not available: {check.at(int(check.end_runs[end]))}, when vertex {name!r} is away"


@checks("earliest")
def _early_runs(check: _Check) -> Iterator[str]:
    first = check.values["earliest"][check.runs.jobs]
    for run in _where(check.runs.rounds < first):
        yield f"too early: {check.at(run)}, but its earliest is {first[run]}"


@checks("latest")
def _overdue_runs(check: _Check) -> Iterator[str]:
    last = check.values["latest"][check.runs.jobs]
    for run in _where((last >= 0) & (check.runs.rounds > last)):
        yield f"too late: {check.at(run)}, but its latest is {last[run]}"


def _inversions(groups: Integers, ranks: Integers, rounds: Integers) -> Iterator[tuple[int, int]]:
    """Two entries of a group, of which the first has the lower rank but does not run earlier."""
    # By round, and within one from the highest rank down, the ranks must never fall.
    order = interruptibly(np.lexsort, np.stack([-ranks, rounds, groups]))
    for at in _where((np.diff(groups[order]) == 0) & (np.diff(ranks[order]) < 0)):
        yield int(order[at + 1]), int(order[at])


@checks("order")
def _runs_out_of_order(check: _Check) -> Iterator[str]:
    ranks = check.values["order"][check.runs.jobs]
    vertices, rounds, runs = check.by_vertex(ranks[check.end_runs] >= 0)
    for first, second in _inversions(vertices, ranks[runs], rounds):
        yield (
            f"out of order: {check.at(int(runs[first]))}, and {check.at(int(runs[second]))}, but "
            f"must come after it at vertex {check.names[vertices[first]]!r}"
        )


@checks("stages")
def _mixed_stages(check: _Check) -> Iterator[str]:
    ranks = check.values["stages"][check.runs.jobs]
    runs = np.flatnonzero(ranks >= 0)
    for first, second in _inversions(np.zeros_like(runs), ranks[runs], check.runs.rounds[runs]):
        yield (
            f"mixed stages: {check.at(int(runs[first]))}, and {check.at(int(runs[second]))}, but "
            "is of a later stage"
        )


@checks("rest")
def _short_rests(check: _Check) -> Iterator[str]:
    rests = check.values["rest"]
    vertices, rounds, runs = check.by_vertex(rests[check.end_vertices] > 0)
    for at in _where((np.diff(vertices) == 0) & (np.diff(rounds) <= rests[vertices[1:]])):
        yield (
            f"too little rest: {check.at(int(runs[at]))}, and {check.at(int(runs[at + 1]))}, but "
            f"vertex {check.names[vertices[at]]!r} needs {rests[vertices[at]]:,} free between"
        )


@checks("previous")
def _count_moves(check: _Check) -> Iterator[str]:
    """A goal cannot be broken, so the verdict tells how well it is met."""
    had = check.values["previous"]
    stays = np.bincount(check.runs.jobs, had[check.runs.jobs] == check.runs.rounds, len(had))
    check.moved = int((check.counts - stays)[had >= 0].sum())
    yield from ()


@checks("compact")
def _count_idle_rounds(check: _Check) -> Iterator[str]:
    vertices, rounds, _ = check.by_vertex(check.values["compact"][check.end_vertices])
    check.idle = int((np.diff(rounds) - 1).clip(min=0)[np.diff(vertices) == 0].sum())
    yield from ()
