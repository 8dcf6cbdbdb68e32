"""Helpers for the tests of reading and writing files."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
from click.testing import CliRunner

from edgehue.cli import main
from edgehue.errors import EdgehueError, as_flags
from edgehue.files.output import atomic_output
from edgehue.files.source import Source
from edgehue.formats.job_file import JobFile
from edgehue.formats.writers import Output, Writer
from edgehue.tables.options import ReadOptions

EDGEHUE = [sys.executable, "-m", "edgehue"]


class Worded(JobFile):
    @property
    def notes(self):
        return [*map(as_flags, super().notes)]


def opened(path, colored=False, like=None, **options):
    return Worded(Source(str(path)), ReadOptions(**options), colored, like)


def read(path, **options):
    """The jobs of a file as they are spelled, and the finished file. Messages name flags."""
    try:
        with opened(path, **options) as file:
            return [job for batch in file for job in batch.as_read.tolist()], file
    except EdgehueError as error:
        raise type(error)(as_flags(error)) from None


def said(path, **options):
    """The notes on a file, as the command words them."""
    file = read(path, **options)[1]
    return " ".join(map(as_flags, [*file.notes, *file.placeholders(())]))


def copy_with_row_numbers(path, output, **options):
    """Write a file as if row i had color i, and return the digests of its rows."""
    digests = []
    with opened(path, **options) as file, atomic_output(str(output)) as stream:
        writer = Writer(stream, Output.named(str(output)), file)
        for batch in file:
            writer.write(replace(batch, colors=np.arange(len(batch)) + len(digests)))
            digests += file.digests(batch, True, file.bipartite).tolist()
        writer.finish()
    return digests


def read_colored(path, like=None, **options):
    """The colors and the digests of a colored file's rows. `like` is the path of its input."""
    with opened(path, True, like and read(like, **options)[1], **options) as file:
        batches = list(file)
    colors = [color for batch in batches for color in batch.colors.tolist()]
    return colors, [n for b in batches for n in file.digests(b, True, file.bipartite).tolist()]


def saved(folder, content, name="graph.txt"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def invoke(*arguments, **settings):
    """Run the command in this process."""
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **settings)


def start(*arguments, **settings):
    """Start the command in a process of its own, with pipes."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([*EDGEHUE, *map(str, arguments)], **pipes | settings)


def star_text(stars, degree=8, first=0):
    """A stream that every algorithm takes: each new vertex lists a few of 200 fixed ones."""
    neighbors = np.random.default_rng(first).integers(200, size=(stars, degree)).tolist()
    return "".join(f"s{u} {v}\n" for u, row in enumerate(neighbors, first) for v in row)


def colored(*arguments, **settings):
    """The result of an `edgehue color` that must succeed."""
    result = invoke("color", *arguments, **settings)
    assert result.exit_code == 0, result.stderr
    return result


def refusal(*arguments, **settings):
    """The message of an `edgehue color` that must fail."""
    result = invoke("color", *arguments, **settings)
    assert result.exit_code == 2, result.stderr
    return result.stderr
