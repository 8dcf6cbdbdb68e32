import re
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

from edgehue import (
    ArrivalError,
    BudgetError,
    Colorer,
    InputError,
    OptionError,
    SpillError,
    color_edges,
    verify,
)
from edgehue.algorithms.catalog import CATALOG

pytestmark = pytest.mark.kernels

STAR_ALGORITHMS = [name for name, entry in CATALOG.items() if entry.arrival == "vertices"]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"algorithm": "best"}, OptionError, "choose one of auto, lanes, greedy"),
        ({"algorithm": None}, TypeError, "a name such as 'auto'"),
        ({"algorithm": "offline"}, OptionError, "use edgehue.color_edges"),
        ({"algorithm": "greedy", "memory": "1MB"}, OptionError, "these do: auto"),
        ({"memroy": 1}, TypeError, "no option 'memroy'"),
        ({"secret": True}, TypeError, "no option 'secret'"),
        ({"memory": "lots"}, OptionError, "like 64MB"),
        ({"memory": 0}, OptionError, "memory must be from 1"),
        ({"memory": 2**70}, OptionError, "memory must be from 1"),
        ({"memory": float("nan")}, TypeError, "memory must be an integer"),
        ({"max_degree": 1.5}, TypeError, "max_degree must be an integer"),
        ({"max_degree": True}, TypeError, "max_degree must be an integer"),
        ({"max_degree": -1}, OptionError, "max_degree must be from 1"),
        ({"max_degree": "scan"}, OptionError, "read twice"),
        ({"vertices": "9"}, TypeError, "vertices must be an integer"),
        ({"seed": -1}, OptionError, "seed must be from 0"),
        ({"seed": "lucky"}, OptionError, '"random"'),
        ({"bipartite": "no"}, TypeError, "True or False"),
        ({"constants": "exact"}, OptionError, "practical, paper"),
        ({"failure_probability": 1}, OptionError, "between 0 and 1"),
        ({"failure_probability": float("nan")}, OptionError, "between 0 and 1"),
        ({"failure_probability": 10**400}, OptionError, "between 0 and 1"),
        ({"failure_probability": Fraction(1, 10**400)}, OptionError, "between 0 and 1"),
        ({"permutations": "thorp:0:2"}, OptionError, "thorp:ROUNDS:INDEPENDENCE"),
        ({"contract": 0}, OptionError, "contract must be from 1"),
        ({"balance": True}, OptionError, "these do: offline"),
    ],
)
def test_impossible_options(options, error, message):
    with pytest.raises(error, match=message):
        Colorer(**options)


@pytest.mark.parametrize("memory", [2_000_000, 2e6, np.int32(2_000_000), "2MB", "2 mb", "2000kB"])
def test_ways_to_write_a_budget(memory):
    colorer = Colorer(memory=memory)
    with pytest.raises(BudgetError):
        colorer.color_many(np.arange(100_000), np.arange(100_000))
    assert 1_500_000 < colorer.stats.state_bytes <= 2_000_000


@pytest.mark.parametrize(
    ("sources", "targets", "error", "message"),
    [
        ([1, 2], [3], ValueError, "have 2 and 1"),
        ("ab", "cd", TypeError, "sources must be an array or a sequence"),
        ([1], 2, TypeError, "targets must be an array or a sequence"),
        ({1, 2}, [3, 4], TypeError, "not set"),
        (np.zeros((1, 2), int), [1], ValueError, "one-dimensional"),
        (np.array([1.5]), [1], TypeError, "dtype float64"),
        ([1, 2], [3, None], InputError, "targets, row 1: the vertex is missing"),
        ([1, [2]], [3, 4], TypeError, "sources, row 1: a vertex must be hashable"),
    ],
)
def test_a_malformed_batch_is_refused_whole(sources, targets, error, message):
    colorer = Colorer()
    with pytest.raises(error, match=message) as caught:
        colorer.color_many(sources, targets)
    assert getattr(caught.value, "colors", None) is None
    assert (colorer.stats.edges, colorer.stats.vertices) == (0, 0)


def test_labels_are_one_vertex_exactly_when_python_calls_them_equal():
    colorer = Colorer()
    ones = [1, np.uint8(1), 1.0, True, Fraction(1)]
    assert [colorer.color(one, ("other", k)) for k, one in enumerate(ones)] == [0, 1, 2, 3, 4]
    others = ["1", "01", b"1", (1,), 1.5, -1, 2**64 - 1, 2**64 + 1, "", "\ud800"]
    assert not colorer.color_many(others, others).any()
    assert [colorer.color(label, label) for label in others] == [1] * len(others)
    assert colorer.color_many(np.array([2**64 - 1], np.uint64), np.array(["1"])).tolist() == [2]


