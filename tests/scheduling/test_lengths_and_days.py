"""What the brute-force tests are too small to see: huge lengths, nights, and fair losses."""

import itertools
import pickle
import random
from collections import Counter

import numpy as np
import pytest

import edgehue


def test_lengths_in_nanoseconds_take_no_time_or_room():
    jobs = [(job, f"machine {machine}") for job in range(6) for machine in range(6)]
    lengths = np.random.default_rng(0).integers(1, 10**12, len(jobs))
    plan = edgehue.schedule(jobs, lengths=lengths, capacity=5)
    copy = pickle.loads(stored := pickle.dumps(plan))
    assert len(stored) < 20_000
    assert np.array_equal(copy.ends - copy.colors, lengths)
    assert edgehue.verify(jobs, copy, lengths=lengths, capacity=5)
    assert not edgehue.verify(jobs, copy.colors // 2, lengths=lengths)
    assert plan.lower_bound <= plan.length < 1.2 * plan.lower_bound
    assert copy.plot().axes[0].get_xlim()[1] >= plan.length - 1
    with pytest.raises(edgehue.OptionError, match="compact"):
        edgehue.schedule(jobs, lengths=lengths, compact=True)


def test_a_night_between_two_meetings_is_waiting():
    slots = ["Mon 9:00", "Mon 10:00", "Tue 9:00", "Tue 10:00"]
    jobs, options = [("Lee", "Art"), ("Lee", "Maths")], {"slots": slots, "compact": ["Lee"]}
    assert edgehue.schedule(jobs, pinned=[1, 2], **options).idle > 0
    assert edgehue.schedule(jobs, pinned=[None, 2], **options).slots == ["Tue 10:00", "Tue 9:00"]


@pytest.mark.parametrize("seed", range(3))
def test_losses_fall_evenly(seed):
    draw = random.Random(seed)
    jobs = [(b, f"seller {s}") for b in range(24) for s in draw.sample(range(16), 8)]
    plan = edgehue.schedule(jobs, max_rounds=9)
    kept = Counter(buyer for row in plan.rounds for buyer, _ in row)
    assert plan.optimal
    assert {kept[buyer] for buyer in range(24)} <= {5, 6, 7}


def test_each_takes_the_wishes_of_a_frame():
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame({"family": ["Lee", "Roy"], "wishes": ["Maths, Art", "Art"]})
    plan = edgehue.schedule(frame, each="wishes", max_rounds=1)
    assert plan.colors.tolist() == [0, -1, 0]


def test_each_takes_the_wishes_of_a_file(tmp_path):
    (path := tmp_path / "wishes.csv").write_text('family,wishes\nLee,"Maths, Art"\nRoy,Art\n')
    plan = edgehue.schedule(edgehue.read_edges(path, each="wishes"), max_rounds=1)
    assert plan.colors.tolist() == [0, -1, 0]


def best_listed(jobs, lengths, weights, deadline):
    """The most weight and then the least length: some list of earliest starts gives both."""
    found = []
    for order in itertools.permutations(range(len(jobs))):
        free, weight = Counter(), 0
        for job in order:
            end = max(free[vertex] for vertex in jobs[job]) + lengths[job]
            if end <= deadline:
                weight += weights[job]
                free |= dict.fromkeys(jobs[job], end)
        found.append((weight, -max(free.values(), default=0)))
    return max(found)


@pytest.mark.parametrize("seed", range(8))
def test_exact_proves_the_best_plan_of_huge_lengths(seed):
    rng, ring = random.Random(seed), [(n, (n + 1) % 5) for n in range(5)]
    jobs = [*ring, (0, 2)]
    lengths, weights = ([rng.randint(low, 2 * low) for _ in jobs] for low in (10**9, 5))
    plan = edgehue.schedule(jobs, lengths=lengths, exact=True)
    assert (plan.optimal, -plan.length) == (True, best_listed(jobs, lengths, weights, 10**12)[1])
    conditions = {"lengths": lengths, "weights": weights, "max_rounds": 3 * 10**9}
    plan = edgehue.schedule(jobs, exact=True, **conditions)
    assert edgehue.verify(jobs, plan, **conditions)
    kept = sum(itertools.compress(weights, plan.colors >= 0))
    assert (plan.optimal, kept) == (True, best_listed(jobs, lengths, weights, 3 * 10**9)[0])


def test_a_huge_job_ends_before_the_pinned_one_that_follows_it():
    jobs, conditions = [("a", "b"), ("a", "c")], {"lengths": [10**9] * 2, "order": [0, 1]}
    plan = edgehue.schedule(jobs, pinned=[None, 10**9], **conditions)
    assert plan.colors.tolist() == [0, 10**9]
    with pytest.raises(edgehue.InputError, match="before the pinned"):
        edgehue.schedule(jobs, pinned=[None, 10**9 - 1], **conditions)
