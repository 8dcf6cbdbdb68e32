"""Times as people and spreadsheets write them, and the slots that they name.

A text such as 01/02/2024 has two readings. It counts only where one alone makes sense.
"""

import contextlib
import datetime
import functools
import itertools
import re
import unicodedata
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

DAY = 86_400
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_NO_DAY, _WEEKDAY, _DATE = range(3)
_SERIAL_ZERO = datetime.datetime(1899, 12, 30)  # A spreadsheet counts days from here.
_LONGEST = 80
_CLOCK = re.compile(
    r"(?:(?P<day>.*?)(?:,? (?:at |@ )?|(?<=\d)t))??(?P<hour>\d\d?)"
    r"(?:(?:[:.]| ?h ?)(?P<minute>[0-5]\d)(?:[:.](?P<second>[0-5]\d(?:\.\d+)?))?)?"
    r" ?(?P<suffix>(?P<half>[ap])\.?(?: ?m\.?)?|h|hrs|uhr)?(?: ?(?P<zone>z|utc|\+\d\d:?\d\d))?"
)
_NUMERIC_DATE = re.compile(r"(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?")
_SPELLED_DATES = [
    f"{order} {year}" for order in ("%d %b", "%d %B", "%b %d", "%B %d") for year in ("%Y", "%y")
]


class Moment(NamedTuple):
    """`day` is 0 for a time of day alone, 1 to 7 from Monday on, or else a date's ordinal."""

    day: int
    second: int
    utc_offset: int | None = None

    @property
    def detail(self) -> int:
        return _NO_DAY if self.day == 0 else _WEEKDAY if self.day <= 7 else _DATE

    def count(self, detail: int) -> int:
        """In seconds, with no more of the day than `detail` keeps."""
        return (0, (self.day - 1) % 7, self.day)[detail] * DAY + self.second


def time_of(value: Any) -> tuple[int, int] | None:
    """A day and a second that sort as the times do. None for a number, or in case of doubt."""
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        float(value if isinstance(value, str | float) else "")
        return None
    if len(found := readings(value)) != 1:
        return None
    day, second, offset = found[0]
    return divmod(day * DAY + second - (offset or 0), DAY) if day else (0, second)


def readings(value: Any) -> tuple[Moment, ...]:
    """All that a value may mean. Of a span like `9:00-9:45`, that is its start."""
    if getattr(getattr(value, "dtype", None), "kind", "") in ("M", "m"):
        value = value.astype(f"{value.dtype.kind}8[us]").item()
    if isinstance(value, datetime.timedelta):
        return (Moment(0, round(value.total_seconds())),) if value.days >= 0 else ()
    if isinstance(value, datetime.date | datetime.time):
        return _read(value.isoformat())
    return _read(str(value)) if isinstance(value, str | float) else ()


def doubt_about(value: Any) -> str | None:
    """What to tell someone whose value has two readings."""
    if len(found := readings(value)) < 2:
        return None
    first, second = (datetime.date.fromordinal(moment.day) for moment in found)
    return f"{value!r} may be on {first} or on {second}; write the date in one of these ways"


class Slots:
    """The names of the rounds, in order."""

    def __init__(self, names: Iterable[Hashable]) -> None:
        self.names = list(names)
        self._by_name = {name: at for at, name in reversed(list(enumerate(self.names)))}
        self._by_text = _positions((_folded(name), at) for at, name in enumerate(self.names))
        found = [readings(name) for name in self.names]
        self.are_times = bool(found) and all(found)
        self._moments = _settled(found)
        self._by_time: dict[int, dict[Any, set[int]]] = {}
        self._detail = min((m.detail for each in found for m in each), default=_NO_DAY)
        self.have_days = self._detail != _NO_DAY
        self._utc_offset = next((m.utc_offset for each in found for m in each), None)
        # Slots that run past midnight begin their day in the middle of the hours that they skip.
        seconds = [each[0].second for each in found if each and self._detail == _NO_DAY]
        is_overnight = seconds and seconds[-1] < seconds[0]
        self._daybreak = (seconds[0] + seconds[-1]) // 2 if is_overnight else 0

    def find(self, value: Any) -> int | None:
        """The position of the slot with this name, or of the only one that means the same."""
        with contextlib.suppress(TypeError, KeyError):
            return self._by_name[value]
        found = self._by_text.get(_folded(value)) or self._at_time(value)
        return min(found) if len(found) == 1 else None

    def why_unknown(self, value: Any) -> str:
        """For a value that `find` has no position for."""
        if doubt := doubt_about(value):
            return doubt
        if len(found := sorted(self._at_time(value))) > 1:
            first, second = (str(self.names[at]) for at in found[:2])
            return f"{str(value)!r} may be the slot {first!r} or {second!r}; write it in full"
        span = f", which run from {self.names[0]} to {self.names[-1]}" if self.names else ""
        return f"{str(value)!r:.60} is none of the slots{span}"

    def among_days(self, moments: Iterable[Moment]) -> tuple[Moment, ...]:
        """Those from the day of the first slot to the day after the last."""
        days = [slot.day for each in self._moments for slot in each]
        return tuple(moment for moment in moments if min(days) <= moment.day <= max(days) + 1)

    def counts(self, detail: int) -> list[int] | None:
        """When each slot starts, to compare with `count_of`. None unless all are plain times."""
        if any(len(each) != 1 for each in self._moments):
            return None
        return [self.count_of(each[0], detail) for each in self._moments]

    def count_of(self, moment: Moment, detail: int) -> int:
        """In seconds, with no more of the day than both `detail` and the slots have."""
        detail = min(detail, self._detail)
        count = moment.count(detail)
        if moment.utc_offset is not None and self._utc_offset is not None:
            count += self._utc_offset - moment.utc_offset
        return count + DAY if detail == _NO_DAY and count < self._daybreak else count

    def _at_time(self, value: Any) -> set[int]:
        found: set[int] = set()
        for moment in readings(value):
            if (detail := moment.detail) not in self._by_time:
                self._by_time[detail] = _positions(
                    (self.count_of(slot, detail), at)
                    for at, each in enumerate(self._moments)
                    for slot in each
                )
            found |= self._by_time[detail].get(self.count_of(moment, detail), set())
        return found


