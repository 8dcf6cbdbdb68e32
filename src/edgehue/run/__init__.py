"""One run of an algorithm. The library, the command and the workers all color through a `Run`.

Run.push -> VertexTable.number -> Engine.color_ends -> Kernel.color_run
"""

from edgehue.run.base import Run
from edgehue.run.online import start_online
from edgehue.run.options import Options
from edgehue.run.scan import Read, scanned
from edgehue.run.waiting import DeferredRun, OfflineRun


def start_run(options: Options, read: Read | None = None) -> Run:
    """A fresh run. `read` gives the whole stream, and is called only for `max_degree="scan"`."""
    if options.scans and read:
        try:
            options = scanned(options, read)
        except BaseException as error:
            vars(error).pop("colors", None)  # Those of a trial, which are no answers.
            raise
    if options.entry.is_online:
        return start_online(options)
    return (DeferredRun if options.entry.arrival == "deferred" else OfflineRun)(options)
