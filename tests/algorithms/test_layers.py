import itertools
from collections import Counter, defaultdict

import numpy as np
import pytest
from support.cases import assert_proper, degrees, graph
from support.driving import drive

from edgehue import Colorer, OptionError
from edgehue.advice import check_advice, find_advice, has_property_u
from edgehue.algorithms.edges.block_shapes import BlockShape
from edgehue.algorithms.edges.layer_constants import LayerConstants
from edgehue.algorithms.edges.layers import Layers
from edgehue.algorithms.settings import Settings, power_of_two_above
from edgehue.generators import workload
from edgehue.run.assembly import settings_of
from edgehue.run.engine import Engine
from edgehue.run.options import Options

pytestmark = pytest.mark.kernels

QUOTA = 4


def cramped(settings):
    """Blocks that often share nothing, so that edges go deep."""
    return BlockShape(2 * settings.degree, 2 * QUOTA, QUOTA)


def trace(kernel, edges):
    """The edges that opened a color on each level, with the layer that gave it."""
    engine, routes, colors = Engine(kernel, Options()), defaultdict(list), []
    for u, v in edges.tolist():
        colors.append(engine.color(u, v))
        if kernel.last_level >= 0:
            routes[kernel.last_level].append((u, v, kernel.last_layer))
    assert_proper(edges, colors, False)
    assert engine.spilled == 0
    return routes


def input_of(route, layer):
    return [(u, v) for u, v, given in route if given >= layer or given == 0]


def has_property_z(edges, quota):
    counts, seen = Counter(), Counter()
    for u, v in edges:
        for vertex, other in {(u, v), (v, u)}:
            seen[vertex, counts[vertex] // quota, other] += 1
            counts[vertex] += 1
    return max(seen.values(), default=1) == 1


def test_the_checker_of_property_z():
    assert has_property_z([(0, 1), (0, 2), (1, 2), (0, 1)], 2)
    assert not has_property_z([(0, 1), (0, 2), (0, 1)], 2)


@pytest.mark.parametrize("shape", ["multigraph", "bursts", "hubs"])
@pytest.mark.parametrize("seed", range(3))
def test_the_invariants_on_small_constants(shape, seed):
    edges = graph(shape, 12, 1500, seed)
    degree = power_of_two_above(degrees(edges, False).max())
    kernel = Layers(Settings(seed=seed), LayerConstants(degree, 8, cramped))
    routes = trace(kernel, edges)
    for level, route in routes.items():
        assert degrees(np.array(route)[:, :2], False).max() <= degree >> level
        for layer in range(1, kernel.levels[level].opened + 1):
            assert has_property_z(input_of(route, layer), QUOTA)
    layers = {layer for route in routes.values() for _, _, layer in route}
    assert len(routes) >= 3
    assert layers >= {0, 1, 2}


def test_pairs_that_do_not_repeat_stay_out_of_the_pool():
    kernel = Layers(Settings(), LayerConstants(256, 8, lambda _: BlockShape(512, 64, 32)))
    drive(kernel, graph("simple", 200, 15000, 0))
    assert kernel.pool.pairs.count == 0


def test_copies_of_a_pair_fill_ever_wider_colors():
    kernel = Layers(Settings(), LayerConstants(64, 8, lambda _: BlockShape(256, 128, 64)))
    routes = trace(kernel, np.array([[0, 1]] * 63))
    assert {level: len(route) for level, route in routes.items()} == dict.fromkeys(range(6), 1)


def test_with_certified_advice_a_layer_colors_a_third():
    sizes = {"vertices": 5, "max_degree": 8, "palette_size": 256, "block_size": 64}
    seed = find_advice(**sizes)
    assert check_advice(seed, **sizes)
    assert seed == 0 or not check_advice(seed - 1, **sizes)
    constants = LayerConstants(8, 8, lambda _: BlockShape(256, 64, 2))
    for order in range(30):
        edges = np.random.default_rng(order).permutation(2 * [*itertools.combinations(range(5), 2)])
        route = trace(Layers(settings_of(Options(seed=seed)), constants), edges)[0]
        # At such sizes Property U leaves every edge a color, which is more than the lemma's third.
        assert [layer for *_, layer in route] == [1] * len(route)
        assert len(route) >= 10


def as_defined(orders, block_size, quota):
    blocks = [[set(block) for block in order.reshape(-1, block_size)] for order in orders]
    for vertex, own in ((v, own) for v in range(len(orders)) for own in blocks[v]):
        others = blocks[:vertex] + blocks[vertex + 1 :]
        if any(len(own & b) < block_size**2 / (2 * orders.shape[1]) for o in others for b in o):
            return False
        for size in range(1, quota + 1):
            for owners in itertools.combinations(others, size):
                for chosen, colors in itertools.product(
                    itertools.product(*owners), itertools.combinations(own, size - 1)
                ):
                    if all(len(b & set(colors)) >= len(b & own) / 10 for b in chosen):
                        return False
    return True


def test_the_checker_agrees_with_the_definition():
    rng, verdicts = np.random.default_rng(0), Counter()
    for vertices, palette, block, quota in [(3, 48, 24, 2), (3, 16, 8, 1), (4, 44, 22, 3)] * 12:
        orders = np.array([rng.permutation(palette) for _ in range(vertices)])
        verdict = has_property_u(orders, block, quota)
        assert verdict == as_defined(orders, block, quota)
        verdicts[verdict] += 1
    assert min(verdicts[True], verdicts[False]) > 3


@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        ((8192, 8192, 2**18, 2**18), "reasonable time"),
        ((2**60, 2**60, 2**62, 2**62), "reasonable time"),
        ((2, 1, 2**31, 2**31), "reasonable time"),
        ((4, 4, 64, 24), "must divide"),
        ((4, 4, 2, 2), "palette_size"),
    ],
)
def test_impossible_sizes_are_refused(sizes, message):
    named = dict(zip(["vertices", "max_degree", "palette_size", "block_size"], sizes, strict=True))
    with pytest.raises(OptionError, match=message):
        check_advice(0, **named)
    with pytest.raises(OptionError, match=message):
        find_advice(**named)


@pytest.mark.parametrize("degree", [4096, 4097, 12000, 16384, 16385, 10**6])
def test_a_star_is_cheap_with_the_printed_constants(degree):
    """Under 8,192 the listing has no layers. Up to 16,384 its block is the whole palette."""
    colorer = Colorer("layers", max_degree=degree, vertices=20000, constants="paper")
    colorer.color_many(np.zeros(1000, int), np.arange(1, 1001))
    stored = degree <= 16384
    assert colorer.stats.state_bytes < 100_000
    assert colorer.stats.fallback_edges == 1000 * stored
    assert any("need Δ ≥ 16,385" in note for note in colorer.stats.notes) == stored


def test_the_overflow_set_has_all_of_greedys_colors():
    colorer = Colorer("layers", max_degree=8)
    colorer.color_many(*workload("complete", vertices=9).T)
    assert (colorer.stats.colors, colorer.stats.spilled) == (15, 0)


def test_practical_palettes_grow_on_demand():
    edges = workload("traffic-sorted", vertices=128, edges=200_000)
    degree = int(degrees(edges, False).max())
    kernel = Layers(Settings(), LayerConstants.practical(Settings(degree=degree)))
    colors, engine = drive(kernel, edges)
    assert 32 < kernel.levels[1].layers[0].degree < degree // 4
    assert (engine.spilled, colors.max() < 12 * degree) == (0, True)
