"""The checker of conditions, on schedules that break them."""

import threading
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from support.schedules import BruteForce, random_problem, random_timetable, random_week

import edgehue
from edgehue.conditions import CONDITIONS
from edgehue.primitives import arrays
from edgehue.verification import schedules

PATH = [("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")]


@pytest.mark.parametrize(
    ("colors", "conditions", "problem"),
    [
        ([0, 1, 0, 1], {"capacity": 1}, "round 0 has 2 jobs"),
        ([0, 1, 2, -1], {"max_rounds": 2}, "row 2 is in round 2, but the last allowed is 1"),
        ([0, 1, 0, -1], {"capacity": 2}, "row 3 has no color"),
        (
            [0, 1, 0, 1],
            {"pinned": [-1, 2, -1, -1]},
            "row 1 is in round 1, but is pinned to round 2",
        ),
        ([-1, 1, 0, 1], {"pinned": [0, -1, -1, -1], "max_rounds": 2}, "row 0 is left out"),
        ([0, 1, 0, 1], {"forbidden": {"e": [1]}}, "row 3 is in round 1, when vertex 'e' is away"),
        ([0, 0, 0, 1], {"ports": {"b": 2}}, "row 1 and row 2 both have color 0 at vertex 'c'"),
        ([0, 0, 0, 1], {"exempt": ["c"]}, "at vertex 'b'"),
        ([0, 1, 0, 2], {"distance": 2}, "row 0 and row 2 share round 0"),
        ([0, 2, 0, 2], {"balance": True}, "from 0 to 2 jobs"),
        ([0, 1, 0, 2], {"slots": ["am", "pm"]}, "row 3 is in round 2, but there are 2 slots"),
        ([0, 1, 0, 1], {"places": ["hall"]}, "round 0 has 2 jobs, for 1 place"),
        ([0, 1, 0, 1], {"available": {"e": [0, 2]}}, "row 3 is in round 1, when vertex 'e'"),
        ([0, 1, 0, 1], {"earliest": [0, 0, 1, 0]}, "row 2 is in round 0, but its earliest is 1"),
        ([0, 1, 0, 1], {"latest": [0, 0, 1, 1]}, "row 1 is in round 1, but its latest is 0"),
        ([0, 1, 0, -1], {"latest": [0, 1, 1, None]}, "row 3 has no color"),
        ([0, 1, 0, 1], {"order": [1, 2, 3, 4]}, "must come after it at vertex 'c'"),
        ([0, 1, 0, 1], {"stages": [1, None, 2, None]}, "is of a later stage"),
        ([0, 2, 0, 1], {"rest": 1}, "vertex 'd' needs 1 free between"),
        ([0, 1, 0, -2], {"max_rounds": 2}, "edge 3 has no color"),
    ],
)
def test_each_broken_condition_is_named(colors, conditions, problem):
    verdict = edgehue.verify(PATH, colors, **conditions)
    assert not verdict
    assert problem in str(verdict)


def test_jobs_left_out_are_counted():
    verdict = edgehue.verify(
        PATH, {("a", "b"): 0, ("b", "c"): -1, ("c", "d"): 0, ("d", "e"): -1}, max_rounds=1
    )
    assert str(verdict) == "proper: 2 edges in 1 color, and 2 left out"


@pytest.mark.parametrize(
    ("assignments", "durations", "conditions", "problem"),
    [
        ([[0, 0], [1, 1]], [5, 2], {}, "row 1 should run 3 times, but runs 2"),
        ([[0, 0], [1, 1]], [6, 3], {}, "row 0 should run 5 times, but runs 6"),
        ([[0, 0], [1, 2]], [5, 3], {}, "assignment 1 names no job, or no round"),
        ([[0, 0], [1, 1]], [5, 3], {"max_rounds": 2}, "must be 1"),
        ([[0, 0], [0, 0], [0, 0]], [1], {"max_rounds": 2, "ports": 2}, "has 2 ports"),
    ],
)
def test_counts_must_add_up(assignments, durations, conditions, problem):
    plan = SimpleNamespace(assignments=assignments, durations=durations)
    assert problem in str(edgehue.verify(PATH[:2], plan, counts=[5, 3], **conditions))


@pytest.mark.parametrize("make", [random_problem, random_timetable, random_week])
def test_it_agrees_with_brute_force_on_random_colors(make):
    outcomes = []
    for seed in range(600):
        rng = np.random.default_rng(seed)
        jobs, conditions = make(rng, most_jobs=4)
        for name in "counts", "max_rounds", "weights", "spread":
            conditions.pop(name, None)
        truth, colors = BruteForce(jobs, conditions), rng.integers(0, 4, len(jobs)).tolist()
        members = [tuple(own[rng.integers(len(own))] for own in offers) for offers in truth.offers]
        told = {"pools": lambda run, m=members, t=truth: list(m[run][: -1 if t.places else None])}
        told |= {"places": lambda run, m=members: m[run][-1]} if truth.places else {}
        plan = SimpleNamespace(
            assignments=list(enumerate(colors)), durations=[1] * 4, told=told.copy
        )
        is_valid = truth.is_valid(list(zip(colors, members, strict=True)))
        assert bool(edgehue.verify(jobs, plan, **conditions)) == is_valid, seed
        outcomes.append(is_valid)
    assert 50 < sum(outcomes) < 500


def test_a_condition_without_a_checker_is_refused(monkeypatch):
    assert set(CONDITIONS) < set().union(*schedules.CHECKERS.values())
    monkeypatch.delitem(schedules.CHECKERS, schedules._short_rests)
    with pytest.raises(edgehue.OptionError, match="verify cannot check rest"):
        edgehue.verify(PATH, [0, 1, 0, 1], rest=1)


def test_a_long_check_numbers_in_batches_and_sorts_aside(monkeypatch):
    """Either way Ctrl-C gets through."""
    monkeypatch.setattr("edgehue.verification.runs.BATCH", 3)
    monkeypatch.setattr(arrays, "QUICK_KEYS", 3)
    threads = []

    def watched(sort, *arguments, **options):
        threads.append(threading.current_thread())
        return sort(*arguments, **options)

    for name in ("argsort", "unique"):
        monkeypatch.setattr(np, name, partial(watched, getattr(np, name)))
    cycle = [*PATH, ("e", "a")]
    assert edgehue.verify(cycle, [0, 1, 0, 1, 2], capacity=2)
    assert "row 0 and row 4 both have color 0 at vertex 'a'" in str(
        edgehue.verify(cycle, [0, 1, 0, 1, 0], capacity=3)
    )
    assert {thread.name for thread in threads} == {"edgehue"}
