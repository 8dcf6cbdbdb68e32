"""The conditions that the flags give, with the files that they name."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from edgehue.adapters.conditions import Conditions, Rule, Rules, cost, names_of, whole
from edgehue.adapters.request import Request
from edgehue.commands.schedule.added import OwnColumns, own_column
from edgehue.commands.schedule.flags import EVERY_VERTEX, ConditionFlags, flag_of, split_sheet
from edgehue.commands.schedule.names import listed_names, names_in_file
from edgehue.commands.schedule.rules import RuleReader
from edgehue.conditions import CONDITIONS
from edgehue.conditions.record import (
    MEMBERS_APART,
    Cost,
    JobRounds,
    Names,
    Number,
    VertexNumbers,
    Vertices,
)
from edgehue.errors import InputError, OptionError
from edgehue.formats.held_file import HeldFile
from edgehue.primitives.wording import counted, listed, refuse_all
from edgehue.tables.rows import labels_of_words
from edgehue.tables.selection import find_column, require_column
from edgehue.values.numbers import is_missing


def flag_conditions(flags: ConditionFlags, notes: list[str]) -> Conditions:
    """All that needs no jobs, so that a mistake shows before they are read.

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
            case Names(may_be_counted=True) if (
                typed.lstrip("-").isdecimal() and name not in flags.files
            ):
                values[name] = names_of(int(typed), name, flag)
            case Names():
                words = (
                    names_in_file(name, typed, notes)
                    if name in flags.files
                    else listed_names(name, typed)
                )
                labels = zip(words, labels_of_words(words).tolist(), strict=True)
                values[name] = names_of(
                    [n if isinstance(n, int) else w for w, n in labels], name, flag
                )
            case Number():
                values[name] = whole(typed, flag, form.least)
            case Cost():
                values[name] = cost(typed, flag)
            case VertexNumbers() if name not in flags.files:
                values[name] = Rules([], whole(int(typed), flag, form.least))
            case Vertices(may_be_all=True):
                values[name] = Rules([], 1)
            case _:
                values[name] = (
                    Rules([]) if name in flags.files or isinstance(form, Vertices) else typed
                )
    return Conditions(is_command=True).with_values(**values)


def with_files(
    given: Conditions, flags: ConditionFlags, jobs: HeldFile, notes: list[str]
) -> Conditions:
    """With the jobs' columns and the side tables."""
    given = replace(
        given,
        place=jobs.place,
        columns=jobs.resource_columns,
        has_decimal_commas=jobs.file.has_decimal_commas,
        titles={name: _title(jobs, column) for name, column in flags.columns.items()},
    )
    given = given.with_values(shared=jobs.selection.shared) if "shared" in flags.typed else given
    reader = RuleReader(jobs, given, notes, forgives="previous" in flags.typed)
    try:
        given = _with_columns(given, flags, jobs, notes)
    except InputError as error:
        reader.faults += str(error).splitlines()
    tables = (name for name in flags.files if not isinstance(CONDITIONS[name].form, Names))
    pools_first = sorted(tables, key=lambda name: name != "pools")  # The others may name members.
    values = {name: reader.read(name, flags.files[name]) for name in pools_first}
    if "exempt" in flags.typed:
        found = (reader.rules(word, [1], "--exempt", True) for word in flags.typed["exempt"])
        values["exempt"] = Rules([rule for rules in found for rule in rules])
    refuse_all(reader.faults)
    if flags.typed.get("compact", EVERY_VERTEX) != EVERY_VERTEX and len(jobs):
        values["compact"] = _vertices_in(jobs, flags.typed["compact"], "--compact")
    return given.with_values(**values).with_preferences(jobs.preferences("previous" in flags.typed))


def request_of(jobs: HeldFile, given: Conditions, flags: ConditionFlags) -> Request:
    if flags.job is None:
        return Request(jobs.jobs, jobs.file.bipartite, given)
    names = jobs.column(flags.job, are_names=True)
    return Request.pooled(jobs.all_jobs(), names, jobs.file.bipartite, given)


