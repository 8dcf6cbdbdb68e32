"""Writes a generated stream as text or `.npy`, a batch at a time."""

from collections.abc import Iterable
from typing import IO

import numpy as np

from edgehue.errors import OptionError
from edgehue.formats.guessing.kinds import SUFFIXES
from edgehue.formats.opener import split_suffixes
from edgehue.formats.output import atomic_output
from edgehue.formats.row_writer import format_rows
from edgehue.formats.writers import FOREIGN_SUFFIXES, Output
from edgehue.generators.pairs import Edges
from edgehue.labels import Labels

OTHER_FORMATS = (".parquet", ".pq", ".xlsx", *SUFFIXES)


def save(stream: Iterable[Edges], path: str) -> int:
    """Write to `path`, or to standard output for "-". Returns the number of edges."""
    suffix = split_suffixes(path)[0]
    if suffix in OTHER_FORMATS + FOREIGN_SUFFIXES:
        raise OptionError(f"cannot generate a {suffix} file; choose .txt, .csv, .tsv or .npy")
    output = Output.named(path)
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
