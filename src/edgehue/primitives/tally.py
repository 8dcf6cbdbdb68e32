"""Counts equal keys in bounded memory, by an external merge sort."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any, NamedTuple, Self, TypeAlias

import numpy as np
import numpy.typing as npt

Keys: TypeAlias = npt.NDArray[np.uint64]

CAPACITY = 1 << 21
_SORTED_AT_ONCE = 1 << 22
# Twice an odd number: a bijection of 63-bit keys that leaves the lowest bit free for the mark.
# It also spreads the keys evenly, so each step of the merge advances every run.
SPREAD = np.uint64(2 * 0x4F1BBCDCBFA53E0B)


class Counts(NamedTuple):
    """Distinct keys, as `Tally.code` gives them, and how often each came plain and marked."""

    codes: Keys
    plain: npt.NDArray[np.int64]
    marked: npt.NDArray[np.int64]


class Tally(ExitStack):
    """A multiset of 63-bit keys. Past `capacity` keys, each takes 8 bytes of a temporary file."""

    def __init__(self, capacity: int | None = None) -> None:
        super().__init__()
        self._buffer = np.empty(capacity or CAPACITY, np.uint64)
        self.bytes = self._buffer.nbytes
        self._held = 0
        self._file: IO[bytes] | None = None
        self._runs: list[range] = []

    def __enter__(self) -> Self:
        return self

    @staticmethod
    def code(keys: Keys) -> Keys:
        return keys * SPREAD

    def add(self, keys: Keys, marked: bool | npt.NDArray[np.bool_] = False) -> None:
        codes = self.code(keys) | np.asarray(marked)
        while len(codes):
            if self._held == len(self._buffer):
                self._spill()
            piece = codes[: len(self._buffer) - self._held]
            self._buffer[self._held : self._held + len(piece)] = piece
            self._held += len(piece)
            codes = codes[len(piece) :]

    def counts(self, repeats_only: bool = False) -> Iterator[Counts]:
        """Every key once, in blocks and by rising code. Nothing may be added afterwards."""
        last: Counts | None = None
        for block in self._sorted_blocks():
            if repeats_only:
                block = _without_singles(block)
            counts = _run_lengths(block)
            # A key's copies may straddle blocks, so each block waits for the next.
            if last is not None:
                if last.codes[-1] == counts.codes[0]:
                    counts.plain[0] += last.plain[-1]
                    counts.marked[0] += last.marked[-1]
                    last = _selected(last, slice(-1))
                yield _repeats(last) if repeats_only else last
            last = counts
        if last is not None:
            yield _repeats(last) if repeats_only else last

    def _spill(self) -> None:
        run = self._buffer[: self._held]
        _sort(run)
        start = self._runs[-1].stop if self._runs else 0
        with needing_room():
            if self._file is None:
                self._file = self.enter_context(tempfile.TemporaryFile(buffering=0))  # noqa: SIM115
            unwritten = run.data.cast("B")
            while unwritten:
                unwritten = unwritten[self._file.write(unwritten) :]
        self._runs.append(range(start, start + self._held))
        self._held = 0

    def _sorted_blocks(self) -> Iterator[Keys]:
        step = max(1, min(len(self._buffer), CAPACITY) // 8)
        if self._file is None:
            held = self._buffer[: self._held]
            _sort(held)
            yield from (held[start : start + step] for start in range(0, len(held), step))
            return
        self._spill()
        self._buffer = np.empty(0, np.uint64)
        runs, share = self._runs, max(1, step // len(self._runs))
        while runs:
            heads = [_read(self._file, run[:share]) for run in runs]
            bound = min(head[-1] for head in heads)
            heads = [head[: head.searchsorted(bound, "right")] for head in heads]
            block = np.concatenate(heads)
            block.sort()
            yield block
            runs = [
                rest for run, head in zip(runs, heads, strict=True) if (rest := run[len(head) :])
            ]


@contextmanager
def needing_room() -> Iterator[None]:
    """Make a failure to write a temporary file say where, and what to do."""
    try:
        yield
    except OSError as error:
        advice = f"{error.strerror}; set TMPDIR to a folder with room for temporary files"
        raise OSError(error.errno, advice, tempfile.gettempdir()) from None


def _sort(keys: Keys) -> None:
    """In place, and in steps between which Ctrl-C is answered."""
    if len(keys) <= _SORTED_AT_ONCE:
        keys.sort()
        return
    keys.partition(half := len(keys) // 2)
    _sort(keys[:half])
    _sort(keys[half:])


def _read(file: IO[bytes], span: range) -> Keys:
    file.seek(8 * span.start)
    return np.frombuffer(file.read(8 * len(span)), np.uint64)


def _without_singles(block: Keys) -> Keys:
    """Drop the keys that differ from both neighbors. The ends stay: they may go on next door."""
    same = block[1:] ^ block[:-1] <= 1
    keep = np.ones(len(block), bool)
    keep[1:-1] = same[1:] | same[:-1]
    return block[keep]


def _run_lengths(block: Keys) -> Counts:
    marks = block & np.uint64(1)
    codes = block ^ marks
    starts = np.flatnonzero(np.concatenate([[True], codes[1:] != codes[:-1]]))
    marked = np.add.reduceat(marks.view(np.int64), starts)
    return Counts(codes[starts], np.diff(starts, append=len(block)) - marked, marked)


def _repeats(counts: Counts) -> Counts:
    return _selected(counts, counts.plain + counts.marked > 1)


def _selected(counts: Counts, rows: slice | npt.NDArray[Any]) -> Counts:
    return Counts(counts.codes[rows], counts.plain[rows], counts.marked[rows])
