"""The conditions that the flags give, with the files that they name."""

import functools
import math
import os
import re
import unicodedata
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from edgehue.adapters.conditions import MOST_RUNS, SIDES, Conditions, Rule, label_of
from edgehue.adapters.numerals import is_numeral, read_numbers
from edgehue.commands.schedule.flags import ConditionFlags, split_sheet
from edgehue.commands.schedule.side_table import Field, SideTable, has_semicolons
from edgehue.commands.schedule.table import Table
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
_PORTS = Field("its ports", "ports|port|capacity|limit|count", is_numeral)


def flag_conditions(flags: ConditionFlags, options: ReadOptions) -> Conditions:
    """All that needs no file, so that a mistake shows before the jobs are read."""
    if flags.ports_file not in (None, "-") and not os.path.exists(
        side_files(flags)["file of ports"]
    ):
        raise OptionError(f"--ports takes a whole number or a file, not {flags.ports!r}")
    if flags.forbidden not in (None, "-"):
        os.stat(side_files(flags)["file of absences"])
    return Conditions(
        flags.capacity,
        flags.max_rounds,
        None if flags.weights is None else np.empty(0),
        ports=1 if flags.ports is None or flags.ports_file is not None else int(flags.ports),
        exempt=[Rule(_label(vertex, options), 0, "--exempt") for vertex in flags.exempt],
        distance=flags.distance,
        balance=flags.balance,
        is_command=True,
    )


def side_files(flags: ConditionFlags) -> dict[str, str]:
    """The paths of the files beside the jobs, by their roles."""
    given = {"file of absences": flags.forbidden, "file of ports": flags.ports_file}
    return {role: split_sheet(path)[0] for role, path in given.items() if path is not None}


def with_files(
    conditions: Conditions, flags: ConditionFlags, jobs: Table, options: ReadOptions
) -> tuple[Conditions, list[str]]:
    """With the jobs' columns and the side tables, and the notes on how those were read."""
    rules = _RuleReader(jobs, options)
    conditions = replace(
        jobs.with_columns(conditions, flags),
        forbidden=rules.read(flags.forbidden, _ROUND, 0),
        own_ports=rules.read(flags.ports_file, _PORTS, 1),
    )
    return conditions, list(dict.fromkeys(rules.notes))


def _label(word: str, options: ReadOptions) -> Hashable:
    label = label_of(word)
    return normalized(Labels.of([label])).tolist()[0] if options.normalize else label


class _RuleReader:
    """Reads tables of a vertex and a whole number."""

    def __init__(self, jobs: Table, options: ReadOptions) -> None:
        self.notes: list[str] = []
        self._jobs = jobs
        self._options = options
        self._vertex = functools.cache(self._find_vertex)

    def read(self, given: str | None, number: Field, least: int) -> list[Rule]:
        if given is None:
            return []
        titles = self._jobs.layout.names
        ends = [plain(titles[p]) for p in self._jobs.layout.endpoints] if titles else []
        names = "|".join([_VERTEX_NAMES, *filter(str.isalpha, ends)])
        vertex = Field("a vertex", names, lambda word: self._vertex(word) is not None)
        table = SideTable(given, [vertex, number])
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
        for batch in self._jobs.batches:
            labels.update(batch.sources.tolist(), batch.targets.tolist())
        return labels

    def _find_vertex(self, word: str) -> Hashable | None:
        """The label, if a job has it. Another program may write 7 as `7.0`, or `é` in two parts."""
        forms = (unicodedata.normalize(form, word) for form in ("NFC", "NFD"))
        side, _, rest = word.partition(":")
        for spelling in word, re.sub(r"(?<=\d)[.,]0+$", "", word), *forms:
            if (label := _label(spelling, self._options)) in self._labels:
                return label
        is_sided = side in SIDES and _label(rest, self._options) in self._labels
        return _label(word, self._options) if is_sided else None

    def _refuse_the_jobs_sheet(self, table: SideTable) -> None:
        """Its rows would pass for jobs, if it is the first sheet."""
        own, paths = sheet_of(self._jobs.file.reader), (self._jobs.file.name, table.file.name)
        is_same_name = own and table.sheet and own.sheet == table.sheet.sheet
        if is_same_name and all(map(os.path.exists, paths)) and os.path.samefile(*paths):
            raise OptionError(
                f"the jobs and a condition would come from the same sheet of {paths[0]}; "
                f"name each one's sheet, as in {paths[0]}:SHEET"
            )
