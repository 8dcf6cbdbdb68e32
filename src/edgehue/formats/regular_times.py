"""A shortcut for times that a program wrote: whole columns of plain decimals or of one ISO shape.

It declines whatever else it meets, and `ticks.parse_time` then reads cell by cell.
"""

import re
from fractions import Fraction
from typing import Any

import numpy as np

from edgehue.formats.batch import Instants
from edgehue.formats.rows import lengths, starts
from edgehue.formats.ticks import NUMBER, parse_time
from edgehue.labels import Labels

_MOST_DIGITS = 18  # that always fit in 64 bits
_LONGEST = 40
_POWERS = 10 ** np.arange(_MOST_DIGITS + 1, dtype=np.int64)
_ISO = re.compile(rb"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.(\d{1,9}))?(?:Z|[-+]\d\d:?\d\d)?")
_SECONDS_END = len("2024-01-31 09:30:00")
_ZERO, _POINT = b"0."


def regular_times(cells: Labels) -> Instants | None:
    """For a column that has some text."""
    is_text = cells.kinds != 0
    sizes = lengths(texts := cells[is_text])
    if sizes.min() == 0 or sizes.max() > _LONGEST:
        return None
    # Row i has the i-th byte of every cell, and anything past a cell's end.
    places = np.arange(sizes.max())[:, None] + starts(texts)
    letters = np.frombuffer(cells.text, np.uint8).take(places, mode="clip")
    if is_text.all() and sizes.min() == sizes.max() and _ISO.fullmatch(letters[:, 0].tobytes()):
        return _timestamps(letters)
    return _decimals(cells, is_text, letters, sizes)


def _decimals(cells: Labels, is_text: Any, letters: Any, sizes: Any) -> Instants | None:
    is_inside = np.arange(len(letters))[:, None] < sizes
    digits = letters - np.uint8(_ZERO)
    is_digit, is_point = is_inside & (digits < 10), is_inside & (letters == _POINT)
    if (is_inside != (is_digit | is_point)).any() or (is_point.sum(axis=0) != 1).any():
        return None
    if sizes.min() < 2 or sizes.max() > _MOST_DIGITS + 1:
        return None
    values = np.zeros(len(sizes), np.int64)
    for digit, counts in zip(digits, is_digit, strict=True):
        values = np.where(counts, 10 * values + digit, values)
    numbers, decimals = cells.keys.astype(np.int64), np.zeros(len(cells), np.int64)
    numbers[is_text], decimals[is_text] = values, sizes - 1 - is_point.argmax(axis=0)
    scales = _POWERS[decimals.max() - decimals]
    if numbers.min() < 0 or (numbers > (2**63 - 1) // scales).any():
        return None
    unit = Fraction(1, 10 ** int(decimals.max()))
    return Instants(NUMBER, unit, numbers * scales, np.ones(len(cells), np.bool_))


def _timestamps(letters: Any) -> Instants | None:
    """Each is the first plus a difference, so the zone, which they share, needs no reading."""
    first = letters[:, 0].tobytes()
    shape, time = _ISO.fullmatch(first), parse_time(first.decode())
    if shape is None or time is None:
        return None
    kind, start, scale = time
    digits, end = letters - np.uint8(_ZERO), max(shape.end(1), _SECONDS_END)
    may_vary = ((digits[:, 0] < 10) & (np.arange(len(letters)) < end))[:, None]
    if not np.where(may_vary, digits < 10, letters == letters[:, :1]).all():
        return None

    def number(begin: int, stop: int) -> Any:
        return _POWERS[: max(0, stop - begin)][::-1] @ digits[begin:stop]

    year, month, day = number(0, 4), number(5, 7), number(8, 10)
    hour, minute, second = number(11, 13), number(14, 16), number(17, 19)
    months = (12 * (year - 1970) + month - 1).astype("M8[M]")
    days = months.astype("M8[D]") + (day - 1)
    is_date = (year > 0) & (month > 0) & (month < 13) & (days.astype("M8[M]") == months)
    if not (is_date & (hour < 24) & (minute < 60) & (second < 60)).all():
        return None
    seconds = ((days.astype(np.int64) * 24 + hour) * 60 + minute) * 60 + second
    seconds -= seconds[0]
    if abs(start) + (int(np.abs(seconds).max()) + 1) * scale >= 2**63:
        return None
    parts = number(_SECONDS_END + 1, end)
    counts = start + seconds * scale + (parts - parts[0])
    return Instants(kind, Fraction(1, scale), counts, np.ones(len(counts), np.bool_))
