"""A lock that one process holds at a time, and that the system drops when the process dies."""

import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path

# Windows removes no file that is open, and anywhere else only the lock's holder may remove it.
_REMOVES_OPEN_FILES = sys.platform != "win32"

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        except PermissionError:
            raise BlockingIOError from None

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold the lock file `path`, or raise `BlockingIOError` if another process does."""
    while True:
        with open(path, "ab") as file:
            _lock(file.fileno())
            # The last holder may have removed the file after it was opened here.
            if not (path.exists() and os.path.samestat(os.fstat(file.fileno()), path.stat())):
                continue
            try:
                yield
            finally:
                if not _REMOVES_OPEN_FILES:
                    file.close()  # If another run has opened it since, that one will remove it.
                with contextlib.suppress(OSError):
                    path.unlink()
            return
