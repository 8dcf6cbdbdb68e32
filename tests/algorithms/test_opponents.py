"""The deterministic algorithms, against opponents who know the advice and see every color.

Each opponent follows the listing on its own, to find the weakest place and to check the answer.
"""

import itertools
from collections import Counter, defaultdict

import numpy as np
import pytest
from support.cases import assert_proper, degrees

from edgehue import Colorer
from edgehue.algorithms.catalog import CATALOG
from edgehue.algorithms.edges.block_shapes import BlockShape
from edgehue.algorithms.edges.layer_constants import LayerConstants, advice_settings
from edgehue.algorithms.edges.layers import Layers
from edgehue.algorithms.settings import Settings
from edgehue.algorithms.vertices.matching_constants import MatchingConstants
from edgehue.algorithms.vertices.star_matching import StarMatching
from edgehue.labels import Labels
from edgehue.primitives.archive import Archive
from edgehue.primitives.permutations import make_permutations
from edgehue.run.engine import Engine
from edgehue.run.options import Options
from edgehue.run.star_engine import StarEngine

pytestmark = pytest.mark.kernels

DEGREE, LEAST_DEGREE, BLOCK, QUOTA = 64, 16, 8, 4
LAYERS = {0: 11, 1: 9, 2: 7}  # ⌈log to base 3/2⌉ of 64, 32 and 16


class Tracker:
    """Algorithm 7."""

    def __init__(self, order):
        self.blocks = iter(order.reshape(-1, BLOCK).tolist())
        self.free, self.references = set(next(self.blocks)), []

    def count(self, pair, color):
        """The references that it drops."""
        self.free.discard(color)
        self.references.append(pair)
        if len(self.references) < QUOTA:
            return []
        dropped, self.references, self.free = self.references, [], set(next(self.blocks, ()))
        return dropped


class LayersOpponent:
    """Algorithms 9 to 11, with a palette of twice a level's degree."""

    def __init__(self, seed, first_vertex):
        self.settings = Settings(seed=seed)
        constants = LayerConstants(
            DEGREE, LEAST_DEGREE, lambda level: BlockShape(2 * level.degree, BLOCK, QUOTA)
        )
        self.kernel = Layers(self.settings, constants)
        self.engine = Engine(self.kernel, Options())
        self.engine.table.number(*[Labels.of(np.arange(first_vertex + 10))] * 2)
        self.trackers, self.references, self.routes = {}, Counter(), Counter()
        self.notes = {}  # a pair's highest level, its copies there, its layer, and its last color

    def tracker(self, level, layer, vertex):
        if (level, layer, vertex) not in self.trackers:
            seed = advice_settings(self.settings, level, DEGREE >> level).seed
            size = 2 * DEGREE >> level
            order = make_permutations("fast", size, seed).table(vertex, range(size))
            self.trackers[level, layer, vertex] = Tracker(order)
        return self.trackers[level, layer, vertex]

    def shared(self, pair, level=0, layer=1):
        return set.intersection(*(self.tracker(level, layer, vertex).free for vertex in pair))

    def play(self, pair):
        color = self.engine.color(*pair)
        level, copies, layer, last = self.notes.get(pair, (-1, 1, 0, 0))
        if copies < 2**level:
            assert (color, self.kernel.last_level) == (last + 1, -1)
            self.notes[pair] = level, copies + 1, layer, color
        else:
            level, layer = level + 1, self.kernel.last_layer
            assert self.kernel.last_level == level
            self.notes[pair] = level, 1, layer, color
            self.offer(pair, level, layer, color)
        self.routes[level, layer] += 1
        return color

    def offer(self, pair, level, given, color):
        dropped = []
        for layer in range(1, (given or LAYERS.get(level, 0)) + 1):
            shared, local = self.shared(pair, level, layer), None
            if layer == given:
                archive = Archive()
                self.kernel.levels[level].layers[layer - 1].transfer(archive)
                local, rest = divmod(color - archive.arrays["palette.extents"][1], 2**level)
                assert (local in shared, rest) == (True, 0)
            else:
                assert not shared
            for vertex in set(pair):
                self.references[pair] += 1
                dropped += self.tracker(level, layer, vertex).count(pair, local)
        self.references[pair] += not given
        for other in dropped:
            self.references[other] -= 1
            if not self.references[other]:
                del self.notes[other]


