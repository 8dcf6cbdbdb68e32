"""Writes what a user might store, with whichever edgehue is installed. It replaces no file.

    python tests/released/make_fixtures.py tests/released/FOLDER [NAME ...]

It uses public names alone, so that it runs on a build of any release. `states/NAME.npz` holds the
rows `u, v, color` behind `states/NAME.checkpoint`.
"""

import contextlib
import datetime
import gzip
import json
import os
import pickle
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

import edgehue


def traffic(vertices, edges, seed=0):
    return np.random.default_rng(seed).integers(vertices, size=(edges, 2))


def by_row(side, seed=0):
    """Half of a complete bipartite graph, one row at a time: first-fit's worst kind of order."""
    rng = np.random.default_rng(seed)
    rows = [side + rng.permutation(side)[: side // 2] for _ in range(side)]
    return np.stack([np.arange(side).repeat(side // 2), np.concatenate(rows)], axis=1)


def stars(vertices, edges):
    pairs = traffic(vertices, edges)
    return pairs[np.argsort(pairs[:, 0], kind="stable")]


LABELS = {
    "plain": int,
    "text": lambda number: f"véhicule {number}",
    "sparse": lambda number: number * 1_000_003 - 5,
    "mixed": lambda number: [number, str(number), 2**63 + number, -(10**30) - number][number % 4],
}


@dataclass(frozen=True)
class State:
    """`shows` ends the name of an integer in the checkpoint that is positive in this state."""

    algorithm: str
    edges: np.ndarray
    shows: str = "edges"
    options: dict = field(default_factory=dict)
    labels: str = "plain"

    def columns(self, edges):
        return [list(map(LABELS[self.labels], column)) for column in edges[:, :2].T.tolist()]


def state(algorithm, edges, shows="edges", labels="plain", **options):
    return State(algorithm, edges, shows, options, labels)


SMALL, BUSY, STARS, ROWS = traffic(30, 1500), traffic(24, 6000), stars(40, 6000), by_row(128)
CLIQUE = np.transpose(np.triu_indices(200, 1))[:9000]
PAPER = {"constants": "paper", "vertices": 100}
STATES = {
    "auto-bitsets": state("auto", SMALL, "bitsets.owners", max_degree=200, vertices=30),
    "auto-forgetting": state("auto", BUSY, "forgotten", memory=1500),
    "auto-forgetting-degree": state("auto", BUSY, "forgotten", memory=1500, max_degree=4000),
    "auto-handed-over": state("auto", ROWS[:7500], "kernel.stage", memory=7168, max_degree=78),
    "auto-began-again": state("auto", ROWS, "handovers", memory=6400, max_degree=78),
    "auto-contract": state("auto", BUSY, "forgotten", memory=700, contract=2),
    "auto-past-degree": state("auto", SMALL, "spilled", max_degree=20, memory=2000),
    "auto-text": state("auto", SMALL, "text_size", "text"),
    "auto-sparse": state("auto", SMALL, labels="sparse"),
    "auto-bipartite": state("auto", SMALL, bipartite=True),
    "auto-bipartite-mixed": state("auto", SMALL, "text_size", "mixed", bipartite=True),
    "auto-lanes": state("auto", CLIQUE, "handovers", max_degree=199, vertices=200, memory=9000),
    "auto-random": state("auto", CLIQUE, "handovers"),
    "random-growing": state("random", SMALL),
    "random-lists": state("random", SMALL, "sets.owners", max_degree=2**27),
    "lanes-fixed": state("lanes", ROWS, "palette", max_degree=78),
    "lanes-growing": state("lanes", ROWS, "unopened"),
    "lanes-bursts": state("lanes", SMALL.repeat(20, axis=0), "overflowed", max_degree=1500),
    "lanes-afresh": state("lanes", ROWS, "restarts", max_degree=78, memory=3000),
    "auto-clock": state("auto", BUSY, "now", memory=4000, capacity=9),
    "greedy-clock": state("greedy", SMALL, "now", "text", bipartite=True, exempt=["ground"]),
    "ordered-clock": state("ordered", SMALL, "now"),
    "greedy-larger-job": state("greedy", SMALL, bipartite=True),
    "auto-reads": state("auto", SMALL, "reads.count", memory=4000),
    "ordered-reads": state("ordered", SMALL, "reads.count", "text"),
    "greedy-reserved": state("greedy", SMALL),
    "greedy-split": state("greedy", SMALL, "highest_load", split=True),
    "greedy-contract-paper": state("greedy", SMALL, "inside_palette.covered", contract=3, **PAPER),
    "chunks-restarted": state("chunks", BUSY, "restarts", memory=1500),
    "blocks-doubling": state("blocks", BUSY, "restarts"),
    "blocks-spilled": state("blocks", BUSY, "spill.edges", max_degree=64, **PAPER),
    "blocks-budget": state("blocks", traffic(200, 3000), "begun", max_degree=900, memory=4000),
    "blocks-split": state("blocks", BUSY, "highest_load", max_degree=2000, split=True),
    "blocks-split-paper": state("blocks", SMALL, max_degree=900, split=True, **PAPER),
    "blocks-paper": state("blocks", SMALL, "draws", max_degree=900, **PAPER),
    "blocks-secure": state("blocks", SMALL, max_degree=900, permutations="secure"),
    "blocks-thorp": state("blocks", SMALL, max_degree=900, permutations="thorp"),
    "blocks-thorp-rounds": state("blocks", SMALL, max_degree=900, permutations="thorp:6:3"),
    "layers-levels": state("layers", BUSY, max_degree=2000),
    "layers-simple": state("layers", by_row(96), max_degree=300),
    "layers-doubling": state("layers", BUSY, "restarts"),
    "layers-contract": state("layers", SMALL, max_degree=400, contract=2),
    "layers-secure": state("layers", SMALL, max_degree=900, permutations="secure"),
    "layers-paper-stored": state("layers", SMALL, max_degree=900, **PAPER),
    "layers-paper": state("layers", traffic(4, 60), max_degree=4096, **PAPER | {"vertices": 4}),
    "pool-busy": state("pool", BUSY, max_degree=2000),
    "pool-doubling": state("pool", BUSY, "restarts"),
    "pool-spilled": state("pool", SMALL, "spill.edges", max_degree=30),
    "pool-paper": state("pool", SMALL, max_degree=900, permutations="thorp:6:3", **PAPER),
    "stars-doubling": state("stars", STARS, "restarts", bipartite=True),
    "stars-split": state("stars", STARS, "highest_load", max_degree=2000),
    "stars-paper": state("stars", STARS, max_degree=900, bipartite=True, **PAPER),
    "star-matching-one-sided": state("star-matching", STARS, max_degree=900, bipartite=True),
    "star-matching-paper": state(
        "star-matching", stars(10, 200), max_degree=900, bipartite=True, **PAPER
    ),
    "star-pool-secure": state(
        "star-pool", STARS, max_degree=900, bipartite=True, permutations="secure"
    ),
    "star-pool-paper": state("star-pool", STARS, max_degree=900, bipartite=True, **PAPER),
}

COMMAND = ["color", "edges.txt.gz", "-o", "colored.txt", "--checkpoint", "run.checkpoint"]
COMMAND += ["--memory", "3kB", "--max-degree", "scan"]
# The command, killed just after its third save.
STOPPED = """
import itertools, os
from edgehue.cli import main
saves, replace = itertools.count(1), os.replace
os.replace = lambda *paths: replace(*paths) or next(saves) < 3 or os._exit(9)
main()
"""
FINISHED = "from edgehue.cli import main; main()"


def colored(name):
    """A colorer in the state of this name, and the rows that hold its colors."""
    wanted = STATES[name]
    colorer = edgehue.Colorer(wanted.algorithm, **wanted.options)
    rows = np.column_stack([wanted.edges, colorer.color_many(*wanted.columns(wanted.edges))])
    if name.endswith("clock"):
        colorer.advance(int(rows[:, 2].max()) // 2)
    if name == "greedy-larger-job":
        colorer.color_job(["class", "teacher", "room"])
    if name.endswith("reads"):
        colorer.color_jobs([["a"], ["b"]], shared=[["b", "c"], ["c"]])
    if name == "greedy-reserved":
        pins = [(vertex, vertex + 1, 150 + 7 * vertex) for vertex in range(29)]
        for row in pins:
            colorer.reserve(*row)
        for row in rows[::3].tolist():
            colorer.release(*row)
        rows = np.concatenate([np.delete(rows, slice(None, None, 3), axis=0), pins])
    return colorer, rows


def write_state(name, folder):
    colorer, rows = colored(name)
    colorer.save(folder / f"{name}.checkpoint")
    narrow = rows.astype(np.min_scalar_type(rows.max()))
    np.savez_compressed(folder / f"{name}.npz", rows=np.asfortranarray(narrow))


LEAGUE = [(home, away) for home in "abcde" for away in "abcde" if home < away]
PLANS = {
    "plain": (LEAGUE, {}),
    "array": (traffic(6, 20), {"bipartite": True, "balance": True}),
    "counts": (LEAGUE, {"counts": range(10), "ports": 2}),
    "pinned": (LEAGUE, {"pinned": [3] + [-1] * 9, "forbidden": {"c": [0, 1]}, "capacity": 2}),
    "heaviest": (LEAGUE, {"max_rounds": 2, "weights": range(1, 11), "distance": 2}),
}


WISHES = [("Lee", "Maths"), ("Lee", "Art"), ("Roy", "Maths"), ("Sy", "Maths"), ("Sy", "Art")]
SITTINGS = [{"exam": e, "student": s} for e, s in zip("xxyyzzw", "abbccaa", strict=True)]
TIMES = [datetime.datetime(2031, 3, 5, 16, minute) for minute in (0, 20)]
MIXED = [(1, "1"), (2**70, "1"), (("a", 1), 1), (1, 2**63)]
TIMETABLES = {
    "slots": (WISHES, {"slots": ["16:00", "16:20", "16:40"], "compact": ["Lee"]}),
    "left-out": (
        WISHES,
        {"slots": TIMES, "places": ["Hall", "Lab"], "available": {"Sy": TIMES[1:], "Roy": []}},
    ),
    "previous": (WISHES, {"places": 2, "previous": [0, 0, 1, 5, None], "bipartite": True}),
    "counts": (WISHES, {"counts": [2, 0, 1, 3, 1], "slots": list("abcd"), "places": 1}),
    "lasting": (WISHES, {"counts": [200, 0, 100, 300, 100]}),
    "job": (SITTINGS, {"job": "exam", "max_rounds": 2}),
    "mirrored": ([(1, 2), (2, 1), (2, 3), (3, 2)], {"mirrored": True, "latest": [0] * 4}),
    "labels": (MIXED, {"pinned": [1, None, None, None], "forbidden": {"1": [0]}}),
    "pools": (
        WISHES,
        {
            "slots": [f"{day} {hour}:00" for day in ("Mon", "Tue") for hour in (9, 10)],
            "lengths": [2, 1, 1, 2, 1],
            "pools": {"Art": ["Ms Oak", "Mr Elm"]},
            "per_day": 1,
        },
    ),
    "setup": (WISHES, {"counts": [2, 0, 1.5, 3, 1], "setup": 0.25}),
    "array": (traffic(6, 20), {"max_rounds": 3, "weights": range(20), "mirrored": False}),
}


def told(plan, name, folder):
    """All that a timetable tells beyond what `shown` has."""
    jobs, _ = TIMETABLES[name]
    vertices = ["a"] if name == "job" else [jobs[0][0]]
    plan.handout(page := folder / "handout.html")
    facts = {name: getattr(plan, name) for name in ("slots", "places", "moved", "idle", "reason")}
    facts["why"] = [plan.why(position) for position in range(len(jobs))]
    facts["agendas"] = [list(map(tuple, plan.agenda(vertex))) for vertex in vertices]
    facts["rows"] = [label.get_text() for label in plan.plot().axes[0].get_yticklabels()]
    facts["left out in the handout"] = "Left out" in page.read_text("utf-8")
    page.unlink()
    plain = lambda value: value.tolist() if hasattr(value, "tolist") else str(value)  # noqa: E731
    return shown(plan) | json.loads(json.dumps(facts, default=plain))


def write_timetables(folder):
    folder.mkdir()
    for name, (jobs, conditions) in TIMETABLES.items():
        plan = edgehue.schedule(jobs, **conditions)
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(plan))
        (folder / f"{name}.json").write_text(json.dumps(told(plan, name, folder)) + "\n")


def shown(plan):
    """All that a plan tells."""
    names = ["assignments", "durations", "left_out", "rounds", "length", "lower_bound", "optimal"]
    facts = {name: getattr(plan, name) for name in names} | {"text": str(plan)}
    with contextlib.suppress(edgehue.OptionError):
        facts["colors"] = plan.colors
    return json.loads(json.dumps(facts, default=np.ndarray.tolist))


def write_plans(folder):
    folder.mkdir()
    for name, (jobs, conditions) in PLANS.items():
        plan = edgehue.schedule(jobs, **conditions)
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(plan))
        (folder / f"{name}.json").write_text(json.dumps(shown(plan)) + "\n")


def caught(call, *arguments, **options):
    try:
        call(*arguments, **options)
    except edgehue.EdgehueError as error:
        return error
    raise AssertionError("the call was meant to fail")


def objects():
    """One of everything that the library hands out."""
    path, color = [("a", "b"), ("b", "c"), ("b", "d")], edgehue.color_edges
    return {
        "Colorer": colored("auto-forgetting")[0],
        "Stats": colored("blocks-doubling")[0].stats,
        "Verdict": edgehue.verify(path, [0, 1, 1]),
        "Verdict-schedule": edgehue.verify(
            path, [0, 2, -1], max_rounds=3, previous=[0, 1, 1], compact=True
        ),
        "Stats-clock": colored("greedy-clock")[0].stats,
        "Agenda": edgehue.schedule(path[:1], slots=["Mon"], places=["Hall"]).agenda("a"),
        "EdgehueError": edgehue.EdgehueError("several workers died"),
        "OptionError": caught(color, path, memory="much"),
        "InputError": caught(color, [("a", None)]),
        "IncompleteError": caught(edgehue.rounds, path, [0]),
        "ArrivalError": caught(color, [(1, 2), (2, 3), (1, 3)], "stars"),
        "BudgetError": caught(color, SMALL, memory=300),
        "SpillError": caught(color, path, max_degree=2, strict=True),
        "CheckpointError": caught(edgehue.Colorer.load, os.devnull),
    }


def write_stopped_run(folder):
    folder.mkdir()
    np.savetxt(folder / "edges.txt.gz", np.tile(traffic(10, 1000), (150, 1)), "%d")
    command = [sys.executable, "-c", STOPPED, *COMMAND, "--checkpoint-every", "0"]
    assert subprocess.run(command, cwd=folder).returncode == 9


# Runs on labels in several spellings, by the flags that decide which of them are one vertex.
SPELLED = {"as-read": [], "normalized": ["--normalize"], "clock": ["--time", "at", "--tick", "1h"]}
SPELLED_COMMAND = ["color", "games.csv.gz", "-o", "out.csv", "--checkpoint", "run.checkpoint"]


def write_spelled_runs(folder):
    """Each is there once stopped, and once finished."""
    names = ["Ann", "ann", "Bob", "a", "A", "7", "7.0", "=1+1", "Ms  Oak", "Ms Oak"]
    rows = "".join(f"{names[u]},{names[v]},2031-03-05 09:00\n" for u, v in traffic(10, 60))
    for name, flags in SPELLED.items():
        for state, repeats, start in ("stopped", 200, STOPPED), ("finished", 1, FINISHED):
            (run := folder / f"{name}-{state}").mkdir(parents=True)
            text = "home,away,at\n" + rows * repeats
            (run / "games.csv.gz").write_bytes(gzip.compress(text.encode()))
            words = [*SPELLED_COMMAND, *flags, "--checkpoint-every", "0"]
            status = subprocess.run([sys.executable, "-c", start, *words], cwd=run).returncode
            assert status == (9 if state == "stopped" else 0)


def main(folder, names):
    for part in ("states", "pickles"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    for name in names or STATES:
        if not (folder / "states" / f"{name}.checkpoint").exists():
            write_state(name, folder / "states")
    for name, value in objects().items():
        if not (path := folder / "pickles" / f"{name}.pickle").exists():
            path.write_bytes(pickle.dumps(value))
    if not (folder / "stopped").exists():
        write_stopped_run(folder / "stopped")
    if hasattr(edgehue, "schedule") and not (folder / "plans").exists():
        write_plans(folder / "plans")
    if hasattr(edgehue, "batches") and not (folder / "timetables").exists():
        write_timetables(folder / "timetables")
        write_spelled_runs(folder / "spelled")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
