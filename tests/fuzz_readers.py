"""Fuzzes the readers with files that it generates, and then damages.

    python tests/fuzz_readers.py --seconds 600 --seed 1 gml sparse6

Without names it takes every reader in turn. `--seconds` is CPU time for each. To have the compiled
code's bounds checked too, run `make test-checked` first and set PYTHONPATH=build/checked/lib.

An undamaged file must give the edges that it was made from. A damaged one is either refused with
one of edgehue's errors, or read; and then its colored output must read back as the same rows. The
scanner must also give the same rows however a text is cut. Each input is in `--keep` while it is
tried, so it is there after a crash, and after a hang, which ends the process.

The side files of a timetable, and the times in them, are tried through `edgehue schedule`.
"""

import contextlib
import datetime
import io
import random
import re
import sys
import warnings
import zipfile
from fractions import Fraction
from unittest import mock

from support.fuzzing import main
from support.graph_files import copy_with_row_numbers, opened, read
from support.samples import SAMPLES, zipped
from support.side_files import SIDE_FILES, try_side_file

from edgehue.errors import EdgehueError
from edgehue.tables import text
from edgehue.tables.options import FORMATS
from edgehue.tables.rows import Dialect
from edgehue.tables.scanner import Scanner

FLAGS = [
    *[{}] * 12,
    *({"header": True}, {"header": False}, {"columns": ("3", "1")}, {"columns": ("src", "dst")}),
    *({"mirrored": True}, {"bipartite": True}, {"exact_labels": True}, {"drop_zeros": True}),
    *({"graph": 2}, {"encoding": "utf-16"}, {"separator": "-"}, {"sheet": "2"}),
]
JOB_FLAGS = [{"columns": columns} for columns in [("all",), ("all",), ("2",), ("3", "1", "2")]]
OUTPUTS = [*["out.txt", "out.csv", "out.tsv"] * 30, *["out.parquet"] * 9, "out.xlsx"]
INSERTS = [
    *(bytes([byte]) for byte in b"\0\t\n\r \"#%&'(),-.0:;<=>[\\]{|}~\x1a\xff"),
    *(b"\xef\xbb\xbf", "\u200b".encode(), "٣²".encode(), b"\\ud800", b"&#0;", b"NA", b"BYE"),
    *(b" vs ", b"color", b"source", b"sep=;\n", b"% bip\n", b"<!--", b"graph [", b"null", b'""'),
    *(b"\n#\n", b"# 1\n", b"Family,Teacher\n"),
]
NUMBERS = [b"0", b"-1", b"007", b"7.0", b"1e99", b"4294967296", b"9" * 18, b"9" * 19, b"9" * 5000]
TARGETS = [*SAMPLES, "times", *SIDE_FILES]
WHOLE_SAMPLE = text.SAMPLE_BYTES
DIALECTS = [
    Dialect(),
    Dialect(keeps_empty=True),
    Dialect(b",", marked_labels=True, width=2),
    Dialect(b"\t", tolerates_blanks=True),
]


def mutated(rng, data):
    if data.startswith(b"PK") and rng.random() < 0.8:  # Get past the archive's checksums.
        with contextlib.suppress(Exception), zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
            name = rng.choice([name for name in members if name.startswith("xl/")] or [*members])
            return zipped(members | {name: mutated(rng, members[name])})
    start = rng.randint(0, len(data))
    end = min(len(data), start + rng.choice([0, 1, 1, 2, 8, 40]))
    match rng.randrange(8):
        case 0:
            return data[:start]
        case 1:
            return data[:start] + data[start:end] * rng.choice([0, 2, 3, 150]) + data[end:]
        case 2:
            return data[:start] + rng.randbytes(end - start) + data[end:]
        case 3 if numbers := list(re.finditer(rb"\d+", data)):
            start, end = rng.choice(numbers).span()
            return data[:start] + rng.choice(NUMBERS) + data[end:]
        case 4 if rows := data.splitlines(keepends=True):
            rows.insert(rng.randrange(len(rows)), rows.pop(rng.randrange(len(rows))))
            return b"".join(rows)
        case 5:
            return data.replace(data[start : start + 1] or b" ", rng.choice(INSERTS))
    return data[:start] + rng.choice(INSERTS) + data[end:]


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