# From 32,767 on, a vertex's number no longer fits half a word.
@pytest.mark.parametrize(("seed", "first"), [(0, 0), (1, 0), (2, 0), (3, 32_762)])
def test_layers_follows_its_listing_whatever_an_opponent_picks(seed, first):
    """It picks the pair that shares the fewest colors, or one that is about to be forgotten."""
    opponent, rng = LayersOpponent(seed, first), np.random.default_rng(seed)
    pairs = list(itertools.combinations_with_replacement(range(first, first + 10), 2))
    loads, edges, colors = Counter(), [], []
    while pairs := [pair for pair in pairs if max(loads[end] for end in pair) < DEGREE]:
        weakness = {pair: len(opponent.shared(pair)) + rng.random() for pair in pairs}
        for pair in pairs:
            weakness[pair] += 9 * (opponent.references[pair] != rng.integers(2))
        edges.append(min(pairs, key=weakness.get))
        loads.update(set(edges[-1]))
        colors.append(opponent.play(edges[-1]))
    assert_proper(np.array(edges), colors, False)
    assert opponent.engine.spilled == 0
    assert {(0, 0), (0, 1), (0, 2), (1, 1), (1, 2)} <= set(opponent.routes)
    stored = sum(count for (_, layer), count in opponent.routes.items() if not layer)
    assert opponent.kernel.fallback_edges(len(edges)) == stored
    assert opponent.kernel.pool.pairs.count == sum(note[0] > 0 for note in opponent.notes.values())


@pytest.mark.parametrize(("constants", "degree"), [("paper", 4096), ("practical", 1024)])
def test_layers_keeps_its_bound_against_an_opponent(constants, degree):
    """It joins the vertices whose latest colors were the closest, as their blocks overlap most."""
    options = {"constants": constants, "vertices": 6, "failure_probability": 0.75}
    colorer = Colorer("layers", max_degree=degree, **options)
    pairs = list(itertools.combinations(range(6), 2))
    latest, loads, edges, colors = [0] * 6, [0] * 6, [], []
    while pairs := [(u, v) for u, v in pairs if max(loads[u], loads[v]) < degree]:
        others = [pair for pair in pairs if [pair] != edges[-1:]] or pairs
        u, v = min(others, key=lambda pair: abs(latest[pair[0]] - latest[pair[1]]))
        edges.append((u, v))
        colors.append(colorer.color(u, v))
        latest[u] = latest[v] = colors[-1]
        loads[u], loads[v] = loads[u] + 1, loads[v] + 1
    assert_proper(np.array(edges), colors, False)
    assert colorer.stats.spilled == 0
    assert colorer.stats.fallback_edges < len(edges)
    most = CATALOG["layers"].bound(degree) if constants == "paper" else 16 * degree
    assert colorer.stats.colors <= most


@pytest.mark.parametrize("seed", range(2))
def test_the_matching_withstands_an_opponent(seed):
    """Each star gathers the vertices whose offers overlap most, until they must give way."""
    fixed, degree, size, block, quota = 300, 24, 96, 6, 2
    kernel = StarMatching(Settings(seed=seed), MatchingConstants(size, block, quota, 9, 1))
    engine, family = (
        StarEngine(kernel, Options(bipartite=True)),
        make_permutations("fast", size, seed),
    )
    blocks = [iter(family.table(v, range(size)).reshape(-1, block).tolist()) for v in range(fixed)]
    offers, edges, colors = [set(next(own)) for own in blocks], [], []
    loads = defaultdict(int)
    for center in range(fixed + 60):
        # The first stars have one edge each, and so number the vertices in order.
        star = [center % fixed]
        seen = set(offers[star[0]])
        while center >= fixed and len(star) < degree:
            choices = [v for v in range(fixed) if star.count(v) < quota - (block - len(offers[v]))]
            choices = [v for v in choices if loads[v] + star.count(v) < degree - 1]
            star.append(min(choices, key=lambda v: len(offers[v] - seen)))
            seen |= offers[star[-1]]
        given = np.empty(len(star), np.int64)
        engine.color_ends(
            engine.table.number(Labels.of([center] * len(star)), Labels.of(star)), given
        )
        for vertex, color in zip(star, given.tolist(), strict=True):
            offers[vertex].remove(color)
            loads[vertex] += 1
        for vertex in set(star):
            if len(offers[vertex]) <= block - quota:
                offers[vertex] = set(next(blocks[vertex]))
        edges += [(center, vertex) for vertex in star]
        colors += given.tolist()
    assert_proper(np.array(edges), colors, True)
    assert degrees(np.array(edges), True).max() == degree
    assert engine.spilled == 0
    assert kernel.matching.paths > 0, "first-fit alone would have failed"
