"""Fuzzes the readers and writers with atheris. Run it on the bounds-checked build:

    pip install atheris
    make test-checked
    PYTHONPATH=build/checked/lib python tests/fuzz_readers.py -max_total_time=60

The first byte of an input picks the options, the second the size of a read, and the rest is the
file. A file is either refused with one of edgehue's errors, or read and written out. The output
must never read back as other edges. The scanner must also give the same rows however the text is
cut. Arguments go to libFuzzer; the name of a file that it saved replays that failure.
"""

import gzip
import io
import sys
import tempfile
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["edgehue"]):
    from support.graph_files import copy_with_row_numbers, read

    from edgehue.errors import EdgehueError
    from edgehue.formats import text
    from edgehue.formats.graph_file import GraphFile
    from edgehue.formats.options import ReadOptions
    from edgehue.formats.rows import Dialect
    from edgehue.formats.scanner import Scanner

FORMATS = ("edgelist", "csv", "tsv", "dimacs", "mtx", "metis", "graph6", "npy")
OPTIONS = [
    *[{}] * 4,
    *({"format": format} for format in FORMATS),
    {"header": True},
    {"header": False},
    {"columns": ("3", "1")},
    {"mirrored": True},
    {"bipartite": True},
    {"graph": 2},
    {"encoding": "utf-16"},
]
DIALECTS = [
    Dialect(),
    Dialect(keeps_empty=True),
    Dialect(b",", marked_labels=True, width=2),
    Dialect(b"\t", tolerates_blanks=True),
]


def seeds():
    array = io.BytesIO()
    np.save(array, np.array([["a", "7"], ["7", "b"]]))
    yield array.getvalue()
    yield gzip.compress(b"1 2\n2 3\n")
    yield "from;to\r\nCuraçao;007\r\n".encode("utf-16")
    yield b"# Nodes: 3 Edges: 2\n1\t2\n2\t-3\n"
    yield b'sep=,\ntitle\nsource,target,w\n"a ""b""","c\nd",1.5\n e ,\xe7,\n'
    yield b"% bip\n% 1 1 1\n1 1 0.5\n"
    yield b"c note\np edge 3 2\ne 1 2\ne 2 3\n"
    yield b"%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 -.5\n"
    yield b"3 2 11\n5 2 7\n5 1 7 3 9\n5 2 9\n"
    yield b">>graph6<<A_\nBw\n"


def scanned(dialect, *pieces):
    scanner, pending, found = Scanner(dialect), b"", []
    for count, piece in enumerate(pieces, 1):
        pending += piece
        rows, taken = scanner.scan(pending, count == len(pieces))
        found += [(rows.lines[row], rows.text(row), rows.words(row)) for row in range(len(rows))]
        pending = pending[taken:]
    return found


def check_cuts(dialect, content, cut):
    content = content.decode(errors="ignore").encode()
    cut += content[cut - 1 : cut + 1] == b"\r\n"  # `Text` joins these, not the scanner.
    assert scanned(dialect, content[:cut], content[cut:]) == scanned(dialect, content)


def check_round_trip(folder, content, options):
    source, output = folder / "input", folder / "output"
    source.write_bytes(content)
    try:
        edges, _ = read(source, **options)
    except EdgehueError:
        return
    copy_with_row_numbers(source, output, **options)
    try:
        with GraphFile(str(output), ReadOptions(**options), colored=True) as graph:
            columns = [(b.sources.tolist(), b.targets.tolist(), b.colors) for b in graph]
    except EdgehueError:
        return  # The delimiter is guessed afresh, and a stray quote can change the guess.
    rows = [row for batch in columns for row in zip(*batch, strict=True)]
    assert rows == [(u, v, row) for row, (u, v) in enumerate(edges)]


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        corpus = folder / "corpus"
        corpus.mkdir()
        for number, seed in enumerate(seeds()):
            (corpus / str(number)).write_bytes(b"\0\x08" + seed)

        def check(data):
            if len(data) >= 2:
                text.CHUNK_BYTES = 1 + data[1]
                check_cuts(DIALECTS[data[0] % len(DIALECTS)], data[2:], 1 + data[1])
                check_round_trip(folder, data[2:], OPTIONS[data[0] % len(OPTIONS)])

        is_replay = any(not argument.startswith("-") for argument in sys.argv[1:])
        atheris.Setup(sys.argv if is_replay else [*sys.argv, str(corpus)], check)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
