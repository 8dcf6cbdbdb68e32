"""Jobs that last, a school's week and fair losses, beside a plain CP-SAT model in the same time."""

import csv
from collections import Counter, defaultdict
from typing import Any

import numpy as np

from benchmarks import organizers
from benchmarks.common import data_folder, section, table
from benchmarks.scheduling import checked

SECONDS, SCHOOL_SECONDS = 2, 10


def _solved(model: Any, goal: Any, seconds: float) -> int | None:
    from ortools.sat.python import cp_model

    model.minimize(goal)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
    return (
        solver.value(goal) if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    )


def _plain_intervals(jobs: Any, lengths: list[int]) -> int | None:
    from ortools.sat.python import cp_model

    model, spans = cp_model.CpModel(), defaultdict(list)
    end = model.new_int_var(0, total := sum(lengths), "")
    for job, length in zip(jobs, lengths, strict=True):
        span = model.new_fixed_size_interval_var(model.new_int_var(0, total, ""), length, "")
        model.add(span.end_expr() <= end)
        for vertex in job:
            spans[vertex].append(span)
    for own in spans.values():
        model.add_no_overlap(own)
    return _solved(model, end, SECONDS)


def _plain_school(jobs: Any, rules: dict[str, Any]) -> int | None:
    """The lessons that it leaves out. A pool is just a count, which makes its task easier."""
    from ortools.sat.python import cp_model

    model, cells, slots, runs = cp_model.CpModel(), defaultdict(list), rules["slots"], []
    for job, count, length in zip(jobs, rules["counts"], rules["lengths"], strict=True):
        days = defaultdict(list)
        for at, slot in enumerate(slots):
            if (length == 1 or at % 6 not in (3, 5)) and slot in rules["available"].get(
                job[1], slots
            ):
                days[slot[:3]].append(start := model.new_bool_var(""))
                for vertex in job:
                    for held in range(at, at + length):
                        cells[vertex, held].append(start)
        for starts in days.values():
            model.add_at_most_one(starts)
        runs.append(sum(map(sum, days.values())))
        model.add(runs[-1] <= count)
    for (vertex, _), starts in cells.items():
        model.add(sum(starts) <= len(rules["pools"].get(vertex, "1")))
    return _solved(model, sum(rules["counts"]) - sum(runs), SCHOOL_SECONDS)


def _shops(seeds: int, transfers: int) -> list[tuple[Any, ...]]:
    cases: dict[str, list[tuple[Any, list[int]]]] = defaultdict(list)
    for path in sorted((data_folder() / "jobs").glob("ta*.csv")) if data_folder() else ():
        rows = list(csv.reader(path.read_text().splitlines()))[1:]
        cases["Taillard's open shops"].append(
            ([row[:2] for row in rows], [int(row[2]) for row in rows])
        )
    for seed in range(seeds):
        random, side = np.random.default_rng(seed), (10, 15, 20)[seed % 3]
        jobs = (np.argwhere(np.ones((side, side))) + np.array([0, side])).tolist()
        cases["Random ones, lengths up to 10⁹"].append(
            (jobs, random.integers(1, 10**9, side**2).tolist())
        )
    random = np.random.default_rng(0)
    ports = random.integers(300, size=(transfers, 2)) + np.array([0, 300])
    sizes = (1000 * (1 + random.pareto(1.5, transfers))).astype(int)
    cases[f"{transfers:,} heavy-tailed transfers, 600 ports"].append(
        (ports.tolist(), sizes.tolist())
    )
    rows = []
    for name, shops in cases.items():
        runs = [checked(jobs, lengths=lengths, time_limit=SECONDS) for jobs, lengths in shops]
        bounds = np.array([plan.lower_bound for _, plan in runs])
        ours, theirs = (
            [plan.length for _, plan in runs],
            [_plain_intervals(*shop) for shop in shops],
        )
        over = [
            "none" if None in each else f"{np.mean(each / bounds) - 1:.2%}"
            for each in (ours, theirs)
        ]
        rows.append((f"{name}: mean excess", over[0], max(seconds for seconds, _ in runs), over[1]))
    return rows


def run(seeds: int = 6, transfers: int = 100_000) -> str:
    rows, weeks, kept = _shops(seeds, transfers), [], []
    for seed in range(seeds):
        jobs, rules = organizers.school(seed)
        seconds, plan = checked(jobs, columns="all", time_limit=SCHOOL_SECONDS, **rules)
        weeks.append((sum(rules["counts"]) - len(plan.assignments), seconds, seed))
        jobs, rules = organizers.buyers(seed)
        plan = checked(jobs, **rules)[1]
        meetings = Counter(jobs[job][0] for job in plan.assignments[:, 0])
        kept += [meetings[buyer] for buyer, _ in jobs]
    lost, seconds, seed = max(weeks)
    theirs = _plain_school(*organizers.school(seed))
    rows.append(
        ("A school's week: lessons left out", lost, seconds, "none" if theirs is None else theirs)
    )
    return section(
        "Lengths, pools and days",
        f"The excess is over the load bound, given {SECONDS} s. The school has 30 classes without "
        "a free period, 60 teachers of whom 12 work part-time, doubles, three pools and `spread`; "
        f"it is the worst of {seeds}, given {SCHOOL_SECONDS} s. Taillard's shops "
        "(ScheduleOpt/benchmarks) are `jobs/ta*.csv`, as `part,machine,length`.",
        table(["Jobs", "edgehue", "s", "CP-SAT"], rows),
        f"Where three quarters of 24 buyers' 8 wishes fit, each keeps {min(kept)} to {max(kept)}.",
    )


if __name__ == "__main__":
    print(run())
