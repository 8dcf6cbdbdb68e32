"""Fuzzes the checkpoint loader with states that it generates, alters and gives a new checksum.

    python tests/fuzz_checkpoints.py --seconds 600 --seed 1 library

The target `library` loads them with `Colorer.load`, and `command` resumes `edgehue color` from
them. Each is either refused with one of edgehue's errors, or goes on to the end of its stream. The
flags, the caps and the checked build are as for `fuzz_readers.py`.
"""

import contextlib
import functools
import sys
import zlib
from pathlib import Path
from unittest import mock

import numpy as np
from support.cases import ONLINE, SHAPES, VARIANTS, graph, is_allowed, make_case
from support.checkpoints import altered, with_header
from support.fuzzing import main
from support.graph_files import invoke, star_text

from edgehue import CheckpointError, Colorer, EdgehueError
from edgehue.commands.color.resuming import Resumer
from edgehue.run.checkpoint import Checkpoint

TARGETS = ("library", "command")
RELEASED = sorted(Path(__file__).parent.glob("released/**/*.checkpoint"))
SIZES = [(50, 1000), (8, 600), (150, 300), (3, 100), (300, 20_000)]
VALUES = [
    *(None, True, False, 0, 1, -1, 7, 2**31, 2**62, 2**64, 10**400, 0.5, float("nan"), [], {}),
    *("", "scan", "paper", "secure", "thorp:0:0", "1GB", "\0", "\ud800", "..", "<u8", "|u1"),
    *(entry.name for entry in ONLINE),
]
# Making a state takes far longer than loading it, so each serves for this many inputs.
USES = 20


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


@functools.lru_cache(1)
def state(seed):
    """A sound checkpoint, and edges to go on with."""
    rng = np.random.default_rng(seed)
    edges = graph(pick(rng, SHAPES), *pick(rng, SIZES), seed)
    if rng.random() < 0.2:
        return pick(rng, RELEASED).read_bytes(), edges[:1000]
    entry, variant = pick(rng, ONLINE), {}
    for name, values in VARIANTS.items():
        wider = variant | {name: pick(rng, values)}
        if name in entry.options and rng.random() < 0.4 and is_allowed(entry, wider):
            variant = wider
    is_slow = {"permutations", "constants"} & set(variant)
    case = make_case(entry, edges[:100] if is_slow else edges, variant)
    first, rest = case.pieces(seed, 2)
    rest = rest[:1000]
    if rng.random() < 0.3:
        first, rest = (np.char.add("v", part.astype(str)) for part in (first, rest))
    colorer = case.colorer()
    colorer.color_many(*first.T)
    return colorer.__getstate__(), rest


def with_other_value(tree, rng):
    """The JSON with one value, at any depth, replaced or left out."""
    if not (isinstance(tree, dict | list) and tree) or rng.random() < 0.05:
        return pick(rng, VALUES)
    key = pick(rng, list(tree) if isinstance(tree, dict) else range(len(tree)))
    if rng.random() < 0.05:
        del tree[key]
    else:
        tree[key] = with_other_value(tree[key], rng)
    return tree


def damaged(data, rng, part=None):
    """`part` names a key of the header that deserves half of the damage."""
    if part and rng.random() < 0.5:
        return with_header(data, lambda top: top | {part: with_other_value(top[part], rng)})
    kind = rng.random()
    if kind < 0.25:
        return with_header(data, lambda header: with_other_value(header, rng))
    if kind < 0.3:
        place = rng.integers(pick(rng, [24, len(data)]))
        return data[:place] + rng.bytes(rng.integers(3)) + data[place + pick(rng, [1, 10**9]) :]
    checkpoint = Checkpoint.parse(data)
    for _ in range(pick(rng, [1, 1, 1, 2, 3])):
        checkpoint, _ = altered(checkpoint, rng)
    return b"".join(checkpoint.pieces())


def try_library(rng, family, path):
    data, rest = state(family)
    path.write_bytes(damaged(data, rng))
    try:
        colorer = Colorer.load(path)
    except CheckpointError:
        return
    with contextlib.suppress(EdgehueError):
        assert len(colorer.color_many(*rest.T)) == len(rest)
    assert repr(colorer.stats)
    with contextlib.suppress(CheckpointError):
        assert colorer.__getstate__()


def try_command(rng, path):
    for leftover in path.parent.iterdir():
        leftover.unlink()
    source = path.with_name("edges.txt")
    source.write_text(star_text(40))
    output = path.with_name(pick(rng, ["out.txt", "out.npy", "out.txt.gz"]))
    command = ["color", source, "-o", output, "-a", pick(rng, ONLINE).name, "--checkpoint", path]
    save = Resumer.save

    def stop(self, finished=False):
        save(self, finished)
        raise KeyboardInterrupt

    with (
        mock.patch.object(Resumer, "save", stop),
        mock.patch("edgehue.tables.text.SAMPLE_BYTES", 999),
    ):
        assert invoke(*command, "--checkpoint-every", pick(rng, [0, 999])).exit_code == 130
    path.write_bytes(damaged(path.read_bytes(), rng, "run"))
    assert invoke(*command, *pick(rng, [[], [], ["--continue"]])).exit_code in (0, 2)


def try_one(target, seed, folder):
    """The input stays in `folder`. A seed is a run's own, a hyphen and the input's number."""
    run, number = map(int, seed.split("-"))
    rng = np.random.default_rng([run, number])
    if target == "library":
        try_library(rng, zlib.crc32(b"%d %d" % (run, number // USES)), folder / "state")
    else:
        try_command(rng, folder / "state")


if __name__ == "__main__":
    sys.exit(main(__doc__, try_one, TARGETS))
