"""The one way in: a file or a pipe, decompressed according to its first bytes."""

import contextlib
import errno
import importlib
import io
import os
import re
import select
import stat
import sys
from collections.abc import Callable, Iterator
from pathlib import PurePath
from types import ModuleType
from typing import IO, Any

from edgehue.errors import InputError, OptionError

CHUNK_BYTES = 128 * 1024
_SIGNATURE_BYTES = 10
_SIGNATURES = {
    ".gz": re.compile(rb"\x1f\x8b"),
    ".bz2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"),
    ".xz": re.compile(rb"\xfd7zXZ\x00"),
    ".zst": re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18"),
    ".zip": re.compile(rb"PK(\x03\x04|\x05\x06)"),
}
# Not the system's faults: a damaged zip can ask to seek before its start.
_NO_FAULTS = (None, 0, errno.EINVAL)
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_WORKBOOK_MEMBERS = {
    *("[Content_Types].xml", "xl/workbook.xml", "xl/workbook.bin"),
    *("META-INF/manifest.xml", "content.xml"),
}


def split_suffixes(path: str) -> tuple[str, str]:
    """The suffixes for format and for compression: `a.csv.gz` gives `(".csv", ".gz")`."""
    name = PurePath(path.lower())
    if name.suffix in _SIGNATURES:
        return PurePath(name.stem).suffix, name.suffix
    return name.suffix, ""


def compression_module(suffix: str) -> ModuleType:
    """The module whose `open` handles files with this suffix."""
    zstd = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
    name = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma", ".zst": zstd}[suffix]
    try:
        return importlib.import_module(name)
    except ImportError:
        remedy = "pip install 'edgehue[zstd]'" if suffix == ".zst" else f"a Python with {name}"
        raise OptionError(f"{suffix} files need {remedy}") from None


class Source:
    """The decompressed bytes of a path, or of standard input for `-`."""

    def __init__(self, path: str, resources: contextlib.ExitStack) -> None:
        if path != "-" and os.path.isdir(path):
            raise InputError(
                f"{path} is a folder; name a file in it, or color all its files as one graph with "
                "`edgehue color FOLDER -o OUT --cluster local`"
            )
        self.name = "standard input" if path == "-" else path
        self.suffix = split_suffixes(path)[0]
        self._resources = resources
        self._file: IO[bytes] = (
            _standard_input() if path == "-" else resources.enter_context(io.FileIO(path))
        )
        self.is_workbook = False
        self._unread = b""
        self._size = _regular_size(self._file)
        self.is_pipe = self._size is None
        self.rereadable = not self.is_pipe and path != "-"
        self._raw = _Raw(self._file, self.is_pipe)
        self._stream: Any = self._raw
        if self.is_pipe:
            _widen(self._file)
        self._unwrap()

    def read(self, size: int = CHUNK_BYTES) -> bytes:
        """Up to `size` bytes, and none only at the end. It waits for the first byte alone."""
        if self._unread:
            data, self._unread = self._unread[:size], self._unread[size:]
            return data
        read = getattr(self._stream, "read1", self._stream.read)
        parts: list[bytes] = []
        with self._reporting_damage():
            while size and (not parts or self.is_ready()):
                if not (part := read(size)):
                    break
                parts.append(part)
                size -= len(part)
        return b"".join(parts)

    def read_exactly(self, size: int) -> bytes:
        """`size` bytes, or fewer at the end."""
        parts = []
        while size and (part := self.read(min(size, 8 * CHUNK_BYTES))):
            parts.append(part)
            size -= len(part)
        return b"".join(parts)

    def head(self) -> bytes:
        """Enough unread bytes to tell a format by, without waiting past the end of a line."""
        head, self._unread = self._unread, b""
        while len(head) < _SIGNATURE_BYTES and not re.search(rb"[\r\n]", head):
            if not (more := self.read()):
                break
            head += more
        self._unread = head
        return head

    def is_ready(self, patience: float = 0.0) -> bool:
        """Whether `read` would return within `patience` seconds."""
        return bool(self._unread or self._raw.poll(patience))

    def cancel(self) -> None:
        """Make a `read` that waits on another thread fail."""
        self._raw.is_cancelled = True

    def share_read(self) -> float | None:
        return self._file.tell() / self._size if self._size else None

    def on_close(self, *actions: Callable[[], object]) -> None:
        """Call these when the source is closed, the last one first."""
        for action in actions:
            self._resources.callback(action)

    def limit_size(self, most: int, format: str, read: int = 0) -> None:
        """Refuse a file that is known to be larger than `most`, or once more has been `read`."""
        if max(read, self._size or 0) > most:
            raise InputError(
                f"{self.name} is too large: {format} is read whole, and may take "
                f"{most >> 20} MiB at most; save the edges as CSV or Parquet"
            )

    def random_access(self) -> IO[bytes]:
        """The unread bytes in a file that can seek, which is a temporary copy if need be."""
        if self._stream is self._raw and not self.is_pipe:
            self._file.seek(-len(self._unread), os.SEEK_CUR)
            self._unread = b""
            return self._file
        import tempfile

        copy: IO[bytes] = tempfile.TemporaryFile()  # noqa: SIM115
        self._resources.enter_context(copy)
        while data := self.read():
            copy.write(data)
        copy.seek(0)
        return copy

    def _unwrap(self) -> None:
        head = self.head()
        kind = next((kind for kind, mark in _SIGNATURES.items() if mark.match(head)), None)
        if kind == ".zip":
            self._stream = self._only_member(self.random_access())
        elif kind:
            self._raw.put_back, self._unread = io.BytesIO(head), b""
            self._stream = compression_module(kind).open(_Unbroken(self._raw))
        if kind:
            self._resources.enter_context(self._stream)
            head = self.head()
        # A zip that is still there is a workbook, or lay inside another archive.
        self.is_workbook = head.startswith((_OLD_WORKBOOK, b"PK\3\4"))
        if head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:257]:
            raise InputError(f"{self.name} is a tar archive; unpack it and name the graph inside")

    def _only_member(self, file: IO[bytes]) -> IO[bytes]:
        import zipfile

        with self._reporting_damage():
            archive = self._resources.enter_context(zipfile.ZipFile(file))
        if _WORKBOOK_MEMBERS.intersection(archive.namelist()):
            file.seek(0)
            return file
        if "Index/Document.iwa" in archive.namelist():
            raise InputError(f"{self.name} is a Numbers document; export it as .xlsx or CSV")
        clutter = re.compile(r"^__MACOSX/|(^|/)\.DS_Store$|/$")
        names = [name for name in archive.namelist() if not clutter.search(name)]
        if len(names) != 1:
            listing = f" ({', '.join(map(repr, names[:5]))})" if names else ""
            raise InputError(
                f"{self.name} holds {len(names)} files{listing}, but a zip must hold exactly one; "
                "unpack it and name the graph inside"
            )
        self.suffix = split_suffixes(names[0])[0]
        with self._reporting_damage():
            return archive.open(names[0])

    @contextlib.contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        try:
            yield
        except EOFError:
            raise InputError(f"{self.name} is truncated: the archive ends early") from None
        except Exception as error:  # Each decompressor has exceptions of its own.
            if isinstance(error, MemoryError) or getattr(error, "errno", None) not in _NO_FAULTS:
                raise
            raise InputError(
                f"{self.name} is damaged or truncated, and cannot be unpacked: {error}"
            ) from None


