"""Reads the side tables that give vertices a number, a round or a window."""

import difflib
import functools
import os
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace

from edgehue.adapters.conditions import Conditions, Rule, Rules
from edgehue.commands.schedule.side_table import Field, SideFile
from edgehue.conditions import CONDITIONS
from edgehue.conditions.record import LAST_ROUND, MOST_RUNS, VertexNumbers
from edgehue.errors import InputError, OptionError
from edgehue.formats.held_file import HeldFile
from edgehue.primitives.wording import counted, listed
from edgehue.tables.names import plain
from edgehue.tables.rows import labels_of_words
from edgehue.tables.wishes import marks_between_names, names_in
from edgehue.values.numbers import exact_numbers, is_missing, is_numeral
from edgehue.values.ranges import days_listed
from edgehue.values.slots import empty_window
from edgehue.values.times import NO_DAY, days_named, folded, readings

_VERTEX_NAMES = "vertex|node|team|player|person|name|who"
_ROUND_NAMES = "round|slot|timeslot|period|week|day|matchday|colou?r|forbidden|time|date|when"
_FROM_NAMES = "from|(available)?from(time)?|(start|begin)(time)?|earliest.*|arriv(e|al)|first"
_UNTIL_NAMES = (
    "until|(available)?(until|till?|to)(time)?|(end|finish)(time)?|leave|latest.*|depart(ure)?"
)
_DAY = Field(
    "a day", "day|date|weekday", lambda word: bool(days_named(folded(days_listed(word)[0])))
)
_MOST_ROUNDS = 1_000_000  # in a window
_WHOLE = re.compile(r"(\d{1,15})([.,]0+)?")


