"""Checks what an online run can be asked for: a clock, a capacity and exempt vertices.

The rows pass in batches, so a stream of any length takes bounded memory.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from edgehue.commands.color.exempt import NamedVertices
from edgehue.commands.replay import Replay
from edgehue.commands.verify.rows import is_in_order, row_hashes
from edgehue.errors import OptionError
from edgehue.formats.graph_file import GraphFile
from edgehue.formats.rows import Integers
from edgehue.labels import Jobs
from edgehue.primitives.tally import SPREAD, Tally
from edgehue.verification import fingerprints
from edgehue.verification.clashes import Colored
from edgehue.verification.verdict import Verdict

Read = Callable[[], Iterable[Colored]]
Place = Callable[[int], str]


@dataclass(frozen=True)
class Limits:
    capacity: int | None = None
    exempt: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.capacity is not None and self.capacity < 1:
            raise OptionError(f"--capacity must be at least 1, but is {self.capacity}")

    def without_exempt(self, read: Read, file: GraphFile, bipartite: bool) -> Read:
        """The same rows, less the resources that jobs may share. `file` names the columns."""
        readings = NamedVertices(self.exempt, file, bipartite).readings

        def reduced(batch: Colored) -> Colored:
            jobs = batch.jobs.as_jobs()
            hashes, spaces = fingerprints.of_labels(jobs.resources), jobs.name_spaces()
            is_kept = np.ones(len(hashes), np.bool_)
            for space, label in readings:
                is_named = hashes == fingerprints.of_labels(label)[0]
                is_kept &= ~(is_named if space is None else is_named & (spaces == space))
            offsets = np.append(0, np.cumsum(is_kept, dtype=np.int64))[jobs.offsets]
            return batch._replace(jobs=Jobs(jobs.resources[is_kept], offsets, spaces[is_kept]))

        return (lambda: map(reduced, read())) if readings else read

    def overfull_round(self, read: Read) -> str | None:
        if self.capacity is None:
            return None
        with Tally() as tally:
            for batch in read():
                tally.add(batch.colors.astype(np.uint64))
            # A code is twice the round times an odd number, which can be undone.
            inverse, found = np.uint64(pow(int(SPREAD) // 2, -1, 2**63)), []
            for codes, sizes, _ in tally.counts(repeats_only=True):
                if (is_over := sizes > self.capacity).any():
                    rounds = codes[is_over] * inverse >> np.uint64(1)
                    found.append((int(rounds.min()), int(sizes[is_over][rounds.argmin()])))
        if not found:
            return None
        round, size = min(found)
        return f"over capacity: round {round} has {size:,} jobs, but may have {self.capacity:,}"


def with_problems(verdict: Verdict, *problems: str | None) -> Verdict:
    return replace(verdict, problem="\n".join(filter(None, [verdict.problem, *problems])) or None)


def times_in(file: Replay) -> Iterator[Integers]:
    yield from (record.times for record in file if record.times is not None)


def early_row(rows: Iterable[Colored], times: Iterable[Integers], place: Place) -> str | None:
    """The first row in a round that had closed. The batches of `times` may end elsewhere."""
    clocks, held = _clocks(times), np.empty(0, np.int64)
    for _, colors, places in rows:
        while len(held) < len(colors) and (more := next(clocks, None)) is not None:
            held = np.concatenate([held, more])
        clock, held = held[: len(colors)], held[len(colors) :]
        if problem := _first_early(colors[: len(clock)], clock, places, place):
            return problem
    return None


def early_row_against(colored: Replay, original: Replay) -> str | None:
    """The input's order sets the clock. The files have the same rows; in memory, if reordered."""
    times = times_in(original)
    rows = (Colored(r.jobs, r.colors, r.lines) for r in colored if r.colors is not None)
    if is_in_order(colored, original):
        return early_row(rows, times, colored.file.place)
    clock = np.concatenate(list(_clocks(times)))
    colors, lines = map(np.concatenate, zip(*(row[1:] for row in rows), strict=True))
    ours, theirs = (np.concatenate(list(map(row_hashes, file))) for file in (colored, original))
    # Among the copies of a row, the earliest takes the lowest round.
    due = np.empty_like(clock)
    due[np.lexsort((colors, ours))] = clock[np.lexsort((clock, theirs))]
    return _first_early(colors, due, lines, colored.file.place)


def _clocks(times: Iterable[Integers]) -> Iterator[Integers]:
    now = 0
    for batch in times:
        clock = np.maximum.accumulate(np.append(now, batch))
        now = int(clock[-1])
        yield clock[1:]


def _first_early(colors: Any, clock: Integers, places: Any, place: Place) -> str | None:
    for row in np.flatnonzero(colors.astype(np.int64) < clock)[:1].tolist():
        return (
            f"too early: {place(int(places[row]))} is in round {colors[row]}, "
            f"but the clock was at {clock[row]} when it came"
        )
    return None
