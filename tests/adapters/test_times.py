"""Times as people and spreadsheets write them."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from edgehue.adapters.times import Slots, time_of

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
    assert time_of("01/02/2024") is None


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


def test_times_sort_and_numbers_are_none():
    day = ["12:05 AM", "9:05", "10:00", "noon", "12:30 PM", "1pm", "13:01", "24:00"]
    assert sorted(day[4:] + day[:4], key=time_of) == day
    assert time_of(dt.date(2031, 3, 5)) == time_of("5 March 2031 0:00") < time_of("2031-03-05 1am")
    assert [time_of(value) for value in (3, 0.5, "1.25", "Ann", None, 10**400)] == [None] * 6
