from collections import Counter, defaultdict

import numpy as np
import pytest
from support.cases import assert_proper, color_all, degrees, graph
from support.driving import drive, in_order_of_appearance

import edgehue
from edgehue.algorithms.catalog import CATALOG
from edgehue.algorithms.deferred.buffered import Buffered
from edgehue.algorithms.deferred.copy_constants import CopyConstants
from edgehue.algorithms.edges import greedy
from edgehue.algorithms.reductions.split import Split
from edgehue.algorithms.settings import Settings
from edgehue.algorithms.vertices import stars
from edgehue.errors import OptionError
from edgehue.generators import workload
from edgehue.primitives.archive import Archive
from edgehue.primitives.codes import code_for

pytestmark = pytest.mark.kernels


def run(edges, algorithm, **options):
    colors, stats = color_all(edges, algorithm, **options)
    assert_proper(edges, colors, options.get("bipartite", False))
    return stats


@pytest.mark.parametrize(
    ("messages", "sizes"),
    [(2**11, (16, 11, 4)), (2**11 + 1, (32, 16, 8)), (2**24, (64, 24, 16)), (2**31, (64, 36, 12))],
)
def test_the_codes_have_their_distance(messages, sizes):
    """The two short codes are checked in full, and the long ones on their first 2^20 words."""
    code = code_for(messages)
    assert (code.length, code.message_bits, code.distance) == sizes
    weights = np.array([number.bit_count() for number in range(2**16)], np.uint8)
    words = np.zeros(1, np.uint64)
    for shift in range(min(code.message_bits, 20)):
        words = np.concatenate([words, words ^ np.uint64(code.generator << shift)])
    weight = weights[words[1:].view(np.uint16)].reshape(-1, 4).sum(axis=1)
    assert (weight + weight % 2).min() >= code.distance
    # The BCH bound needs a cyclic code, whose generator divides x^(length - 1) + 1.
    remainder = 1 << code.length - 1 | 1
    while remainder.bit_length() >= code.generator.bit_length():
        remainder ^= code.generator << remainder.bit_length() - code.generator.bit_length()
    assert remainder == 0


@pytest.mark.parametrize("shape", ["sorted", "bursts", "hubs"])
@pytest.mark.parametrize(("vertices", "distance"), [(100, 4), (5000, 8), (10**6, 16), (0, 12)])
def test_the_split_balances_every_vertex(shape, vertices, distance):
    edges = in_order_of_appearance(graph(shape, 60, 1500, 0))
    kernel = Split(greedy.build, Settings(paper=True, vertices=vertices))
    colors, _ = drive(kernel, edges)
    archive = Archive()
    kernel.splitter.transfer(archive)
    loads = archive.arrays["loads"].reshape(-1, kernel.splitter.parts)
    assert np.all(loads.max(axis=1) <= 2 * loads.sum(axis=1) / distance + 1)
    assert kernel.leftovers.edges == np.sum(edges[:, 0] == edges[:, 1])
    assert loads.sum() == 2 * (len(colors) - kernel.leftovers.edges)


@pytest.mark.parametrize("paper", [False, True])
def test_the_parts_are_bipartite(paper):
    networkx = pytest.importorskip("networkx")
    edges = graph("sorted", 80, 3000, 0)
    kernel = Split(CATALOG["pool"].build, Settings(paper=paper, degree=79, vertices=80))
    archive, engine = Archive(), drive(kernel, edges[:0])[1]
    graphs = [networkx.Graph() for _ in range(kernel.splitter.parts)]
    before = np.zeros(len(graphs))
    for u, v in in_order_of_appearance(edges).tolist():
        engine.color(u, v)
        kernel.splitter.transfer(archive)
        loads = archive.arrays["loads"].reshape(-1, len(graphs)).sum(axis=0)
        for part in np.flatnonzero(loads != before):
            graphs[part].add_edge(u, v)
        before = loads
    assert sum(part.size() for part in graphs) + kernel.leftovers.edges == len(edges)
    assert all(map(networkx.is_bipartite, graphs))
    assert max(d for part in graphs for _, d in part.degree) <= kernel.splitter.part_degree


