"""What a handout says, as text, whatever its format."""

from __future__ import annotations

import datetime
import itertools
import re
import unicodedata
from collections import Counter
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
from edgehue.values.slots import Slots
from edgehue.values.times import DATE, DAY, SECOND, doubt_about, readings

ORGANIZERS_COPY = "organizer's copy, with everyone's times"
_MOST_LINES = 1_000_000
_MOST_CELLS = 5_000_000
# A job with more vertices is known by its name, or else by the first of them.
_MOST_LISTED = 6
# Vertices head the grid's columns only if each is busy in one round of this many.
_SPARSEST = 5
_SPAN_END = re.compile(r"(?i)(?<=:\d\d)( ?[ap]m)? ?[-–] ?\d\d?[:.]\d\d( ?[ap]m)?$")
_DAY_AND_TIME = re.compile(r"(?i)(.+?)[ T](\d\d?[:.h]\d\d(?![./]\d{2,4}).*|\S+(?: [ap]m)?)")


class Grid(NamedTuple):
    columns: list[str]
    rows: list[tuple[str, list[list[str]]]]  # when, and the jobs in each column


class Line(NamedTuple):
    when: str
    what: str
    place: str
    change: str
    key: str = ""  # It tells the run from the vertex's others, and stays when the run moves.
    start: datetime.date | None = None
    end: datetime.date | None = None
    rounds: range = range(0)


class Agenda(NamedTuple):
    name: str
    lines: list[Line]
    missed: list[str]
    key: str  # It tells the vertex from all others.


class Week(NamedTuple):
    """The slots as days against times."""

    days: list[str]
    times: list[str]
    cells: list[tuple[int, int]]  # of each slot: its time and its day

    def grid_of(self, agenda: Agenda) -> Grid | None:
        """None where a list would be easier to read."""
        if len(agenda.lines) <= len(self.days):
            return None
        rows: list[list[list[str]]] = [[[] for _ in self.days] for _ in self.times]
        for line in agenda.lines:
            for time, day in map(self.cells.__getitem__, line.rounds):
                rows[time][day].append(_joined(", ", line.what, line.place, line.change))
        used = [at for at, row in enumerate(rows) if any(row)]
        return Grid(self.days, list(zip(self.times, rows, strict=True))[used[0] : used[-1] + 1])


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
    has_dates: bool
    week: Week | None
    grid: Grid
    groups: list[Group]
    left_out: list[tuple[str, str]]  # each job, and why
    changes: list[Change] | None  # None without `previous`


def contents_of(
    table: Timetable,
    durations: Integers,
    title: str | None,
    labels: Sequence[Any] | None,
    is_private: bool = False,
) -> Contents:
    """`labels` has a text for each row. With `is_private`, only the agendas will be shown."""
    if max(len(table.resources), np.diff(table.offsets)[table.runs[:, 0]].sum()) > _MOST_LINES:
        raise OptionError(f"a handout holds {_MOST_LINES:,} lines of agendas at most")
    rows = table.row_count
    if labels is not None and len(labels) != rows:
        raise InputError(f"labels has {len(labels):,} values, but there are {rows:,} jobs")
    texts = _Texts(table, durations, labels, is_private)
    for at, name in enumerate(texts.slots.names if is_private and texts.slots.are_times else ()):
        if not texts.slots.span(at, at):  # A calendar must know.
            raise InputError(f"the slot {doubt_about(name)}")
    kinds = _kinds(table, texts)
    agendas = texts.agendas()
    groups = [Group(heading, [agendas[vertex] for vertex in kind]) for heading, kind in kinds]
    hosts = min((kind for _, kind in kinds), key=len) if len(kinds) > 1 else []
    return Contents(
        title or "Timetable",
        texts.summary(),
        table.place_names is not None,
        texts.slots.are_times and texts.slots.detail == DATE,
        texts.week(),
        Grid([], []) if is_private else texts.grid(hosts),
        groups,
        [] if is_private else [(texts.what(job), table.explain(job)) for job in texts.left_out],
        None if table.previous_rounds is None else texts.changes(),
    )


