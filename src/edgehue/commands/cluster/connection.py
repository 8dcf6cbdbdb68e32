"""Starts a cluster on this machine, or joins one."""

import contextlib
import logging
import signal
from collections.abc import Iterator
from typing import Any

from edgehue.errors import EdgehueError, OptionError

try:
    import dask.config
    import distributed
except ImportError:
    raise OptionError("--cluster needs pip install 'edgehue[dask]'") from None

LOOPBACK = "127.0.0.1"
# Dask's defaults halve a worker's speed. It has glibc hand every freed array back to the system,
# so each batch faults its pages in again, and it samples the stack for a dashboard that is off.
_WORKER_SETTINGS = {
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 2**25,
    "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 2**25,
    "distributed.worker.profile.enabled": False,
}


def local_cluster(workers: int | None = None, memory_limit: int | str = "auto") -> Any:
    """A process for each core by default, with one thread each. Only this machine can reach it."""
    with dask.config.set(_WORKER_SETTINGS):
        return distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            memory_limit=memory_limit,
            host=LOOPBACK,
            dashboard_address=None,
            # Without a dashboard, the scheduler would still take port 8787 for its health checks.
            scheduler_kwargs={"dashboard_address": f"{LOOPBACK}:0"},
            # A task's error comes back to the caller, so the workers need not print it too.
            silence_logs=logging.CRITICAL,
            preload=[__name__],
        )


def dask_setup(worker: Any) -> None:
    """Dask calls this in each local worker. Ctrl-C is left to the command, which stops them all."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextlib.contextmanager
def connected(cluster: str) -> Iterator[None]:
    """Run Dask on `cluster`, which is "local" or a scheduler's address, until the block ends."""
    with contextlib.ExitStack() as stack:
        if cluster == "local":
            stack.enter_context(distributed.Client(stack.enter_context(local_cluster())))
        else:
            stack.enter_context(_join(cluster))
        try:
            yield
        except KeyboardInterrupt:
            # The client abandons its waits as it closes, and each would be logged as an error.
            logging.getLogger("asyncio").setLevel(logging.CRITICAL)
            raise
        except distributed.KilledWorker:
            raise EdgehueError(
                "several workers died on the same task, most likely for lack of memory; lower "
                "--memory, or give the workers more"
            ) from None


def _join(address: str) -> Any:
    advice = "give --cluster local, or a Dask scheduler's address such as tcp://HOST:8786"
    if not address.rpartition(":")[2].isdecimal() or ":" not in address:
        raise OptionError(f"{address!r} has no port; {advice}")
    try:
        return distributed.Client(address)
    except (OSError, ValueError) as error:
        raise OptionError(f"cannot join the cluster at {address} ({error}); {advice}") from None
