"""Reads the side tables that give vertices a number, a round or a window."""

import functools
import math
import os
import re
import unicodedata
from collections.abc import Hashable

from edgehue.adapters.conditions import Conditions, Rule, Rules, label_of
from edgehue.adapters.numerals import is_missing, is_numeral, read_numbers
from edgehue.adapters.times import readings
from edgehue.commands.schedule.side_table import Field, SideFile, SideTable, has_semicolons
from edgehue.commands.schedule.table import Table
from edgehue.commands.schedule.windows import Windows
from edgehue.conditions import CONDITIONS
from edgehue.conditions.record import MOST_RUNS, VertexNumbers
from edgehue.errors import InputError, OptionError
from edgehue.formats.guessing.names import plain
from edgehue.formats.guessing.spellings import normalized
from edgehue.formats.options import ReadOptions
from edgehue.formats.workbook import sheet_of
from edgehue.labels import Labels
from edgehue.primitives.wording import MOST_FAULTS, counted

_VERTEX_NAMES = "vertex|node|team|player|person|name|who"
_ROUND_NAMES = "round|slot|timeslot|period|week|day|matchday|colou?r|forbidden|time|date"
_FROM_NAMES = "from|(available)?from(time)?|(start|begin)(time)?|earliest|arriv(e|al)|first"
_UNTIL_NAMES = "until|(available)?(until|till?|to)(time)?|(end|finish)(time)?|leave|depart(ure)?"
_DAY = Field("a day", "day|date|weekday", bool)

_ByRow = dict[int, list[int]]


def vertex_label(word: str, options: ReadOptions) -> Hashable:
    label = label_of(word)
    return normalized(Labels.of([label])).tolist()[0] if options.normalize else label


