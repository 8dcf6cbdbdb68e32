"""A progress bar on standard error, where that is a terminal."""

import contextlib
import sys
import threading
from collections.abc import Callable, Iterator
from typing import TextIO

# The seconds that a search may take unseen.
PATIENCE = 1.0


def is_terminal(stream: TextIO | None) -> bool:
    """Python has None for a standard stream that was closed when it started."""
    return stream is not None and stream.isatty()


@contextlib.contextmanager
def progress_bar(wanted: bool = True) -> Iterator[Callable[[str, int, float | None], None]]:
    """A function to call with what is being done, the edges so far, and the share done if known."""
    if not (wanted and is_terminal(sys.stderr)):
        yield lambda purpose, edges, share: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    columns = (
        "{task.description}",
        BarColumn(),
        TaskProgressColumn(),
        "{task.fields[edges]:,} edges",
        TimeElapsedColumn(),
    )
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Reading", total=None, edges=0)

        def show(purpose: str, edges: int, share: float | None) -> None:
            # Just short of the whole, or Rich would stop the clock after the first of two passes.
            done = 0.999 * (share or 0)
            total = None if share is None else 1
            bar.update(task, description=purpose, total=total, completed=done, edges=edges)

        yield show


@contextlib.contextmanager
def search_progress() -> Iterator[Callable[[str, float, float], None]]:
    """A function to call with what a search improves, its best so far, and the bound.

    A call without a goal ends the display, so that the output can have the terminal.
    """
    if not is_terminal(sys.stderr):
        yield lambda goal, best, bound: None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

    columns = SpinnerColumn("line"), "{task.description}", TimeElapsedColumn()
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task, timer = bar.add_task("", total=None), threading.Timer(PATIENCE, bar.start)

    def show(goal: str, best: float, bound: float) -> None:
        if goal:
            bar.update(task, description=f"Searching. {goal}: {best:,.12g}, bound: {bound:,.12g}")
            if timer.ident is None:
                timer.start()
        elif timer.ident is not None:
            timer.cancel()
            timer.join()
            if bar.live.is_started:
                bar.stop()

    try:
        yield show
    finally:
        show("", 0, 0)
