"""Reads the conditions that have a value for each job."""

import datetime
import math
import numbers
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, Protocol

import numpy as np

from edgehue.conditions import CONDITIONS
from edgehue.conditions.record import (
    LAST_ROUND,
    MOST_RUNS,
    Given,
    JobCounts,
    JobLengths,
    JobNumbers,
    JobRanks,
    JobRounds,
)
from edgehue.errors import InputError
from edgehue.labels.arrays import as_column
from edgehue.primitives.arrays import ranked
from edgehue.primitives.wording import refuse_all
from edgehue.values.numbers import as_floats, exact_numbers, is_missing, is_numeral
from edgehue.values.times import SECOND, SECONDS, doubt_about, parse_length, readings

MOST_TICKS = 10**6


class Context(Given, Protocol):
    """What it takes to read a value."""

    @property
    def titles(self) -> Mapping[str, str]: ...

    @property
    def takes_numbers(self) -> bool: ...

    @property
    def has_decimal_commas(self) -> bool: ...


def read_values(given: Context, name: str, values: Any, jobs: int) -> Any:
    """An array, from an array or a sequence."""
    form = CONDITIONS[name].form
    column = as_column(values, given.spell(name), keeps_zones=not isinstance(form, JobRanks))
    if len(column) != jobs:
        raise InputError(f"{name} has {len(column):,} values, but there are {jobs:,} jobs")
    if isinstance(form, JobRanks):
        return _ranks(given, name, column)
    if isinstance(form, JobRounds):
        column = _by_slot(given, name, column) if "slots" in given.values else column
        last = MOST_RUNS // 2 if "lengths" in given.values else LAST_ROUND
        form = JobNumbers(
            f"{form.noun} is a round from 0 to {last:,}, or else -1", last, True, least=-1
        )
    if isinstance(form, JobLengths):
        column = _in_slots(given, name, column)
    assert isinstance(form, JobNumbers)
    if isinstance(form, JobCounts) and getattr(column, "dtype", None) in (np.float16, np.float32):
        has_decimals, narrow = column != np.floor(column), column
        column = narrow.astype(np.float64)
        column[has_decimals] = narrow[has_decimals].astype(str)  # So that its 0.1 is 0.1.
    if isinstance(column, list):
        exact = _exact(given, name, column, form.are_whole)
        column = np.array(as_floats(exact, given.spell(name), given.place), np.float64)
    array = (
        np.where(column != column, -1.0, column)
        if form.least < 0
        else np.asarray(column, np.float64)
    )
    is_valid = (array >= form.least) & (array <= form.most)
    if isinstance(form, JobCounts):
        is_valid &= _are_whole(array, MOST_TICKS)
    elif form.are_whole:
        is_valid &= array == np.floor(array)
    refuse_all(
        f"{given.place(row)}: {form.expected}, but this one is {_shown(given, form, array[row])}"
        for row in np.flatnonzero(~is_valid).tolist()
    )
    if form.are_whole and form.least >= 0 and array.sum() * ticks_of(array) >= MOST_RUNS:
        raise InputError(f"the {name} add up to 2**53 or more; count in a larger unit")
    return array.astype(np.int64) if form.are_whole and ticks_of(array) == 1 else array


def _are_whole(array: Any, ticks: int) -> Any:
    """In so many ticks to the unit, but for the rounding of floats."""
    with np.errstate(invalid="ignore", over="ignore"):
        return np.abs(np.rint(array * ticks) / ticks - array) <= array * 1e-15 * (ticks > 1)


def ticks_of(array: Any) -> int:
    """The steps to the unit: 1 for whole numbers, and else as many as the sum leaves room for.

    The shortest plan may need finer durations than any count has.
    """
    ticks = 1
    while ticks < MOST_TICKS and not _are_whole(np.abs(array), ticks).all():
        ticks *= 10
    while 1 < ticks < MOST_TICKS and array.sum() * ticks * 10 < MOST_RUNS:
        ticks *= 10
    return ticks


