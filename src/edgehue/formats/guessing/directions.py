"""Finds pairs that are listed both as `a b` and as `b a`, where not all are."""

import numpy as np

from edgehue.formats.batch import Batch
from edgehue.formats.fingerprints import hash_edges
from edgehue.primitives.wording import counted

MOST_ROWS = 2**16
MANY_REPEATS = 100


class ReversedPairs:
    """Compares the first `MOST_ROWS` rows with each other."""

    def __init__(self) -> None:
        self._rows = 0
        self._parts = [np.empty((3, 0), np.uint64)]  # hashes forward and backward, and lines

    def add(self, batch: Batch) -> None:
        if self._rows < MOST_ROWS:
            first = batch[: MOST_ROWS - self._rows]
            ends = first.sources, first.targets
            lines = first.lines.astype(np.uint64)
            self._parts.append(np.stack([hash_edges(*ends), hash_edges(*ends[::-1]), lines]))
        self._rows += len(batch)

    def notes(self, unit: str) -> list[str]:
        forward, backward, lines = np.concatenate(self._parts, axis=1)
        ordered = np.sort(forward)
        nearest = ordered.take(np.searchsorted(ordered, backward), mode="clip")
        rows = np.flatnonzero((nearest == backward) & (forward != backward))
        # Where many pairs recur the same way round, as in traffic, each row is meant as a job.
        repeats = np.count_nonzero(ordered[1:] == ordered[:-1])
        if not len(rows) or repeats >= max(MANY_REPEATS, len(rows) // 4):
            return []
        pairs = counted(len(set(forward[rows].tolist())) // 2, "pair")
        first, second = lines[rows[0]], lines[(forward == backward[rows[0]]).argmax()]
        return [
            f"Listed in both directions: {'at least ' * (self._rows > MOST_ROWS)}{pairs}, as in "
            f"{unit}s {first} and {second}. If `a b` and `b a` are one job, it is booked twice: "
            "delete one of the two."
        ]
