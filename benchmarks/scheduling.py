"""`schedule`: beside gcol and a plain CP-SAT model, at scale, and on graphs that resist."""

import csv
import gzip
import importlib.util
import itertools
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import edgehue
from benchmarks.common import best_of, data_folder, section, table
from benchmarks.plain_model import SOLVER_SECONDS, groups_of, plain_model
from edgehue.generators.pairs import Edges

TABU_STEPS = 2000
# The fewest rounds known, for the files in the folder `jobs` of the public data.
KNOWN = {f"hdtt{size}.csv": 30 for size in (4, 5, 6, 8)}
KNOWN |= {"hec-s-92.csv.gz": 17, "sta-f-83.csv.gz": 13, "ute-s-92.csv.gz": 10}
KNOWN |= {"lse-f-91.csv.gz": 17, "ear-f-83.csv.gz": 22, "car-f-92.csv.gz": 28}
KNOWN |= {"ISPD98_ibm01.hgr": 39, "tetrahedra.txt": 68}
# gcol needs the graph of all conflicts, and takes minutes on more jobs.
MOST_GCOL_JOBS = 1000


def checked(jobs: Any, bipartite: bool = False, **conditions: Any) -> tuple[float, edgehue.Plan]:
    seconds, plan = best_of(
        1, lambda: edgehue.schedule(jobs, bipartite=bipartite, mirrored=False, **conditions)
    )
    for name in "exact", "seed", "time_limit":
        conditions.pop(name, None)
    if not (verdict := edgehue.verify(jobs, plan, bipartite, **conditions)):
        raise RuntimeError(str(verdict))
    return seconds, plan


def _complete(order: int) -> Edges:
    return np.stack(np.triu_indices(order, 1), axis=1)


def _torus(rows: int, columns: int, steps: Any = ((0, 1), (1, 0))) -> Edges:
    points = np.arange(rows * columns).reshape(rows, columns)
    others = np.concatenate([np.roll(points, step, (0, 1)).ravel() for step in steps])
    return np.stack([np.tile(points.ravel(), len(steps)), others], axis=1)


def _mesh(points: int) -> Edges:
    """The triangles of a mesh that is refined again and again at a center, joined by sides."""
    inner = ((i, i + step, i + 3) for i in range(points - 3) for step in (1, 2))
    sharing = defaultdict(list)
    for number, corners in enumerate([range(3), range(points - 3, points), *inner]):
        for side in itertools.combinations(corners, 2):
            sharing[side].append(number)
    return np.array(list(sharing.values()))


