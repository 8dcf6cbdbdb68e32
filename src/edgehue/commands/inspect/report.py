"""The report of `edgehue inspect`.

Its advice is measured and not modelled. After the counts, `auto` runs once to learn what memory the
stream takes, and then with the very options that the report recommends. Each run has a pass of its
own, so that the command needs no more memory than the largest.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from edgehue.commands.color.read_ahead import one_pass
from edgehue.commands.inspect.command_line import color_command
from edgehue.commands.inspect.profile import JobProfile, Profile, job_profile, profile
from edgehue.errors import as_flags
from edgehue.files.source import Source
from edgehue.formats.job_file import Batch, JobFile
from edgehue.labels import Labels, ends_of
from edgehue.primitives.sizes import format_size
from edgehue.primitives.wording import counted, paragraph
from edgehue.run import start_run
from edgehue.run.options import Options
from edgehue.stats import Stats
from edgehue.tables.fingerprints import are_forward
from edgehue.tables.options import ReadOptions

LEAST_BUDGET = 10**6
LEAST_BYTES_PER_VERTEX = 64


def inspect_file(path: str, reading: ReadOptions) -> Iterator[str]:
    """The lines of the report. The counts come before the trial starts."""
    with JobFile(Source(path, rereads=True), reading) as file:
        counts: Profile | JobProfile
        if file.selection.are_pairs:
            counts = profile(map(_ends, one_pass(file)), file.bipartite)
            facts = _facts(counts, file.bipartite)
        else:
            counts = job_profile((batch.jobs.as_jobs() for batch in one_pass(file)), file.bipartite)
            facts = _job_facts(counts)
        yield f"{file.name}: {file.description}"
        yield from (f"  {title:<10}{text}" for title, text in facts)
        yield from (paragraph(as_flags(note)) for note in [*file.notes, *file.placeholders(())])
        if not counts.vertices:
            return
        halves, degree, is_grouped = False, counts.max_degree, False
        if isinstance(counts, Profile):
            # In a table, `b a` may be the return game. Only a format can say that it is `a b`.
            halves = counts.is_mirrored and file.table.may_list_twice
            degree = counts.one_way_degree if halves else degree
            is_grouped = file.bipartite and not counts.scattered_sources
        budget = _budget(file, counts.vertices)
        trials = [_trial(file, halves, "auto", memory=budget, max_degree=degree)]
        if is_grouped:
            trials.append(_trial(file, halves, "stars", max_degree=degree))
    halved = replace(reading, mirrored=True)
    for reason, flags in _advice(counts, file.bipartite, halves, budget, *trials):
        command = color_command(path, halved if halves else reading, flags)
        yield from ["", paragraph(reason), f"  {command}"]
    if halves:
        yield from ["", "This format lists each edge twice, so --mirrored keeps one of the two."]
    if not file.source.is_file:
        yield from ["", "The input was a pipe, so send the same data to the command."]


def _ends(batch: Batch) -> tuple[Labels, Labels]:
    return ends_of(batch.jobs, "inspect", bipartite=True)


def _trial(file: JobFile, halves: bool, algorithm: str, **options: object) -> Stats:
    run = start_run(Options.resolve(algorithm, options | {"bipartite": file.bipartite}))
    for batch in one_pass(file):
        run.push(batch.jobs[are_forward(*_ends(batch))] if halves else batch.jobs)
    list(run.drain())
    return run.stats


def _budget(file: JobFile, vertices: int) -> str:
    """Twice the state that `auto` takes, up to its default budget, rounded up to one digit."""
    default = Options.resolve("auto", {}).memory or 0
    ample = min(2 * _trial(file, False, "auto").state_bytes, default)
    size = max(ample, LEAST_BYTES_PER_VERTEX * vertices, LEAST_BUDGET)
    unit = 10 ** (len(str(size)) - 1)
    return format_size(math.ceil(size / unit) * unit)


def _job_facts(counts: JobProfile) -> Iterator[tuple[str, str]]:
    yield "jobs", f"{counts.edges:,}"
    yield "resources", f"{counts.vertices:,}"
    if counts.vertices:
        yield "Δ", f"{counts.max_degree:,}, the most jobs of one resource, {counts.hub!r}"
        spread = f" to {counts.largest:,}, on average {counts.uses / counts.edges:,.1f}"
        yield "per job", f"{counts.smallest:,}{spread * (counts.smallest < counts.largest)}"


def _facts(counts: Profile, bipartite: bool) -> Iterator[tuple[str, str]]:
    yield "edges", f"{counts.edges:,}"
    sides = f" ({counts.sources:,} + {counts.vertices - counts.sources:,})" if bipartite else ""
    yield "vertices", f"{counts.vertices:,}{sides}"
    if not counts.edges:
        return
    yield "Δ", f"{counts.max_degree:,}, the largest degree, at vertex {counts.hub!r}"
    yield "loops", f"{counts.loops:,}"
    copies = f" ({counted(counts.pairs, 'distinct pair')}, up to {counts.most_copies:,} edges each)"
    yield "repeats", f"{counts.repeats:,}{copies if counts.repeats else ''}"
    if counts.is_mirrored:
        yield (
            "mirrored",
            f"yes: with --mirrored, Δ is {counts.one_way_degree:,}",
        )
    elif counts.both_ways:
        yield "mirrored", f"no: {counts.both_ways:,} of {counts.pairs:,} pairs go both ways"
    else:
        yield "mirrored", "no"
    if counts.scattered_sources:
        scattered = f"{counts.scattered_sources:,} of the {counts.sources:,}"
        yield "grouped", f"no: the rows of {scattered} first-column vertices are apart"
    else:
        yield "grouped", "yes, by the first column, so vertex-arrival algorithms apply"


def _advice(
    counts: Profile | JobProfile,
    bipartite: bool,
    halves: bool,
    budget: str,
    trial: Stats,
    stars: Stats | None = None,
) -> Iterator[tuple[str, list[str]]]:
    """Reasons with their flags, the recommended ones first."""
    known = ["--max-degree", str(trial.max_degree)]
    is_leaner = stars is not None and 2 * stars.state_bytes < trial.state_bytes
    best = stars if stars and is_leaner and stars.colors <= trial.colors else trial
    if best is stars:
        yield f"Recommended: stars. In a trial it took {_outcome(best)}.", ["-a", "stars", *known]
    yield (
        f"{'For edges in any order' if best is stars else 'Recommended'}: auto, with a budget of "
        f"{budget}. In a trial it took {_outcome(trial)}.",
        ["-a", "auto", "--memory", budget, *known],
    )
    if not best.optimal:
        if isinstance(counts, JobProfile):
            promise = f"at least {trial.max_degree:,}"
        elif bipartite:
            promise = f"exactly {trial.max_degree:,}"
        else:
            copies = counts.most_copies // 2 if halves else counts.most_copies
            most = min(trial.max_degree + copies, 3 * trial.max_degree // 2)
            promise = f"from {trial.max_degree:,} to {most:,}"
        yield (
            f"For the fewest colors ({promise}), if the edges fit in memory and answers can wait:",
            ["-a", "offline"],
        )
    if stars and is_leaner and best is not stars:
        yield f"For less memory: stars took {_outcome(stars)}.", ["-a", "stars", *known]


def _outcome(trial: Stats) -> str:
    quality = "the fewest possible" if trial.optimal else f"{trial.colors / trial.max_degree:.2f}Δ"
    return f"{counted(trial.colors, 'color')} ({quality}) and {format_size(trial.state_bytes)}"
