"""Writes a generated stream as text or `.npy`, a batch at a time."""

from collections.abc import Iterable
from typing import IO

import numpy as np

from edgehue.errors import OptionError
from edgehue.files.output import atomic_output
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
    with atomic_output(path) as file:
        if output.format == "npy":
            return _write_array(stream, file)
        return _write_text(stream, file, output.delimiter or b" ")


def _write_text(stream: Iterable[Edges], file: IO[bytes], delimiter: bytes) -> int:
    count = 0
    for edges in stream:
        file.write(format_rows([Labels.of(ends) for ends in edges.T], delimiter))
        count += len(edges)
    return count


def _write_array(stream: Iterable[Edges], file: IO[bytes]) -> int:
    # NumPy pads the header so that the first dimension can grow in place.
    header = {"descr": "<u4", "fortran_order": False, "shape": (0, 2)}
    np.lib.format.write_array_header_1_0(file, header)
    count = 0
    for edges in stream:
        file.write(edges.astype("<u4").tobytes())
        count += len(edges)
    file.seek(0)
    np.lib.format.write_array_header_1_0(file, header | {"shape": (count, 2)})
    return count
