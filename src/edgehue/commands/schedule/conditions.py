"""The conditions that the flags give, with the files that they name."""

import os
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from edgehue.adapters.conditions import Conditions, Rule, Rules, label_of, names_of, whole
from edgehue.adapters.file_edges import joined_jobs
from edgehue.adapters.numerals import is_missing
from edgehue.adapters.request import Request
from edgehue.commands.schedule.added import OwnColumns, newest
from edgehue.commands.schedule.flags import EVERY_VERTEX, ConditionFlags, flag_of, split_sheet
from edgehue.commands.schedule.names import NameFile, listed_names
from edgehue.commands.schedule.rules import RuleReader, vertex_label
from edgehue.commands.schedule.side_table import has_semicolons
from edgehue.commands.schedule.table import Table
from edgehue.conditions import CONDITIONS
from edgehue.conditions.record import JobRounds, Names, Number, VertexNumbers, Vertices
from edgehue.errors import InputError, OptionError
from edgehue.formats.options import ReadOptions
from edgehue.primitives.wording import counted, refuse_all


def flag_conditions(flags: ConditionFlags, options: ReadOptions) -> tuple[Conditions, list[str]]:
    """All that needs no jobs, so that a mistake shows before they are read, and notes.

    The others have stand-ins, which `with_files` replaces.
    """
    values: dict[str, Any] = {}
    notes: list[str] = []
    for name, typed in flags.typed.items():
        form, flag = CONDITIONS[name].form, flag_of(name)
        if name in flags.files and typed != "-":
            if isinstance(form, VertexNumbers) and not os.path.exists(split_sheet(typed)[0]):
                raise OptionError(f"{flag} takes a whole number or a file, not {typed!r}")
            os.stat(split_sheet(typed)[0])
        match form:
            case Names() if name in flags.files:
                file = NameFile(name, typed)
                values[name] = names_of(map(label_of, file.names), name, flag)
                notes += file.notes
            case Names(may_be_counted=True) if isinstance(count := label_of(typed), int):
                values[name] = names_of(count, name, flag)
            case Names():
                values[name] = names_of(map(label_of, listed_names(name, typed)), name, flag)
            case _ if name in flags.files:
                values[name] = Rules([])
            case Number():
                values[name] = whole(typed, flag, form.least)
            case VertexNumbers():
                values[name] = Rules([], whole(int(typed), flag, form.least))
            case Vertices(may_be_all=True):
                values[name] = Rules([], 1)
            case Vertices():
                values[name] = Rules([Rule(vertex_label(v, options), 1, flag) for v in typed])
            case _:
                values[name] = typed
    return Conditions(is_command=True).with_values(**values), notes


def with_files(
    given: Conditions, flags: ConditionFlags, jobs: Table, options: ReadOptions
) -> tuple[Conditions, list[str]]:
    """With the jobs' columns and the side tables, and the notes on how those were read."""
    given = replace(given, place=jobs.place, columns=jobs.resource_columns)
    reader = RuleReader(jobs, given, options, forgives="previous" in flags.typed)
    try:
        given = _with_columns(given, flags, jobs, reader.notes)
    except InputError as error:
        reader.faults += str(error).splitlines()
    values = {
        name: reader.read(name, path)
        for name, path in flags.files.items()
        if not isinstance(CONDITIONS[name].form, Names)
    }
    refuse_all(reader.faults)
    if flags.typed.get("compact", EVERY_VERTEX) != EVERY_VERTEX and len(jobs):
        vertices = _vertices_in(jobs, flags.typed["compact"], "--compact")
        values["compact"] = Rules([Rule(vertex, 1, "--compact") for vertex in vertices])
    return given.with_values(**values), list(dict.fromkeys(reader.notes))


def request_of(jobs: Table, given: Conditions, flags: ConditionFlags) -> Request:
    if flags.job is None:
        return Request(jobs.jobs, jobs.file.bipartite, given)
    rows, names = joined_jobs(list(jobs), are_pairs=False), jobs.column(flags.job, "--job")
    return Request.pooled(rows, names, jobs.file.bipartite, given)


def _with_columns(
    given: Conditions, flags: ConditionFlags, jobs: Table, notes: list[str]
) -> Conditions:
    """The columns of an earlier plan are read as that plan wrote them."""
    columns = {name: jobs.column(flags.typed[name], flag_of(name)) for name in given.per_job}
    earlier = OwnColumns.of(jobs, flags).earlier if "previous" in columns else {}
    if "place" in earlier and "places" in given.values:
        places = [None if cell == "" else cell for cell in _cells(jobs, earlier["place"])]
        given = replace(given, previous_places=places)
    if "slots" not in given.values or not len(jobs):
        return given.with_columns(columns, len(jobs), has_semicolons(jobs.file))
    # A color is a round, even beside slots that have numbers for names.
    numbered = Conditions(place=jobs.place, is_command=True)
    for name in list(columns):
        is_color = jobs.position(flags.typed[name], flag_of(name)) == newest("color", jobs)
        if is_color and isinstance(CONDITIONS[name].form, JobRounds):
            numbered = numbered.with_column(name, columns.pop(name), len(jobs))
    given = given.with_values(**numbered.values)
    if "slot" in earlier and "color" in earlier:
        had = _earlier_rounds(given, _cells(jobs, earlier["slot"]))
        if "previous" in columns:
            del columns["previous"]
            given = given.with_values(previous=had)
            if len(gone := np.flatnonzero(had == len(given.values["slots"]))):
                rows = f"{counted(len(gone), 'row')} must move, from {jobs.place(gone[0])} on"
                notes.append(f"Some earlier slots are not among --slots, so {rows}.")
        elif len(other := np.flatnonzero((had >= 0) & (had != given.values["previous"]))):
            notes.append(
                f"In {counted(len(other), 'row')}, from {jobs.place(other[0])} on, the color is "
                "not that of the slot. To keep the slots, pass --previous slot."
            )
    return given.with_columns(columns, len(jobs), has_semicolons(jobs.file))


def _earlier_rounds(given: Conditions, slots: list[Any]) -> Any:
    """A slot that is gone counts as the round after the last, from which every job must move."""
    found = {slot: -1 if is_missing(slot) else given.round_of(slot) for slot in set(slots)}
    gone = len(given.values["slots"])
    return np.array([gone if found[slot] is None else found[slot] for slot in slots], np.int64)


def _cells(jobs: Table, position: int) -> list[Any]:
    cells = jobs.values(position)
    return cells if isinstance(cells, list) else list(cells.tolist())


def _vertices_in(jobs: Table, column: str, flag: str) -> Iterator[Hashable]:
    """Under `bipartite`, each with its column."""
    ends, names = list(jobs.layout.endpoints), jobs.resource_columns
    is_numbered = not jobs.layout.is_table and column in ("1", "2")
    position = int(column) - 1 if is_numbered else jobs.position(column, flag)
    if position not in ends:
        raise OptionError(
            f"{flag}: the column {column!r} of {jobs.file.name} holds no vertices; name one of "
            f"{', '.join(map(repr, names[:50]))}, or none for all"
        )
    space, labels = ends.index(position), dict[Hashable, None]()
    for batch in (pairs.as_jobs() for pairs in jobs.jobs()):
        labels |= dict.fromkeys(batch.resources[batch.name_spaces() == space].tolist())
    return ((names[space], label) if jobs.file.bipartite else label for label in labels)
