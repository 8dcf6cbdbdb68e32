"""Small random scheduling problems, and their optima by exhaustive search."""

import functools
import itertools
from collections import Counter, defaultdict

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


SLOTS = ["Mon 9:00", "Mon 10:00", "Mon 12:00", "Tue 9:00", "Tue 10:00"]
DAYS, STRETCHES, HOURS = [0, 0, 0, 1, 1], [0, 0, 1, 2, 2], [9, 10, 12, 33, 34]


def random_week(rng, most_jobs=4):
    """As `random_timetable`, with lengths, pools, days, closed places and shared reads."""
    jobs, conditions = random_timetable(rng, most_jobs)
    conditions.pop("distance", None)
    vertices = sorted(set().union(*jobs))
    if rng.random() < 0.5:
        conditions["slots"] = SLOTS
        conditions |= {"per_day": int(rng.integers(1, 3))} if rng.random() < 0.4 else {}
        conditions |= {"spread": True} if "counts" in conditions else {}
    if rng.random() < 0.6:
        conditions["lengths"] = rng.integers(1, 3, len(jobs)).tolist()
    if rng.random() < 0.3 and not conditions.keys() & {"ports", "rest", "stages"}:
        conditions |= {"columns": "all", "shared": 1}
        jobs[0] = (*jobs[0], *vertices[:1] * 2)[:2]
    if rng.random() < 0.45:
        pools = {"kit": ["L1", int(rng.choice(vertices))], "ref": ["L1", "R"]}
        named = [["kit"], *([pool for pool in pools if rng.random() < 0.4] for _ in jobs[1:])]
        jobs = [(*job, *own) if len(job) > 1 else job for job, own in zip(jobs, named, strict=True)]
        pools = {pool: pools[pool] for pool in pools if any(pool in job for job in jobs)}
        conditions |= {"pools": pools, "columns": "all"}
        if rng.random() < 0.4:
            name = rng.choice(["forbidden", "available"])
            conditions[name] = conditions.get(name, {}) | {"L1": rng.integers(0, 4, 2).tolist()}
    if "places" in conditions and rng.random() < 0.6:
        name = rng.choice(["forbidden", "available"])
        conditions[name] = conditions.get(name, {}) | {"hall": rng.integers(0, 4, 2).tolist()}
    return jobs, conditions


