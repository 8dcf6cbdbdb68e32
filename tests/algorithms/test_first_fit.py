import numpy as np
import pytest
from support import references
from support.cases import assert_proper, graph

from edgehue import Colorer, color_edges
from edgehue.generators import workload

pytestmark = pytest.mark.kernels


def first_fit(edges):
    return list(references.first_fit(edges.tolist()))


@pytest.mark.parametrize("shape", ["multigraph", "bursts", "hubs"])
@pytest.mark.parametrize("vertices", [5, 40, 400])
def test_every_representation_gives_the_same_colors(shape, vertices):
    """These pass through bitsets of each width, short lists, and lists long enough to skip."""
    edges = graph(shape, vertices, 60000, vertices)
    assert color_edges(edges, "greedy").tolist() == first_fit(edges)


@pytest.mark.parametrize(("degree", "size"), [(10, 50), (100, 200), (200, 200)])
def test_bitsets_give_way_to_lists_inside_the_budget(degree, size):
    """With `size` bytes for each of 300 vertices, the bitsets have no room for one more."""
    edges = np.concatenate([workload("regular", vertices=300, degree=degree), [[0, 300]]])
    colorer = Colorer(memory=256 + 300 * size)
    assert colorer.color_many(*edges.T).tolist() == first_fit(edges)
    assert 300 * 20 < colorer.stats.state_bytes <= 256 + 300 * size


@pytest.mark.long
def test_finished_vertices_give_their_room_back():
    edges = workload("band-sorted", vertices=6000, width=600)
    assert np.array_equal(color_edges(edges, memory=6000 * 60), color_edges(edges, "greedy"))


@pytest.mark.parametrize(
    ("name", "sizes", "most"),
    [
        ("dense-shuffled", {"vertices": 1500}, 1.05),
        ("dense-tiled", {"vertices": 1500}, 2.0),
        ("traffic-skewed", {"vertices": 2000, "edges": 300_000}, 1.02),
    ],
)
@pytest.mark.long
def test_forgetting_costs_little(name, sizes, most):
    edges, budget = workload(name, **sizes), 56 * sizes["vertices"]
    colorer = Colorer(memory=budget)
    colors = colorer.color_many(*edges.T)
    assert_proper(edges, colors, False)
    assert not np.array_equal(colors, color_edges(edges, "greedy"))
    assert colorer.stats.colors <= most * colorer.stats.max_degree
    assert colorer.stats.state_bytes <= budget
