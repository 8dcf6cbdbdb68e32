"""One run of `edgehue color`, from its options to its output and report."""

import contextlib
import os
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from edgehue.commands.color.exempt import NamedVertices
from edgehue.commands.color.hints import hints
from edgehue.commands.color.job import Job
from edgehue.commands.color.read_ahead import Progress, one_pass, read_ahead
from edgehue.commands.color.summary import Summary
from edgehue.commands.color.waits import Waits
from edgehue.commands.color.write_behind import WriteBehind
from edgehue.errors import BudgetError, EdgehueError, InputError, OptionError, as_flags
from edgehue.files.output import atomic_output, check_report, check_writable, refuse_overlaps
from edgehue.files.source import Source
from edgehue.formats.job_file import Batch, JobFile, after, with_colors
from edgehue.formats.npy import ArrayFile
from edgehue.formats.writers import Layout, Output, Writer
from edgehue.labels import Pairs
from edgehue.run import start_run
from edgehue.run.assembly import working_budget
from edgehue.run.base import Colors, Run
from edgehue.run.census import census_of
from edgehue.run.joining import Joiner
from edgehue.run.options import Options
from edgehue.tables.rows import Columns

if TYPE_CHECKING:
    from edgehue.commands.color.resuming import Resumer
    from edgehue.run.waiting import DeferredRun


def color_file(job: Job, progress: Progress = lambda purpose, edges, share: None) -> Summary:
    output = Output.named(job.output, job.raw_cells)
    options = Options.resolve(job.algorithm, job.options)
    _check(job, options)
    started, notes = time.perf_counter(), list[str]()
    if job.checkpoint:
        from edgehue.commands.color.resuming import as_saved

        job = as_saved(job, notes)
        output = replace(output, guards=output.guards and not job.reading.keeps_guards)
    # One pass colors whatever it reads, even from a file that is still growing.
    source = Source(job.input)
    if options.entry.arrival == "offline" or options.scans or job.checkpoint:
        source.freeze()
    with JobFile(source, job.reading) as file:
        exempt = NamedVertices(words := job.options.get("exempt", ()), file)
        options = replace(options, bipartite=file.bipartite, exempt=exempt.vertices)
        options = options.with_shared(file.selection.shared)
        if options.entry.arrival == "deferred" and not file.selection.are_pairs:
            raise OptionError(
                f"{job.algorithm} takes only jobs of two resources, from two columns; for others "
                "use auto, greedy, ordered or offline"
            )
        passes = _Passes(job, output, options, file, exempt, progress)
        run = passes.with_checkpoint(notes) if job.checkpoint else passes.plain(notes)
        notes += exempt.notes if passes.has_read and not job.continues else []
        notes += [*file.notes, *file.placeholders(words)]
        seconds, stats = time.perf_counter() - started, run.stats
        notes += [*stats.notes, *Layout.of(file, output, (), ()).notes(output)]
        summary = Summary(
            stats,
            run.entry.name,
            run.options.public_seed,
            seconds,
            f"{file.name} ({file.description})",
            run.options.memory,
            (*map(as_flags, notes), *hints(job, file, run.options, stats)),
            passes.waits if job.reading.time else None,
            run.options.capacity,
            bool(run.options.exempt),
            tuple(file.caveats),
        )
    if job.report:
        with atomic_output(job.report) as report:
            report.write(summary.as_json().encode())
    return summary