def _positions(keyed: Iterable[tuple[Any, int]]) -> dict[Any, set[int]]:
    positions: dict[Any, set[int]] = {}
    for key, position in keyed:
        positions.setdefault(key, set()).add(position)
    return positions


def _settled(found: list[tuple[Moment, ...]]) -> list[tuple[Moment, ...]]:
    """Slots are in order, which often shows whether their days or their months come first."""
    ways = ([each[way] for each in found if each] for way in (0, -1))
    by_day, by_month = (all(a[:2] <= b[:2] for a, b in itertools.pairwise(w)) for w in ways)
    if by_day == by_month:
        return found
    return [each[:1] if by_day else each[-1:] for each in found]


def _folded(name: Any) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


@functools.lru_cache(maxsize=4096)
def _read(text: str) -> tuple[Moment, ...]:
    if len(text) > _LONGEST:
        return ()
    text = re.sub(r"\b(12 )?(noon|midday)\b", "12:00", _folded(text))
    text = re.sub(r"\b(12 )?midnight\b", "0:00", text)
    with contextlib.suppress(ValueError, OverflowError):
        # A number with a long fraction is a spreadsheet's time that has lost its format.
        if re.fullmatch(r"(0|\d{5})[.,]\d{3,}|0[.,][1-9]|0[.,][27]5|\d{5}[.,]\d+", text):
            stamp = _SERIAL_ZERO + datetime.timedelta(float(text.replace(",", ".")))
            return (_moment(stamp),)
        if re.match(r"\d{4}-\d\d-\d\d[t ]\d\d:\d\d:", text):
            return (_moment(datetime.datetime.fromisoformat(text.upper())),)
    if text == "1 day, 0:00:00":  # as a workbook has 24:00
        return (Moment(0, DAY),)
    if found := _with_clock(text) or tuple(Moment(day, 0) for day in _days(text)):
        return found
    span = re.fullmatch(r"(.+?) ?(?:[-–—]| to ) ?([^-–—]+)", text)
    starts, ends = (_with_clock(span[1]), _with_clock(span[2])) if span else ((), ())
    if span and ends and "p" in span[2] and (late := _with_clock(span[1] + " pm")):
        return late if late[0].second < ends[0].second else starts  # as in 4:00-4:30 PM
    return starts if ends else ()


def _moment(stamp: datetime.datetime) -> Moment:
    stamp += datetime.timedelta(seconds=0.5)  # A workbook's 16:05 may be 16:04:59.999997.
    day = stamp.toordinal() if stamp.year > 1900 else 0
    offset = None if (zone := stamp.utcoffset()) is None else round(zone.total_seconds())
    return Moment(day, stamp.hour * 3600 + stamp.minute * 60 + stamp.second, offset)


def _with_clock(text: str) -> tuple[Moment, ...]:
    found = _CLOCK.fullmatch(text)
    if not (found and (found["minute"] or found["suffix"])):
        return ()
    hour = int(found["hour"])
    if found["half"]:
        if not 1 <= hour <= 12 or not (found["minute"] or "m" in found["suffix"]):
            return ()  # 4a and 9p are names of classes.
        hour = hour % 12 + 12 * (found["half"] == "p")
    second = hour * 3600 + int(found["minute"] or 0) * 60 + round(float(found["second"] or 0))
    offset = None
    if zone := found["zone"]:
        offset = int(zone[1:3]) * 3600 + int(zone[-2:]) * 60 if zone[0] == "+" else 0
    days = _days(found["day"]) if found["day"] else [0]
    return tuple(Moment(day, second, offset) for day in days if second <= DAY)


def _days(text: str) -> list[int]:
    """If there are two, the one that has the day before the month comes first."""
    word, _, rest = text.replace(",", " ").strip().partition(" ")
    word = word.rstrip(".")
    weekdays = [n for n, name in enumerate(_WEEKDAYS, 1) if len(word) > 2 and name.startswith(word)]
    if weekdays and not rest:
        return weekdays
    dates = _dates(rest.strip() if weekdays else text)
    if weekdays:
        dates = [date for date in dates if date.isoweekday() in weekdays]
    return list(dict.fromkeys(date.toordinal() if date.year > 1900 else 0 for date in dates))


def _dates(text: str) -> list[datetime.date]:
    if found := _NUMERIC_DATE.fullmatch(text):
        first, mark, middle, last = found.groups()
        year = "%Y" if len(last) == 4 else "%y"
        # Nobody who writes dates with points puts the month first.
        orders = [f"%d %m {year}", f"%m %d {year}"][: 1 if mark == "." else 2]
        text, patterns = f"{first} {middle} {last}", ["%Y %m %d"] if len(first) == 4 else orders
    else:
        words = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b|(?<=sep)t\b|[-,./]", " ", text).split()
        text, patterns = " ".join(words), _SPELLED_DATES if len(words) == 3 else []
    dates = []
    for pattern in patterns:
        with contextlib.suppress(ValueError):
            dates.append(datetime.datetime.strptime(text, pattern).date())
    return dates
