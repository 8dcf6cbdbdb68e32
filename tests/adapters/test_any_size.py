import itertools
import warnings
from collections import namedtuple

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

import edgehue
from edgehue.adapters import adapt
from edgehue.adapters.choice import All
from edgehue.errors import InputError, OptionError
from edgehue.labels import MOST_RESOURCES, Pairs

RAGGED = [(1, 2, 3), (3,), (), (4, 2**53 + 1), (5, 5, 1, 6)]
WORDS = [("ann", "7a", "lab"), ("bob",), ()]
TABLES = [pd.DataFrame, pl.DataFrame, pa.table, pa.RecordBatch.from_pydict]


def jobs(edges, columns="all", **options):
    return adapt(edges, columns, **options).jobs.tolist()


def vertices(edges, columns="all"):
    graph = adapt(edges, columns)
    found = graph.jobs.as_jobs()
    names = [graph.names[column] for column in found.name_spaces()]
    return list(zip(names, found.resources.tolist(), strict=True))


def list_columns(rows):
    rows = [list(row) for row in rows]
    lists = pa.array(rows)
    yield from (pd.Series(rows), pl.Series(rows), lists, pa.chunked_array([lists[:1], lists[1:]]))
    yield pa.array([rows[0], *rows]).cast(pa.large_list(lists.type.value_type))[1:]
    yield pd.Series(rows, dtype=pd.ArrowDtype(lists.type))


@pytest.mark.parametrize("rows", [RAGGED, WORDS])
def test_ragged_rows_in_any_container(rows):
    assert jobs(rows) == jobs(map(list, rows)) == jobs(map(iter, rows)) == rows
    assert jobs([np.array(row, object) for row in rows]) == rows
    assert jobs([dict(enumerate(row)) for row in rows]) == rows
    assert jobs(map(set, rows)) == jobs(map(frozenset, rows)) == [(*sorted({*r}),) for r in rows]
    for column in list_columns(rows):
        assert jobs(column) == rows
        frame = pa.table({"x": column}) if hasattr(column, "type") else column.to_frame("x")
        assert jobs(frame, "x") == jobs(frame, ["x"]) == jobs(frame, 0) == jobs(frame) == rows


def test_an_integer_array_is_not_copied():
    array = np.arange(12, dtype=np.int32).reshape(3, 4)
    assert np.shares_memory(adapt(array, "all").jobs.resources.keys, array)
    assert jobs(array) == jobs(np.asfortranarray(array)) == [tuple(row) for row in array.tolist()]
    assert jobs(array, (3, 0, 1))[1] == (7, 4, 5)
    assert jobs(array, 2) == jobs(array[:, 2:3]) == [(2,), (6,), (10,)]
    assert jobs(array[:, :0]) == [(), (), ()]
    assert isinstance(adapt(array[:, :2], "all").jobs, Pairs)
    assert jobs(pl.Series(array)) == jobs(pl.DataFrame({"x": array})) == jobs(array)


@pytest.mark.parametrize("table", TABLES)
def test_an_empty_cell_is_one_resource_fewer_and_the_others_keep_their_columns(table):
    frame = table({"a": [1, None, 3], "b": ["x", "y", ""], "c": [[7, None, 8], [], None]})
    assert jobs(frame) == jobs(frame, ["a", "b", "c"]) == [(1, "x", 7, 8), ("y",), (3,)]
    assert vertices(frame) == [("a", 1), ("b", "x"), ("c", 7), ("c", 8), ("b", "y"), ("a", 3)]
    assert jobs(frame, All(besides=("b",))) == [(1, 7, 8), (), (3,)]
    for pair in (("a", "b"), ("b", "c")):
        with pytest.raises(InputError, match="missing"):
            adapt(frame, pair)


def test_gaps_cost_no_precision():
    values = [2**53 + 1, None]
    frames = [pl.DataFrame({"a": values}), pa.table({"a": values})]
    frames += [pd.DataFrame({"a": pd.array(values, "Int64")})]
    frames += [pa.table({"a": pa.array(values).dictionary_encode()})]
    for frame in frames:
        assert jobs(frame) == [(2**53 + 1,), ()]
    with pytest.raises(TypeError, match=r"'a', row 0: .* no exact integer"):
        adapt(pd.DataFrame({"a": values}), "all")


def test_a_null_among_lists_and_a_field_of_several_values():
    for column in (pd.Series, pl.Series, pa.array):
        assert jobs(column([[1, 2], None, [3]])) == [(1, 2), (), (3,)]
    records = np.array([(1, [2, 3])], [("a", "i4"), ("b", "i4", 2)])
    assert jobs(records) == jobs(records, ("a", "b")) == [(1, 2, 3)]


def test_gaps_in_arrays_and_rows():
    expected = [(0, 1), (2, 3), (0, 4)]
    assert vertices(np.array([[1, np.nan, 3], [4, np.nan, np.nan]])) == expected
    assert vertices(np.ma.masked_less([[1, -1, 3], [4, -1, -1]], 0)) == expected
    assert vertices([(1, None, 3.0), [4, "", pd.NA, float("nan")]]) == expected
    assert vertices([(1, None, 3), [4]], (0, 1, 2)) == expected
    assert vertices([(1, 2), {4, 3}, (5, 6)]) == [(0, 1), (1, 2), (0, 3), (0, 4), (0, 5), (1, 6)]
    assert jobs(np.array([["a", "", "b"]])) == [("a", "b")]


@pytest.mark.parametrize("table", TABLES)
def test_one_of_two_columns_holds_lists(table):
    frame = table({"room": ["a", "b"], "people": [["x", "y"], []]})
    assert jobs(frame, ("room", "people")) == [("a", "x", "y"), ("b",)]
    with pytest.raises(TypeError, match="columns='all'"):
        adapt(frame)


