"""Reads the conditions that have a value for each job."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from edgehue.adapters.numerals import is_missing, is_numeral, read_numbers
from edgehue.adapters.times import doubt_about, time_of
from edgehue.conditions import CONDITIONS
from edgehue.conditions.record import LAST_ROUND, MOST_RUNS, JobNumbers, JobRanks, JobRounds
from edgehue.errors import InputError
from edgehue.primitives.sorting import distinct
from edgehue.primitives.wording import refuse_all

if TYPE_CHECKING:
    from edgehue.adapters.conditions import Conditions


def read_values(given: Conditions, name: str, values: Any, jobs: int, has_semicolons: bool) -> Any:
    """An array, from an array or a sequence."""
    column, form = as_column(values, given.spell(name)), CONDITIONS[name].form
    if len(column) != jobs:
        raise InputError(f"{name} has {len(column):,} values, but there are {jobs:,} jobs")
    if isinstance(form, JobRanks):
        return _ranks(given, name, column, has_semicolons)
    least = 0
    if isinstance(form, JobRounds):
        column = _by_slot(given, name, column) if "slots" in given.values else column
        least, expected = -1, f"{form.noun} is a round from 0 to {LAST_ROUND:,}, or else -1"
        form = JobNumbers(expected, LAST_ROUND, are_whole=True)
    assert isinstance(form, JobNumbers)
    if isinstance(column, list):
        column = read_numbers(
            column, given.spell(name), given.place, form.are_whole, has_semicolons
        )
    array = np.where(column != column, -1.0, column) if least else np.asarray(column, np.float64)
    is_valid = (array >= least) & (array <= form.most)
    if form.are_whole:
        is_valid &= array == np.floor(array)
    refuse_all(
        f"{given.place(row)}: {form.expected}, but this one is {_shown(given, form, array[row])}"
        for row in np.flatnonzero(~is_valid).tolist()
    )
    if form.are_whole and array.sum() >= MOST_RUNS:
        raise InputError(f"the {name} add up to 2**53 or more; count in a larger unit")
    return array.astype(np.int64) if form.are_whole else array


def _is_blank(value: Any) -> bool:
    return bool(is_missing(value) or value != value)


def _is_number(value: Any) -> bool:
    return is_numeral(value) if isinstance(value, str) else isinstance(value, numbers.Number)


def _by_slot(given: Conditions, name: str, column: Any) -> list[Any]:
    """With its round in the place of each slot's name."""
    values = column if isinstance(column, list) else column.tolist()
    rounds = {value: given.round_of(value) for value in set(values) if not _is_blank(value)}
    unknown = {
        value
        for value, number in rounds.items()
        if number is None and value != -1 and not (given.takes_numbers and _is_number(value))
    }
    refuse_all(
        f"{given.place(row)}, {given.spell(name)}: {given.unknown_slot(value)}"
        for row, value in enumerate(values if unknown else ())
        if value in unknown
    )
    known = {value: value if number is None else number for value, number in rounds.items()}
    return list(map(known.get, values))


def _ranks(given: Conditions, name: str, column: Any, has_semicolons: bool) -> Any:
    """Words have no order that could be trusted: `final` is before `semifinal` in the alphabet."""
    if isinstance(column, list):
        keys = {value: value for value in set(column) if not _is_blank(value)}
        if not all(map(_is_number, keys)):
            return _ranks_of_times(given, name, column, list(keys))
        if all(type(value) is int for value in keys):  # As floats, large ones would merge.
            ranks = {value: rank for rank, value in enumerate(sorted(keys))}
            return np.array([ranks.get(value, -1) for value in column], np.int64)
        column = read_numbers(column, given.spell(name), given.place, False, has_semicolons)
    return np.where(column != column, -1, distinct(column)[2]).astype(np.int64)


def _ranks_of_times(given: Conditions, name: str, column: list[Any], values: list[Any]) -> Any:
    keys: dict[Any, Any] = {value: given.round_of(value) for value in values}
    if None in keys.values():
        keys = {value: value if isinstance(value, tuple) else time_of(value) for value in values}
    refuse_all(
        f"{given.place(row)}: {given.spell(name)} needs a number in each row, or a time in each, "
        f"not {value!r:.60}" + (f"; {doubt}" if (doubt := doubt_about(value)) else "")
        for row, value in enumerate(column)
        if keys.get(value, 0) is None and not _is_number(value)
    )
    try:
        ranks = {key: rank for rank, key in enumerate(sorted(set(keys.values())))}
    except TypeError:
        raise InputError(
            f"{given.spell(name)} mixes values that cannot be compared, such as numbers, times and "
            "dates; write them all in one way"
        ) from None
    return np.array([ranks[keys[value]] if value in keys else -1 for value in column], np.int64)


def _shown(given: Conditions, form: JobNumbers, value: float) -> str:
    advice = form.on_fraction.format_map({name: given.spell(name) for name in CONDITIONS})
    shown = "missing" if math.isnan(value) else f"{value:.16g}"
    return f"{shown}. {advice}" if advice and 0 < value < form.most else shown


def as_column(values: Any, name: str) -> Any:
    """An array of numbers, or else a list."""
    if isinstance(values, Mapping | set | frozenset) or not isinstance(values, Iterable):
        raise TypeError(
            f"{name} must be a column's name or one value for each job, not {type(values).__name__}"
        )
    if np.ma.is_masked(values):
        values = np.ma.asarray(values).tolist()
    if hasattr(values, "__array__"):
        values = np.asarray(values)
        if values.ndim != 1:
            raise TypeError(f"{name} must be one-dimensional, but has shape {values.shape}")
        if values.dtype.kind in "iuf":
            return values
        values = (values.astype("M8[us]") if values.dtype.kind == "M" else values).tolist()
    return list(values)
