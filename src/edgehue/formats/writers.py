"""Writes the rows of a file with their colors, in the format that the output's name asks for."""

import codecs
import importlib
import os
import re
import select
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import IO, Any, Self

import numpy as np

from edgehue.errors import InputError, OptionError
from edgehue.files.output import KNOWN_SUFFIXES, is_stream
from edgehue.files.source import split_suffixes
from edgehue.formats.delimited import BIPARTITE_LINE, DELIMITERS, JOBS_LINE
from edgehue.formats.job_file import Batch, JobFile
from edgehue.formats.npy import NpyWriter
from edgehue.labels import SIDES, Jobs, Labels
from edgehue.labels.codec import Kind
from edgehue.primitives.arrays import Integers
from edgehue.tables.lists import ListColumn
from edgehue.tables.names import BIPARTITE_NAMES, LIST_MARK, RESOURCES, new_name
from edgehue.tables.rows import (
    Chunk,
    Columns,
    Rows,
    count_leading,
    labels_of_words,
    side_by_side,
)
from edgehue.tables.spans import write_rows
from edgehue.tables.table import Table

_FORMATS = {".npy": "npy", ".parquet": "parquet", ".pq": "parquet", ".xlsx": "xlsx"}


@dataclass(frozen=True)
class Output:
    """All that an output's name says. None and `-` are standard output."""

    path: str | None
    format: str  # npy, parquet, xlsx or text
    delimiter: bytes | None
    is_stream: bool
    is_appendable: bool  # a stopped run can cut the file back and go on writing it
    guards: bool  # a spreadsheet may open it, so no cell may pass for a formula
    has_decimal_durations: bool = False

    @classmethod
    def named(cls, path: str | None, raw_cells: bool = False) -> Self:
        """It fails now if the format cannot be written, or takes a package that is missing."""
        suffix, compression = split_suffixes(path or "")
        format, delimiter = _FORMATS.get(suffix, "text"), DELIMITERS.get(suffix)
        promised = suffix.partition(":")[0]  # as in `plan.xlsx:Monday`
        if promised in KNOWN_SUFFIXES and format == "text" and not delimiter:
            raise OptionError(
                f"cannot write the {promised} file {path}; name the output .txt, .csv, .xlsx, "
                ".parquet or .npy" + ", with no sheet" * (promised != suffix)
            )
        if format == "npy" and (compression or is_stream(path)):
            raise OptionError(f"{path}: .npy output must be an ordinary file, without compression")
        if format == "xlsx" and compression:
            raise OptionError(f"{path}: a workbook is compressed already; name it .xlsx")
        if format == "parquet":
            importlib.import_module("edgehue.formats.parquet")
        elif format == "xlsx":
            importlib.import_module("edgehue.formats.workbook").require("xlsxwriter")
        is_appendable = format in ("text", "npy") and not (compression or is_stream(path))
        return cls(
            path,
            format,
            delimiter,
            is_stream(path),
            is_appendable,
            bool(delimiter) and not raw_cells,
        )


