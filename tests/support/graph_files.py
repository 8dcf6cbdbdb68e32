"""Helpers for the tests of reading and writing files."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
from click.testing import CliRunner

from edgehue.cli import main
from edgehue.formats.graph_file import GraphFile
from edgehue.formats.options import ReadOptions
from edgehue.formats.output import atomic_output
from edgehue.formats.writers import Output, open_writer

EDGEHUE = [sys.executable, "-m", "edgehue"]


def read(path, **options):
    """The jobs of a file as tuples, and the finished `GraphFile`."""
    with GraphFile(str(path), ReadOptions(**options)) as graph:
        edges = [edge for batch in graph for edge in batch.jobs.tolist()]
    return edges, graph


def copy_with_row_numbers(path, output, **options):
    """Write a file as if row i had color i, and return the digests of its rows."""
    digests = []
    with (
        GraphFile(str(path), ReadOptions(**options)) as graph,
        atomic_output(str(output)) as stream,
    ):
        writer = open_writer(stream, Output.named(str(output)), graph.reader)
        for batch in graph:
            writer.write(replace(batch, colors=np.arange(len(batch)) + len(digests)))
            digests += batch.digests(bipartite=graph.bipartite).tolist()
        writer.finish()
    return digests


def read_colored(path, **options):
    """The colors and the digests of a colored file's rows."""
    with GraphFile(str(path), ReadOptions(**options), colored=True) as graph:
        batches = list(graph)
    colors = [color for batch in batches for color in batch.colors.tolist()]
    return colors, [
        digest for batch in batches for digest in batch.digests(bipartite=graph.bipartite).tolist()
    ]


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
