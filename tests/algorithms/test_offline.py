import itertools
import json

import numpy as np
import pytest
from click.testing import CliRunner
from support import offline_graphs as graphs
from support.offline_graphs import solve

from edgehue.algorithms.offline import color_graph
from edgehue.cli import main
from edgehue.primitives.ledger import Ledger

pytestmark = pytest.mark.kernels

KNOWN_ANSWERS = {
    "no edges": ([], 0),
    "one loop": ([(0, 0)], 1),
    "loops on an even cycle": ([*graphs.cycle(4), (0, 0), (0, 0), (2, 2)], 4),
    "a loop on a triangle": ([*graphs.cycle(3), (1, 1)], 3),
    "Petersen": (graphs.petersen(), 4),
    "doubled triangle": (graphs.cycle(3, 2), 6),
    "heavy triangle with a tail": (graphs.with_tail(graphs.cycle(3, 700)), 2100),
    "heavy pentagon": (graphs.cycle(5, 400), 1000),
    "odd cycle": (graphs.cycle(1001), 3),
    "even cycle": (graphs.cycle(1000), 2),
    "heavy-hex": (graphs.heavy_hex(20), 3),
    "square lattice": (graphs.lattice(30, [(0, 1), (1, 0)]), 4),
    "triangular lattice": (graphs.lattice(30, [(0, 1), (1, 0), (1, 1)]), 6),
    "star": ([(0, leaf) for leaf in range(1, 3000)], 2999),
    "K_55": (graphs.complete(55), 55),
    "K_56": (graphs.complete(56), 55),
}


@pytest.mark.parametrize("name", KNOWN_ANSWERS)
def test_known_answers_hold_in_any_order(name):
    edges, expected = KNOWN_ANSWERS[name]
    assert solve(edges)[1] == expected
    for seed in range(1, 4 if len(edges) else 1):
        assert solve(graphs.shuffled(edges, np.random.default_rng(seed)), seed)[1] == expected


@pytest.mark.parametrize("seed", range(3))
def test_complete_graphs_are_colored_optimally_and_provably_so(seed):
    for order in range(2, 41):
        solution, count = solve(graphs.complete(order), seed)
        assert count == solution.lower_bound == order - 1 + order % 2


def test_every_graph_on_five_vertices_gets_its_chromatic_index():
    pairs = graphs.complete(5).tolist()
    for chosen in itertools.product([False, True], repeat=len(pairs)):
        edges = list(itertools.compress(pairs, chosen))
        assert solve(edges)[1] == graphs.chromatic_index(edges)


def test_small_multigraphs_with_loops_agree_with_brute_force():
    rng = np.random.default_rng(0)
    for seed in range(300):
        edges = rng.integers(0, rng.integers(2, 7), (rng.integers(1, 11), 2)).tolist()
        solution, count = solve(edges, seed)
        assert solution.lower_bound <= graphs.chromatic_index(edges) == count


def test_multigraphs_stay_within_vizing_and_shannon():
    rng = np.random.default_rng(1)
    for seed in range(200):
        pairs = rng.integers(0, rng.integers(3, 9), (rng.integers(3, 12), 2))
        edges = graphs.with_tail(np.repeat(pairs, rng.integers(1, 30, len(pairs)), axis=0))
        assert solve(edges, seed)[1] <= graphs.guaranteed_colors(edges)


@pytest.mark.long
def test_a_palette_far_too_small_grows_within_the_bounds():
    """The overfull cycle is too long to be recognized, so only failed fans add colors."""
    edges = graphs.with_tail(graphs.cycle(31, 600))
    solution, count = solve(edges)
    assert solution.lower_bound == 1201
    assert 1240 <= count <= 1250


@pytest.mark.long
def test_many_graphs_that_need_an_extra_color_share_one():
    edges = np.concatenate([np.add(graphs.petersen(), 10 * copy) for copy in range(300)])
    solution, count = solve(edges)
    assert (solution.lower_bound, count) == (3, 4)
    assert "none with fewer than 4" in solution.notes[0]


@pytest.mark.parametrize(("side", "degree"), [(2, 500), (16, 300), (300, 40), (3000, 3)])
def test_bipartite_multigraphs_get_max_degree(side, degree):
    rng = np.random.default_rng(side)
    even = graphs.regular_bipartite(side, degree, rng)
    merged_sources = even // [2, 1]
    hubs = np.add(graphs.skewed(side, side * degree, rng), [0, side])
    for edges in even, merged_sources, hubs:
        solution, count = solve(graphs.shuffled(edges, rng))
        assert count == graphs.max_degree(edges)
        assert "bipartite" in solution.notes[0]


@pytest.mark.parametrize(("order", "degree"), [(2000, 3), (1000, 10), (200, 100), (10, 500)])
def test_regular_graphs_that_allow_it_get_max_degree(order, degree):
    for seed in range(3):
        solution, count = solve(graphs.regular(order, degree, np.random.default_rng(seed)), seed)
        assert count == degree
        assert solution.notes == []


