"""What a handout says, as text, whatever its format."""

from __future__ import annotations

import datetime
import itertools
import re
import unicodedata
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from edgehue.errors import InputError, OptionError
from edgehue.labels import SIDES
from edgehue.primitives.arrays import Integers
from edgehue.primitives.wording import counted
from edgehue.scheduling.timetable import Timetable
from edgehue.values.numbers import is_missing

_MOST_LINES = 1_000_000
_MOST_CELLS = 5_000_000
# A job with more vertices is known by its name, or else by the first of them.
_MOST_LISTED = 6
# Vertices head the grid's columns only if each is busy in one round of this many.
_SPARSEST = 5


class Grid(NamedTuple):
    columns: list[str]
    rows: list[tuple[str, list[list[str]]]]  # when, and the jobs in each column


class Line(NamedTuple):
    when: str
    what: str
    place: str
    change: str


class Agenda(NamedTuple):
    name: str
    lines: list[Line]
    missed: list[str]


class Group(NamedTuple):
    heading: str
    agendas: list[Agenda]


class Change(NamedTuple):
    """`before` is empty for a new job, and `now` for one that is left out."""

    job: str
    before: str
    now: str
    place: str


@dataclass(frozen=True)
class Contents:
    title: str
    summary: str
    has_places: bool
    grid: Grid
    groups: list[Group]
    left_out: list[tuple[str, str]]  # each job, and why
    changes: list[Change] | None  # None without `previous`


def contents_of(
    table: Timetable, durations: Integers, title: str | None, labels: Sequence[Any] | None
) -> Contents:
    """`labels` has a text for each row of the input."""
    if max(len(table.resources), np.diff(table.offsets)[table.runs[:, 0]].sum()) > _MOST_LINES:
        raise OptionError(f"a handout holds {_MOST_LINES:,} lines of agendas at most")
    rows = len(table.offsets) - 1 if table.job_of_row is None else len(table.job_of_row)
    if labels is not None and len(labels) != rows:
        raise InputError(f"labels has {len(labels):,} values, but there are {rows:,} jobs")
    texts = _Texts(table, durations, labels)
    kinds = _kinds(table, texts)
    agendas = texts.agendas()
    groups = [Group(heading, [agendas[vertex] for vertex in kind]) for heading, kind in kinds]
    grid = texts.grid(min((kind for _, kind in kinds), key=len) if len(kinds) > 1 else [])
    return Contents(
        title or "Timetable",
        texts.summary(),
        table.place_names is not None,
        grid,
        groups,
        [(texts.what(job), texts.why(job)) for job in texts.left_out],
        None if table.previous_rounds is None else texts.changes(),
    )


class _Run(NamedTuple):
    round: int
    column: int  # its place's position, or 0
    job: int


class _Texts:
    """Jobs and vertices go by the timetable's numbers."""

    def __init__(self, table: Timetable, durations: Integers, labels: Sequence[Any] | None) -> None:
        self._table, self._durations = table, durations
        self.names = list(map(_shown, table.labels.tolist()))
        resources, offsets = table.resources.tolist(), table.offsets.tolist()
        self.needs = [resources[a:b] for a, b in itertools.pairwise(offsets)]
        self.left_out: list[int] = table.left_out_jobs.tolist()
        self._rows = range(len(self.needs)) if table.firsts is None else table.firsts.tolist()
        self._labels = [
            _joined(": ", table.job_name(row), None if labels is None else labels[row])
            for row in self._rows
        ]
        self._slots = _shown_alike(table.slot_names or ())
        self._places = list(map(_shown_place, table.place_names or ()))
        jobs, rounds = table.runs.T.tolist()
        columns = table.places.tolist() if self._places else [0] * len(jobs)
        self._runs = sorted(map(_Run, rounds, columns, jobs))
        self._is_replanned = any(table.previous(row) >= 0 for row in self._rows)

    def what(self, job: int, own: int = -1) -> str:
        """A job, as told to one of its vertices or to everyone."""
        label, needs = self._labels[job], self.needs[job]
        if label and len(needs) > _MOST_LISTED:
            return label
        others = [self.names[vertex] for vertex in needs[: _MOST_LISTED + 1] if vertex != own]
        if more := max(0, len(needs) - (own >= 0) - _MOST_LISTED):
            others[_MOST_LISTED:] = [f"{more:,} more"]
        return _joined(": ", label, " · ".join(others)) or f"Job {self._rows[job] + 1}"

    def when(self, number: int) -> str:
        if self._slots:
            return self._slots[number] if number < len(self._slots) else "A slot that is gone"
        length = self._durations[number] if number < len(self._durations) else 1
        return f"Round {number + 1}" + f" (lasts {length:,})" * bool(length != 1)

    def why(self, job: int) -> str:
        """The library counts rounds from 0, and a handout from 1. Vertices' names stay."""
        reason = self._table.explain(job)
        if self._slots:
            return reason
        names = (re.escape(self.names[v]) for v in self.needs[job] if "round" in self.names[v])
        return re.sub(
            "|".join([*names, r"\bround (\d+(?:,\d{3})*)"]),
            lambda found: self.when(int(found[1].replace(",", ""))) if found[1] else found[0],
            reason,
        )

    def summary(self) -> str:
        if not self._runs:
            return "Nothing is planned."
        ends = dict.fromkeys(self.when(run.round) for run in (self._runs[0], self._runs[-1]))
        span = " to ".join(ends) if self._slots else counted(len(self._durations), "round")
        places = counted(len(self._places), "place") if self._places else ""
        return _joined(" · ", span, counted(len(self._runs), "entry", "entries"), places)

    def agendas(self) -> list[Agenda]:
        agendas = [Agenda(name, [], []) for name in self.names]
        for run in self._runs:
            before = self._before(run)
            change = "" if before is None else f"Moved from {before}" if before else "New"
            for vertex in self.needs[run.job]:
                line = Line(self.when(run.round), self.what(run.job, vertex), self._at(run), change)
                agendas[vertex].lines.append(line)
        for job in self.left_out:
            for vertex in self.needs[job]:
                agendas[vertex].missed.append(self.what(job, vertex))
        return agendas

    def grid(self, hosts: list[int]) -> Grid:
        """Without places, the columns are the `hosts`, such as the teachers, or else just one."""
        used = sorted({run.round for run in self._runs})
        # An empty slot among the others is a break, and shows as one.
        rounds = range(used[0], used[-1] + 1) if used and self._slots else used
        if self._places or len(hosts) * len(used) > _SPARSEST * len(self._runs):
            hosts = []
        columns = self._places or [self.names[host] for host in hosts] or ["What"]
        if len(rounds) * len(columns) > _MOST_CELLS:
            raise OptionError(f"a handout's grid holds {_MOST_CELLS:,} cells at most")
        cells: dict[int, list[list[str]]] = {number: [[] for _ in columns] for number in rounds}
        column_of = {host: column for column, host in enumerate(hosts)}
        for number, column, job in self._runs:
            host = next((vertex for vertex in self.needs[job] if vertex in column_of), -1)
            cells[number][column_of.get(host, column)].append(self.what(job, host))
        return Grid(columns, [(self.when(number), row) for number, row in cells.items()])

    def changes(self) -> list[Change]:
        changes = [
            Change(self.what(run.job), before, self.when(run.round), self._at(run))
            for run in self._runs
            if (before := self._before(run)) is not None
        ]
        lost = ((job, self._had(job)) for job in self.left_out)
        return changes + [Change(self.what(job), had, "", "") for job, had in lost if had]

    def _at(self, run: _Run) -> str:
        return self._places[run.column] if self._places else ""

    def _had(self, job: int) -> str:
        number = self._table.previous(self._rows[job])
        return _joined(", ", self.when(number), self._earlier_place(job)) if number >= 0 else ""

    def _earlier_place(self, job: int) -> str:
        places = self._table.previous_places
        return _shown_place(places[self._rows[job]]) if places is not None and self._places else ""

    def _before(self, run: _Run) -> str | None:
        """None if nothing has changed for the job, and empty if it is new."""
        stays = self._table.previous(self._rows[run.job]) == run.round
        if not self._is_replanned or (
            stays and self._earlier_place(run.job) in ("", self._at(run))
        ):
            return None
        return self._had(run.job)