@dataclass(frozen=True)
class Layout:
    """The columns of an output: those of the table that are `kept`, and then those `added`."""

    table: Table
    kept: Sequence[int]
    added: Sequence[str]  # what each is, with the color last
    names: Sequence[str]  # of them all, or none if the output has no header
    ends: Sequence[int]
    lists: Collection[int]
    are_pairs: bool
    is_one_list: bool  # rows of any length became one column of lists

    @classmethod
    def of(
        cls, file: JobFile, output: Output, added: Sequence[str], dropped: Collection[int]
    ) -> Self:
        table, selection = file.table, file.selection
        says_bipartite = table.is_bipartite and output.format != "parquet"
        # No other program expects a comment in CSV, so there the header says what `% bip` would.
        is_headed = output.format != "text" or bool(set(added) - {"duration"})
        is_headed |= bool(output.delimiter) and (
            not table.style or (says_bipartite and selection.are_pairs)
        )
        kept = (
            [place for place in range(table.width) if place not in dropped]
            if dropped
            else range(table.width)
        )
        ends = [kept.index(place) for place in selection.ends] if dropped else selection.ends
        lists = {kept.index(place) for place in selection.lists}
        names = (
            [table.names[place] for place in kept]
            if table.names and not (table.hides_names and not is_headed)
            else []
        )
        is_one_list = (
            is_headed and selection.is_ragged and not (file.bipartite or selection.has_extras)
        )
        if is_one_list:
            kept, ends, lists, names = [0], [0], {0}, [RESOURCES]
        elif is_headed and not names:
            pair = (
                dict(zip(ends, BIPARTITE_NAMES if says_bipartite else SIDES, strict=False))
                if selection.are_pairs
                else {}
            )
            names = [pair.get(place, f"column_{place + 1}") for place in range(len(kept))]
        if len(ends) == 2 and output.format != "parquet":
            # Without the mark, the two cells would be read back as two labels.
            names = [
                n.removesuffix(LIST_MARK) + LIST_MARK if at in lists else n
                for at, n in enumerate(names)
            ]
        added = [*added, "color"]
        names += [new_name(name, names) for name in added if names]
        return cls(table, kept, added, names, ends, lists, selection.are_pairs, is_one_list)

    def notes(self, output: Output) -> Iterator[str]:
        """How the output is not what one may expect."""
        for name, title in zip(self.added, self.names[len(self.kept) :], strict=False):
            if title != name and output.format != "npy":
                yield f"The input has a {name} column already, so the new one is named {title}."
        is_table = output.delimiter or output.format == "xlsx"
        if is_table and self.table.is_bipartite and BIPARTITE_NAMES[0] not in self.names:
            yield "The output cannot say that its graph is bipartite, so read it with --bipartite."


class Writer:
    """It puts the `added` columns and the color after each row, less the `dropped` columns."""

    def __init__(
        self,
        stream: IO[bytes],
        output: Output,
        file: JobFile,
        added: Sequence[str] = (),
        dropped: Collection[int] = (),
    ) -> None:
        self.layout = layout = Layout.of(file, output, added, dropped)
        self._sink: Any
        if output.format == "npy":
            self._sink = NpyWriter(stream)
        elif output.format == "parquet":
            from edgehue.formats.parquet import ParquetSink

            self._sink = ParquetSink(stream, layout, output.has_decimal_durations)
        elif output.format == "xlsx":
            from edgehue.formats.workbook_writer import WorkbookSink

            self._sink = WorkbookSink(stream, layout)
        else:
            self._sink = _TextSink(stream, layout, output)

    def write(self, batch: Batch, added: Sequence[Labels] = ()) -> None:
        """A negative color is an empty cell, except in `.npy`."""
        assert batch.colors is not None
        layout, rows = self.layout, batch.rows
        is_text = isinstance(self._sink, _TextSink)
        if isinstance(self._sink, NpyWriter):
            self._sink.write(batch.colors)
            return
        if layout.is_one_list:
            rows = Columns([ListColumn(batch.as_read.as_jobs())], rows.lines)
        elif layout.names and not (fits := rows.counts <= layout.table.width).all():
            expected = f"{layout.table.width} fields at most, as in the first row, to make a table"
            raise layout.table.unexpected(rows, count_leading(fits), expected)
        elif not is_text or len(layout.kept) < layout.table.width:
            rows = Columns([rows.typed(place) for place in layout.kept], rows.lines)
        self._sink.write(rows, [*added, _color_cells(batch.colors)])

    def finish(self) -> None:
        self._sink.finish()


def _color_cells(colors: Integers) -> Labels:
    if colors.min(initial=0) >= 0:
        return Labels(colors, np.zeros(len(colors), np.uint8))
    return Labels(np.maximum(colors, 0), (colors < 0) * np.uint8(Kind.TEXT.value))