def _title(jobs: HeldFile, column: str) -> str:
    position = find_column(jobs.table, column)
    return "" if position is None else jobs.selection.outline.name(position)


def _with_columns(
    given: Conditions, flags: ConditionFlags, jobs: HeldFile, notes: list[str]
) -> Conditions:
    """The columns of an earlier plan are read as that plan wrote them."""
    columns = {name: jobs.column(flags.typed[name]) for name in given.per_job}
    earlier = OwnColumns.of(jobs, flags).earlier if "previous" in columns else {}
    if "place" in earlier and "places" in given.values:
        places = [None if cell == "" else cell for cell in jobs.cells(earlier["place"]).tolist()]
        given = replace(given, previous_places=places)
    if "chosen" in earlier:
        cells = jobs.cells(earlier["chosen"]).tolist()
        given = replace(given, previous_members=[str(cell).split(MEMBERS_APART) for cell in cells])
    color, slot = (own_column(name, jobs) for name in ("color", "slot"))
    for name in list(columns) if "slots" in given.values and len(jobs) else ():
        position = find_column(jobs.table, flags.typed[name])
        if (
            not isinstance(CONDITIONS[name].form, JobRounds)
            or color is None
            or position not in (color, slot)
        ):
            continue
        if position == color:  # A color is a round, even beside slots that have numbers for names.
            numbered = Conditions(place=jobs.place, is_command=True)
            rounds = numbered.with_columns({name: columns.pop(name)}, len(jobs)).values[name]
            given = given.with_values(**{name: rounds})
            if slot is None or not _have_shifted(given, name, jobs.cells(slot).tolist()):
                continue
            columns[name] = jobs.cells(slot).tolist()
        if name == "previous":
            # A slot that is gone counts as the round after the last, which every job must leave.
            had = _rounds_of(given, list(columns.pop(name)))
            given = given.with_values(previous=had)
            if len(gone := np.flatnonzero(had == len(given.slots.names))):
                rows = f"{counted(len(gone), 'row')} must move, from {jobs.place(gone[0])} on"
                notes.append(f"Some earlier slots are not among --slots, so {rows}.")
    return given.with_columns(columns, len(jobs))


def _have_shifted(given: Conditions, name: str, slots: list[Any]) -> bool:
    """Whether the earlier plan had other slots, so that its colors no longer mean the same."""
    colors, rounds = given.values[name], _rounds_of(given, slots)
    rows = np.flatnonzero((rounds >= 0) & (colors >= 0))
    differing = rows[rounds[rows] != colors[rows]].tolist()
    pairs = {(int(colors[row]), slots[row]) for row in rows.tolist()}
    is_one_to_one = len(pairs) == len(dict(pairs)) == len({slot for _, slot in pairs})
    # With new slots, all from some round on have changed. One stray row has been edited.
    if differing and not (
        is_one_to_one
        and len(differing) == np.count_nonzero(colors[rows] >= colors[differing].min())
    ):
        raise InputError(
            f"{given.place(differing[0])}: the color is not that of the slot; to go by the slots, "
            f"pass {flag_of(name)} slot, and to go by the colors, delete the slot column"
        )
    return bool(differing)


def _rounds_of(given: Conditions, slots: list[Any]) -> Any:
    found = {slot: -1 if is_missing(slot) else given.slots.find(slot) for slot in set(slots)}
    gone = len(given.slots.names)
    return np.array([gone if found[slot] is None else found[slot] for slot in slots], np.int64)


def _vertices_in(jobs: HeldFile, column: str, flag: str) -> Rules:
    ends = list(jobs.selection.ends)
    if (position := require_column(jobs.table, column)) not in ends:
        raise OptionError(
            f"{flag}: the column {column!r} of {jobs.file.name} holds no vertices; name one of "
            f"{listed(jobs.resource_columns)}, or none for all"
        )
    space, every = ends.index(position), jobs.all_jobs().as_jobs()
    labels = dict.fromkeys(every.resources[every.name_spaces() == space].tolist())
    return Rules([Rule(label, 1, flag, space * jobs.file.bipartite) for label in labels])