def test_the_split_takes_the_first_part_that_is_light_at_both_ends():
    edges = in_order_of_appearance(graph("hubs", 30, 600, 0))
    kernel = Split(greedy.build, Settings(paper=True, vertices=30))
    drive(kernel, edges)
    generator, loads = code_for(30).generator, np.zeros((30, 16), int)
    words = [0]
    for shift in range(5):
        words += [word ^ generator << shift for word in words]
    words = [word | word.bit_count() % 2 << 15 for word in words]
    for u, v in edges[edges[:, 0] != edges[:, 1]].tolist():
        light = (loads[[u, v]] <= loads[[u, v]].sum(axis=1, keepdims=True) / 2).all(axis=0)
        loads[[u, v], min(i for i in range(16) if light[i] and (words[u] ^ words[v]) >> i & 1)] += 1
    archive = Archive()
    kernel.splitter.transfer(archive)
    assert np.array_equal(
        archive.arrays["loads"][: loads.size], loads.ravel()[: len(archive.arrays["loads"])]
    )


def test_contract_is_the_listing():
    """The inner algorithm sees the groups, and edges inside one have colors of their own."""
    edges = in_order_of_appearance(graph("multigraph", 20, 800, 0))
    colors = edgehue.color_edges(edges, "greedy", contract=4, constants="paper")
    groups = edges // 4
    inside = groups[:, 0] == groups[:, 1]
    inner = edgehue.color_edges(groups[~inside], "greedy")
    assert len(set(zip(inner, colors[~inside], strict=True))) == len(set(inner))
    assert not set(colors[inside]) & set(colors[~inside])
    assert_proper(edges, colors, False)
    assert np.array_equal(
        edgehue.color_edges(edges, "greedy", contract=4), edgehue.color_edges(groups, "greedy")
    )


@pytest.mark.parametrize("algorithm", ["layers", "pool", "blocks", "buffered"])
@pytest.mark.long
def test_contract_trades_colors_for_memory(algorithm):
    edges = workload("regular", vertices=1024, degree=256)
    runs = [run(edges, algorithm, max_degree=256, contract=size) for size in (1, 4, 16)]
    assert runs[0].colors < runs[1].colors < runs[2].colors
    assert min(runs[0].state_bytes, runs[1].state_bytes) > runs[2].state_bytes
    # Contracting repeats pairs, which `layers` pays more for than for the others.
    assert runs[0].state_bytes > runs[1].state_bytes or algorithm == "layers"


@pytest.mark.long
def test_doubling_costs_a_constant_factor():
    edges = workload("dense-shuffled", vertices=1500)
    stats = run(edges, "blocks")
    assert stats.colors <= 4 * run(edges, "blocks", max_degree="scan").colors
    assert stats.spilled == 0
    assert "ever larger palettes" in stats.notes[-1]


@pytest.mark.parametrize("algorithm", ["pool", "layers", "blocks", "star-pool", "stars"])
def test_doubling_starts_small(algorithm):
    edges = np.array([(u, (u + step) % 50) for u in range(50) for step in range(3)])
    assert run(edges, algorithm, bipartite=True).colors <= 4 * (2 * 3 - 1)


def buffer(stream, edges, excess=0):
    edges = np.ascontiguousarray(edges, np.uint32)
    early = stream.push(edges, np.full(len(edges), excess, np.uint8))
    ends, colors = map(np.concatenate, zip(early, *stream.drain(), strict=True))
    assert Counter(map(tuple, ends.tolist())) == Counter(map(tuple, edges.tolist()))
    assert_proper(ends.astype(np.int64), colors, False)
    return len(early[1])


