"""The one way out: a file that appears whole or not at all, compressed as its name says."""

import contextlib
import errno
import glob
import io
import os
import re
import shutil
import sys
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO

from edgehue.errors import OptionError
from edgehue.files.source import compressed, split_suffixes
from edgehue.primitives.descriptors import descriptor_of

_ANY_WRITER = 0o222
# Other programs would expect these formats in files of such names.
KNOWN_SUFFIXES = frozenset(
    f".{suffix}"
    for suffix in re.findall(
        r"\w+",
        "csv tsv parquet pq npy npz feather arrow orc avro h5 hdf5 mat pkl pickle db sqlite sql "
        "xlsx xls xlsb xlsm ods numbers json jsonl ndjson xml yaml yml toml html htm md tex rtf "
        "pdf doc docx odt ppt pptx ics png jpg jpeg gif svg tar tgz 7z rar lz4 graphml gml gexf "
        "dot gv net mtx col clq dimacs graph metis hgr g6 s6 graph6 sparse6 adjlist",
    )
)
_LEVELS = {".gz": 1, ".xz": 1}


@contextlib.contextmanager
def atomic_output(path: str | None) -> Iterator[IO[bytes]]:
    """A stream that replaces `path` only if the block succeeds. None and `-` are stdout."""
    if path is None or path == "-":
        check_writable("-")
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    if is_stream(path):
        with naming_errors(path), _open_stream(path) as file, _compressing(file, path) as stream:
            yield stream
        return
    refuse_read_only(path)
    with replacement(path) as file, _compressing(file, path) as stream:
        yield stream


@contextlib.contextmanager
def replacement(path: str, is_secret: bool = False) -> Iterator[IO[bytes]]:
    """A draft that takes the place of a regular file, if the block succeeds.

    A secret one can be read by its owner alone. Any other has the permissions of the old file.
    """
    target = Path(os.path.realpath(path))
    draft, opener = _draft_of(target), partial(os.open, mode=0o600 if is_secret else 0o666)
    try:
        with naming_errors(path, draft):
            with open(draft, "xb", opener=opener) as file:
                if not is_secret:
                    keep_permissions(draft, target)
                yield file
            os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def check_writable(path: str) -> None:
    """Fail now if `atomic_output` would fail later, when that would cost a whole run."""
    if path == "-":
        if sys.stdout is None:
            raise OptionError("standard output is closed; open it, or name a file to write")
    elif os.path.isdir(path):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), path)
    elif descriptor_of(path):
        # A closed descriptor's number would soon be that of some file of ours.
        with naming_errors(path), _open_stream(path):
            pass
    elif not is_stream(path):
        refuse_read_only(path)
        draft = _draft_of(Path(os.path.realpath(path)))
        with naming_errors(path, draft):
            draft.touch()
            draft.unlink()


def refuse_read_only(path: str) -> None:
    """Renaming a draft would replace such a file, or a loop of links, without a complaint."""
    with contextlib.suppress(FileNotFoundError):
        if not (os.stat(path).st_mode & _ANY_WRITER and os.access(path, os.W_OK)):
            raise OptionError(f"{path} is read-only; make it writable, or remove it")


def remove_drafts(target: Path) -> None:
    """Remove what `atomic_output` left in killed processes. None may be writing `target` now."""
    for draft in target.parent.glob(f".{glob.escape(_stem(target))}.????????.tmp"):
        draft.unlink()


def is_stream(path: str | None) -> bool:
    """Whether `path` is a descriptor, a pipe or a device, none of which can be replaced."""
    if path is None or path == "-" or descriptor_of(path):
        return True
    return os.path.exists(path) and not os.path.isfile(path)


def keep_permissions(draft: Path, target: Path) -> None:
    """Give a draft the permissions of the file that it will replace."""
    if target.exists():
        shutil.copymode(target, draft)


def refuse_overlaps(paths: dict[str, str | None]) -> None:
    """Refuse one file in two roles, such as input and output. The keys name the roles."""
    seen: dict[object, str] = {}
    for role, path in paths.items():
        identity = _identity(role, path)
        if identity is not None and seen.setdefault(identity, role) != role:
            shown = "" if path in (None, "-") else f" ({path})"
            raise OptionError(
                f"the {role} would overwrite the {seen[identity]}{shown}; choose another file"
            )


@contextlib.contextmanager
def naming_errors(path: str, draft: Path | None = None) -> Iterator[None]:
    """Make a failure to write, such as a full disk, name the file that the user asked for."""
    try:
        yield
    except OSError as error:
        if error.errno and error.filename in (None, draft, str(draft)):
            error.filename = path
        raise


class _Unseekable(io.FileIO):
    """An archive must not go back to fill in its sizes, since the file may be open to append."""

    def seekable(self) -> bool:
        return False


def _open_stream(path: str) -> IO[bytes]:
    """A descriptor goes on from where it stands, and nothing that it holds is cut off."""
    number, is_ours = descriptor_of(path) or (0, False)
    if not is_ours:
        return io.BufferedWriter(_Unseekable(path, "a" if os.path.isfile(path) else "w"))
    import fcntl

    with contextlib.suppress(OSError):
        if fcntl.fcntl(number, fcntl.F_GETFL) & os.O_ACCMODE != os.O_RDONLY:
            return io.BufferedWriter(_Unseekable(number, "w", closefd=False))
    raise OptionError(f"{path} is not open for writing; redirect it, or name a file")


def _draft_of(target: Path) -> Path:
    return target.with_name(f".{_stem(target)}.{os.urandom(4).hex()}.tmp")


def _stem(target: Path) -> str:
    """Short enough to leave room in a file name, and unlike that of a similar name."""
    return f"{target.name[:50]}.{zlib.crc32(os.fsencode(target.name)):08x}"


def _identity(role: str, path: str | None) -> object:
    """Equal for two names of one regular file, which a redirection may be too."""
    stream = {"input": sys.stdin, "output": sys.stdout}.get(role)
    try:
        place = stream.fileno() if path in (None, "-") and stream else path
        if place is None:
            return None
        status = os.stat(place)
        return (status.st_dev, status.st_ino) if os.path.isfile(place) else None
    except OSError:
        return None if path in (None, "-") else os.path.realpath(str(path))


@contextlib.contextmanager
def _compressing(file: IO[bytes], path: str) -> Iterator[IO[bytes]]:
    """Names and times are left out of the archive, so that equal runs give equal bytes."""
    suffix = split_suffixes(path)[1]
    with contextlib.ExitStack() as stack:
        if suffix == ".zip":
            import zipfile

            member = zipfile.ZipInfo(Path(path).stem)
            member.compress_type = zipfile.ZIP_DEFLATED
            archive = stack.enter_context(zipfile.ZipFile(file, "w"))
            yield stack.enter_context(archive.open(member, "w", force_zip64=True))
        elif suffix:
            # The default levels are many times slower than coloring, for a tenth off the size.
            yield stack.enter_context(compressed(file, "wb", suffix, _LEVELS.get(suffix)))
        else:
            yield file


def check_report(report: str | None, rows: str | None) -> None:
    """Refuse a report that would mix with the rows, or whose name promises another format."""
    if report == "-" and rows in (None, "-"):
        raise OptionError("the report and the rows cannot both go to standard output; pass -o FILE")
    if report and not is_stream(report) and split_suffixes(report)[0] in KNOWN_SUFFIXES - {".json"}:
        raise OptionError(f"the report is JSON, so it cannot be named {report}; name it .json")
