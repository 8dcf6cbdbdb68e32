"""One run of `edgehue color --cluster`, from its options to its output and report."""

import contextlib
import itertools
import os
import time
from pathlib import Path

from edgehue.commands.cluster.connection import connected
from edgehue.commands.cluster.folders import OutputFolder, matching_files
from edgehue.commands.cluster.input_file import Contents, InputFile
from edgehue.commands.color.job import Job
from edgehue.commands.color.read_ahead import Progress
from edgehue.commands.color.summary import Summary
from edgehue.errors import InputError, OptionError, as_flags
from edgehue.files.output import atomic_output, check_report, refuse_overlaps
from edgehue.formats.job_file import mirror_notes, require_symmetry
from edgehue.primitives.wording import counted
from edgehue.sharding.degrees import delayed_totals
from edgehue.sharding.plan import Plan, Request
from edgehue.sharding.tasks import color_parts
from edgehue.stats import Stats
from edgehue.tables.fingerprints import MirrorCheck

# isort: split
# After `connection`, which says what to install if Dask is missing.
import dask
from dask.delayed import delayed

# A larger file is read in parts. Each part reads past all before it, so their number is capped.
PART_EDGES = 2**23
MOST_PARTS_OF_A_FILE = 32
# Each of thousands of files may have a note of its own.
MOST_NOTES = 8


def color_files(
    job: Job,
    cluster: str = "local",
    shards: int | None = None,
    progress: Progress = lambda purpose, edges, share: None,
) -> Summary:
    """Color the files that `job.input` matches as one graph, into the folder `job.output`.

    `cluster` is "local" or a scheduler's address. Every worker must see the files at these paths.
    """
    started = time.perf_counter()
    if job.checkpoint or job.continues or job.checkpoint_every is not None:
        raise OptionError(
            "--cluster takes no checkpoints: Dask itself redoes a lost worker's tasks"
        )
    if job.reading.time:
        raise OptionError("--cluster cannot keep the clock of --time, since it stacks its shards")
    request = Request(job.algorithm, shards, job.options)
    paths = matching_files(job.input)
    output = OutputFolder(job.output, paths)
    _check_report(job, paths)
    with contextlib.ExitStack() as stack:
        report = stack.enter_context(atomic_output(job.report)) if job.report else None
        with connected(cluster):
            progress("Counting", 0, None)
            graph = _Graph(job, paths)
            plan = request.plan(
                graph.edges, graph.vertices, graph.max_degree, graph.first.bipartite
            )
            stats = graph.color(plan, output, progress)
        notes = [*map(as_flags, graph.notes), *stats.notes, *filter(None, [plan.warning])]
        summary = Summary(
            stats,
            job.algorithm,
            request.options.public_seed,
            time.perf_counter() - started,
            f"{counted(len(paths), 'file')} ({graph.description})",
            request.options.memory,
            (f"{counted(plan.dealer.shards, 'shard')}; memory is that of the largest.", *notes),
        )
        if report:
            report.write(summary.as_json().encode())
    return summary


def _check_report(job: Job, paths: list[Path]) -> None:
    check_report(job.report, job.output)
    if job.report and job.output:
        if Path(job.report).resolve().is_relative_to(Path(job.output).resolve()):
            raise OptionError(f"{job.output} is for the colored files; put the report elsewhere")
        for path in paths:
            refuse_overlaps({"input": str(path), "report": job.report})


class _Graph:
    """The input files, counted."""

    def __init__(self, job: Job, paths: list[Path]) -> None:
        self.files = [InputFile(path, job.reading, job.raw_cells) for path in paths]
        surveys = [delayed(file.survey, nout=2)() for file in self.files]
        degrees, contents = map(list, zip(*surveys, strict=True))
        totals, contents = dask.compute(delayed_totals(degrees), contents)
        self.vertices, self.max_degree = totals
        self.contents: list[Contents] = contents
        self.edges = sum(contents.edges for contents in self.contents)
        self.first = self._check_agreement()
        notes = dict.fromkeys(note for contents in self.contents for note in contents.notes)
        self.notes = [*itertools.islice(notes, MOST_NOTES), *self._mirror_notes(job)]

    @property
    def description(self) -> str:
        kinds = {contents.description for contents in self.contents if contents.edges}
        return self.first.description + (", and other kinds" if len(kinds) > 1 else "")

    def color(self, plan: Plan, output: OutputFolder, progress: Progress) -> Stats:
        names = self._output_names()
        splits = [_split(contents.edges) for contents in self.contents]
        parts = [
            delayed(file.read)(contents, rows)
            for file, contents, split in zip(self.files, self.contents, splits, strict=True)
            for rows in split
        ]
        sizes = [len(rows) for split in splits for rows in split]
        with output.drafting(names) as draft:
            progress("Coloring", self.edges, None)
            coloring = color_parts(parts, sizes, plan)
            progress("Writing", self.edges, None)
            colors = iter(coloring.colors)
            jobs = zip(self.files, self.contents, names, splits, strict=True)
            dask.compute(
                [
                    delayed(file.write)(contents, draft / name, [next(colors) for _ in split])
                    for file, contents, name, split in jobs
                ]
            )
        return coloring.stats

    def _check_agreement(self) -> Contents:
        """Return the first file with edges, once all others are known to be read the same way."""
        pairs = zip(self.files, self.contents, strict=True)
        filled = [(file.path, contents) for file, contents in pairs if contents.edges]
        for (path, contents), (other, others) in itertools.pairwise(filled):
            if contents.schema != others.schema:
                raise InputError(
                    f"the files of one graph must agree, but {path} is {contents.description}, "
                    f"and {other} is {others.description}; if that is misread, pass --columns, "
                    "--header, --no-header or --bipartite"
                )
        return filled[0][1] if filled else self.contents[0]

    def _mirror_notes(self, job: Job) -> list[str]:
        mirrors = MirrorCheck()
        for contents in self.contents:
            mirrors.absorb(contents.mirrors)
        if job.reading.mirrored:
            require_symmetry(mirrors, f"{job.input}, in all its files together,")
        return mirror_notes(mirrors, job.reading)

    def _output_names(self) -> list[Path]:
        """Each input's path below the folder that holds them all. Graph formats become text."""
        root = os.path.commonpath([file.path.parent for file in self.files])
        names = [
            Path(f"{file.path.relative_to(root)}{'' if contents.keeps_format else '.txt'}")
            for file, contents in zip(self.files, self.contents, strict=True)
        ]
        for name, next_name in itertools.pairwise(sorted(names)):
            if name == next_name:
                raise InputError(f"two input files would both be written as {name}; rename one")
        return names


def _split(edges: int) -> list[range]:
    count = min(max(1, -(-edges // PART_EDGES)), MOST_PARTS_OF_A_FILE)
    return [range(edges * part // count, edges * (part + 1) // count) for part in range(count)]
