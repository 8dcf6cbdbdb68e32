"""The column that `--time` names, as a round for each row."""

import datetime
import math
import re
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from edgehue.errors import InputError, OptionError
from edgehue.labels import Labels
from edgehue.primitives.arrays import Integers
from edgehue.values.numbers import exact_numbers, is_numeral, numeral_readings
from edgehue.values.times import DATE, DAY, SECOND, WEEKDAY, parse_length, readings

LATEST_ROUND = 2**60  # of a run's clock
# The kinds of time, as messages name them and checkpoints store them.
NUMBER = "a number"
LOCAL = "a timestamp without a zone"
ZONED = "a timestamp with a zone"
ELAPSED = "a time without a date"
# Under a tick with a unit, numbers are seconds, unless the first could well be something else.
_OTHER_UNITS = {
    "a spreadsheet's days; format those as dates, or": (25_569, 73_050),  # from 1970 to 2099
    "fractions of a second since 1970;": (10**11, math.inf),
}
_EPOCH = datetime.date(1970, 1, 1).toordinal() * DAY
_REGULAR = re.compile(rb"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,9})?)(?:Z|[-+]\d\d:?\d\d)?")


class Instants(NamedTuple):
    """Times as `counts` of a `unit`, which is in seconds. They end before the first missing one."""

    kind: str
    unit: Fraction
    counts: Any  # an array of int64, or of Python's integers


class Origin(NamedTuple):
    """The time at which round 0 starts."""

    kind: str
    value: Fraction


def parse_tick(text: str) -> tuple[Fraction, bool]:
    """The length of a round, and whether it had a unit and so is in seconds."""
    number = None if "," in text else numeral_readings(text).get(".")
    length = parse_length(text) if number is None else Fraction(number)
    if length is None or length <= 0:
        raise OptionError(
            "--tick takes a number more than 0, such as 0.5, or a length such as 10ms in ns, us, "
            f"ms, s, min, h, d or w, not {text!r}"
        )
    return length, number is None


