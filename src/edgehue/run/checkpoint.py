"""The checkpoint file format, which docs/checkpoints.md specifies."""

from __future__ import annotations

import contextlib
import io
import json
import operator
import os
import struct
import weakref
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from edgehue.errors import CheckpointError
from edgehue.files.output import is_stream, replacement
from edgehue.primitives.archive import VERSION, Archive

MAGIC = b"\x89edgehue"
PREAMBLE = struct.Struct("<8sIIQ")  # magic, version, header bytes, file bytes
DIGEST_BYTES = 32
READ_BYTES = 2**18
TYPES = ("|u1", "<u2", "<u4", "<u8", "<i8")


@dataclass(frozen=True)
class Checkpoint:
    """`name` is what error messages call it."""

    header: dict[str, Any]
    archive: Archive
    name: str = "the checkpoint"

    @property
    def spellings(self) -> str:
        """The rule that made the stored labels. Up to version 3 it follows from the run's flags."""
        if self.archive.version > 3 or not (record := self.header.get("run")):
            return str(self.header.get("spellings", "exact"))
        return "joined-3" if "('normalize', True)" in str(record) else "exact-3"

    def pieces(self) -> Iterator[bytes | memoryview]:
        """The file's contents, without a copy of the state."""
        arrays = {
            name: array[:].astype(array.dtype.newbyteorder("<"), copy=False)
            for name, array in self.archive.arrays.items()
        }
        index = [[name, array.dtype.str, len(array)] for name, array in arrays.items()]
        fields = self.header | {"integers": self.archive.integers, "arrays": index}
        header = json.dumps(fields, separators=(",", ":")).encode()
        body = sum(array.nbytes for array in arrays.values())
        size = PREAMBLE.size + len(header) + body + DIGEST_BYTES
        digest = _sha256()
        front = PREAMBLE.pack(MAGIC, VERSION, len(header), size) + header
        for piece in (memoryview(front), *(array.data for array in arrays.values())):
            digest.update(piece)
            yield piece
        yield digest.digest()

    def write(self, path: str | os.PathLike[str]) -> None:
        """Replace the file in one step. Only its owner can read it, since it holds the seed."""
        if is_stream(os.path.abspath(path)):
            raise CheckpointError(f"{path} is not a regular file; give the checkpoint a file name")
        with replacement(os.fspath(path), is_secret=True) as file:
            file.writelines(self.pieces())
            file.flush()
            os.fsync(file.fileno())

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Checkpoint:
        """The file stays open, and its arrays unread, until the checkpoint is dropped."""
        with contextlib.ExitStack() as stack:
            file = stack.enter_context(open(os.fspath(path), "rb"))
            if not file.seekable():
                is_ours = file.peek(len(MAGIC)).startswith(MAGIC)
                return cls.parse(file.read(None if is_ours else len(MAGIC)), os.fspath(path))
            checkpoint = cls._of_file(source := _Source(file), os.fspath(path))
            weakref.finalize(source, stack.pop_all().close)
            return checkpoint

    @classmethod
    def parse(cls, data: bytes, name: str = "the checkpoint") -> Checkpoint:
        return cls._of_file(_Source(io.BytesIO(data)), name)

    @classmethod
    def _of_file(cls, source: _Source, name: str) -> Checkpoint:
        data = source.read(0, PREAMBLE.size)
        if not data or not MAGIC.startswith(data[: len(MAGIC)]):
            raise CheckpointError(f"{name} is not an edgehue checkpoint")
        if len(data) < PREAMBLE.size:
            raise CheckpointError(f"{name} is truncated; restore it from a copy")
        _, version, header_size, size = PREAMBLE.unpack_from(data)
        if version > VERSION:
            raise CheckpointError(
                f"{name} has format version {version}, which is newer than this edgehue's "
                f"version {VERSION}; upgrade edgehue"
            )
        length = source.file.seek(0, os.SEEK_END)
        if length < size:
            raise CheckpointError(
                f"{name} is truncated: it has {length:,} of {size:,} bytes; restore it from a copy"
            )
        end, digest = length - DIGEST_BYTES, _sha256()
        for start in range(0, end, READ_BYTES):
            digest.update(source.read(start, min(READ_BYTES, end - start)))
        if end < 0 or digest.digest() != source.read(end, DIGEST_BYTES):
            raise CheckpointError(f"{name} is damaged: its checksum fails; restore it from a copy")
        try:
            header = json.loads(source.read(PREAMBLE.size, min(header_size, length)))
            arrays = _arrays(header.pop("arrays"), source, PREAMBLE.size + header_size, end)
            return cls(header, Archive(True, dict(header.pop("integers")), arrays, version), name)
        except (AttributeError, KeyError, TypeError, ValueError, RecursionError) as error:
            raise CheckpointError(f"{name} has a malformed header: {error}") from error


def _sha256() -> Any:
    import hashlib  # OpenSSL takes megabytes, which a run that saves nothing need not pay.

    return hashlib.sha256()


@dataclass(frozen=True)
class _Source:
    file: IO[bytes]

    def read(self, start: int, size: int) -> bytes:
        self.file.seek(start)
        return self.file.read(size)


@dataclass(frozen=True)
class _StoredArray:
    source: _Source
    start: int
    dtype: np.dtype[Any]
    count: int

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, items: slice) -> Any:
        first, stop, _ = items.indices(self.count)
        size = self.dtype.itemsize
        data = self.source.read(self.start + first * size, (stop - first) * size)
        return np.frombuffer(data, self.dtype, stop - first)


def _arrays(
    index: list[tuple[str, str, int]], source: _Source, at: int, end: int
) -> dict[str, Any]:
    arrays = {}
    for name, kind, count in index:
        if (
            kind not in TYPES
            or not 0 <= operator.index(count) * np.dtype(kind).itemsize <= end - at
        ):
            raise ValueError(f"array {name!r} has a wrong type or size")
        arrays[name] = _StoredArray(source, at, np.dtype(kind), count)
        at += count * np.dtype(kind).itemsize
    if at != end:
        raise ValueError("bytes are left over after the arrays")
    return arrays