@pytest.mark.parametrize("inner", ["stars", "star-matching", "star-pool"])
@pytest.mark.parametrize("group_size", [1, 3])
def test_buffered_flushes_stars_and_sets_heavy_pairs_aside(inner, group_size):
    edges = np.concatenate([graph("multigraph", 150, 40000, 0), graph("bursts", 150, 4000, 1)])
    settings = Settings(paper=True, vertices=150, degree=int(degrees(edges, False).max()))

    def small(part):
        return CopyConstants(8, part.degree // 4, part.degree, 3)

    stream = Buffered(settings, CATALOG[inner].build, False, group_size, small)
    assert buffer(stream, edges) > len(edges) / 2
    assert min(stream.stars, stream.set_aside) > 50
    assert (stream.declined, stream.notes()) == (0, [])


@pytest.mark.parametrize("plans_overflow", [False, True])
def test_buffered_loses_nothing_when_its_copies_run_out(plans_overflow):
    def tiny(_):
        return CopyConstants(8, 2, 4, 3, plans_overflow)

    stream = Buffered(Settings(degree=600), CATALOG["star-pool"].build, False, 1, tiny)
    buffer(stream, graph("multigraph", 60, 12000, 0))
    assert (stream.declined == 0) == plans_overflow


def test_buffered_is_the_listing():
    """Follow P and L. A star leaves at its size, for a copy that has not had its center."""
    edges = np.random.default_rng(0).integers([[0, 6]], [[6, 20]], (1500, 2)).astype(np.uint32)
    size, instances, most_copies, span = 6, 64, 2, 5 * 100
    constants = CopyConstants(size, instances, 100, most_copies)
    stream = Buffered(
        Settings(paper=True, degree=400, vertices=20), stars.build, True, 1, lambda _: constants
    )
    waiting, heavy, had = defaultdict(list), Counter(), defaultdict(list)
    local = Counter()
    for u, v in edges.tolist():
        ends, colors = stream.push(np.array([[u, v]], np.uint32), np.zeros(1, np.uint8))
        waiting[u].append(v)
        if waiting[u].count(v) > most_copies:
            heavy[u, v] += waiting[u].count(v)
            waiting[u] = [other for other in waiting[u] if other != v]
        star = waiting.pop(u) if len(waiting[u]) == size else []
        assert ends.tolist() == [[u, other] for other in star]
        assert len(set(colors // span)) == bool(star)
        had[u] += (colors[:1] // span).tolist()
        local.update(zip(star, colors % span, strict=True))
    assert max(local.values()) > 1, "the copies keep their own state of a fixed vertex"
    assert all(len(set(copies)) == len(copies) > 20 for copies in had.values())
    assert len({copies[0] for copies in had.values()}) > 3
    ends, colors = map(np.concatenate, zip(*stream.drain(), strict=True))
    left = heavy + Counter((u, v) for u in waiting for v in waiting[u])
    assert Counter(map(tuple, ends.tolist())) == left
    assert stream.fallback_edges == left.total() > heavy.total() > 50
    assert colors.min() == span * len(set().union(*had.values()))


def test_buffered_forms_stars_with_the_printed_constants():
    """These are the full stars of eight centers, of a multigraph on 2,000 vertices."""
    turns = np.arange(8 * 14311)
    edges = np.stack([turns % 8, turns // 8 % 1000], axis=1)
    options = {"constants": "paper", "bipartite": True, "vertices": 2000, "max_degree": 14311}
    stats = run(edges, "buffered", **options)
    assert (stats.spilled, stats.fallback_edges, stats.notes) == (0, 8 * (14311 % 120), ())
    assert stats.colors <= 240 * 5 * 239 + 2 * 14311 - 1


def test_buffered_says_when_it_stores_every_edge():
    stats = run(graph("simple", 50, 600, 0), "buffered", constants="paper", max_degree=49)
    assert "colored them greedily" in stats.notes[0]


def test_a_heavy_pair_is_a_count_and_closing_needs_no_bits_per_color():
    edges = np.repeat(np.arange(200).reshape(-1, 2), 3000, axis=0)
    assert run(edges, "buffered", max_degree=3000).state_bytes < 200 * 3000 * 2 // 8


@pytest.mark.parametrize(
    "options", [{"max_degree": 599}, {}, {"max_degree": 599, "constants": "paper"}]
)
def test_buffered_stores_no_edge_of_a_heavy_pair_of_groups(options):
    """In a sorted complete graph most pairs of groups are heavy, and no pair of vertices is."""
    edges = np.stack(np.triu_indices(600, 1), axis=1)
    plain, grouped = (run(edges, "buffered", contract=size, **options) for size in (1, 16))
    assert grouped.state_bytes < plain.state_bytes / 2
    assert grouped.colors < (4 if options else 9) * 16 * 599
    assert grouped.fallback_edges > len(edges) / 4


def test_buffered_doubles_when_the_degree_is_unknown():
    stats = run(workload("traffic-uniform", vertices=256, edges=400_000), "buffered")
    assert "ever larger palettes" in stats.notes[-1]
    assert (stats.spilled, stats.colors <= 8 * stats.max_degree) == (0, True)


def test_buffered_reports_a_fallback_that_it_has_outgrown():
    edges = workload("traffic-uniform", vertices=32, edges=160_000)
    assert (
        "greedy colored the first stars" in run(edges, "buffered", inner="star-matching").notes[0]
    )


def test_ordered_refuses_a_reduction_that_would_break_its_order():
    edges = graph("multigraph", 20, 300, 0)
    colors, _ = color_all(edges, "ordered", contract=4)
    assert all(np.all(np.diff(colors[(edges == v).any(axis=1)]) > 0) for v in np.unique(edges))
    for options in ({"split": True}, {"contract": 4, "constants": "paper"}):
        with pytest.raises(OptionError, match="order"):
            color_all(edges, "ordered", **options)
