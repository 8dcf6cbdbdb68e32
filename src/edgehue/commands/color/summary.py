"""What a run tells its user: a summary to read, and a report in JSON."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass

from edgehue.commands.color.job import Job
from edgehue.formats.columns import new_color_name
from edgehue.formats.graph_file import GraphFile
from edgehue.formats.writers import Output, implied_delimiter
from edgehue.primitives.sizes import format_size
from edgehue.primitives.wording import counted
from edgehue.run.base import Run
from edgehue.stats import Stats

# `auto` uses the degree only to stop its colors from rising past this multiple of it.
_AUTO_HANDOVER = 2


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
            (*notes, *graph.notes, *stats.notes, *_hints(job, output, graph, run, stats)),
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


def _hints(job: Job, output: Output, graph: GraphFile, run: Run, stats: Stats) -> list[str]:
    entry, layout = run.entry, graph.reader.layout
    hints = []
    keeps_extras = layout.is_table and entry.arrival != "deferred"
    if layout.width > 2 and not keeps_extras and output.format != "npy":
        hints.append("The input's extra columns are left out: the output has endpoints and colors.")
    if layout.names and keeps_extras and (name := new_color_name(layout.names)) != "color":
        hints.append(f"The input has a color column already, so the new one is named {name}.")
    implied = output.delimiter
    is_renamed = implied != implied_delimiter(job.input)
    if keeps_extras and implied and is_renamed and layout.delimiter not in (None, implied):
        hints.append("The output keeps the input's delimiter, which is not that of its suffix.")
    if stats.colors <= stats.max_degree + 1:
        return hints
    if graph.rereadable and entry.arrival != "offline":
        hints.append("If the graph fits in memory, -a offline usually needs only Δ colors.")
    lacks_degree = entry.uses_degree and run.options.max_degree is None
    would_gain = entry.needs_degree or stats.colors >= _AUTO_HANDOVER * stats.max_degree
    if (lacks_degree and would_gain) or stats.max_degree > (run.options.max_degree or 2**63):
        flag = "scan" if graph.rereadable and not job.continues else stats.max_degree
        hints.append(f"Knowing Δ in advance can save colors: pass --max-degree {flag}.")
    return hints
