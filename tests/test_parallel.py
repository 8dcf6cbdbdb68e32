"""`tasks` and `groups`."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import edgehue

pytestmark = pytest.mark.kernels
RANDOM = np.random.default_rng(0)
GRID = np.arange(200 * 200).reshape(200, 200)
CELLS = np.stack([GRID[:-1, :-1], GRID[1:, :-1], GRID[:-1, 1:], GRID[1:, 1:]], -1).reshape(-1, 4)
SKEWED = (5000 * RANDOM.random((40_000, 3)) ** 2).astype(np.int64)


def check(work, needs, workers):
    assert sorted(work.order.tolist()) == list(range(len(needs)))
    for tasks in work:
        assert 0 < len(tasks) <= workers
        held = [set().union(*(needs[job] for job in task.tolist())) for task in tasks]
        assert sum(map(len, held)) == len(set().union(*held))
    longest = sum(max(map(len, tasks)) for tasks in work)
    assert work.span * len(needs) == pytest.approx(longest * workers)


@pytest.mark.parametrize(
    ("jobs", "bipartite", "span", "rounds"),
    [
        (CELLS, False, 1.15, 4),
        (RANDOM.permutation(CELLS), False, 1.3, 6),
        (SKEWED[:, :2], False, 1.15, 15),
        (SKEWED[:, :2], True, 1.15, 8),
        (SKEWED, False, 3, 200),
    ],
    ids=["mesh", "shuffled", "hubs", "two sides", "transactions"],
)
def test_a_few_rounds_keep_eight_workers_busy(jobs, bipartite, span, rounds):
    work = edgehue.tasks(jobs, 8, "all", bipartite)
    check(work, [set(enumerate(job) if bipartite else job) for job in jobs.tolist()], 8)
    assert work.span <= span
    assert len(work) <= rounds


@given(st.integers(0, 900), st.integers(1, 4), st.integers(1, 2000), st.integers(0, 99))
def test_any_jobs_are_dealt_without_a_conflict(count, workers, labels, seed):
    random = np.random.default_rng(seed)
    sizes = random.integers(0, 4, count) if seed % 2 else [2] * count
    jobs = [[f"v{v}" for v in random.integers(labels, size=size)] for size in sizes]
    work = edgehue.tasks(jobs, workers, "all", exempt=["v0"])
    check(work, [set(job) - {"v0"} for job in jobs], workers)


def test_an_exempt_hub_holds_nobody_up():
    jobs = [(n, "ground") for n in range(4000)]
    assert edgehue.tasks(jobs, 4).span == 4
    assert edgehue.tasks(jobs, 4, exempt=["ground"]).span == 1


@given(st.lists(st.integers(-1, 5)))
def test_groups_hold_each_colors_positions_in_order(colors):
    order, starts = edgehue.groups(colors)
    assert [order[a:b].tolist() for a, b in itertools.pairwise(starts)] == [
        [at for at, own in enumerate(colors) if own == color]
        for color in range(max(colors, default=-1) + 1)
    ]


@pytest.mark.parametrize("colors", [[0.5], [-2], [[0]], [10**12]])
def test_groups_refuse_what_are_no_colors(colors):
    with pytest.raises(edgehue.InputError):
        edgehue.groups(colors)


def test_a_few_hundred_jobs_are_shared_out_too():
    triangles = np.arange(1500).reshape(-1, 3)
    assert edgehue.tasks(triangles, 8, columns="all").span < 1.1
