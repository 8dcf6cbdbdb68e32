"""Checks a colored file, alone or against its input, in bounded memory."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from edgehue.adapters.colors import IncompleteError
from edgehue.commands.replay import Record, Replay
from edgehue.commands.verify.folder import verify_folder
from edgehue.commands.verify.rows import Checksum, describe_difference
from edgehue.commands.verify.streams import (
    Limits,
    Read,
    early_row,
    early_row_against,
    times_in,
    with_problems,
)
from edgehue.errors import InputError, OptionError
from edgehue.formats.fingerprints import MirrorCheck
from edgehue.formats.graph_file import GraphFile
from edgehue.formats.npy import StoredColors
from edgehue.formats.options import ReadOptions
from edgehue.labels import Pairs
from edgehue.verification.clashes import Colored, survey
from edgehue.verification.verdict import Verdict


def verify_file(
    colored_path: str, input_path: str | None, options: ReadOptions, limits: Limits | None = None
) -> tuple[Verdict, list[str]]:
    """The verdict, and notes on how the files were read and what was left unchecked."""
    limits = limits or Limits()
    if colored_path == input_path == "-":
        raise OptionError("only one of the two files can be standard input")
    if colored_path != "-" and os.path.isdir(colored_path):
        if input_path is not None:
            raise OptionError(
                "a folder is checked without --input; to find missing or altered rows, "
                "verify each of its files with its own --input"
            )
        return verify_folder(colored_path, options, limits)
    if (colors := _colors_alone(colored_path)) is not None:
        if input_path is None:
            raise OptionError(f"{colored_path} holds colors alone; name its edges with --input")
        with Replay(input_path, options) as original:
            return _verify_array(colors, original, limits)
    if input_path is not None:
        with Replay(input_path, options) as original:
            if not original.file.reader.layout.is_table:  # Its output has no time column.
                options = replace(options, time=None, tick=None)
            with Replay(colored_path, options, colored=True) as colored:
                return _verify_against(colored, original, limits)
    with Replay(colored_path, options, colored=True) as colored:
        file = colored.file
        verdict, notes = _judged(lambda: map(_colored, colored), file, file, limits)
        if options.time:
            early = early_row(map(_colored, colored), times_in(colored), file.place)
            verdict = with_problems(verdict, early)
        return verdict, [*notes, "To check that no row is missing or altered, pass --input."]


def _verify_against(colored: Replay, original: Replay, limits: Limits) -> tuple[Verdict, list[str]]:
    bipartite = colored.file.bipartite or original.file.bipartite
    for replay in (colored, original):
        replay.keep_digests(colored.file.has_extras, bipartite)
    expected, actual = Checksum(), Checksum()
    for record in original:
        expected.add(record)

    def summing() -> Iterator[Record]:
        for record in colored:
            actual.add(record)
            yield record

    passes: list[Iterable[Record]] = [summing()]
    verdict, notes = _judged(
        lambda: map(_colored, passes.pop() if passes else colored),
        colored.file,
        original.file,
        limits,
    )
    if original.file.has_extras and not colored.file.has_extras:
        notes.append("The input's other columns are left out, so only endpoints were compared.")
    if actual == expected:
        if original.file.reader.layout.time_column is not None:
            verdict = with_problems(verdict, early_row_against(colored, original))
        return replace(verdict, is_complete=True), notes
    verdict = with_problems(verdict, f"not complete: {describe_difference(colored, original)}")
    return verdict, notes + _mirror_hint(original)


def _verify_array(
    colors: StoredColors, original: Replay, limits: Limits
) -> tuple[Verdict, list[str]]:
    edges = 0
    uncolored: str | None = None

    def read() -> Iterator[Colored]:
        nonlocal edges, uncolored
        position = 0
        for jobs, lines, *_ in original:
            own = colors[position : position + len(lines)].astype(np.int64)
            position += len(lines)
            edges = max(edges, position)
            if uncolored is None and (own < 0).any():
                uncolored = original.file.place(int(lines[(own < 0).argmax()]))
            if uncolored is None and len(own) == len(lines):
                yield Colored(jobs, own, lines)

    verdict, notes = _judged(read, original.file, original.file, limits)
    if edges != len(colors):
        problem = f"not complete: {IncompleteError.of_counts(edges, len(colors))}"
        return Verdict(edges, 0, problem), notes + _mirror_hint(original)
    if uncolored is not None:
        return Verdict(edges, 0, f"not complete: {uncolored} has a negative color"), notes
    if original.file.reader.layout.time_column is not None:
        verdict = with_problems(verdict, early_row(read(), times_in(original), original.file.place))
    return replace(verdict, is_complete=True), notes


def _colors_alone(path: str) -> StoredColors | None:
    """The contents of a one-dimensional `.npy` file."""
    if not os.path.isfile(path):
        return None
    with open(path, "rb") as file:
        if file.read(len(np.lib.format.MAGIC_PREFIX)) != np.lib.format.MAGIC_PREFIX:
            return None
    try:
        array = np.load(path, mmap_mode="r")
    except (ValueError, EOFError, OverflowError) as error:
        raise InputError(f"{path} is damaged or truncated: {error}") from None
    if array.ndim != 1 or array.dtype.kind not in "iu":
        raise InputError(
            f"{path} should hold one integer color per edge, "
            f"but has shape {array.shape} and type {array.dtype}"
        )
    return StoredColors(Path(path), array.dtype, array.offset, len(array))


def _colored(record: Record) -> Colored:
    assert record.colors is not None
    return Colored(record.jobs, record.colors, record.lines)


def _judged(
    read: Read, file: GraphFile, source: GraphFile, limits: Limits
) -> tuple[Verdict, list[str]]:
    """`read` gives the rows of `file`, which was colored from `source`, if that is known."""
    bipartite = file.bipartite or source.bipartite
    found = survey(limits.without_exempt(read, source, bipartite), bipartite)
    notes = [f"Read {file.name} as {file.description}.", *file.reader.notes, *source.ticker.notes]
    lines = f"{file.name}, {file.reader.unit}s"
    verdict = Verdict.of(found, lambda first, second: f"{lines} {first} and {second}")
    return with_problems(verdict, limits.overfull_round(read)), notes + found.hints(bipartite)


def _mirror_hint(original: Replay) -> list[str]:
    mirrors = MirrorCheck()
    for record in () if original.file.bipartite else original:
        if not isinstance(record.jobs, Pairs):
            return []
        mirrors.add(record.jobs.sources, record.jobs.targets)
    hint = "The input lists every edge both ways. If it was colored with --mirrored, pass that too."
    return [hint] if mirrors.pairs and mirrors.is_symmetric else []
