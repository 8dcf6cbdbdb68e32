"""Writes colored rows in the format that the output's name asks for."""

import codecs
import importlib
import os
import re
import select
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import IO, Protocol, Self

from edgehue.errors import InputError, OptionError
from edgehue.formats.batch import LIST_MARK, Batch, Layout, Reader
from edgehue.formats.columns import new_color_name
from edgehue.formats.guessing.tables import DELIMITERS
from edgehue.formats.job_cells import ListCells
from edgehue.formats.npy import NpyWriter
from edgehue.formats.numbers import find_formula
from edgehue.formats.opener import CHUNK_BYTES, compression_module, split_suffixes
from edgehue.formats.output import is_stream
from edgehue.formats.row_writer import color_cells, format_rows, respell_rows
from edgehue.formats.rows import Rows
from edgehue.formats.table import BIPARTITE_LINE, JOBS_LINE, TextCells
from edgehue.formats.text import excerpt
from edgehue.labels import Labels

_FORMATS = {".npy": "npy", ".parquet": "parquet", ".pq": "parquet", ".xlsx": "xlsx"}
_TEXT_SUFFIXES = ("", ".txt", ".text", ".dat", ".out", ".edges", ".edgelist", ".el", *DELIMITERS)
# Rows of text under these names would fail only in the program that reads them.
FOREIGN_SUFFIXES = (
    *(".json", ".jsonl", ".graphml", ".gml", ".gexf", ".dot", ".npz", ".feather"),
    *(".xls", ".xlsb", ".xlsm", ".ods"),
)


class Writer(Protocol):
    def write(self, batch: Batch) -> None:
        """Write a batch that has its colors. A negative one is an empty cell, except in `.npy`."""

    def finish(self) -> None: ...


@dataclass(frozen=True)
class Output:
    """All that an output's name says, and what its writer saw. None and `-` are stdout."""

    path: str | None
    format: str  # npy, parquet, xlsx or text
    compression: str  # its suffix, or empty
    delimiter: bytes | None
    is_stream: bool
    is_appendable: bool  # a stopped run can cut the file back and go on writing it
    formulas: list[str] = field(default_factory=list, compare=False)  # the first one written

    @classmethod
    def named(cls, path: str | None) -> Self:
        """It fails now if the format cannot be written, or takes a package that is missing."""
        suffix, compression = split_suffixes(path or "")
        if suffix in FOREIGN_SUFFIXES:
            raise OptionError(
                f"cannot write the {suffix} file {path}; "
                "name the output .txt, .csv, .xlsx, .parquet or .npy"
            )
        if suffix == ".npy" and (compression or is_stream(path)):
            raise OptionError(f"{path}: .npy output must be an ordinary file, without compression")
        if compression not in ("", ".zip"):
            compression_module(compression)
        format = _FORMATS.get(suffix, "text")
        if format == "parquet":
            importlib.import_module("edgehue.formats.parquet")
        elif format == "xlsx":
            if compression:
                raise OptionError(f"{path}: a workbook is compressed already; name it .xlsx")
            importlib.import_module("edgehue.formats.workbook").require("xlsxwriter")
        is_appendable = format in ("text", "npy") and not (compression or is_stream(path))
        delimiter = DELIMITERS.get(suffix)
        return cls(path, format, compression, delimiter, is_stream(path), is_appendable)

    def notes(self, reader: Reader, endpoints_only: bool = False) -> Iterator[str]:
        """Once the rows of `reader` are written: how the output is not what one may expect."""
        layout = reader.layout
        keeps_extras = layout.is_table and not endpoints_only
        if layout.width > len(layout.endpoints) and not keeps_extras and self.format != "npy":
            yield "The input's extra columns are left out: the output has endpoints and colors."
        if layout.names and keeps_extras and (name := new_color_name(layout.names)) != "color":
            yield f"The input has a color column already, so the new one is named {name}."
        suffix = split_suffixes(self.path or "")[0]
        if self.format == "text" and suffix not in _TEXT_SUFFIXES:
            yield (
                f"The output is rows of text with their colors, and not what {suffix} stands for. "
                "The formats written are .txt, .csv, .tsv, .xlsx, .parquet and .npy."
            )
        for formula in self.formulas:
            yield (
                f"Cells such as {formula} were written unchanged, and a spreadsheet "
                "would run them as formulas. In an output named .xlsx they stay text."
            )
        keeps_names = layout.names or not layout.has_pairs
        if (self.delimiter or self.format == "xlsx") and reader.is_bipartite and keeps_names:
            yield "The output cannot say that its graph is bipartite, so read it with --bipartite."


def open_writer(
    stream: IO[bytes],
    output: Output,
    reader: Reader,
    endpoints_only: bool = False,
    appending: bool = False,
) -> Writer:
    """A writer for the rows of `reader`. With `endpoints_only`, batches come without cells."""
    layout = reader.layout
    if endpoints_only or not layout.is_table:
        layout = layout.of_endpoints()
    needs_header = output.format != "text" or (output.delimiter and layout.delimiter is None)
    if layout.is_one_list and needs_header and output.format != "npy":
        return _ListWriter(_writer(stream, output, reader, layout.of_list(), appending))
    if len(layout.endpoints) == 2 and layout.list_columns and output.format != "parquet":
        # Without the mark, the two cells would be read back as two labels.
        names = tuple(
            name.removesuffix(LIST_MARK) + LIST_MARK if place in layout.list_columns else name
            for place, name in enumerate(layout.column_names())
        )
        layout = replace(layout, names=names)
    return _writer(stream, output, reader, layout, appending)


@dataclass(frozen=True)
class _ListWriter:
    table: Writer

    def write(self, batch: Batch) -> None:
        self.table.write(replace(batch, cells=ListCells(batch.jobs.as_jobs())))

    def finish(self) -> None:
        self.table.finish()


