"""Checks a schedule against its conditions, by plain counting and with a numbering of its own."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from itertools import filterfalse
from typing import NamedTuple

import numpy as np

from edgehue.adapters.conditions import Conditions, Integers
from edgehue.labels import Labels, Pairs
from edgehue.primitives.sorting import aside, distinct, stable_order
from edgehue.primitives.wording import counted
from edgehue.verification.clashes import Clash
from edgehue.verification.verdict import Verdict

# Labels numbered at a time: few enough to answer Ctrl-C promptly.
BATCH = 1 << 16


class Runs(NamedTuple):
    """Each time that a job runs. `place` names a run in messages."""

    jobs: Integers
    rounds: Integers
    durations: Integers
    place: Callable[[int], str]


def check_schedule(jobs: Pairs, bipartite: bool, conditions: Conditions, runs: Runs) -> Verdict:
    """Every condition that is broken gets a line, which names its first fault."""
    check = _Check(jobs, bipartite, conditions, runs)
    searches = (
        check.crowded_vertices,
        check.wrong_counts,
        check.wrong_durations,
        check.late_runs,
        check.full_rounds,
        check.moved_pins,
        check.absent_vertices,
        check.close_runs,
        check.uneven_rounds,
    )
    faults = [fault for search in searches if (fault := next(search(), None))]
    left_out = int((check.done < check.counts).sum())
    problem = "\n".join(faults) or None
    return Verdict(len(jobs), check.round_count, problem, check.clash, not left_out, left_out)


class _Check:
    """An *end* is a run at one of its vertices. A loop has one."""

    def __init__(self, jobs: Pairs, bipartite: bool, given: Conditions, runs: Runs) -> None:
        self.given, self.runs = given, runs
        self.clash: Clash | None = None
        self.round_count = int(runs.rounds.max(initial=-1)) + 1
        self.names: list[Hashable] = []
        sides: list[dict[Hashable, int]] = [{}, {}] if bipartite else [{}]
        self.sources = self._numbered(jobs.sources, sides[0])
        self.targets = self._numbered(jobs.targets, sides[-1])
        self.ports = np.full(len(self.names), given.ports, np.int64)
        for vertex, ports in given.locate(given.own_ports, sides).tolist():
            self.ports[vertex] = ports
        self.is_exempt = np.zeros(len(self.names), bool)
        self.is_exempt[given.locate(given.exempt, sides)[:, 0]] = True
        self.away = given.locate(given.forbidden, sides)
        self.counts = np.ones(len(jobs), np.int64) if given.counts is None else given.counts
        self.done = np.bincount(runs.jobs, runs.durations, len(jobs))
        vertices = np.stack([self.sources[runs.jobs], self.targets[runs.jobs]], axis=1)
        is_end = np.stack([vertices[:, 0] >= 0, vertices[:, 0] != vertices[:, 1]], axis=1)
        self.end_runs, self.end_vertices = np.nonzero(is_end)[0], vertices[is_end]
        # Rounds may be any int64, so cells are keyed by a round's rank.
        self.used, self.firsts, self.ranks = distinct(runs.rounds)
        self.sizes = np.bincount(self.ranks, minlength=len(self.used))
        self.cells = self.end_vertices * len(self.used) + self.ranks[self.end_runs]

    def crowded_vertices(self) -> Iterator[str]:
        order = stable_order(self.cells)
        cells = aside(self.cells.take, order)
        is_start = np.diff(cells, prepend=-1) != 0
        starts = np.maximum.accumulate(np.arange(len(cells)) * is_start)
        vertices = cells // max(1, len(self.used))
        is_over = np.arange(len(order)) - starts >= self.ports[vertices]
        for index in np.flatnonzero(is_over & ~self.is_exempt[vertices]).tolist():
            first, last = self.end_runs[order[[starts[index], index]]].tolist()
            name, color = self.names[vertices[index]], int(self.runs.rounds[last])
            places = f"{self.runs.place(first)} and {self.runs.place(last)}"
            ports = self.ports[vertices[index]]
            self.clash = Clash(name, color, first, last)
            if ports == 1:
                yield f"not proper: {places} both have color {color} at vertex {name!r}"
            yield (
                f"not proper: vertex {name!r} has {ports:,} ports, but more jobs in round {color}, "
                f"among them {places}"
            )

    def wrong_counts(self) -> Iterator[str]:
        is_wrong = self.done > self.counts if self.given.max_rounds else self.done != self.counts
        for job in np.flatnonzero(is_wrong).tolist():
            if not self.done[job]:
                yield f"not complete: {self.given.place(job)} has no color"
            yield (
                f"not complete: {self.given.place(job)} should run "
                f"{counted(int(self.counts[job]), 'time')}, but runs {self.done[job]:,.0f}"
            )

    def wrong_durations(self) -> Iterator[str]:
        durations, firsts = self.runs.durations, self.firsts[self.ranks]
        for run in np.flatnonzero(durations != durations[firsts]).tolist():
            places = f"{self.runs.place(int(firsts[run]))} and {self.runs.place(run)}"
            yield f"not a schedule: {places} share a round, but differ in duration"
        given = self.given
        are_numbered = given.max_rounds or given.forbidden or given.pinned is not None
        for run in np.flatnonzero(durations != 1 if are_numbered else durations < 1).tolist():
            expected = "1 under these conditions" if are_numbered else "at least 1"
            yield f"not a schedule: the duration of {self.runs.place(run)} must be {expected}"

    def late_runs(self) -> Iterator[str]:
        if (limit := self.given.max_rounds) is not None:
            for run in np.flatnonzero(self.runs.rounds >= limit).tolist():
                yield f"too many rounds: {self._at(run)}, but the last allowed is {limit - 1}"

    def full_rounds(self) -> Iterator[str]:
        if (limit := self.given.capacity) is not None:
            for rank in np.flatnonzero(self.sizes > limit).tolist():
                yield (
                    f"over capacity: round {self.used[rank]} has {self.sizes[rank]:,} jobs, "
                    f"but may have {limit:,}"
                )

    def moved_pins(self) -> Iterator[str]:
        if (pinned := self.given.pinned) is not None:
            pins = pinned[self.runs.jobs]
            for run in np.flatnonzero((pins >= 0) & (pins != self.runs.rounds)).tolist():
                yield f"not as pinned: {self._at(run)}, but is pinned to round {pins[run]}"
            for job in np.flatnonzero((pinned >= 0) & (self.done < self.counts)).tolist():
                yield f"not as pinned: {self.given.place(job)} is left out of round {pinned[job]}"

    def absent_vertices(self) -> Iterator[str]:
        vertices, rounds = self.away[np.isin(self.away[:, 1], self.used)].T
        closed = vertices * len(self.used) + np.searchsorted(self.used, rounds)
        for end in np.flatnonzero(aside(lambda cells: np.isin(cells, closed), self.cells)).tolist():
            name = self.names[self.end_vertices[end]]
            yield f"forbidden: {self._at(int(self.end_runs[end]))}, when vertex {name!r} is away"

    def close_runs(self) -> Iterator[str]:
        if self.given.distance == 1:
            return
        runs_at: dict[int, dict[int, int]] = defaultdict(dict)
        columns = self.end_vertices, self.runs.rounds[self.end_runs], self.end_runs
        for vertex, color, run in zip(*(column.tolist() for column in columns), strict=True):
            runs_at[vertex][color] = run
        joins = (self.counts > 0) & ~self.is_exempt[self.sources] & ~self.is_exempt[self.targets]
        links = zip(self.sources[joins].tolist(), self.targets[joins].tolist(), strict=True)
        for u, v in dict.fromkeys(links):
            for color in runs_at[u].keys() & runs_at[v].keys():
                if (first := runs_at[u][color]) != (second := runs_at[v][color]):
                    yield (
                        f"too close: {self.runs.place(first)} and {self.runs.place(second)} share "
                        f"round {color}, and a job joins {self.names[u]!r} to {self.names[v]!r}"
                    )

    def uneven_rounds(self) -> Iterator[str]:
        if self.given.balance and self.round_count:
            least = self.sizes.min() if len(self.used) == self.round_count else 0
            if self.sizes.max() - least > 1:
                yield f"not balanced: the rounds have from {least:,} to {self.sizes.max():,} jobs"

    def _at(self, run: int) -> str:
        return f"{self.runs.place(run)} is in round {self.runs.rounds[run]}"

    def _numbered(self, column: Labels, side: dict[Hashable, int]) -> Integers:
        numbers = np.empty(len(column), np.int64)
        for start in range(0, len(column), BATCH):
            labels = column[start : start + BATCH].tolist()
            for label in filterfalse(side.__contains__, labels):
                side[label] = len(self.names)
                self.names.append(label)
            numbers[start : start + BATCH] = np.fromiter(map(side.__getitem__, labels), np.int64)
        return numbers
