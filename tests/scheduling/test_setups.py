"""`setup`, and counts with decimals."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.graph_files import invoke

import edgehue

PORTS = st.integers(0, 4)
SQUARE = [(0, 0), (0, 1), (1, 0), (1, 1)]


@given(
    st.lists(st.tuples(PORTS, PORTS, st.integers(0, 500)), min_size=1, max_size=30),
    st.sampled_from([0.001, 1, 40, 10**6]),
)
def test_all_is_served_for_no_more_than_without_the_option(rows, setup):
    jobs, counts = [row[:2] for row in rows], [row[2] for row in rows]
    options = {"counts": counts, "bipartite": True, "mirrored": False}
    plan, plain = edgehue.schedule(jobs, setup=setup, **options), edgehue.schedule(jobs, **options)
    assert edgehue.verify(jobs, plan, setup=setup, **options)
    assert plan.total == plan.durations.sum() + setup * len(plan.durations)
    assert plan.lower_bound <= plan.total <= plain.length + setup * len(plain.durations)
    assert plan.optimal == (plan.total == plan.lower_bound)


def test_a_job_idles_to_save_a_setting():
    options = {"counts": [500, 300, 310, 490], "bipartite": True}
    plan = pickle.loads(pickle.dumps(edgehue.schedule(SQUARE, setup=50, **options)))
    assert (plan.durations.tolist(), plan.total, plan.optimal) == ([500, 310], 910, True)
    assert not edgehue.verify(SQUARE, plan, **options)
    plan.durations[0] -= 1
    assert not edgehue.verify(SQUARE, plan, setup=50, **options)


def test_dense_traffic_comes_near_its_bound():
    traffic = np.random.default_rng(0).integers(1, 60_000, (24, 24))
    plan = edgehue.schedule(
        np.argwhere(traffic), counts=traffic.ravel(), bipartite=True, setup=8000
    )
    assert plan.total < 1.1 * plan.lower_bound


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"counts": [1] * 4}, "setup needs a bipartite"),
        ({"bipartite": True}, "setup needs counts"),
        ({"counts": [1] * 4, "capacity": 1}, "setup cannot be combined with capacity"),
    ],
)
def test_what_a_setup_cannot_meet_is_refused(options, words):
    with pytest.raises(edgehue.OptionError, match=words):
        edgehue.schedule([(0, 1), (1, 2), (2, 0), (2, 3)], setup=1, **options)


def test_decimals_are_exact():
    counts = [0.1, 0.2, 1.15, 0.07]
    plan = edgehue.schedule(SQUARE, counts=counts, bipartite=True)
    assert (plan.length, plan.lower_bound, plan.optimal) == (1.25, 1.25, True)
    assert edgehue.verify(SQUARE, plan, True, counts=counts)
    assert not edgehue.verify(SQUARE, plan, True, counts=[0.1, 0.2, 1.16, 0.07])
    with pytest.raises(edgehue.InputError, match="six decimals"):
        edgehue.schedule(SQUARE, counts=[1 / 3] * 4)
    with pytest.raises(edgehue.OptionError, match="takes whole rounds"):
        edgehue.schedule(SQUARE, counts=counts, max_rounds=9)


@pytest.mark.parametrize("output", ["out.csv", "out.parquet", "out.xlsx"])
@pytest.mark.parametrize("setup", [[], ["--setup", "0.5"]])
def test_the_command_writes_decimals_that_verify(tmp_path, monkeypatch, output, setup):
    monkeypatch.chdir(tmp_path)
    Path("in.csv").write_text("src,dst,ms\n0,0,5\n0,1,3\n1,0,3.1\n1,1,4.9\n")
    flags = ["--counts", "ms", "--bipartite", *setup]
    assert "total length 8.1," in invoke("schedule", "in.csv", *flags, "-o", output).stderr
    for original in [], ["--input", "in.csv"]:
        assert "proper" in (result := invoke("verify", output, *original, *flags)).stdout
        assert result.exit_code == 0, result.output
