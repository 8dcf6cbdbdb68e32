import itertools
from collections import Counter, defaultdict

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from support.cases import degrees, seeds
from support.simulation import random_jobs

from edgehue import InputError, OptionError, batches, batching, color_edges, color_stream
from edgehue.generators import workload

pytestmark = pytest.mark.kernels

ROWS = np.column_stack([np.random.default_rng(0).integers(40, size=(900, 2)), np.arange(900)])
NAMES = ["u", "v", "id"]
KINDS = {
    "array": lambda rows: rows,
    "pandas": lambda rows: pd.DataFrame(rows, columns=NAMES),
    "polars": lambda rows: pl.DataFrame(rows, NAMES, orient="row"),
    "table": lambda rows: pa.table(list(rows.T), NAMES),
    "record batch": lambda rows: pa.record_batch(list(rows.T), NAMES),
}


def as_lists(batch):
    return np.asarray(batch.to_pandas() if hasattr(batch, "num_rows") else batch).tolist()


@given(
    seed=seeds,
    size=st.sampled_from([None, 1, 4]),
    window=st.sampled_from([1, 7, 1000]),
    ordered=st.booleans(),
)
def test_every_row_comes_once_without_conflict_and_few_are_held(seed, size, window, ordered):
    jobs, taken, places = random_jobs(200, 30, seed=seed), [], defaultdict(list)
    numbers = {id(job): number for number, job in enumerate(jobs)}
    source = (taken.append(job) or job for job in jobs)
    given_out = []
    for batch in batches(source, size, window, ordered, "all", exempt=[0]):
        assert 0 < len(batch) <= (size or window)
        assert len(taken) - len(given_out) <= window
        assert max(Counter(x for job in batch for x in set(job) - {0}).values(), default=1) == 1
        given_out += [numbers[id(job)] for job in batch]
        for job in batch:
            for vertex in set(job) - {0}:
                places[vertex].append(numbers[id(job)])
    assert sorted(given_out) == list(range(len(jobs)))
    assert not ordered or all(rows == sorted(rows) for rows in places.values())


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("is_whole", [False, True])
def test_batches_are_of_the_source_s_kind_and_do_not_depend_on_chunks(kind, is_whole, monkeypatch):
    monkeypatch.setattr(batching, "SLICE_ROWS", 200)
    chunks = map(KINDS[kind], np.split(ROWS, [0, 3, 350, 351, 700]))
    found = list(batches(KINDS[kind](ROWS) if is_whole else chunks, 8, 64, columns=(0, 1)))
    assert {type(batch) for batch in found} == {type(KINDS[kind](ROWS))}
    assert list(map(as_lists, found)) == list(batches(ROWS.tolist(), 8, 64, columns=(0, 1)))


def test_the_rows_of_a_sparse_matrix_are_jobs(monkeypatch):
    monkeypatch.setattr(batching, "SLICE_ROWS", 7)
    matrix = scipy.sparse.csr_array(np.random.default_rng(0).random((60, 40)) < 0.08)
    found = list(batches(matrix, window=7, columns="all"))
    assert sum(batch.shape[0] for batch in found) == 60
    assert max(batch.sum(axis=0).max() for batch in found) == 1


def test_a_full_batch_comes_out_before_the_next_row_is_read():
    counter = itertools.count()
    endless = ((2 * row, 2 * row + 1) for row in counter)
    assert next(batches(endless, size=3)) == [(0, 1), (2, 3), (4, 5)]
    assert next(counter) == 3


@pytest.mark.parametrize("items", [ROWS.tolist(), np.split(ROWS, 9)], ids=["rows", "chunks"])
@pytest.mark.parametrize("error", [ZeroDivisionError, InputError])
def test_the_rows_that_are_held_come_out_before_a_failure(items, error):
    def source():
        yield from items
        yield [None, 1, 2] if error is InputError and len(items) > 9 else 1 // 0

    found = []
    with pytest.raises((error, ZeroDivisionError)):
        found.extend(row[2] for batch in batches(source(), columns=(0, 1)) for row in batch)
    assert sorted(found) == list(range(900))


def test_an_exempt_vertex_may_be_named_by_its_column():
    frame = pd.DataFrame({"user": [1, 2, 0, 0], "item": [0, 0, 1, 2]})
    options = {"columns": ("user", "item"), "bipartite": True, "exempt": [("item", 0)]}
    assert [len(batch) for batch in batches(iter([frame]), **options)] == [3, 1]
    assert color_edges(frame, **options).tolist() == [0, 0, 0, 1]


@pytest.mark.parametrize("name", ["traffic-uniform", "traffic-skewed"])
def test_the_batches_are_nearly_as_few_as_can_be(name):
    edges = workload(name, vertices=2000, edges=100_000)
    fewest = max(degrees(edges, False).max(), len(edges) / 256)
    assert sum(1 for _ in batches(edges, 256, 4096)) <= 1.05 * fewest


@pytest.mark.parametrize("options", [{"size": 0}, {"window": 0}])
def test_options_are_checked_at_the_call(options):
    with pytest.raises(OptionError, match=f"{next(iter(options))} must be from 1"):
        batches([], **options)


@pytest.mark.parametrize(
    "chunks",
    [
        [np.array([[2**60 + 1, 2]]), np.array([[2**60 + 2, 4]], np.uint64)],
        [np.array([[1, 2]]), np.array([["3", "4"]]), np.array([[5, 6, 7]])],
        [pa.record_batch([[k], [k + 1], [note]], NAMES) for k, note in [(1, None), (3, "x")]],
        [pd.DataFrame({"u": [k], "v": [k + 1], "id": [x]}) for k, x in [(1, 2**60 + 1), (3, 0.5)]],
        [pl.DataFrame({"u": [1], "v": [2]}), pl.DataFrame({"v": [3], "u": [4]})],
    ],
)
def test_chunks_of_different_forms_share_no_batch(chunks):
    assert list(map(repr, batches(iter(chunks), columns=(0, 1)))) == list(map(repr, chunks))


def test_a_named_column_is_found_in_any_stream():
    rows = [{"a": 0, "b": number} for number in range(3)]
    options = {"columns": "all", "bipartite": True, "exempt": [("a", 0)]}
    for items in rows, [pd.DataFrame(rows)]:
        assert len(list(batches(iter(items), **options))) == 1
        assert [job[-1] for job in color_stream(iter(items), **options)] == [0, 0, 0]
    with pytest.warns(UserWarning, match="taken for one label"):
        color_edges(rows, **options | {"exempt": [("typo", 0)]})
