import random

import numpy as np
import pytest

from edgehue import verification, verify
from edgehue.errors import OptionError
from edgehue.labels import Jobs, Labels, Pairs
from edgehue.verification.clashes import Clash, Colored, survey

# (-1,) and (-2,) have one hash in Python.
LABELS = [*range(12), 10**6, -3, 2**70, "a", "b", (-1,), (-2,)]


def first_clash(rows, colors, bipartite):
    seen = {}
    for row, (job, color) in enumerate(zip(rows, colors, strict=True)):
        for column, label in enumerate(job):
            first = seen.setdefault((column * bipartite, label, color), row)
            if first != row:
                return Clash(label, color, first, row)
    return None


@pytest.mark.parametrize("bipartite", [False, True])
def test_it_finds_the_clash_that_a_dict_finds(bipartite, monkeypatch):
    monkeypatch.setattr(verification, "BATCH", 2)
    rng, verdicts = random.Random(1), set()
    for _ in range(400):
        rows = [rng.choices(LABELS, k=rng.randrange(7)) for _ in range(rng.randrange(8))]
        colors = [rng.choice([0, 1, 2, 3, 4, 10**9]) for _ in rows]
        verdict = verify(rows, colors, bipartite, columns="all")
        assert verdict.clash == first_clash(rows, colors, bipartite)
        verdicts.add(bool(verdict))
    assert verdicts == {False, True}


@pytest.mark.parametrize("label", [5, "x"])
@pytest.mark.parametrize("bipartite", [False, True])
def test_pairs_and_larger_jobs_meet_in_one_stream(label, bipartite):
    pairs = Pairs(Labels.of([1]), Labels.of([label]))
    triple = Jobs.of_width(Labels.of([2, label, 3]), 1, 3)
    for order in ([pairs, triple], [triple, pairs]):
        batches = [Colored(jobs, np.array([0]), np.array([at])) for at, jobs in enumerate(order)]
        assert survey(batches.copy, bipartite).clash == Clash(label, 0, 0, 1)


def test_a_resource_named_twice_costs_no_second_pass():
    jobs = Jobs.of_width(Labels.of(["a", 1, "a", 1, "b", "b", "b", 2]), 2, 4)
    passes = [[Colored(jobs, np.array([0, 0]), np.arange(2))]]
    assert survey(passes.pop, False).clash is None


def test_colors_by_job_and_mirrors():
    assert verify([(1, 2, 3), (3,)], {(1, 2, 3): 0, (3,): 1}, columns="all")
    with pytest.raises(OptionError, match=r"mirrored=True takes only jobs of two.* row 1 has 3"):
        verify([(1, 2), (1, 2, 3)], [0, 1], columns="all", mirrored=True)
