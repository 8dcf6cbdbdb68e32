"""`schedule`: beside gcol and a plain CP-SAT model, at scale, and on graphs that resist."""

import importlib.util
import itertools
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

import edgehue
from benchmarks.common import best_of, section, table
from edgehue.generators.pairs import Edges

SOLVER_SECONDS = 3
TABU_STEPS = 2000


def _checked(jobs: Edges, bipartite: bool = False, **conditions: Any) -> tuple[float, edgehue.Plan]:
    seconds, plan = best_of(
        1, lambda: edgehue.schedule(jobs, bipartite=bipartite, mirrored=False, **conditions)
    )
    conditions.pop("exact", None)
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


def _plain_model(jobs: Edges, rounds: int, **conditions: Any) -> tuple[int | None, bool]:
    """The length or the weight that CP-SAT reaches with a Boolean for each job and round."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    takes = np.array([[model.new_bool_var("") for _ in range(rounds)] for _ in jobs])
    for vertex in np.unique(jobs).tolist():
        for number, column in enumerate(takes[(jobs == vertex).any(axis=1)].T):
            is_away = number in conditions.get("forbidden", {}).get(vertex, ())
            model.add(sum(column) <= (0 if is_away else conditions.get("ports", 1)))
    for row, pin in zip(takes, conditions.get("pinned", ()), strict=False):
        if pin >= 0:
            model.add(row[pin] == 1)
    if "weights" in conditions:
        for row in takes:
            model.add_at_most_one(row)
        weights = np.repeat(conditions["weights"], rounds).tolist()
        model.maximize(cp_model.LinearExpr.weighted_sum(takes.ravel().tolist(), weights))
    else:
        is_used = [model.new_bool_var("") for _ in range(rounds)]
        for row in takes:
            model.add_exactly_one(row)
        for column, used in zip(takes.T, is_used, strict=True):
            model.add(sum(column) <= conditions.get("capacity", len(jobs)) * used)
        for earlier, later in itertools.pairwise(is_used):
            model.add_implication(later, earlier)
        model.minimize(sum(is_used))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = SOLVER_SECONDS
    solver.parameters.num_workers = 8
    status = solver.solve(model)
    is_solved = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if is_solved else None, status == cp_model.OPTIMAL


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
        seconds, plan = _checked(league, **conditions)
        theirs: tuple[Any, Any] = None, None
        if conditions.keys() <= {"capacity", "pinned"} and importlib.util.find_spec("gcol"):
            theirs = best_of(1, lambda given=conditions: _gcol(league, **given))
        waited, (length, is_proven) = best_of(
            1, lambda plan=plan, given=conditions: _plain_model(league, plan.length + 3, **given)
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
            seconds, plan = _checked(jobs, max_rounds=rounds, weights=weights)
            waited, (best, is_proven) = best_of(
                1, lambda j=jobs, r=rounds, w=weights: _plain_model(j, r, weights=w)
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
        seconds, plan = _checked(edges, **conditions)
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
    seconds, plan = _checked(_mesh(500), exact=True)
    took = f"{1000 * seconds:.1f} ms"
    return [
        "`offline`, without the solver, on graphs that Δ colors suffice for, but barely.",
        table(["Graph", "Δ", "Seeds that reach Δ", "ms"], rows),
        f"With `exact`, the mesh of 500 points takes {plan.length} rounds, in {took}.",
    ]


def run(size: int = 1_000_000, teams: int = 20, trials: int = 6, seeds: int = 20) -> str:
    parts = _shortest(teams), _heaviest(trials), _large(size), _resisting(seeds)
    return section("Scheduling", *itertools.chain(*parts))


if __name__ == "__main__":
    print(run())
