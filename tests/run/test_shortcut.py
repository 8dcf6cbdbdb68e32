"""A whole array of small integers gets the colors of the general way, sooner."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.cases import SHAPES, graph, seeds
from support.orders import complete

from edgehue import BudgetError, Colorer, color_edges, verify
from edgehue.run.options import Options
from edgehue.run.shortcut import shortcut

pytestmark = pytest.mark.kernels


def general(jobs, algorithm="auto", **options):
    return Colorer(algorithm, **options).color_jobs(jobs).tolist()


def is_quick(jobs, algorithm="auto", **options):
    return shortcut(jobs, Options.resolve(algorithm, options)) is not None


@given(
    seed=seeds,
    shape=st.sampled_from(SHAPES),
    sizes=st.sampled_from([(400, 900), (100, 4000), (12, 4000)]),
    width=st.sampled_from([2, 2, 3, 4, 5]),
    kind=st.sampled_from(["i8", "u4", "i4", "u2", ">i8"]),
    order=st.sampled_from("CF"),
    algorithm=st.sampled_from(["auto", "greedy"]),
    memory=st.sampled_from([None, 50_000, 1_000_000]),
    bipartite=st.booleans(),
)
def test_the_colors_are_the_same(seed, shape, sizes, width, kind, order, algorithm, **options):
    ends = graph(shape, *sizes, seed).ravel()
    jobs = ends[: len(ends) // width * width].reshape(-1, width).astype(kind, order)
    options["memory"] = options["memory"] if algorithm == "auto" else None
    colors = color_edges(jobs, algorithm, columns="all", **options)
    assert colors.tolist() == general(jobs, algorithm, **options)


@pytest.mark.parametrize("vertices", [30, 200, 1000])
def test_it_is_taken_at_any_degree_while_first_fit_keeps_up(vertices):
    edges = complete("shuffled", vertices)
    edges = edges[: 3 * len(edges) // 4]
    assert is_quick(edges)
    assert color_edges(edges).tolist() == general(edges)


def test_it_is_left_where_auto_hands_over_or_forgets():
    triples = np.random.default_rng(0).integers(50, size=(100_000, 3))
    for jobs, options in [
        (complete("sorted"), {}),
        (complete("shuffled"), {"memory": 16_000}),
        (triples, {}),
    ]:
        assert not is_quick(jobs, **options)
        assert is_quick(jobs, "greedy")
        assert color_edges(jobs, columns="all", **options).tolist() == general(jobs, **options)


@pytest.mark.parametrize("label", [-1, 2**31 - 1, 10**5])
@pytest.mark.parametrize("kind", ["i4", "i8"])
def test_integers_that_are_not_small_go_the_general_way(label, kind):
    edges = np.array([[0, 1], [1, label], [label, 2], [2, 0]], kind)
    assert not is_quick(edges)
    assert color_edges(edges).tolist() == [0, 1, 0, 1]


def test_the_budget_and_the_warnings_are_as_ever():
    with pytest.raises(BudgetError):
        color_edges(np.arange(200).reshape(-1, 2), memory=2000)
    with pytest.warns(UserWarning, match="both directions"):
        assert color_edges(np.array([[0, 5], [5, 0]])).tolist() == [0, 1]
    with pytest.warns(UserWarning, match="only 0 and 1"):
        color_edges(np.eye(3, dtype=int), columns="all")


def test_integers_past_the_sample_get_their_rows():
    edges = np.random.default_rng(0).integers(50, size=(1500, 2))
    edges[[1, 700, 1301], 0] = 3000, 100, 9000
    assert is_quick(edges)
    assert color_edges(edges).tolist() == general(edges)


@given(seed=seeds, is_bipartite=st.booleans())
def test_offline_gives_a_small_graph_the_same_colors_either_way(seed, is_bipartite):
    rng = np.random.default_rng(seed)
    edges = np.stack([rng.permutation(90) % 30, rng.permutation(90) % 30 + 30 * is_bipartite], 1)
    colors = color_edges(edges, "offline")
    assert colors.tolist() == color_edges(edges.astype(str), "offline").tolist()
    assert verify(edges, colors)
    if is_bipartite:
        assert is_quick(edges, "offline")
        assert colors.max() == 2
