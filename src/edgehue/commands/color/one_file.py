"""One run of `edgehue color`, from its options to its output and report."""

import contextlib
import os
import time
from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from edgehue.commands.color.exempt import NamedVertices
from edgehue.commands.color.hints import fitted
from edgehue.commands.color.job import Job
from edgehue.commands.color.read_ahead import Progress, read_ahead
from edgehue.commands.color.summary import Summary
from edgehue.commands.color.waits import Waits
from edgehue.commands.color.write_behind import WriteBehind
from edgehue.errors import BudgetError, EdgehueError, OptionError
from edgehue.formats.batch import Batch, after, with_colors
from edgehue.formats.graph_file import GraphFile
from edgehue.formats.npy import NpyWriter, StoredColors
from edgehue.formats.output import atomic_output, check_writable, refuse_overlaps
from edgehue.formats.stamps import Stamp
from edgehue.formats.writers import Output, Writer, open_writer
from edgehue.labels import Pairs
from edgehue.run import start_run
from edgehue.run.assembly import working_budget
from edgehue.run.base import Colors, Run
from edgehue.run.census import census_of
from edgehue.run.joining import Joiner
from edgehue.run.options import Options

if TYPE_CHECKING:
    from edgehue.commands.color.resuming import Resumer


def color_file(job: Job, progress: Progress = lambda purpose, edges, share: None) -> Summary:
    output, options = Output.named(job.output), Options.resolve(job.algorithm, job.options)
    _check(job, output, options)
    started = time.perf_counter()
    stamp = Stamp.of(job.input)
    reads_once = options.entry.arrival != "offline" and not (options.scans or job.checkpoint)
    # One pass colors whatever it reads, even from a file that is still growing.
    with GraphFile(job.input, job.reading, stamp=None if reads_once else stamp) as graph:
        exempt = NamedVertices(job.options.get("exempt", ()), graph, graph.bipartite)
        options = replace(options, bipartite=graph.bipartite, exempt=exempt.vertices)
        if options.entry.arrival == "deferred" and not graph.reader.layout.has_pairs:
            raise OptionError(
                f"{job.algorithm} takes only jobs of two resources, from two columns; for others "
                "use auto, greedy, ordered or offline"
            )
        passes = _Passes(job, output, options, graph, exempt, stamp, progress)
        run, notes = passes.with_checkpoint() if job.checkpoint else (passes.plain(), [])
        if passes.has_read and not job.continues:
            notes += exempt.notes
        notes += fitted([*graph.notes, *(note for _, note in graph.conditions)], job, exempt)
        seconds = time.perf_counter() - started
        waits = passes.waits if job.reading.time else None
        summary = Summary.of(job, output, graph, run, notes, seconds, waits)
    if job.report:
        with atomic_output(job.report) as report:
            report.write(summary.as_json().encode())
    return summary


def _check(job: Job, output: Output, options: Options) -> None:
    """Refuse what cannot work before any input is waited for."""
    if job.reading.time:
        options.require_jobs("keep the clock of --time")
        if options.scans:
            raise OptionError(
                "--max-degree scan does not apply with --time: a clock keeps to first-fit, which "
                "needs no Δ; leave it out"
            )
    if output.format == "npy" and options.entry.arrival == "deferred":
        raise OptionError(
            f"{job.algorithm} announces colors out of order, so they cannot go to .npy, which "
            "holds the colors alone; write text or Parquet"
        )
    if not job.checkpoint and (job.continues or job.checkpoint_every is not None):
        flag = "--continue" if job.continues else "--checkpoint-every"
        raise OptionError(f"{flag} needs --checkpoint FILE")
    if (options.scans or job.checkpoint) and (job.input == "-" or _is_special(job.input)):
        flag = "--max-degree scan" if options.scans else "--checkpoint"
        raise OptionError(f"{flag} reads the input more than once, so it needs a file, not a pipe")
    refuse_overlaps(
        {
            "input": job.input,
            "output": job.output,
            "report": job.report,
            "checkpoint": job.checkpoint,
        }
    )
    if job.report == "-" and job.output in (None, "-"):
        raise OptionError("the report and the rows cannot both go to standard output; pass -o FILE")
    for path in filter(None, (job.output or "-", job.report)):
        check_writable(path)


def _is_special(path: str) -> bool:
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


