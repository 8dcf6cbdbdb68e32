"""Writes the jobs' rows with their rounds."""

from __future__ import annotations

import copy
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import IO, Any, NamedTuple

import numpy as np
import numpy.typing as npt

from edgehue.commands.schedule.added import OwnColumns, new_name
from edgehue.commands.schedule.table import Table
from edgehue.formats.batch import BATCH_ROWS, Batch, Layout
from edgehue.formats.job_cells import ListCells
from edgehue.formats.row_writer import color_cells, format_rows
from edgehue.formats.rows import Integers, Picks
from edgehue.formats.workbook import sheet_of
from edgehue.formats.workbook_writer import WorkbookWriter
from edgehue.formats.writers import Output, Writer, open_writer
from edgehue.labels import Labels
from edgehue.scheduling.plan import Plan


class _Added(NamedTuple):
    """A column before the color. Each assignment picks a value, and a job left out the last."""

    values: Labels
    picks: Integers


def write_rows(
    stream: IO[bytes], output: Output, table: Table, plan: Plan, own: OwnColumns
) -> None:
    """A row for each assignment, in the input's order, and one for each job that never runs."""
    jobs, colors = plan.assignments.T
    added = {name: _added(name, plan, output) for name in own.added}
    idle = plan.left_out[~np.isin(plan.left_out, jobs, kind="table")]
    if len(idle):
        places = np.searchsorted(jobs, idle)
        jobs, colors = np.insert(jobs, places, idle), np.insert(colors, places, -1)
        added = {n: a._replace(picks=np.insert(a.picks, places, -1)) for n, a in added.items()}
    is_reshaped = bool(added or own.replaced) and output.format != "npy"
    if is_reshaped:
        writer = _reshaped_writer(stream, output, table, own)
    else:
        writer = open_writer(stream, output, table.file.reader)
    first = 0
    for batch in table:
        start, stop = np.searchsorted(jobs, [first, first + len(batch)]).tolist()
        for begin in range(start, stop, BATCH_ROWS):
            part = slice(begin, min(begin + BATCH_ROWS, stop))
            written = replace(batch[jobs[part] - first], colors=colors[part])
            if is_reshaped:
                more = [values[picks[part] % len(values)] for values, picks in added.values()]
                written = replace(written, cells=_cells(written, table.layout, output, own, more))
            writer.write(written)
        first += len(batch)
    writer.finish()


def _added(name: str, plan: Plan, output: Output) -> _Added:
    colors = plan.assignments[:, 1]
    if name == "duration":
        return _Added(Labels.of(np.append(plan.durations, 0).astype(np.int64)), colors)
    timetable = plan._timetable
    assert timetable is not None
    if name == "place":
        return _Added(Labels.of([*(timetable.place_names or ()), ""]), timetable.run_places)
    spell = _as_cell if output.format == "xlsx" else str
    return _Added(
        Labels.of(
            [*(spell(s) if isinstance(s, str) else s for s in timetable.slot_names or ()), ""]
        ),
        colors,
    )


def _as_cell(slot: str) -> str:
    """With seconds, which is how a workbook's writer knows a time."""
    return re.sub(r"^((\d{4}-\d\d-\d\d )?\d\d:\d\d)$", r"\1:00", slot)


def _reshaped_writer(stream: IO[bytes], output: Output, table: Table, own: OwnColumns) -> Writer:
    reader = copy.copy(table.file.reader)
    reader.layout = _layout(table.layout, output, reader.is_bipartite, own)
    if output.format != "xlsx":
        return open_writer(stream, output, reader)
    held = sheet.types if table.layout.is_table and (sheet := sheet_of(table.file.reader)) else []
    kept = reader.layout.width - len(own.added)
    types = ([held[at] for at in own.kept if at < len(held)] + [[]] * kept)[:kept]
    types += [["time", "date", "datetime"] if name == "slot" else [] for name in own.added]
    return WorkbookWriter(stream, reader.layout, reader.is_bipartite, types)


def _layout(layout: Layout, output: Output, is_bipartite: bool, own: OwnColumns) -> Layout:
    """Without the columns that are replaced, and with those that are added."""
    if layout.is_one_list:
        layout = layout.of_list()
    elif not layout.is_table:
        layout = replace(layout.of_endpoints(), is_table=True)
    is_csv = output.delimiter and (is_bipartite or not layout.delimiter)
    if output.format != "text" or is_csv or own.has_names:
        # These outputs get a header even if the input has none.
        names = layout.column_names(is_bipartite and output.format != "parquet")
        layout = replace(layout, names=names)
    kept = [at for at in range(layout.width) if at not in own.replaced]
    titles = [layout.names[at] for at in kept] if layout.names else []
    titles += [new_name(name, titles) for name in own.added]
    if (schema := layout.schema) is not None:
        import pyarrow

        kinds = (pyarrow.int64() if name == "duration" else pyarrow.string() for name in own.added)
        fields = [*map(schema.field, kept), *map(pyarrow.field, titles[len(kept) :], kinds)]
        schema = pyarrow.schema(fields, schema.metadata)
    return replace(
        layout,
        width=len(kept) + len(own.added),
        endpoints=tuple(map(kept.index, layout.endpoints)),
        list_columns=tuple(map(kept.index, layout.list_columns)),
        names=layout.names and tuple(titles),
        schema=schema,
        header=None,
    )


def _cells(
    batch: Batch, layout: Layout, output: Output, own: OwnColumns, more: Sequence[Labels]
) -> Any:
    if layout.is_one_list:
        return ListCells(batch.jobs.as_jobs(), more)
    if layout.schema is not None and output.format == "parquet":
        import pyarrow

        from edgehue.formats.parquet import ArrowCells

        assert isinstance(batch.cells, ArrowCells)  # Its columns keep their types.
        arrays = [batch.cells.records.column(at) for at in own.kept]
        arrays += [pyarrow.array([str(v) or None for v in c.tolist()], "string") for c in more]
        if "duration" in own.added:
            arrays[len(own.kept)] = arrays[len(own.kept)].cast("int64")
        return ArrowCells(pyarrow.record_batch(arrays, list(map(str, range(len(arrays))))), layout)
    columns = batch.cells.columns() if batch.cells else layout.of_endpoints().in_file_order(batch)
    return _Columns([*(c for at, c in enumerate(columns) if at not in own.replaced), *more])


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
