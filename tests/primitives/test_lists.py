import tracemalloc

import numpy as np
import pytest

from edgehue import CheckpointError
from edgehue.primitives.archive import Archive
from edgehue.primitives.ledger import Ledger
from edgehue.primitives.lists import Lists

pytestmark = pytest.mark.kernels


def stored(records, items, **integers):
    """A record is a list's start, length and spare room. The array ends in two guard words."""
    arrays = {
        "records": np.ravel(records).astype("<u4"),
        "items": np.append(items, [0, 0]).astype("<u4"),
    }
    return Archive(
        True, {"owners": len(records), "top": len(items), "garbage": 0} | integers, arrays
    )


@pytest.mark.parametrize(
    ("archive", "problem"),
    [
        (stored([(0, 1, 1), (2, 1, 0)], [1] * 4), "overlap"),
        (stored([(2, 1, 1)], [1] * 4), "outside"),
        (stored([(1, 1, 0)], [1] * 4), "inside an item"),
        (stored([(0, 1, 0)], [1] * 3), "inside an item"),
        (stored([(0, 1, 0)], [2**31, 1]), "bad"),
        (stored([(0, 1, 0), (2, 1, 0)], [1] * 4, owners=1), "no owner"),
    ],
)
def test_damaged_lists_are_refused(archive, problem):
    with pytest.raises(CheckpointError, match=problem):
        Lists(Ledger(), 2).transfer(archive)


def test_loading_and_reading_take_little_more_than_the_state():
    starts = 6 * np.arange(100_000)[::-1]
    archive = stored(np.stack([starts, 0 * starts + 3, 0 * starts], axis=1), np.arange(600_000))
    lists, total = Lists(Ledger(), 2), 0
    tracemalloc.start()
    lists.transfer(archive)
    for owners in lists.slices():
        lengths, items = lists.contents(owners)
        assert np.array_equal(items[::3, 0], starts[owners])
        total += lengths.sum()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert total == 300_000
    assert peak < 1.1 * lists.ledger.peak
