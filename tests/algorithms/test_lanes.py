"""`lanes`, and how `auto` chooses between it and first-fit."""

import math

import numpy as np
import pytest
from support.cases import assert_proper, color_all, degrees

from edgehue import Colorer, color_edges
from edgehue.algorithms.edges.lane_shape import LaneShape
from edgehue.generators import workload
from edgehue.primitives import lane_scan

pytestmark = pytest.mark.kernels

DEGREE, ROOT = 400, 20
KEYS = {
    "shuffled": lambda u, v: np.random.default_rng(0).random(len(u)),
    "sorted": lambda u, v: u,
    "by diagonal": lambda u, v: v - u,
    "new vertex": lambda u, v: v,
    "by xor": lambda u, v: u ^ v,
}
in_every_order = pytest.mark.parametrize("order", KEYS)


def complete(order, degree=DEGREE):
    edges = np.stack(np.triu_indices(degree + 1, 1), axis=1)
    return edges[np.argsort(KEYS[order](*edges.T), kind="stable")]


def rows_of_random_columns():
    """First-fit's worst kind of order, once it must forget."""
    edges = np.unique(workload("stars", vertices=2 * DEGREE, degree=DEGREE), axis=0)
    return edges[np.lexsort([np.random.default_rng(0).random(len(edges)), edges[:, 0]])]


def run(edges, algorithm="lanes", **options):
    colors, stats = color_all(edges, algorithm, **options)
    assert_proper(edges, colors, False)
    assert stats.state_bytes <= options.get("memory", stats.state_bytes)
    return stats


@in_every_order
@pytest.mark.long
def test_given_the_degree_lanes_come_near_it(order):
    stats = run(complete(order), max_degree=DEGREE)
    assert stats.colors <= DEGREE + 6 * ROOT
    assert stats.state_bytes <= (1.25 * ROOT + 16) * stats.vertices
    assert stats.fallback_edges < stats.edges / 1000


@in_every_order
@pytest.mark.long
def test_without_the_degree_lanes_grow(order):
    stats = run(complete(order))
    assert stats.colors <= 2 * DEGREE
    assert stats.state_bytes <= (2.25 * ROOT + 16) * stats.vertices
    assert stats.fallback_edges == 0


@pytest.mark.parametrize("name", ["uniform", "skewed", "bursty", "sorted"])
@pytest.mark.long
def test_lanes_do_not_grow_away_on_repeated_pairs(name):
    vertices, count = (2000, 150_000) if name == "skewed" else (100, 1_000_000)
    stats = run(workload(f"traffic-{name}", vertices=vertices, edges=count))
    assert stats.colors <= 1.65 * stats.max_degree


@pytest.mark.parametrize("name", ["traffic-bursty", "traffic-sorted"])
@pytest.mark.long
def test_given_the_degree_bursts_cost_little(name):
    edges = workload(name, vertices=200, edges=1_000_000)
    stats = run(edges, max_degree=int(degrees(edges, False).max()))
    assert stats.colors <= 1.35 * stats.max_degree


@pytest.mark.parametrize("options", [{}, {"max_degree": 700}])
def test_every_cpu_gives_the_same_colors(options):
    bursts = workload("traffic-bursty", vertices=200, edges=20_000)
    results = {}
    try:
        for bits in (0, 256, 512):
            results[lane_scan.limit_vectors(bits)] = [
                color_all(edges, "lanes", **options)[0].tolist()
                for edges in (complete("sorted", 300), bursts)
            ]
    finally:
        lane_scan.limit_vectors(512)
    if len(results) == 1:
        pytest.skip("this CPU has only the plain path")
    assert all(colors == results[0] for colors in results.values())


def test_a_tight_budget_shares_rows():
    stats = run(complete("sorted"), max_degree=DEGREE, vertices=DEGREE + 1, memory=8000)
    assert "shared each row" in stats.notes[0]


@pytest.mark.parametrize("options", [{}, {"max_degree": 200}])
def test_lanes_begin_afresh_when_vertices_outgrow_the_budget(options):
    stats = run(workload("band-sorted", vertices=3000, width=100), memory=40_000, **options)
    assert "began afresh" in stats.notes[0]


