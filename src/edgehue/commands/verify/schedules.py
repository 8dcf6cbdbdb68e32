"""Checks an output of `edgehue schedule` against its conditions. It is held in memory.

Rows that agree in all but the columns that `schedule` added are runs of one job. Copies of a row in
the input add up to one job with a larger count.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from edgehue.adapters.colors import IncompleteError
from edgehue.adapters.conditions import Conditions
from edgehue.adapters.request import Request
from edgehue.commands.schedule.added import OwnColumns, own_column
from edgehue.commands.schedule.conditions import flag_conditions, request_of, with_files
from edgehue.commands.schedule.flags import ADDED, ConditionFlags
from edgehue.commands.verify.colorings import colors_alone
from edgehue.errors import InputError
from edgehue.files.source import Source
from edgehue.formats.held_file import HeldFile
from edgehue.formats.job_file import Batch, JobFile
from edgehue.primitives.arrays import Integers, interruptibly, ranked, stable_order
from edgehue.tables.names import newest
from edgehue.tables.options import LAST_COLUMN, ReadOptions
from edgehue.tables.rows import are_within, count_leading
from edgehue.values.numbers import as_floats, exact_numbers
from edgehue.verification import kernels
from edgehue.verification.runs import Runs, runs_of_jobs
from edgehue.verification.schedules import check_schedule
from edgehue.verification.verdict import Verdict


def verify_schedule(
    path: str,
    input_file: JobFile | None,
    options: ReadOptions,
    flags: ConditionFlags,
    notes: list[str],
) -> Verdict:
    conditions = flag_conditions(flags, notes)
    original = None if input_file is None else HeldFile(input_file)
    if (array := colors_alone(path, input_file)) is not None and original is not None:
        if len(array) != len(original):
            return Verdict(
                len(original),
                0,
                f"not complete: {IncompleteError.of_counts(len(original), len(array))}",
            )
        rows = np.flatnonzero((colors := array[:].astype(np.int64)) >= 0)
        runs = Runs(
            rows, colors[rows], np.ones(len(rows), np.int64), lambda run: original.place(rows[run])
        )
        request = request_of(original, with_files(conditions, flags, original, notes), flags)
        return _check(request, runs, np.ones(len(original), np.int64), original.place)
    table = HeldFile(
        JobFile(
            Source(path, rereads=True), _sparing_added(options, flags, input_file), True, input_file
        )
    )
    source = table if original is None else original
    if original is None and any(
        newest(n, [flags.typed.get("previous", "")]) == 0 for n in ("color", "slot")
    ):
        # That column was written over.
        conditions = replace(
            conditions, values={n: v for n, v in conditions.values.items() if n != "previous"}
        )
    given = with_files(conditions, flags, source, notes)
    notes.insert(0, f"Read {table.file.name} as {table.file.description}.")
    added = _added_columns(table, flags)
    for name in sorted(flags.typed.keys() & {"slots", "places"} - added.keys()):
        notes.append(f"It has no column named {ADDED[name]!r}, so only its colors were checked.")
    ours = [at for at in range(table.table.width) if at not in added.values()]
    replaced = set(added.values()) if original is None else OwnColumns.of(original, flags).replaced
    theirs = [at for at in range(source.table.width) if at not in replaced]
    width = min(len(ours), len(theirs))
    # The copies of a row may have had different rounds, so each is then a job of its own.
    are_apart = "previous" in given.values
    keys, firsts, job_of_row = ranked(_row_keys(source, theirs[:width], are_apart))
    jobs = (
        job_of_row
        if original is None
        else _positions(keys, _row_keys(table, ours[:width], are_apart))
    )
    for row in np.flatnonzero(jobs < 0)[:1].tolist():
        return Verdict(len(source), 0, f"not complete: {table.place(row)} is not in the input")
    colors = _joined(table, lambda batch: batch.colors)
    durations = (
        _durations(table, added["counts"], given) if "counts" in added else np.ones_like(colors)
    )
    rows = np.flatnonzero(colors >= 0)
    cells = {
        n: np.array(table.cells(at).tolist(), object) for n, at in added.items() if n != "counts"
    }
    if problem := _stray_name(table, colors, cells, flags):
        return Verdict(len(source), 0, problem)
    told = {name: column[rows].__getitem__ for name, column in cells.items()}
    runs = Runs(
        jobs[rows], colors[rows], durations[rows], lambda run: table.place(int(rows[run])), told
    )
    counts = given.values.get("counts", np.ones(len(source), np.int64))
    totals = np.bincount(job_of_row, counts, len(keys)).astype(np.int64)
    done = np.bincount(runs.jobs, runs.durations, len(keys)).astype(np.int64)
    each = np.maximum(counts[firsts], 1)
    if "setup" in given.values:  # Time past a row's count is idle, and no further copy of it.
        done = np.minimum(done, totals if original else each)
    if original is None and "counts" in given.values:
        # Only the durations tell how many copies of a row there were.
        totals = counts[firsts] * np.maximum(1, -(-done // each))
    values = {name: given.values[name][firsts] for name in given.per_job}
    given = replace(given.with_values(**values), place=lambda job: source.place(int(firsts[job])))
    bipartite = table.file.bipartite or source.file.bipartite
    distinct_rows = source.all_jobs()[firsts]
    if flags.job is not None:
        names = source.column(flags.job, are_names=True)
        request = Request.pooled(distinct_rows, [names[row] for row in firsts], bipartite, given)
        verdict = _check(request, runs, np.maximum(totals // each, 1), given.place)
    else:
        given = given if are_apart else given.with_values(counts=totals)
        verdict = check_schedule(Request(lambda: [distinct_rows], bipartite, given), runs)
        # The verdict counts merged jobs, and should count rows.
        copies, finished = (int((runs_of_job // each).sum()) for runs_of_job in (totals, done))
        verdict = replace(verdict, edges=copies, left_out=max(0, copies - finished))
    return replace(verdict, is_complete=verdict.is_complete and original is not None)


def _sparing_added(
    options: ReadOptions, flags: ConditionFlags, original: JobFile | None
) -> ReadOptions:
    """The columns that `schedule` added hold no resources, and a job may have no color."""
    added = [name for condition, name in ADDED.items() if condition in flags.typed]
    titles = (original and original.table.names) or ()
    reserved = [f"edgehue_{name}" for name in added] + [
        name for name in added if name not in titles
    ]
    reserved += [LAST_COLUMN] * (added == ["duration"])
    return replace(options, reserved=(*options.reserved, *reserved), may_lack_colors=True)


def _added_columns(table: HeldFile, flags: ConditionFlags) -> dict[str, int]:
    """Their positions, by condition."""
    found = {name: own_column(title, table) for name, title in ADDED.items() if name in flags.typed}
    if "counts" in found and len(table):
        found["counts"] = found["counts"] if table.table.names else table.table.width - 1
        if found["counts"] in (None, *table.selection.ends):
            raise InputError(f"{table.file.name} has no durations; was it made with --counts?")
    return {name: position for name, position in found.items() if position is not None}


def _stray_name(
    table: HeldFile, colors: Integers, cells: dict[str, Any], flags: ConditionFlags
) -> str | None:
    """The checkers see one row for each run. This looks at the slots and places in the others."""
    for name, column in cells.items():
        for row in np.flatnonzero((colors < 0) & (column != ""))[:1].tolist():
            return f"wrong {ADDED[name]}: {table.place(row)} has {column[row]!r}, but no color"
        if flags.job is not None:
            firsts: dict[Any, int] = {}
            runs = zip(table.column(flags.job, are_names=True), colors.tolist(), strict=True)
            for row, run in enumerate(runs):
                if column[first := firsts.setdefault(run, row)] != column[row]:
                    both = f"{table.place(first)} and {table.place(row)}"
                    return f"wrong {ADDED[name]}: {both} are one job, but differ in {ADDED[name]}"
    return None


def _durations(table: HeldFile, position: int, given: Conditions) -> Integers:
    cells = table.cells(position)
    if given.ticks > 1:
        numbers = exact_numbers(cells.tolist(), "a duration", table.place)
        return given.in_ticks(np.nan_to_num(as_floats(numbers, "a duration", table.place)))
    if (row := count_leading(are_within(cells, 0))) < len(cells):
        found = f"found {cells[row : row + 1].tolist()[0]!r}"
        raise InputError(
            f"{table.place(row)}: expected a duration (a whole number from 0 up), {found}"
        )
    return np.asarray(cells.keys, np.int64)


def _joined(table: HeldFile, part: Callable[[Batch], Any]) -> Any:
    """One array for the whole file, from one for each batch."""
    return np.concatenate([part(batch) for batch in table] or [np.empty(0, np.int64)])


def _row_keys(table: HeldFile, columns: list[int], are_apart: bool) -> Any:
    """A hash of each row's vertices, and of its other cells in these columns."""

    def keys_of(batch: Batch) -> Any:
        others = (p for p in columns if p not in table.selection.ends)
        keys = table.file.digests(batch, False, table.file.bipartite)
        for column in map(batch.rows.column, others):
            keys = kernels.hash_pairs(keys, kernels.hash_labels(column))
        return keys

    keys = _joined(table, keys_of)
    if are_apart:
        order = stable_order(keys)
        copies = np.arange(len(keys), dtype=np.int64) - np.searchsorted(keys[order], keys[order])
        keys[order] = kernels.hash_pairs(keys[order], copies)
    return keys


def _positions(keys: Any, wanted: Any) -> Integers:
    """Where each of `wanted` stands among the sorted `keys`, or -1."""
    order = interruptibly(np.argsort, wanted)  # Searches in order miss the cache far less.
    rising = wanted[order]
    places = interruptibly(keys.searchsorted, rising)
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
