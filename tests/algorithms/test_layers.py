import itertools
from collections import Counter, defaultdict

import numpy as np
import pytest
from support.cases import assert_proper, degrees, graph
from support.driving import drive, in_order_of_appearance

from edgehue import Colorer, OptionError
from edgehue.advice import check_advice, find_advice, has_property_u
from edgehue.algorithms.edges.block_shapes import BlockShape
from edgehue.algorithms.edges.layer_constants import LayerConstants
from edgehue.algorithms.edges.layers import Layers
from edgehue.algorithms.edges.pool import Pool
from edgehue.algorithms.pool_shape import PoolShape
from edgehue.algorithms.settings import Settings, power_of_two_above
from edgehue.generators import workload
from edgehue.primitives.permutations import make_permutations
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


def test_the_pool_lets_go_of_old_pairs():
    edges = graph("simple", 200, 15000, 0)
    kernel = Layers(Settings(), LayerConstants(256, 8, lambda _: BlockShape(512, 64, 32)))
    drive(kernel, edges)
    assert kernel.pool.released + kernel.pool.pairs.count == len(edges)
    assert kernel.pool.pairs.count < len(edges) / 3


def test_copies_of_a_pair_fill_ever_wider_colors():
    kernel = Layers(Settings(), LayerConstants(64, 8, lambda _: BlockShape(128, 128, 64)))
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
        for layer in 1, 2:
            assert 3 * sum(given == layer for *_, given in route) >= len(input_of(route, layer))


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


def test_the_printed_constants_run_from_their_least_degree():
    edges = graph("multigraph", 4, 2000, 0)
    for degree, falls_back in (512, True), (1024, False):
        options = {"constants": "paper", "vertices": 4, "failure_probability": 0.5}
        colorer = Colorer("layers", max_degree=degree, **options)
        assert_proper(edges, colorer.color_many(*edges.T), False)
        assert any("stored every edge" in note for note in colorer.stats.notes) == falls_back


def test_practical_palettes_grow_on_demand():
    edges = workload("traffic-sorted", vertices=128, edges=200_000)
    degree = int(degrees(edges, False).max())
    kernel = Layers(Settings(), LayerConstants.practical(Settings(degree=degree)))
    colors, engine = drive(kernel, edges)
    assert 32 < kernel.levels[1].layers[0].degree < degree // 4
    assert (engine.spilled, colors.max() < 12 * degree) == (0, True)


@pytest.mark.parametrize("shape", ["multigraph", "hubs"])
def test_pool_is_the_listing(shape):
    edges = in_order_of_appearance(graph(shape, 20, 900, 0))
    degree = int(degrees(edges, False).max())
    colors, _ = drive(Pool(PoolShape.paper(degree).pools(Settings(seed=8))), edges)
    family = make_permutations("fast", 2 * degree - 1, 8)
    orders = [family.table(vertex, range(2 * degree - 1)).tolist() for vertex in range(20)]
    pools = [set() for _ in orders]
    for (u, v), color in zip(edges.tolist(), colors.tolist(), strict=True):
        while not pools[u] & pools[v]:
            for vertex in {u, v}:
                pools[vertex].update(orders[vertex][:1])
                del orders[vertex][:1]
        assert color in pools[u] & pools[v]
        pools[u].discard(color)
        pools[v].discard(color)


@pytest.mark.parametrize("hub_column", [0, 1])
def test_a_spent_hub_does_not_fill_the_pools_of_its_leaves(hub_column):
    held = []
    for leaves in 199, 699:
        edges = np.insert(np.arange(1, leaves + 1).reshape(-1, 1), hub_column, 0, axis=1)
        kernel = Pool(PoolShape.paper(100).pools(Settings()))
        assert drive(kernel, edges)[1].spilled == leaves - 199
        held.append(kernel.pools.held)
    assert held[1] - held[0] <= 500