def _kinds(table: Timetable, texts: _Texts) -> list[tuple[str, list[int]]]:
    """A heading and the vertices of each column, if every job has one from each and none is in two.

    Under `bipartite` the columns are separate in any case.
    """
    count, sizes = len(texts.names), set(map(len, texts.needs))
    spaces = table.spaces
    if spaces is None:
        spaces = np.zeros(count, np.int64)
        if len(sizes) == 1 and table.job_names is None and (size := sizes.pop()) <= _MOST_LISTED:
            columns = np.arange(len(table.resources)) % max(1, size)
            spaces[table.resources] = columns
            spaces *= np.array_equal(spaces[table.resources], columns)
    kinds: dict[int, list[int]] = {}
    for vertex in sorted(range(count), key=lambda vertex: _natural(texts.names[vertex])):
        kinds.setdefault(int(spaces[vertex]), []).append(vertex)
    if len(kinds) == 1:
        return [("", kind) for kind in kinds.values()]
    has_names = len(table.columns) == len(kinds) or table.spaces is not None
    names = dict(enumerate(table.columns if has_names else ()))
    return [(_heading(names.get(space)), kinds[space]) for space in sorted(kinds)]


def _heading(column: Hashable) -> str:
    if not isinstance(column, str) or column.removeprefix("bipartite_") in SIDES:
        return ""
    words = column.removesuffix("[]").replace("_", " ")
    return words[:1].upper() + words[1:]


def _natural(name: str) -> list[Any]:
    """Puts Family 9 before Family 10, and Émile among the Es."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name)).casefold()
    parts = re.split(r"(\d{1,18})", plain)
    return [int(part) if at % 2 else part for at, part in enumerate(parts)]


def _joined(mark: str, *parts: Any) -> str:
    given = (part for part in parts if isinstance(part, str) or not is_missing(part))
    return mark.join(_shown(part) for part in given if part == part and part != "")


def _shown(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _shown_place(place: Any) -> str:
    """A bare number beside a time would not say what it is."""
    return f"Place {place}" if isinstance(place, int) else _joined("", place)


def _shown_alike(slots: Sequence[Any]) -> list[str]:
    """Times lose the seconds that none of them needs, and dates gain their weekday."""
    shown = list(map(_shown, slots))
    if not all(isinstance(slot, datetime.date | datetime.time) for slot in slots):
        return shown
    if all(text.endswith(" 00:00:00") for text in shown):
        shown = [text.removesuffix(" 00:00:00") for text in shown]
    elif all(text.endswith(":00") and text.count(":") == 2 for text in shown):
        shown = [text.removesuffix(":00") for text in shown]
    days = (f"{slot:%a} " if isinstance(slot, datetime.date) else "" for slot in slots)
    return [day + text for day, text in zip(days, shown, strict=True)]