class _Passes:
    """The passes over the input. `graph` is open for the one that colors."""

    def __init__(
        self,
        job: Job,
        output: Output,
        options: Options,
        graph: GraphFile,
        exempt: NamedVertices,
        stamp: Stamp,
        progress: Progress,
    ) -> None:
        self._job = job
        self._output = output
        self._options = options
        self._graph = graph
        self._exempt = exempt
        self.waits = Waits()
        self.has_read = False
        self._stamp = stamp
        self._progress = progress

    def plain(self) -> Run:
        with atomic_output(self._output.path) as stream:
            run = self._start()
            is_deferred = run.entry.arrival == "deferred"
            writer = open_writer(stream, self._output, self._graph.reader, is_deferred)
            if run.entry.arrival == "offline" and self._graph.rereadable:
                self._color_then_write(run, writer)
            else:
                self._color(run, writer)
        return run

    def with_checkpoint(self) -> tuple[Run, list[str]]:
        from edgehue.commands.color.resuming import Resumer

        output, reader = self._output, self._graph.reader
        ticker = self._graph.ticker
        with Resumer(self._job, output, self._options, self._stamp, self._start, ticker) as resumer:
            self.waits = resumer.waits
            if not resumer.is_finished:
                with resumer.open_draft() as draft:
                    writer: Writer = (
                        NpyWriter(draft)
                        if resumer.drafts_colors_alone
                        else open_writer(draft, output, reader, appending=draft.tell() > 0)
                    )
                    self._color(resumer.run, writer, resumer)
                    resumer.save(finished=True)
            if resumer.needs_conversion:
                with atomic_output(output.path) as stream:
                    self._write(open_writer(stream, output, reader), StoredColors(resumer.draft))
            resumer.deliver()
        return resumer.run, resumer.notes

    def _start(self) -> Run:
        return start_run(self._options, lambda: self._again("Counting"))

    def _color(self, run: Run, writer: Writer, resumer: "Resumer | None" = None) -> None:
        joiner = Joiner[Batch](run)
        with (
            self._explaining(run, joiner),
            WriteBehind(writer) as behind,
            read_ahead(self._graph, "Coloring", self._progress) as batches,
        ):
            for batch in after(map(self._watched, batches), resumer.edges_done if resumer else 0):
                times = None if batch.times is None else np.maximum(batch.times, 0)
                self._write_joined(behind, joiner.push(batch, times))
                if resumer and resumer.is_due:
                    behind.wait()
                    resumer.save()
            self._write_joined(behind, joiner.drain())
            behind.finish()
        self.has_read = True

    def _watched(self, batch: Batch) -> Batch:
        self._exempt.watch(batch.jobs)
        return batch

    def _write_joined(
        self, behind: WriteBehind, joined: Iterable[tuple[Batch | Pairs, Colors]]
    ) -> None:
        for rows, colors in joined:
            if isinstance(rows, Pairs):
                rows = Batch(rows, np.broadcast_to(np.int64(0), len(rows)))
            behind.write(replace(rows, colors=colors))
            if rows.times is not None:
                self.waits.add(rows.times, colors)

    def _color_then_write(self, run: Run, writer: Writer) -> None:
        """Reading twice is quick, and the rows would take more memory than `offline` does."""
        joiner = Joiner[Batch](run, keeps_rows=False)
        with (
            self._explaining(run, joiner),
            read_ahead(self._graph, "Reading", self._progress) as batches,
        ):
            for batch in batches:
                list(joiner.push(batch))
        self._progress("Coloring", run.stats.edges, None)
        self._write(writer, next(run.drain()).colors)

    def _write(self, writer: Writer, colors: Any) -> None:
        with WriteBehind(writer) as behind, contextlib.closing(self._again("Writing")) as batches:
            for batch in with_colors(batches, colors):
                behind.write(batch)
            behind.finish()

    def _again(self, purpose: str) -> Generator[Batch]:
        with (
            GraphFile(
                self._job.input, self._job.reading, watches=False, stamp=self._stamp
            ) as graph,
            read_ahead(graph, purpose, self._progress) as batches,
        ):
            yield from batches

    @contextlib.contextmanager
    def _explaining(self, run: Run, joiner: Joiner[Batch]) -> Iterator[None]:
        """Name a failed edge's line, or a budget for all the vertices of a file."""
        graph = self._graph
        try:
            yield
        except EdgehueError as error:
            if isinstance(error, BudgetError) and graph.rereadable and not self._job.continues:
                census = census_of(self._again("Counting"), graph.bipartite)
                advice = working_budget(run.options, census.vertices, census.max_degree)
                raise BudgetError(
                    f"the memory budget is too small for the {census.vertices:,} vertices of "
                    f"{graph.name}; pass --memory {advice} or more"
                ) from None
            if error.edge is not None and (row := joiner.row_of(error.edge)):
                raise type(error)(f"{graph.place(int(row.lines[0]))}: {error}") from None
            raise
