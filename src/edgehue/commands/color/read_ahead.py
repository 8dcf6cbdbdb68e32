"""Reads the next batches on a second thread while this one works. Both release the GIL."""

import contextlib
import queue
import threading
from collections.abc import Callable, Generator, Iterator

from edgehue.formats.job_file import Batch, JobFile

_BATCHES_AHEAD = 2

# Told what the pass is for, the edges that it has read, and the share of the file if that is known.
Progress = Callable[[str, int, float | None], None]


def one_pass(
    file: JobFile, purpose: str = "", progress: Progress | None = None
) -> Generator[Batch]:
    with read_ahead(file, purpose, progress) as batches:
        yield from batches


@contextlib.contextmanager
def read_ahead(
    graph: JobFile, purpose: str = "", progress: Progress | None = None
) -> Iterator[Iterator[Batch]]:
    """The batches of `graph`, and its error if it has one, in the order of plain iteration."""
    ready: queue.Queue[Batch | BaseException | None] = queue.Queue(_BATCHES_AHEAD)
    abandoned = threading.Event()

    def produce() -> None:
        try:
            for batch in graph:
                ready.put(batch)
                if abandoned.is_set():
                    return
            ready.put(None)
        except BaseException as error:
            ready.put(error)

    def consume() -> Iterator[Batch]:
        edges = 0
        while (item := ready.get()) is not None:
            if isinstance(item, BaseException):
                raise item
            yield item
            edges += len(item)
            if progress:
                progress(purpose, edges, graph.stream.share_read())

    thread = threading.Thread(target=produce, name="edgehue reader", daemon=True)
    thread.start()
    try:
        yield consume()
    finally:
        abandoned.set()
        graph.stream.cancel()
        while not ready.empty():
            ready.get()
        thread.join(timeout=1)
