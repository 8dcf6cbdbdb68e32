"""Closed rounds, capacities and exempt vertices, online."""

import copy
import weakref

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.cases import ONLINE, for_each, seeds
from support.orders import complete
from support.simulation import in_pieces, random_jobs, simulated

from edgehue import CheckpointError, Colorer, InputError, OptionError, verify

pytestmark = pytest.mark.kernels

each_algorithm = pytest.mark.parametrize("algorithm", ["auto", "greedy", "ordered"])
LABELS = {"integers": int, "text": "flow {}".format, "objects": lambda number: (number, None)}


def flows(count, seed=0):
    """Vertices come, have a few jobs, and never return. Ten jobs come in each round."""
    times = np.arange(count) // 10
    return times[:, None] * 5 + np.random.default_rng(seed).integers(60, size=(count, 2)), times


@each_algorithm
@given(
    seed=seeds,
    capacity=st.sampled_from([None, 1, 3]),
    exempt=st.sampled_from([(), (0, 5)]),
    steps=st.sampled_from([None, (0, 0, 1), (0, 0, 0, 0, 0, 1, -2, 40), (0, 0, 0, 1, 10**12)]),
    bipartite=st.booleans(),
)
def test_a_job_gets_the_first_free_round_from_its_time_on(algorithm, seed, steps, **options):
    jobs = random_jobs(150, 12, seed=seed)
    times = steps and np.maximum(0, np.random.default_rng(seed).choice(steps, 150).cumsum())
    colors, colorer = in_pieces(Colorer(algorithm, **options), jobs, times, seed, copy.copy)
    assert colors == simulated(jobs, algorithm, times, **options)
    assert colorer.now == (0 if times is None else times.max())


@each_algorithm
@pytest.mark.parametrize("options", [{}, {"capacity": 11, "exempt": [600, "flow 600"]}])
@pytest.mark.parametrize("labels", LABELS)
def test_sweeps_change_no_color(algorithm, labels, options):
    pairs, times = flows(12_000)
    jobs = [list(map(LABELS[labels], pair)) for pair in pairs.tolist()]
    between = (lambda colorer: colorer) if labels == "objects" else copy.copy
    colors, colorer = in_pieces(Colorer(algorithm, **options), jobs, times, 0, between)
    assert colors == simulated(jobs, algorithm, times, **options)
    assert colorer.stats.vertices >= len(np.unique(pairs))


def test_a_switch_with_a_backlog_keeps_it_across_sweeps():
    packets = np.random.default_rng(0).integers(4, size=(20_000, 2))
    times = np.arange(len(packets)) * 100 // 395
    colorer = Colorer("greedy", bipartite=True)
    colors = colorer.color_many(*packets.T, times=times)
    assert colors.tolist() == simulated(packets.tolist(), times=times, bipartite=True)


@each_algorithm
@pytest.mark.parametrize("labels", LABELS)
@pytest.mark.long
def test_memory_follows_the_vertices_that_wait(algorithm, labels):
    def memory(count):
        colorer, (pairs, times) = Colorer(algorithm, capacity=20), flows(count)
        colorer.color_many(*(map(LABELS[labels], ends) for ends in pairs.T.tolist()), times=times)
        return colorer.stats.state_bytes + colorer.stats.label_bytes

    assert memory(200_000) <= 1.5 * memory(20_000)


def test_a_small_budget_serves_any_number_of_passing_vertices_however_they_are_cut():
    pairs, times = flows(20_000)
    colors, colorer = in_pieces(Colorer(memory=4000), pairs.tolist(), times, 0, copy.copy)
    assert colors == Colorer(memory=4000).color_many(*pairs.T, times=times).tolist()
    assert verify(pairs, colors)
    assert np.all(colors >= times)
    assert colorer.stats.state_bytes <= 4000


