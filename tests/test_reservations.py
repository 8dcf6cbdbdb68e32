import copy
import itertools
from collections import defaultdict

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.promises import assert_same_figures

from edgehue import Colorer, InputError, OptionError, SpillError

pytestmark = pytest.mark.kernels

vertices = st.integers(0, 3)
# Word boundaries, and colors far apart.
colors = st.sampled_from([0, 1, 2, 30, 31, 32, 33, 63, 64, 95, 96, 10**9])
actions = st.sampled_from(["color", "burst", "reserve", "release", "release any", "copy"])


@given(st.lists(st.tuples(actions, vertices, vertices, colors), min_size=25, max_size=40))
def test_jobs_come_and_go_as_in_plain_sets(steps):
    colorer, used, jobs = Colorer("greedy"), defaultdict(set), []

    def take(u, v, color):
        used[u].add(color)
        used[v].add(color)
        jobs.append((u, v, color))

    for action, u, v, color in steps:
        if action in ("color", "burst"):
            for _ in range(1 if action == "color" else 40):
                lowest = next(c for c in itertools.count() if c not in used[u] and c not in used[v])
                assert colorer.color(u, v) == lowest
                take(u, v, lowest)
        elif action == "reserve" and color in used[u] | used[v]:
            with pytest.raises(InputError, match="already in use"):
                colorer.reserve(u, v, color)
        elif action == "reserve":
            colorer.reserve(u, v, color)
            take(u, v, color)
        elif action == "release" and color not in used[u] & used[v]:
            with pytest.raises(InputError, match="not in use"):
                colorer.release(u, v, color)
        elif action == "copy":
            colorer = copy.copy(colorer)
        elif jobs:
            u, v, color = jobs.pop(color % len(jobs))
            colorer.release(v, u, color)
            used[u].discard(color)
            used[v].discard(color)


def test_a_refusal_names_the_vertex_and_changes_nothing():
    colorer = Colorer("greedy")
    colorer.reserve("a", "b", 5)
    before = colorer.stats
    assert (before.edges, before.colors) == (1, 6)
    with pytest.raises(InputError, match="reserve color 5: it is already in use at 'b'"):
        colorer.reserve("new", "b", 5)
    with pytest.raises(InputError, match="release color 5: it is not in use at 'new'"):
        colorer.release("a", "new", 5)
    for color, error in [
        (-1, InputError),
        (2**64, InputError),
        (1.0, TypeError),
        (True, TypeError),
    ]:
        with pytest.raises(error, match="color"):
            colorer.reserve("a", "new", color)
    assert_same_figures(colorer.stats, before)
    colorer.release("a", "b", 5)


def test_a_release_makes_room_under_max_degree():
    colorer = Colorer("greedy", max_degree=1, strict=True, bipartite=True)
    colorer.reserve(1, 1, 3)
    with pytest.raises(SpillError):
        colorer.reserve(1, 2, 0)
    colorer.release(1, 1, 3)
    assert (colorer.color(1, 2), colorer.color(2, 1)) == (0, 0)
    assert colorer.stats.max_degree == 1


@pytest.mark.parametrize(
    "options", [{}, {"algorithm": "ordered"}, {"algorithm": "greedy", "contract": 2}], ids=str
)
def test_only_plain_greedy_can(options):
    with pytest.raises(OptionError, match="only greedy"):
        Colorer(**options).reserve(1, 2, 0)


@pytest.mark.parametrize(
    ("method", "rows", "problem"),
    [
        ("reserve_many", [(5, 6, 4), (7, 1, 9), (8, 6, 4)], "row 2: .* already in use at 6"),
        ("reserve_many", [(5, 6, 3), (7, 8, 3), (9, 10, 3)], "row 2: .* its round is full"),
        ("reserve_many", [(5, 6, 3), (7, 8, -1)], "colors, row 1"),
        ("release_many", [(1, 2, 0), (2, 3, 1), (1, 2, 0)], "row 2: .* not in use at 1"),
    ],
)
def test_many_change_all_or_nothing(method, rows, problem):
    colorer = Colorer("greedy", capacity=2)
    colorer.color_many([1, 2], [2, 3])
    twin = copy.copy(colorer)
    with pytest.raises(InputError, match=problem):
        getattr(colorer, method)(*zip(*rows, strict=True))
    more = list(itertools.combinations(range(11), 2))
    assert colorer.color_jobs(more).tolist() == twin.color_jobs(more).tolist()
    assert (colorer.stats.vertices, colorer.stats.max_degree) == (11, 12)


def test_many_are_one_after_another():
    colorer = Colorer("greedy", exempt=["ground"])
    colorer.reserve_many(["a", "b", "a"], ["ground", "ground", "b"], [0, 0, 1])
    assert (colorer.stats.edges, colorer.stats.colors, colorer.color("a", "b")) == (3, 2, 2)
    colorer.release_many(["a", "b"], ["ground", "ground"], [0, 0])
    assert colorer.color("a", "b") == 0


def test_a_closed_round_cannot_be_reserved_and_needs_no_release():
    colorer = Colorer("greedy")
    colorer.reserve_many([1, 1], [2, 2], [0, 5])
    colorer.advance(5)
    colorer.release(1, 2, 0)
    with pytest.raises(InputError, match="rounds below 5 are closed"):
        colorer.reserve(3, 4, 4)
    assert colorer.color(1, 3) == 6
    colorer.advance(10**15)
    colorer.reserve(1, 2, 10**15)
    assert colorer.color(1, 3) == 10**15 + 1
