"""After any error a colorer is still usable, and has lost nothing."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.cases import (
    ENTRIES,
    ONLINE,
    assert_proper,
    cases,
    degrees,
    few_examples,
    for_each,
    graph,
    make_case,
    seeds,
)
from support.promises import assert_same_figures

from edgehue import ArrivalError, BudgetError, InputError, SpillError

pytestmark = pytest.mark.kernels

BAD_CALLS = [
    (InputError, lambda colorer: colorer.color("new", None)),
    (TypeError, lambda colorer: colorer.color("new", [])),
    (InputError, lambda colorer: colorer.color_many(["new", 1], [0, float("nan")])),
    (ValueError, lambda colorer: colorer.color_many(["new", 1], [0])),
    (TypeError, lambda colorer: colorer.color_star("new", [0, {}])),
]


@for_each(ONLINE)
@few_examples
@given(data=st.data(), seed=seeds)
def test_refused_calls_change_nothing(entry, data, seed):
    case = data.draw(cases(entry))
    colorer, parts = case.colorer(), []
    for piece in case.pieces(seed):
        for error, call in BAD_CALLS:
            with pytest.raises(error):
                call(colorer)
        parts.append(colorer.color_many(*piece.T))
        if entry.arrival == "vertices" and len(piece):
            with pytest.raises(ArrivalError):
                colorer.color_star(piece[0, 0], ["new", 0])
    colors, stats = case.run()
    assert np.array_equal(np.concatenate(parts), colors)
    assert_same_figures(colorer.stats, stats)


def color_past_refusals(case, error, most_refusals=20):
    """Skip each refused edge or star. Returns the rows that were colored, and their colors."""
    colorer, boundaries = case.colorer(), case.boundaries()
    rows, colors, start = [], [], 0
    for _ in range(most_refusals):
        try:
            part = colorer.color_many(*case.edges[start:].T)
        except error as refusal:
            part = refusal.colors
            assert refusal.edge == len(rows) + len(part)  # noqa: PT017
        rows += range(start, start + len(part))
        colors += part.tolist()
        if start + len(part) == len(case.edges):
            break
        assert start + len(part) in boundaries
        start = boundaries[boundaries > start + len(part)][0]
    assert_proper(case.edges[rows], colors, case.bipartite)
    counts = degrees(case.edges[rows], case.bipartite)
    stats = colorer.stats
    assert (stats.edges, stats.vertices) == (len(rows), len(counts))
    assert (stats.max_degree, stats.colors) == (counts.max(initial=0), max(colors, default=-1) + 1)
    return rows, colors, stats


@for_each(ENTRIES)
@few_examples
@given(data=st.data())
def test_strict_raises_exactly_when_edges_would_spill(entry, data):
    case = data.draw(cases(entry))
    colors, stats = case.run()
    if not stats.spilled:
        assert np.array_equal(case.given(strict=True).run()[0], colors)
        return
    with pytest.raises(SpillError, match="drop strict") as caught:
        case.given(strict=True).run()
    if entry in ONLINE:
        assert np.array_equal(caught.value.colors, colors[: caught.value.edge])
        assert color_past_refusals(case.given(strict=True), SpillError)[2].spilled == 0


@for_each([entry for entry in ENTRIES if "memory" in entry.options])
@pytest.mark.parametrize("variant", [{}, {"max_degree": "exact"}, {"constants": "paper"}], ids=str)
@pytest.mark.parametrize("share", [0, 0.6])
@pytest.mark.long
def test_a_budget_error_names_a_budget_that_works(entry, variant, share):
    case = make_case(entry, graph("hubs", 20_000, 5000, seed=3), variant | {"memory": "least"})
    case = case.given(memory=(memory := max(1, int(share * case.options["memory"]))))
    with pytest.raises(BudgetError) as caught:
        case.run()
    advised = case.given(memory=re.search(r"give it (\w+)", str(caught.value))[1])
    assert_proper(case.edges, advised.run()[0], case.bipartite)
    assert color_past_refusals(case, BudgetError, 3)[2].state_bytes <= memory
