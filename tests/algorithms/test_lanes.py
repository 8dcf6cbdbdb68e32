import pytest
from support.cases import color_all, degrees
from support.orders import DEGREE, ROOT, complete, in_every_order, run

from edgehue import Colorer
from edgehue.algorithms.edges.lane_shape import LaneShape
from edgehue.generators import workload
from edgehue.primitives import lane_rows
from edgehue.primitives.sizes import parse_size

pytestmark = pytest.mark.kernels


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
            results[lane_rows.limit_vectors(bits)] = [
                color_all(edges, "lanes", **options)[0].tolist()
                for edges in (complete("sorted", 300), bursts)
            ]
    finally:
        lane_rows.limit_vectors(512)
    if len(results) == 1:
        pytest.skip("this CPU has only the plain path")
    assert all(colors == results[0] for colors in results.values())


def test_a_tight_budget_shares_rows():
    given = {"max_degree": DEGREE, "vertices": DEGREE + 1}
    with pytest.warns(UserWarning, match="401 vertices of degree 400 need") as caught:
        Colorer("lanes", memory=8000, **given)
    advised = parse_size(str(caught[0].message).split()[-1])
    assert run(complete("sorted"), memory=advised, **given).colors <= DEGREE + 6 * ROOT
    stats = run(complete("sorted"), memory=8000, **given)
    assert "shared each row" in stats.notes[0]


@pytest.mark.parametrize("options", [{}, {"max_degree": 200}])
def test_lanes_begin_afresh_when_vertices_outgrow_the_budget(options):
    with pytest.warns(UserWarning, match="or more if the stream goes on growing"):
        stats = run(workload("band-sorted", vertices=3000, width=100), memory=40_000, **options)
    assert "began afresh" in stats.notes[0]


def test_the_rows_of_a_huge_palette_are_moved_only_a_few_times():
    shape, growths = LaneShape.growing(200_000), 0
    while shape.colors < 2_000_000:
        shape, before, growths = shape.grown(), shape.colors, growths + 1
        assert shape.colors < 1.11 * before
    assert growths < 30
