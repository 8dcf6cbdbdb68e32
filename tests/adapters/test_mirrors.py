"""Each edge finds its reverse."""

import random

import pytest

from edgehue import InputError
from edgehue.adapters.mirrors import pair_mirrors
from edgehue.labels import Labels


def paired(edges):
    kept, twin = pair_mirrors(*(Labels.of([edge[end] for edge in edges]) for end in (0, 1)))
    return kept.tolist(), twin.tolist()


def test_the_smaller_label_comes_first_and_copies_pair_in_order():
    assert paired([(2, 1), (1, 2), (3, 3), (1, 2), (2, 1)]) == ([1, 2, 3], [0, 0, 1, 2, 2])
    assert paired([]) == ([], [])


@pytest.mark.parametrize("label", [int, str, lambda n: (n, "x"), lambda n: 2**63 + n])
def test_every_kept_edge_stands_for_itself_and_one_reverse(label):
    rng = random.Random(1)
    edges = [tuple(map(label, rng.sample(range(6), 2))) for _ in range(60)]
    edges += [edge[::-1] for edge in edges]
    rng.shuffle(edges)
    kept, twin = paired(edges)
    assert len(kept) == 60
    for index, row in enumerate(kept):
        (other,) = (r for r in range(120) if twin[r] == index and r != row)
        assert edges[other] == edges[row][::-1]


def test_an_edge_without_its_reverse_is_named():
    with pytest.raises(InputError, match=r"row 2: \('c', 'a'\) is listed more often"):
        paired([("a", "b"), ("b", "a"), ("c", "a")])