def test_loops_repeats_and_sides():
    edges = [(1, 1), (1, 2), (2, 1)]
    assert color_edges(edges, mirrored=False).tolist() == [0, 1, 2]
    assert color_edges(edges, bipartite=True).tolist() == [0, 1, 1]


def test_sparse_ids_cost_memory_by_their_count():
    rng = np.random.default_rng(0)
    edges = rng.integers(2000, size=(2, 10_000))
    dense, sparse = Colorer(), Colorer()
    ids = rng.integers(2**64, size=2000, dtype=np.uint64)
    assert np.array_equal(dense.color_many(*edges), sparse.color_many(*ids[edges]))
    assert sparse.stats.state_bytes == dense.stats.state_bytes
    assert dense.stats.label_bytes <= 8 * 2000
    assert sparse.stats.label_bytes <= 24 * 2000


def test_a_budget_error_on_one_edge_names_a_budget_that_works():
    colorer = Colorer(memory=1000)
    with pytest.raises(BudgetError) as caught:
        [colorer.color(k, k + 1) for k in range(1000)]
    edges = colorer.stats.edges
    assert colorer.stats.vertices == edges + 1
    assert colorer.color(0, 2) == 2
    roomier = Colorer(memory=re.search(r"give it (\w+)", str(caught.value))[1])
    assert len(roomier.color_many(range(edges + 1), range(1, edges + 2))) == edges + 1


def test_passing_max_degree_is_counted_or_refused():
    lenient, strict = Colorer(max_degree=2), Colorer(max_degree=2, strict=True)
    assert lenient.color_star("hub", ["a", "b", "c", "d"]).tolist() == [0, 1, 2, 3]
    assert lenient.stats.spilled == 2
    with pytest.raises(SpillError, match="'hub' has more than max_degree=2") as caught:
        strict.color_star("hub", ["a", "b", "c", "d"])
    assert (caught.value.colors.tolist(), caught.value.edge) == ([0, 1], 2)
    assert (strict.color("b", "c"), strict.stats.vertices) == (0, 4)


@pytest.mark.parametrize("bipartite", [False, True])
@pytest.mark.parametrize("algorithm", STAR_ALGORITHMS)
def test_a_second_arrival_is_refused(algorithm, bipartite):
    colorer = Colorer(algorithm, bipartite=bipartite)
    edges = [("a", 1), ("a", 2), ("b", 1), ("a", 3), ("c", 1)]
    with pytest.raises(ArrivalError, match=r"'a' arrives a second time.*such as auto") as caught:
        colorer.color_many(*zip(*edges, strict=True))
    assert caught.value.edge == 3
    with pytest.raises(ArrivalError, match="'b'"):
        colorer.color("b", 2)
    assert len(colorer.color_star("c", [])) == 0
    assert verify([*edges[:3], ("c", 1)], [*caught.value.colors, colorer.color("c", 1)], bipartite)


@pytest.mark.parametrize("options", [{}, {"memory": 20_000}], ids=str)
def test_threads_take_turns(options):
    colorer = Colorer(**options)
    shares = np.random.default_rng(0).integers(300, size=(4, 40, 500, 2))
    start = threading.Barrier(len(shares))

    def work(batches):
        start.wait()
        colors = []
        for batch in batches:
            colors += [colorer.color(*batch[0].tolist()), *colorer.color_many(*batch[1:].T)]
        return colors

    with ThreadPoolExecutor(len(shares)) as pool:
        colors = np.concatenate(list(pool.map(work, shares)))
    assert verify(shares.reshape(-1, 2), colors)
    assert colorer.stats.edges == len(colors)


def test_a_label_cannot_reenter_its_colorer():
    colorer = Colorer()

    class Meddler:
        def __hash__(self):
            return colorer.color(1, 2)

    with pytest.raises(RuntimeError, match="inside one of its own calls"):
        colorer.color("a", Meddler())
    assert (colorer.color(1, 2), colorer.stats.vertices) == (0, 2)


def test_ctrl_c_keeps_the_colors_given_so_far():
    class Interrupter:
        """Labels are hashed once when the batch is checked, and again when their turn comes."""

        hashes = 0

        def __hash__(self):
            self.hashes += 1
            if self.hashes == 2:
                signal.raise_signal(signal.SIGINT)
            return 0

    colorer = Colorer()
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            colorer.color_many([0] * 40_000, [*range(1, 40_000), Interrupter()])
    finally:
        signal.signal(signal.SIGINT, previous)
    done = colorer.stats.edges
    assert done > 0
    assert caught.value.colors.tolist() == list(range(done))
    assert colorer.color(0, "next") == done
