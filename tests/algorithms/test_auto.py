"""When `auto` leaves first-fit. Each rule and each condition has a stream that needs it."""

import math
import pickle

import numpy as np
import pytest
from support import promises
from support.cases import Case, color_all, degrees
from support.orders import DEGREE, ROOT, complete, in_every_order, rows_of_random_columns, run

from benchmarks.ordering import in_order
from edgehue import Colorer, verify
from edgehue.algorithms.catalog import CATALOG
from edgehue.generators import workload
from edgehue.labels import Labels, Pairs
from edgehue.run import start_run
from edgehue.run.options import Options

pytestmark = pytest.mark.kernels


def case_of(edges, roots=None, given=False):
    """`roots` is the budget, in √Δ bytes per vertex."""
    counts = degrees(edges, False)
    options = {"max_degree": int(counts.max())} if given else {}
    if roots:
        options["memory"] = int(roots * math.sqrt(counts.max()) * len(counts))
    return Case(CATALOG["auto"], edges, options)


def ratio(edges, roots=None, given=False):
    stats = run(edges, "auto", **case_of(edges, roots, given).options)
    return stats.colors / stats.max_degree


def by_source(edges):
    return edges[np.argsort(edges[:, 0], kind="stable")]


def packets(ports=150, count=120_000):
    return by_source(workload("traffic-uniform", vertices=ports, edges=count))


def by_column(edges):
    return edges[np.argsort(edges.max(axis=1), kind="stable")]


def dense():
    return workload("dense-sorted", vertices=2 * DEGREE)


def is_first_fit(edges, **options):
    return not run(edges, "auto", **options).notes


def test_a_shuffled_stream_stays_with_first_fit():
    edges = complete("shuffled")
    colors, stats = color_all(edges, "auto", max_degree=DEGREE, vertices=DEGREE + 1)
    assert (colors.tolist(), stats.notes) == (color_all(edges, "greedy")[0].tolist(), ())


def test_first_fit_that_falls_behind_hands_over_to_random_greedy():
    assert "random greedy" in run(complete("sorted", 256), "auto").notes[0]
    assert ratio(complete("sorted", 256)) < 1.15  # First-fit takes 2.
    given = {"max_degree": DEGREE, "vertices": DEGREE + 1, "memory": 4 * ROOT * DEGREE}
    assert run(complete("sorted"), "auto", **given).colors < 1.15 * DEGREE


def test_random_greedy_uses_the_degree_that_is_given():
    assert ratio(complete("new vertex", 256), given=True) < 1.2 < ratio(complete("new vertex", 256))


def test_random_greedy_gives_up_its_lowest_colors_when_the_budget_holds_no_more():
    edges, options = complete("by diagonal"), {"max_degree": DEGREE, "vertices": DEGREE + 1}
    stats = run(edges, "auto", memory=60 * (DEGREE + 1), **options)
    assert "handed over to random" in stats.notes[0]
    assert 448 < stats.colors < 1.5 * DEGREE


def test_random_greedy_hands_its_colors_back_when_the_vertices_outgrow_it():
    edges = np.concatenate([complete("sorted"), np.arange(500, 1500).reshape(-1, 2)])
    stats = run(edges, "auto", memory=60_000)
    assert "began again" in stats.notes[0]
    assert stats.colors < 1.15 * DEGREE


def test_random_greedy_needs_room_to_spare_while_vertices_arrive():
    assert ratio(rows_of_random_columns(), 2.5) < 1.4
    assert ratio(by_column(dense()), 2, given=True) < 1.4


def test_random_greedy_needs_room_to_spare_for_traffic_of_unknown_degree():
    assert ratio(packets(100, 200_000), 6) < 1.8


def test_bursts_stay_with_first_fit():
    edges = workload("traffic-sorted", vertices=256, edges=200_000)
    assert is_first_fit(edges)
    assert is_first_fit(edges, memory=256 * 150)


def test_an_odd_clique_is_not_behind_and_forgets_what_would_slow_it():
    """A vertex of a triangle misses every third color, and a search would pass them all."""
    colorer, rng = Colorer(), np.random.default_rng(0)
    sources = rng.integers(3, size=400_000)
    colorer.color_many(sources, (sources + rng.integers(1, 3, len(sources))) % 3)
    assert colorer.stats.state_bytes < 50 * math.sqrt(len(sources))


@pytest.mark.parametrize("given", [False, True])
@pytest.mark.parametrize("edges", [lambda: complete("sorted", 500), dense, rows_of_random_columns])
def test_dense_rows_in_a_tight_budget_go_to_lanes(edges, given):
    assert ratio(edges(), 2, given) < 1.35


def test_dense_rows_go_to_lanes_if_first_fit_is_behind_and_random_greedy_may_not_fit():
    assert ratio(complete("new vertex", 599), 5.5, given=True) < 1.3


@pytest.mark.long
def test_rows_that_lengthen_stay_with_first_fit():
    assert ratio(workload("band-sorted", vertices=6000, width=800), 2) == 1


