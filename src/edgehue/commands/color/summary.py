"""What a run tells its user: a summary to read, and a report in JSON."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass

from edgehue.commands.color.job import Job
from edgehue.formats.graph_file import GraphFile
from edgehue.formats.writers import Output
from edgehue.primitives.sizes import format_size
from edgehue.primitives.wording import counted
from edgehue.run.base import Run
from edgehue.stats import Stats

# Past this multiple of Δ, a run is well above it.
_WELL_ABOVE = 1.15


@dataclass(frozen=True)
class Summary:
    stats: Stats
    algorithm: str
    seed: int | str  # "random" stands for a secret one
    seconds: float
    input: str
    memory: int | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, job: Job, output: Output, graph: GraphFile, run: Run, notes: list[str], seconds: float
    ) -> Summary:
        stats = run.stats
        return cls(
            stats,
            run.entry.name,
            run.options.public_seed,
            seconds,
            f"{graph.name} ({graph.description})",
            run.options.memory,
            (
                *notes,
                *graph.notes,
                *(note for _, note in graph.conditions),
                *stats.notes,
                *output.notes(graph.reader, endpoints_only=run.entry.arrival == "deferred"),
                *_hints(job, graph, run, stats),
            ),
        )

    def as_json(self) -> str:
        run = {"algorithm": self.algorithm, "seed": self.seed, "seconds": round(self.seconds, 6)}
        return json.dumps(asdict(self.stats) | run | {"notes": self.notes}, indent=2) + "\n"

    def __str__(self) -> str:
        stats = self.stats
        vertices = counted(stats.vertices, "vertex", "vertices")
        colors = f"{stats.colors:,} for a largest degree of Δ = {stats.max_degree:,}"
        if stats.optimal:
            colors += ", provably optimal"
        elif stats.max_degree:
            colors += f" ({stats.colors / stats.max_degree:.2f} × Δ)"
        budget = "" if self.memory is None else f" (budget {format_size(self.memory)})"
        memory = f"{format_size(stats.state_bytes)} of state{budget}"
        rows = [
            ("input", self.input),
            ("colors", colors),
            ("memory", f"{memory}, {format_size(stats.label_bytes)} of labels"),
        ]
        if stats.spilled:
            cause = "passed the degree bound or found their palette used up, and took extra colors"
            rows.append(("spilled", f"{counted(stats.spilled, 'edge')} {cause}"))
        rows += [("note", note) for note in self.notes]
        heading = (
            f"Colored {counted(stats.edges, 'edge')} on {vertices} with "
            f"{counted(stats.colors, 'color')}, by {self.algorithm} in {self.seconds:.2f} s."
        )
        return "\n".join([heading, *(f"  {name:8}{text}" for name, text in rows)])


def _hints(job: Job, graph: GraphFile, run: Run, stats: Stats) -> Iterator[str]:
    """Ways to fewer colors for the same jobs. Each says what it gives up."""
    entry, given_degree = run.entry, run.options.max_degree
    if stats.colors <= stats.max_degree + 1 or entry.name == "ordered":
        return
    is_well_above = stats.colors > _WELL_ABOVE * stats.max_degree
    # A continued run has edges of earlier files, which neither hint would see.
    can_reread = graph.rereadable and not job.continues
    if is_well_above and can_reread and entry.arrival != "offline":
        yield (
            "If the graph fits in memory and no color is needed before the last edge is read, "
            "`edgehue schedule` usually takes only Δ colors."
        )
    would_gain = entry.needs_degree or (entry.uses_degree and is_well_above)
    lacks_degree = stats.max_degree > given_degree if given_degree else would_gain
    # `auto` learns more from a scan than Δ: how the degrees are spread, and the edges' order.
    lacks_scan = entry.name == "auto" and is_well_above and job.options.get("max_degree") != "scan"
    if can_reread and (lacks_degree or lacks_scan):
        yield "At the cost of reading the file again, --max-degree scan can save colors."
    elif lacks_degree:
        yield f"Knowing Δ in advance can save colors: pass --max-degree {stats.max_degree}."