def format_rows(columns: Sequence[Labels], delimiter: bytes, guards: bool = False) -> bytes:
    """One line for each row of `columns`, with quotes where a label needs them."""
    lines = np.zeros(len(columns[0]), np.int64)
    none = Rows.of_jobs(Jobs.of_sizes(labels_of_words([]), lines), lines)
    return write_rows(none, side_by_side(columns).resources, delimiter, 0, False, guards)


class _TextSink:
    """Rows of text stay as they were, unless the output's name implies another delimiter.

    A stream that is not at its start is the draft of a stopped run, and is written on.
    """

    def __init__(self, stream: IO[bytes], layout: Layout, output: Output) -> None:
        table, style = layout.table, layout.table.style
        is_resumed = output.is_appendable and stream.tell() > 0
        if is_resumed and style and output.delimiter not in (None, _last_delimiter(stream)):
            # Version 1 of the checkpoints kept the input's delimiter, whatever the output's name.
            output = replace(output, delimiter=None, guards=False)
        self._output, self._has_style = output, style is not None
        # Past the buffer, whose lock a thread that waits on a full pipe would hold against Ctrl-C.
        self._stream: IO[bytes] = getattr(stream, "raw", stream) if output.is_stream else stream
        usual = b"," if table.names or table.sample is not None else b" "
        self._delimiter = output.delimiter or (style.delimiter if style else usual)
        self._width = len(layout.kept) if layout.names else 0
        # Under a header, a mix of blanks would be read back as tabs alone.
        has_tabs = self._delimiter == b"\t" or (table.header and b"\t" in table.header.text(0))
        is_mixed = style and style.is_loose and (output.delimiter or (layout.names and has_tabs))
        self._copies = bool(style and style.delimiter == self._delimiter and not is_mixed)
        if is_resumed:
            return
        # Excel needs the mark to read UTF-8, but the next program in a pipeline trips on it.
        if style and style.has_byte_order_mark and layout.names and not output.is_stream:
            self._put(codecs.BOM_UTF8)
        if not output.delimiter:
            self._put((style.preamble if style else b"") + BIPARTITE_LINE * table.is_bipartite)
            self._put(JOBS_LINE * (table.is_numbered and table.is_ragged and not layout.names))
        names = [labels_of_words([name]) for name in layout.names]
        if table.header and list(table.names or ()) == layout.names[: len(layout.kept)]:
            self.write(table.header, names[len(layout.kept) :])
        elif names:
            self._put(format_rows(names, self._delimiter, output.guards))

    def write(self, rows: Chunk, added: Sequence[Labels]) -> None:
        cells = added[0] if len(added) == 1 else side_by_side(added).resources
        copies = self._copies and isinstance(rows, Rows)
        data = write_rows(
            rows.as_rows(), cells, self._delimiter, self._width, copies, self._output.guards
        )
        if not self._has_style:
            if 0 in data:
                raise InputError(
                    "a value has a NUL character, which text cannot hold; write .parquet or .npy"
                )
            # Between blanks a quote ends with its line. A line break is always written in quotes.
            is_in_doubt = self._delimiter == b" " and b'"' in data
            if is_in_doubt and (b"\r" in data or data.count(b"\n") > len(rows)):
                raise InputError(
                    "a label has a line break, which a plain edge list cannot hold; write "
                    ".csv or .parquet"
                )
        self._put(data)

    def finish(self) -> None:
        """Text needs no ending."""

    def _put(self, data: bytes) -> None:
        view = memoryview(data)
        while view:
            written: int | None = self._stream.write(view)
            if written is None:  # The parent process left the pipe non-blocking, and it is full.
                select.select([], [self._stream], [])
            view = view[written:]
        if self._output.is_stream:
            self._stream.flush()


def _last_delimiter(draft: IO[bytes]) -> bytes:
    """What stands before the last color, or before its name."""
    draft.seek(-min(64, draft.tell()), os.SEEK_CUR)
    return re.sub(rb"\w*\n\Z", b"", draft.read())[-1:]
