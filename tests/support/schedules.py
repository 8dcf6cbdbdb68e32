"""Small random scheduling problems, and their optima by exhaustive search."""

import functools
import itertools
from collections import Counter

import numpy as np


def random_problem(rng, most_jobs=7):
    """Jobs, which are pairs two times in three, and conditions. Pins may clash."""
    order, size = rng.integers(2, 8), rng.integers(1, most_jobs + 1)
    ends = rng.integers(0, order, (size, 2))
    if rng.random() < 0.8:
        ends[:, 1] = (ends[:, 0] + rng.integers(1, order, size)) % order
    jobs, wide = list(map(tuple, ends.tolist())), {}
    if rng.random() < 1 / 3:
        sizes = [2, *rng.integers(0, 5, size - 1)]
        jobs = [tuple(rng.integers(0, order + 2, count).tolist()) for count in sizes]
        wide = {"columns": "all"}

    def some_vertices():
        return rng.choice(sorted(set().union(*jobs)), rng.integers(1, 3)).tolist()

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
    return jobs, conditions | wide


def random_timetable(rng, most_jobs=5):
    """As `random_problem`, with the conditions about time too. Order and stages may clash."""
    jobs, conditions = random_problem(rng, most_jobs)
    vertices = sorted(set().union(*jobs))

    def for_some_jobs(least, most, share):
        return [int(rng.integers(least, most)) if rng.random() < share else None for _ in jobs]

    def for_some_vertices(value):
        return {vertex: value() for vertex in rng.choice(vertices, rng.integers(1, 3)).tolist()}

    choices = {
        "slots": list("abcde")[: rng.integers(2, 6)],
        "places": ["hall", "yard", "lab"][: rng.integers(1, 4)],
        "available": for_some_vertices(lambda: rng.integers(0, 5, rng.integers(0, 5)).tolist()),
        "earliest": for_some_jobs(0, 3, 0.5),
        "latest": for_some_jobs(2, 4, 0.6),
        "order": for_some_jobs(-1, 2, 0.8),
        "stages": for_some_jobs(0, 3, 0.7),
        "rest": 1 if rng.random() < 0.5 else for_some_vertices(lambda: int(rng.integers(0, 3))),
        "previous": for_some_jobs(0, 4, 0.8),
        "compact": True if rng.random() < 0.5 else list(for_some_vertices(bool)),
    }
    conditions |= {name: value for name, value in choices.items() if rng.random() < 0.27}
    for name, refused in ("rest", "ports"), ("previous", "counts"):
        if name in conditions:
            conditions.pop(refused, None)
    if conditions.keys() & {"slots", "available", "latest"} and rng.random() < 0.4:
        conditions["weights"] = rng.integers(0, 9, len(jobs)).tolist()
    return jobs, conditions


