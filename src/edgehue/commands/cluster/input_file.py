"""What a worker does with one input file: count it, read a part of it, and write it out colored."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from edgehue.formats.batch import Batch, Layout, after, with_colors
from edgehue.formats.fingerprints import MirrorCheck, are_forward
from edgehue.formats.graph_file import GraphFile
from edgehue.formats.opener import split_suffixes
from edgehue.formats.options import ReadOptions
from edgehue.formats.output import atomic_output
from edgehue.formats.stamps import Stamp
from edgehue.formats.writers import FOREIGN_SUFFIXES, Output, open_writer
from edgehue.sharding.degrees import Degrees, degrees_of
from edgehue.sharding.keys import Keys
from edgehue.sharding.tasks import Colors


@dataclass(frozen=True)
class Contents:
    """`mirrors` covers all rows, also those that `--mirrored` leaves out of `edges`."""

    edges: int
    description: str
    schema: tuple[object, ...]  # equal for the files of one graph
    bipartite: bool
    keeps_format: bool
    mirrors: MirrorCheck
    notes: tuple[str, ...]
    stamp: Stamp


@dataclass(frozen=True)
class InputFile:
    path: Path
    reading: ReadOptions

    def survey(self) -> tuple[Degrees, Contents]:
        stamp = Stamp.of(str(self.path), travels=True)
        mirrors, sizes = MirrorCheck(), list[int]()

        def parts(graph: GraphFile) -> Iterator[Keys]:
            for batch in graph:
                if has_pairs and not (graph.bipartite or graph.reader.drops_mirrors):
                    mirrors.add(batch.sources, batch.targets)
                kept = self._kept(graph, batch)
                sizes.append(len(kept))
                yield Keys.of(kept.jobs)

        with self._open(stamp, watches=True) as graph:
            # Taken now, these lack the note on mirrored rows, which one file cannot tell.
            early_notes, has_pairs = graph.notes, graph.reader.layout.has_pairs
            degrees = degrees_of(parts(graph), graph.bipartite)
        layout = graph.reader.layout
        endpoints = layout.names and tuple(layout.names[place] for place in layout.endpoints)
        return degrees, Contents(
            sum(sizes),
            graph.description,
            (endpoints, graph.bipartite, has_pairs),
            graph.bipartite,
            _keeps_format(self.path, layout),
            mirrors,
            (
                *early_notes,
                *graph.reader.notes,
                *graph.label_notes,
                *(note for _, note in graph.conditions),
            ),
            stamp,
        )

    def read(self, contents: Contents, rows: range) -> Keys:
        pieces: list[Keys] = []
        missing = len(rows)
        with self._reopen(contents) as (_, batches):
            for batch in after(batches, rows.start):
                pieces.append(Keys.of(batch.jobs[:missing]))
                missing -= len(pieces[-1])
                if not missing:
                    break
        return Keys.joined(pieces)

    def write(self, contents: Contents, output: Path, colors: list[Colors]) -> None:
        with atomic_output(str(output)) as stream, self._reopen(contents) as (graph, batches):
            writer = open_writer(stream, Output.named(str(output)), graph.reader)
            for batch in with_colors(batches, np.concatenate(colors)):
                writer.write(batch)
            writer.finish()

    @contextlib.contextmanager
    def _open(self, stamp: Stamp, watches: bool = False) -> Iterator[GraphFile]:
        # A row's reverse may be in another file, so the test for symmetry is left to the caller.
        with GraphFile(
            str(self.path), replace(self.reading, mirrored=False), watches=watches, stamp=stamp
        ) as graph:
            if self.reading.mirrored:
                graph.require_mirrorable()
            yield graph

    @contextlib.contextmanager
    def _reopen(self, contents: Contents) -> Iterator[tuple[GraphFile, Iterator[Batch]]]:
        with self._open(contents.stamp) as graph:
            yield graph, (self._kept(graph, batch) for batch in graph)

    def _kept(self, graph: GraphFile, batch: Batch) -> Batch:
        if self.reading.mirrored and not graph.reader.drops_mirrors:
            return batch[are_forward(batch.sources, batch.targets)]
        return batch


def _keeps_format(path: Path, layout: Layout) -> bool:
    """Whether the colored file can have the input's name, and be what that name says."""
    if split_suffixes(path.name)[0] in (*FOREIGN_SUFFIXES, ".md", ".hgr"):
        return False
    return layout.is_table or Output.named(path.name).format != "text"