def check_round_trip(source, output, flags):
    try:
        edges, graph = read(source, **flags)
        assert all(graph.notes)
        digests = copy_with_row_numbers(source, output, **flags)
    except EdgehueError:
        return
    if flags.get("format") in ("csv", "tsv") and output.suffix != f".{flags['format']}":
        return  # The flag would be wrong for this output.
    whole_sample = mock.patch.object(text, "SAMPLE_BYTES", WHOLE_SAMPLE)  # A short one misleads.
    with whole_sample, opened(output, True, graph, **flags) as file:
        batches = list(file)
    colors = [color for batch in batches for color in batch.colors.tolist()]
    read_back = [
        n for batch in batches for n in file.digests(batch, True, graph.bipartite).tolist()
    ]
    assert colors == list(range(len(edges)))
    assert read_back == digests


def times_of(source, **flags):
    with opened(source, **flags) as graph:
        return [time for batch in graph for time in batch.times.tolist()]


def try_times(rng, source):
    """Milliseconds, in one of the ways to write them."""
    millis = [rng.randrange(10 ** rng.choice([2, 6, 12])) for _ in range(rng.randint(1, 30))]
    zone = datetime.timezone(datetime.timedelta(minutes=rng.randrange(-720, 720)))
    start = datetime.datetime(1999, 12, 31, tzinfo=rng.choice([None, zone]))
    tick = rng.choice(["1", "0.1", "7", "250", "1e3"])
    spelled, unit = rng.choice(
        [
            (str, ""),
            (lambda count: f"{count // 1000}.{count % 1000:03}", "ms"),
            (lambda count: (start + datetime.timedelta(milliseconds=count)).isoformat(), "ms"),
            (lambda count: f'"{datetime.timedelta(milliseconds=count)}"', "ms"),
        ]
    )
    content = ("u,v,t\n" + "".join(f"a,b,{spelled(count)}\n" for count in millis)).encode()
    source.write_bytes(content)
    expected = [(count - millis[0]) // Fraction(tick) for count in millis]
    assert times_of(source, time="t", tick=tick + unit) == expected
    for _ in range(4):
        source.write_bytes(content := mutated(rng, content)[: 2**18])
        other = mutated(rng, (tick + unit).encode()).decode(errors="replace")
        with contextlib.suppress(EdgehueError):
            times_of(source, time="t", tick=rng.choice([None, tick + unit, tick + unit, other]))


def try_one(name, seed, folder):
    """The input stays in `folder`."""
    rng = random.Random(f"{name} {seed}")
    if name == "times":
        try_times(rng, folder / "input")
        return
    if name in SIDE_FILES:
        try_side_file(name, rng, mutated, folder)
        return
    content, edges, *needed = SAMPLES[name](rng)
    damage = rng.choice([0, 1, 1, 1, 2, 2, 3, 6])
    for _ in range(damage):
        content = mutated(rng, content)[: 2**18]
    flags = rng.choice(FLAGS) if damage else {}
    if damage and not flags and rng.random() < 0.3:
        flags = {"format": name if name in FORMATS and rng.random() < 0.7 else rng.choice(FORMATS)}
    if damage and not needed and (other := random.Random(seed)).random() < 0.15:
        flags = flags | other.choice(JOB_FLAGS)
    flags = dict(*needed) | flags
    source = folder / ("input.graph" if name == "metis" else "input")
    for leftover in folder.glob("out.*"):
        leftover.unlink()
    source.write_bytes(content)
    (folder / "flags").write_text(f"{flags}\n")
    size = rng.choice([3, 40, 2**16]) if len(content) < 2000 else 2**16
    with (
        mock.patch.multiple(
            text, CHUNK_BYTES=size, SAMPLE_BYTES=max(size, 200) if damage else 2**16
        ),
        warnings.catch_warnings(action="error"),
    ):
        if not damage:
            assert read(source, **flags)[0] == edges
        check_round_trip(source, folder / rng.choice(OUTPUTS), flags)
        if rng.random() < 0.2:
            with contextlib.suppress(EdgehueError):
                times_of(source, **flags, time=rng.choice("123"), tick=rng.choice([None, "0.5"]))
    if name == "table":
        check_cuts(rng.choice(DIALECTS), content, rng.randint(1, 1 + len(content)))


if __name__ == "__main__":
    sys.exit(main(__doc__, try_one, TARGETS))
