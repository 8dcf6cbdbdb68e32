"""The conditions that the flags give, with the files that they name."""

import functools
import math
import os
import re
import unicodedata
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from edgehue.adapters.conditions import Conditions, Rule, Rules, label_of, names_of, whole
from edgehue.adapters.file_edges import joined_jobs
from edgehue.adapters.numerals import is_numeral, read_numbers
from edgehue.adapters.request import Request
from edgehue.commands.schedule.flags import ConditionFlags, flag_of, split_sheet
from edgehue.commands.schedule.side_table import Field, SideTable, has_semicolons
from edgehue.commands.schedule.table import Table
from edgehue.conditions import CONDITIONS
from edgehue.conditions.record import MOST_RUNS, Names, Number, VertexNumbers, Vertices
from edgehue.errors import OptionError
from edgehue.formats.guessing.names import plain
from edgehue.formats.guessing.spellings import normalized
from edgehue.formats.options import ReadOptions
from edgehue.formats.workbook import sheet_of
from edgehue.labels import Labels
from edgehue.primitives.wording import counted

_VERTEX_NAMES = "vertex|node|team|player|person|name|who"
_ROUND = Field(
    "a round", "round|slot|timeslot|period|week|day|matchday|colou?r|forbidden", is_numeral
)


def flag_conditions(flags: ConditionFlags, options: ReadOptions) -> Conditions:
    """All that needs no file, so that a mistake shows before the jobs are read.

    The others have stand-ins, which `with_files` replaces.
    """
    values: dict[str, Any] = {}
    for name, typed in flags.typed.items():
        form, flag = CONDITIONS[name].form, flag_of(name)
        if name in flags.files and typed != "-":
            if isinstance(form, VertexNumbers) and not os.path.exists(split_sheet(typed)[0]):
                raise OptionError(f"{flag} takes a whole number or a file, not {typed!r}")
            os.stat(split_sheet(typed)[0])
        match form:
            case _ if name in flags.files:
                values[name] = Rules([])
            case Number():
                values[name] = whole(typed, flag, form.least)
            case VertexNumbers():
                values[name] = Rules([], whole(int(typed), flag, form.least))
            case Names():
                values[name] = names_of([label_of(n.strip()) for n in typed.split(",")], name, flag)
            case Vertices(may_be_all=True):
                values[name] = Rules([], 1)
            case Vertices():
                values[name] = Rules([Rule(_label(vertex, options), 1, flag) for vertex in typed])
            case _:
                values[name] = typed
    return Conditions(values, is_command=True)


def with_files(
    given: Conditions, flags: ConditionFlags, jobs: Table, options: ReadOptions
) -> tuple[Conditions, list[str]]:
    """With the jobs' columns and the side tables, and the notes on how those were read."""
    given = replace(given, place=jobs.place, columns=jobs.resource_columns)
    columns = {name: jobs.column(flags.typed[name], flag_of(name)) for name in given.per_job}
    given = given.with_columns(columns, len(jobs), has_semicolons(jobs.file))
    reader = _RuleReader(jobs, given, options)
    for name, path in flags.files.items():
        if isinstance(form := CONDITIONS[name].form, VertexNumbers):
            number, least = Field(form.noun, form.titles, is_numeral), form.least
        else:
            number, least = _ROUND, 0
        given = given.with_values(**{name: Rules(reader.read(path, number, least), least)})
    return given, list(dict.fromkeys(reader.notes))


def request_of(jobs: Table, given: Conditions, flags: ConditionFlags) -> Request:
    if flags.job is None:
        return Request(jobs.jobs, jobs.file.bipartite, given)
    rows, names = joined_jobs(list(jobs), are_pairs=False), jobs.column(flags.job, "--job")
    return Request.pooled(rows, names, jobs.file.bipartite, given)


def _label(word: str, options: ReadOptions) -> Hashable:
    label = label_of(word)
    return normalized(Labels.of([label])).tolist()[0] if options.normalize else label


class _RuleReader:
    """Reads tables of a vertex and a whole number."""

    def __init__(self, jobs: Table, given: Conditions, options: ReadOptions) -> None:
        self.notes: list[str] = []
        self._jobs = jobs
        self._given = given
        self._options = options
        self._vertex = functools.cache(self._find_vertex)

    def read(self, path: str, number: Field, least: int) -> list[Rule]:
        titles = self._jobs.layout.names
        ends = [plain(titles[p]) for p in self._jobs.layout.endpoints] if titles else []
        names = "|".join([_VERTEX_NAMES, *filter(str.isalpha, ends)])
        vertex = Field("a vertex", names, lambda word: self._vertex(word) is not None)
        table = SideTable(path, [vertex, number])
        self._refuse_the_jobs_sheet(table)
        words, cells = table.columns
        values = read_numbers(
            list(map(label_of, cells)), number.noun, table.place, True, has_semicolons(table.file)
        )
        rules = []
        for row, (word, value) in enumerate(zip(words, values.tolist(), strict=True)):
            if math.isnan(value) and (not word or self._vertex(word) is not None):
                continue
            if not (word and value >= least and value.is_integer()):
                expected = f"just a vertex and {number.noun} (a whole number from {least} up)"
                raise table.unexpected(row, expected)
            label = self._vertex(word)
            label = _label(word, self._options) if label is None else label
            rules.append(Rule(label, min(int(value), MOST_RUNS), table.place(row)))
        if skipped := len(words) - len(rules):
            table.note(f"Skipped for lack of {number.noun}: {counted(skipped, 'row')}.")
        self.notes += table.notes
        return rules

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
            if (label := _label(spelling, self._options)) in self._labels:
                return label
        named = (_label(str(rest), self._options) for _, rest in self._given.qualified(word))
        return _label(word, self._options) if self._labels.intersection(named) else None

    def _refuse_the_jobs_sheet(self, table: SideTable) -> None:
        """Its rows would pass for jobs, if it is the first sheet."""
        own, paths = sheet_of(self._jobs.file.reader), (self._jobs.file.name, table.file.name)
        is_same_name = own and table.sheet and own.sheet == table.sheet.sheet
        if is_same_name and all(map(os.path.exists, paths)) and os.path.samefile(*paths):
            raise OptionError(
                f"the jobs and a condition would come from the same sheet of {paths[0]}; "
                f"name each one's sheet, as in {paths[0]}:SHEET"
            )
