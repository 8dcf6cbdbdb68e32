"""Checks a coloring in a file, a folder or an array, alone or against its input."""

import contextlib
import os
from collections.abc import Iterable, Iterator
from dataclasses import replace

from edgehue.adapters.colors import IncompleteError
from edgehue.commands.color.read_ahead import one_pass
from edgehue.commands.schedule.flags import ConditionFlags
from edgehue.commands.verify.colorings import Coloring
from edgehue.commands.verify.rows import Hashed, describe_difference
from edgehue.commands.verify.streams import (
    early_row,
    overfull_round,
    reordered_clock,
    without_exempt,
)
from edgehue.errors import OptionError
from edgehue.files.source import Source
from edgehue.formats.job_file import JobFile
from edgehue.tables.options import ReadOptions
from edgehue.verification.clashes import Colored, survey
from edgehue.verification.verdict import Verdict


def verify_files(
    path: str, input_path: str | None, options: ReadOptions, flags: ConditionFlags
) -> tuple[Verdict, list[str]]:
    """The verdict, and notes on how the files were read and what was left unchecked."""
    if [path, input_path, *flags.paths.values()].count("-") > 1:
        raise OptionError("only one of the files can be standard input")
    is_stream = not flags.columns and flags.typed.keys() <= {"capacity", "exempt"}
    if options.time and (flags.columns or flags.typed.keys() - {"capacity", "exempt", "shared"}):
        raise OptionError(
            "--time goes with no other conditions than --capacity, --exempt and --shared"
        )
    if not is_stream and os.path.isdir(path):
        raise OptionError(
            "a folder is checked under no other conditions than --time, --capacity and --exempt; "
            "join its files into one"
        )
    if options.time and path == "-" and not is_stream:
        raise OptionError("with --time and --shared the coloring is read twice; give it as a file")
    options, notes = flags.reading(options, input_path or path), list[str]()
    with contextlib.ExitStack() as files:
        original = None
        if input_path is not None:
            original = files.enter_context(JobFile(Source(input_path, rereads=True), options))
        if not is_stream:
            from edgehue.commands.verify.schedules import verify_schedule

            verdict = verify_schedule(path, original, options, flags, notes)
        if is_stream or (options.time and verdict):
            coloring = files.enter_context(Coloring(path, options, original))
            verdict = _verify_stream(coloring, original, flags, notes if is_stream else [])
    if original is None:
        notes.append("To check that no row is missing or altered, give each file its --input.")
    elif original.looks_mirrored and not (options.mirrored or verdict.is_complete):
        notes.append(
            "The input lists every edge both ways. If it was colored with --mirrored, "
            "pass that too."
        )
    return verdict, notes


def _verify_stream(
    coloring: Coloring, original: JobFile | None, flags: ConditionFlags, notes: list[str]
) -> Verdict:
    """In bounded memory, with the conditions that an online run takes."""
    if (capacity := flags.typed.get("capacity")) is not None and capacity < 1:
        raise OptionError(f"--capacity must be at least 1, but is {capacity}")
    file, sides = coloring.file, list[Hashed]()
    bipartite = coloring.bipartite or bool(original and original.bipartite)
    passes: list[Iterable[Colored]] = []
    if original and original is not file:
        extras = file.selection.has_extras
        sides = [Hashed(each, extras, bipartite) for each in (original, file)]
        if original.selection.has_extras and not extras:
            notes.append("The input's other columns are left out, so only the ends were compared.")
        for _ in sides[0]:
            pass
        passes.append(Colored(batch.jobs, batch.colors, batch.lines) for batch, _ in sides[1])  # type: ignore[arg-type]

    def read() -> Iterator[Colored]:
        rows, shared = passes.pop() if passes else coloring, file.selection.shared
        if shared:  # The readers have been checked, with the file in memory.
            rows = (row._replace(jobs=row.jobs.as_jobs().without(shared)) for row in rows)
        return without_exempt(rows, original or file, flags.typed.get("exempt", ()))

    try:
        found = survey(read, bipartite)
    except IncompleteError as error:
        return Verdict(file.count, 0, f"not complete: {error}")
    notes += [f"Read {coloring.description}.", *file.ticker.notes, *found.hints(bipartite)]
    verdict = Verdict.of(found, coloring.both)
    problems = [verdict.problem, capacity and overfull_round(coloring, capacity)]
    is_complete = bool(original) and all(side.checksum == sides[0].checksum for side in sides)
    if original and not is_complete:
        problems.append(f"not complete: {describe_difference(*sides)}")
    elif file.options.time:
        times = (batch.times for batch in (one_pass(original) if original else coloring.batches()))
        problems.append(early_row(coloring, reordered_clock(times, sides), coloring.place))
    return replace(
        verdict, problem="\n".join(filter(None, problems)) or None, is_complete=is_complete
    )