THIN_OR_HEAVY = {
    "torus 3×50": lambda rng: graphs.torus(3, 50),
    "torus 3×1000": lambda rng: graphs.torus(3, 1000),
    "torus 5×200": lambda rng: graphs.torus(5, 200),
    "triangular 3×200": lambda rng: graphs.torus(3, 200, [(0, 1), (1, 0), (1, 1)]),
    "ring": lambda rng: graphs.ring(400, [1, 2, 3]),
    "prism": lambda rng: graphs.prism(3, 100),
    "matchings": lambda rng: graphs.repeated_matchings(30, [100, 60, 30], rng),
    "mesh": lambda rng: graphs.refined_mesh(52),
    "long mesh, shuffled": lambda rng: graphs.shuffled(graphs.refined_mesh(500), rng),
    "long ring, shuffled": lambda rng: graphs.shuffled(graphs.ring(4000, [1, 2]), rng),
}


@pytest.mark.parametrize("name", THIN_OR_HEAVY)
def test_graphs_that_need_the_directed_search_get_max_degree(name):
    misses = 0
    for seed in range(20):
        edges = THIN_OR_HEAVY[name](np.random.default_rng(seed))
        misses += solve(edges, seed)[1] > graphs.max_degree(edges)
    assert misses <= 1


def test_hubs_with_loops_and_repeats_get_max_degree():
    edges = graphs.skewed(2000, 30_000, np.random.default_rng(2))
    assert solve(edges)[1] == solve(sorted(edges.tolist()))[1] == graphs.max_degree(edges)


def test_an_overfull_part_raises_the_lower_bound():
    beside_a_path = np.concatenate([graphs.complete(7), [(7, 8), (8, 9)]])
    with_a_pendant = np.concatenate([graphs.cycle(3, 10), [(0, 3)]])
    assert solve(graphs.with_tail(graphs.cycle(5, 40)))[0].lower_bound == 100
    assert solve(beside_a_path)[0].lower_bound == 7
    assert "need 7 colors" in solve(beside_a_path)[0].notes[0]
    assert solve(with_a_pendant)[0].lower_bound == 30


def test_balance_evens_the_classes_with_the_same_colors():
    rng = np.random.default_rng(3)
    cases = [graphs.skewed(order, 12 * order, rng) for order in [*range(1, 60), 1000]]
    for edges in [*cases, graphs.petersen(), graphs.heavy_hex(9), graphs.complete(9)]:
        solution, count = solve(edges, balance=True)
        assert count == solve(edges)[1]
        assert np.ptp(np.bincount(solution.colors)) <= 1
    assert solve([], balance=True)[1] == 0


@pytest.mark.parametrize(
    ("name", "colors"),
    [("latin_square_10.col", 683), ("C500.9.clq", 468), ("results.csv", 1105), ("petersen.g6", 4)],
)
def test_public_graphs_get_their_chromatic_index(public_data, tmp_path, name, colors):
    output, report = str(tmp_path / "colors.npy"), tmp_path / "report.json"
    source = str(public_data / name)
    flags = ["-a", "offline", "--balance", "-o", output, "--report", str(report)]
    assert CliRunner().invoke(main, ["color", source, *flags]).exit_code == 0
    assert CliRunner().invoke(main, ["verify", output, "--input", source]).exit_code == 0
    assert json.loads(report.read_text())["colors"] == colors
    assert np.ptp(np.bincount(np.load(output))) <= 1


def test_the_seed_decides_the_colors():
    def colors(seed):
        return tuple(solve(graphs.complete(12), seed)[0].colors)

    assert colors(7) == colors(7)
    assert len({colors(seed) for seed in [0, 1, 2**64, 2**128 - 1]}) == 4


@pytest.mark.parametrize(
    "edges",
    [
        graphs.skewed(5000, 20_000, np.random.default_rng(4)),
        graphs.regular(2000, 20, np.random.default_rng(5)),
        graphs.cycle(20_001),
        np.arange(40_000),
    ],
    ids=["hubs", "regular", "cycle", "matching"],
)
def test_memory_is_under_64_bytes_per_edge_and_is_given_back(edges):
    ledger = Ledger()
    solution, _ = solve(edges, balance=True, ledger=ledger)
    assert ledger.used == solution.colors.nbytes
    assert ledger.peak < 64 * len(solution.colors)


@pytest.mark.parametrize(
    ("ends", "vertex_count", "seed", "complaint"),
    [
        ([[0, 1]], 2, 0, "uint32"),
        (np.zeros((3, 2), np.int64), 2, 0, "uint32"),
        (np.zeros((2, 3), np.uint32).T, 2, 0, "contiguous"),
        (np.zeros(4, np.uint32), 2, 0, "shape"),
        (np.full((1, 2), 2, np.uint32), 2, 0, "vertex_count"),
        (np.zeros((0, 2), np.uint32), -1, 0, "vertex_count"),
        (np.zeros((1, 2), np.uint32), 1, -1, "seed"),
    ],
)
def test_bad_arguments_are_refused(ends, vertex_count, seed, complaint):
    with pytest.raises((TypeError, ValueError), match=complaint):
        color_graph(ends, vertex_count, Ledger(), seed=seed, balance=False)
