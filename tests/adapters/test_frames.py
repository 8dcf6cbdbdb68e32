"""Frames and their chunks are read rightly, or stop and say how to go on."""

import io

import pandas as pd
import polars as pl
import pytest

import edgehue
from edgehue import InputError

pytestmark = pytest.mark.kernels


def test_a_frame_with_numbers_in_one_end_and_their_text_in_the_other_is_refused():
    frame = pd.read_csv(io.StringIO("from,to\n1,2\n2,x\n"))
    with pytest.raises(InputError, match="the number 2 and the text"):
        edgehue.color_edges(frame)


def test_an_index_that_is_named_like_a_resource_stops_a_frame():
    frame = pd.DataFrame({"home": ["a"], "away": ["b"]}, pd.Index(["lab"], name="room"))
    with pytest.raises(InputError, match=r"columns=\('home', 'away', 'room'\)"):
        edgehue.color_edges(frame)


def test_a_frame_that_is_a_matrix_with_a_column_of_labels_is_refused():
    text = ",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0"
    for frame in pd.read_csv(io.StringIO(text)), pl.read_csv(io.StringIO(text)):
        with pytest.raises(InputError, match="adjacency matrix"):
            edgehue.color_edges(frame)


def test_numbers_that_pandas_reads_in_two_ways_are_refused():
    text = "source,target\n1,2\n3,4\n5,2\n7,x"
    for take in edgehue.color_edges, edgehue.color_stream, edgehue.batches:
        with (
            pd.read_csv(io.StringIO(text), chunksize=2) as chunks,
            pytest.raises(InputError, match="dtype=str"),
        ):
            list(take(chunks))
    with pytest.raises(InputError, match="the text '2'"):
        edgehue.color_edges(pd.DataFrame({"a": ["x", "y"], "b": [2, "2"]}), bipartite=True)
    with pytest.raises(InputError, match="the text '2'"):
        edgehue.color_edges(pd.read_csv(io.StringIO("a,b,c\n1,2,3\n2,x,4")), columns="all")


def test_a_named_index_comes_before_a_price():
    frame = pd.DataFrame({"cust": [*"aab"], "sku": [*"xyz"], "price": [11, 12, 13]})
    assert edgehue.color_edges(frame.set_index("cust")).tolist() == [0, 1, 0]


def test_the_advice_for_named_tuples_passes_over_the_index():
    with pytest.raises(InputError, match=r"columns=\('source', 'target'\)"):
        edgehue.color_edges(pd.DataFrame({"source": [1], "target": [2]}).itertuples())


def test_chunks_of_users_and_items_have_two_name_spaces():
    ratings = pd.DataFrame({"user": [1, 2], "item": [2, 1]})
    assert len(list(edgehue.batches([ratings]))) == 1
    assert list(edgehue.color_stream(iter([ratings]))) == [(1, 2, 0), (2, 1, 0)]
    assert len(list(edgehue.batches([ratings], bipartite=False))) == 2


def test_a_number_and_its_text_may_be_in_two_name_spaces():
    frame = pd.DataFrame({"a": [1, 2], "b": ["2", "1"]})
    assert edgehue.color_edges(frame, bipartite=True).tolist() == [0, 0]
