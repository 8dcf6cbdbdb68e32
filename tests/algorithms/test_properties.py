"""The library's promises, for every entry under random options and streams."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import references
from support.cases import (
    ENTRIES,
    ONLINE,
    VARIANTS,
    assert_proper,
    cases,
    few_examples,
    for_each,
    graphs,
    seeds,
)
from support.main_path import allowed_fallbacks, most_colors, on_main_path
from support.promises import assert_any_batching_agrees, assert_checkpoints_agree, assert_sound

from edgehue import color_edges
from edgehue.run.options import Options

pytestmark = pytest.mark.kernels


@for_each(ENTRIES)
@settings(max_examples=2 * few_examples.max_examples)
@given(data=st.data(), seed=seeds)
def test_colors_are_proper_and_the_same_for_any_batching(entry, data, seed):
    case = data.draw(cases(entry))
    colors, stats = case.run()
    assert_sound(case, colors, stats)
    assert_any_batching_agrees(case, colors, stats, seed)


@for_each(ENTRIES)
@few_examples
@given(centers=st.integers(1, 8), seed=seeds)
def test_colors_stay_within_the_stated_bound(entry, centers, seed):
    case = on_main_path(entry, "paper", centers, seed)
    _, stats = case.run()
    assert stats.spilled == 0
    assert stats.fallback_edges <= allowed_fallbacks(entry, stats)
    assert stats.colors <= most_colors(case)


@for_each(ONLINE)
@few_examples
@given(data=st.data(), seed=seeds)
def test_a_restored_colorer_goes_on_exactly(entry, data, seed, tmp_path):
    case = data.draw(cases(entry))
    assert_checkpoints_agree(case, *case.run(), seed, tmp_path / "state")


@for_each(ONLINE)
@few_examples
@given(data=st.data())
def test_single_calls_and_other_labels_give_the_same_colors(entry, data):
    case = data.draw(cases(entry))
    spellings = [lambda k: f"é{k}", lambda k: -(k << 55), lambda k: k + 2**70, lambda k: (k,)]
    names = [spellings[k % 4](k) for k in range(case.edges.max(initial=0) + 1)]
    colorer, colors = case.colorer(), []
    for part in np.split(case.edges, case.boundaries()[1:])[:-1]:
        center, neighbors = names[part[0, 0]], [names[v] for v in part[:, 1]]
        if len(neighbors) == 1:
            colors.append(colorer.color(center, neighbors[0]))
        else:
            colors.extend(colorer.color_star(center, neighbors))
    assert colors == case.run()[0].tolist()


@pytest.mark.parametrize(
    ("algorithm", "reference"),
    [
        ("greedy", references.first_fit),
        ("auto", references.first_fit),
        ("ordered", references.ordered),
    ],
)
@few_examples
@given(edges=graphs(), bipartite=st.booleans(), max_degree=st.sampled_from([None, 2, 5000]))
def test_exact_algorithms_match_their_reference(algorithm, reference, edges, bipartite, max_degree):
    colors = color_edges(edges, algorithm, bipartite=bipartite, max_degree=max_degree)
    assert colors.tolist() == list(
        reference((u, ~v if bipartite else v) for u, v in edges.tolist())
    )


def test_every_option_has_variants():
    # Strict runs end in errors and exempt vertices may clash, so they have tests of their own.
    assert {*VARIANTS, "strict", "exempt"} == set(Options().shown())


@pytest.mark.parametrize(
    ("edges", "colors"),
    [([[0, 1], [1, 2]], [3, 3]), ([[0, 0], [1, 0]], [0, 0]), ([[0, 1]], [-1]), ([[0, 1]], [])],
)
def test_the_checker_refuses_bad_colorings(edges, colors):
    with pytest.raises(AssertionError):
        assert_proper(np.array(edges), colors, bipartite=False)