def test_traffic_in_rows_goes_to_lanes():
    assert ratio(packets(), 3) < 1.4
    assert ratio(packets(), 2, given=True) < 1.25
    assert ratio(workload("traffic-sorted", vertices=400, edges=1_000_000), 1.8, given=True) < 1.35


def test_rows_stay_with_first_fit_in_an_ample_budget_or_a_skewed_graph():
    hubs = np.stack(np.divmod(np.arange(3 * 70_000), 70_000), axis=1) + np.array([0, 3])
    assert is_first_fit(hubs)
    assert is_first_fit(workload("social-sorted", vertices=5000, edges=60_000), memory=5000 * 64)


def test_an_uneven_graph_stays_with_first_fit_if_it_is_shuffled():
    edges = np.stack(np.divmod(np.arange(60 * 600), 600), axis=1) + np.array([0, 60])
    assert ratio(np.random.default_rng(0).permutation(edges), 2.5, given=True) < 1.05


def test_rows_that_first_fit_has_kept_up_with_stay_with_it():
    assert ratio(workload("stars", vertices=1024, degree=512), 5, given=True) < 1.7


def test_first_fit_that_has_lost_hands_over_to_fresh_lanes():
    """The stream begins shuffled, so lanes cannot inherit."""
    edges = packets()
    head = np.random.default_rng(0).random(len(edges)) < 0.2
    edges = np.concatenate([np.random.default_rng(1).permutation(edges[head]), edges[~head]])
    assert ratio(edges, 2, given=True) < 3.3


def test_lanes_do_not_inherit_where_they_would_lose_much():
    assert ratio(in_order("biclique", "bands", DEGREE), 2) < 1.8


def test_early_in_a_stream_first_fit_gets_less_patience_than_late():
    assert ratio(in_order("chain", "tiled", DEGREE), 2, given=True) < 3
    assert ratio(in_order("biclique", "by xor", DEGREE), 2, given=True) < 2.6


def test_traffic_that_outgrows_its_lanes_gets_new_ones_at_once():
    assert ratio(packets(200, 400_000), 2) < 2.3


def test_first_fit_begins_again_when_the_vertices_outgrow_the_lanes():
    edges = np.concatenate([rows_of_random_columns(), np.arange(1600, 2500).reshape(-1, 2)])
    stats = run(edges, "auto", memory=2 * ROOT * 4 * DEGREE, max_degree=DEGREE)
    assert "began again" in stats.notes[0]


@pytest.mark.parametrize("roots", [2, 3, None])
@pytest.mark.parametrize("order", ["sorted", "new vertex", "by xor"])
def test_handovers_do_not_depend_on_batches_or_checkpoints(order, roots):
    case = case_of(complete(order, 300), roots)
    colors, stats = case.run()
    promises.assert_sound(case, colors, stats)
    promises.assert_any_batching_agrees(case, colors, stats, 0)
    promises.assert_checkpoints_agree(case, colors, stats, 1)
    colorer = case.colorer()
    assert [colorer.color(u, v) for u, v in case.edges.tolist()] == colors.tolist()


@pytest.mark.long
def test_a_larger_budget_costs_little_more():
    ratios = [ratio(dense(), roots) for roots in (2, 2.5, 3, 4, 6, 10)]
    assert all(later <= 4 / 3 * min(ratios[: at + 1]) for at, later in enumerate(ratios))


@in_every_order
@pytest.mark.parametrize("memory", [2 * ROOT * (DEGREE + 1), None])
@pytest.mark.long
def test_a_scan_comes_near_the_degree_in_three_passes(order, memory):
    pairs, passes = Pairs(*map(Labels.of, complete(order).T)), []
    options = Options.resolve("auto", {"max_degree": "scan", "memory": memory})
    colors = start_run(options, lambda: passes.append(1) or [pairs]).color(pairs)
    assert colors.max() < DEGREE + 5 * ROOT
    assert len(passes) <= 2


def test_a_few_hubs_among_many_vertices_forget_what_would_slow_them():
    colorer, rng = Colorer(), np.random.default_rng(0)
    colorer.color_jobs(np.arange(3, 300_003).reshape(-1, 3))  # These keep it to first-fit.
    saved_sizes = []
    for edges in 50_000, 400_000:
        sources = rng.integers(3, size=edges)
        colorer.color_many(sources, (sources + rng.integers(1, 3, len(sources))) % 3)
        saved_sizes.append(len(pickle.dumps(colorer)))
    assert saved_sizes[1] - saved_sizes[0] < 3.5 * edges  # Every gap kept would take 5 an edge.


@pytest.mark.parametrize("vertices", [300, 3000, 30_000])
def test_an_elastic_budget_counts_the_vertices_on_both_sides_of_a_handover(vertices):
    """The bits of random greedy may take more than the budget's fixed part."""
    lone = np.arange(500, 500 + vertices).reshape(-1, 2)
    hubs = np.random.default_rng(0).integers(5, size=(3000, 2))
    edges = np.concatenate([lone, hubs[hubs[:, 0] != hubs[:, 1]]])
    run = start_run(Options("auto", 2000, elastic=True))
    colors = run.color(Pairs(*map(Labels.of, edges.T)))
    assert verify(edges, colors)
    assert "began again" in run.stats.notes[0]
