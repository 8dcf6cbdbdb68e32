"""Writes the jobs' rows with their rounds."""

from __future__ import annotations

import copy
import itertools
from dataclasses import dataclass, replace
from typing import IO

import numpy as np
import numpy.typing as npt

from edgehue.commands.schedule.table import Table
from edgehue.formats.batch import BATCH_ROWS, Layout
from edgehue.formats.row_writer import color_cells, format_rows
from edgehue.formats.rows import Integers, Picks
from edgehue.formats.writers import Output, open_writer
from edgehue.labels import Labels
from edgehue.scheduling.plan import Plan


def write_rows(stream: IO[bytes], output: Output, table: Table, plan: Plan, timed: bool) -> None:
    """A row for each assignment, in the input's order, and one for each job that never runs.

    With `timed`, a duration stands before the color.
    """
    jobs, colors = plan.assignments.T
    idle = plan.left_out[~np.isin(plan.left_out, jobs, kind="table")]
    places = np.searchsorted(jobs, idle)
    if len(idle):
        jobs, colors = np.insert(jobs, places, idle), np.insert(colors, places, -1)
    durations = np.append(plan.durations if timed else [], 0).astype(np.int64)
    reader = copy.copy(table.file.reader)
    if timed:
        reader.layout = _with_duration(table.layout, output, reader.is_bipartite)
    writer = open_writer(stream, output, reader)
    first = 0
    for batch in table:
        start, stop = np.searchsorted(jobs, [first, first + len(batch)]).tolist()
        columns = batch.cells.columns() if timed and batch.cells else []
        for begin in range(start, stop, BATCH_ROWS):
            part = slice(begin, min(begin + BATCH_ROWS, stop))
            rows = jobs[part] - first
            written = replace(batch[rows], colors=colors[part])
            if timed:
                cells = [*(column[rows] for column in columns), Labels.of(durations[colors[part]])]
                written = replace(written, cells=_Columns(cells))
            writer.write(written)
        first += len(batch)
    writer.finish()


def _with_duration(layout: Layout, output: Output, is_bipartite: bool) -> Layout:
    if output.format != "text" or (output.delimiter and (is_bipartite or not layout.delimiter)):
        # These outputs get a header even if the input has none.
        layout = replace(
            layout, names=layout.column_names(is_bipartite and output.format != "parquet")
        )
    taken = {name.strip().lower() for name in layout.names or ()}
    numbered = (f"edgehue_duration_{number}" for number in itertools.count(2))
    candidates = itertools.chain(["duration", "edgehue_duration"], numbered)
    name = next(name for name in candidates if name not in taken)
    schema = layout.schema
    if schema is not None:
        import pyarrow

        schema = schema.append(pyarrow.field(name, pyarrow.int64()))
    names = layout.names and (*layout.names, name)
    return replace(layout, width=layout.width + 1, names=names, schema=schema, header=None)


@dataclass(frozen=True)
class _Columns:
    """`Cells` that are only ever written."""

    labels: list[Labels]

    def __getitem__(self, rows: Picks) -> _Columns:
        return _Columns([column[rows] for column in self.labels])

    def columns(self) -> list[Labels]:
        return self.labels

    def extra_digests(self) -> npt.NDArray[np.uint64]:
        raise NotImplementedError

    def as_text(self, colors: Integers, delimiter: bytes) -> bytes:
        return format_rows([*self.labels, color_cells(colors)], delimiter)
