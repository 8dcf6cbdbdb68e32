import contextlib
import itertools
from collections import Counter, defaultdict

import numpy as np
import pytest
from support.cases import degrees, graph
from support.driving import drive, in_order_of_appearance

from edgehue import CheckpointError
from edgehue.algorithms.edges.pool import Pool
from edgehue.algorithms.pool_shape import PoolShape
from edgehue.algorithms.settings import Settings
from edgehue.primitives.archive import Archive
from edgehue.primitives.permutations import make_permutations

pytestmark = pytest.mark.kernels

STREAMS = {
    "multigraph": graph("multigraph", 20, 900, 0),
    "hubs": graph("hubs", 20, 900, 0),
    # Pools long enough to be guessed at and remembered, and then two that have much in common.
    "long": np.concatenate(
        [np.tile([[0, 1], [2, 3]], (1500, 1)), np.tile([[1, 2], [0, 1]], (600, 1))]
    ),
}


@pytest.mark.parametrize("stream", STREAMS)
def test_pool_is_the_listing(stream):
    edges = in_order_of_appearance(STREAMS[stream])
    degree = int(degrees(edges, False).max())
    kernel = Pool(PoolShape.paper(degree).pools(Settings(seed=8)))
    colors, _ = drive(kernel, edges)
    family = make_permutations("fast", 2 * degree - 1, 8)
    orders = [family.table(vertex, range(2 * degree - 1)).tolist() for vertex in range(20)]
    pools, ranks = [set() for _ in orders], defaultdict(list)
    for (u, v), color in zip(edges.tolist(), colors.tolist(), strict=True):
        shared = pools[u] & pools[v]
        while not shared:
            drawn = {vertex: orders[vertex].pop(0) for vertex in {u, v} if orders[vertex]}
            for vertex, new in drawn.items():
                pools[vertex].add(new)
            shared = {new for new in drawn.values() if new in pools[u] and new in pools[v]}
        assert color in shared
        for end, vertex in enumerate((u, v) if len(shared) > 1 else ()):
            places = family.table(vertex, [color, *shared], inverse=True)
            ranks[end, len(shared) > 100].append(np.sum(places < places[0]) / (len(shared) - 1))
        pools[u].discard(color)
        pools[v].discard(color)
    assert kernel.pools.held == sum(map(len, pools))
    assert len(ranks) == (2 if stream == "multigraph" else 4)
    assert all(0.4 < np.mean(each) < 0.6 for each in ranks.values())


def test_a_color_that_both_ends_drew_lately_is_no_likelier():
    """The pools were disjoint at places 605 and 600. Both have 600 and 610, and order is plain."""
    bits = np.zeros((2, 620), int)
    bits[0, :300] = bits[1, 300:600] = bits[:, [600, 610]] = 1
    arrays = {
        "items": np.append(bits.reshape(-1, 31) @ (1 << np.arange(31)), [0, 0]).astype("<u4"),
        "records": np.array([0, 20, 0, 20, 20, 0], "<u4"),
        "cursors": np.array([620, 620], "<u4"),
        "listed": np.empty(0, "<u4"),
    }
    integers = {"owners": 2, "top": 40, "garbage": 0, "searched.capacity": 4}
    choices = Counter()
    for draws, slot in itertools.product(range(0, 3000, 10), range(4)):
        slots = np.zeros((4, 2), "<i8")
        slots[slot] = 1, (605 << 31 | 600) + 1
        kernel = Pool(PoolShape(999, 1).pools(Settings()))
        with contextlib.suppress(CheckpointError):  # The pair's entry has one right slot.
            stored = arrays | {"searched.slots": slots.ravel()}
            kernel.transfer(Archive(True, integers | {"draws": draws}, stored))
            choices[drive(kernel, np.array([[0, 1]]))[0][0]] += 1
    assert choices.total() == 300
    assert min(choices[600], choices[610]) > 125


def test_two_colors_that_are_drawn_at_once_are_equally_likely():
    choices = Counter()
    for seed in range(400):
        family = make_permutations("fast", 2, seed << 64 | seed)
        if family.table(0, [0]) != family.table(1, [0]):
            kernel = Pool(PoolShape(2, 2).pools(Settings(seed=seed << 64 | seed)))
            choices[family.table(0, drive(kernel, np.array([[0, 1]]))[0], inverse=True)[0]] += 1
    assert min(choices[0], choices[1]) > choices.total() / 3 > 30


@pytest.mark.parametrize("hub_column", [0, 1])
def test_a_spent_hub_does_not_fill_the_pools_of_its_leaves(hub_column):
    held = []
    for leaves in 199, 699:
        edges = np.insert(np.arange(1, leaves + 1).reshape(-1, 1), hub_column, 0, axis=1)
        kernel = Pool(PoolShape.paper(100).pools(Settings()))
        assert drive(kernel, edges)[1].spilled == leaves - 199
        held.append(kernel.pools.held)
    assert held[1] - held[0] <= 500
