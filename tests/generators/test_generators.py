import doctest
import gzip
import math
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from click.testing import CliRunner

from edgehue import generators, lower_bound
from edgehue.cli import main
from edgehue.errors import OptionError
from edgehue.generators import KINDS, batches, workload

SMALL = {"vertices": 600, "edges": 70_000, "degree": 12, "width": 40}


def small(name, seed=0):
    return workload(name, seed, **{size: SMALL[size] for size in KINDS[name].sizes})


def rows(edges):
    return [tuple(edge) for edge in edges.tolist()]


def is_simple(edges):
    return len(np.unique(np.sort(edges).view(np.uint64))) == len(edges)


@pytest.mark.parametrize("name", KINDS)
def test_every_kind_is_seeded_and_free_of_loops(name):
    edges = small(name)
    assert edges.dtype == np.uint32
    assert edges.max() < SMALL["vertices"] * (2 if KINDS[name].bipartite else 1)
    assert (edges[:, 0] != edges[:, 1]).all()
    assert is_simple(edges) != name.startswith("traffic")
    assert np.array_equal(edges, small(name))
    assert np.array_equal(edges, small(name, seed=1)) == (name in ("complete", "grid"))


@pytest.mark.parametrize("name", KINDS)
def test_the_least_sizes_work(name):
    sizes = {size: 2 if size == "vertices" else 1 for size in KINDS[name].sizes}
    assert workload(name, **sizes).shape in [(0, 2), (1, 2), (2, 2)]


@pytest.mark.parametrize(
    ("ordered", "other"),
    [
        ("dense-sorted", "dense-shuffled"),
        ("dense-sorted", "dense-tiled"),
        ("social-sorted", "social-shuffled"),
        ("traffic-sorted", "traffic-bursty"),
    ],
)
def test_orders_of_one_graph(ordered, other):
    assert rows(small(ordered)) == sorted(rows(small(other))) != rows(small(other))


def test_dense_degrees_are_binomial_in_every_part_of_the_shuffle():
    edges = small("dense-shuffled")
    for part, share in [(edges, 1 / 2), (edges[: len(edges) // 10], 1 / 20)]:
        degrees = np.bincount(part.ravel())
        assert degrees.mean() == pytest.approx(599 * share, rel=0.02)
        assert degrees.var() == pytest.approx(599 * share * (1 - share), rel=0.2)


@pytest.mark.parametrize("name", [name for name in KINDS if name.startswith("traffic")])
def test_traffic_has_exactly_the_edges_asked_for(name):
    assert len(small(name)) == SMALL["edges"]


@pytest.mark.parametrize(("vertices", "degree"), [(10, 3), (11, 4), (8, 7), (200, 31)])
def test_regular(vertices, degree):
    edges = workload("regular", vertices=vertices, degree=degree)
    assert np.bincount(edges.ravel()).tolist() == [degree] * vertices
    assert is_simple(edges)


def test_grid_with_a_short_last_row():
    assert rows(workload("grid", vertices=5, width=3)) == [(0, 1), (0, 3), (1, 2), (1, 4), (3, 4)]


def test_each_round_of_the_hard_stream_splits_the_fixed_side_into_stars():
    edges = workload("lower-bound", vertices=12, degree=3)
    assert edges[:, 0].tolist() == np.repeat(np.arange(12, 24), 3).tolist()
    assert np.sort(edges[:, 1].reshape(3, 12)).tolist() == [list(range(12))] * 3


@pytest.mark.parametrize("name", ["dense-sorted", "dense-shuffled", "dense-tiled", "complete"])
def test_a_huge_stream_starts_in_little_memory(name):
    tracemalloc.start()
    next(batches(name, vertices=10**9))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("cube", {}, "choose from"),
        ("complete", {"degree": 3}, "takes vertices, not degree"),
        ("complete", {"vertices": 1}, "from 2"),
        ("complete", {"vertices": 2.5}, "an integer"),
        ("complete", {"seed": -1}, "seed"),
        ("regular", {"vertices": 5, "degree": 3}, "even"),
        ("lower-bound", {"vertices": 10, "degree": 3}, "multiple"),
    ],
)
def test_bad_arguments_are_refused_at_the_call(name, arguments, message):
    with pytest.raises(OptionError, match=message):
        batches(name, **arguments)


def test_the_command_writes_one_stream_in_every_form(tmp_path):
    arguments = ["generate", "dense-tiled", "--vertices", "300", "--seed", "4"]
    edges = workload("dense-tiled", 4, vertices=300)
    text = "".join(f"{u} {v}\n" for u, v in edges.tolist()).encode()
    for name in ["a.txt", "a.txt.gz", "a.npy"]:
        assert CliRunner().invoke(main, [*arguments, "-o", tmp_path / name]).exit_code == 0
    assert (tmp_path / "a.txt").read_bytes() == text
    assert gzip.decompress((tmp_path / "a.txt.gz").read_bytes()) == text
    assert np.array_equal(np.load(tmp_path / "a.npy"), edges)
    assert subprocess.check_output([sys.executable, "-m", "edgehue", *arguments]) == text


@pytest.mark.parametrize("name", ["a.parquet", "a.npy.gz"])
def test_the_command_refuses_a_name_that_would_mislead(tmp_path, name):
    assert CliRunner().invoke(main, ["generate", "grid", "-o", tmp_path / name]).exit_code == 2
    assert not list(tmp_path.iterdir())


def test_lower_bound_value():
    # β = 3/2 gives n / 2^16 nats, and the 3 vertices past a multiple of Δ do not count.
    assert lower_bound.memory_lower_bound(2**19 + 3, 4, 6) == pytest.approx(1 / math.log(2))
    assert lower_bound.memory_lower_bound(384, 4, 6) > 0


@pytest.mark.parametrize(
    "arguments", [(383, 4, 6), (10**6, 4, 4), (10**6, 4, 8), (10**6, 0, 1), (1e6, 4, 6)]
)
def test_lower_bound_refuses_what_the_theorem_does_not_cover(arguments):
    with pytest.raises(OptionError):
        lower_bound.memory_lower_bound(*arguments)


@pytest.mark.parametrize("module", [generators, lower_bound])
def test_docstring_examples(module):
    assert doctest.testmod(module) == (0, 1)
