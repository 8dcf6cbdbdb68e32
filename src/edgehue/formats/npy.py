"""NumPy's `.npy`: a row for each job on the way in, and the colors alone on the way out."""

import io
import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np
import numpy.typing as npt

from edgehue.errors import InputError
from edgehue.formats.batch import (
    BATCH_ROWS,
    ONE_LIST,
    Batch,
    Instants,
    Layout,
    Reader,
    up_to_first_gap,
)
from edgehue.formats.columns import choose_endpoints, two_columns
from edgehue.formats.job_cells import resources_in, side_by_side
from edgehue.formats.opener import Source
from edgehue.formats.options import ReadOptions
from edgehue.formats.spans import labels_of_spans
from edgehue.formats.stamps import Stamp
from edgehue.formats.ticks import ELAPSED, LOCAL, SECONDS
from edgehue.labels import Jobs, Labels

SIGNATURE = b"\x93NUMPY"
COLORS_HEADER_BYTES = 128
_MOST_HEADER_BYTES = 10_000
_MOST_ROW_BYTES = 2**24 - 1
_BATCH_BYTES = 2**20
_MOST_OUTPUT_COLUMNS = 1024  # Wider rows are written as lists.

Array = npt.NDArray[Any]


class NpyReader(Reader):
    format = "NumPy array"
    unit = "row"
    has_free_labels = True

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.notes = []
        self._source = source
        shape, self._by_column, self._dtype = _read_header(source)
        names = self._dtype.names
        if self._dtype.hasobject:
            raise InputError(f"{source.name} holds pickled objects; save integers or strings")
        if names and len(shape) == 1:
            shape, self._by_column = (shape[0], len(names)), False
        elif shape == (0,):
            shape, self._dtype = (0, 2), np.dtype(np.int64)
        elif names or len(shape) != 2 or min(shape) < 0:
            raise self._wrong_shape(shape)
        elif options.time and shape[1] == 3:
            pass  # The two other columns are the ends.
        elif shape[0] == 2 and shape[1] != 2 and not options.columns:
            self.notes.append(f"The array has shape {shape}, so each column was read as an edge.")
            shape, self._by_column = shape[::-1], not self._by_column
        elif shape[1] != 2 and not options.columns:
            raise self._wrong_shape(shape)
        self._count, width = shape
        if not width:
            raise self._wrong_shape(shape)
        endpoints = choose_endpoints(source.name, names, width, options)
        types = [self._dtype[place] for place in endpoints] if names else [self._dtype]
        if wrong := [kind for kind in types if kind.kind not in "iuUS" or not kind.itemsize]:
            raise InputError(
                f"{source.name} has dtype {wrong[0]}, but vertices are integers or strings; "
                "convert it, for example with .astype('int64')"
            )
        self._row_bytes = self._dtype.itemsize * (1 if names else width)
        if self._row_bytes > _MOST_ROW_BYTES:
            raise InputError(f"{source.name}: a row may take less than 16 MiB")
        self._step = max(1, min(BATCH_ROWS, _BATCH_BYTES // self._row_bytes))
        fits = all(np.can_cast(kind, np.int64) for kind in types)
        self._places, self._width = endpoints, width
        layout = Layout(width, endpoints, names, has_pairs=options.wants_pairs)
        is_wide = options.takes_all and width > _MOST_OUTPUT_COLUMNS
        if is_wide and not (options.bipartite or options.time):
            layout = ONE_LIST
        self.layout = replace(layout, has_integer_labels=fits)

    def batches(self) -> Iterator[Batch]:
        if (time := self.layout.time_column) is not None:
            self._places = (*self._places, time)
        take = self._column_taker() if self._by_column else self._take_rows
        has_padding = False
        for done in range(0, self._count, self._step):
            size = min(self._step, self._count - done)
            lines = np.arange(done + 1, done + size + 1)
            columns = take(done, size)
            if time is not None:
                columns, self._times = columns[:-1], columns[-1]
            if self.layout.has_pairs:
                sources, targets = map(self._labels, columns)
                yield from up_to_first_gap(
                    Batch.of_pairs(sources, targets, lines), self._source.name
                )
            else:
                jobs = resources_in(self._cells(columns, size))
                has_padding = has_padding or bool((jobs.resources.keys == -1).any())
                yield Batch(jobs, lines)
        if has_padding:
            self.notes.append(
                "-1 was read as a resource, so the jobs that have it all take different colors. If "
                "it only fills short rows, use `edgehue schedule --exempt=-1`."
            )
        if not self._by_column and self._source.read(1):
            raise self._excess()

    def times(self, batch: Batch, position: int) -> Labels | Instants:
        column = self._times[(batch.lines - 1) % self._step]
        if column.dtype.kind == "f":  # As each type prints, so that a float32 can be 0.3.
            column = column.astype(str)
        if column.dtype.kind not in "mM" or np.datetime_data(column.dtype)[0] not in SECONDS:
            return self._labels(column)
        unit, step = np.datetime_data(column.dtype)
        kind = LOCAL if column.dtype.kind == "M" else ELAPSED
        return Instants(kind, step * SECONDS[unit], column.astype(np.int64), ~np.isnat(column))

    def _cells(self, columns: list[Array] | Array, size: int) -> Jobs:
        if self._dtype.names:
            return side_by_side([self._labels(column) for column in columns])
        return Jobs.of_width(self._labels(np.asarray(columns).T.ravel()), size, len(columns))

    def _take_rows(self, done: int, size: int) -> list[Array] | Array:
        rows = self._items(
            self._source.read_exactly(size * self._row_bytes), size * self._row_bytes
        )
        if names := self._dtype.names:
            return [rows[names[place]] for place in self._places]
        columns = rows.reshape(size, self._width).T
        is_all = self._places == range(self._width)
        return columns if is_all else [columns[place] for place in self._places]

    def _column_taker(self) -> Callable[[int, int], list[Array]]:
        file = self._source.random_access()
        start = file.tell()
        excess = file.seek(0, os.SEEK_END) - start - self._count * self._row_bytes
        if excess:
            raise self._excess() if excess > 0 else self._truncated()
        item = self._dtype.itemsize

        def column(place: int, done: int, size: int) -> Array:
            file.seek(start + (place * self._count + done) * item)
            return self._items(file.read(size * item), size * item)

        return lambda done, size: [column(place, done, size) for place in self._places]

    def _items(self, data: bytes, size: int) -> Array:
        if len(data) < size:
            raise self._truncated()
        return np.frombuffer(data, self._dtype)

    def _labels(self, column: Array) -> Labels:
        if column.dtype.kind in "iu" and column.max() < 2**63:
            return Labels(column.astype(np.int64), np.zeros(len(column), np.uint8))
        try:
            if column.dtype.kind == "U":  # NumPy would trust the code points.
                points = column.astype(column.dtype.newbyteorder("<")).tobytes()
                points.decode("utf-32-le")
            values = column.tolist()
            words = [(v.decode() if isinstance(v, bytes) else str(v)).encode() for v in values]
        except UnicodeError:
            raise InputError(f"{self._source.name} has labels that are not valid text") from None
        return labels_of_spans(b"".join(words), np.cumsum([0, *map(len, words)], dtype=np.int64))

    def _wrong_shape(self, shape: tuple[int, ...]) -> InputError:
        remedy = f"; choose two columns with {two_columns()}" if len(shape) == 2 else ""
        if remedy and shape[0] == shape[1]:
            remedy = (
                "; if it is an adjacency matrix, save it with np.savetxt, and if each row is an "
                f"edge, choose two columns with {two_columns()}"
            )
        return InputError(
            f"{self._source.name} has shape {shape}, but edges have shape (edges, 2){remedy}"
        )

    def _truncated(self) -> InputError:
        return InputError(
            f"{self._source.name} is truncated: its header declares {self._count:,} rows"
        )

    def _excess(self) -> InputError:
        return InputError(
            f"{self._source.name} goes on after the {self._count:,} rows that its header declares"
        )


class NpyWriter:
    """The colors alone. The header has a fixed size, and gets its count at the end."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        if not stream.tell():
            stream.write(bytes(COLORS_HEADER_BYTES))

    def write(self, batch: Batch) -> None:
        self._stream.write(np.asarray(batch.colors, "<i8").tobytes())

    def finish(self) -> None:
        end = self._stream.tell()
        count = (end - COLORS_HEADER_BYTES) // 8
        fields = repr({"descr": "<i8", "fortran_order": False, "shape": (count,)})
        header = fields.ljust(COLORS_HEADER_BYTES - 11).encode() + b"\n"
        self._stream.seek(0)
        self._stream.write(SIGNATURE + b"\1\0" + len(header).to_bytes(2, "little") + header)
        self._stream.seek(end)


class StoredColors:
    """The colors in a `.npy` file, read a slice at a time so that none stay in memory.

    The defaults are those of an `NpyWriter`.
    """

    def __init__(
        self,
        path: Path,
        dtype: npt.DTypeLike = "<i8",
        offset: int = COLORS_HEADER_BYTES,
        count: int | None = None,
    ) -> None:
        self._stamp = Stamp.of(str(path))
        self._dtype = np.dtype(dtype)
        self._offset = offset
        self._count = (path.stat().st_size - offset) // 8 if count is None else count

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, rows: slice) -> Array:
        start, stop, _ = rows.indices(self._count)
        offset = self._offset + self._dtype.itemsize * start
        with self._stamp.holding():
            return np.fromfile(self._stamp.path, self._dtype, stop - start, offset=offset)


def _read_header(source: Source) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    magic = source.read_exactly(len(SIGNATURE) + 2)
    if not magic.startswith(SIGNATURE) or magic[-2] not in (1, 2, 3):
        raise InputError(f"{source.name} is not a .npy file of a known version")
    size = int.from_bytes(source.read_exactly(2 if magic[-2] == 1 else 4), "little")
    header = source.read_exactly(min(size, _MOST_HEADER_BYTES))
    try:
        # Version 3 differs from 2 only in that its field names are UTF-8.
        header = header.decode().encode("ascii", "backslashreplace") if magic[-2] == 3 else header
        length = len(header) if size <= _MOST_HEADER_BYTES else size
        return np.lib.format.read_array_header_2_0(
            io.BytesIO(length.to_bytes(4, "little") + header)
        )
    except Exception:  # The header is Python source, and can fail in as many ways.
        raise InputError(f"{source.name} has a damaged or truncated .npy header") from None
