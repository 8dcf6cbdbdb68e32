"""Small random scheduling problems, and their optima by exhaustive search."""

import itertools
from collections import Counter

import numpy as np


def random_problem(rng, most_jobs=7):
    """Jobs and conditions. Pins may clash."""
    order, size = rng.integers(2, 8), rng.integers(1, most_jobs + 1)
    ends = rng.integers(0, order, (size, 2))
    if rng.random() < 0.8:
        ends[:, 1] = (ends[:, 0] + rng.integers(1, order, size)) % order
    jobs, vertices = list(map(tuple, ends.tolist())), np.unique(ends)

    def some_vertices():
        return rng.choice(vertices, rng.integers(1, 3)).tolist()

    choices = {
        "capacity": int(rng.integers(1, 4)),
        "max_rounds": int(rng.integers(1, 4)),
        "pinned": np.where(rng.random(size) < 0.3, rng.integers(0, 3, size), -1).tolist(),
        "forbidden": {v: rng.integers(0, 4, rng.integers(1, 3)).tolist() for v in some_vertices()},
        "ports": 2 if rng.random() < 0.4 else {v: int(rng.integers(2, 4)) for v in some_vertices()},
        "exempt": some_vertices()[:1],
        "distance": 2,
        "counts": rng.integers(0, 3 if size > 3 else 4, size).tolist(),
    }
    conditions = {name: value for name, value in choices.items() if rng.random() < 0.3}
    if "max_rounds" in conditions and rng.random() < 0.7:
        conditions["weights"] = (rng.integers(0, 20, size) / rng.choice([1, 4, 10])).tolist()
    if "distance" in conditions:
        conditions.pop("ports", None)
    if sum(conditions.get("counts", [])) > most_jobs:
        del conditions["counts"]
    if "counts" in conditions and "pinned" in conditions:
        pins = zip(conditions["pinned"], conditions["counts"], strict=True)
        conditions["pinned"] = [pin if count < 2 else -1 for pin, count in pins]
    return jobs, conditions


class BruteForce:
    """Works on runs: a job with a count stands there that many times."""

    def __init__(self, jobs, conditions):
        self.conditions = conditions
        counts = conditions.get("counts", [1] * len(jobs))
        self.rows = [row for row, count in enumerate(counts) for _ in range(count)]
        self.ends = [set(jobs[row]) for row in self.rows]
        self.shared = [ends - set(conditions.get("exempt", ())) for ends in self.ends]
        self.pins = [conditions.get("pinned", [-1] * len(jobs))[row] for row in self.rows]
        self.weights = [conditions.get("weights", [1] * len(jobs))[row] for row in self.rows]

    def allows(self, runs, number):
        """Whether these runs may make up the round with this number."""
        given = self.conditions
        ports, away = given.get("ports", 1), given.get("forbidden", {})
        loads = Counter(vertex for run in runs for vertex in self.shared[run])
        is_spaced = given.get("distance") != 2 or not any(
            self.shared[first] & link and self.shared[second] & link
            for first, second in itertools.combinations(runs, 2)
            for link in self.shared
        )
        return (
            is_spaced
            and len(runs) <= given.get("capacity", len(runs))
            and all(self.pins[run] in (-1, number) for run in runs)
            and not any(number in away.get(v, ()) for run in runs for v in self.ends[run])
            and all(
                n <= (ports.get(v, 1) if isinstance(ports, dict) else ports)
                for v, n in loads.items()
            )
        )

    def reachable(self):
        """For 0, 1, 2, ... rounds, the sets of runs that can be done in them, as bit masks."""
        size, done = len(self.rows), {0}
        for number in itertools.count():
            yield done
            subsets = ([run for run in range(size) if mask >> run & 1] for mask in range(1 << size))
            rounds = [mask for mask, runs in enumerate(subsets) if self.allows(runs, number)]
            done = {before | mask for before in done for mask in rounds if not before & mask}

    def shortest(self):
        """None if the pins allow no schedule."""
        everything = (1 << len(self.rows)) - 1
        sets = itertools.islice(self.reachable(), len(self.rows) + 6)
        return next((length for length, done in enumerate(sets) if everything in done), None)

    def heaviest(self):
        done = next(itertools.islice(self.reachable(), self.conditions["max_rounds"], None))
        needed = sum(1 << run for run, pin in enumerate(self.pins) if pin >= 0)
        weights = (
            sum(weight for run, weight in enumerate(self.weights) if mask >> run & 1)
            for mask in done
            if mask & needed == needed
        )
        return max(weights, default=None)
