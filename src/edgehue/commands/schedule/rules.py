"""Reads the side tables that give vertices a number, a round or a window."""

import difflib
import functools
import os
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

from edgehue.adapters.conditions import Conditions, Rule, Rules
from edgehue.commands.schedule.side_table import Field, SideFile
from edgehue.commands.schedule.windows import Windows
from edgehue.conditions import CONDITIONS
from edgehue.conditions.record import MOST_RUNS, VertexNumbers
from edgehue.errors import InputError, OptionError
from edgehue.formats.held_file import HeldFile
from edgehue.primitives.wording import counted, listed
from edgehue.tables.names import plain
from edgehue.tables.rows import labels_of_words
from edgehue.tables.wishes import marks_between_names, names_in
from edgehue.values.numbers import exact_numbers, is_numeral

_VERTEX_NAMES = "vertex|node|team|player|person|name|who"
_IN_TIME = (
    "minute|mins|hour|hrs",
    "these numbers count slots or jobs, and no time; convert them, and rename the column",
)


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
            else Windows(file, self._given, name == "available").read(self._vertex)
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
        words, cells = file.columns(
            [self._vertex, Field(form.noun, form.titles, is_numeral, _IN_TIME)]
        )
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
