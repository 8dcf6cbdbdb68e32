"""The rows of a coloring: from a colored file, a folder of them, or an array beside its input."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Self

import numpy as np

from edgehue.adapters.colors import IncompleteError
from edgehue.commands.color.read_ahead import one_pass
from edgehue.errors import InputError, OptionError
from edgehue.files.source import Source
from edgehue.formats.job_file import Batch, JobFile
from edgehue.formats.npy import ArrayFile
from edgehue.primitives.wording import counted
from edgehue.tables.options import ReadOptions
from edgehue.verification.clashes import Colored

# A place is a file's number times this, plus a line in that file.
_LINES_PER_FILE = 2**40


def colors_alone(path: str, original: JobFile | None) -> ArrayFile | None:
    """The contents of a `.npy` file, if it is one."""
    if not os.path.isfile(path):
        return None
    with open(path, "rb") as file:
        if file.read(len(np.lib.format.MAGIC_PREFIX)) != np.lib.format.MAGIC_PREFIX:
            return None
    if original is None:
        raise OptionError(f"{path} holds colors alone; name its edges with --input")
    array = ArrayFile(path, path)
    if len(array.shape) != 1 or array.dtype.kind not in "iu":
        raise InputError(
            f"{path} should hold one integer color per edge, "
            f"but has shape {array.shape} and type {array.dtype}"
        )
    return array


class Coloring:
    """Each iteration is one pass. A clock runs through a folder's files in their names' order."""

    def __init__(self, path: str, options: ReadOptions, original: JobFile | None) -> None:
        is_folder = path != "-" and os.path.isdir(path)
        if is_folder and original:
            raise OptionError(
                "a folder is checked without --input; to find missing or altered rows, "
                "verify each of its files with its own --input"
            )
        self._array = colors_alone(path, original)
        self._array_source = Source(path, rereads=True) if self._array is not None else None
        self._files = [original] if original and self._array is not None else []
        for name in _files_in(Path(path)) if is_folder else [] if self._files else [path]:
            self._files.append(JobFile(Source(name, rereads=True), options, True, original))
            self._files[-1].selection.require_order(self._files[0].selection.end_names)
            if is_folder:
                self._files[-1].close()  # There may be more than can be open at once.
        self.file = self._files[0]
        self.bipartite = any(file.bipartite for file in self._files)
        kinds = "; ".join(dict.fromkeys(file.description for file in self._files))
        self.description = (
            f"{counted(len(self._files), 'file') if is_folder else self.file.name} as {kinds}"
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.file.close()

    def __iter__(self) -> Iterator[Colored]:
        for number in range(len(self._files)):
            for batch in self._batches_of(number):
                yield Colored(batch.jobs, batch.colors, batch.lines + number * _LINES_PER_FILE)  # type: ignore[arg-type]
        for file in self._files:
            file.source.check()

    def batches(self) -> Iterator[Batch]:
        return (batch for number in range(len(self._files)) for batch in self._batches_of(number))

    def place(self, place: int) -> str:
        number, line = divmod(place, _LINES_PER_FILE)
        return self._files[number].place(line)

    def both(self, first: int, second: int) -> str:
        if len(self._files) > 1:
            return f"{self.place(first)} and {self.place(second)}"
        return f"{self.file.table.name}, {self.file.table.unit}s {first} and {second}"

    def _batches_of(self, number: int) -> Iterator[Batch]:
        file, done = self._files[number], 0
        if number and not file.has_started:
            file.ticker.origin = self._files[number - 1].ticker.origin
            file.ticker.latest = self._files[number - 1].ticker.latest
        if self._array is None or self._array_source is None:
            yield from one_pass(file)
            return
        for batch in one_pass(file):
            with self._array_source.unchanged():
                colors = self._array[done : (done := done + len(batch))].astype(np.int64)
            for row in np.flatnonzero(colors < 0)[:1].tolist():
                raise IncompleteError(f"{file.place(batch.lines[row])} has a negative color")
            if len(colors) == len(batch):
                yield replace(batch, colors=colors)
        self._array_source.check()
        if done != len(self._array):
            raise IncompleteError.of_counts(done, len(self._array))


def _files_in(folder: Path) -> list[str]:
    """Hidden names are drafts, and Spark and Dask keep notes such as _SUCCESS beside their data."""
    paths = [
        str(path)
        for path in sorted(folder.rglob("[!_]*"))
        if path.is_file() and not any(name[0] == "." for name in path.relative_to(folder).parts)
    ]
    if not paths:
        raise InputError(f"the folder {folder} has no files to verify")
    return paths
