"""Memory and work, counted and not timed."""

import signal

import numpy as np
import pytest
from support.cases import assert_proper, color_all, graph

from edgehue import Colorer
from edgehue.algorithms.catalog import CATALOG, STAR_ALGORITHMS
from edgehue.algorithms.deferred.buffered import Buffered
from edgehue.algorithms.settings import Settings
from edgehue.generators import workload
from edgehue.run.checkpoint import Checkpoint

pytestmark = pytest.mark.kernels

# So many rounds make an edge take about a tenth of a millisecond.
SLOW = "thorp:2000:8"


@pytest.mark.parametrize("order", ["dense-shuffled", "dense-sorted"])
@pytest.mark.parametrize(
    ("algorithm", "most_bytes", "most_colors"),
    [("layers", 180, 2.8), ("pool", 110, 1.3), ("buffered", 560, 4.1)],
)
@pytest.mark.long
def test_the_state_is_packed(algorithm, most_bytes, most_colors, order):
    stats = color_all(workload(order, vertices=700), algorithm, max_degree="scan")[1]
    assert stats.state_bytes <= most_bytes * stats.vertices
    assert stats.colors <= most_colors * stats.max_degree


@pytest.mark.parametrize("constants", ["practical", "paper"])
@pytest.mark.parametrize("name", [name for name, entry in CATALOG.items() if entry.needs_degree])
def test_a_huge_degree_on_a_tiny_input(name, constants):
    edges = graph("sorted", 5, 8, 0)
    colors, stats = color_all(edges, name, max_degree=2**31, constants=constants, bipartite=True)
    assert_proper(edges, colors, True)
    assert stats.state_bytes < 2_000_000


def coins(algorithm, edges, **options):
    """The random numbers drawn, of which every color that is tried takes one."""
    colorer = Colorer(algorithm, max_degree=len(edges), **options)
    colorer.color_many(*edges.T)
    integers = Checkpoint.parse(colorer.__getstate__()).archive.integers
    return sum(value for name, value in integers.items() if name.endswith("draws"))


@pytest.mark.parametrize("pairs", [[(0, 1)], [(0, 1), (3, 2)], [(0, 1), (1, 2), (2, 0)]])
def test_pool_does_not_search_a_repeated_pair_again(pairs):
    few, many = (coins("pool", np.tile(pairs, (copies, 1))) for copies in (3000, 12000))
    assert many < 5 * few


def test_a_star_pool_does_not_search_a_drained_pool_again():
    edges = np.tile([(0, 0), (0, 1)], (5000, 1))
    assert coins("star-pool", edges, bipartite=True) < 3 * len(edges)


@pytest.fixture
def ctrl_c():
    """Arms an interrupt that comes after a twentieth of a second of the process's own work."""
    if not hasattr(signal, "setitimer"):
        pytest.skip("needs interval timers")
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    yield lambda: signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    signal.signal(signal.SIGVTALRM, before)


@pytest.mark.parametrize("bipartite", [False, True])
@pytest.mark.parametrize("name", STAR_ALGORITHMS)
def test_ctrl_c_ends_a_long_star_and_the_colorer_goes_on(name, bipartite, ctrl_c):
    leaves = np.arange(10, 30_010)
    colorer = Colorer(name, max_degree=len(leaves), bipartite=bipartite, permutations=SLOW)
    colors = [colorer.color_star(0, leaves[:5])]
    ctrl_c()
    with pytest.raises(KeyboardInterrupt):
        colorer.color_star(1, leaves)
    assert colorer.stats.edges == 5
    restored = Colorer.__new__(Colorer)
    restored.__setstate__(colorer.__getstate__())
    colors += [restored.color_star(center, leaves[:5]) for center in (1, 2)]
    edges = np.stack([np.arange(3).repeat(5), np.tile(leaves[:5], 3)], axis=1)
    assert_proper(edges, np.concatenate(colors), bipartite)


def test_ctrl_c_ends_a_long_push(ctrl_c):
    ends = graph("multigraph", 100, 60_000, 0).astype(np.uint32)
    stream = Buffered(Settings(degree=1400, permutations=SLOW), CATALOG["stars"].build, False, 1)
    ctrl_c()
    with pytest.raises(KeyboardInterrupt):
        stream.push(ends, np.zeros(len(ends), np.uint8))
    assert stream.stars < 1000
