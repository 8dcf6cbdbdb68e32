"""Times as people and spreadsheets write them."""

import datetime as dt

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import edgehue
from edgehue.values.ranges import expanded
from edgehue.values.slots import Slots

EVENING = [f"{hour}:{minute:02}" for hour in range(16, 20) for minute in range(0, 60, 5)]


@pytest.mark.parametrize(
    "value",
    [
        *("16:30", "16:30:00", " 4:30 PM", "4:30pm", "04:30:00 p.m.", "4:30\u202fPM", "4.30 pm"),
        *("16.30", "16h30", "16:30 Uhr", "16:29:59.999997", "16:30-16:35", "4:30 – 4:35 PM"),
        *("2031-03-05 16:30", "2031-03-05T16:30:00", "1899-12-30 16:30:00", "3/5/2031 4:30 PM"),
        *("0.6875", "0,6875", 0.6875, dt.time(16, 30), dt.timedelta(hours=16.5)),
        *(dt.datetime(2031, 3, 5, 16, 30), pd.Timestamp("2031-03-05 16:30")),
        np.datetime64("2031-03-05T16:30", "ns"),
    ],
)
def test_spellings_of_one_time(value):
    assert Slots(EVENING).find(value) == 6


@pytest.mark.parametrize(
    "value",
    ["4:30", "16:31", "16", 16, "16:60", "25:00", "4p", "", None, [], pd.NaT, float("nan")],
)
def test_what_is_no_slot(value):
    slots = Slots(EVENING)
    assert slots.find(value) is None
    assert "none of the slots, which run from 16:00 to 19:55" in slots.why_unknown(value)


@pytest.mark.parametrize(
    "value",
    [
        *("2031-03-25 9:05", "25/03/2031 09:05", "3/25/31 9:05 AM", "25.3.2031, 9.05"),
        *("Tue 9:05", "Tuesday, 25th March 2031 at 9:05", "Mar 25, 2031 9:05am", "25-Mar-31 9:05"),
        "47932.378472222",
    ],
)
def test_spellings_of_a_day(value):
    assert Slots([dt.datetime(2031, 3, day, 9, 5) for day in (24, 25, 26)]).find(value) == 1


def test_a_value_that_fits_two_slots_fits_none():
    slots = Slots(["2024-01-02 9:00", "2024-02-01 9:00", "2024-02-03 9:00"])
    assert slots.find("01/02/2024 9:00") is None
    assert "2024-02-01 or on 2024-01-02" in slots.why_unknown("01/02/2024 9:00")
    assert slots.find("9:00") is None
    assert "write it in full" in slots.why_unknown("9:00")
    assert slots.find("01.02.2024 9:00") == slots.find("Thu 01/02/2024 9:00") == 1


def test_the_order_of_the_slots_shows_how_their_dates_are_written():
    assert Slots(["01/02/2024", "02/01/2024"]).find(dt.date(2024, 1, 2)) == 0
    assert Slots(["02/01/2024", "01/02/2024"]).find(dt.date(2024, 1, 2)) == 0


def test_names_that_are_no_times():
    slots = Slots(["Period 1", "a", "A", 7])
    found = [slots.find(name) for name in ("period  1", "a", "A", "7", 7, " a", 1)]
    assert found == [0, 1, 2, 3, 3, None, None]


def test_zones_are_compared_as_instants():
    slots = Slots(["2031-03-05T15:00:00+01:00", "2031-03-05T16:00:00+01:00"])
    assert slots.find("2031-03-05T15:00:00Z") == slots.find("2031-03-05 16:00") == 1


def test_slots_across_a_change_to_summer_time_keep_their_hours():
    slots = Slots(pd.date_range("2031-03-29 10:00", periods=3, freq="D", tz="Europe/Berlin"))
    assert slots.find("2031-03-31T10:00+02:00") == slots.find("2031-03-31T08:00Z") == 2


@pytest.mark.parametrize("column", [pd.Series, pl.from_pandas, pa.array])
def test_a_timestamp_keeps_its_zone_in_any_library(column):
    pins = column(pd.Series([pd.Timestamp("2031-03-05 10:00", tz="Europe/Berlin")]))
    assert edgehue.schedule([("a", "b")], slots=["9:00", "10:00"], pinned=pins).slots == ["10:00"]


@pytest.mark.parametrize(
    "rising",
    [
        ["12:05 AM", "9:05", "10:00", "noon", "12:30 PM", "1pm", "13:01", "24:00"],
        ["2031-03-05T09:00:00.1", "2031-03-05T09:00:00.3", "5 March 2031 10:00"],
        ["1850-01-02", "1850-01-03", "1899-12-31", "1900-06-01"],
        ["12:00+00:00", "09:00-05:00"],
        ["0.1000000000000000001", "0.1000000000000000002", "1,000.0"],
        np.array([1, 2, 3], "M8[ns]"),
        pd.array([2**60, 2**60 + 1, 2**60 + 2, None], "Int64"),
        pl.Series([2**60, 2**60 + 1, 2**60 + 2, None]),
    ],
    ids=range(8),
)
def test_order_is_exact(rising):
    star = [(0, leaf) for leaf in range(1, len(rising) + 1)]
    colors = edgehue.schedule(star, order=rising[::-1]).colors[::-1]
    assert (np.diff(colors[: len(rising) - (rising[-1] is None or rising[-1] is pd.NA)]) > 0).all()


@pytest.mark.parametrize(
    ("word", "count", "last"),
    [
        ("Mon-Fri 9:00-15:00/1h", 30, "Fri 14:00"),
        ("Sat to Mon", 3, "Mon"),
        ("2031-09-06..2031-10-04/1w", 5, "2031-10-04"),
        ("6.9.2031-28.2.2032/1w", 26, "2032-02-28"),
        ("2031-03-03 - 2031-03-04 9-11/30min", 8, "2031-03-04 10:30"),
        ("4-8pm/1h30", 2, "17:30"),
    ],
)
def test_ranges(word, count, last):
    slots = expanded([word])
    assert (len(slots), slots[-1]) == (count, last)


@pytest.mark.parametrize(
    "words",
    [
        ["Week 1-10"],
        ["1/2/2031-3/4/2031/1w"],
        ["Mo-Fr 9:00-15:00/1h"],
        ["9:00-15:00/1 lesson"],
        ["Mon", "Wed 9:00-12:00/1h"],
    ],
)
def test_a_range_that_is_not_understood_is_refused(words):
    with pytest.raises(edgehue.OptionError, match="--slots"):
        expanded(words)
