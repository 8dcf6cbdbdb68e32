"""Conflict-free batches of whole rows, from a stream that is never held whole."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from edgehue.adapters import adapt_container, is_batch_reader, rows
from edgehue.adapters.choice import Choice, Loose, choice_of
from edgehue.adapters.chunks import cut, form_of, stacked
from edgehue.adapters.edge_list import Columns, EdgeList
from edgehue.adapters.fitting import settle_sides
from edgehue.adapters.streams import each_job
from edgehue.errors import OptionError
from edgehue.primitives.arrays import stable_order
from edgehue.run.first_item import open_stream
from edgehue.run.online import OnlineRun
from edgehue.run.options import Options, whole_number

# A large chunk is taken so many rows at a time, so that its copies stay small and in cache.
SLICE_ROWS = 2**16


def batches(
    source: Any,
    size: int | None = None,
    window: int = 65536,
    ordered: bool = False,
    columns: Columns | None = None,
    bipartite: bool | None = None,
    exempt: Iterable[Hashable] = (),
    shared: Columns | None = None,
) -> Iterator[Any]:
    """Yield all the rows, in batches in which no two share a vertex.

    >>> ratings = [("ann", "jaws", 5), ("ann", "up", 3), ("bob", "up", 4), ("bob", "jaws", 1)]
    >>> for batch in batches(ratings, size=2, columns=(0, 1)):
    ...     print(batch)
    [('ann', 'jaws', 5), ('bob', 'up', 4)]
    [('ann', 'up', 3), ('bob', 'jaws', 1)]

    Each row joins the oldest batch that has room for it. That batch comes out when it is full, or
    when `window` rows are held. If `source` raises, the rows that are held come out first.

    Args:
        source: Any graph that `color_edges` takes, or an iterator of rows, arrays, frames or record
            batches. A batch is of the same kind, with all its columns, or a list of rows.
        size: The most rows in a batch.
        window: The most rows to hold, beside the chunk at hand. More give fuller batches.
        ordered: Keep the order of each vertex's rows.
        columns: As for `color_edges`, and so is `bipartite`.
        exempt: Vertices that any number of rows in a batch may share.
        shared: Columns whose vertices a row only reads, as for `color_edges`. It needs `columns`.

    Raises:
        InputError: A row is malformed.
        OptionError: An option is impossible. Options are checked at the call.
    """
    window = whole_number("window", window)
    capacity = window if size is None else min(whole_number("size", size), window)
    given = {"capacity": capacity, "bipartite": bipartite, "exempt": exempt}
    options = replace(Options.resolve("ordered" if ordered else "greedy", given), window=window)
    columns = choice_of(columns)
    if shared is not None:
        if not (isinstance(columns, tuple) and isinstance(read := choice_of(shared), tuple)):
            raise OptionError("with shared, name the columns of both, as in columns='writes'")
        columns, bipartite = Loose(dict.fromkeys([*columns, *read])), options.bipartite
        options = options.with_shared(tuple(map(columns.index, read)))
    if not is_batch_reader(source):
        if (graph := adapt_container(source, columns, options.bipartite)) is not None:
            options = replace(options, bipartite=settle_sides(graph, bipartite, False))
            return _Batcher(options.with_columns(graph.names)).all_of([graph], are_chunks=True)
        rows.require_rows(source)
    return _of_stream(source, columns, options, bipartite is None)


def _of_stream(
    source: Iterable[Any], columns: Choice, options: Options, infers_sides: bool
) -> Iterator[Any]:
    options, are_chunks, items = open_stream(source, columns, options, infers_sides)
    yield from _Batcher(options, columns).all_of(items, are_chunks)


class _Batcher:
    """A batch is a round, which the engine closes. `_held` has the open ones' rows, in pieces."""

    def __init__(self, options: Options, columns: Choice = None) -> None:
        self._options = options
        self._columns = columns
        self._held: dict[int, list[Any]] = defaultdict(list)
        self._first_held = 0

    def all_of(self, items: Iterable[Any], are_chunks: bool) -> Iterator[Any]:
        whole = stacked if are_chunks else list
        closings = self._take_chunks(items) if are_chunks else self._take_rows(items)
        failure = None
        while True:
            try:
                now = next(closings)
            except StopIteration:
                break
            except Exception as error:
                failure = error
                break
            for round in range(self._first_held, now):
                yield whole(self._held.pop(round))
            self._first_held = now
        for round in sorted(self._held):
            yield whole(self._held.pop(round))
        if failure is not None:
            raise failure

    def _take_rows(self, items: Iterable[Any]) -> Iterator[int]:
        """Hold rows one at a time, and yield the first open round whenever that moves."""
        run = OnlineRun(self._options)
        latest: list[Any] = []

        def noted(row: Any) -> Any:
            latest.append(row)
            return row

        for job in each_job(map(noted, items), self._columns):
            self._held[run.color_job(job, getattr(job, "columns", None))].append(latest.pop())
            if run.engine.clock.now > self._first_held:
                yield run.engine.clock.now

    def _take_chunks(self, chunks: Iterable[EdgeList]) -> Iterator[int]:
        run, form = OnlineRun(self._options), None
        for chunk in filter(len, chunks):
            if form != (form := form_of(chunk)) and run.engine.edges:
                # A batch of both forms would have to convert some values, so all rounds close.
                yield run.engine.colors
                run, self._first_held = OnlineRun(self._options), 0
            # The chunk's rows that wait, in the order of their rounds.
            waiting = rounds = np.empty(0, np.int64)
            step = max(SLICE_ROWS, self._options.window)
            for start in range(0, len(chunk), step):
                new = run.color(chunk.jobs[start : start + step])
                rounds = np.append(rounds, new)
                order = stable_order(rounds - self._first_held)
                waiting = np.append(waiting, np.arange(start, start + len(new)))[order]
                rounds = rounds[order]
                ready = rounds.searchsorted(run.engine.clock.now)
                self._hold(chunk, waiting[:ready], rounds[:ready])
                waiting, rounds = waiting[ready:], rounds[ready:]
                if start + step >= len(chunk):
                    # These get a copy of their own, which keeps none of the others alive.
                    self._hold(chunk, waiting, rounds)
                yield run.engine.clock.now

    def _hold(self, chunk: EdgeList, picks: Any, rounds: Any) -> None:
        if len(picks):
            lasts = np.append(np.flatnonzero(rounds[1:] != rounds[:-1]), len(rounds) - 1)
            pieces = cut(chunk.pick(picks), (lasts + 1).tolist())
            for round, piece in zip(rounds[lasts].tolist(), pieces, strict=True):
                self._held[round].append(piece)
