from collections import Counter

import numpy as np
import pytest
from support.cases import assert_proper
from support.driving import drive, regular_stars

from edgehue import Colorer
from edgehue.algorithms.pool_shape import PoolShape
from edgehue.algorithms.settings import Settings
from edgehue.algorithms.vertices import stars
from edgehue.algorithms.vertices.matching_constants import MatchingConstants
from edgehue.algorithms.vertices.star_constants import StarConstants
from edgehue.algorithms.vertices.star_matching import StarMatching
from edgehue.algorithms.vertices.star_pool import StarPool
from edgehue.generators import workload
from edgehue.primitives.permutations import make_permutations

pytestmark = pytest.mark.kernels

NAMES = ["stars", "star-matching", "star-pool"]


def one_sided(kernel, edges):
    return drive(kernel, edges, stars=True, bipartite=True)


def test_stars_is_the_listing():
    size, edges = 5 * 16, regular_stars(32, 16)
    colors, _ = one_sided(stars.Stars(Settings(seed=3), StarConstants(size)), edges)
    family = make_permutations("fast", size, 3)
    orders, cursors = [family.table(vertex, range(size)) for vertex in range(32)], [0] * 32
    expected = []
    for star in edges[:, 1].reshape(-1, 16):
        taken = []
        for vertex in star:
            while orders[vertex][cursors[vertex]] in taken:
                cursors[vertex] += 1
            taken.append(orders[vertex][cursors[vertex]])
            cursors[vertex] += 1
        expected += taken
    assert colors.tolist() == expected


@pytest.mark.parametrize(("size", "window", "bits"), [(101, 32, 16), (331, 32, 32), (330, 0, 16)])
def test_the_packed_counters_of_a_copy_follow_their_definition(size, window, bits):
    """A vertex takes its first free place, and forgets those that fall out of its window."""
    constants = StarConstants(size, window).for_copies()
    assert constants.cursor_bits + constants.mask_bits == bits
    edges = regular_stars(128, 64)
    colors, engine = one_sided(stars.Stars(Settings(seed=3), constants), edges)
    assert engine.spilled < 50
    family, span = make_permutations("fast", size, 3), max(1, constants.mask_bits)
    orders = [family.table(vertex, range(size)).tolist() for vertex in range(128)]
    floors, used, late = [0] * 128, [set() for _ in orders], 0
    for star, given in zip(edges[:, 1].reshape(-1, 64), colors.reshape(-1, 64), strict=True):
        for vertex, color in zip(star[given < size], given[given < size], strict=True):
            place = orders[vertex].index(color)
            passed = {orders[vertex][at] for at in set(range(floors[vertex], place)) - used[vertex]}
            assert place >= floors[vertex]
            assert passed <= set(given)
            late += place < max(used[vertex], default=0)
            used[vertex].add(place)
            floors[vertex] = max(floors[vertex], place - span + 1)
    assert (late > 100) == bool(window)


@pytest.mark.parametrize("name", NAMES)
def test_stars_of_every_small_size(name):
    edges = np.array([(size, vertex) for size in range(1, 70) for vertex in range(size)])
    assert_proper(edges, Colorer(name, max_degree=70, bipartite=True).color_many(*edges.T), True)


def test_a_vertex_uses_its_permutation_to_the_last_place():
    edges = np.stack([np.arange(6), np.zeros(6, int)], axis=1)
    assert one_sided(stars.Stars(Settings(), StarConstants(5)), edges)[1].spilled == 1


def test_an_exhausted_permutation_spills_and_the_mask_avoids_it():
    edges = regular_stars(512, 256)
    spilled = [
        one_sided(stars.Stars(Settings(), StarConstants(330, window)), edges)[1].spilled
        for window in (0, 32)
    ]
    assert spilled[0] > 0 == spilled[1]


@pytest.mark.parametrize(("name", "most"), [*zip(NAMES, [1.3, 1.4, 1.3], strict=True)])
@pytest.mark.parametrize("copies", [1, 2, 32, 256])
def test_practical_constants_on_full_multigraphs(name, most, copies):
    edges = regular_stars(256, 256, copies)
    colorer = Colorer(name, max_degree=256, bipartite=True)
    assert_proper(edges, colorer.color_many(*edges.T), True)
    assert colorer.stats.spilled <= (copies > 1) * len(edges) // 100
    assert colorer.stats.colors <= (most + 0.3 * (copies > 1)) * 256


