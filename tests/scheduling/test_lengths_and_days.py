"""What the brute-force tests are too small to see: huge lengths, nights, and fair losses."""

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
