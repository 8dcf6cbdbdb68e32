"""Parquet, in and out by record batch. Importing this module needs pyarrow."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from edgehue.errors import EdgehueError, InputError, OptionError
from edgehue.files.source import Stream
from edgehue.labels import Jobs, Labels, Picks
from edgehue.labels.arrays import take_values
from edgehue.labels.codec import Kind
from edgehue.tables.lists import ListColumn, resources_in, resources_of
from edgehue.tables.names import LIST_MARK, RESOURCES
from edgehue.tables.options import ReadOptions
from edgehue.tables.rows import Column, Columns, Typed, are_empty
from edgehue.tables.spans import labels_of_spans, pack_text
from edgehue.tables.table import BATCH_ROWS, Table
from edgehue.values.ticker import ELAPSED, LOCAL, ZONED, Instants
from edgehue.values.times import SECONDS

if TYPE_CHECKING:
    from edgehue.formats.writers import Layout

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
class _ArrowColumn(Typed):
    array: Any

    def __getitem__(self, rows: Picks) -> _ArrowColumn:
        if isinstance(rows, slice):
            return _ArrowColumn(self.array[rows])
        return _ArrowColumn(take_values(self.array, np.arange(len(self.array))[rows]))

    def labels(self) -> Labels:
        lists = self.lists()
        return _to_labels(self.array) if lists is None else ListColumn(lists).labels()

    def lists(self) -> Jobs | None:
        if not _is_list(self.array.type):
            return None
        items = _ArrowColumn(self.array.flatten())
        cells = Jobs.of_sizes(
            Labels.of([]), pc.list_value_length(self.array).fill_null(0).to_numpy()
        )
        if (inner := items.lists()) is not None:
            return Jobs(inner.resources, inner.offsets[cells.offsets])
        return resources_in(Jobs(items.labels(), cells.offsets), opens_lists=False)

    def instants(self) -> Instants | None:
        array = _decoded(self.array)
        array = array.cast(pa.timestamp("ms")) if pa.types.is_date(array.type) else array
        if pa.types.is_timestamp(array.type):
            kind = ZONED if array.type.tz else LOCAL
        elif pa.types.is_time(array.type) or pa.types.is_duration(array.type):
            kind = ELAPSED
        else:
            return None
        array = array[: int(np.append(array.is_null(), True).argmax())]
        counts = array.view(pa.int64() if array.type.bit_width == 64 else pa.int32())
        return Instants(kind, SECONDS[array.type.unit], counts.to_numpy().astype(np.int64))


def parquet_table(stream: Stream, options: ReadOptions, colored: bool) -> Table:
    @contextlib.contextmanager
    def reporting_damage() -> Iterator[None]:
        try:
            yield
        except EdgehueError:
            raise
        except (pa.ArrowException, OSError, ValueError) as error:
            raise InputError(f"{stream.name} cannot be read as Parquet: {error}") from None

    def chunks() -> Iterator[Columns]:
        done = 0
        with reporting_damage():
            for records in file.iter_batches(BATCH_ROWS, use_threads=False):
                records.validate(full=True)
                lines = np.arange(done, done := done + len(records), dtype=np.int64) + 1
                ids = [pa.array(index["start"] + index["step"] * (lines - 1)) for index in ranges]
                yield Columns([*map(_ArrowColumn, [*records.columns, *ids])], lines)
        if done != file.metadata.num_rows:
            raise InputError(
                f"{stream.name} is damaged: it has {done:,} rows, not those it declares"
            )

    opened = stream.resources.enter_context(open(stream.path(), "rb"))  # noqa: SIM115
    with reporting_damage():
        file = pq.ParquetFile(opened, buffer_size=2**16, pre_buffer=False)
        schema = file.schema_arrow
        # A stopped run of an older release must go on with the columns that it began with.
        ranges = [] if colored or options.keeps_guards else _named_ranges(schema)
        for index in ranges:
            schema = _with_index(schema, index["name"])
        names = tuple(schema.names)
    table = Table(
        stream.name, "Parquet", chunks(), "row", len(names), names, types=schema, ends=None
    )
    table.lists = frozenset(place for place, kind in enumerate(schema.types) if _is_list(kind))
    table.is_numbered, table.is_bipartite = False, _BIPARTITE_KEY in (schema.metadata or {})
    marks = {(field.metadata or {}).get(_END_KEY): place for place, field in enumerate(schema)}
    if colored and (count := len(marks.keys() - {None})):
        table.are_pairs = _ENDS[0] in marks
        table.ends = tuple(marks.get(end, 0) for end in _end_marks(count, table.are_pairs))
    return table.sampled()


def _named_ranges(schema: Any) -> list[dict[str, Any]]:
    """pandas keeps an index of evenly spaced ids in the metadata alone."""
    with contextlib.suppress(LookupError, TypeError, ValueError):
        (index,) = schema.pandas_metadata["index_columns"]
        is_sound = all(type(n) is int and abs(n) < 2**62 for n in (index["start"], index["step"]))
        if is_sound and isinstance(index["name"], str) and index["name"] not in schema.names:
            return [index]
    return []


def _with_index(schema: Any, name: str) -> Any:
    """With a last column that pandas takes for its index."""
    about = schema.pandas_metadata
    types = dict.fromkeys(("pandas_type", "numpy_type"), "int64")
    column = {"name": name, "field_name": name, "metadata": None, **types}
    about |= {"index_columns": [name], "columns": [*about.get("columns", ()), column]}
    metadata = schema.metadata | {b"pandas": json.dumps(about).encode()}
    return schema.append(pa.field(name, pa.int64())).with_metadata(metadata)


class ParquetSink:
    """Columns read from Parquet keep their types. Those read from text are strings."""

    def __init__(self, stream: IO[bytes], layout: Layout, has_decimals: bool) -> None:
        table, fields = layout.table, []
        marks = dict(zip(layout.ends, _end_marks(len(layout.ends), layout.are_pairs), strict=True))
        added = dict(enumerate(layout.added, len(layout.kept)))
        numeric = {"color": pa.int64(), "duration": pa.float64() if has_decimals else pa.int64()}
        for place, name in enumerate(layout.names):
            if place < len(layout.kept) and isinstance(table.types, pa.Schema):
                field = table.types.field(layout.kept[place])
            else:
                kind = pa.int64() if table.is_numbered and place in marks else pa.string()
                kind = numeric.get(added.get(place, ""), kind)
                # Parquet tools cannot tell apart columns of one name.
                name = f"{name}_{place + 1}" if name in layout.names[:place] else name
                name = name.removesuffix(LIST_MARK) if name == RESOURCES else name
                field = pa.field(name, pa.large_list(kind) if place in layout.lists else kind)
            # The marks of an earlier coloring are dropped.
            kept = {key: value for key, value in (field.metadata or {}).items() if key != _END_KEY}
            fields.append(
                field.with_metadata(kept | ({_END_KEY: marks[place]} if place in marks else {}))
            )
        metadata = getattr(table.types, "metadata", None) or {}
        self._schema = pa.schema(
            fields, metadata | ({_BIPARTITE_KEY: b"true"} if table.is_bipartite else {})
        )
        self._writer = pq.ParquetWriter(stream, self._schema)
        self._first_added = len(layout.kept)
        self._group: list[Any] = []
        self._group_rows = self._group_bytes = 0

    def write(self, rows: Columns, added: Sequence[Labels]) -> None:
        columns = [*rows.columns, *added]
        arrays = [
            _to_arrow(column, kind, place >= self._first_added)
            for place, (column, kind) in enumerate(zip(columns, self._schema.types, strict=True))
        ]
        self._group.append(records := pa.record_batch(arrays, schema=self._schema))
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


def _end_marks(count: int, are_pairs: bool) -> Sequence[bytes]:
    return _ENDS if are_pairs else [b"%d" % place for place in range(count)]


def _decoded(array: Any) -> Any:
    """The plain values. Most of Arrow's kernels take neither dictionaries nor views."""
    if pa.types.is_dictionary(array.type):
        return _decoded(array.dictionary).take(array.indices)
    plain = {"string_view": pa.large_string(), "binary_view": pa.large_binary()}
    return array.cast(plain[str(array.type)]) if str(array.type) in plain else array


