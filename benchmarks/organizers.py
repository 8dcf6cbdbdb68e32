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
