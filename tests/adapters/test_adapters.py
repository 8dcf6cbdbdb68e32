import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import rustworkx as rx
import scipy.sparse

from edgehue.adapters import adapt
from edgehue.errors import InputError, OptionError

NUMBERS = [(0, 1), (0, 2), (1, 2), (1, 2), (3, 3)]
NAMES = [("NAN", "007"), ("7", "Curaçao"), ("NAN", "7")]
TABLES = {
    "pandas": pd.DataFrame,
    "polars": pl.DataFrame,
    "arrow": pa.table,
    "arrow batch": pa.RecordBatch.from_pydict,
}


def pairs(edges, *arguments):
    graph = adapt(edges, *arguments)
    return list(zip(graph.sources.tolist(), graph.targets.tolist(), strict=True))


def columns_of(edges, first="a", second="b"):
    return {first: [u for u, _ in edges], second: [v for _, v in edges]}


@pytest.mark.parametrize("dtype", ["i1", "u1", ">i2", "u4", "i8", ">u8", "O"])
def test_arrays_of_any_integer_type_and_layout(dtype):
    array = np.array(NUMBERS, dtype)
    array.flags.writeable = False
    assert pairs(array) == pairs(np.asfortranarray(array)) == NUMBERS
    assert pairs(array[::-2, ::-1]) == [(v, u) for u, v in NUMBERS[::-2]]


def test_other_arrays(tmp_path):
    np.save(tmp_path / "edges.npy", NUMBERS)
    assert pairs(np.load(tmp_path / "edges.npy", mmap_mode="r")) == NUMBERS
    assert pairs(np.array(NAMES)) == NAMES
    assert pairs(np.array([(9, 1, 2)]), (2, 1)) == [(2, 1)]
    assert pairs(np.array([(0.5, 1, 2)], [("w", "f8"), ("src", "i4"), ("dst", "i4")])) == [(1, 2)]
    assert pairs(np.array([])) == pairs(np.empty((0, 2))) == []


def test_iterables():
    assert pairs(iter(NUMBERS)) == pairs(map(list, NUMBERS)) == NUMBERS
    assert pairs(dict.fromkeys(NAMES).keys()) == pairs(pd.Series(NAMES)) == NAMES
    assert pairs([{"to": 1, "from": 2}], ("from", "to")) == [(2, 1)]
    assert pairs(nx.MultiGraph(NUMBERS).edges(keys=True, data=True)) == NUMBERS


@pytest.mark.parametrize("edges", [NUMBERS, NAMES, []])
@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_tables_choose_columns_as_files_do(table, edges):
    weights = {"weight": [0.5] * len(edges)}
    assert pairs(table(columns_of(edges))) == edges
    assert pairs(table(weights | columns_of(edges, "Source", "TARGET"))) == edges
    wide = table(weights | columns_of(edges))
    assert pairs(wide, ("a", "b")) == pairs(wide, (1, 2)) == edges
    assert pairs(wide) == edges
    with pytest.raises(OptionError, match="no column 'c'"):
        adapt(wide, ("a", "c"))
    with pytest.raises(OptionError, match="twice"):
        adapt(wide, ("a", 1))


def encoded(values):
    frame = {"a": [values[0]] * len(values), "b": values}
    yield pd.DataFrame(frame).astype("category")
    yield pd.DataFrame(frame).convert_dtypes()
    yield pd.DataFrame(frame).convert_dtypes(dtype_backend="pyarrow")
    yield pa.table({"a": frame["a"], "b": pa.array(values).dictionary_encode()})
    yield pa.concat_tables([pa.table(frame).slice(0, 1), pa.table(frame).slice(1)])
    if isinstance(values[0], str):
        yield pl.DataFrame(frame).cast(pl.Categorical)
    yield from (table(frame) for table in TABLES.values())


@pytest.mark.parametrize("values", [[2**53 + 1, 2**53, 5], ["x", "y", "x"]])
def test_encoded_columns_keep_their_values_and_name_a_missing_row(values):
    for table in encoded(values):
        assert pairs(table) == [(values[0], value) for value in values]
    for table in encoded([*values[:2], None]):
        with pytest.raises(InputError, match="column 'b', row 2: the vertex is missing"):
            adapt(table)


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
@pytest.mark.parametrize("kind", [scipy.sparse.coo_array, scipy.sparse.coo_matrix])
def test_sparse_matrices(kind, layout):
    graph = kind([[0, 1, 2], [3, 0, 0]]).asformat(layout)
    assert sorted(pairs(graph)) == [(0, 1), (0, 2), (1, 0)]
    assert adapt(graph).two_sided


def test_a_stored_zero_is_an_edge():
    assert pairs(scipy.sparse.csr_array(([0], ([0], [1])), shape=(2, 2))) == [(0, 1)]


def test_rustworkx_after_removals():
    graph = rx.PyGraph()
    graph.extend_from_edge_list(NUMBERS)
    graph.remove_edge_from_index(1)
    assert pairs(graph) == pairs(graph.edge_list()) == NUMBERS[:1] + NUMBERS[2:]
    assert list(adapt(graph).keys) == [0, 2, 3, 4]
    assert pairs(rx.PyDiGraph()) == []


@pytest.mark.parametrize("library", [nx, rx.generators])
def test_bipartite_turns_the_edges_of_an_undirected_graph_one_way(library):
    assert pairs(library.path_graph(4), None, True) == [(0, 1), (2, 1), (2, 3)]
    with pytest.raises(InputError, match="odd length"):
        adapt(library.cycle_graph(3), None, True)


@pytest.mark.parametrize(
    ("edges", "columns", "error", "message"),
    [
        ("edges.txt", None, TypeError, "edgehue color FILE"),
        (None, None, TypeError, "not NoneType"),
        ({1: [2]}, None, TypeError, "mapping"),
        (pl.LazyFrame(), None, TypeError, "collect"),
        (["ab"], None, InputError, "row 0: expected a pair"),
        ([(1, 2), 3], None, InputError, "row 1: expected a pair"),
        ([{"a": 1, "b": 2}], None, InputError, "columns="),
        (([1, 2, 3], [4, 5, 6]), None, InputError, "zip"),
        ([(1, 2)], (0, 2), InputError, "a row with the columns"),
        ([(1, 2), (3, None)], None, InputError, "row 1: the vertex is missing"),
        ([(1, [2])], None, TypeError, "hashable"),
        (np.zeros((2, 5), int), None, InputError, "transpose"),
        (np.zeros((5, 2)), None, TypeError, "float64"),
        (np.ma.array([[1, 2]], mask=[[0, 1]]), None, InputError, "missing"),
        (pd.DataFrame({"a": [1]}), None, InputError, "two columns"),
        (pd.DataFrame([[1, 2, 3]], columns=list("aab")), ("a", "b"), OptionError, "2 columns"),
        (pd.DataFrame(), "ab", OptionError, "no column 'ab'"),
        (nx.Graph(), (0, 1), OptionError, "no columns"),
    ],
)
def test_bad_input_says_what_to_do(edges, columns, error, message):
    with pytest.raises(error, match=message):
        adapt(edges, columns)
