"""The table of `edgehue compare`, written a row at a time as the runs end."""

import contextlib
from collections.abc import Callable, Iterator
from pathlib import PurePath

from edgehue.commands.compare.comparison import Graph, Result, Skip, compare
from edgehue.commands.compare.picture import ARRIVALS, Panel, draw, picture_format
from edgehue.errors import as_flags
from edgehue.files.output import atomic_output, refuse_overlaps
from edgehue.files.source import Source
from edgehue.formats.job_file import JobFile
from edgehue.primitives.sizes import format_size
from edgehue.primitives.wording import counted, paragraph
from edgehue.tables.options import ReadOptions

_ROW = "{:<14}{:>9}{:>12}{:>8}{:>10}{:>10}{:>12}  {}"
_HEADER = ("algorithm", "--memory", "colors", "/ Δ", "B/vertex", "spilled", "M edges/s", "")


def compare_file(
    path: str, reading: ReadOptions, plot: str | None, time_limit: float, say: Callable[[str], None]
) -> bool:
    """Say the report's lines and draw its picture. Returns whether every result was verified."""
    with contextlib.ExitStack() as stack:
        if plot is not None:
            # Whatever can go wrong with the picture should do so before the long part.
            kind = picture_format(plot)
            refuse_overlaps({"input": path, "plot": plot})
            canvas = stack.enter_context(atomic_output(plot))
        with JobFile(Source(path), reading) as file:
            graph = Graph.read(file)
        for line in _introduction(file, graph):
            say(line)
        runs = []
        for result in compare(graph, time_limit):
            say(_row(result, graph))
            runs += [result] if isinstance(result, Result) else []
        for line in _conclusion(runs):
            say(line)
        if plot is not None:
            draw([Panel(PurePath(file.name).name, graph, runs)], canvas, kind)
    return not any(run.fault for run in runs)


def _introduction(file: JobFile, graph: Graph) -> Iterator[str]:
    yield f"{file.name}: {file.description}"
    yield graph.summary
    yield from (paragraph(as_flags(note)) for note in file.notes)
    yield from ["", _ROW.format(*_HEADER).rstrip()]


def _row(result: Result | Skip, graph: Graph) -> str:
    budget = format_size(result.memory) if result.memory else ""
    if isinstance(result, Skip):
        return f"{result.entry.name:<14}{budget:>9}  skipped: {result.reason}"
    stats = result.stats
    remark = "" if result.entry.is_online else ARRIVALS[result.entry.arrival]
    if result.stand_in:
        remark = f"{result.stand_in} ran in its place"
        if stats.fallback_edges < stats.edges:
            remark += f" for {100 * stats.fallback_edges // stats.edges}% of the edges"
    return _ROW.format(
        result.entry.name,
        budget,
        f"{stats.colors:,}",
        f"{result.ratio:,.2f}",
        f"{result.bytes_per_vertex:,.1f}",
        f"{stats.spilled:,}",
        f"{stats.edges / max(result.seconds, 1e-9) / 1e6:.2f}",
        f"FAILED: {result.fault}" if result.fault else remark,
    ).rstrip()


def _conclusion(runs: list[Result]) -> Iterator[str]:
    yield ""
    if faults := sum(run.fault is not None for run in runs):
        yield f"{counted(faults, 'result')} failed verification. Please report this bug."
    else:
        yield f"{counted(len(runs), 'result')} verified as proper and complete."