def _is_list(kind: Any) -> bool:
    return hasattr(kind, "value_field") and not pa.types.is_map(kind)


def _to_labels(array: Any) -> Labels:
    """Each value as the text that a CSV file would hold for it. A null or NaN is empty."""
    array = _decoded(array)
    if pa.types.is_integer(array.type) and array.type != pa.uint64() and not array.null_count:
        return Labels(array.to_numpy().astype(np.int64), np.zeros(len(array), np.uint8))
    if isinstance(array, pa.ExtensionArray):
        return _to_labels(array.storage)
    if pa.types.is_floating(array.type):  # as frames store integers that have gaps
        array = pc.if_else(pc.is_nan(array), None, array)
        with contextlib.suppress(pa.ArrowException):
            return _to_labels(array.cast(pa.int64()))
    text = _as_text(array).fill_null("")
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


def _to_arrow(column: Column, kind: Any, empty_is_null: bool = False) -> Any:
    if isinstance(column, _ArrowColumn):
        return column.array
    if _is_list(kind):
        jobs = resources_of(column)
        items = _to_arrow(jobs.resources, kind.value_type)
        return pa.LargeListArray.from_arrays(jobs.offsets, items).cast(kind)
    labels = column if isinstance(column, Labels) else column.labels()
    is_integer = labels.kinds == Kind.INTEGER.value
    is_null = are_empty(labels) & empty_is_null
    if pa.types.is_floating(kind):
        return pa.array(map(float, labels.tolist()), kind)  # type: ignore[arg-type]
    numbers = pa.array(np.ascontiguousarray(labels.keys), mask=is_null).cast(kind)
    if (is_integer | is_null).all():
        return numbers
    offsets, data = pack_text(labels)
    text = pa.LargeStringArray.from_buffers(len(labels), pa.py_buffer(offsets), pa.py_buffer(data))
    return pc.if_else(is_integer | is_null, numbers, text.cast(kind))