class _Run(NamedTuple):
    round: int
    column: int  # its place's position, or 0
    job: int
    number: int  # in the timetable


class _Texts:
    """Jobs and vertices go by the timetable's numbers."""

    def __init__(
        self, table: Timetable, durations: Integers, labels: Sequence[Any] | None, is_private: bool
    ) -> None:
        self._table, self._durations, self._is_private = table, durations, is_private
        self.slots, self._ends = Slots(table.slot_names or ()), table.run_ends.tolist()
        self.pools = set((table.conditions or {}).get("pools", table.runs[:0])[:, 0].tolist())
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
        self._runs = sorted(map(_Run, rounds, columns, jobs, itertools.count()))
        columns_read = [str(name).casefold() for name in table.columns or ()]
        are_games = columns_read[:2] == ["home", "away"] and table.job_names is None
        self._game_size = len(columns_read) if are_games else None
        self._is_replanned = any(table.previous(row) >= 0 for row in self._rows)

    def what(self, job: int, own: int = -1, run: int = -1) -> str:
        """A job, as told to one of its vertices or to everyone. A `run` has its members."""
        label = self._labels[job]
        needs = self.needs[job] if run < 0 else self._table.needs_of_run(run)
        if len(needs) == self._game_size:
            home, away, *more_needs = needs
            game = {
                home: f"Home against {self.names[away]}",
                away: f"Away at {self.names[home]}",
            }.get(own, f"{self.names[home]} v {self.names[away]}")
            beside = [self.names[vertex] for vertex in more_needs if vertex != own]
            return _joined(": ", label, " · ".join([game, *beside]))
        if self._is_private and self._table.job_names is not None:  # Its rows are others' own.
            needs = [own, *self._table.members.get(run, {}).values()]
        if label and len(needs) > _MOST_LISTED:
            return label
        others = [self.names[vertex] for vertex in needs[: _MOST_LISTED + 1] if vertex != own]
        if more := max(0, len(needs) - (own >= 0) - _MOST_LISTED):
            others[_MOST_LISTED:] = [f"{more:,} more"]
        return _joined(": ", label, " · ".join(others)) or f"Job {self._rows[job] + 1}"

    def when(self, number: int, end: int = 0) -> str:
        """With the `end` of a run, it says when that is too."""
        if not self._slots:
            length = self._durations[number] if number < len(self._durations) else 1
            last = f" to {end - 1}" * (end > number + 1)
            return f"Round {number}{last}" + f" (lasts {length:,})" * bool(length != 1)
        if number >= len(self._slots):
            return "a slot that is gone"
        if end and (span := self.slots.span(number, end - 1)) and 0 < span[1] < DAY:
            hours, minutes = divmod((span[0].time + span[1]) % DAY // (60 * SECOND), 60)
            return f"{_SPAN_END.sub('', self._slots[number])}–{hours:02}:{minutes:02}"
        return self._slots[number] + (f" to {self._slots[end - 1]}" if end > number + 1 else "")

    def week(self) -> Week | None:
        if not (calendar := self.slots.calendar) or not 1 < len(set(calendar[0])) <= 7:
            return None
        parts = [_DAY_AND_TIME.fullmatch(slot) for slot in self._slots]
        days, times = ([part[at] if part else "" for part in parts] for at in (1, 2))
        if not all(times) or len(set(zip(days, times, strict=True))) < len(times):
            return None
        ours = (
            list(dict.fromkeys(days)),
            sorted(set(times), key=lambda time: (readings(time), _natural(time))),
        )
        return Week(
            *ours, [(ours[1].index(t), ours[0].index(d)) for d, t in zip(days, times, strict=True)]
        )

    def _dates(self, number: int, end: int) -> tuple[datetime.date | None, datetime.date | None]:
        if self.slots.detail != DATE or not (span := self.slots.span(number, end - 1)):
            return None, None
        moment, length = span
        start = datetime.datetime.fromordinal(moment.day) + _duration(
            moment.time - (moment.utc_offset or 0)
        )
        start = start if moment.utc_offset is None else start.replace(tzinfo=datetime.UTC)
        if moment.length == DAY:
            return start.date(), (start + _duration(length)).date()
        return start, start + _duration(length) if length else None

    def summary(self) -> str:
        if not self._runs:
            return "Nothing is planned."
        ends = dict.fromkeys(self.when(run.round) for run in (self._runs[0], self._runs[-1]))
        span = " to ".join(ends) if self._slots else counted(len(self._durations), "round")
        places = counted(len(self._places), "place") if self._places else ""
        return _joined(" · ", span, counted(len(self._runs), "entry", "entries"), places)

    def agendas(self) -> list[Agenda]:
        table, seen = self._table, Counter[tuple[int, str]]()
        spaces = [0] * len(self.names) if table.spaces is None else table.spaces.tolist()
        keys = list(map(repr, zip(spaces, table.labels.tolist(), strict=True)))
        agendas = [Agenda(name, [], [], key) for name, key in zip(self.names, keys, strict=True)]
        for run in self._runs:
            before, end = self._before(run), self._ends[run.number]
            change = "" if before is None else f"Moved from {before}" if before else "New"
            name = table.job_name(self._rows[run.job])
            key = repr(
                (
                    self._labels[run.job],
                    [keys[v] for v in self.needs[run.job]] if name is None else (),
                )
            )
            for vertex in table.needs_of_run(run.number):
                seen[vertex, key] += 1
                texts = (
                    self.when(run.round, end),
                    self.what(run.job, vertex, run.number),
                    self._at(run),
                    change,
                )
                line = Line(
                    *texts,
                    f"{key} {seen[vertex, key]}",
                    *self._dates(run.round, end),
                    range(run.round, end),
                )
                agendas[vertex].lines.append(line)
        for job in self.left_out:
            for vertex in self.needs[job]:
                agendas[vertex].missed.append(self.what(job, vertex))
        return agendas

    def grid(self, hosts: list[int]) -> Grid:
        """Without places, the columns are the `hosts`, such as the teachers, or else just one."""
        used = sorted({run.round for run in self._runs})
        # An empty slot among the others is a break, and shows as one.
        rounds = range(used[0], max(self._ends)) if used and self._slots else used
        if self._places or len(hosts) * len(used) > _SPARSEST * len(self._runs):
            hosts = []
        columns = self._places or [self.names[host] for host in hosts] or ["What"]
        if len(rounds) * len(columns) > _MOST_CELLS:
            raise OptionError(f"a handout's grid holds {_MOST_CELLS:,} cells at most")
        cells: dict[int, list[list[str]]] = {number: [[] for _ in columns] for number in rounds}
        column_of = {host: column for column, host in enumerate(hosts)}
        for first, column, job, run in self._runs:
            host = next((v for v in self._table.needs_of_run(run) if v in column_of), -1)
            for number in range(first, self._ends[run] if self._slots else first + 1):
                cells[number][column_of.get(host, column)].append(self.what(job, host, run))
        return Grid(columns, [(self.when(number), row) for number, row in cells.items()])

    def changes(self) -> list[Change]:
        changes = [
            Change(self.what(run.job, -1, run.number), before, self.when(run.round), self._at(run))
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
            spaces *= np.array_equal(spaces[table.resources], columns) and table.breaks is None
        for pool, member in (table.conditions or {}).get("pools", table.runs[:0]).tolist():
            spaces[member] = spaces[pool]
    kinds: dict[int, list[int]] = {}
    for vertex in sorted(
        set(range(count)) - texts.pools, key=lambda vertex: _natural(texts.names[vertex])
    ):
        kinds.setdefault(int(spaces[vertex]), []).append(vertex)
    if len(kinds) == 1:
        return [("", kind) for kind in kinds.values()]
    has_names = len(table.columns) == len(kinds) or table.spaces is not None
    names = dict(enumerate(table.columns if has_names else ()))
    return [(_heading(names.get(space)), kinds[space]) for space in sorted(kinds)]


def _duration(attoseconds: int) -> datetime.timedelta:
    return datetime.timedelta(microseconds=attoseconds // 10**12)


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