@pytest.mark.parametrize("copies", [1, 3, 8])
def test_the_matching_takes_the_listed_candidates(copies):
    """Follow b and Q, with heavy pairs from three copies on, and check every color against F."""
    size, block, quota, heavy, factor = 640, 8, 3, 3, 2
    edges = np.concatenate(
        [regular_stars(24, 24, copies), regular_stars(24, 24) + np.array([24, 0])]
    )
    constants = MatchingConstants(size, block, quota, heavy, factor)
    kernel = StarMatching(Settings(seed=2), constants)
    colors, engine = one_sided(kernel, edges)
    family = make_permutations("fast", size, 2)
    blocks, left = [0] * 24, [set() for _ in range(24)]
    for star, given in zip(edges[:, 1].reshape(-1, 24), colors.reshape(-1, 24), strict=True):
        for vertex, count in Counter(star.tolist()).items():
            places = set(family.table(vertex, given[star == vertex], inverse=True).tolist())
            further = -(-factor * count // block) if count >= heavy else 0
            offered = range(blocks[vertex] * block, (blocks[vertex] + 1 + further) * block)
            assert places <= set(offered) - left[vertex]
            left[vertex] |= places
            if further or len(left[vertex]) >= quota:
                blocks[vertex] += 1 + further
                left[vertex] = set()
    assert engine.spilled == 0
    assert (kernel.heavy_pairs > 0) == (copies >= heavy)


def test_the_matching_is_maximum_and_what_it_leaves_is_spilled():
    networkx = pytest.importorskip("networkx")
    paths = failures = 0
    for seed in range(40):
        kernel = StarMatching(Settings(seed=seed), MatchingConstants(42, 3, 2, 9, 1))
        targets = np.repeat(np.arange(30), [2] * 10 + [1] * 20)
        _, engine = one_sided(kernel, np.stack([0 * targets, targets], axis=1))
        family = make_permutations("fast", 42, seed)
        offers = networkx.Graph(
            (edge, -1 - color)
            for edge, vertex in enumerate(targets)
            for color in family.table(vertex, range(3))
        )
        most = len(networkx.bipartite.maximum_matching(offers, range(40))) // 2
        assert engine.spilled == 40 - most
        paths += kernel.matching.paths
        failures += engine.spilled
    assert min(paths, failures) > 40


def test_a_star_pool_draws_no_more_than_the_listing():
    """A vertex's colors are early in its permutation, and all that it skipped is still held."""
    edges, pools = regular_stars(64, 32), PoolShape.paper(32).pools(Settings(seed=4))
    colors, engine = one_sided(StarPool(pools), edges)
    family = make_permutations("fast", 63, 4)
    places = [family.table(v, colors[edges[:, 1] == v], inverse=True) for v in range(64)]
    assert pools.held == sum(used.max() + 1 - len(used) for used in places) > 0
    assert (engine.spilled, colors.max() < 63) == (0, True)


def test_a_star_pool_orders_its_edges_and_chooses_its_colors_at_random():
    """With three colors, two edges collide often, and the loser's pool then has a choice."""
    firsts, choices = Counter(), Counter()
    for seed in range(1, 900):
        seed = seed << 64 | seed
        orders = [make_permutations("fast", 3, seed).table(v, range(3)).tolist() for v in range(3)]
        edges = np.array([(0, 0), (0, 1), (0, 2), (1, 0), (2, 1), (3, 2)])
        kernel = StarPool(PoolShape(3, 3).pools(Settings(seed=seed)))
        colors = one_sided(kernel, edges)[0].tolist()
        if orders[0][0] == orders[1][0] != orders[2][0] and orders[0][0] in colors[:2]:
            firsts[colors.index(orders[0][0])] += 1
        for vertex in range(3):
            if colors[vertex] == orders[vertex][2]:
                choices[orders[vertex].index(colors[3 + vertex])] += 1
    for counts in firsts, choices:
        assert min(counts[0], counts[1]) > counts.total() / 3 > 20


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("constants", ["paper", "practical"])
def test_an_opponent_who_sees_the_colors(name, constants):
    """Each star goes to the vertices that have used the most alike colors, as they compete most."""
    fixed, degree = 192, 96
    options = {"constants": constants, "permutations": "secure", "seed": 1, "vertices": 2 * fixed}
    colorer = Colorer(name, max_degree=degree, bipartite=True, **options)
    used, edges, colors = np.zeros((fixed, 1024)), [], []
    for center in range(fixed):
        loads = np.bincount([v for _, v in edges], minlength=fixed)
        victim = np.where(loads < degree, loads, -1).argmax()
        likeness = np.where(loads < degree, used @ used[victim], -1)
        star = [v for v in np.argsort(-likeness, kind="stable")[:degree] if likeness[v] >= 0]
        answer = colorer.color_star(center, star)
        used[star, answer % 1024] = 1
        edges += [(center, vertex) for vertex in star]
        colors += answer.tolist()
    assert_proper(np.array(edges), colors, True)
    assert colorer.stats.fallback_edges == colorer.stats.spilled
    assert colorer.stats.spilled <= (0 if constants == "paper" else 10)
    assert len(edges) > 0.9 * fixed * degree


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("lists", ["earlier", "later"])
def test_general_arrivals_in_either_habit(name, lists):
    edges = workload("dense-sorted", vertices=1000)
    edges = edges if lists == "later" else edges[np.argsort(edges[:, 1], kind="stable"), ::-1]
    degree = int(np.bincount(edges.ravel()).max())
    colorer = Colorer(name, max_degree=degree)
    assert_proper(edges, colorer.color_many(*edges.T), False)
    assert not any("in place of" in note for note in colorer.stats.notes)
    assert colorer.stats.colors <= 4 * degree


def test_the_state_of_stars_does_not_grow_with_the_degree():
    for degree in 64, 1024, 8192:
        colorer = Colorer("stars", max_degree=degree, bipartite=True)
        colorer.color_many(*regular_stars(128, degree).T)
        assert colorer.stats.state_bytes <= 9 * 128 + degree // 2
        assert colorer.stats.colors <= 3 * degree
