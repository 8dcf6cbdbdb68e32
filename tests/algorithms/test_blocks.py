import copy

import numpy as np
import pytest
from support.cases import assert_proper, degrees, graph
from support.driving import drive, in_order_of_appearance, regular_stars

from edgehue import Colorer
from edgehue.algorithms.edges.block_shapes import BlockShape
from edgehue.algorithms.edges.blocks import Blocks
from edgehue.algorithms.settings import Settings
from edgehue.generators import workload
from edgehue.primitives.ledger import Ledger
from edgehue.primitives.permutations import make_permutations
from edgehue.primitives.trackers import PermutedTrackers

pytestmark = pytest.mark.kernels


def run(edges, algorithm, **options):
    degree = int(degrees(edges, options.get("bipartite", False)).max())
    colorer = Colorer(algorithm, **{"max_degree": degree} | options)
    assert_proper(edges, colorer.color_many(*edges.T), options.get("bipartite", False))
    return colorer.stats


@pytest.mark.parametrize("longest_row", [0, 8])
@pytest.mark.parametrize("shape", [BlockShape(256, 32, 8), BlockShape(16384, 256, 2)])
def test_the_listing_step_by_step(shape, longest_row):
    """A color is in both trackers, and an edge is spilled exactly when they share none."""
    edges = in_order_of_appearance(graph("multigraph", 30, 700, 1))
    # A pair runs out of shared colors, and gets more when either end has moved on.
    again = np.repeat([(0, 1), (0, 0), (0, 1), (1, 1), (0, 1)], 8, axis=0)
    edges = np.concatenate([again, np.repeat(edges[:450], [1, 1, 3] * 150, axis=0)])
    family = make_permutations("fast", shape.palette_size, 5)
    trackers = PermutedTrackers(Ledger(), family, shape.block_size, shape.quota, longest_row)
    colors, engine = drive(Blocks(trackers, False), edges)
    orders = [family.table(vertex, range(shape.palette_size)) for vertex in range(30)]
    blocks = [iter(order.reshape(-1, shape.block_size)) for order in orders]
    free = [set(next(block)) for block in blocks]
    failures = 0
    for (u, v), color in zip(edges.tolist(), colors.tolist(), strict=True):
        if not free[u] & free[v]:
            failures += 1
            continue
        assert color in free[u] & free[v]
        for vertex in {u, v}:
            free[vertex].remove(color)
            if len(free[vertex]) == shape.block_size - shape.quota:
                free[vertex] = set(next(blocks[vertex], ()))
    assert 0 < failures == engine.spilled < len(edges) - 100


def test_a_remembered_failure_changes_no_later_color():
    colorer = Colorer("blocks", max_degree=400, permutations="secure", seed=1)
    colorer.color_many([0] * 100, [1] * 100)
    assert colorer.stats.fallback_edges > 0
    restored, later = copy.copy(colorer), ([0, 2, 2, 2], [1, 3, 4, 5])
    assert np.array_equal(colorer.color_many(*later), restored.color_many(*later))


@pytest.mark.parametrize("count", [2, 4])
def test_the_choice_among_shared_colors_is_uniform(count):
    """With two shared colors, guessing often fails, and they are listed."""
    ranks = []
    for seed in range(1500):
        family = make_permutations("fast", 64, seed << 64 | seed)
        others = set(family.table(1, range(16)))
        shared = [color for color in family.table(0, range(16)) if color in others]
        if len(shared) == count:
            kernel = Blocks(BlockShape(64, 16, 4).trackers(Settings(seed=seed << 64 | seed)), False)
            ranks.append(shared.index(drive(kernel, np.array([[0, 1]]))[0][0]))
    assert np.bincount(ranks).min() > 0.8 * len(ranks) / count


@pytest.mark.parametrize("order", ["dense-shuffled", "dense-sorted"])
@pytest.mark.parametrize("permutations", ["fast", "secure"])
@pytest.mark.long
def test_practical_constants_plan_their_overflow(order, permutations):
    edges = workload(order, vertices=1200 if permutations == "fast" else 200)
    stats = run(edges, "blocks", permutations=permutations, seed=1)
    assert stats.colors <= (1.7 if permutations == "fast" else 2.2) * stats.max_degree
    assert (stats.spilled, stats.notes) == (0, ())


@pytest.mark.long
def test_rounds_of_stars_do_not_find_all_blocks_full_at_once():
    stats = run(regular_stars(1100, 1100), "blocks", bipartite=True)
    assert stats.colors <= 1.5 * stats.max_degree


@pytest.mark.parametrize(
    ("constants", "budgets"), [("practical", [60, 30, 10]), ("paper", [700, 300, 150])]
)
@pytest.mark.long
def test_a_smaller_budget_buys_a_larger_palette(constants, budgets):
    edges = workload("dense-shuffled", vertices=600)
    runs = [
        run(edges, "blocks", constants=constants, memory=600 * each, vertices=600)
        for each in budgets
    ]
    assert all(stats.state_bytes <= 600 * each for stats, each in zip(runs, budgets, strict=True))
    assert runs[0].colors < runs[1].colors < runs[2].colors
    assert not any(stats.spilled for stats in runs)
    assert "times as large" in runs[2].notes[0]


def test_blocks_starts_afresh_when_vertices_outgrow_its_budget():
    stats = run(workload("band-sorted", vertices=3000, width=100), "blocks", memory=30000)
    assert stats.state_bytes <= 30000
    assert "afresh" in stats.notes[-1]


def test_chunks_opens_a_palette_whenever_memory_fills():
    edges = workload("dense-sorted", vertices=1000)
    ample, tight = run(edges, "chunks"), run(edges, "chunks", memory=40_000)
    assert ample.colors == run(edges, "greedy").colors < tight.colors
    chunks = int(tight.notes[0].split()[-2])
    assert chunks > 1
    assert tight.colors <= chunks * (2 * tight.max_degree - 1)
