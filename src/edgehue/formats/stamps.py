"""Tells whether a file is still the one that an earlier pass read."""

import contextlib
import os
import stat
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from edgehue.errors import EdgehueError, InputError

Item = TypeVar("Item")


class ChangedInputError(InputError):
    """Unlike other faults of the input, it may be gone when the same command is repeated."""


@dataclass(frozen=True)
class Stamp:
    """Take it before the file is first opened. A pipe's stamp, or that of no file, always holds.

    A program can put back the time of modification, but not the time of the last change.
    """

    path: str
    marks: tuple[int, ...] = ()

    @classmethod
    def of(cls, path: str, travels: bool = False) -> "Stamp":
        """One that `travels` has no inode, which may differ between two mounts of a file system."""
        with contextlib.suppress(OSError):
            if path != "-" and stat.S_ISREG((status := os.stat(path)).st_mode):
                marks = status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino
                return cls(path, marks[:-1] if travels else marks)
        return cls(path)

    def check(self) -> None:
        if self.marks and Stamp.of(self.path).marks[: len(self.marks)] != self.marks:
            raise ChangedInputError(
                f"{self.path} changed during the run; run again once it is final"
            )

    @contextlib.contextmanager
    def holding(self) -> Iterator[None]:
        """Check after the block, also if it fails: a changed file may well look malformed."""
        try:
            yield
        except (EdgehueError, OSError):
            self.check()
            raise
        self.check()

    def checked(self, items: Iterable[Item]) -> Iterator[Item]:
        """What is read from the file, up to the last item that came before any change."""
        with self.holding():
            for item in items:
                self.check()
                yield item
