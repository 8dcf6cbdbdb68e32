"""Reads the conditions that have a value for each job."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from edgehue.adapters.numerals import read_numbers
from edgehue.conditions import CONDITIONS
from edgehue.conditions.record import LAST_ROUND, MOST_RUNS, JobNumbers, JobRounds
from edgehue.errors import InputError
from edgehue.primitives.wording import refuse_all

if TYPE_CHECKING:
    from edgehue.adapters.conditions import Conditions


def read_values(given: Conditions, name: str, values: Any, jobs: int, has_semicolons: bool) -> Any:
    """An array, from an array or a sequence."""
    column, form = as_column(values, given.spell(name)), CONDITIONS[name].form
    if len(column) != jobs:
        raise InputError(f"{name} has {len(column):,} values, but there are {jobs:,} jobs")
    least = 0
    if isinstance(form, JobRounds):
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