def _in_slots(given: Context, name: str, column: Any) -> Any:
    """With the slots that it takes in the place of each length that is a time, rounded up."""
    if getattr(column, "dtype", np.dtype(int)).kind == "m":
        column = column.astype("m8[us]").tolist()
    if not given.slots.are_times:
        if isinstance(column, list) and datetime.timedelta in map(type, column):
            raise InputError(
                f"{given.spell(name)} are times, which needs {given.spell('slots')} "
                "that are times; "
                "or count them in whole numbers of one unit, as astype('int64') does"
            )
        return column
    values = column if isinstance(column, list) else column.tolist()
    title = given.titles.get(name, "")
    words = (word for word in re.findall(r"[a-z]+", re.sub(r"(?=[A-Z][a-z])", " ", title).lower()))
    unit = next((SECONDS[word] for word in words if SECONDS.get(word, 0) in (1, 60, 3600)), None)
    numbers = _exact(
        given, name, [value if _is_number(value) else None for value in values], not unit
    )
    steps, longest, counts = set(given.slots.lengths()), max(given.slots.calendar[1]), []
    minutes, bare = (
        min(steps) // (60 * SECOND),
        [number for number in numbers if number is not None],
    )
    is_open = title and not unit and not re.search("(?i)slot|period|round", title)
    if is_open and bare and minutes >= 5 and not any(number % minutes for number in bare):
        raise InputError(
            f"{given.spell(name)}: {title!r} may count minutes or slots; name the column Minutes, "
            "or Slots"
        )
    for row, (value, number) in enumerate(zip(values, numbers, strict=True)):
        seconds = unit and number is not None and unit * Fraction(number)
        if number is None and not is_missing(value):
            times = [Fraction(m.time, SECOND) for m in readings(value) if not m.day]
            seconds = parse_length(str(value)) or next(iter(times), None)
        if seconds and (len(steps) > 1 or not min(steps)):
            raise InputError(
                f"{given.place(row)}: the length is a time, but the slots are not all of one known "
                "length; give the number of slots that each job takes, in a column such as 'length'"
            )
        if not seconds and number is not None and number > longest:
            raise InputError(
                f"{given.place(row)}: the job takes {number} slots, but only {longest:,} follow "
                f"each other without a break; if those are minutes, write '{number} min'"
            )
        counts.append(math.ceil(seconds * SECOND / min(steps)) if seconds else value)
    return counts


def _exact(given: Context, name: str, column: list[Any], are_whole: bool) -> list[Any]:
    return exact_numbers(
        column, given.spell(name), given.place, are_whole, given.has_decimal_commas
    )


def _is_number(value: Any) -> bool:
    return is_numeral(value) if isinstance(value, str) else isinstance(value, numbers.Number)


def _by_slot(given: Context, name: str, column: Any) -> list[Any]:
    """With its round in the place of each slot's name."""
    values = column if isinstance(column, list) else column.tolist()
    rounds = {value: given.slots.find(value) for value in set(values) if not is_missing(value)}
    unknown = {
        value
        for value, number in rounds.items()
        if number is None and value != -1 and not (given.takes_numbers and _is_number(value))
    }
    refuse_all(
        f"{given.place(row)}, {given.spell(name)}: {given.slots.why_unknown(value)}"
        for row, value in enumerate(values if unknown else ())
        if value in unknown
    )
    known = {value: value if number is None else number for value, number in rounds.items()}
    return list(map(known.get, values))


def _ranks(given: Context, name: str, column: Any) -> Any:
    """Words have no order that could be trusted: `final` is before `semifinal` in the alphabet."""
    if not isinstance(column, list):
        keys = column.view(np.int64) if column.dtype.kind in "mM" else column
        return np.where(column != column, -1, ranked(keys)[2]).astype(np.int64)
    values = {value for value in set(column) if not is_missing(value)}
    if all(map(_is_number, values)):
        keys = _exact(given, name, column, False)
    else:
        known: dict[Any, Any] = {value: given.slots.find(value) for value in values}
        known = _sort_keys(given, name, column, values) if None in known.values() else known
        keys = [known.get(value) for value in column]
    ranks = {key: rank for rank, key in enumerate(sorted(set(keys) - {None}))}
    return np.array([ranks.get(key, -1) for key in keys], np.int64)


def _sort_keys(given: Context, name: str, column: list[Any], values: set[Any]) -> dict[Any, Any]:
    """For times, or for tuples."""
    if all(isinstance(value, tuple) for value in values):
        return {value: value for value in values}
    # Where every cell ends in the likes of `-05:00`, and not all can be spans, those are zones.
    found = {value: readings(value) for value in values}
    if any(m.utc_offset is not None for each in found.values() for m in each):
        found = {value: readings(value, takes_spans=False) for value in values}
    refuse_all(
        f"{given.place(row)}: {given.spell(name)} needs a number in each row, or a time in each, "
        f"not {value!r:.60}" + (f"; {doubt}" if (doubt := doubt_about(value)) else "")
        for row, value in enumerate(column)
        if value in found and len(found[value]) != 1 and not _is_number(value)
    )
    kinds = {(m.detail, m.utc_offset is None) for each in found.values() for m in each}
    if len(kinds) > 1 or not all(found.values()):
        raise InputError(
            f"{given.spell(name)} mixes values that cannot be compared, such as numbers, times and "
            "dates, or times with and without a zone; write them all in one way"
        )
    return {value: moment.count(moment.detail, in_utc=True) for value, (moment,) in found.items()}


def _shown(given: Context, form: JobNumbers, value: float) -> str:
    advice = form.on_fraction.format_map({name: given.spell(name) for name in CONDITIONS})
    shown = "missing" if math.isnan(value) else f"{value:.16g}"
    return f"{shown}. {advice}" if advice and 0 <= value < form.most else shown
