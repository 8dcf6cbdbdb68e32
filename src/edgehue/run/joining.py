"""Joins a run's answers to the rows that wait for them."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Generic, TypeVar, cast

from edgehue.errors import EdgehueError
from edgehue.labels import HasJobs, Pairs
from edgehue.run.base import Answers, Colors, Run, Times
from edgehue.run.online import OnlineRun

Held = TypeVar("Held", bound=HasJobs)


class Joiner(Generic[Held]):
    """Yields rows with their colors as soon as those are known, also before it raises a failure.

    A deferred run names its own edges, which come as `Pairs`. Without `keeps_rows` nothing waits,
    and the caller has another way to pair the colors with the rows.
    """

    def __init__(self, run: Run, keeps_rows: bool = True) -> None:
        self._run = run
        self._keeps_rows = keeps_rows and not run.names_edges
        self._waiting: deque[Held] = deque()
        self._first_waiting = run.stats.edges  # its position in the run's whole stream

    def push(self, rows: Held, times: Times = None) -> Iterator[tuple[Held | Pairs, Colors]]:
        """Only an online run takes `times`."""
        self._waiting.append(rows)
        if times is None:
            yield from self._joined(lambda: [self._run.push(rows.jobs)])
        else:
            yield from self._joined(lambda: [cast(OnlineRun, self._run).push(rows.jobs, times)])
        if not self._keeps_rows:
            self._first_waiting += len(self._waiting.pop())

    def drain(self) -> Iterator[tuple[Held | Pairs, Colors]]:
        return self._joined(self._run.drain)

    def row_of(self, edge: int) -> Held | None:
        """The waiting row at this position of the stream, such as the one that failed."""
        row = edge - self._first_waiting
        for rows in self._waiting:
            if 0 <= row < len(rows):
                return rows[row : row + 1]
            row -= len(rows)
        return None

    def _joined(
        self, answer: Callable[[], Iterable[Answers]]
    ) -> Iterator[tuple[Held | Pairs, Colors]]:
        try:
            for colors, named in answer():
                if named is None:
                    yield from self._released(colors)
                elif len(named):
                    yield named, colors
        except EdgehueError as error:
            if error.colors is not None:
                yield from self._released(error.colors)
            raise

    def _released(self, colors: Colors) -> Iterator[tuple[Held, Colors]]:
        self._first_waiting += len(colors)
        while len(colors):
            rows = self._waiting.popleft()
            if len(rows) > len(colors):
                self._waiting.appendleft(rows[len(colors) :])
                rows = rows[: len(colors)]
            yield rows, colors[: len(rows)]
            colors = colors[len(rows) :]
