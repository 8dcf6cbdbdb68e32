"""Checks that a colored file has the rows of its input, each as often, in any order.

Sums of 64-bit row hashes settle that in constant memory. Only when they differ are the files read
again, to count the rows at fault and name the first.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from edgehue.commands.replay import Record, Replay
from edgehue.primitives.tally import Keys, Tally
from edgehue.primitives.wording import counted
from edgehue.verification import fingerprints
from edgehue.verification.clashes import MOST_SUSPECTS, among

_MOST_SHOWN = 8  # resources of a row


@dataclass
class Checksum:
    """Equal for two files with the same rows."""

    rows: int = 0
    total: int = 0

    def add(self, record: Record) -> None:
        self.rows += len(record.lines)
        self.total = (self.total + int(row_hashes(record).sum())) % 2**64


class Surplus(NamedTuple):
    """The rows that one file has and the other lacks."""

    rows: int
    position: int
    description: str


def describe_difference(colored: Replay, original: Replay) -> str:
    """Say how two files with different checksums differ."""
    # Where a row repeats, the copy at fault is taken to be the one at which the files part.
    position, parting = _first_difference(original, colored)
    counts = [0, 0]
    suspects: list[Keys] = [np.empty(0, np.uint64)] * 2
    with Tally() as tally:
        for is_colored, replay in enumerate([original, colored]):
            for record in replay:
                tally.add(row_hashes(record), bool(is_colored))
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


def is_in_order(colored: Replay, original: Replay) -> bool:
    return not len(_first_difference(original, colored)[1])


def row_hashes(record: Record) -> Keys:
    # A digest is a sum over cells, so sums of bare digests would miss cells that trade rows.
    assert record.digests is not None
    hashes: Keys = fingerprints.of_pairs(record.digests, np.zeros(len(record.lines), np.int64))
    return hashes >> np.uint64(1)


def _first_difference(first: Iterable[Record], second: Iterable[Record]) -> tuple[int, Keys]:
    """The number of leading rows that agree, and the codes of the rows that follow them."""
    streams: list[Iterator[Keys]] = [map(row_hashes, first), map(row_hashes, second)]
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


def _surplus(replay: Replay, rows: int, suspects: Keys, start: int) -> Surplus | None:
    """Find the first suspect row from position `start` on."""
    position = 0
    for record in replay if rows else ():
        hits = np.flatnonzero(among(row_hashes(record), suspects))
        for row in hits[position + hits >= start][:1].tolist():
            (job,) = record.jobs[row : row + 1].tolist()
            shown = ", ".join(map(repr, job[:_MOST_SHOWN])) + ", ..." * (len(job) > _MOST_SHOWN)
            place = replay.file.place(int(record.lines[row]))
            return Surplus(rows, position + row, f"{place} ({shown})")
        position += len(record.lines)
    return None


def _rows(count: int) -> str:
    return counted(count, "row is", "rows are")
