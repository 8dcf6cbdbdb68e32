"""Checks an output of `edgehue schedule` against its conditions. It is held in memory.

Rows that agree in all but the columns that `schedule` added are runs of one job. Copies of a row in
the input add up to one job with a larger count.
"""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from edgehue.adapters.colors import IncompleteError
from edgehue.adapters.conditions import Integers
from edgehue.adapters.file_edges import joined_jobs
from edgehue.adapters.request import Request
from edgehue.commands.schedule.added import OwnColumns, is_named, new_name, newest
from edgehue.commands.schedule.conditions import flag_conditions, request_of, with_files
from edgehue.commands.schedule.flags import ADDED, ConditionFlags
from edgehue.commands.schedule.table import Table, reading_for
from edgehue.errors import InputError, OptionError
from edgehue.formats.batch import Batch
from edgehue.formats.columns import require_color
from edgehue.formats.graph_file import GraphFile
from edgehue.formats.options import TABLE_FORMATS, ReadOptions
from edgehue.formats.table import TextCells
from edgehue.primitives.sorting import aside, distinct, stable_order
from edgehue.verification import fingerprints
from edgehue.verification.schedules import Runs, check_schedule, runs_of_jobs
from edgehue.verification.verdict import Verdict


def verify_schedule(
    path: str, input_path: str | None, options: ReadOptions, flags: ConditionFlags
) -> tuple[Verdict, list[str]]:
    """The verdict, and notes on how the files were read and what was left unchecked."""
    if [path, input_path, *flags.paths.values()].count("-") > 1:
        raise OptionError("only one of the files can be standard input")
    conditions, name_notes = flag_conditions(flags, options)
    options = reading_for(flags, options)
    original = None if input_path is None else Table(input_path, options)
    if path.lower().endswith(".npy"):
        if original is None:
            raise OptionError(f"{path} holds colors alone; name its jobs with --input")
        given, side_notes = with_files(conditions, flags, original, options)
        return _verify_array(path, original, request_of(original, given, flags)), side_notes
    options = _reading_added(options, flags, original)
    if conditions.leaves_out and _may_hide_gaps(path, options):
        table, colors, width = _read_as_plain(path, options, flags, original)
    else:
        table = _read_schedule(path, options, flags)
        colors, width = table.joined(lambda batch: batch.colors), table.layout.width
    added = _added_columns(table, width, flags)
    durations = np.ones(len(table), np.int64)
    if "counts" in added:
        durations = _numbers(table, added["counts"], "a duration")
    source = table if original is None else original
    if original is None and is_named("(color|slot)", flags.typed.get("previous", "")):
        # That column was written over.
        values = {name: v for name, v in conditions.values.items() if name != "previous"}
        conditions = replace(conditions, values=values)
    given, side_notes = with_files(conditions, flags, source, options)
    notes = [f"Read {table.file.name} as {table.file.description}.", *name_notes, *side_notes]
    for name in sorted(flags.typed.keys() & {"slots", "places"} - added.keys()):
        notes.append(f"It has no column named {ADDED[name]!r}, so only its colors were checked.")
    if original is None:
        notes.append("To check that no row is missing or altered, pass --input.")
    ours = [at for at in range(width) if at not in added.values()]
    theirs = ours if original is None else OwnColumns.of(original, flags).kept
    width = min(len(ours), len(theirs)) if source.layout.is_table else 0
    # The copies of a row may have had different rounds, so each is then a job of its own.
    are_apart = "previous" in given.values
    keys, firsts, job_of_row = distinct(_row_keys(source, theirs[:width], are_apart))
    jobs = job_of_row
    if original is not None:
        jobs = _positions(keys, _row_keys(table, ours[:width], are_apart))
    for row in np.flatnonzero(jobs < 0)[:1].tolist():
        return Verdict(
            len(source), 0, f"not complete: {table.place(row)} is not in the input"
        ), notes
    rows = np.flatnonzero(colors >= 0)
    cells = {n: np.array(table.values(at), object) for n, at in added.items() if n != "counts"}
    if problem := _stray_name(table, colors, cells, flags):
        return Verdict(len(source), 0, problem), notes
    told = {name: column[rows].__getitem__ for name, column in cells.items()}
    runs = Runs(
        jobs[rows], colors[rows], durations[rows], lambda run: table.place(int(rows[run])), told
    )
    counts = given.values.get("counts", np.ones(len(source), np.int64))
    totals = np.bincount(job_of_row, counts, len(keys)).astype(np.int64)
    done = np.bincount(runs.jobs, runs.durations, len(keys)).astype(np.int64)
    if original is None and "counts" in given.values:
        # Only the durations tell how many copies of a row there were.
        totals = counts[firsts] * np.maximum(1, -(-done // np.maximum(counts[firsts], 1)))
    values = {name: given.values[name][firsts] for name in given.per_job}
    given = replace(given.with_values(**values), place=lambda job: source.place(int(firsts[job])))
    bipartite = table.file.bipartite or source.file.bipartite
    distinct_rows = joined_jobs(list(source), source.layout.has_pairs)[firsts]
    each = np.maximum(counts[firsts], 1)
    if flags.job is not None:
        names = source.column(flags.job, "--job")
        request = Request.pooled(distinct_rows, [names[row] for row in firsts], bipartite, given)
        verdict = _check(request, runs, np.maximum(totals // each, 1), given.place)
    else:
        given = given if are_apart else given.with_values(counts=totals)
        request = Request(lambda: [distinct_rows], bipartite, given)
        # The verdict counts merged jobs, and should count rows.
        copies, finished = (int((runs_of_job // each).sum()) for runs_of_job in (totals, done))
        verdict = check_schedule(request, runs)
        verdict = replace(verdict, edges=copies, left_out=max(0, copies - finished))
    return replace(verdict, is_complete=verdict.is_complete and original is not None), notes


def _reading_added(
    options: ReadOptions, flags: ConditionFlags, original: Table | None
) -> ReadOptions:
    """The columns that `schedule` added hold no resources."""
    added = [name for condition, name in ADDED.items() if condition in flags.typed]
    if original is not None and (titles := original.layout.names):
        kept = [titles[at] for at in OwnColumns.of(original, flags).kept]
        added = [new_name(name, kept) for name in added]
    else:
        added += [f"edgehue_{name}" for name in added]
    # An output with slots or places has a header, even if its input had none.
    header = options.header or None if flags.typed.keys() & {"slots", "places"} else options.header
    if original is not None and not (len(original) or original.layout.names):
        options = replace(options, columns=None)  # The output's header is made up.
    return replace(options, spared=(*options.spared, *added), header=header)


def _read_schedule(path: str, options: ReadOptions, flags: ConditionFlags) -> Table:
    """The rows, with a color of -1 where they have none."""
    options = replace(options, may_lack_colors=True)
    table = Table(path, options, colored=True)
    takes_durations = "counts" in flags.typed and options.takes_all and not table.layout.names
    if takes_durations and table.file.rereadable:
        spared = (*options.spared, str(table.layout.width))
        return Table(path, replace(options, spared=spared), colored=True)
    return table


def _added_columns(table: Table, width: int, flags: ConditionFlags) -> dict[str, int]:
    """Their positions, by condition. `width` is the number of columns before the color."""
    found = {name: newest(title, table) for name, title in ADDED.items() if name in flags.typed}
    if "counts" in found and len(table):
        found["counts"] = found["counts"] if table.layout.names else width - 1
        if found["counts"] in (None, *table.layout.endpoints):
            raise InputError(f"{table.file.name} has no durations; was it made with --counts?")
    return {name: position for name, position in found.items() if position is not None}


def _stray_name(
    table: Table, colors: Integers, cells: dict[str, Any], flags: ConditionFlags
) -> str | None:
    """The checkers see one row for each run. This looks at the slots and places in the others."""
    for name, column in cells.items():
        for row in np.flatnonzero((colors < 0) & (column != ""))[:1].tolist():
            return f"wrong {ADDED[name]}: {table.place(row)} has {column[row]!r}, but no color"
        if flags.job is not None:
            firsts: dict[Any, int] = {}
            runs = zip(table.column(flags.job, "--job"), colors.tolist(), strict=True)
            for row, run in enumerate(runs):
                if column[first := firsts.setdefault(run, row)] != column[row]:
                    both = f"{table.place(first)} and {table.place(row)}"
                    return f"wrong {ADDED[name]}: {both} are one job, but differ in {ADDED[name]}"
    return None


def _may_hide_gaps(path: str, options: ReadOptions) -> bool:
    """Among pairs between blanks, a row without a color only looks shorter than the others."""
    if not os.path.isfile(path):
        return options.wants_pairs
    with GraphFile(path, options, colored=True) as file:
        return file.reader.layout.has_pairs and file.reader.layout.is_loose


def _read_as_plain(
    path: str, options: ReadOptions, flags: ConditionFlags, original: Table | None
) -> tuple[Table, Integers, int]:
    """The rows, their colors with -1 for none, and the number of columns before the color."""
    format = options.format if options.format in TABLE_FORMATS else None
    plain = ReadOptions(options.columns, options.bipartite, format=format, header=options.header)
    table = Table(path, replace(plain, normalize=options.normalize, spared=options.spared))
    if table.layout.names:
        position = require_color(table.file.name, table.layout.names)
    elif original is not None:
        width = original.layout.width if original.layout.is_table else 2
        position = width + ("counts" in flags.typed)
    else:
        texts = (batch.cells for batch in table if isinstance(batch.cells, TextCells))
        position = max([3, *(int(cells.rows.counts.max()) for cells in texts)]) - 1
    return table, _numbers(table, position, "a color", may_be_empty=True), position


def _verify_array(path: str, original: Table, request: Request) -> Verdict:
    try:
        colors = np.load(path)
    except (ValueError, EOFError, OverflowError) as error:
        raise InputError(f"{path} is damaged or truncated: {error}") from None
    if colors.shape != (len(original),) or colors.dtype.kind not in "iu":
        problem = f"not complete: {path} lacks one integer for each of {len(original):,} jobs"
        return Verdict(len(original), 0, problem)
    jobs = np.flatnonzero(colors >= 0)
    ones = np.ones(len(jobs), np.int64)
    runs = Runs(jobs, colors[jobs].astype(np.int64), ones, lambda run: original.place(jobs[run]))
    return _check(request, runs, np.ones(len(original), np.int64), original.place)


def _numbers(table: Table, position: int, noun: str, may_be_empty: bool = False) -> Integers:
    values = table.values(position)
    values = values if isinstance(values, list) else values.tolist()
    for row, value in enumerate(values):
        if not (value >= 0 if isinstance(value, int) else may_be_empty and value == ""):
            raise InputError(
                f"{table.place(row)}: expected {noun} (a whole number from 0 up), found {value!r}"
            )
    return np.array([-1 if value == "" else value for value in values], np.int64)


def _row_keys(table: Table, columns: list[int], are_apart: bool) -> Any:
    """A hash of each row's vertices, and of its other cells in these columns."""

    def keys_of(batch: Batch) -> Any:
        others = (p for p in columns if p not in table.layout.endpoints)
        keys = batch.digests(extras=False, bipartite=table.file.bipartite)
        for column in (table.file.reader.column(batch, p) for p in others):
            keys = fingerprints.of_pairs(keys, fingerprints.of_labels(column))
        return keys

    keys = table.joined(keys_of)
    if are_apart:
        order = stable_order(keys)
        copies = np.arange(len(keys), dtype=np.int64) - np.searchsorted(keys[order], keys[order])
        keys[order] = fingerprints.of_pairs(keys[order], copies)
    return keys


def _positions(keys: Any, wanted: Any) -> Integers:
    """Where each of `wanted` stands among the sorted `keys`, or -1."""
    order = aside(np.argsort, wanted)  # Searches in order miss the cache far less.
    rising = wanted[order]
    places = aside(keys.searchsorted, rising)
    is_found = keys.take(places, mode="clip") == rising if len(keys) else False
    positions = np.empty(len(wanted), np.int64)
    positions[order] = np.where(is_found, places, -1)
    return positions


def _check(request: Request, runs: Runs, copies: Integers, place: Callable[[int], str]) -> Verdict:
    """`runs` are those of rows, of which a job may have several."""
    try:
        if request.firsts is not None:
            runs = runs_of_jobs(runs, request, copies, place)
    except IncompleteError as error:
        return Verdict(len(copies), 0, f"not complete: {error}")
    return check_schedule(request, runs)
