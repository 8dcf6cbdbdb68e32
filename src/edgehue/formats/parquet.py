"""Parquet, in and out by record batch. Importing this module needs pyarrow."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
import numpy.typing as npt

from edgehue.errors import InputError, OptionError
from edgehue.formats import columns
from edgehue.formats.arrow_rows import take_rows
from edgehue.formats.batch import (
    BATCH_ROWS,
    LIST_MARK,
    RESOURCES,
    Batch,
    Instants,
    Layout,
    Reader,
    up_to_first_gap,
)
from edgehue.formats.fingerprints import hash_cells
from edgehue.formats.guessing.doubts import about_all_columns, about_rivals
from edgehue.formats.job_cells import ListCells, as_lists, resources_in, side_by_side
from edgehue.formats.opener import Source
from edgehue.formats.options import ReadOptions
from edgehue.formats.row_writer import color_cells, format_rows
from edgehue.formats.rows import Integers, Picks, as_colors, count_leading
from edgehue.formats.spans import find_gap, labels_of_spans, pack_text
from edgehue.formats.ticks import ELAPSED, LOCAL, SECONDS, ZONED
from edgehue.labels import Jobs, Labels, Pairs
from edgehue.labels.codec import Kind

try:
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.parquet as pq
except ImportError:
    raise OptionError("Parquet files need pip install 'edgehue[parquet]'") from None

_BIPARTITE_KEY = b"edgehue.bipartite"
# In the metadata of the fields that were colored: the ends of pairs, or else numbers from 0.
_END_KEY, _ENDS = b"edgehue.end", (b"source", b"target")
_NOT_TEXT = re.compile("[\\x00-\\x1f\ufeff]|^\\\\x")
_GROUP_ROWS = 2**18
_GROUP_BYTES = 2**25


@dataclass(frozen=True)
class ArrowCells:
    records: Any
    layout: Layout

    def __getitem__(self, rows: Picks) -> ArrowCells:
        if isinstance(rows, slice):
            return ArrowCells(self.records[rows], self.layout)
        return ArrowCells(take_rows(self.records, np.arange(len(self.records))[rows]), self.layout)

    def columns(self) -> list[Labels]:
        return [
            as_lists(_to_jobs(column)) if place in self.layout.list_columns else _to_labels(column)
            for place, column in enumerate(self.records.columns)
        ]

    def extra_digests(self) -> npt.NDArray[np.uint64]:
        digests = np.zeros(len(self.records), np.uint64)
        for position in columns.further_columns(self.layout):
            digests += hash_cells(_to_labels(self.records.column(position)), position)
        return digests

    def as_text(self, colors: Integers, delimiter: bytes) -> bytes:
        return format_rows([*self.columns(), color_cells(colors)], delimiter)


class ParquetReader(Reader):
    format = "Parquet"
    unit = "row"
    has_free_labels = True

    def __init__(self, source: Source, options: ReadOptions, colored: bool) -> None:
        self.notes = []
        self._name = source.name
        self._may_lack_colors = options.may_lack_colors
        file = source.random_access()
        with self._reporting_damage():
            self._file = pq.ParquetFile(file, buffer_size=2**16, pre_buffer=False)
            schema = self._file.schema_arrow
            names = schema.names
        self.is_bipartite = _BIPARTITE_KEY in (schema.metadata or {})
        self._color = columns.require_color(source.name, names) if colored else None
        if self._color is not None:
            schema = schema.remove(self._color)
            del names[self._color]
        choose = columns.choose_colored_endpoints if colored else columns.choose_endpoints
        marked = _marked_ends(schema) if colored else None
        if marked and (options.named_columns or (options.takes_all and marked[1])):
            marked = None
        endpoints = marked[0] if marked else choose(source.name, names, len(names), options)
        types = [schema.field(position).type for position in endpoints]
        lists = tuple(
            place
            for place, kind in zip(endpoints, types, strict=True)
            if _is_list(kind) or names[place].endswith(LIST_MARK)
        )
        has_pairs = options.wants_pairs and len(endpoints) == 2 and not (lists and options.columns)
        has_pairs = marked[1] if marked else has_pairs
        self._needs_both = options.wants_pairs and len(endpoints) == 2 and not marked
        self.titles = tuple(names)
        self.layout = Layout(
            len(names),
            endpoints,
            tuple(names),
            is_table=True,
            has_integer_labels=all(pa.types.is_signed_integer(kind) for kind in types),
            schema=schema,
            has_pairs=has_pairs,
            list_columns=() if has_pairs else lists,
        )
        if not colored and has_pairs and not options.columns:
            self.notes += about_rivals(names, endpoints)
            if lists:
                self.notes.append(
                    f"Each list in {columns.describe_column(names, lists[0])} was read as one "
                    "vertex. If its items are resources, pass --columns A,B."
                )
        elif not colored and options.takes_all:
            self.notes += about_all_columns(self.layout)

    def batches(self) -> Iterator[Batch]:
        done = 0
        with self._reporting_damage():
            for records in self._file.iter_batches(BATCH_ROWS, use_threads=False):
                records.validate(full=True)
                yield from self._checked(records, done)
                done += len(records)
        if done != self._file.metadata.num_rows:
            raise InputError(
                f"{self._name} is damaged: it has {done:,} rows, not those it declares"
            )

    def column(self, batch: Batch, position: int) -> Labels:
        assert isinstance(batch.cells, ArrowCells)
        return _to_labels(_without_nan(batch.cells.records.column(position)))

    def times(self, batch: Batch, position: int) -> Labels | Instants:
        assert isinstance(batch.cells, ArrowCells)
        array = _decoded(batch.cells.records.column(position))
        if pa.types.is_date(array.type):
            array = array.cast(pa.timestamp("ms"))
        if pa.types.is_timestamp(array.type):
            kind = ZONED if array.type.tz else LOCAL
        elif pa.types.is_time(array.type) or pa.types.is_duration(array.type):
            kind = ELAPSED
        else:
            return self.column(batch, position)
        counts = array.view(pa.int64() if array.type.bit_width == 64 else pa.int32()).fill_null(0)
        is_valid = array.is_valid().to_numpy(zero_copy_only=False)
        return Instants(
            kind, SECONDS[array.type.unit], counts.to_numpy().astype(np.int64), is_valid
        )

    def _checked(self, records: Any, done: int) -> Iterator[Batch]:
        colors = None
        if self._color is not None:
            column = _to_labels(records.column(self._color))
            colors, row = as_colors(column, self._may_lack_colors)
            if row < len(column):
                raise InputError(
                    f"{self._name}, row {done + row + 1}: expected a color (a whole number from "
                    f"0 up), found {records.column(self._color)[row].as_py()!r}"
                )
            records = records.select([p for p in range(records.num_columns) if p != self._color])
        ends = [records.column(place) for place in self.layout.endpoints]
        lines = np.arange(done + 1, done + len(records) + 1)
        cells = ArrowCells(records, self.layout)
        if self.layout.has_pairs:
            pairs = Pairs(*(_to_labels(_without_nan(end)) for end in ends))
            yield from up_to_first_gap(Batch(pairs, lines, cells, colors), self._name)
            return
        if self.layout.list_columns:
            jobs = Jobs.of_columns([_to_jobs(end) for end in ends])
        else:
            jobs = resources_in(side_by_side([_to_labels(_without_nan(end)) for end in ends]))
        whole = min(map(_find_gap, ends)) if self._needs_both else len(jobs)
        yield from up_to_first_gap(Batch(jobs, lines, cells, colors), self._name, whole)

    @contextlib.contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (pa.ArrowException, OSError, ValueError) as error:
            raise InputError(f"{self._name} cannot be read as Parquet: {error}") from None


class ParquetWriter:
    """Columns read from Parquet keep their types. Those read from text are strings."""

    def __init__(self, stream: IO[bytes], layout: Layout, is_bipartite: bool) -> None:
        self._layout = layout
        schema = layout.schema
        if schema is None:
            kind = pa.int64() if layout.has_integer_labels else pa.string()
            names = _distinct(layout.column_names())
            names = [name.removesuffix(LIST_MARK) if name == RESOURCES else name for name in names]
            schema = pa.schema(
                (name, pa.large_list(kind) if place in layout.list_columns else kind)
                for place, name in enumerate(names)
            )
            if layout.is_table:  # Whether labels are integers says nothing of the other columns.
                for place in columns.further_columns(layout):
                    schema = schema.set(place, schema.field(place).with_type(pa.string()))
        schema = _with_marked_ends(schema, layout)
        schema = schema.append(pa.field(columns.new_color_name(schema.names), pa.int64()))
        if is_bipartite:
            schema = schema.with_metadata({**(schema.metadata or {}), _BIPARTITE_KEY: b"true"})
        self._schema = schema
        self._writer = pq.ParquetWriter(stream, schema)
        self._group: list[Any] = []
        self._group_rows = self._group_bytes = 0

    def write(self, batch: Batch) -> None:
        if isinstance(batch.cells, ArrowCells):
            arrays = batch.cells.records.columns
        elif isinstance(cells := batch.cells, ListCells):
            others = map(_to_arrow, cells.others, self._schema.types[1:])
            arrays = [_to_arrow_lists(cells.jobs, self._schema.types[0]), *others]
        else:
            labels = batch.cells.columns() if batch.cells else self._layout.in_file_order(batch)
            arrays = list(map(_to_arrow, labels, self._schema.types))
        colors = np.asarray(batch.colors, np.int64)
        records = pa.record_batch([*arrays, pa.array(colors, mask=colors < 0)], schema=self._schema)
        self._group.append(records)
        self._group_rows += len(records)
        self._group_bytes += records.nbytes
        if self._group_rows >= _GROUP_ROWS or self._group_bytes >= _GROUP_BYTES:
            self._write_group()

    def finish(self) -> None:
        self._write_group()
        self._writer.close()

    def __del__(self) -> None:
        # After a failure the stream is closed, and pyarrow would complain on its own way out.
        with contextlib.suppress(Exception):
            self._writer.is_open = False

    def _write_group(self) -> None:
        if self._group:
            self._writer.write_table(pa.Table.from_batches(self._group))
        self._group, self._group_rows, self._group_bytes = [], 0, 0


def _marked_ends(schema: Any) -> tuple[tuple[int, ...], bool] | None:
    """The columns that were colored, and whether as pairs."""
    marks = [(field.metadata or {}).get(_END_KEY) for field in schema]
    places = {mark: place for place, mark in enumerate(marks) if mark}
    for are_pairs in (True, False):
        ends = _end_marks(len(marks) - marks.count(None), are_pairs)
        if places and places.keys() == set(ends) and len(marks) - marks.count(None) == len(ends):
            return tuple(places[end] for end in ends), are_pairs
    return None


def _end_marks(count: int, are_pairs: bool) -> Sequence[bytes]:
    return _ENDS if are_pairs else [b"%d" % place for place in range(count)]


def _with_marked_ends(schema: Any, layout: Layout) -> Any:
    """The marks of an earlier coloring are dropped."""
    ends = _end_marks(len(layout.endpoints), layout.has_pairs)
    marks = {place: {_END_KEY: end} for place, end in zip(layout.endpoints, ends, strict=True)}
    fields = []
    for place, field in enumerate(schema):
        kept = {key: value for key, value in (field.metadata or {}).items() if key != _END_KEY}
        fields.append(field.with_metadata(kept | marks.get(place, {})))
    return pa.schema(fields, schema.metadata)


def _decoded(array: Any) -> Any:
    """The plain values. Most of Arrow's kernels take neither dictionaries nor views."""
    if pa.types.is_dictionary(array.type):
        return _decoded(array.dictionary).take(array.indices)
    plain = {"string_view": pa.large_string(), "binary_view": pa.large_binary()}
    return array.cast(plain[str(array.type)]) if str(array.type) in plain else array


