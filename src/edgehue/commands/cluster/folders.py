"""The files that a pattern stands for, and the folder that their colored copies go to."""

import contextlib
import glob
import os
import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from edgehue.errors import InputError, OptionError
from edgehue.files.output import keep_permissions, refuse_read_only

DRAFT_PREFIX = ".edgehue-draft-"


def matching_files(pattern: str) -> list[Path]:
    """The files that a name, a folder or a glob gives, with `part-2` before `part-10`."""
    if os.path.isdir(pattern):
        # Spark and Dask keep notes such as _SUCCESS and _metadata beside their data.
        found = glob.glob(os.path.join(glob.escape(pattern), "[!_]*"))
        if folders := [name for name in found if os.path.isdir(name)]:
            raise InputError(
                f"{folders[0]} is a folder within the input; name the files with a pattern such "
                f"as '{os.path.join(pattern, '**', '*.parquet')}'"
            )
    else:
        found = [pattern] if os.path.exists(pattern) else glob.glob(pattern, recursive=True)
    paths = [Path(os.path.abspath(name)) for name in found if os.path.isfile(name)]
    if not paths:
        raise InputError(
            f"no file matches {pattern}; --cluster takes a file, a folder, or a pattern in quotes "
            "such as 'parts/*.parquet', and cannot read a pipe"
        )
    return sorted(set(paths), key=_natural_order)


def _natural_order(path: Path) -> tuple[list[int | str], Path]:
    pieces = re.split(r"(\d+)", str(path))
    return [int(piece) if place % 2 else piece for place, piece in enumerate(pieces)], path


class OutputFolder:
    def __init__(self, name: str | None, inputs: list[Path]) -> None:
        if name is None or name == "-":
            raise OptionError("--cluster writes a file for each input file; give -o FOLDER")
        self._name = name
        self._path = Path(os.path.realpath(name))
        if self._path.exists() and not self._path.is_dir():
            raise OptionError(f"{name} is a file, but with --cluster the output is a folder")
        for path in inputs:
            if path.resolve().is_relative_to(self._path):
                raise OptionError(f"the input {path} is inside {name}; choose another folder")

    @contextlib.contextmanager
    def drafting(self, names: list[Path]) -> Iterator[Path]:
        """A hidden folder to write `names` in. They move into place only if the block succeeds."""
        self._refuse_strangers(names)
        for name in names:
            refuse_read_only(str(self._path / name))
        is_new = not self._path.exists()
        draft = self._path / f"{DRAFT_PREFIX}{os.urandom(4).hex()}"
        try:
            _make_parents(draft, names)
            yield draft
        except BaseException:
            shutil.rmtree(draft, ignore_errors=True)
            if is_new:
                with contextlib.suppress(OSError):
                    self._path.rmdir()
            raise
        _make_parents(self._path, names)
        # All the old files go first, so that a crash here cannot leave a mix of two colorings.
        for name in names:
            keep_permissions(draft / name, self._path / name)
            (self._path / name).unlink(missing_ok=True)
        for name in names:
            (draft / name).rename(self._path / name)
        for leftover in self._path.glob(f"{DRAFT_PREFIX}*"):
            shutil.rmtree(leftover, ignore_errors=True)

    def _refuse_strangers(self, names: list[Path]) -> None:
        """A file from another run would pass for a part of this coloring, and clash with it."""
        ours = set(names)
        for path in sorted(self._path.rglob("*")):
            name = path.relative_to(self._path)
            is_hidden = any(piece.startswith(".") for piece in name.parts)
            if not (is_hidden or name in ours or path.is_dir()):
                raise OptionError(
                    f"{self._name} holds {name}, which this run would not replace; move it away, "
                    "or choose a new folder"
                )


def _make_parents(folder: Path, names: list[Path]) -> None:
    for parent in {name.parent for name in names}:
        (folder / parent).mkdir(parents=True, exist_ok=True)