class _Raw(io.RawIOBase):
    """A file or pipe whose first bytes can be put back, and whose reads can be called off."""

    def __init__(self, file: IO[bytes], is_pipe: bool) -> None:
        self.put_back = io.BytesIO()
        self.is_cancelled = False
        self._file = file
        self._is_pipe = is_pipe

    def read(self, size: int = -1) -> bytes:
        while not (data := self.put_back.read(size)) and self.poll(0.1) is False:
            if self.is_cancelled:
                raise EOFError
        return data or self._file.read(size)

    def poll(self, patience: float) -> bool | None:
        """Whether input comes within `patience` seconds, or None where pipes cannot be polled."""
        try:
            return not self._is_pipe or bool(select.select([self._file], [], [], patience)[0])
        except (OSError, ValueError):
            return None


class _Unbroken(io.RawIOBase):
    """Fills small reads, since gzip takes a short answer to them for the end of the file."""

    def __init__(self, raw: _Raw) -> None:
        self._raw = raw

    def read(self, size: int = -1) -> bytes:
        data = self._raw.read(size)
        while len(data) < size <= _SIGNATURE_BYTES and (more := self._raw.read(size - len(data))):
            data += more
        return data


def _standard_input() -> IO[bytes]:
    """Unbuffered where possible, so that polling tells the truth and no lock is held at exit."""
    if sys.stdin is None:
        raise InputError("standard input is closed")
    return getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)


def _regular_size(file: IO[bytes]) -> int | None:
    with contextlib.suppress(OSError):
        status = os.fstat(file.fileno())
        if stat.S_ISREG(status.st_mode):
            return status.st_size
    return None


def _widen(pipe: IO[bytes]) -> None:
    """Let the producer run several chunks ahead, so that a bulk pipe fills whole batches."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 8 * CHUNK_BYTES)
