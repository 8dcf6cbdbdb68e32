"""The checker is what every other test trusts, so it is tested on bad colorings first."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edgehue import verification
from edgehue.verification import clashes, kernels, verify
from edgehue.verification.clashes import Clash

pytestmark = pytest.mark.kernels

# Python hashes -1 and -2 alike, and with them these two tuples.
LABELS = st.sampled_from(
    [0, 1, "1", "01", "", "a\0", "a", "eight888", "eight888!", -1, 2**64 - 1, 2**70, (-1,), (-2,)]
)
COLORED = st.lists(st.tuples(LABELS, LABELS, st.integers(0, 9) | st.just(2**63 - 1)), max_size=14)


def first_clash(colored, bipartite):
    seen = {}
    for row, (u, v, color) in enumerate(colored):
        for end in [(0, u, color), (int(bipartite), v, color)]:
            if seen.setdefault(end, row) != row:
                return Clash(end[1], color, seen[end], row)
    return None


def check(colored, bipartite):
    return verify([edge[:2] for edge in colored], [edge[2] for edge in colored], bipartite)


@given(COLORED, st.booleans())
def test_it_finds_the_first_clash(colored, bipartite):
    verdict = check(colored, bipartite)
    assert verdict.clash == first_clash(colored, bipartite)
    assert bool(verdict) == (verdict.clash is None)
    assert verdict.colors == max((color + 1 for *_, color in colored), default=0)


@given(COLORED, st.booleans(), st.sampled_from([1, 4]))
def test_colliding_hashes_and_temporary_files_change_no_verdict(colored, bipartite, values):
    of_labels, of_pairs = kernels.hash_labels, kernels.hash_pairs
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernels, "hash_labels", lambda *given: of_labels(*given) % values)
        patch.setattr(kernels, "hash_pairs", lambda *given, **_: of_pairs(*given) % values)
        patch.setattr(clashes, "MOST_SUSPECTS", 1)
        patch.setattr(verification, "BATCH", 3)
        patch.setattr(verification, "MOST_KEYS_IN_MEMORY", 5)
        verdict = check(colored, bipartite)
    assert bool(verdict) == (first_clash(colored, bipartite) is None)
    if clash := verdict.clash:
        for row in (clash.first, clash.second):
            assert clash.vertex in colored[row][:2]
            assert clash.color == colored[row][2]


def test_one_clash_far_apart_at_a_hub():
    edges = np.stack([np.zeros(200_000, int), np.arange(1, 200_001)], axis=1)
    colors = np.arange(200_000)
    assert verify(edges, colors)
    colors[-1] = 5
    assert verify(edges, colors).clash == Clash(0, 5, 5, 199_999)


def test_loops_and_parallel_edges():
    assert verify([(1, 1)], [0])
    assert not verify([(1, 1), (1, 1)], [0, 0])
    assert not verify([(1, 1), (2, 1)], [0, 0])
    assert not verify([(1, 2), (2, 1)], [0, 0])
    assert verify([(1, 2), (2, 1)], [0, 0], bipartite=True)


@pytest.mark.parametrize(
    ("colors", "message"),
    [
        ([0], "2 edges"),
        ([0, 1, 2], "3 colors"),
        ([0, -1], "edge 1 has no color"),
        ([None, 1], "edge 0 has no color"),
        ([0, float("nan")], "edge 1 has no color"),
        ([0, 0.5], "edge 1 has no color"),
        (["red", "blue"], "'red' is not an integer"),
        (np.array([0, 2**63], np.uint64), "edge 1 has no color"),
        (np.ma.array([0, 1], mask=[0, 1]), "edge 1 has no color"),
        ({(1, 2): 0}, "(2, 3) has no color"),
        ({(1, 2): 0, (2, 3): 1, (3, 4): 0}, "3 colors"),
    ],
)
def test_an_incomplete_coloring_is_false(colors, message):
    verdict = verify([(1, 2), (2, 3)], colors)
    assert not verdict
    assert message in str(verdict)


@pytest.mark.parametrize("colors", [3, None, "01", {0, 1}, [[0], [1]]])
def test_colors_of_the_wrong_type_raise(colors):
    with pytest.raises(TypeError, match="colors must be"):
        verify([(1, 2), (2, 3)], colors)


def test_it_loads_neither_the_algorithms_nor_any_graph_library():
    script = (
        "import sys, edgehue.verification as v; assert v.verify([(1, 2)], [0]); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "edgehue.verification.clashes" in loaded
    foreign = (
        "edgehue.algorithms",
        "edgehue.labels.vertex_table",
        "pandas",
        "scipy",
        "networkx",
        "pyarrow",
    )
    assert not [name for name in loaded if name.startswith(foreign)]
