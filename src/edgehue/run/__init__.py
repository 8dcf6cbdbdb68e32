"""One run of an algorithm. The library, the command and the workers all color through a `Run`.

Run.push -> VertexTable.number -> Engine.color_ends -> Kernel.color_run
"""

from edgehue.run.base import Run
from edgehue.run.online import OnlineRun, StarRun
from edgehue.run.options import Options
from edgehue.run.scan import Read, scanned
from edgehue.run.waiting import DeferredRun, OfflineRun

_KINDS: dict[str, type[Run]] = {
    "edges": OnlineRun,
    "vertices": StarRun,
    "deferred": DeferredRun,
    "offline": OfflineRun,
}


def start_run(options: Options, read: Read | None = None) -> Run:
    """A fresh run. `read` gives the whole stream, and is called only for `max_degree="scan"`."""
    if options.scans and read:
        try:
            options = scanned(options, read)
        except BaseException as error:
            vars(error).pop("colors", None)  # Those of a trial, which are no answers.
            raise
    return _KINDS[options.entry.arrival](options)