class Ticker:
    """Turns times into rounds. Under a tick they count from `origin`, which the first row sets.

    A time before the origin has a negative round.
    """

    def __init__(self, tick: str | None, has_decimal_commas: bool = False) -> None:
        self.origin: Origin | None = None
        self.latest: Fraction | None = None  # the last time of day, with the midnights before it
        self._spelling = tick
        self._tick: Fraction | None
        self._tick, self._has_unit = parse_tick(tick) if tick else (None, False)
        self._has_decimal_commas = has_decimal_commas

    @property
    def notes(self) -> list[str]:
        if not self.origin or self._has_unit != (self.origin.kind == NUMBER):
            return []
        if self._has_unit:
            return ["The times were taken for seconds. If they are not, give --tick in their unit."]
        return [f"--tick {self._spelling} was taken for seconds. For another unit, write it: 5min."]

    def rounds(self, times: Instants) -> tuple[Integers, str]:
        """Those of the times before the first bad one, and what was expected in its place."""
        kind, unit, counts = times
        if self._tick is not None and (not len(counts) or (kind == NUMBER and counts[0] < 0)):
            expected = "a number from 0 up, or a timestamp like 2024-01-31 09:30:00"
            expected = f"{self.origin.kind}, as in the first row" if self.origin else expected
            return counts[:0], expected
        if self._tick is None:
            whole = "a round from 0 up to 2^60 (to cut times into rounds, pass --tick LENGTH)"
            is_good = (counts >= 0) & (counts % unit.denominator == 0) & (kind == NUMBER)
            rounds = counts // unit.denominator
            return _leading(rounds, is_good & (rounds <= LATEST_ROUND)).astype(np.int64), whole
        if self.origin is None:
            value = int(counts[0]) * unit
            for other, (least, most) in _OTHER_UNITS.items():
                if kind == NUMBER and self._has_unit and least <= value <= most:
                    return counts[:0], (
                        f"seconds for --tick {self._spelling}, but this may count {other} give "
                        "--tick as a plain number in the column's own unit"
                    )
            self.origin = Origin(kind, value)
        expected = f"{self.origin.kind}, as in the first row"
        if kind != self.origin.kind:
            return counts[:0], expected
        if kind == NUMBER and len(kept := _leading(counts, counts >= 0)) < len(counts):
            counts, expected = kept, "a time from 0 up"
        if kind == ELAPSED and len(kept := self._past_midnight(counts, unit)) <= len(counts):
            doubt = "a time with its date, since this may be late or on the next day"
            counts, expected = kept, expected if len(kept) == len(counts) else doubt
        rounds = _ticks_since(counts, self.origin.value / unit, self._tick / unit)
        if len(kept := _leading(rounds, rounds <= LATEST_ROUND)) < len(rounds):
            expected = "a time at most 2^60 ticks after the first; pass a longer --tick"
        return kept, expected

    def instants(self, cells: Labels) -> Instants:
        """The cells before the first that is no time, or of another kind than the first."""
        if not np.count_nonzero(cells.kinds):
            return Instants(NUMBER, Fraction(1), np.asarray(cells.keys, np.int64))
        if (regular := _regular(cells)) is not None:
            return regular
        kinds, ratios = list[str](), list[tuple[int, int]]()
        known: dict[Any, tuple[str, int, int] | None] = {}
        for cell in cells.tolist():
            time = known[cell] = known[cell] if cell in known else self._parsed(str(cell))
            if time is None or kinds[:1] not in ([], [time[0]]):
                break
            kinds.append(time[0])
            ratios.append(time[1:])
        scale = math.lcm(*{denominator for _, denominator in ratios})
        counts = np.array([count * (scale // denominator) for count, denominator in ratios], object)
        return Instants(kinds[0] if kinds else NUMBER, Fraction(1, scale), counts)

    def _parsed(self, text: str) -> tuple[str, int, int] | None:
        if ":" not in text and is_numeral(text):
            try:
                (number,) = exact_numbers([text], "", str, False, self._has_decimal_commas)
            except InputError:
                number = numeral_readings(text)[","] if self._has_decimal_commas else None
            return None if number is None else (NUMBER, *Fraction(number).as_integer_ratio())
        return _time_of(text)

    def _past_midnight(self, counts: Any, unit: Fraction) -> Any:
        """A time of day that goes back by 12 hours or more is on the next day, and by up to 6 late.

        The result ends before a step between the two.
        """
        day = int(86_400 / unit)
        last = int(counts[0] if self.latest is None else self.latest / unit)
        if counts.max() >= day:  # These are durations, which count on by themselves.
            return counts
        counts = counts.astype(object) if last > 2**61 else counts
        steps = np.diff(counts, prepend=last % day)
        midnights, days = np.zeros(len(counts), counts.dtype), last // day
        for row in np.flatnonzero(4 * abs(steps) > day).tolist():
            if -day < 2 * steps[row] < 0:
                counts, midnights = counts[:row], midnights[:row]
                break
            # Just after midnight, a time from just before it is late too.
            midnights[row] = 1 if steps[row] < 0 else -(days > 0 and 4 * steps[row] >= 3 * day)
            days += midnights[row]
        counts = counts + (last // day + np.cumsum(midnights)) * day
        self.latest = int(counts[-1]) * unit if len(counts) else self.latest
        return counts


def _time_of(text: str) -> tuple[str, int, int] | None:
    found = readings(text, takes_spans=False)
    if len(found) != 1 or found[0].detail == WEEKDAY:
        return None
    if (moment := found[0]).detail != DATE:
        return (
            ELAPSED,
            moment.count(moment.detail, True) % DAY if moment.utc_offset else moment.time,
            SECOND,
        )
    return LOCAL if moment.utc_offset is None else ZONED, moment.count(DATE, True) - _EPOCH, SECOND


def _regular(cells: Labels) -> Instants | None:
    """A shortcut for what a program wrote: plain decimals, or timestamps of one shape and zone."""
    is_text = cells.kinds != 0
    sizes, starts = cells.keys[is_text] & 0xFFFFFF, cells.keys[is_text] >> 24
    if sizes.min() < 2 or sizes.max() > 40:
        return None
    # Row i has the i-th byte of every cell, and anything past a cell's end.
    places = np.arange(sizes.max())[:, None]
    letters = np.frombuffer(cells.text, np.uint8).take(places + starts, mode="clip")
    is_inside, digits = places < sizes, letters - np.uint8(ord("0"))
    is_digit, first = is_inside & (digits < 10), letters[: sizes[0], 0].tobytes()
    if (shape := _REGULAR.fullmatch(first)) and is_text.all() and is_inside.all():
        may_vary = is_digit[:, :1] & (places < shape.end(1))
        if not np.where(may_vary, is_digit, letters == letters[:, :1]).all():
            return None
        try:
            stamps = np.ascontiguousarray(letters[: shape.end(1)].T).view(f"S{shape.end(1)}")[:, 0]
            years, counts = stamps.astype("S4"), stamps.astype("M8[ns]").view(np.int64)
        except ValueError:
            return None
        time = _time_of(first.decode())
        if time is None or not ((years > b"1700") & (years < b"2200")).all():
            return None
        return Instants(time[0], Fraction(1, 10**9), counts + (time[1] // 10**9 - int(counts[0])))
    is_point = is_inside & (letters == ord("."))
    if (
        (is_inside != is_digit | is_point).any()
        or (is_point.sum(axis=0) != 1).any()
        or sizes.max() > 19
    ):
        return None
    values = np.zeros(len(sizes), np.int64)
    for digit, counts in zip(digits, is_digit, strict=True):
        values = np.where(counts, 10 * values + digit, values)
    numbers, decimals = cells.keys.astype(np.int64), np.zeros(len(cells), np.int64)
    numbers[is_text], decimals[is_text] = values, sizes - 1 - is_point.argmax(axis=0)
    scales = 10 ** (decimals.max() - decimals)
    if numbers.min() < 0 or (numbers > (2**63 - 1) // scales).any():
        return None
    return Instants(NUMBER, Fraction(1, 10 ** int(decimals.max())), numbers * scales)


def _leading(values: Any, is_good: Any) -> Any:
    return values if is_good.all() else values[: is_good.argmin()]


def _ticks_since(counts: Any, start: Fraction, tick: Fraction) -> Integers:
    """`(counts - start) // tick`, cut off at `-LATEST_ROUND` and just past `LATEST_ROUND`."""
    base, scale = math.floor(start), math.lcm(start.denominator, tick.denominator)
    rest, step = int((start - base) * scale), int(tick * scale)
    reach = max(int(counts.max()) - base, base - int(counts.min())) + 1 if len(counts) else 0
    fits = max(reach * scale, step, abs(base)) < 2**63
    rounds = ((counts if fits else counts.astype(object)) - base) * scale - rest
    return np.asarray(np.clip(rounds // step, -LATEST_ROUND, LATEST_ROUND + 1), np.int64)
