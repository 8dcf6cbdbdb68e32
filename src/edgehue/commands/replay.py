"""Several passes over a graph file, even if it is a pipe."""

import pickle
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from typing import IO, Any, NamedTuple, Self

import numpy as np
import numpy.typing as npt

from edgehue.commands.color.read_ahead import read_ahead
from edgehue.formats.batch import Batch
from edgehue.formats.graph_file import GraphFile
from edgehue.formats.options import ReadOptions
from edgehue.formats.stamps import Stamp
from edgehue.labels import AnyJobs, Jobs, Labels, Pairs
from edgehue.primitives.tally import Keys, needing_room


class Record(NamedTuple):
    """What a later pass needs of a batch."""

    jobs: AnyJobs
    lines: npt.NDArray[np.integer[Any]]
    colors: npt.NDArray[np.integer[Any]] | None
    digests: Keys | None
    times: npt.NDArray[np.int64] | None


class Replay(ExitStack):
    """Each iteration is one pass. A file is opened again, and a pipe is kept in a temporary file.

    The first pass must reach the end before another starts. `file` is the file of that pass.
    """

    def __init__(
        self, path: str, options: ReadOptions, colored: bool = False, watches: bool = False
    ) -> None:
        super().__init__()
        self._open = partial(GraphFile, path, options, colored, stamp=Stamp.of(path))
        self.file = self.enter_context(self._open(watches=watches))
        self._spool: IO[bytes] | None = None
        self._is_started = False
        self._extras: bool | None = None
        self._bipartite = False

    def __enter__(self) -> Self:
        return self

    def keep_digests(self, extras: bool, bipartite: bool) -> None:
        """Before the first pass: fill `digests`, from the endpoints or from whole rows."""
        self._extras, self._bipartite = extras, bipartite

    def __iter__(self) -> Iterator[Record]:
        was_started, self._is_started = self._is_started, True
        if was_started:
            return self._reopened() if self.file.rereadable else self._played_back()
        records = map(self._record, self.enter_context(read_ahead(self.file)))
        return records if self.file.rereadable else self._recorded(records)

    def _record(self, batch: Batch) -> Record:
        digests = None if self._extras is None else batch.digests(self._extras, self._bipartite)
        return Record(batch.jobs, batch.lines, batch.colors, digests, batch.times)

    def _reopened(self) -> Iterator[Record]:
        with self._open(watches=False) as file, read_ahead(file) as batches:
            yield from map(self._record, batches)

    def _recorded(self, records: Iterator[Record]) -> Iterator[Record]:
        with needing_room():
            self._spool = self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        for record in records:
            jobs, lines, colors, digests, times = record
            colors = None if colors is None else _narrow(colors)
            small = Record(_compact_jobs(jobs), _narrow(lines), colors, digests, times)
            with needing_room():
                pickle.dump(small, self._spool, pickle.HIGHEST_PROTOCOL)
                self._spool.flush()
            yield record

    def _played_back(self) -> Iterator[Record]:
        assert self._spool is not None
        place, end = 0, self._spool.seek(0, 2)
        while place < end:
            self._spool.seek(place)
            record = pickle.load(self._spool)  # The file has no name, so only we wrote to it.
            place = self._spool.tell()
            yield record


def _compact_jobs(jobs: AnyJobs) -> AnyJobs:
    if isinstance(jobs, Pairs):
        return Pairs(_compact(jobs.sources), _compact(jobs.targets))
    columns = None if jobs.columns is None else _narrow(jobs.columns)
    return Jobs(_compact(jobs.resources), jobs.offsets, columns)


def _compact(labels: Labels) -> Labels:
    """Integer labels need neither their rows' text nor 64 bits."""
    return labels if labels.kinds.any() else Labels(_narrow(labels.keys), labels.kinds)


def _narrow(numbers: npt.NDArray[np.integer[Any]]) -> npt.NDArray[np.integer[Any]]:
    if not len(numbers) or numbers.min() < 0 or numbers.max() >= 2**32:
        return numbers
    return numbers.astype(np.min_scalar_type(numbers.max()))
