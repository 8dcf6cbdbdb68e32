"""Checks that a colored file has the rows of its input, each as often, in any order.

Sums of 64-bit row hashes settle that in constant memory. Only when they differ are the files read
again, to count the rows at fault and name the first.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from edgehue.commands.color.read_ahead import one_pass
from edgehue.formats.job_file import Batch, JobFile
from edgehue.primitives.tally import Keys, Tally
from edgehue.primitives.wording import counted, listed
from edgehue.verification import kernels
from edgehue.verification.clashes import MOST_SUSPECTS, among

_MOST_SHOWN = 8  # resources of a row


class Hashed:
    """Each iteration is a pass over a file's batches, with a hash of each row.

    After a whole pass, `checksum` is equal for two files with the same rows.
    """

    def __init__(self, file: JobFile, extras: bool, bipartite: bool) -> None:
        self.file, self._extras, self._bipartite = file, extras, bipartite
        self.checksum = (0, 0)

    def __iter__(self) -> Iterator[tuple[Batch, Keys]]:
        rows = total = 0
        for batch in one_pass(self.file):
            # A digest is a sum over cells, so sums of bare digests miss cells that trade rows.
            digests = self.file.digests(batch, self._extras, self._bipartite)
            hashes = kernels.hash_pairs(digests, np.zeros(len(batch), np.int64)) >> np.uint64(1)
            rows, total = rows + len(batch), total + int(hashes.sum())
            yield batch, hashes
        self.checksum = rows, total % 2**64


class Surplus(NamedTuple):
    """The rows that one file has and the other lacks."""

    rows: int
    position: int
    description: str


def describe_difference(original: Hashed, colored: Hashed) -> str:
    """Say how two files with different checksums differ."""
    # Where a row repeats, the copy at fault is taken to be the one at which the files part.
    position, parting = first_difference(original, colored)
    counts = [0, 0]
    suspects: list[Keys] = [np.empty(0, np.uint64)] * 2
    with Tally() as tally:
        for file in original, colored:
            for _, hashes in file:
                tally.add(hashes, file is colored)
        for codes, in_original, in_colored in tally.counts():
            for side, excess in enumerate([in_original - in_colored, in_colored - in_original]):
                counts[side] += int(excess[excess > 0].sum())
                is_kept = np.isin(codes, parting) | (len(suspects[side]) < MOST_SUSPECTS)
                suspects[side] = np.concatenate([suspects[side], codes[(excess > 0) & is_kept]])
    missing = _surplus(original, counts[0], suspects[0], position)
    extra = _surplus(colored, counts[1], suspects[1], position)
    if missing and extra and missing.rows == extra.rows and missing.position == extra.position:
        return (
            f"{_rows(extra.rows)} altered, first {extra.description}, "
            f"which differs from {missing.description}"
        )
    faults = [(missing, "missing"), (extra, "not in the input")]
    return "; ".join(
        f"{_rows(found.rows)} {fault}, first {found.description}"
        for found, fault in faults
        if found
    )


def first_difference(*files: Hashed) -> tuple[int, Keys]:
    """The number of leading rows that agree, and the codes of the rows that follow them."""
    streams: list[Iterator[Keys]] = [(hashes for _, hashes in file) for file in files]
    heads: list[Keys] = [np.empty(0, np.uint64)] * 2
    position = 0
    while True:
        heads = [
            head if len(head) else next(stream, head)
            for head, stream in zip(heads, streams, strict=True)
        ]
        shared = min(map(len, heads))
        differing = np.flatnonzero(heads[0][:shared] != heads[1][:shared])
        agreed = int(differing[0]) if len(differing) else shared
        position += agreed
        heads = [head[agreed:] for head in heads]
        if len(differing) or not shared:
            return position, Tally.code(np.concatenate([head[:1] for head in heads]))


def _surplus(side: Hashed, rows: int, suspects: Keys, start: int) -> Surplus | None:
    """Find the first suspect row from position `start` on."""
    position = 0
    for batch, hashes in side if rows else ():
        hits = np.flatnonzero(among(hashes, suspects))
        for row in hits[position + hits >= start][:1].tolist():
            shown = listed(batch.as_read[row : row + 1].tolist()[0], _MOST_SHOWN)
            return Surplus(rows, position + row, f"{side.file.place(batch.lines[row])} ({shown})")
        position += len(batch)
    return None


def _rows(count: int) -> str:
    return counted(count, "row is", "rows are")
