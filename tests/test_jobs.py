"""Jobs with any number of resources, online."""

import copy
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.cases import ONLINE, for_each, seeds
from support.orders import complete
from support.simulation import in_pieces, random_jobs, simulated

from edgehue import BudgetError, Colorer, InputError, OptionError, SpillError, color_edges, verify
from edgehue.labels import MOST_RESOURCES

pytestmark = pytest.mark.kernels

each_algorithm = pytest.mark.parametrize("algorithm", ["auto", "greedy", "ordered"])


@each_algorithm
@given(seed=seeds, resources=st.sampled_from([3, 20, 300]), bipartite=st.booleans())
def test_the_colors_are_the_plain_ones_however_the_stream_is_cut(
    algorithm, seed, resources, bipartite
):
    jobs = random_jobs(120, resources, seed=seed)
    colors, colorer = in_pieces(
        Colorer(algorithm, bipartite=bipartite), jobs, None, seed, copy.copy
    )
    assert colors == simulated(jobs, algorithm, bipartite=bipartite)
    degrees = Counter(x for job in jobs for x in {(at * bipartite, x) for at, x in enumerate(job)})
    stats = colorer.stats
    assert (stats.edges, stats.vertices) == (len(jobs), len(degrees))
    assert (stats.max_degree, stats.colors) == (max(degrees.values()), max(colors) + 1)


@pytest.mark.parametrize("sizes", [(3,), (2, 3, 12)])
def test_greedy_is_first_fit_past_the_colors_that_plain_bits_hold(sizes):
    jobs = random_jobs(2500, 25, sizes)
    colors = color_edges(jobs, "greedy", columns="all")
    assert colors.tolist() == simulated(jobs)
    assert colors.max() > 300


def test_auto_keeps_to_its_budget_however_the_stream_is_cut():
    jobs = random_jobs(20_000, 60, (2, 3, 3, 10))
    colors, colorer = in_pieces(Colorer(memory=3000), jobs, None, 0, copy.copy)
    assert colors == Colorer(memory=3000).color_jobs(jobs).tolist()
    assert verify(jobs, colors, columns="all")
    assert colorer.stats.state_bytes <= 3000
    assert colors != Colorer("greedy").color_jobs(jobs).tolist()


def test_auto_forgets_the_gaps_that_would_slow_it():
    jobs = np.random.default_rng(0).integers(50, size=(400_000, 3))
    exact, hurried = Colorer("greedy"), Colorer()
    exact.color_jobs(jobs)
    hurried.color_jobs(jobs)
    assert hurried.stats.state_bytes < exact.stats.state_bytes * 0.7
    assert hurried.stats.colors < 1.02 * hurried.stats.max_degree


@pytest.mark.parametrize("memory", [None, 16_000])
def test_larger_jobs_may_follow_a_handover(memory):
    jobs = complete("sorted")[:40_000].tolist()
    colorer = Colorer(memory=memory, max_degree=400)
    colors = colorer.color_jobs(jobs).tolist()
    assert "handed over" in colorer.stats.notes[0]
    jobs += (more := random_jobs(2000, 401))
    assert verify(jobs, colors + colorer.color_jobs(more).tolist(), columns="all")


def test_pairs_and_larger_jobs_share_their_name_spaces():
    colorer = Colorer(bipartite=True)
    assert colorer.color("7a", "Kim") == 0
    assert colorer.color_job(["7b", "Kim", "7a"]) == 1
    assert colorer.color_jobs(np.array([["Kim", "7b", "7a"]])).tolist() == [0]


@for_each([entry for entry in ONLINE if not entry.takes_jobs])
def test_the_others_take_pairs_and_refuse_the_rest_by_name(entry):
    colorer = Colorer(entry.name)
    with pytest.raises(OptionError, match=f"{entry.name} cannot color jobs .* auto, greedy"):
        colorer.color_jobs([(1, 2), (3, 4, 5)])
    assert colorer.stats.edges == 0
    assert len(colorer.color_jobs([(1, 2), (3, 4)])) == 2


def test_a_reduction_refuses_larger_jobs():
    with pytest.raises(OptionError, match="under contract or split"):
        Colorer("greedy", contract=2).color_job([1, 2, 3])


def test_a_job_may_be_very_large_but_not_endless():
    colorer = Colorer("greedy")
    assert [colorer.color_job(range(k, 200_000 + k)) for k in (0, 199_999, 400_000)] == [0, 1, 0]
    with pytest.raises(InputError, match="4,194,304 resources at most"):
        colorer.color_jobs(np.zeros((1, MOST_RESOURCES + 1), np.uint8))
    assert colorer.stats.edges == 3


def test_a_batch_that_fails_keeps_the_jobs_before():
    colorer = Colorer(max_degree=2, strict=True)
    with pytest.raises(SpillError, match="vertex 3 has more") as caught:
        colorer.color_jobs([(1, 2, 3), (3, 4, 5), (6, 7, 3), (8,)])
    assert (caught.value.colors.tolist(), caught.value.edge) == ([0, 1], 2)
    assert colorer.stats.vertices == 5
    with pytest.raises(BudgetError, match="900 vertices") as caught:
        Colorer(memory=2000).color_jobs(np.arange(900).reshape(-1, 3))
    assert 0 < len(caught.value.colors) < 30


def test_a_scan_counts_larger_jobs():
    jobs = random_jobs(3000, 30, (3,))
    assert color_edges(jobs, columns="all", max_degree="scan").tolist() == simulated(jobs)


def test_named_columns_must_keep_their_order_under_bipartite():
    colorer = Colorer(bipartite=True)
    assert colorer.color_job({"class": "7a", "room": 1, "teacher": "Kim"}) == 0
    with pytest.raises(InputError, match="keep them in one order"):
        copy.copy(colorer).color_job({"room": 1, "class": "7b", "teacher": "Lee"})
    with pytest.raises(TypeError, match="pass rows to color_jobs"):
        colorer.color_job(np.zeros((2, 3), int))
