"""Jobs of any size, and chunks, through the functions that color in one call."""

import itertools
import random

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

from edgehue import color_edges, color_stream, rounds, verify
from edgehue.errors import InputError, OptionError

_random = random.Random(0)
CELLS = [0, 1, 2, 3, 4, 5, "a", "b", (1, 2), None, "", [3, "a"], []]
ROWS = [_random.choices(CELLS, k=_random.randrange(5)) for _ in range(200)]
TRIPLES = np.random.default_rng(0).integers(20, size=(90, 3))
TABLES = [pd.DataFrame, pl.DataFrame, pa.table, pa.RecordBatch.from_pydict]


def named(row):
    """The (column, resource) of each that a row names."""
    for column, cell in row.items() if isinstance(row, dict) else enumerate(row):
        for item in cell if isinstance(cell, list) else [cell]:
            if item not in (None, ""):
                yield column, item


def first_fit(rows, bipartite=False):
    used, answers = set(), []
    for row in rows:
        needs = {(column if bipartite else 0, item) for column, item in named(row)}
        color = next(c for c in itertools.count() if not any((n, c) in used for n in needs))
        used |= {(need, color) for need in needs}
        answers.append((*(item for _, item in named(row)), color))
    return answers


@pytest.mark.parametrize("bipartite", [False, True])
@pytest.mark.parametrize(
    ("rows", "columns"),
    [
        (ROWS, "all"),
        (ROWS, range(4)),
        ([dict(zip(_random.sample("wxyz", 4), row, strict=False)) for row in ROWS], "all"),
        ([row[:2] for row in ROWS if len(row) > 1 and not {*map(str, row)} & {"None", ""}], (0, 1)),
    ],
)
def test_whole_and_streamed_rows_get_first_fits_colors(rows, columns, bipartite):
    expected = first_fit(rows, bipartite)
    options = {"columns": columns, "bipartite": bipartite}
    assert list(color_stream(iter(rows), "greedy", **options)) == expected
    assert list(color_stream(rows, "greedy", max_degree="scan", **options)) == expected
    colors = color_edges(rows, "greedy", **options)
    assert colors.tolist() == [answer[-1] for answer in expected]
    assert verify(rows, colors, **options)


@pytest.mark.parametrize("items", [ROWS, [TRIPLES[:1], TRIPLES[1:2], TRIPLES[2:3]]])
def test_a_stream_does_not_read_ahead(items):
    taken = []
    stream = color_stream((taken.append(item) or item for item in items), columns="all")
    assert not taken
    for count, _ in enumerate(stream, 1):
        assert len(taken) == count


@pytest.mark.parametrize(("columns", "width"), [("all", 3), (None, 2)])
@pytest.mark.parametrize("table", [*TABLES, lambda columns: np.column_stack([*columns.values()])])
def test_chunks_are_the_rows_that_they_hold(table, columns, width):
    array = TRIPLES[:, :width]
    chunks = [table(dict(zip("xyz", c.T, strict=False))) for c in np.split(array, [7, 7, 50])]
    expected = first_fit(array.tolist())
    assert list(color_stream(iter(chunks), "greedy", columns=columns)) == expected
    colors = color_edges(iter(chunks), "greedy", columns=columns)
    assert colors.tolist() == [answer[-1] for answer in expected]
    assert verify(chunks, colors, columns=columns)


def test_blocks_of_different_widths():
    blocks = [np.array([[0, 1, 2, 3]]), np.array([[3, 4, 5], [6, 7, 8]])]
    colors = color_edges(blocks, columns="all")
    assert rounds(blocks, colors, columns="all") == [[(0, 1, 2, 3), (6, 7, 8)], [(3, 4, 5)]]


@pytest.mark.parametrize(
    ("items", "message"),
    [
        ([(1, 2, 3), "abc"], "row 1: expected a list"),
        ([(1, 2, 3), itertools.count()], "row 1: a job may need"),
        ([(1, 2, 3), pd.DataFrame(TRIPLES)], "row 1: expected a list"),
        ([np.array([[1, 2, 3]]), np.arange(3)], "chunk 1, an array of jobs"),
        ([pd.DataFrame([[1, 2, 3]], columns=[*n]) for n in ("abc", "bac")], "chunk 1 has the col"),
    ],
)
def test_the_jobs_before_a_bad_item_are_yielded(items, message):
    stream = color_stream(iter(items), columns="all", bipartite=True)
    assert next(stream) == (1, 2, 3, 0)
    with pytest.raises(InputError, match=message):
        next(stream)


def test_a_misspelled_key_in_a_stream():
    stream = color_stream(iter([{"a": 1, "b": 2, "c": 3}]), columns=("a", "b", "see"))
    with pytest.raises(OptionError, match="no 'see'"):
        list(stream)


@pytest.mark.parametrize("function", [color_edges, lambda *a, **k: list(color_stream(*a, **k))])
def test_what_takes_only_pairs_says_so(function):
    with pytest.raises(OptionError, match="mirrored=True takes only jobs of two"):
        function(TRIPLES, columns="all", mirrored=True)
    with pytest.raises(OptionError, match="stars cannot color jobs"):
        function(iter(ROWS), "stars", columns="all")


@pytest.mark.parametrize("names", [range(3), ["node1", "node2", "node3"]])
def test_numbered_columns_that_were_left_out(names):
    with pytest.raises(InputError, match=r"columns=\(\S+, \S+, \S+\)"):
        color_edges(pd.DataFrame(TRIPLES, columns=names))


@pytest.mark.parametrize("table", TABLES)
def test_rounds_of_a_table(table):
    colors = 2 * color_edges(TRIPLES, columns="all")
    found = rounds(table(dict(zip("xyz", TRIPLES.T, strict=True))), colors, columns="all")
    assert [np.asarray(part["y"]).tolist() for part in found] == [
        TRIPLES[colors == color, 1].tolist() for color in range(colors.max() + 1)
    ]


def test_rounds_of_a_sparse_matrix_are_its_rows():
    matrix = scipy.sparse.coo_array([[1, 2, 0], [0, 3, 4], [0, 0, 5]])
    found = rounds(matrix, color_edges(matrix, columns="all"), columns="all")
    assert [part.toarray().tolist() for part in found] == [[[1, 2, 0], [0, 0, 5]], [[0, 3, 4]]]
