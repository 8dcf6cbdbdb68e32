"""NumPy's `.npy`: a row for each job on the way in, and the colors alone on the way out."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
import numpy.typing as npt

from edgehue.errors import Finding, InputError, way
from edgehue.files.source import Stream
from edgehue.labels import Jobs, Labels, Picks
from edgehue.tables.options import ReadOptions
from edgehue.tables.rows import Chunk, Columns, Rows, Typed, labels_of_words
from edgehue.tables.table import BATCH_ROWS, Table
from edgehue.values.ticker import ELAPSED, LOCAL, Instants
from edgehue.values.times import SECONDS

COLORS_HEADER_BYTES = 128
_MOST_ROW_BYTES = 2**24 - 1
_BATCH_BYTES = 2**20
_MOST_OUTPUT_COLUMNS = 1024  # Wider rows are written as lists.


class ArrayFile:
    """An array of one or two dimensions, read some rows at a time so that none stay in memory."""

    def __init__(self, path: str, name: str) -> None:
        try:
            array = np.load(path, mmap_mode="r")
        except MemoryError:
            raise
        except Exception as error:  # The header is Python source, and can fail in as many ways.
            cause = (
                "holds pickled objects" if "objects" in str(error) else "is damaged or truncated"
            )
            raise InputError(f"{name} {cause}; save an array of integers or strings") from None
        self.shape: tuple[int, ...] = array.shape
        self.dtype: np.dtype[Any] = array.dtype
        self.is_by_column = not array.flags.c_contiguous
        self._path, self._offset = path, array.offset
        if os.path.getsize(path) > array.offset + array.nbytes:
            raise InputError(f"{name} goes on after the array that its header declares")

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, rows: slice) -> npt.NDArray[Any]:
        start, stop, _ = rows.indices(len(self))
        width = int(np.prod(self.shape[1:]))
        if not self.is_by_column:
            return self._items(start * width, (stop - start) * width).reshape(-1, *self.shape[1:])
        return np.stack(
            [self._items(at * len(self) + start, stop - start) for at in range(width)]
        ).T

    def _items(self, first: int, count: int) -> npt.NDArray[Any]:
        offset = self._offset + first * self.dtype.itemsize
        items = np.fromfile(self._path, self.dtype, count, offset=offset)
        if len(items) < count:
            raise InputError(f"{self._path} is truncated")
        return items


@dataclass(frozen=True)
class _ArrayColumn(Typed):
    array: npt.NDArray[Any]
    file: str

    def __getitem__(self, rows: Picks) -> _ArrayColumn:
        return _ArrayColumn(self.array[rows], self.file)

    def labels(self) -> Labels:
        array = self.array
        if array.dtype.kind in "iu" and (
            array.itemsize < 8 or array.dtype.kind == "i" or array.max(initial=0) < 2**63
        ):
            return Labels(array.astype(np.int64), np.zeros(len(array), np.uint8))
        try:
            if array.dtype.kind == "U":  # NumPy would trust the code points.
                array.astype(array.dtype.newbyteorder("<")).tobytes().decode("utf-32-le")
            # Each type as it prints, so that a float32 can be 0.3.
            return labels_of_words(v.decode() if isinstance(v, bytes) else str(v) for v in array)
        except UnicodeError:
            raise InputError(f"{self.file} has labels that are not valid text") from None

    def instants(self) -> Instants | None:
        kind = self.array.dtype
        if kind.kind not in "mM" or (unit := np.datetime_data(kind))[0] not in SECONDS:
            return None
        counts = self.array[: np.append(np.isnat(self.array), True).argmax()].astype(np.int64)
        return Instants(LOCAL if kind.kind == "M" else ELAPSED, unit[1] * SECONDS[unit[0]], counts)


def array_table(stream: Stream, options: ReadOptions) -> Table:
    file = ArrayFile(stream.path(), name := stream.name)
    shape, fields = file.shape, file.dtype.names
    table = Table(name, "NumPy array", unit="row", names=fields, ends=None, is_numbered=False)
    if shape == (0,) and not fields:
        return table
    if len(shape) != (1 if fields else 2) or 0 in shape[1:]:
        raise InputError(f"{name} has shape {shape}, but edges have shape (edges, 2)")
    if not fields and shape[1] != 2 and not (options.columns or (options.time and shape[1] == 3)):
        if shape[0] != 2:
            problem = f"{name} has shape {shape}, but edges have shape (edges, 2)"
            ways = (
                way("If each row is a job that needs all it holds", columns="all"),
                way("If it needs only the first two", columns=(0, 1)),
            )
            raise InputError(
                Finding(problem, *ways, way("Save an adjacency matrix with np.savetxt"))
            )
        file.shape, file.is_by_column = shape[::-1], not file.is_by_column
        table.format += f" of shape {shape}, with an edge in each column"
    table.width = len(fields) if fields else file.shape[1]
    types = [file.dtype[place] for place in range(table.width)] if fields else [file.dtype]
    table.is_numbered = all(np.can_cast(kind, np.int64) for kind in types)
    table.is_ragged = table.width > _MOST_OUTPUT_COLUMNS
    for place, kind in enumerate(types):
        if kind.kind not in "iuUS" or not kind.itemsize:
            message = (
                f"{name} has dtype {kind}, but vertices are integers or strings; convert it, for "
                "example with .astype('int64')"
            )
            if not fields or kind.shape or kind.names or not kind.itemsize:
                raise InputError(message)
            table.non_labels[place] = message
    if (row_bytes := file.dtype.itemsize * (1 if fields else table.width)) > _MOST_ROW_BYTES:
        raise InputError(f"{name}: a row may take less than 16 MiB")
    step = max(1, min(BATCH_ROWS, _BATCH_BYTES // row_bytes))

    def chunks() -> Iterator[Chunk]:
        for done in range(0, len(file), step):
            rows = file[done : done + step]
            lines = np.arange(done + 1, done + len(rows) + 1, dtype=np.int64)
            if fields:
                yield Columns([_ArrayColumn(rows[field], name) for field in fields], lines)
            elif table.width == 2:
                yield Columns([_ArrayColumn(column, name).labels() for column in rows.T], lines)
            else:
                cells = _ArrayColumn(rows.ravel(), name).labels()
                yield Rows.of_jobs(Jobs.of_width(cells, len(rows), table.width), lines)

    table.chunks = chunks()
    return table.sampled() if fields else table


class NpyWriter:
    """Colors, or rows of `shape`. The header has a fixed size, and gets its count at the end."""

    def __init__(self, stream: IO[bytes], dtype: str = "<i8", shape: tuple[int, ...] = ()) -> None:
        self._stream, self._dtype, self._shape = stream, dtype, shape
        if not stream.tell():
            stream.write(bytes(COLORS_HEADER_BYTES))

    def write(self, rows: npt.NDArray[Any]) -> None:
        self._stream.write(np.asarray(rows, self._dtype).tobytes())

    def finish(self) -> None:
        end = self._stream.tell()
        count = (end - COLORS_HEADER_BYTES) // np.dtype((self._dtype, self._shape)).itemsize
        header = {"descr": self._dtype, "fortran_order": False, "shape": (count, *self._shape)}
        self._stream.seek(0)
        np.lib.format.write_array_header_1_0(self._stream, header)
        self._stream.seek(end)
