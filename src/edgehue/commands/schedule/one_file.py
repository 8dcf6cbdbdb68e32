"""One run of `edgehue schedule`, from its flags to its outputs."""

import time
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from edgehue.commands.schedule.added import OwnColumns
from edgehue.commands.schedule.conditions import flag_conditions, request_of, with_files
from edgehue.commands.schedule.flags import ConditionFlags
from edgehue.commands.schedule.outputs import Outputs
from edgehue.errors import OptionError, as_flags
from edgehue.files.source import Source
from edgehue.formats.held_file import MOST_HELD_ROWS, HeldFile
from edgehue.formats.job_file import JobFile
from edgehue.primitives.wording import counted, provided
from edgehue.scheduling.handout import is_folder
from edgehue.scheduling.pipeline import make_plan
from edgehue.scheduling.solving import Method
from edgehue.scheduling.timetable import proof_of
from edgehue.tables.options import ReadOptions

_MOST_REASONS = 3


@dataclass(frozen=True)
class Summary:
    input: str
    jobs: int
    scheduled: int  # the jobs that run at least once
    vertices: int
    rounds: int
    length: float
    total: float  # with the setups
    lower_bound: float
    optimal: bool
    reason: str
    left_out: int
    weight: float | None
    seed: int
    seconds: float
    notes: list[str]
    moved: int | None = None
    idle: int | None = None
    proven: tuple[str, ...] = ()  # which of "moves" and "idle" are the fewest possible
    why: list[str] = field(default_factory=list)  # for the first jobs that are left out

    def __str__(self) -> str:
        length = f" of total length {self.length:,}" if self.length != self.rounds else ""
        heading = (
            f"Scheduled {counted(self.scheduled, 'job')} on "
            f"{counted(self.vertices, 'vertex', 'vertices')} in {counted(self.rounds, 'round')}"
            f"{length}, in {self.seconds:.2f} s."
        )
        rows = [("input", self.input), ("optimal" if self.optimal else "unproven", self.reason)]
        if self.left_out:
            all_fit = f"; all would take {self.lower_bound:,} rounds or more"
            is_short = self.lower_bound > self.rounds
            rows.append(("left out", counted(self.left_out, "job") + all_fit * is_short))
            rows += [("", reason) for reason in self.why]
        if self.moved is not None:
            rows.append(("moved", counted(self.moved, "job") + self._proof("moves", self.moved)))
        if self.idle is not None:
            idle = f"{counted(self.idle, 'round')} between the jobs of a vertex"
            rows.append(("idle", idle + self._proof("idle", self.idle)))
        rows += [("note", note) for note in self.notes]
        return "\n".join([heading, *(f"  {name:10}{text}" for name, text in rows)])

    def _proof(self, goal: str, count: int) -> str:
        return proof_of(count, goal in self.proven)


def schedule_file(
    path: str, reading: ReadOptions, flags: ConditionFlags, method: Method, outputs: Outputs
) -> Summary:
    if outputs.output.format == "npy" and (several := flags.typed.keys() & {"counts", "pools"}):
        raise OptionError(
            f"with --{min(several)} a job has more than a round, which .npy cannot hold"
        )
    outputs.check({"input": path} | flags.paths)
    started = time.perf_counter()
    notes: list[str] = []
    conditions = flag_conditions(flags, notes)
    (source := Source(path)).freeze()
    table = HeldFile(JobFile(source, flags.reading(reading, path)))
    conditions, own = with_files(conditions, flags, table, notes), OwnColumns.of(table, flags)
    own.refuse_stale(table)
    table.refuse_unread(flags.typed, exempt=flags.typed.get("exempt", ()))
    if any(map(is_folder, outputs.handouts)):
        table.refuse_namesakes()
    labels = None if flags.label is None else table.column(flags.label)
    plan, problem, found = make_plan(request_of(table, conditions, flags), method, list)
    model, placed = problem.model, found.assignments[:, 0]
    timetable = plan.timetable("its rows")
    if not plan.optimal and "setup" not in flags.typed:
        more = "A longer --time-limit" if method.time_limit else "--time-limit SECONDS"
        proof = "" if method.exact else ", and --exact may prove the optimum"
        notes.append(f"{more} may find a better plan{proof}.")
    if len(found.left_out) and "weights" in problem.given.values.keys() - flags.typed.keys():
        notes.append("Each wish has three times the weight of the next in its row.")
    # Finding a reason takes as long as placing all jobs once.
    explained = timetable.left_out[: _MOST_REASONS * (len(model) <= MOST_HELD_ROWS)].tolist()
    weights = problem.given.values["weights"] if "weights" in flags.typed else None
    summary = Summary(
        f"{table.file.name} ({table.file.description})",
        len(model),
        int(np.count_nonzero(np.diff(placed, prepend=-1))),
        len(problem.labels),
        len(plan.durations),
        plan.length,
        plan.total,
        plan.lower_bound,
        plan.optimal,
        plan.reason
        + ("," * bool(table.file.caveats) + provided(table.file.caveats)) * plan.optimal,
        len(found.left_out),
        None if weights is None else float(weights[placed].sum()),
        method.seed,
        round(time.perf_counter() - started, 6),
        [*map(as_flags, dict.fromkeys([*table.file.notes, *notes]))],
        timetable.moves,
        plan.idle,
        found.proven,
        [f"{table.place(row)}: {plan.why(row)}" for row in explained],
    )

    def report(more_notes: list[str]) -> dict[str, Any]:
        summary.notes.extend(more_notes)
        return asdict(summary)

    outputs.write(plan, table, own.added, report, own.replaced, labels)
    return summary