def _writer(
    stream: IO[bytes], output: Output, reader: Reader, layout: Layout, appending: bool
) -> Writer:
    match output.format:
        case "npy":
            return NpyWriter(stream)
        case "parquet":
            from edgehue.formats.parquet import ParquetWriter

            return ParquetWriter(stream, layout, reader.is_bipartite)
        case "xlsx":
            from edgehue.formats.workbook import sheet_of
            from edgehue.formats.workbook_writer import WorkbookWriter

            types = sheet.types if (sheet := sheet_of(reader)) else []
            if types and not layout.is_table:
                types = [types[p] for p in sorted(reader.layout.endpoints) if p < len(types)]
            return WorkbookWriter(stream, layout, reader.is_bipartite, types)
    if appending and layout.delimiter and output.delimiter not in (None, _last_delimiter(stream)):
        # Version 1 of the checkpoints kept the input's delimiter, whatever the output's name.
        output = replace(output, delimiter=None)
    writer = TextWriter(stream, layout, output, reader.is_bipartite)
    if appending:
        writer.review()
    else:
        writer.start()
    return writer


def _last_delimiter(draft: IO[bytes]) -> bytes:
    """What stands before the last color, or before its name."""
    draft.seek(-min(64, draft.tell()), os.SEEK_CUR)
    return re.sub(rb"\w*\n\Z", b"", draft.read())[-1:]


class TextWriter:
    """Rows of text stay as they were, unless the output's name implies another delimiter."""

    def __init__(
        self, stream: IO[bytes], layout: Layout, output: Output, is_bipartite: bool
    ) -> None:
        self._output = output
        self._is_live = output.is_stream
        # Past the buffer, whose lock a thread that waits on a full pipe would hold against Ctrl-C.
        self._stream: IO[bytes] = getattr(stream, "raw", stream) if self._is_live else stream
        implied = output.delimiter
        # No other program expects a comment in CSV, so there the header says what `% bip` would.
        self._preamble = b"" if implied else layout.preamble + BIPARTITE_LINE * is_bipartite
        if layout.is_one_list and not layout.is_table:
            self._preamble = JOBS_LINE
        if implied and (layout.delimiter is None or (is_bipartite and layout.has_pairs)):
            layout = replace(layout, names=layout.column_names(is_bipartite))
        usual = b"," if layout.names or layout.is_table else b" "
        self._delimiter = implied or layout.delimiter or usual
        self._is_spaced = self._delimiter == b" " or (layout.is_loose and not implied)
        self._respells = bool(implied) and (layout.is_loose or implied != layout.delimiter)
        self._layout = replace(layout, header=None) if self._respells else layout

    def start(self) -> None:
        layout = self._layout
        # Excel needs the mark to read UTF-8, but the next program in a pipeline trips on it.
        if layout.has_byte_order_mark and layout.names and not self._is_live:
            self._stream.write(codecs.BOM_UTF8)
        self._put(self._preamble)
        if layout.names:
            names = [Labels.of([name]) for name in layout.names]
            header = layout.header or format_rows(names, self._delimiter)[:-1]
            self._put(header + self._delimiter + new_color_name(layout.names).encode() + b"\n")

    def review(self) -> None:
        """Look for formulas in the rows that a stopped run wrote."""
        if self._output.delimiter:
            self._stream.seek(0)
            while lines := self._stream.read(CHUNK_BYTES) + self._stream.readline():
                self._watch(lines)

    def write(self, batch: Batch) -> None:
        assert batch.colors is not None
        if self._respells and isinstance(batch.cells, TextCells):
            rows = batch.cells.respelled(batch.colors, self._delimiter)
        elif batch.cells is not None:
            rows = batch.cells.as_text(batch.colors, self._delimiter)
        elif self._layout.is_one_list:
            jobs, lines = batch.jobs.as_jobs(), batch.lines
            fields = Rows(jobs.resources, jobs.offsets[:-1], jobs.sizes, lines, lines, lines)
            rows = respell_rows(fields, batch.colors, self._delimiter, 0)
        else:
            columns = [*self._layout.in_file_order(batch), color_cells(batch.colors)]
            rows = format_rows(columns, self._delimiter)
        if not self._layout.has_pairs and batch.colors.min(initial=0) < 0 and self._is_spaced:
            rows = re.sub(
                rb"(?<=[ \t])\n", b'""\n', rows
            )  # Or the last resource would be the color.
        # Between blanks a quote ends with its line. A line break is always written in quotes.
        is_in_doubt = self._delimiter == b" " and self._layout.delimiter is None and b'"' in rows
        if is_in_doubt and (b"\r" in rows or rows.count(b"\n") > len(batch)):
            raise InputError(
                "a label has a line break, which a plain edge list cannot hold; "
                "write .csv or .parquet"
            )
        self._put(rows)

    def finish(self) -> None:
        """Text needs no ending."""

    def _watch(self, rows: bytes) -> None:
        """Spreadsheets open the files whose name implies a delimiter."""
        is_wanted = self._output.delimiter and not self._output.formulas
        if is_wanted and (formula := find_formula(rows, ord(self._delimiter))):
            self._output.formulas.append(excerpt(formula))

    def _put(self, data: bytes) -> None:
        if self._layout.delimiter is None and 0 in data:
            raise InputError(
                "a value has a NUL character, which text cannot hold; write .parquet or .npy"
            )
        self._watch(data)
        view = memoryview(data)
        while view:
            written: int | None = self._stream.write(view)
            if written is None:  # The parent process left the pipe non-blocking, and it is full.
                select.select([], [self._stream], [])
            view = view[written:]
        if self._is_live:
            self._stream.flush()
