"""Command lines that can be pasted into a shell."""

import csv
import io
import itertools
import os
import shlex
import subprocess
from pathlib import PurePath

from edgehue.files.source import split_suffixes
from edgehue.tables.options import ReadOptions

_KEPT_SUFFIXES = (".csv", ".tsv", ".parquet", ".xlsx")


def color_command(path: str, reading: ReadOptions, flags: list[str]) -> str:
    """`edgehue color` on `path`, read as `reading` says, into a file that does not exist yet."""
    source = os.path.join(os.curdir, path) if path.startswith("-") and path != "-" else path
    words = ["edgehue", "color", source, *_reading_flags(reading), *flags, "-o", _output(path)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _reading_flags(reading: ReadOptions) -> list[str]:
    flags = []
    for name, value in vars(reading).items():
        if value is True:
            flags.append(f"--{name.replace('_', '-')}")
        elif value is False and name in ("header", "bipartite"):
            flags.append(f"--no-{name}")
        elif value and isinstance(value, tuple):
            row = io.StringIO()
            csv.writer(row, lineterminator="").writerow(value)
            flags += [f"--{name}", row.getvalue()]
        elif value:
            flags += [f"--{name}", str(value)]
    return flags


def _output(path: str) -> str:
    suffix = split_suffixes(path)[0]
    suffix = suffix if suffix in _KEPT_SUFFIXES else ".txt"
    stem = PurePath(path).name.split(".")[0].lstrip("-") or "edges"
    numbers = itertools.chain([""], itertools.count(2))
    names = (f"{stem}.colored{number}{suffix}" for number in numbers)
    return next(name for name in names if not os.path.lexists(name))
