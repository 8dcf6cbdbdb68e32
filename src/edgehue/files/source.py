"""The one way in: a file or a pipe, decompressed according to its first bytes."""

import contextlib
import errno
import io
import os
import re
import select
import shutil
import stat
import sys
import weakref
from collections.abc import Iterator
from pathlib import PurePath
from typing import IO, Any

from edgehue.errors import EdgehueError, InputError
from edgehue.primitives.wording import listed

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
_WORKBOOK_MEMBERS = {"[Content_Types].xml", "xl/workbook.xml", "META-INF/manifest.xml"}
_CLUTTER = re.compile(r"^__MACOSX/|(^|/)\.DS_Store$|/$")


class ChangedInputError(InputError):
    """Unlike other faults of the input, it may be gone when the same command is repeated."""


def split_suffixes(path: str) -> tuple[str, str]:
    """The suffixes for format and for compression: `a.csv.gz` gives `(".csv", ".gz")`."""
    name = PurePath(path.lower())
    if name.suffix in _SIGNATURES:
        return PurePath(name.stem).suffix, name.suffix
    return name.suffix, ""


def compressed(file: Any, mode: Any, suffix: Any, level: int | None = None) -> IO[bytes]:
    """A stream around `file`, which stays open."""
    from xopen import xopen  # It takes longer to import than a small file takes to color.

    stream: IO[bytes] = xopen(file, mode, level, threads=0, format=suffix[1:])
    return stream


class Source:
    """A path, or standard input for `-`.

    With `rereads` it may be opened many times, always with the same bytes: a pipe is first copied
    to a temporary file, and a file that changes is an error. Without, a file may still be growing.
    """

    def __init__(self, path: str, rereads: bool = False) -> None:
        if os.path.isdir(path) and path != "-":
            raise InputError(
                f"{path} is a folder; name a file in it, or color all its files as one graph with "
                "`edgehue color FOLDER -o OUT --cluster local`"
            )
        self.path = path
        self.name = "standard input" if path == "-" else path
        self.suffix = split_suffixes(path)[0]
        self.is_file = path != "-" and stat.S_ISREG(os.stat(path).st_mode)
        self.is_rereadable = self.is_file or rereads
        self._marks = self._current_marks() if self.is_file else None
        self._may_grow = not rereads
        if rereads and not self.is_file:
            with self.opened() as pipe:
                self.path = self.copy_of(pipe)

    def opened(self) -> contextlib.AbstractContextManager[Any]:
        """Unbuffered, so that polling tells the truth and no lock is held at exit."""
        if self.path != "-":
            return io.FileIO(self.path)
        if sys.stdin is None:
            raise InputError("standard input is closed")
        return contextlib.nullcontext(getattr(sys.stdin.buffer, "raw", sys.stdin.buffer))

    def copy_of(self, stream: Any) -> str:
        """A private temporary file, which goes with this source."""
        import tempfile

        from edgehue.primitives.tally import needing_room

        with needing_room():
            handle, path = tempfile.mkstemp(prefix="edgehue-")
            weakref.finalize(self, os.unlink, path)
            with open(handle, "wb") as copy:
                shutil.copyfileobj(stream, copy)
        return path

    def freeze(self) -> None:
        """From now on, any change since the source was made is an error."""
        self._may_grow = False

    def check(self) -> None:
        if self._marks and not self._may_grow and self._marks != self._current_marks():
            raise ChangedInputError(
                f"{self.name} changed during the run; run again once it is final"
            )

    @contextlib.contextmanager
    def unchanged(self) -> Iterator[None]:
        """Check after the block, also if it fails: a changed file may well look malformed."""
        try:
            yield
        except (EdgehueError, OSError):
            self.check()
            raise
        self.check()

    def _current_marks(self) -> tuple[int, ...] | None:
        """A program can put back the time of modification, but not that of the last change."""
        with contextlib.suppress(OSError):
            status = os.stat(self.path)
            return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        return None