def _gcol(jobs: Edges, **conditions: Any) -> int:
    import gcol
    import networkx

    graph, search = networkx.Graph(jobs.tolist()), {"opt_alg": 2, "it_limit": TABU_STEPS}
    if "capacity" in conditions:
        for rounds in itertools.count(-(-len(jobs) // conditions["capacity"])):
            colors = gcol.equitable_edge_k_coloring(graph, rounds, **search)
            if np.bincount(list(colors.values())).max() <= conditions["capacity"]:
                return rounds
    pins = zip(map(tuple, jobs.tolist()), conditions.get("pinned", ()), strict=False)
    fixed = {job: int(pin) for job, pin in pins if pin >= 0}
    return max(gcol.edge_precoloring(graph, fixed, **search).values()) + 1


def _shortest(teams: int) -> list[str]:
    league, random = _complete(teams), np.random.default_rng(0)
    colors = edgehue.color_edges(league, "offline", seed=1)
    cases: dict[str, dict[str, Any]] = {
        "none": {},
        "`capacity`": {"capacity": teams // 3},
        "a fifth `pinned`": {"pinned": np.where(random.random(len(league)) < 0.2, colors, -1)},
        "each team away once": {"forbidden": {team: [team // 2] for team in range(teams)}},
        "3 `ports`": {"ports": 3},
    }
    rows = []
    for name, conditions in cases.items():
        seconds, plan = checked(league, **conditions)
        theirs: tuple[Any, Any] = None, None
        if conditions.keys() <= {"capacity", "pinned"} and importlib.util.find_spec("gcol"):
            theirs = best_of(1, lambda given=conditions: _gcol(league, **given))
        waited, (length, is_proven) = best_of(
            1, lambda plan=plan, given=conditions: plain_model(league, plan.length + 3, **given)
        )
        solver = "no plan" if length is None else f"{length}{'*' * is_proven}"
        ours = f"{plan.length}{'*' * plan.optimal}"
        rows.append((name, ours, seconds, theirs[1], theirs[0], solver, waited))
    return [
        f"Rounds for a league of {teams} teams; * marks a proven optimum. gcol runs {TABU_STEPS:,} "
        "steps of tabu search, on the conditions that it has a function for. The plain CP-SAT "
        f"model has a Boolean for each job and round, 8 workers and {SOLVER_SECONDS} s.",
        table(["Condition", "edgehue", "s", "gcol", "s", "CP-SAT", "s"], rows),
    ]


def _heaviest(trials: int) -> list[str]:
    rows = []
    for name, shift in {"bipartite": 20, "not bipartite": 0}.items():
        shares, ours, theirs = [], 0.0, 0.0
        for seed in range(trials):
            random = np.random.default_rng(seed)
            jobs = random.permutation(_complete(20))[:70] + np.array([0, shift])
            weights, rounds = random.integers(1, 100, len(jobs)), 2 + seed % 3
            seconds, plan = checked(jobs, max_rounds=rounds, weights=weights)
            waited, (best, is_proven) = best_of(
                1, lambda j=jobs, r=rounds, w=weights: plain_model(j, r, weights=w)
            )
            ours, theirs = ours + seconds / trials, theirs + waited / trials
            shares += [weights[plan.colors >= 0].sum() / best] if is_proven else []
        least = f"{min(shares):.2%}" if shares else None
        rows.append((name, f"{len(shares)} of {trials}", least, ours, theirs))
    return [
        "`max_rounds` of 2 to 4, on random graphs of 70 jobs with weights from 1 to 99.",
        table(["Graphs", "CP-SAT proved", "Our least share of its weight", "Our s", "Its s"], rows),
    ]


def _large(size: int) -> list[str]:
    random, order = np.random.default_rng(0), size // 50
    jobs = random.integers(order, size=(size, 2))
    colors = edgehue.color_edges(jobs, "offline", seed=1)
    away = {vertex: random.integers(100, size=3) for vertex in range(0, order, 5)}
    cases = {
        "`capacity` 1,000": (jobs, {"capacity": 1000}),
        "a tenth `pinned`": (jobs, {"pinned": np.where(random.random(size) < 0.1, colors, -1)}),
        "a fifth of the vertices away 3 times": (jobs, {"forbidden": away}),
        "3 `ports`": (jobs, {"ports": 3}),
        "20 vertices `exempt`": (jobs, {"exempt": range(20)}),
        "150 × 150 matrix, `counts` below 10⁹": (
            np.argwhere(np.ones((150, 150))),
            {"bipartite": True, "counts": random.integers(10**9, size=150 * 150)},
        ),
    }
    rows = []
    for name, (edges, conditions) in cases.items():
        seconds, plan = checked(edges, **conditions)
        rows.append((name, len(edges), len(plan.durations), plan.length, plan.lower_bound, seconds))
    return [
        f"Random jobs on {order:,} vertices, and a traffic matrix.",
        table(["Condition", "Jobs", "Rounds", "Length", "Lower bound", "s"], rows),
    ]


def _resisting(seeds: int) -> list[str]:
    def matchings(random: np.random.Generator) -> Edges:
        pairs = np.concatenate([random.permutation(30).reshape(-1, 2) for _ in range(3)])
        return np.repeat(pairs, np.repeat([100, 60, 30], 15), axis=0)

    prism = np.concatenate([_torus(2, 3, [(0, 1)]), [(0, 3), (1, 4), (2, 5)]])
    makers: dict[str, Callable[[np.random.Generator], Edges]] = {
        "torus 3 × 50": lambda _: _torus(3, 50),
        "torus 3 × 1,000": lambda _: _torus(3, 1000),
        "torus 3 × 10,000": lambda _: _torus(3, 10_000),
        "torus 3 × 40,000": lambda _: _torus(3, 40_000),
        "torus 5 × 200": lambda _: _torus(5, 200),
        "triangular torus 3 × 200": lambda _: _torus(3, 200, [(0, 1), (1, 0), (1, 1)]),
        "ring of 400, at distances 1 to 3": lambda _: _torus(1, 400, [(0, 1), (0, 2), (0, 3)]),
        "prism, each edge 10 times": lambda _: np.repeat(prism, 10, axis=0),
        "3 matchings, 100, 60 and 30 times": matchings,
        "refined mesh of 52 points": lambda _: _mesh(52),
        "refined mesh of 500 points": lambda _: _mesh(500),
    }
    rows = []
    for name, make in makers.items():
        reached, total = 0, 0.0
        for seed in range(seeds):
            edges = make(np.random.default_rng(seed))
            degree = np.bincount(edges.ravel()).max()
            seconds, colors = best_of(
                1, lambda e=edges, s=seed: edgehue.color_edges(e, "offline", seed=s)
            )
            reached, total = reached + int(colors.max() < degree), total + seconds
        rows.append((name, degree, f"{reached} of {seeds}", 1000 * total / seeds))
    seconds, plan = checked(_mesh(500), exact=True)
    took = f"{1000 * seconds:.1f} ms"
    return [
        "`offline`, without the solver, on graphs that Δ colors suffice for, but barely.",
        table(["Graph", "Δ", "Seeds that reach Δ", "ms"], rows),
        f"With `exact`, the mesh of 500 points takes {plan.length} rounds, in {took}.",
    ]


def _read_jobs(path: Path) -> list[list[str]]:
    if path.suffix == ".gz":
        students = defaultdict(list)
        with gzip.open(path, "rt") as file:
            for row in csv.DictReader(file):
                students[row["exam"]].append(row["student"])
        return list(students.values())
    lines = path.read_text().splitlines()[path.suffix != ".txt" :]
    if path.suffix != ".csv":
        return [line.split() for line in lines]
    return [row[:3] for row in csv.reader(lines) for _ in range(int(row[3]))]


def _chip(rows: int, columns: int) -> list[tuple[int, int]]:
    """Heavy-hex, as on IBM's chips: rows of qubits, with a bridge at every fourth."""
    gates, bridges = [], itertools.count(rows * columns)
    for row in range(rows):
        qubits = range(row * columns, (row + 1) * columns)
        gates += itertools.pairwise(qubits)
        for qubit in qubits[2 * (row % 2) :: 4] if row < rows - 1 else ():
            gates += [(qubit, bridge := next(bridges)), (bridge, qubit + columns)]
    return gates


def _gcol_of_jobs(jobs: Any, distance: int = 1) -> int | None:
    if not importlib.util.find_spec("gcol") or len(jobs) > MOST_GCOL_JOBS * distance:
        return None
    import gcol
    import networkx

    graph = networkx.empty_graph(len(jobs))
    for group in groups_of(jobs, distance).values():
        graph.add_edges_from(itertools.combinations(group, 2))
    return max(gcol.node_coloring(graph, opt_alg=2, it_limit=TABU_STEPS).values()) + 1


def _fewest(seeds: int) -> list[str]:
    folder = data_folder()
    paths = [folder / "jobs" / name for name in KNOWN] if folder else []
    cases = [(path.name.split(".")[0], _read_jobs(path), KNOWN[path.name], {}) for path in paths]
    for jobs in _chip(7, 15), _chip(19, 43):
        cases.append((f"heavy-hex-{np.max(jobs) + 1}", jobs, 4, {"distance": 2}))
    rows, slowest = [], 0.0
    for name, jobs, known, conditions in cases:
        lengths, reached = [], 0
        for seed in range(seeds):
            seconds, plan = checked(jobs, columns="all", seed=seed, **conditions)
            lengths.append(plan.length)
            slowest = max(slowest, seconds)
            # A time limit only adds attempts, so a seed that needs none is not run again.
            if plan.length > known:
                plan = checked(jobs, columns="all", seed=seed, time_limit=10, **conditions)[1]
            reached += plan.length <= known
        solver, _ = plain_model(jobs, known + 3, **conditions)
        theirs = _gcol_of_jobs(jobs, **conditions), solver or "none"
        rows.append((name, known, max(lengths), reached, *theirs))
    return [
        f"Rounds, at worst of {seeds} seeds and in {slowest:.1f} s at most, and the seeds that "
        "reach the fewest known with `time_limit=10`. Chips are at `distance=2`. gcol runs "
        f"{TABU_STEPS:,} tabu steps; CP-SAT has a Boolean per job and round, and "
        f"{SOLVER_SECONDS} s.",
        table(["Jobs", "Known", "edgehue", "Seeds", "gcol", "CP-SAT"], rows),
        "The folder `jobs` has OR-Library's `hdtt` (on GitHub in biwecka/gax) as "
        "`class,teacher,room,periods`, the Toronto exams (AJAkil/All-things-AI) as `student,exam`, "
        "a circuit from kahypar/kahypar, and the elements of mfem/mfem's `nested_cubes.msh`.",
    ]


def _peak_bytes(jobs: Edges) -> int:
    """Of the command, from a file to a file. Linux counts in kilobytes, and macOS in bytes."""
    script = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "jobs.txt"), jobs, "%d")
        command = [sys.executable, "-m", "edgehue", "schedule", "jobs.txt", "-o", "rounds.txt"]
        command += ["--columns", "all"] * (jobs.shape[1] > 2)
        run = subprocess.run(
            [sys.executable, "-c", script, *command], cwd=folder, check=True, capture_output=True
        )
    return int(run.stdout) * (1 if sys.platform == "darwin" else 1024)


def _scale(size: int) -> list[str]:
    random, rows = np.random.default_rng(0), []
    for name, width in ("Pairs", 2), ("Triples", 3):
        jobs = random.integers(size // 50, size=(size, width))
        extra = (_peak_bytes(jobs) - _peak_bytes(jobs[:10])) // size
        rows.append((name, checked(jobs, columns="all")[0], extra))

    def star(count: int) -> float:
        jobs = np.stack([np.zeros(count, int), np.arange(1, count + 1)], axis=1)
        weights = random.integers(1, size, count)
        return min(
            checked(jobs, max_rounds=count // 2, weights=weights, capacity=1)[0] for _ in "123"
        )

    few, many = star(size // 100), star(size // 10)
    return [
        f"{size:,} random jobs, with bytes from file to file. A weighted star of {size // 10:,} "
        f"takes {many:.2f} s, {many / few:.0f} times as long as a tenth of it.",
        table(["Jobs", "s", "B/job"], rows),
    ]


def run(size: int = 1_000_000, seeds: int = 10) -> str:
    return section("Scheduling", *_fewest(seeds), *_scale(size))


def details(size: int = 1_000_000, teams: int = 20, trials: int = 6, seeds: int = 20) -> str:
    parts = _shortest(teams), _heaviest(trials), _large(size), _resisting(seeds)
    return section("Scheduling pairs", *itertools.chain(*parts))


if __name__ == "__main__":
    print(run())
