"""Writes a generated stream as text or `.npy`, a batch at a time."""

from collections.abc import Iterable

from edgehue.errors import OptionError
from edgehue.files.output import atomic_output
from edgehue.formats.npy import NpyWriter
from edgehue.formats.writers import Output, format_rows
from edgehue.generators.pairs import Edges
from edgehue.labels import Labels


def save(stream: Iterable[Edges], path: str) -> int:
    """Write to `path`, or to standard output for "-". Returns the number of edges."""
    output = Output.named(path)
    if output.format not in ("text", "npy"):
        raise OptionError(
            f"cannot generate a .{output.format} file; choose .txt, .csv, .tsv or .npy"
        )
    count = 0
    with atomic_output(path) as file:
        array = NpyWriter(file, "<u4", (2,)) if output.format == "npy" else None
        for edges in stream:
            count += len(edges)
            if array:
                array.write(edges)
            else:
                file.write(format_rows([*map(Labels.of, edges.T)], output.delimiter or b" "))
        if array:
            array.finish()
    return count
