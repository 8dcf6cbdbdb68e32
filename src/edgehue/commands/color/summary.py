"""What a run tells its user: a summary to read, and a report in JSON."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass

from edgehue.commands.color.hints import hints
from edgehue.commands.color.job import Job
from edgehue.formats.graph_file import GraphFile
from edgehue.formats.writers import Output
from edgehue.primitives.sizes import format_size
from edgehue.primitives.wording import counted
from edgehue.run.base import Run
from edgehue.stats import Stats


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
                *hints(job, graph, run.options, stats),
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