def test_a_tuple_is_one_label_and_a_string_is_not_split():
    assert jobs([[(0, 1), "ab", [2, (3, 4)], {5}]]) == [((0, 1), "ab", 2, (3, 4), 5)]
    for cell in (["cd", "e"], iter(["cd", "e"])):
        assert jobs([("ab", cell)], (0, 1)) == [("ab", "cd", "e")]


def test_named_rows():
    rows = [{"a": 1, "b": 2, "w": 0.5}, {"c": 3, "a": [4, 5]}]
    expected = [("a", 1), ("b", 2), ("c", 3), ("a", 4), ("a", 5)]
    assert vertices(rows, All(("w",))) == expected
    assert jobs(rows, ("a", "b", "c")) == [(1, 2), (4, 5, 3)]
    assert adapt(rows, "a").column("w", "weights") == [0.5, None]
    assert jobs([namedtuple("Row", "a b c d")(1, 2, 3, 4)], ("d", "a", "b")) == [(4, 1, 2)]


def test_each_row_of_a_sparse_matrix():
    matrix = scipy.sparse.coo_array(([1, 0, 1, 1], ([0, 0, 2, 2], [1, 3, 0, 1])), shape=(3, 5))
    for layout in (matrix, matrix.tocsr(), matrix.tocsc()):
        assert jobs(layout, drop_zeros=True) == [(1,), (), (0, 1)]
        assert jobs(layout) == [(1, 3), (), (0, 1)]
    graph = adapt(matrix, "all")
    assert not graph.two_sided
    assert not graph.jobs.name_spaces().any()
    assert "1 zero" in graph.doubts[0]
    assert "csr_array" in adapt(np.eye(3, dtype=int), "all").doubts[0]


@pytest.mark.parametrize("table", TABLES)
def test_any_other_column_by_name(table):
    graph = adapt(table({"a": [1], "time": [9], "b": [2], "c": [3]}), ("c", "a", "b"))
    assert graph.names == ("c", "a", "b")
    assert np.asarray(graph.column("time", "times")).tolist() == [9]
    with pytest.raises(OptionError, match="times='when'"):
        graph.column("when", "times")


def test_other_values_of_arrays_and_graphs():
    assert adapt(np.array([[1, 2, 9]]), (0, 1)).column(2, "times").tolist() == [9]
    assert adapt(nx.Graph([(1, 2, {"t": 9})]), "all").column("t", "times") == [9]


@pytest.mark.parametrize(
    "rows",
    [
        lambda: [(1,), itertools.count()],
        lambda: [(1,), [0, itertools.count()]],
        lambda: itertools.chain([(1,)], itertools.repeat([0] * (MOST_RESOURCES + 1))),
        lambda: scipy.sparse.csr_array(np.repeat([[False], [True]], MOST_RESOURCES + 1, axis=1)),
    ],
)
def test_a_job_past_the_limit(rows):
    with pytest.raises(InputError, match=r"row 1: a job may need 4,194,304"):
        adapt(rows(), "all")


@pytest.mark.parametrize(
    ("edges", "columns", "error", "message"),
    [
        ([(1, 2), "abc"], "all", InputError, "row 1: expected a list of resources"),
        ([1, 2, 3], "all", InputError, "row 0: expected a list"),
        (np.arange(3), "all", InputError, r"shape \(jobs, resources\)"),
        ([(1, 2, 3), (4, {})], "all", TypeError, "row 1: a vertex must be hashable"),
        (np.array([[1, 2, 3], [1, 2, 0.5]]), "all", TypeError, "row 1: .* 0.5"),
        ([{"a": 1, "b": 2, "c": 3}], ("a", "b", "see"), OptionError, "no column 'see'"),
        ([{1, 2, 3}], (0, 1, 2), InputError, "a row with the columns"),
        ([(1, 2)], (), OptionError, "columns must be"),
        ([(1, 2)], (0, 1, 0), OptionError, "different"),
        ([(1, 2, 3)], None, InputError, "columns='all'.*ignores clashes"),
        ([(1, 2), (1, 2, 3)], None, InputError, "row 1.*columns='all'"),
        (np.ones((4, 3), int), None, InputError, "columns='all'.*ignores clashes"),
        (pd.DataFrame(columns=[*"xyz"]), None, InputError, "which of the columns"),
    ],
)
def test_bad_input_says_what_to_do(edges, columns, error, message):
    with pytest.raises(error, match=message):
        adapt(edges, columns)


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame,
        lambda columns: pd.DataFrame(columns, index=[2.5, 300.0, 1.0]),
        lambda columns: pd.DataFrame(columns).set_index(["source", "target"]),
        lambda columns: pd.DataFrame(columns).to_records(index=False),
        pl.DataFrame,
        pa.table,
    ],
)
def test_a_further_column_of_vertices_is_not_dropped_in_silence(frame):
    ends = {"source": ["ann", "bob", "eve"], "target": ["kim", "lee", "max"], "weight": [1, 2, 3]}
    refereed = frame(ends | {"referee": ["bob", None, "kim"]})
    for call in edgehue.color_edges, edgehue.schedule:
        with pytest.raises(
            InputError, match=r"column 'referee'.*'target', 'referee'|'referee', 'source'"
        ):
            call(refereed)
    with warnings.catch_warnings(action="error"):
        edgehue.color_edges(refereed, columns=("source", "target"))
        edgehue.color_edges(frame(ends | {"winner": ["ann", "lee", "eve"], "day": ["Mon"] * 3}))


def test_a_further_column_need_not_fit_into_python():
    never = pa.array([2**31 - 1], pa.date32())
    assert edgehue.color_edges(pa.table({"source": ["a"], "target": ["b"], "until": never})) == [0]
