"""Checks the files in a folder, such as the output of `--cluster`, as one coloring."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from edgehue.commands.color.read_ahead import read_ahead
from edgehue.commands.verify.streams import Limits, early_row, with_problems
from edgehue.errors import InputError
from edgehue.formats.batch import Batch
from edgehue.formats.graph_file import GraphFile
from edgehue.formats.options import ReadOptions
from edgehue.formats.stamps import Stamp
from edgehue.primitives.wording import counted
from edgehue.verification.clashes import Colored, survey
from edgehue.verification.verdict import Verdict

# A place is a file's number times this, plus a line in that file.
_LINES_PER_FILE = 2**40


def verify_folder(folder: str, options: ReadOptions, limits: Limits) -> tuple[Verdict, list[str]]:
    """As `verify_file` without an input. A clock runs through the files in their names' order."""
    paths = _files_in(Path(folder))
    stamps = {path: Stamp.of(path) for path in paths}
    units = []
    descriptions: dict[str, None] = {}
    bipartite = False
    for path in paths:
        if path.endswith(".npy"):
            raise InputError(
                f"{path} holds colors alone, and a folder is checked without its input"
            )
        with GraphFile(path, options, colored=True, stamp=stamps[path]) as file:
            units.append(file.reader.unit)
            descriptions[file.description] = None
            bipartite |= file.bipartite

    def numbered() -> Iterator[tuple[int, Batch]]:
        origin = None
        for number, path in enumerate(paths):
            with GraphFile(path, options, colored=True, stamp=stamps[path]) as file:
                file.ticker.origin = origin
                with read_ahead(file) as batches:
                    yield from ((number, batch) for batch in batches)
                origin = file.ticker.origin

    def read() -> Iterator[Colored]:
        for number, batch in numbered():
            assert batch.colors is not None
            places = batch.lines.astype(np.int64) + number * _LINES_PER_FILE
            yield Colored(batch.jobs, batch.colors, places)

    def named(place: int) -> str:
        number, line = divmod(place, _LINES_PER_FILE)
        return f"{paths[number]}, {units[number]} {line}"

    found = survey(limits.without_exempt(read, file, bipartite), bipartite)
    verdict = Verdict.of(found, lambda first, second: f"{named(first)} and {named(second)}")
    times = (batch.times for _, batch in numbered() if batch.times is not None)
    early = early_row(read(), times, named) if options.time else None
    verdict = with_problems(verdict, limits.overfull_round(read), early)
    for stamp in stamps.values():
        stamp.check()
    notes = [
        f"Read {counted(len(paths), 'file')} as {'; '.join(descriptions)}.",
        *found.hints(bipartite),
        "To check that no row is missing or altered, verify each file with its --input.",
    ]
    return verdict, notes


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
