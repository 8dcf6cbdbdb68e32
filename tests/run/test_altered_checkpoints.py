"""A checkpoint that was altered and given a new checksum is refused, or runs without a crash.

The bounds-checked build turns every stray index into an exception, which fails the test.
"""

import contextlib
import copy
from dataclasses import replace

import fuzz_checkpoints
import numpy as np
import pytest
from hypothesis import given, note
from hypothesis import strategies as st
from support.cases import ONLINE, cases, few_examples, for_each, seeds
from support.checkpoints import altered

from edgehue import CheckpointError, Colorer, EdgehueError
from edgehue.run.checkpoint import Checkpoint

pytestmark = pytest.mark.kernels

ALTERATIONS_PER_CASE = 10


def load_and_continue(checkpoint, edges):
    colorer = Colorer.__new__(Colorer)
    try:
        colorer.__setstate__(b"".join(checkpoint.pieces()))
    except CheckpointError:
        return
    with contextlib.suppress(EdgehueError):
        assert len(colorer.color_many(*edges.T)) == len(edges)
    with contextlib.suppress(CheckpointError):
        assert colorer.__getstate__()


def interrupted(case, seed):
    """A checkpoint that loads as it stands, and the edges that remain."""
    first, rest = case.pieces(seed, 2)
    colorer = case.colorer()
    colorer.color_many(*first.T)
    assert copy.copy(colorer).stats == colorer.stats
    return Checkpoint.parse(colorer.__getstate__()), rest


@for_each(ONLINE)
@few_examples
@given(data=st.data(), seed=seeds)
def test_altered_state(entry, data, seed):
    checkpoint, rest = interrupted(data.draw(cases(entry)), seed)
    rng = np.random.default_rng(seed)
    for _ in range(ALTERATIONS_PER_CASE):
        changed, how = altered(checkpoint, rng)
        note(how)
        load_and_continue(changed, rest)


@for_each(ONLINE)
@few_examples
@given(data=st.data())
def test_state_under_the_options_of_another_run(entry, data):
    checkpoint, rest = interrupted(data.draw(cases(entry)), seed=0)
    for name, value in data.draw(cases(entry)).options.items():
        options = checkpoint.header["options"] | {name: value}
        load_and_continue(
            replace(checkpoint, header=checkpoint.header | {"options": options}), rest
        )


@pytest.mark.parametrize(("target", "inputs"), [("library", 300), ("command", 30)])
def test_a_short_run_of_the_fuzzer(tmp_path, target, inputs):
    for number in range(inputs):
        fuzz_checkpoints.try_one(target, f"0-{number}", tmp_path)


@pytest.mark.parametrize("algorithm", ["auto", "greedy", "ordered"])
def test_altered_state_of_a_clock(algorithm):
    rng = np.random.default_rng(0)
    jobs, times = rng.integers(40, size=(9000, 3)), np.arange(9000) // 4
    colorer = Colorer(algorithm, capacity=5, exempt=[7], bipartite=True)
    colorer.color_jobs(jobs, times=times)
    checkpoint = Checkpoint.parse(colorer.__getstate__())
    for _ in range(300):
        load_and_continue(altered(checkpoint, rng)[0], jobs[:200, :2])
