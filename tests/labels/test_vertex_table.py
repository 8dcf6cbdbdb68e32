import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edgehue.errors import InputError
from edgehue.labels import Labels
from edgehue.labels.vertex_table import VertexTable

pytestmark = pytest.mark.kernels

labels = st.one_of(
    st.integers(-5, 300),
    st.integers(),
    st.integers(2**63 - 2, 2**64 + 1),
    st.text(max_size=12),
    st.tuples(st.integers(0, 3)),
)


@given(st.lists(st.tuples(labels, labels), max_size=120), st.booleans())
def test_numbers_follow_first_appearance(edges, bipartite):
    table = VertexTable(bipartite)
    sources, targets = [u for u, _ in edges], [v for _, v in edges]
    numbers = table.number(Labels.of(sources), Labels.of(targets))
    seen = {}
    expected = [
        [seen.setdefault((u, False), len(seen)), seen.setdefault((v, bipartite), len(seen))]
        for u, v in edges
    ]
    assert numbers.tolist() == expected
    assert table.labels(numbers[:, 0]).tolist() == sources
    assert table.labels(numbers[:, 1]).tolist() == targets


def test_sparse_ids_cost_memory_by_their_count():
    ids = np.random.default_rng(0).integers(0, 2**64, 20_000, np.uint64)
    table = VertexTable()
    table.number(Labels.of(ids[::2]), Labels.of(ids[1::2]))
    assert table.count == len(ids)
    assert table.peak_bytes < 30 * len(ids)


def test_truncated_vertices_are_numbered_afresh():
    table = VertexTable()
    table.number(Labels.of([5, "a"]), Labels.of([6, "b"]))
    table.truncate(1)
    assert table.number(Labels.of(["b", 6]), Labels.of([5, "a"])).tolist() == [[1, 0], [2, 3]]


@pytest.mark.parametrize("gap", [None, float("nan")])
def test_a_missing_label_names_its_row(gap):
    with pytest.raises(InputError, match="sources, row 1"):
        Labels.of([1, gap], "sources")