def _check(job: Job, options: Options) -> None:
    """Refuse what cannot work before any input is waited for."""
    if job.reading.time:
        options.require_jobs("keep the clock of --time")
        if options.scans:
            raise OptionError(
                "--max-degree scan does not apply with --time: a clock keeps to first-fit, which "
                "needs no Δ; leave it out"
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
    check_report(job.report, job.output)
    for path in filter(None, (job.output or "-", job.report)):
        check_writable(path)


def _is_special(path: str) -> bool:
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


@dataclass
class _Passes:
    """The passes over the input."""

    job: Job
    output: Output
    options: Options
    file: JobFile
    exempt: NamedVertices
    progress: Progress
    waits: Waits = field(default_factory=Waits)
    has_read: bool = False

    def plain(self, notes: list[str]) -> Run:
        with atomic_output(self.output.path) as stream:
            run, writer = self._start(), Writer(stream, self.output, self.file)
            if run.names_edges and not self._rows_are_their_edges():
                cast("DeferredRun", run).keep_order()
                notes.append(
                    "The rows were written whole and in order, at the end, for 8 bytes each."
                )
            if run.entry.is_online or run.names_edges or not self.file.source.is_file:
                self._color(run, writer)
            else:
                self._color_then_write(run, writer)
        return run

    def with_checkpoint(self, notes: list[str]) -> Run:
        from edgehue.commands.color.resuming import Resumer

        with Resumer(self.job, self.output, self.options, self.file, self._start) as resumer:
            self.waits, run = resumer.waits, resumer.run
            run.options = run.options.with_shared(self.options.shared)  # It belongs to the input.
            if not resumer.is_finished:
                with resumer.open_draft() as draft:
                    output = (
                        self.output
                        if self.output.is_appendable
                        else replace(self.output, format="npy")
                    )
                    writer = Writer(draft, output, self.file)
                    resumer.check_header(bool(writer.layout.names))
                    self._color(resumer.run, writer, resumer)
                    resumer.save(finished=True)
            if resumer.needs_conversion:
                with atomic_output(self.output.path) as stream:
                    colors = ArrayFile(str(resumer.draft), str(resumer.draft))
                    self._write(Writer(stream, self.output, self.file), colors)
            resumer.deliver()
        notes += resumer.notes
        return resumer.run

    def _rows_are_their_edges(self) -> bool:
        """Whether an edge that a run announces says all that its row did."""
        file = self.file
        are_numbers = all(word.isdecimal() for row in file.table.words for word in row)
        is_as_read = not file.spellings.joins or (
            are_numbers if file.table.words else file.table.is_numbered
        )
        return is_as_read and not file.selection.has_extras and self.output.format != "npy"

    def _start(self) -> Run:
        return start_run(self.options, lambda: one_pass(self.file, "Counting", self.progress))

    def _color(self, run: Run, writer: Writer, resumer: "Resumer | None" = None) -> None:
        joiner = Joiner[Batch](run)
        with (
            self._explaining(run, joiner),
            WriteBehind(writer) as behind,
            read_ahead(self.file, "Coloring", self.progress) as batches,
        ):
            for batch in after(self._watched(batches, run), resumer.edges_done if resumer else 0):
                times = None if batch.times is None else np.maximum(batch.times, 0)
                self._write_joined(behind, joiner.push(batch, times))
                if resumer and resumer.is_due:
                    behind.wait()
                    resumer.save()
            self._write_joined(behind, joiner.drain())
            behind.finish()

    def _watched(self, batches: Iterable[Batch], run: Run) -> Iterator[Batch]:
        for batch in batches:
            self.exempt.watch(batch.jobs)
            if (
                run.names_edges
                and self.file.spellings.joins
                and batch.jobs is not batch.as_read
                and batch.jobs.tolist() != batch.as_read.tolist()
            ):
                raise InputError(
                    f"{self.file.name} starts with numbers, but has other labels from "
                    f"{self.file.table.unit} {batch.lines[0]} on, which buffered would respell; "
                    "pass --exact-labels"
                )
            yield batch
        self.has_read = True

    def _write_joined(
        self, behind: WriteBehind, joined: Iterable[tuple[Batch | Pairs, Colors]]
    ) -> None:
        for rows, colors in joined:
            if isinstance(rows, Pairs):
                ends = [rows.sources, rows.targets]
                ends = ends if self.file.selection.ends[0] == 0 else ends[::-1]
                rows = Batch(rows, rows, Columns(ends, np.zeros(len(rows), np.int64)))
            behind.write(replace(rows, colors=colors))
            if rows.times is not None:
                self.waits.add(rows.times, colors)

    def _color_then_write(self, run: Run, writer: Writer) -> None:
        """Reading twice is quick, and the rows would take more memory than the run does."""
        self.file.source.freeze()
        joiner = Joiner[Batch](run, keeps_rows=False)
        with (
            self._explaining(run, joiner),
            read_ahead(self.file, "Reading", self.progress) as batches,
        ):
            for batch in batches:
                list(joiner.push(batch))
        self.progress("Coloring", run.stats.edges, None)
        self._write(writer, next(run.drain()).colors)

    def _write(self, writer: Writer, colors: Any) -> None:
        with (
            WriteBehind(writer) as behind,
            read_ahead(self.file, "Writing", self.progress) as batches,
        ):
            for batch in with_colors(batches, colors):
                behind.write(batch)
            behind.finish()

    @contextlib.contextmanager
    def _explaining(self, run: Run, joiner: Joiner[Batch]) -> Iterator[None]:
        """Name a failed edge's line, or a budget for all the vertices of a file."""
        file = self.file
        try:
            yield
        except EdgehueError as error:
            if isinstance(error, BudgetError) and file.source.is_file and not self.job.continues:
                file.source.freeze()
                census = census_of(one_pass(file, "Counting", self.progress), file.bipartite)
                advice = working_budget(run.options, census.vertices, census.max_degree)
                raise BudgetError(
                    f"the memory budget is too small for the {census.vertices:,} vertices of "
                    f"{file.name}; pass --memory {advice} or more"
                ) from None
            if error.edge is not None and (row := joiner.row_of(error.edge)):
                raise type(error)(f"{file.place(int(row.lines[0]))}: {error}") from None
            raise
