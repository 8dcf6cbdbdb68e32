"""Checks what an online run can be asked for: a clock, a capacity and exempt vertices.

The rows pass in batches, so a stream of any length takes bounded memory.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from edgehue.commands.verify.rows import Hashed, first_difference
from edgehue.formats.job_file import JobFile
from edgehue.labels import Jobs
from edgehue.primitives.arrays import Integers
from edgehue.primitives.tally import SPREAD, Tally
from edgehue.verification import kernels
from edgehue.verification.clashes import Colored


def without_exempt(
    rows: Iterable[Colored], file: JobFile, words: Sequence[str]
) -> Iterator[Colored]:
    """The same rows, less the resources that jobs may share. `file` names the columns."""
    readings = [reading for word in words for reading in file.vertices_named(word)]
    for batch in rows:
        if readings:
            jobs = batch.jobs.as_jobs()
            hashes, spaces = kernels.hash_labels(jobs.resources), jobs.name_spaces()
            is_kept = np.ones(len(hashes), np.bool_)
            for space, label in readings:
                is_named = hashes == kernels.hash_labels(label)[0]
                is_kept &= ~(is_named if space is None else is_named & (spaces == space))
            batch = batch._replace(jobs=Jobs(jobs.resources, jobs.offsets, spaces).only(is_kept))
        yield batch


def overfull_round(rows: Iterable[Colored], capacity: int) -> str | None:
    with Tally() as tally:
        for batch in rows:
            tally.add(batch.colors.astype(np.uint64))
        # A code is twice the round times an odd number, which can be undone.
        inverse, found = np.uint64(pow(int(SPREAD) // 2, -1, 2**63)), []
        for codes, sizes, _ in tally.counts(repeats_only=True):
            if (is_over := sizes > capacity).any():
                rounds = codes[is_over] * inverse >> np.uint64(1)
                found.append((int(rounds.min()), int(sizes[is_over][rounds.argmin()])))
    if not found:
        return None
    round, size = min(found)
    return f"over capacity: round {round} has {size:,} jobs, but may have {capacity:,}"


def reordered_clock(times: Iterable[Any], sides: Sequence[Hashed]) -> Iterator[Integers]:
    """Where the clock stood as each colored row came. `sides` are an input and its output, if any.

    The input's order sets the clock. If the output has another, both are held in memory.
    """
    clocks = _clocks(times)
    if not sides or not len(first_difference(*sides)[1]):
        return clocks
    clock = np.concatenate(list(clocks))
    theirs = np.concatenate([hashes for _, hashes in sides[0]])
    colors, ours = map(
        np.concatenate, zip(*((b.colors, hashes) for b, hashes in sides[1]), strict=True)
    )
    # Among the copies of a row, the earliest takes the lowest round.
    due = np.empty_like(clock)
    due[np.lexsort((colors, ours))] = clock[np.lexsort((clock, theirs))]
    return iter([due])


def early_row(
    rows: Iterable[Colored], clocks: Iterator[Integers], place: Callable[[int], str]
) -> str | None:
    """The first row in a round that had closed. The batches of `clocks` may end elsewhere."""
    held = np.empty(0, np.int64)
    for _, colors, places in rows:
        while len(held) < len(colors) and (more := next(clocks, None)) is not None:
            held = np.concatenate([held, more])
        clock, held = held[: len(colors)], held[len(colors) :]
        for row in np.flatnonzero(colors[: len(clock)] < clock)[:1].tolist():
            return (
                f"too early: {place(int(places[row]))} is in round {colors[row]}, "
                f"but the clock was at {clock[row]} when it came"
            )
    return None


def _clocks(times: Iterable[Integers]) -> Iterator[Integers]:
    now = 0
    for batch in times:
        clock = np.maximum.accumulate(np.append(now, batch))
        now = int(clock[-1])
        yield clock[1:]
