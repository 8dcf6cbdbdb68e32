import numpy as np
import pytest

from edgehue import InputError
from edgehue.labels import MOST_RESOURCES, Jobs, Labels, Pairs
from edgehue.labels.vertex_table import VertexTable

pytestmark = pytest.mark.kernels

ROWS = [("a", 1, (2, 3)), (), (2**70, "a", "a"), (1,), (*range(20), 3, "b", 3)]


def jobs_of(rows):
    return Jobs.of_sizes(Labels.of([x for row in rows for x in row]), [len(row) for row in rows])


def test_rows_can_be_picked_and_cut():
    jobs = jobs_of(ROWS)
    assert jobs[1:4].tolist() == ROWS[1:4]
    assert jobs[np.array([4, 0, 0])].tolist() == [ROWS[4], ROWS[0], ROWS[0]]
    assert [row for batch in jobs.batches(2) for row in batch.tolist()] == ROWS


def test_columns_keep_their_name_spaces_past_empty_cells():
    jobs = Jobs.of_columns([jobs_of([("x", "y"), ()]), Labels.of([(1,), "z"]), Labels.of(["w", 5])])
    assert jobs.tolist() == [("x", "y", (1,), "w"), ("z", 5)]
    assert jobs.name_spaces().tolist() == [0, 0, 1, 2, 1, 2]
    assert jobs[1:].as_pairs(bipartite=True) is None
    assert jobs[1:].as_pairs(bipartite=False).tolist() == [("z", 5)]


def test_a_resource_counts_once_in_a_job():
    table = VertexTable()
    numbers, offsets = table.number_jobs(jobs_of(ROWS))
    rows = Jobs(table.labels(numbers), offsets).tolist()
    assert rows == [tuple(dict.fromkeys(row)) for row in ROWS]


@pytest.mark.parametrize("label", [7, "seven"])
def test_each_column_is_a_name_space_and_the_first_two_are_the_sides(label):
    table = VertexTable(bipartite=True)
    pair = Pairs(Labels.of([label]), Labels.of([label]))
    assert table.number(pair.sources, pair.targets).tolist() == [[0, 1]]
    numbers, _ = table.number_jobs(jobs_of([[label] * 300] * 2))
    assert numbers.tolist() == [*range(300)] * 2
    assert table.name_spaces(numbers[:300]).tolist() == [*range(300)]
    assert set(table.labels(numbers).tolist()) == {label}


def test_a_job_past_the_limit_is_refused():
    jobs = Jobs.of_sizes(Labels.of(np.zeros(MOST_RESOURCES + 2, int)), [1, MOST_RESOURCES + 1])
    with pytest.raises(InputError, match="row 1: a job may need 4,194,304 resources at most"):
        VertexTable().number_jobs(jobs)