class BruteForce:
    """Works on runs: a job with a count stands there that many times.

    A schedule is a round for each run, or -1.
    """

    def __init__(self, jobs, conditions):
        self.given = conditions
        counts = conditions.get("counts", [1] * len(jobs))
        self.rows = [row for row, count in enumerate(counts) for _ in range(count)]
        self.ends = [set(jobs[row]) for row in self.rows]
        self.shared = [ends - set(conditions.get("exempt", ())) for ends in self.ends]
        self.pins, self.weights = self.column("pinned", -1), self.column("weights", 1)
        self.horizon = min(conditions.get("max_rounds", 99), len(conditions.get("slots", " " * 99)))

    def column(self, name, usual=None):
        values = self.given.get(name)
        return [usual if values is None or values[r] is None else values[r] for r in self.rows]

    def of_vertex(self, name, vertex, usual):
        value = self.given.get(name, usual)
        return value.get(vertex, usual) if isinstance(value, dict) else value

    def allows(self, rounds, run, number):
        """Whether a run may take a round, beside the earlier runs in their `rounds`."""
        given, mates = self.given, [other for other in range(run) if rounds[other] == number]
        loads = Counter(vertex for other in [*mates, run] for vertex in self.shared[other])
        return (
            self._may_take(run, number)
            and len(mates) < min(given.get("capacity", 99), len(given.get("places", " " * 99)))
            and all(load <= self.of_vertex("ports", v, 1) for v, load in loads.items())
            and all(
                rounds[other] < 0 or self._agree(other, run, number - rounds[other])
                for other in range(run)
            )
        )

    def is_valid(self, rounds):
        return all(
            self.pins[run] < 0 if number < 0 else self.allows(rounds, run, number)
            for run, number in enumerate(rounds)
        )

    def may_lack(self, run):
        """Only a job with a last round, and no pin, may be left out."""
        is_bound = not self.ends[run].isdisjoint(self.given.get("available", ()))
        is_due = self.horizon < 99 or is_bound or self.column("latest")[run] is not None
        return is_due and self.pins[run] < 0

    @functools.cache  # noqa: B019
    def _may_take(self, run, number):
        return (
            self.pins[run] in (-1, number)
            and self.column("earliest", 0)[run] <= number <= self.column("latest", 99)[run]
            and all(number not in self.of_vertex("forbidden", v, ()) for v in self.ends[run])
            and all(number in self.of_vertex("available", v, [number]) for v in self.ends[run])
        )

    @functools.cache  # noqa: B019
    def _agree(self, first, second, delay):
        common = self.shared[first] & self.shared[second]
        for name, applies in ("order", common), ("stages", True):
            ranks = self.column(name)[first], self.column(name)[second]
            are_ranked = applies and None not in ranks and ranks[0] != ranks[1]
            if are_ranked and (ranks[1] - ranks[0]) * delay <= 0:
                return False
        is_near = any(self.shared[first] & s and self.shared[second] & s for s in self.shared)
        if self.given.get("distance") == 2 and is_near and not delay:
            return False
        return all(abs(delay) > rest for v in common if (rest := self.of_vertex("rest", v, 0)))

    def schedules(self, length, may_leave_out=False, rounds=()):
        if (run := len(rounds)) == len(self.rows):
            yield rounds
            return
        for number in range(length):
            if self.allows(rounds, run, number):
                yield from self.schedules(length, may_leave_out, (*rounds, number))
        if may_leave_out and self.may_lack(run):
            yield from self.schedules(length, may_leave_out, (*rounds, -1))

    def fits(self, length):
        return next(self.schedules(length), None) is not None

    def heaviest(self, length, rounds=(), floor=-1):
        """The most weight within `length`, if that is above the `floor`."""
        run = len(rounds)
        weight = self.weigh(rounds)
        if run == len(self.rows) or weight + sum(self.weights[run:]) <= floor:
            return max(floor, weight)
        for number in [*range(length), -1]:
            if self.may_lack(run) if number < 0 else self.allows(rounds, run, number):
                floor = self.heaviest(length, (*rounds, number), floor)
        return floor

    def weigh(self, rounds):
        return sum(weight for weight, at in zip(self.weights, rounds, strict=False) if at >= 0)

    def goals(self, rounds):
        """The moves, and the idle rounds."""
        moves = sum(
            had not in (None, at) for had, at in zip(self.column("previous"), rounds, strict=True)
        )
        compact, idle = self.given.get("compact", ()), 0
        for vertex in set().union(*self.shared):
            if compact is True or vertex in compact:
                busy = {at for at, ends in zip(rounds, self.ends, strict=True) if vertex in ends}
                idle += sum(b - a - 1 for a, b in itertools.pairwise(sorted(busy - {-1})))
        return moves, idle

    def rounds_of(self, plan):
        """A plan as a schedule. A round that lasts stands there that many times."""
        starts = np.cumsum(plan.durations) - plan.durations
        times = {row: [] for row in self.rows}
        for row, number in plan.assignments.tolist():
            times[row] += range(starts[number], starts[number] + plan.durations[number])
        rounds = tuple(times[row].pop() if times[row] else -1 for row in self.rows)
        assert not any(times.values())
        return rounds