@in_every_order
@pytest.mark.long
def test_auto_with_a_scan_comes_near_the_degree(order):
    stats = run(complete(order), "auto", max_degree="scan", memory=2 * ROOT * (DEGREE + 1))
    assert stats.colors <= DEGREE + 5 * ROOT


@in_every_order
def test_auto_given_degree_and_vertices_leaves_first_fit_in_time(order):
    given = {"max_degree": DEGREE, "vertices": DEGREE + 1}
    stats = run(complete(order), "auto", memory=2 * ROOT * (DEGREE + 1), **given)
    assert stats.colors <= DEGREE + 16 * ROOT


def test_auto_stays_with_first_fit_on_a_shuffled_stream():
    edges = complete("shuffled")
    colors, stats = color_all(edges, "auto", max_degree=DEGREE, vertices=DEGREE + 1)
    assert (colors.tolist(), stats.notes) == (color_all(edges, "greedy")[0].tolist(), ())


@pytest.mark.parametrize(
    ("given", "each", "most"), [({"max_degree": DEGREE}, 2, 2.5), ({}, 2.5, 3)]
)
@pytest.mark.long
def test_auto_hands_over_once_forgetting_costs_colors(given, each, most):
    memory = int(each * ROOT * 4 * DEGREE)
    stats = run(rows_of_random_columns(), "auto", memory=memory, **given)
    assert "handed over" in stats.notes[0]
    assert stats.colors <= most * DEGREE


def test_auto_keeps_bursts_with_first_fit_where_lanes_would_cost_more():
    edges = workload("traffic-sorted", vertices=256, edges=200_000)
    for each in 30, 100:
        stats = run(edges, "auto", memory=256 * each, max_degree=int(degrees(edges, False).max()))
        assert not any("handed over" in note for note in stats.notes)


@pytest.mark.parametrize(("vertices", "each"), [(200, 96), (50, 200)])
def test_auto_hands_over_traffic_that_is_grouped_by_its_source(vertices, each):
    """First-fit alone takes over 15Δ here."""
    edges = workload("traffic-uniform", vertices=vertices, edges=200_000)
    edges = edges[np.argsort(edges[:, 0], kind="stable")]
    degree = int(degrees(edges, False).max())
    assert run(edges, "auto", memory=vertices * each, max_degree=degree).colors < 1.8 * degree
    assert color_edges(edges, memory=vertices * each, max_degree="scan").max() < 1.3 * degree


def test_auto_keeps_shuffled_traffic_at_a_few_hubs_with_first_fit():
    """Its degrees are those of a few sorted rows, but first-fit keeps up while it forgets."""
    rng = np.random.default_rng(0)
    edges = np.repeat(rng.integers([0, 10], [10, 500], (20_000, 2)), 8, axis=0)
    degree = int(degrees(edges, False).max())
    assert run(edges, "auto", memory=500 * 200, max_degree=degree).colors < 1.05 * degree


@pytest.mark.long
def test_auto_leaves_lanes_when_bursts_begin_or_vertices_outgrow_them():
    bursts = np.repeat(np.arange(20).reshape(-1, 2), 2000, axis=0)
    for rest in bursts, np.arange(1600, 2500).reshape(-1, 2):
        edges = np.concatenate([rows_of_random_columns(), rest])
        stats = run(edges, "auto", memory=2 * ROOT * 4 * DEGREE, max_degree=DEGREE)
        assert any("began again" in note for note in stats.notes)


def test_auto_forgets_what_would_slow_it_in_an_odd_clique():
    """A vertex of a triangle misses every third color, and a search would pass them all."""
    colorer, rng = Colorer(), np.random.default_rng(0)
    sources = rng.integers(3, size=400_000)
    colorer.color_many(sources, (sources + rng.integers(1, 3, len(sources))) % 3)
    assert colorer.stats.state_bytes < 50 * math.sqrt(len(sources))


def test_auto_plans_for_the_vertices_that_the_degree_implies():
    edges = complete("new vertex", 290)
    assert run(edges, "auto", max_degree=290, memory=34 * 291).colors <= 2.5 * 290


def test_the_rows_of_a_huge_palette_are_moved_only_a_few_times():
    shape, growths = LaneShape.growing(200_000), 0
    while shape.colors < 2_000_000:
        shape, before, growths = shape.grown(), shape.colors, growths + 1
        assert shape.colors < 1.11 * before
    assert growths < 30