class BruteForce:
    """Works on runs: a job with a count stands there that many times.

    A schedule has a round and the members taken for each run, or None.
    """

    def __init__(self, jobs, conditions):
        self.given = given = conditions
        self.counts = given.get("counts", [1] * len(jobs))
        self.rows = [row for row, count in enumerate(self.counts) for _ in range(count)]
        self.ends = [set(jobs[row]) for row in self.rows]
        self.pools = given.get("pools", {})
        self.free = {*given.get("exempt", ()), *self.pools}
        self.shared = [ends - self.free for ends in self.ends]
        self.reads = [
            set(jobs[row][1:2]) - {*jobs[row][:1], *jobs[row][2:]} if "shared" in given else set()
            for row in self.rows
        ]
        self.pins, self.weights = self.column("pinned", -1), self.column("weights", 1)
        self.lengths = self.column("lengths", 1)
        self.horizon = min(given.get("max_rounds", 99), len(given.get("slots", " " * 99)))
        self.has_days = given.get("slots") is SLOTS
        is_closed = "hall" in {*given.get("forbidden", ()), *given.get("available", ())}
        self.places = given["places"] if is_closed else []
        self.offers = [
            [self.pools[v] for v in jobs[row] if v in self.pools] + [self.places] * is_closed
            for row in self.rows
        ]

    def column(self, name, usual=None):
        values = self.given.get(name)
        return [usual if values is None or values[r] is None else values[r] for r in self.rows]

    def of_vertex(self, name, vertex, usual):
        value = self.given.get(name, usual)
        return (
            value.get(vertex, usual)
            if isinstance(value, dict)
            else usual
            if vertex in self.places
            else value
        )

    def held(self, run, state):
        return range(state[0], state[0] + self.lengths[run])

    def busy(self, run, state):
        return (self.shared[run] | set(state[1])) - self.free

    def allows(self, states, run, state):
        """Whether a run may take a state, beside the earlier runs in their `states`."""
        if not self._may_take(run, state):
            return False
        given, placed = self.given, [(r, s) for r, s in enumerate(states[:run]) if s]
        most = min(given.get("capacity", 99), len(given.get("places", " " * 99)))
        for number in self.held(run, state):
            mates = [(run, state), *((r, s) for r, s in placed if number in self.held(r, s))]
            for vertex in self.busy(run, state):
                users = [r for r, s in mates if vertex in self.busy(r, s)]
                is_written = any(vertex not in self.reads[r] for r in users)
                if is_written and len(users) > self.of_vertex("ports", vertex, 1):
                    return False
            if len(mates) > most:
                return False
        return self._suits_day(placed, run, state) and all(
            self._agree(other, theirs, run, state) for other, theirs in placed
        )

    def is_valid(self, states):
        return all(
            self.allows(states, run, state) if state else self.pins[run] < 0
            for run, state in enumerate(states)
        )

    def may_lack(self, run):
        """Only a job with a last round, and no pin, may be left out."""
        leaving = set(self.given.get("available", ()))
        is_bound = self.ends[run] & leaving or any(map(leaving.issuperset, self.offers[run]))
        is_due = self.horizon < 99 or is_bound or self.column("latest")[run] is not None
        return bool(is_due) and self.pins[run] < 0

    def _is_open(self, run, number, vertices):
        return (
            self.column("earliest", 0)[run] <= number <= self.column("latest", 99)[run]
            and number < self.horizon
            and all(number not in self.of_vertex("forbidden", v, ()) for v in vertices)
            and all(number in self.of_vertex("available", v, [number]) for v in vertices)
        )

    @functools.cache  # noqa: B019
    def _may_take(self, run, state):
        vertices, held = self.ends[run] | set(state[1]), self.held(run, state)
        return (
            self.pins[run] in (-1, state[0])
            and len(vertices) == len(self.ends[run]) + len(state[1])
            and all(self._is_open(run, number, vertices) for number in held)
            and not (self.has_days and STRETCHES[held[0]] != STRETCHES[held[-1]])
        )

    def _suits_day(self, placed, run, state):
        if not self.has_days:
            return True
        placed = [*placed, (run, state)]
        today = [self.busy(r, s) for r, s in placed if DAYS[s[0]] == DAYS[state[0]]]
        loads = Counter(vertex for vertices in today for vertex in vertices)
        if any(load > self.of_vertex("per_day", v, 99) for v, load in loads.items()):
            return False
        days = {DAYS[n] for n in range(len(DAYS)) if self._is_open(run, n, self.ends[run])}
        each, more = divmod(self.counts[self.rows[run]], len(days))
        sizes = Counter(DAYS[s[0]] for r, s in placed if self.rows[r] == self.rows[run]).values()
        is_even = max(sizes) <= each + 1 and sum(size > each for size in sizes) <= more
        return is_even or "spread" not in self.given

    @functools.cache  # noqa: B019
    def _agree(self, first, ours, second, theirs):
        common = (self.shared[first] & self.shared[second]) - (
            self.reads[first] & self.reads[second]
        )
        gaps = theirs[0] - ours[0] - self.lengths[first], ours[0] - theirs[0] - self.lengths[second]
        for name, applies in ("order", common), ("stages", True):
            ranks = self.column(name)[first], self.column(name)[second]
            if (
                applies
                and None not in ranks
                and ranks[0] != ranks[1]
                and gaps[ranks[0] > ranks[1]] < 0
            ):
                return False
        is_near = any(self.shared[first] & s and self.shared[second] & s for s in self.shared)
        if self.given.get("distance") == 2 and is_near and ours[0] == theirs[0]:
            return False
        both = self.busy(first, ours) & self.busy(second, theirs)
        return all(max(gaps) >= rest for v in both if (rest := self.of_vertex("rest", v, 0)))

    def options(self, length, states):
        run = len(states)
        every = itertools.product(
            range(length - self.lengths[run] + 1), itertools.product(*self.offers[run])
        )
        return (state for state in every if self.allows(states, run, state))

    def schedules(self, length, may_lack=lambda run: False, states=()):
        if (run := len(states)) == len(self.rows):
            yield states
            return
        for state in itertools.chain([None] * may_lack(run), self.options(length, states)):
            yield from self.schedules(length, may_lack, (*states, state))

    def fits(self, length, may_lack=lambda run: False):
        return next(self.schedules(length, may_lack), None) is not None

    def heaviest(self, length, states=(), floor=-1):
        """The most weight within `length`, if that is above the `floor`."""
        run = len(states)
        weight = self.weigh(states)
        if run == len(self.rows) or weight + sum(self.weights[run:]) <= floor:
            return max(floor, weight)
        for state in itertools.chain(self.options(length, states), [None] * self.may_lack(run)):
            floor = self.heaviest(length, (*states, state), floor)
        return floor

    def weigh(self, states):
        return sum(weight for weight, state in zip(self.weights, states, strict=False) if state)

    def goals(self, states):
        """The moves, and the idle rounds."""
        rounds = [state[0] if state else -1 for state in states]
        moves = sum(
            had not in (None, at) for had, at in zip(self.column("previous"), rounds, strict=True)
        )
        compact, busy = self.given.get("compact", ()), defaultdict(set)
        for run, state in enumerate(states):
            for vertex in self.busy(run, state) - set(self.places) if state else ():
                busy[vertex] |= {HOURS[n] if self.has_days else n for n in self.held(run, state)}
        spans = (times for v, times in busy.items() if compact is True or v in compact)
        return moves, sum(max(times) - min(times) + 1 - len(times) for times in spans)

    def states_of(self, plan):
        """A plan as a schedule. A round that lasts stands there that many times."""
        starts = np.cumsum(plan.durations) - plan.durations
        times, told = {row: [] for row in self.rows}, plan.told()
        for at, (row, number) in enumerate(plan.assignments.tolist()):
            members = (
                (*told["pools"](at), *[told["places"](at) for _ in self.places[:1]]) if told else ()
            )
            times[row] += [(starts[number] + n, members) for n in range(plan.durations[number])]
        states = tuple(times[row].pop() if times[row] else None for row in self.rows)
        assert not any(times.values())
        return states
