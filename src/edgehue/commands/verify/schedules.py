"""Checks an output of `edgehue schedule` against its conditions. It is held in memory.

Rows that agree in all but their duration and color are runs of one job. Copies of a row in the
input add up to one job with a larger count.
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
from edgehue.commands.schedule.conditions import flag_conditions, request_of, with_files
from edgehue.commands.schedule.flags import ConditionFlags
from edgehue.commands.schedule.table import Table, reading_for
from edgehue.errors import InputError, OptionError
from edgehue.formats.batch import Batch
from edgehue.formats.columns import require_color
from edgehue.formats.graph_file import GraphFile
from edgehue.formats.options import TABLE_FORMATS, ReadOptions
from edgehue.formats.table import TextCells
from edgehue.primitives.sorting import aside, distinct
from edgehue.verification import fingerprints
from edgehue.verification.schedules import Runs, check_schedule, runs_of_jobs
from edgehue.verification.verdict import Verdict


def verify_schedule(
    path: str, input_path: str | None, options: ReadOptions, flags: ConditionFlags
) -> tuple[Verdict, list[str]]:
    """The verdict, and notes on how the files were read and what was left unchecked."""
    if [path, input_path, *flags.paths.values()].count("-") > 1:
        raise OptionError("only one of the files can be standard input")
    conditions = flag_conditions(flags, options)
    options = reading_for(flags, options)
    original = None if input_path is None else Table(input_path, options)
    if path.lower().endswith(".npy"):
        if original is None:
            raise OptionError(f"{path} holds colors alone; name its jobs with --input")
        given, side_notes = with_files(conditions, flags, original, options)
        return _verify_array(path, original, request_of(original, given, flags)), side_notes
    if conditions.leaves_out and _may_hide_gaps(path, options):
        table, colors, width = _read_as_plain(path, options, flags, original)
    else:
        table = _read_schedule(path, options, flags)
        colors, width = table.joined(lambda batch: batch.colors), table.layout.width
    durations = np.ones(len(table), np.int64)
    if "counts" in flags.typed and len(table):
        width -= 1
        names = table.layout.names
        if width in table.layout.endpoints or (names and "duration" not in names[width]):
            raise InputError(f"{table.file.name} has no durations; was it made with --counts?")
        durations = _numbers(table, width, "a duration")
    source = table if original is None else original
    given, side_notes = with_files(conditions, flags, source, options)
    notes = [f"Read {table.file.name} as {table.file.description}.", *side_notes]
    if original is None:
        notes.append("To check that no row is missing or altered, pass --input.")
    width = min(width, source.layout.width) if source.layout.is_table else 0
    keys, firsts, job_of_row = distinct(_row_keys(source, width))
    jobs = job_of_row if original is None else _positions(keys, _row_keys(table, width))
    for row in np.flatnonzero(jobs < 0)[:1].tolist():
        return Verdict(
            len(source), 0, f"not complete: {table.place(row)} is not in the input"
        ), notes
    rows = np.flatnonzero(colors >= 0)
    runs = Runs(jobs[rows], colors[rows], durations[rows], lambda run: table.place(int(rows[run])))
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
        request = Request(lambda: [distinct_rows], bipartite, given.with_values(counts=totals))
        # The verdict counts merged jobs, and should count rows.
        copies, finished = (int((runs_of_job // each).sum()) for runs_of_job in (totals, done))
        verdict = check_schedule(request, runs)
        verdict = replace(verdict, edges=copies, left_out=max(0, copies - finished))
    return replace(verdict, is_complete=verdict.is_complete and original is not None), notes


def _read_schedule(path: str, options: ReadOptions, flags: ConditionFlags) -> Table:
    """The rows, with a color of -1 where they have none. A duration is no resource."""
    options = replace(options, may_lack_colors=True)
    if "counts" not in flags.typed or not options.takes_all:
        return Table(path, options, colored=True)
    names = (*options.spared, "duration", "edgehue_duration")
    table = Table(path, replace(options, spared=names), colored=True)
    if table.layout.names or not table.file.rereadable:
        return table
    return Table(path, replace(options, spared=(*names, str(table.layout.width))), colored=True)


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


def _row_keys(table: Table, width: int) -> Any:
    """A hash of each row's vertices, and of its other cells among the first `width`."""

    def keys_of(batch: Batch) -> Any:
        others = (p for p in range(width) if p not in table.layout.endpoints)
        keys = batch.digests(extras=False, bipartite=table.file.bipartite)
        for column in (table.file.reader.column(batch, p) for p in others):
            keys = fingerprints.of_pairs(keys, fingerprints.of_labels(column))
        return keys

    return table.joined(keys_of)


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