def test_auto_keeps_the_counts_of_its_rounds_in_its_budget():
    jobs = np.random.default_rng(0).integers([1, 30], size=(30_000, 2))
    jobs[::3, 0] = 31
    colorer = Colorer(memory=4000, capacity=2)
    colors = colorer.color_many(*jobs.T)
    assert verify(jobs, colors, capacity=2)
    assert colorer.stats.state_bytes <= 4000
    assert colorer.stats.colors < 1.1 * colorer.stats.max_degree


@pytest.mark.parametrize("memory", [None, 16_000])
def test_a_clock_may_start_after_a_handover(memory):
    edges = complete("sorted")[:60_000]
    colorer = Colorer(memory=memory, max_degree=400)
    before = colorer.color_many(*edges[:40_000].T)
    after = colorer.color_many(*edges[40_000:].T, times=(times := np.arange(20_000) // 20))
    assert verify(edges, np.append(before, after))
    assert np.all(after >= times)


def test_the_clock_never_goes_back_and_a_late_job_takes_the_first_open_round():
    colorer = Colorer()
    colorer.advance(10**12)
    colorer.advance(5)
    assert colorer.color_many(["a", "b"], ["c", "d"], times=[3, 0]).tolist() == [10**12] * 2
    assert (colorer.now, colorer.stats.optimal) == (10**12, False)
    assert colorer.stats.state_bytes < 1000


def test_a_capacity_can_prove_the_colors_fewest():
    colorer = Colorer("greedy", capacity=2)
    colors = colorer.color_many(range(0, 10, 2), range(1, 10, 2))
    assert (colors.tolist(), colorer.stats.optimal) == ([0, 0, 1, 1, 2], True)
    colorer.release(0, 1, 0)
    assert (colorer.stats.optimal, colorer.color(10, 11)) == (False, 0)


def test_an_exempt_vertex_may_be_that_of_one_column():
    colorer = Colorer(bipartite=True, exempt=[("target", 1), (2, "lab")])
    jobs = [(5, 1, "lab"), (6, 1, "lab"), (1, "lab"), (1, 7), (8, "lab")]
    assert copy.copy(colorer).color_jobs(jobs).tolist() == [0, 0, 0, 1, 1]
    with pytest.raises(CheckpointError, match="exempt"):
        copy.copy(Colorer(exempt=[frozenset()]))


@pytest.mark.parametrize("time", [None, -1, 1.5, float("nan"), "noon", 2**60 + 1, 10**400])
def test_a_bad_time_names_its_row_and_changes_nothing(time):
    colorer = Colorer()
    with pytest.raises(InputError, match="times, row 1: a round must be from 0"):
        colorer.color_many([1, 2], [3, 4], times=[7, time])
    assert (colorer.now, colorer.stats.edges) == (0, 0)


def test_bad_options_are_named():
    with pytest.raises(OptionError, match="capacity must be from 1"):
        Colorer(capacity=0)
    with pytest.raises(TypeError, match="exempt must be a collection"):
        Colorer(exempt="ground")
    with pytest.raises(OptionError, match="under contract or split"):
        Colorer("greedy", capacity=2, split=True)
    with pytest.raises(InputError, match="there are 1 jobs"):
        Colorer().color_many([1], [2], times=[1, 2])


@for_each([entry for entry in ONLINE if not entry.takes_jobs])
def test_the_others_refuse_by_name(entry):
    colorer = Colorer(entry.name)
    for call in (lambda: colorer.advance(1), lambda: colorer.color_many([1], [2], times=[1])):
        with pytest.raises(OptionError, match=f"{entry.name} cannot keep a clock"):
            call()
    with pytest.raises(OptionError, match=f"{entry.name} does not take capacity"):
        Colorer(entry.name, capacity=2)


def test_exempt_vertices_keep_no_passing_label_alive():
    class Flow:
        pass

    colorer, first = Colorer(exempt=["ground"]), Flow()
    colorer.color(first, "ground")
    first = weakref.ref(first)
    colorer.color_many([Flow() for _ in range(9000)], ["ground"] * 9000, times=range(9000))
    assert first() is None