class RuleReader:
    """It goes on past a faulty row, so that one error can name all `faults`.

    With `forgives`, a vertex that has no job any longer is skipped, unless it looks like a slip.
    """

    def __init__(self, jobs: HeldFile, given: Conditions, notes: list[str], forgives: bool) -> None:
        self.faults: list[str] = []
        self._jobs, self._given, self._notes, self._forgives = jobs, given, notes, forgives
        self._of_jobs = functools.cache(jobs.vertices)
        self._members: dict[Hashable, list[tuple[int, Hashable]]] = {}  # by their normal forms
        self._places = {self._normal(str(name)): name for name in given.values.get("places", ())}
        self._strangers: dict[str, None] = {}
        self._jobless = set(map(self._normal, jobs.table.jobless))
        ends = [plain(name) for name in jobs.resource_columns if isinstance(name, str)]
        names = "|".join([_VERTEX_NAMES, *filter(str.isalpha, ends)])
        self._vertex = Field(
            "a vertex", names, lambda word: bool(self._vertices(word) or self._place(word))
        )

    def _normal(self, word: str) -> Hashable:
        return self._jobs.file.vertices_named(word)[0][1].tolist()[0]

    def _vertices(self, word: str) -> list[tuple[int, Hashable]]:
        """Those of the jobs, or else the members that no job names."""
        return self._of_jobs(word) or (
            self._members.get(self._normal(word), []) if self._members else []
        )

    def _place(self, word: str) -> Hashable:
        """As a rule names it, or None. A vertex's name is a place's only after `place:`."""
        name = word.removeprefix("place:")
        is_place = (
            self._places
            and (name != word or not self._vertices(word))
            and self._normal(name) in self._places
        )
        return ("place", self._places[self._normal(name)]) if is_place else None

    def _pools(self, file: SideFile) -> Rules:
        pool = replace(self._vertex, noun="a pool", names="pool|group|kind|type|role")
        rules, members = list[Rule](), list[Hashable]()
        words = file.columns([pool, Field("a member", "member|name|who|room", lambda word: False)])
        if not words[0]:
            raise InputError(f"{file.name} has no row with {file.wanted}")
        # A pool with a single row lists its members there.
        rows, marks = Counter(words[0]), marks_between_names(words[1])
        entries = (
            (row, name, str(member))
            for row, (name, cell) in enumerate(zip(*words, strict=True))
            for member in (rows[name] == 1 and names_in(cell, marks)) or [cell]
        )
        for row, name, member in entries:
            if not (name and member):
                self.faults.append(str(file.unexpected(row, file.wanted)))
                continue
            for rule in self.rules(name, [len(members)], file.place(row)):
                alike = (label for space, label in self._vertices(member) if space == rule.space)
                members.append(next(alike, labels_of_words([member]).tolist()[0]))
                self._members[self._normal(member)] = [(rule.space or 0, members[-1])]
                rules.append(rule._replace(value=len(members) - 1))
        return Rules(rules, members=members)

    def read(self, name: str, path: str) -> Rules:
        form = CONDITIONS[name].form
        wanted = "a vertex, a start and an end" if name == "available" else "a vertex and a round"
        wanted = "a pool and a member" if name == "pools" else wanted
        file = SideFile(
            path,
            f"a vertex and {form.noun}" if isinstance(form, VertexNumbers) else wanted,
            self._notes,
        )
        if (
            file.table.types
            and file.table.format == self._jobs.table.format
            and os.path.realpath(file.path) == os.path.realpath(self._jobs.file.name)
        ):
            raise OptionError(
                f"the jobs and a condition would come from the same sheet of {file.path}; "
                f"name each one's sheet, as in {file.path}:SHEET"
            )
        if name == "pools":
            return self._pools(file)
        words, values = (
            self._numbers(file, form)
            if isinstance(form, VertexNumbers)
            else self._rounds(file, name == "available")
        )
        self._strangers, rules, blank = {}, [], 0
        for row, word in enumerate(words):
            try:
                found = values(row)
                if found is not None and not word:
                    raise InputError(f"expected {file.wanted}, found {file.rows[row]}")
            except InputError as error:
                self.faults.append(f"{file.place(row)}: {error}")
                continue
            blank += found is None
            found = [] if found is None else found or [MOST_RUNS]
            if place := not isinstance(form, VertexNumbers) and self._place(word):
                rules += [Rule(place, value, file.place(row)) for value in found]
            elif word:
                rules += self.rules(word, found, file.place(row))
        if blank:
            file.note(
                "Skipped for lack of "
                f"{form.noun if isinstance(form, VertexNumbers) else 'a round'}: "
                f"{counted(blank, 'row')}."
            )
        if self._strangers and self._forgives:
            file.note(f"Skipped, since no job has them any longer: {listed(self._strangers, 10)}.")
        return Rules(rules, form.usual if isinstance(form, VertexNumbers) else 0)

    def rules(
        self, word: str, values: Sequence[int], place: str, everywhere: bool = False
    ) -> list[Rule]:
        """For the vertex that a word names, or with `everywhere` for one in each name space."""
        found = self._vertices(word)
        if len(found) > 1 and not everywhere:
            ways = " or ".join(
                f"{self._jobs.resource_columns[at]}:{label}" for at, label in found[:2]
            )
            self.faults.append(f"{place}: two columns have a vertex {word!r}; write {ways}")
        if not (found or word in self._strangers or self._normal(word) in self._jobless):
            self._strangers[word] = None
            labels = [str(label) for each in self._jobs.spelled.values() for label in each.values()]
            close = difflib.get_close_matches(word, labels[:100_000], 1, 0.75)
            if close or not self._forgives:
                advice = (
                    f"if it is not {close[0]!r}, leave it out" if close else "check its spelling"
                )
                self.faults.append(
                    f"{place}: no job has the vertex "
                    f"{labels_of_words([word]).tolist()[0]!r}; {advice}"
                )
        return [Rule(label, value, place, space) for space, label in found for value in values]

    def _numbers(
        self, file: SideFile, form: VertexNumbers
    ) -> tuple[list[str], Callable[[int], list[int] | None]]:
        words, cells = file.columns([self._vertex, Field(form.noun, form.titles, is_numeral)])
        has_commas = bool(file.table.style and file.table.style.delimiter == b";")
        numbers = exact_numbers(
            labels_of_words(cells).tolist(), form.noun, file.place, True, has_commas
        )

        def values(row: int) -> list[int] | None:
            if (number := numbers[row]) is not None and (
                number < form.least or number != int(number)
            ):
                raise InputError(
                    f"expected {form.noun} (a whole number from {form.least} up), found "
                    f"{file.rows[row]}"
                )
            return None if number is None else [min(int(number), MOST_RUNS)]

        return words, values

    def _rounds(
        self, file: SideFile, are_open: bool
    ) -> tuple[list[str], Callable[[int], list[int] | None]]:
        """Rows name a slot, a day, or a window. Slots lie in open windows, and overlap others."""
        start = Field("a start", _FROM_NAMES, self._could_be_round, may_be_empty=True)
        end = Field("an end", _UNTIL_NAMES, self._could_be_round, may_be_empty=True)
        single = Field(f"a {self._given.round_noun}", _ROUND_NAMES, self._could_be_round)
        last = file.rows[-1].cells if file.rows else []
        named = [side for side in (start, end) if file.names_any(side)]
        has_times = are_open or sum(":" in cell and bool(readings(cell)) for cell in last) > 1
        is_open_ended = len(named) == 1 and file.width == 2 + file.names_any(_DAY)
        if is_open_ended or len(named) == 2 or (file.width > 2 and has_times):
            file.wanted = "a vertex, a start and an end"
            words, *sides, days = file.columns(
                [self._vertex, *(named if is_open_ended else (start, end))], _DAY
            )
            if is_open_ended:
                sides.insert(named == [start], [""] * len(words))
            self._refuse_several_days([*days, *sides[0], *sides[1]], file)
            inside = functools.cache(functools.partial(self._window, overlapping=not are_open))
            return words, lambda row: _united(
                inside(sides[0][row], sides[1][row], day) for day in days_listed(days[row])
            )

        is_listed, slots = not are_open or file.names_any(single), self._given.slots
        if slots.names and _DAY.fits(str(slots.names[0])):  # Then a date is the whole value.
            words, cells = file.columns([self._vertex, single])
            days = [""] * len(words)
        else:
            words, cells, days = file.columns([self._vertex, single], _DAY)

        def rounds_in(day: str, row: int) -> list[int] | None:
            cell = f"{day} {cells[row]}".strip() if days[row] else day
            found = slots.covered(cell, overlapping=not are_open) if cell else None
            is_span = _DAY.fits(cell) or any(moment.length for moment in readings(cell))
            if found is not None and is_span:
                return found
            if cell and not is_listed:
                raise InputError(f"expected {file.wanted}, found {file.rows[row]}")
            return [self._position(cell)] if cell else None

        cells = ["" if is_missing(cell) else cell for cell in cells]
        return words, lambda row: _united(
            rounds_in(day, row) for day in days_listed(days[row] or cells[row])
        )

    def _could_be_round(self, word: str) -> bool:
        is_time = bool(readings(word)) or _DAY.fits(word)
        return is_numeral(word) or is_time or self._given.slots.find(word) is not None

    def _refuse_several_days(self, cells: list[str], file: SideFile) -> None:
        days = {moment.day for cell in set(cells) for moment in readings(cell)[:1]} - {0}
        if len(days) > 1 and self._given.slots.are_times and self._given.slots.detail == NO_DAY:
            self.faults.append(
                f"{file.name} has windows on several days, but the slots have no day; give them "
                "one, as in --slots '2031-03-05 16:00-20:00/5min'"
            )

    def _window(self, start: str, end: str, day: str, overlapping: bool) -> list[int] | None:
        """An empty start or end leaves that side open."""
        slots = self._given.slots
        start, end, day = ("" if is_missing(word) else word for word in (start, end, day))
        if not (start or end or day):
            return None
        if day and not (slots.are_times or (start and end)):
            raise InputError("beside a day, give both ends of the window, or times as the slots")
        words = [
            f"{day} {word}".strip()
            for word in (start or "0:00" * bool(day), end or "24:00" * bool(day))
        ]
        if slots.are_times and all(readings(word) for word in words if word):
            return slots.between(words[0], words[1], overlapping)
        rounds = len(slots.names) or self._given.values.get("max_rounds")
        first = self._position(words[0]) if start else 0
        stop = self._position(words[1], is_end=True) if end else rounds
        if stop is None:
            raise InputError("the window has no end; give one, or pass --slots or --max-rounds")
        if start and end and stop <= first:
            raise empty_window(start, end)
        if (stop := min(stop, rounds or LAST_ROUND + 1)) - first > _MOST_ROUNDS:
            raise InputError(f"a window may span {_MOST_ROUNDS:,} rounds; pass --max-rounds")
        return list(range(first, stop))

    def _position(self, word: str, is_end: bool = False) -> int:
        slots, whole = self._given.slots, _WHOLE.fullmatch(word)
        if (position := slots.find(int(whole[1]) if whole else word)) is not None:
            return position
        if whole and self._given.takes_numbers:
            return int(whole[1])
        if whole and is_end and slots.names[-1] == int(whole[1]) - 1:  # until after the last
            return len(slots.names)
        if slots.names:
            raise InputError(
                slots.why_unknown(word)
                + "; write an hour as in 9:00" * bool(whole and slots.are_times)
            )
        advice = "; to give times, pass --slots" * bool(readings(word))
        raise InputError(f"expected a round (a whole number from 0 up), found {word!r:.60}{advice}")


def _united(parts: Iterable[list[int] | None]) -> list[int] | None:
    """None if no part says anything."""
    said = [part for part in parts if part is not None]
    return [number for part in said for number in part] if said else None
