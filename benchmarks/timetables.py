"""The conditions about time, on organizers' jobs and at scale, beside a plain CP-SAT model."""

from typing import Any

import numpy as np

from benchmarks import organizers
from benchmarks.common import section, table
from benchmarks.plain_model import plain_model
from benchmarks.scheduling import checked

SOLVER_SECONDS = 10


def _solver(jobs: Any, rounds: int, **conditions: Any) -> str:
    value, is_proven = plain_model(jobs, rounds, SOLVER_SECONDS, **conditions)
    return "none" if value is None else f"{value:,}{'*' * is_proven}"


def _evening(seeds: int) -> list[tuple[Any, ...]]:
    waits, changes = [], []
    for seed in range(seeds):
        meetings, rules = organizers.evening(seed)
        goal = {"compact": list(rules["available"])}
        seconds, plan = checked(meetings, **rules, **goal)
        if len(plan.left_out) > len(checked(meetings, **rules)[1].left_out):
            raise RuntimeError("compact left out more meetings")
        waits.append((plan.idle, seconds, meetings, rules | goal))
        away = organizers.absences(seed)
        forced = sum(at in away.get(m[1], ()) for m, at in zip(meetings, plan.colors, strict=True))
        rules |= {"forbidden": away, "previous": plan.colors}
        seconds, plan = checked(meetings, **rules)
        changes.append(
            (len(plan.moved) / forced, len(plan.moved), forced, seconds, meetings, rules)
        )
    idle, seconds, meetings, rules = max(waits, key=lambda run: run[:2])
    rows = [("Evening: idle slots", idle, seconds, _solver(meetings, 48, **rules))]
    _, moved, forced, seconds, meetings, rules = max(changes, key=lambda run: run[:4])
    return [*rows, (f"Moves, {forced} forced", moved, seconds, _solver(meetings, 48, **rules))]


def _windows(seeds: int) -> list[tuple[Any, ...]]:
    rows = []
    for name, width in ("pairs", 2), ("triples", 3):
        runs = []
        for share in 0.9, 0.95, 1.0:
            for seed in range(seeds):
                jobs, rules = organizers.planted(seed, share, width)
                seconds, plan = checked(jobs, columns="all", **rules)
                runs.append((len(plan.left_out), seconds, jobs, rules))
        left_out, seconds, jobs, rules = max(runs, key=lambda run: run[:2])
        theirs = "none" if _solver(jobs, 30, **rules) == "none" else "0*"
        rows.append((f"Planted {name}: left out", left_out, seconds, theirs))
    return rows


def _sequences(seeds: int) -> list[tuple[Any, ...]]:
    cases = {"Court: rounds": organizers.one_court(), "Gates: rounds": organizers.gate_layers()}
    rows = []
    for name, (jobs, rules) in cases.items():
        runs = (checked(jobs, seed=seed, **rules) for seed in range(seeds))
        length, seconds = max((plan.length, seconds) for seconds, plan in runs)
        rows.append((name, length, seconds, _solver(jobs, length + 3, **rules)))
    return rows


def _large(size: int) -> list[tuple[Any, ...]]:
    random = np.random.default_rng(0)
    jobs, first = random.integers(size // 50, size=(size, 2)), random.integers(150, size=size)
    cases = {
        "`rest=2`": {"rest": 2},
        "Windows of 21": {"earliest": first, "latest": first + 20},
        "`order`, no ties": {"order": np.arange(size)},
        "`order`, 10 ranks": {"order": first // 15},
    }
    runs = ((name, *checked(jobs, **rules)) for name, rules in cases.items())
    return [(name, plan.length, plan.lower_bound, seconds) for name, seconds, plan in runs]


def run(size: int = 1_000_000, seeds: int = 10) -> str:
    rows = [*_evening(seeds), *_windows(seeds), *_sequences(seeds)]
    return section(
        "Timetables",
        f"The worst of {seeds} instances or seeds, without a time limit. The plain CP-SAT model "
        f"gets that one, and {SOLVER_SECONDS} s; * marks its proofs.",
        "- The evening has 300 `compact` families with 3 to 5 meetings each, 40 teachers and 48 "
        "slots, of which a family has 24. Then four teachers lose three slots each.\n"
        "- About 1,000 planted jobs fill 30 rounds to 90%, 95% or 100%, each with a window of up "
        "to 7.\n"
        "- 11 teams share one court, with a `rest` of 3.\n"
        "- Three layers of gates on a ring of 12 keep their `order`.",
        table(["Jobs", "edgehue", "s", "CP-SAT"], rows),
        f"{size:,} random pairs on {size // 50:,} vertices:",
        table(["Condition", "Rounds", "Bound", "s"], _large(size)),
    )


if __name__ == "__main__":
    print(run())
