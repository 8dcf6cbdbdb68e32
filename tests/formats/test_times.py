"""Times and ticks are read exactly."""

import datetime
import random
from fractions import Fraction

import numpy as np
import pytest

from edgehue.errors import OptionError
from edgehue.run.options import LAST_TIME
from edgehue.tables.rows import labels_of_words
from edgehue.values import ticker as times
from edgehue.values.ticker import LOCAL, Instants, Ticker, parse_tick

NANOS = 1_700_000_000_123_456_789


def rounds(tick, *cells):
    ticker = Ticker(tick)
    found, expected = ticker.rounds(ticker.instants(labels_of_words(map(str, cells))))
    return found.tolist(), expected if len(found) < len(cells) else None


@pytest.mark.parametrize(
    ("tick", "cells", "expected"),
    [
        (None, ["5", "007", "7.0", "1e3", 2**60], [5, 7, 7, 1000, 2**60]),
        ("0.1", ["0", "0.3", "0.29999999999999999999", "0.7", "6e-1", "0,5"], [0, 3, 2, 7, 6, 5]),
        ("10", [15, 24, 25, 14, 0], [0, 0, 1, -1, -2]),
        ("1000", [NANOS, NANOS + 999, NANOS + 1000], [0, 0, 1]),
        ("1", [10**30, 10**30 + 1, 0], [0, 1, -(2**60)]),
        ("1h", [1_700_000_000, 1_700_003_599, 1_700_003_600], [0, 0, 1]),
        ("1d", ["2024-02-28", "2024-03-01 00:00", "2024/2/29 9:30:00"], [0, 2, 1]),
        ("1h", ["2024-03-31T01:00+01:00", "2024-03-31T03:00+0200", "20240331T020000Z"], [0, 1, 2]),
        ("1h", ["2024-01-01 00:00 UTC", "2024-01-01T00:00-03:30"], [0, 3]),
        ("1ns", ["1969-12-31 23:59:59.999999999", "1970-01-01T00:00:00.000000001"], [0, 2]),
        ("5 min", ["9:00", "09:04:59.9", "09:05", "1 day, 9:00:00"], [0, 0, 1, 288]),
        ("30min", ["4:30 PM", "5pm", "17:30"], [0, 1, 2]),
        ("1h", ["22:00", "23:30", "0:10", "23:50", "1:00", "0:30"], [0, 1, 2, 1, 3, 2]),
        ("1h", ["0:30", "20:00", "2:00"], [0, 19, 25]),
    ],
)  # fmt: skip
def test_rounds(tick, cells, expected):
    assert rounds(tick, *cells) == (expected, None)


@pytest.mark.parametrize(
    ("tick", "cells", "message"),
    [
        (None, [1, ""], "a round"),
        (None, [1, -1], "from 0 up"),
        (None, [1, "1.5"], "pass --tick"),
        (None, [1, "2024-01-01"], "pass --tick"),
        (None, [1, 2**60 + 1], "up to 2^60"),
        ("1", [1, "-0.5"], "from 0 up"),
        ("1", [1, "nan"], "a number, as in"),
        ("1", [1, "1,000"], "a number, as in"),
        ("1", [1, 2**62], "longer --tick"),
        ("1", [1, "1e999"], "longer --tick"),
        ("1s", [NANOS], "own unit"),
        ("1min", ["45304.375"], "a spreadsheet's days"),
        ("1d", ["2024-01-01", "2024-02-30"], "a timestamp"),
        ("1d", ["2024-01-01", "01/02/2024"], "a timestamp"),
        ("1h", ["17:00", "9:00"], "late or on the next day"),
        ("1d", ["2024-01-01", 5], "as in the first row"),
        ("1h", ["2024-01-01T00:00Z", "2024-01-01T01:00"], "with a zone"),
    ],
)
def test_the_cells_before_a_bad_one_are_kept(tick, cells, message):
    found, fault = rounds(tick, *cells)
    assert len(found) == len(cells) - 1
    assert message in fault


@pytest.mark.parametrize("tick", ["0", "0ms", "-1", "", "ms", "1 month", "1,000", "nan", "1/0"])
def test_bad_ticks(tick):
    with pytest.raises(OptionError, match="--tick"):
        parse_tick(tick)


@pytest.mark.parametrize("tick", ["1ns", "0.7us", "10ms", "1d", "1e-12", "1e15"])
def test_counts_of_any_size_and_unit_agree_with_fractions(tick):
    rng, ticker = random.Random(0), Ticker(tick)
    start = Fraction("1700000000.123456789")
    first = f"{datetime.datetime(2023, 11, 14, 22, 13, 20)}.123456789"
    ticker.rounds(ticker.instants(labels_of_words([first])))
    for digits in 0, 3, 9:
        unit = Fraction(1, 10**digits)
        counts = [int(start / unit) + rng.randint(-(10**6), 10**6) for _ in range(50)]
        found, _ = ticker.rounds(Instants(LOCAL, unit, np.array(counts)))
        assert found.tolist() == [(c * unit - start) // parse_tick(tick)[0] for c in counts]


@pytest.mark.parametrize(
    "cells",
    [
        ["0.5", "12", "1700000000.25", ".5", "7."],
        ["2024-02-28 23:59:59", "2024-02-29 00:00:00", "1969-12-31 10:10:10"],
        ["2023-10-30T01:02:03.123456789+01:00", "2024-12-01T11:22:33.000000001+01:00"],
    ],
)
def test_whole_columns_are_read_as_their_cells_are(cells, monkeypatch):
    assert times._regular(labels_of_words(cells))
    rng, columns = random.Random(0), [cells]
    for _ in range(400):
        column, row = list(cells), rng.randrange(len(cells))
        at = rng.randrange(len(cells[row]))
        column[row] = cells[row][:at] + rng.choice("0123469.-: x") + cells[row][at + 1 :]
        columns.append(column)
    quick = [rounds("0.7us", *column) for column in columns]
    monkeypatch.setattr(times, "_regular", lambda cells: None)
    assert quick == [rounds("0.7us", *column) for column in columns]


def test_a_run_takes_every_round_that_a_file_can_give():
    assert times.LATEST_ROUND == LAST_TIME
