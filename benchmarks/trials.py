"""Runs one contender on one graph, in a process of its own under a time and a memory cap."""

import multiprocessing
import os
import resource
import signal
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import edgehue
from benchmarks.common import best_of, cell
from benchmarks.contenders import CONTENDERS
from edgehue.generators.pairs import Edges
from edgehue.primitives.sizes import format_size

MEMORY_CAP = 8 * 10**9
OUT_OF_MEMORY = 3

METHOD = (
    f"Each run has a process of its own, capped at {format_size(MEMORY_CAP)}, and every coloring "
    "is verified. Time leaves out building a library's graph object, and a quick run is the best "
    "of up to five. Memory is the rise of the process's peak, with that object and the few MB "
    "of code that a run touches."
)

# Children of a small server do not start with the memory of the benchmarks that ran before.
_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload([__name__, "edgehue.coloring"])


@dataclass(frozen=True)
class Trial:
    """With a `failure` there are no colors, and `seconds` is 0 or a lower bound."""

    seconds: float = 0.0
    colors: int | None = None
    peak_bytes: int = 0
    failure: str = ""

    @property
    def time(self) -> str:
        if self.failure:
            return self.failure
        return f"{cell(self.seconds)} s" if self.seconds >= 1 else f"{cell(1000 * self.seconds)} ms"

    @property
    def memory(self) -> str:
        return "" if self.failure else f"{self.peak_bytes / 1e6:,.0f} MB"

    def ratio(self, ours: "Trial") -> str:
        """This time as a multiple of ours."""
        if ours.failure or not self.seconds:
            return ""
        return f"{'over ' if self.failure else ''}{cell(self.seconds / ours.seconds)}×"


def run_trial(contender: str, edges: Edges, seconds: float, repeat_within: float = 1.0) -> Trial:
    """`seconds` is the cap. Up to four more runs follow, if they fit in `repeat_within` seconds."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.save(folder / "edges.npy", edges)
        process = _PROCESSES.Process(
            target=_measure, args=(contender, folder, seconds, repeat_within)
        )
        process.start()
        process.join()
        if process.exitcode == -signal.SIGALRM:
            return Trial(seconds, failure=f"over {seconds:g} s")
        # Rust aborts when it cannot allocate.
        log = (folder / "log").read_text()
        if process.exitcode == OUT_OF_MEMORY or "memory allocation of" in log:
            return Trial(failure=f"over {format_size(MEMORY_CAP)}")
        if process.exitcode:
            raise RuntimeError(f"{contender} ended with status {process.exitcode}:\n{log}")
        with np.load(folder / "result.npz") as result:
            colors, taken, peak = result["colors"], result["seconds"], result["peak"]
    if not edgehue.verify(edges, colors):
        return Trial(failure="**not proper**")
    return Trial(float(taken), int(colors.max()) + 1, int(peak))


def _measure(contender: str, folder: Path, seconds: float, repeat_within: float) -> None:
    os.dup2(os.open(folder / "log", os.O_WRONLY | os.O_CREAT), sys.stderr.fileno())
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    edges = np.load(folder / "edges.npy")
    before = _peak_bytes()
    try:
        work, in_order = CONTENDERS[contender](edges)
        # The signal's default action ends the process, even inside compiled code.
        signal.setitimer(signal.ITIMER_REAL, seconds)
        taken, result = best_of(1, work)
        signal.setitimer(signal.ITIMER_REAL, 0)
        peak = _peak_bytes() - before
        if repeats := min(4, int(repeat_within / taken)):
            taken = min(taken, best_of(repeats, work)[0])
    except MemoryError:
        os._exit(OUT_OF_MEMORY)
    np.savez(folder / "result.npz", colors=in_order(result), seconds=taken, peak=peak)


def _peak_bytes() -> int:
    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def degrees(edges: Edges) -> np.ndarray:
    """Each vertex's degree, to which a loop adds one."""
    return np.bincount(np.concatenate([edges[:, 0], edges[edges[:, 0] != edges[:, 1], 1]]))
