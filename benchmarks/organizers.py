"""The jobs of people who make timetables, each as rows and the conditions of `schedule`."""

import itertools
from typing import Any

import numpy as np

Case = tuple[list[tuple[Any, ...]], dict[str, Any]]


def evening(seed: int, families: int = 300, teachers: int = 40, slots: int = 48) -> Case:
    """Each family wants 3 to 5 teachers, and is there for half of the evening."""
    random, meetings, windows = np.random.default_rng(seed), [], {}
    for family in (f"family {number}" for number in range(families)):
        wanted = random.choice(teachers, random.integers(3, 6), replace=False)
        meetings += [(family, f"teacher {number}") for number in wanted]
        start = int(random.integers(slots // 2 + 1))
        windows[family] = range(start, start + slots // 2)
    return meetings, {"max_rounds": slots, "available": windows}


def absences(seed: int, teachers: int = 4, slots: int = 48) -> dict[str, range]:
    """A few teachers of the evening lose three slots each."""
    starts = np.random.default_rng(seed).integers(slots // 4, 3 * slots // 4, teachers).tolist()
    return {f"teacher {number}": range(at, at + 3) for number, at in enumerate(starts)}


def one_court(teams: int = 11, rest: int = 3) -> Case:
    return list(itertools.combinations(range(teams), 2)), {"capacity": 1, "rest": rest}


def planted(seed: int, share: float, width: int, rounds: int = 30, jobs: int = 1000) -> Case:
    """Jobs of `width` resources that fill the rounds to a `share`.

    Each has a window of up to 7 rounds around the one that it was made in.
    """
    random, each = np.random.default_rng(seed), round(jobs / share / rounds)
    rows = np.concatenate(
        [random.permutation(each * width).reshape(-1, width) for _ in range(rounds)]
    )
    kept = random.permutation(len(rows))[: round(share * len(rows))]
    before, after = random.integers(4, size=(2, len(kept)))
    first, last = np.maximum(kept // each - before, 0), np.minimum(kept // each + after, rounds - 1)
    return list(map(tuple, rows[kept].tolist())), {"earliest": first, "latest": last}


def gate_layers(qubits: int = 12, layers: int = 3) -> Case:
    ring = [(qubit, (qubit + 1) % qubits) for qubit in range(qubits)]
    return ring * layers, {"order": np.repeat(np.arange(layers), qubits)}


def school(seed: int, classes: int = 30, teachers: int = 60, periods: int = 6) -> Case:
    """A week in which no class has a free period, around a planted plan.

    A quarter of the periods are doubles. Three kinds of room have as many as that plan needs, and a
    fifth of the teachers come on three days.
    """
    random, days = np.random.default_rng(seed), ("Mon", "Tue", "Wed", "Thu", "Fri")
    slots = [f"{day} {8 + at + (at > 3)}:00" for day in days for at in range(periods)]
    there = {
        t: random.choice(5, 3 if t % 5 == 0 else 5, replace=False).tolist() for t in range(teachers)
    }
    courses: dict[
        tuple[int, int, int], list[int]
    ] = {}  # the days of a class, a teacher and a length
    rooms, is_busy = np.zeros((3, len(slots)), int), np.zeros((teachers, len(slots)), bool)
    for day, group in itertools.product(range(5), range(classes)):
        period = 0
        while period < periods:
            at, length = day * periods + period, 1 + (period % 2 == 0 and random.random() < 0.25)
            free = [
                t
                for t in random.permutation(teachers).tolist()
                if day in there[t] and not is_busy[t, at : at + length].any()
                if day not in courses.get((group, t, length), ())
            ]
            teacher = max(free, key=lambda t, key=(group, length): (key[0], t, key[1]) in courses)
            courses.setdefault((group, teacher, length), []).append(day)
            is_busy[teacher, at : at + length] = True
            rooms[teacher % 10 : teacher % 10 + 1, at : at + length] += 1
            period += length
    kinds = "lab", "gym", "studio"
    jobs = [(f"class {g}", f"teacher {t}", *kinds[t % 10 : t % 10 + 1]) for g, t, _ in courses]
    named = {vertex for job in jobs for vertex in job}
    return jobs, {
        "slots": slots,
        "counts": list(map(len, courses.values())),
        "lengths": [length for _, _, length in courses],
        "spread": True,
        "pools": {
            kind: [f"{kind} {n}" for n in range(rooms[at].max())] for at, kind in enumerate(kinds)
        },
        "available": {
            f"teacher {t}": [slot for slot in slots if days.index(slot[:3]) in own]
            for t, own in there.items()
            if len(own) < 5 and f"teacher {t}" in named
        },
    }


def buyers(seed: int, count: int = 24, wishes: int = 8, sellers: int = 12) -> Case:
    """The sellers have time for three quarters of the wishes."""
    random = np.random.default_rng(seed)
    turns = (random.permutation(sellers) for _ in range(count * wishes // sellers // 2))
    wanted = np.concatenate([np.tile(turn, 2) for turn in turns]).reshape(count, wishes)
    jobs = [(f"buyer {b}", f"seller {s}") for b, own in enumerate(wanted) for s in own]
    return jobs, {"max_rounds": 3 * len(jobs) // (4 * sellers)}