class Stream:
    """One pass over the decompressed bytes of a source. `head` is their start.

    What it opens is closed with `resources`.
    """

    def __init__(self, source: Source, resources: contextlib.ExitStack) -> None:
        self.name, self.suffix = source.name, source.suffix
        self.source, self.resources = source, resources
        self._raw = _Polled(resources.enter_context(source.opened()))
        self._plain = io.BufferedReader(self._raw, CHUNK_BYTES)
        self._stream: Any = self._plain
        self._unread = b""
        head = self._plain.peek()
        kind = next((kind for kind, mark in _SIGNATURES.items() if mark.match(head)), None)
        with self._reporting_damage():
            if kind == ".zip":
                self._stream = resources.enter_context(self._only_member(self.path()))
            elif kind:
                self._stream = resources.enter_context(compressed(self._plain, "rb", kind))
            self.head: bytes = self._stream.read1(CHUNK_BYTES)
        self._unread = self.head
        if self.head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in self.head[:257]:
            raise InputError(f"{self.name} is a tar archive; unpack it and name the graph inside")

    def read(self, size: int = CHUNK_BYTES) -> bytes:
        """Up to `size` bytes, and none only at the end. It waits for the first byte alone."""
        parts, self._unread = [self._unread[:size]], self._unread[size:]
        size -= len(parts[0])
        with self._reporting_damage():
            while size and (not any(parts) or self.is_ready()):
                if not (part := self._stream.read1(size)):
                    break
                parts.append(part)
                size -= len(part)
        return b"".join(parts)

    def is_ready(self, patience: float = 0.0) -> bool:
        """Whether `read` would return within `patience` seconds."""
        return bool(self._unread or self._raw.poll(patience))

    def cancel(self) -> None:
        """Make a `read` that waits on another thread fail."""
        self._raw.is_cancelled = True

    def share_read(self) -> float | None:
        return self._raw.done / self._raw.size if self._raw.size else None

    def limit_size(self, most: int, format: str, read: int = 0) -> None:
        """Refuse a file that is known to be larger than `most`, or once more has been `read`."""
        if max(read, self._raw.size or 0) > most:
            raise InputError(
                f"{self.name} is too large: {format} is read whole, and may take "
                f"{most >> 20} MiB at most; save the edges as CSV or Parquet"
            )

    def path(self) -> str:
        """A file with all the bytes, for a format that seeks. It is a copy if need be."""
        if self._stream is self._plain and self.source.is_rereadable:
            return self.source.path
        # A workbook has been copied already, to see that it is one.
        is_copy = isinstance(self._stream, io.BufferedReader) and self._stream is not self._plain
        return str(self._stream.name) if is_copy else self.source.copy_of(self)

    def _only_member(self, path: str) -> IO[bytes]:
        """The one file in a zip, or the zip itself if it is a workbook."""
        import zipfile

        archive = self.resources.enter_context(zipfile.ZipFile(path))
        if _WORKBOOK_MEMBERS.intersection(archive.namelist()):
            return open(path, "rb")
        if "Index/Document.iwa" in archive.namelist():
            raise InputError(f"{self.name} is a Numbers document; export it as .xlsx or CSV")
        names = [name for name in archive.namelist() if not _CLUTTER.search(name)]
        if len(names) != 1:
            raise InputError(
                f"{self.name} holds {len(names)} files ({listed(names, 5)}), but a zip must hold "
                "exactly one; unpack it and name the graph inside"
            )
        self.suffix = split_suffixes(names[0])[0]
        return archive.open(names[0])

    @contextlib.contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # Each decompressor has exceptions of its own.
            is_ours = isinstance(error, EdgehueError | MemoryError)
            if is_ours or getattr(error, "errno", None) not in _NO_FAULTS:
                raise
            raise InputError(
                f"{self.name} is damaged or truncated, and cannot be unpacked: {error}"
            ) from None


class _Polled(io.RawIOBase):
    """A file or pipe whose reads can be called off. The first waits for a signature or a line."""

    def __init__(self, file: Any) -> None:
        self.is_cancelled = False
        self.done = 0
        self.size: int | None = None  # unless it is a regular file
        self._file = file
        with contextlib.suppress(OSError):
            if stat.S_ISREG((status := os.fstat(file.fileno())).st_mode):
                self.size = status.st_size
            elif sys.platform == "linux":
                import fcntl

                # The producer may then run several chunks ahead, which fills whole batches.
                fcntl.fcntl(file, fcntl.F_SETPIPE_SZ, 8 * CHUNK_BYTES)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count = 0
        while True:
            while self.poll(0.1) is False:
                if self.is_cancelled:
                    raise EOFError
            count += (more := self._file.readinto(buffer[count:]) or 0)
            self.done += more
            if not more or self.done >= _SIGNATURE_BYTES or re.search(rb"[\r\n]", buffer[:count]):
                return count

    def poll(self, patience: float) -> bool | None:
        """Whether input comes within `patience` seconds, or None where pipes cannot be polled."""
        try:
            return self.size is not None or bool(select.select([self._file], [], [], patience)[0])
        except (OSError, ValueError):
            return None