def _is_list(kind: Any) -> bool:
    return hasattr(kind, "value_field") and not pa.types.is_map(kind)


def _to_jobs(array: Any) -> Jobs:
    """The resources in each cell of a column."""
    if not _is_list(array.type):
        return resources_in(side_by_side([_to_labels(_without_nan(array))]))
    sizes = pc.list_value_length(array).fill_null(0).to_numpy()
    items = Jobs.of_sizes(_to_labels(_without_nan(array.flatten())), sizes)
    return resources_in(items, opens_lists=False)


def _find_gap(array: Any) -> int:
    if _is_list(array.type):
        return count_leading(array.is_valid().to_numpy(zero_copy_only=False))
    return find_gap(_to_labels(_without_nan(array)))


def _without_nan(array: Any) -> Any:
    """Data frames store an integer column with gaps as floats, which print back as integers."""
    if not pa.types.is_floating((array := _decoded(array)).type):
        return array
    return pc.if_else(pc.is_nan(array), None, array)


def _to_labels(array: Any) -> Labels:
    """Each value as the text that a CSV file would hold for it. A null is empty."""
    array = _decoded(array)
    if pa.types.is_integer(array.type) and array.type != pa.uint64() and not array.null_count:
        return Labels(array.to_numpy().astype(np.int64), np.zeros(len(array), np.uint8))
    if isinstance(array, pa.ExtensionArray):
        return _to_labels(array.storage)
    if pa.types.is_floating(array.type):
        with contextlib.suppress(pa.ArrowException):
            return _to_labels(array.cast(pa.int64()))
    text = _as_text(array)
    text = text.fill_null("")
    _, offsets, data = text.buffers()
    bounds = np.frombuffer(offsets, np.int64, len(text) + 1, 8 * text.offset)
    return labels_of_spans(data[bounds[0] : bounds[-1]].to_pybytes(), bounds - bounds[0])


