"""Formats and writes rows on a thread of their own while the caller colors the next batch."""

import queue
import threading
from typing import Self

from edgehue.formats.job_file import Batch
from edgehue.formats.writers import Writer

_BATCHES_BEHIND = 1
# Fewer rows come from a program that awaits their colors, and are not worth the handover.
_LEAST_ROWS = 256


class WriteBehind:
    """A `Writer` for one `with` block. A failure to write surfaces in a later call."""

    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self._waiting: queue.Queue[Batch | None] = queue.Queue(_BATCHES_BEHIND)
        self._error: BaseException | None = None
        self._thread = threading.Thread(target=self._work, name="edgehue writer", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if error is None or isinstance(error, Exception):
            # The rows before a malformed one are owed to a pipe.
            self._waiting.put(None)
            self._thread.join()
            self._raise_failure()
        else:
            # After Ctrl-C, do not wait for a pipe that nobody reads.
            self._error = error
            if self._waiting.empty():
                self._waiting.put(None)
            self._thread.join(timeout=0.5)

    def write(self, batch: Batch) -> None:
        if len(batch) < _LEAST_ROWS:
            self.wait()
            self._writer.write(batch)
        else:
            self._raise_failure()
            self._waiting.put(batch)

    def wait(self) -> None:
        """Return once every row so far has reached the stream."""
        self._waiting.join()
        self._raise_failure()

    def finish(self) -> None:
        self.wait()
        self._writer.finish()

    def _raise_failure(self) -> None:
        if self._error:
            raise self._error

    def _work(self) -> None:
        while (batch := self._waiting.get()) is not None:
            try:
                if not self._error:
                    self._writer.write(batch)
            except BaseException as error:
                self._error = error
            self._waiting.task_done()
