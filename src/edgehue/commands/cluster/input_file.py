"""What a worker does with one input file: count it, read a part of it, and write it out colored."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edgehue.errors import OptionError
from edgehue.files.output import atomic_output
from edgehue.files.source import Source
from edgehue.formats.job_file import JobFile, after, with_colors
from edgehue.formats.writers import Output, Writer
from edgehue.sharding.degrees import Degrees, degrees_of
from edgehue.sharding.keys import Keys
from edgehue.sharding.tasks import Colors
from edgehue.tables.fingerprints import MirrorCheck
from edgehue.tables.options import ReadOptions


@dataclass(frozen=True)
class Contents:
    """`mirrors` covers all rows, also those that `--mirrored` leaves out of `edges`."""

    edges: int
    description: str
    schema: tuple[object, ...]  # equal for the files of one graph
    bipartite: bool
    keeps_format: bool  # the colored file can have the input's name, and be what that name says
    mirrors: MirrorCheck
    notes: tuple[str, ...]
    source: Source


@dataclass(frozen=True)
class InputFile:
    path: Path
    reading: ReadOptions
    raw_cells: bool = False

    def survey(self) -> tuple[Degrees, Contents]:
        with self._open(Source(str(self.path), rereads=True)) as file:
            degrees = degrees_of((Keys.of(batch.jobs) for batch in file), file.bipartite)
        table, selection = file.table, file.selection
        try:
            keeps_format = Output.named(self.path.name).format != "text" or not table.is_numbered
        except OptionError:
            keeps_format = False
        schema = table.names and [table.names[place] for place in selection.ends]
        return degrees, Contents(
            file.count,
            file.description,
            (schema, file.bipartite, selection.are_pairs),
            file.bipartite,
            keeps_format,
            file.mirrors,
            tuple(file.notes),
            file.source,
        )

    def read(self, contents: Contents, rows: range) -> Keys:
        pieces: list[Keys] = []
        missing = len(rows)
        with self._open(contents.source) as file:
            for batch in after(file, rows.start):
                pieces.append(Keys.of(batch.jobs[:missing]))
                missing -= len(pieces[-1])
                if not missing:
                    break
        return Keys.joined(pieces)

    def write(self, contents: Contents, output: Path, colors: list[Colors]) -> None:
        with atomic_output(str(output)) as stream, self._open(contents.source) as file:
            writer = Writer(stream, Output.named(str(output), self.raw_cells), file)
            for batch in with_colors(file, np.concatenate(colors)):
                writer.write(batch)
            writer.finish()

    def _open(self, source: Source) -> JobFile:
        return JobFile(source, self.reading, is_part=True)
