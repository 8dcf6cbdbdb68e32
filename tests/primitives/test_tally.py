from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edgehue.primitives.tally import Tally

KEYS = st.integers(0, 12) | st.integers(0, 2**63 - 1)


@given(st.lists(st.tuples(KEYS, st.booleans()), max_size=150), st.integers(1, 200), st.booleans())
def test_counts_match_a_counter_at_any_capacity(items, capacity, repeats_only):
    keys = np.array([key for key, _ in items], np.uint64)
    marks = np.array([mark for _, mark in items], bool)
    with Tally(capacity) as tally:
        tally.add(keys[:7], marks[:7])
        tally.add(keys[7:], marks[7:])
        found = [row for block in tally.counts(repeats_only) for row in zip(*block, strict=True)]
    counter = Counter(items)
    codes = dict(zip(keys.tolist(), Tally.code(keys).tolist(), strict=True))
    expected = sorted(
        (code, counter[key, False], counter[key, True]) for key, code in codes.items()
    )
    assert found == [row for row in expected if row[1] + row[2] > repeats_only]


def test_blocks_stay_small_when_every_key_is_the_same():
    with Tally(1000) as tally:
        tally.add(np.zeros(20_000, np.uint64))
        assert max(map(len, tally._sorted_blocks())) <= 1000


def test_a_temporary_folder_that_fails_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "gone"))
    with Tally(4) as tally, pytest.raises(OSError, match=r"set TMPDIR.*gone"):
        tally.add(np.arange(9, dtype=np.uint64))