class RuleReader:
    """It goes on past a faulty row, so that one error can name all `faults`.

    With `forgives`, a vertex that has no job is skipped with a note.
    """

    def __init__(
        self, jobs: Table, given: Conditions, options: ReadOptions, forgives: bool
    ) -> None:
        self.notes: list[str] = []
        self.faults: list[str] = []
        self._jobs = jobs
        self._given = given
        self._options = options
        self._forgives = forgives
        self._vertex = functools.cache(self._find_vertex)

    def read(self, name: str, path: str) -> Rules:
        form = CONDITIONS[name].form
        least = form.least if isinstance(form, VertexNumbers) else 0
        if name == "available":
            table, values = self._windows(path)
        elif isinstance(form, VertexNumbers):
            table, values = self._numbers(path, Field(form.noun, form.titles, is_numeral), least)
        else:
            table, values = self._rounds(path)
        rules, strangers = [], dict[str, int]()
        for row, numbers in values.items():
            if (label := self._vertex(word := table.columns[0][row])) is None:
                strangers.setdefault(word, row)
            else:
                place = table.place(row)
                rules += [Rule(label, number, place) for number in numbers]
        if strangers and self._forgives:
            shown = ", ".join(map(repr, list(strangers)[:MOST_FAULTS]))
            more = " and others" * (len(strangers) > MOST_FAULTS)
            table.note(f"Skipped, since no job has them any longer: {shown}{more}.")
        else:
            self.faults += [
                f"{table.place(row)}: no job has the vertex {label_of(word)!r}; check its spelling"
                for word, row in strangers.items()
            ]
        self.notes += table.notes
        return Rules(rules, least)

    def _table(self, path: str, *fields: Field, extra: Field | None = None) -> SideTable:
        titles = self._jobs.layout.names
        ends = [plain(titles[p]) for p in self._jobs.layout.endpoints] if titles else []
        names = "|".join([_VERTEX_NAMES, *filter(str.isalpha, ends)])
        vertex = Field("a vertex", names, lambda word: self._vertex(word) is not None)
        table = SideTable(path, [vertex, *fields], extra)
        self._refuse_the_jobs_sheet(table)
        return table

    def _numbers(self, path: str, field: Field, least: int) -> tuple[SideTable, _ByRow]:
        table = self._table(path, field)
        return table, self._whole_numbers(table, dict(enumerate(table.columns[1])), field, least)

    def _whole_numbers(
        self, table: SideTable, cells: dict[int, str], field: Field, least: int
    ) -> _ByRow:
        rows, found, skipped = list(cells), {}, 0
        values = read_numbers(
            list(map(label_of, cells.values())),
            field.noun,
            lambda at: table.place(rows[at]),
            True,
            has_semicolons(table.file),
        )
        for row, value in zip(rows, values.tolist(), strict=True):
            word = table.columns[0][row]
            if math.isnan(value) and (not word or self._vertex(word) is not None):
                skipped += 1
            elif word and value >= least and value.is_integer():
                found[row] = [min(int(value), MOST_RUNS)]
            else:
                expected = f"just a vertex and {field.noun} (a whole number from {least} up)"
                self.faults.append(str(table.unexpected(row, expected)))
        if skipped:
            table.note(f"Skipped for lack of {field.noun}: {counted(skipped, 'row')}.")
        return found

    def _rounds(self, path: str) -> tuple[SideTable, _ByRow]:
        given = self._given
        if "slots" not in given.values:
            return self._numbers(path, Field("a round", _ROUND_NAMES, is_numeral), 0)
        round_of = functools.cache(given.round_of)

        def fits(word: str) -> bool:
            return is_numeral(word) or round_of(word) is not None or bool(readings(word))

        table = self._table(path, field := Field("a slot", _ROUND_NAMES, fits))
        found, others = {}, {}
        for row, cell in enumerate(table.columns[1]):
            if not (table.columns[0][row] or is_missing(cell)):
                self.faults.append(str(table.unexpected(row, "a vertex and a slot")))
            elif (number := round_of(cell)) is not None:
                found[row] = [number]
            elif is_missing(cell) or (given.takes_numbers and is_numeral(cell)):
                others[row] = cell
            else:
                self.faults.append(f"{table.place(row)}: {given.unknown_slot(cell)}")
        return table, found | self._whole_numbers(table, others, field, 0)

    def _windows(self, path: str) -> tuple[SideTable, _ByRow]:
        windows = Windows(self._given)
        start = Field("a start", _FROM_NAMES, windows.could_bound, may_be_empty=True)
        end = Field("an end", _UNTIL_NAMES, windows.could_bound, may_be_empty=True)
        table = self._table(path, start, end, extra=_DAY)
        rounds_of, found, blank = functools.cache(windows.rounds), {}, 0
        for row, (word, *window) in enumerate(zip(*table.columns, table.extra, strict=True)):
            if not word:
                self.faults.append(str(table.unexpected(row, "a vertex, a start and an end")))
            elif all(map(is_missing, window)):
                blank += 1
            else:
                try:
                    found[row] = rounds_of(*window) or [MOST_RUNS]
                except InputError as error:
                    self.faults.append(f"{table.place(row)}: {error}")
        if blank:
            table.note(f"Skipped for lack of a window: {counted(blank, 'row')}.")
        if empty := [row for row, rounds in found.items() if rounds == [MOST_RUNS]]:
            table.note(
                f"No {self._given.round_noun} lies in {counted(len(empty), 'window')}, such as "
                f"that of {table.columns[0][empty[0]]!r}. The end of a window is not included."
            )
        if len(windows.unheeded_days) > 1:
            self.faults.append(
                f"{path} has windows on several days, but the slots have no day; give them one, "
                "as in --slots '2031-03-05 16:00-20:00/5min'"
            )
        if windows.may_mean_hours:
            table.note("Whole numbers were read as rounds from 0. For an hour, write 16:00.")
        return table, found

    @functools.cached_property
    def _labels(self) -> set[Hashable]:
        labels: set[Hashable] = set()
        for jobs in self._jobs.jobs():
            labels.update(jobs.as_jobs().resources.tolist())
        return labels

    def _find_vertex(self, word: str) -> Hashable | None:
        """The label, if a job has it. Another program may write 7 as `7.0`, or `é` in two parts."""
        forms = (unicodedata.normalize(form, word) for form in ("NFC", "NFD"))
        for spelling in word, re.sub(r"(?<=\d)[.,]0+$", "", word), *forms:
            if (label := vertex_label(spelling, self._options)) in self._labels:
                return label
        named = (vertex_label(str(rest), self._options) for _, rest in self._given.qualified(word))
        return vertex_label(word, self._options) if self._labels.intersection(named) else None

    def _refuse_the_jobs_sheet(self, table: SideFile) -> None:
        """Its rows would pass for jobs, if it is the first sheet."""
        own, paths = sheet_of(self._jobs.file.reader), (self._jobs.file.name, table.file.name)
        is_same_name = own and table.sheet and own.sheet == table.sheet.sheet
        if is_same_name and all(map(os.path.exists, paths)) and os.path.samefile(*paths):
            raise OptionError(
                f"the jobs and a condition would come from the same sheet of {paths[0]}; "
                f"name each one's sheet, as in {paths[0]}:SHEET"
            )
