"""What a run tells its user: a summary to read, and a report in JSON."""

import json
from dataclasses import asdict, dataclass

from edgehue.commands.color.waits import Waits
from edgehue.primitives.sizes import format_size
from edgehue.primitives.wording import counted, provided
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
    waits: Waits | None = None  # under a clock
    capacity: int | None = None
    has_exempt: bool = False
    caveats: tuple[str, ...] = ()  # the reading of the input that an optimum holds for

    def as_json(self) -> str:
        run = {"algorithm": self.algorithm, "seed": self.seed, "seconds": round(self.seconds, 6)}
        if waits := self.waits:
            run |= {"mean_wait": waits.mean, "longest_wait": waits.longest, "late": waits.late}
        return json.dumps(asdict(self.stats) | run | {"notes": self.notes}, indent=2) + "\n"

    def __str__(self) -> str:
        stats = self.stats
        budget = "" if self.memory is None else f" (budget {format_size(self.memory)})"
        memory = f"{format_size(stats.state_bytes)} of state{budget}"
        rows = [
            ("input", self.input),
            ("waits", _described(self.waits)) if self.waits else ("colors", self._colors()),
            ("memory", f"{memory}, {format_size(stats.label_bytes)} of labels"),
        ]
        if stats.spilled:
            cause = "passed the degree bound or found their palette used up, and took extra colors"
            rows.append(("spilled", f"{counted(stats.spilled, 'edge')} {cause}"))
        rows += [("note", note) for note in self.notes]
        if self.waits:  # A clock forgets vertices, so neither their number nor Δ is known.
            extent = f"up to round {stats.colors - 1:,}" if stats.colors else "in no rounds"
        else:
            vertices = counted(stats.vertices, "vertex", "vertices")
            extent = f"on {vertices} with {counted(stats.colors, 'color')}"
        heading = (
            f"Colored {counted(stats.edges, 'edge')} {extent}, "
            f"by {self.algorithm} in {self.seconds:.2f} s."
        )
        return "\n".join([heading, *(f"  {name:8}{text}" for name, text in rows)])

    def _colors(self) -> str:
        stats = self.stats
        text = f"{stats.colors:,} for a largest degree of Δ = {stats.max_degree:,}"
        least, name = stats.max_degree, "Δ"
        if self.has_exempt:
            text += " outside the exempt vertices"
        if self.capacity:
            text += f" and a capacity of {self.capacity:,}"
            if (filled := -(-stats.edges // self.capacity)) > least:
                least, name = filled, f"the {filled:,} that the capacity calls for"
        if stats.optimal:
            return f"{text}, provably optimal{provided(self.caveats)}"
        return f"{text} ({stats.colors / least:.2f} × {name})" if least else text


def _described(waits: Waits) -> str:
    late = f"{counted(waits.late, 'row')} came late" if waits.late else "no row came late"
    return f"{waits.mean:,.2f} rounds on average, {waits.longest:,} at most; {late}"