def _as_text(array: Any) -> Any:
    """A value's text must not depend on the batch that it is in, or one vertex would be two."""
    kind = array.type
    is_binary = "binary" in str(kind) and not pa.types.is_nested(kind)
    with contextlib.suppress(pa.ArrowException):
        text = array.cast(pa.large_string())
        if pa.types.is_floating(kind):
            numbers = array.cast(pa.float64())
            is_whole = pc.and_(
                pc.equal(pc.floor(numbers), numbers), pc.less(pc.abs(numbers), 2.0**63)
            )
            whole = pc.if_else(is_whole, numbers, 0.0).cast(pa.int64())
            return pc.if_else(is_whole, whole.cast(pa.large_string()), text)
        if not (is_binary and pc.any(pc.match_substring_regex(text, _NOT_TEXT.pattern)).as_py()):
            return text
    spell: Any = _spelled_bytes if is_binary else str
    values = [None if value is None else spell(value) for value in array.to_pylist()]
    return pa.array(values, pa.large_string())


def _spelled_bytes(value: bytes) -> str:
    """Text stays text, and other bytes are written in hexadecimal after a `\\x`."""
    with contextlib.suppress(UnicodeDecodeError):
        if not _NOT_TEXT.search(text := value.decode()):
            return text
    return f"\\x{value.hex()}"


def _to_arrow_lists(jobs: Jobs, kind: Any) -> Any:
    items = _to_arrow(jobs.resources, kind.value_type)
    return pa.LargeListArray.from_arrays(jobs.offsets, items).cast(kind)


def _to_arrow(labels: Labels, kind: Any) -> Any:
    if _is_list(kind):
        return _to_arrow_lists(resources_in(side_by_side([labels])), kind)
    is_integer = labels.kinds == Kind.INTEGER.value
    numbers = pa.array(np.ascontiguousarray(labels.keys))
    if is_integer.all():
        return numbers.cast(kind)
    offsets, data = pack_text(labels)
    text = pa.LargeStringArray.from_buffers(len(labels), pa.py_buffer(offsets), pa.py_buffer(data))
    return pc.if_else(is_integer, numbers.cast(kind), text.cast(kind))


def _distinct(names: tuple[str, ...]) -> list[str]:
    """Parquet tools cannot tell apart columns of one name."""
    firsts: dict[str, int] = {}
    return [
        name if firsts.setdefault(name, place) == place else f"{name}_{place + 1}"
        for place, name in enumerate(names)
    ]
