"""Times as people, spreadsheets and programs write them, read exactly.

A text such as 01/02/2024 has two readings. It counts only where one alone makes sense.
"""

import contextlib
import datetime
import functools
import re
import unicodedata
from fractions import Fraction
from typing import Any, NamedTuple

# Times are whole numbers of attoseconds, so that 0.3 s is three times 0.1 s.
SECOND = 10**18
HOUR, DAY = 3600 * SECOND, 86_400 * SECOND
NO_DAY, WEEKDAY, DATE = range(3)  # how much a moment says of its day
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
SECONDS = {
    name: Fraction(seconds)
    for names, seconds in {
        "ns": "1e-9",
        "us \u00b5s \u03bcs": "1e-6",
        "ms": "1e-3",
        "s sec secs second seconds": "1",
        "m min mins minute minutes": "60",
        "h hr hrs hour hours": "3600",
        "d D day days": "86400",
        "w W week weeks": "604800",
    }.items()
    for name in names.split()
}
_SERIAL_ZERO = datetime.date(1899, 12, 30).toordinal()  # A spreadsheet counts days from here.
_LONGEST = 80
_ZONE = r"(?: ?(?P<zone>z|utc|gmt|(?:utc|gmt)?[-+](?:0\d|1[0-4])(?::?[0-5]\d)?))?"
_SECONDS = r"(?P<second>[0-5]\d|60)(?:[.,](?P<digits>\d{1,18}))?"
_ISO = re.compile(
    r"(?P<day>\d{4}-\d\d-\d\d|\d{8})[t ](?P<hour>\d\d)"
    rf"(?::?(?P<minute>[0-5]\d)(?::?{_SECONDS})?)?(?P<suffix>(?P<half>)){_ZONE}"
)
_CLOCK = re.compile(
    r"(?:(?P<day>.*?)(?:,? (?:at |@ )?|(?<=\d)t))??(?P<hour>\d{1,9})"
    rf"(?:(?:[:.]| ?h ?)(?P<minute>[0-5]\d)(?:[:.]{_SECONDS})?)?"
    rf" ?(?P<suffix>(?P<half>[ap])\.?(?: ?m\.?)?|h|hrs|uhr)?{_ZONE}"
)
_SERIAL = re.compile(r"(0|\d{5})[.,]\d{3,}|0[.,][1-9]|0[.,][27]5|\d{5}[.,]\d+")
_NUMERIC_DATE = re.compile(r"(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?")
_SPELLED_DATES = [
    f"{order} {year}" for order in ("%d %b", "%d %B", "%b %d", "%B %d") for year in ("%Y", "%y")
]


class Moment(NamedTuple):
    day: int  # 0 for a time alone, 1 to 7 from Monday on, or else a date's ordinal
    time: int  # since that day began
    utc_offset: int | None = None
    length: int | None = None  # of a span like `9:00-9:45`, or of a day that has no time

    @property
    def detail(self) -> int:
        return NO_DAY if self.day == 0 else WEEKDAY if self.day <= 7 else DATE

    def count(self, detail: int, in_utc: bool = False) -> int:
        """With no more of the day than `detail` keeps."""
        day = (0, (self.day - 1) % 7, self.day)[detail]
        return day * DAY + self.time - (self.utc_offset or 0) * in_utc


def readings(value: Any, takes_spans: bool = True) -> tuple[Moment, ...]:
    """All that a value may mean. `09:00-10:00` is a span if it `takes_spans`, else has a zone."""
    if getattr(getattr(value, "dtype", None), "kind", "") == "m":
        value = value.astype("m8[us]").item()
    if isinstance(value, datetime.timedelta):
        return (Moment(0, value // value.resolution * 10**12),) if value.days >= 0 else ()
    if isinstance(value, datetime.date | datetime.time):
        return _read(value.isoformat(), False)
    is_text = isinstance(value, str | float) or hasattr(value, "dtype")
    return _read(str(value), takes_spans) if is_text else ()


def doubt_about(value: Any) -> str | None:
    """What to tell someone whose value has two readings."""
    if len(found := readings(value)) < 2:
        return None
    first, second = (datetime.date.fromordinal(moment.day) for moment in found)
    return f"{value!r} may be on {first} or on {second}; write the date in one of these ways"


def parse_length(text: str) -> Fraction | None:
    """The seconds in the likes of `10ms`, `1.5 hours` and `1h30`."""
    text = re.sub(r"(?<=h)(\d\d)$", r"\1min", text.strip())
    parts = re.findall(r"(\d{0,30}\.?\d{1,30}(?:e[-+]?\d\d?)?) ?([^\W\d]+) ?|(.)", text, re.DOTALL)
    if not parts or any(
        unit not in SECONDS and unit.lower() not in SECONDS for _, unit, _ in parts
    ):
        return None
    return sum((Fraction(n) * SECONDS.get(u, SECONDS[u.lower()]) for n, u, _ in parts), Fraction())


def folded(name: Any) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


@functools.lru_cache(maxsize=4096)
def _read(text: str, takes_spans: bool) -> tuple[Moment, ...]:
    if len(text) > _LONGEST:
        return ()
    if (found := _ISO.fullmatch(text.lower())) and not (takes_spans and " " in text):
        return _moments(found)
    text = re.sub(r"\b(12 )?(noon|midday)\b", "12:00", folded(text))
    text = re.sub(r"\b(12 )?midnight\b", "0:00", text)
    if _SERIAL.fullmatch(text):  # a spreadsheet's time that has lost its format
        days, seconds = divmod(round(Fraction(text.replace(",", ".")) * 86_400), 86_400)
        return (Moment(days and _SERIAL_ZERO + days, seconds * SECOND),)
    if elapsed := re.fullmatch(r"(\d{1,9}) days?,? (.*)", text):
        return tuple(m._replace(time=m.time + int(elapsed[1]) * DAY) for m in _clock(elapsed[2]))
    whole = _clock(text) or tuple(Moment(day, 0, length=DAY) for day in days_named(text))
    return (_span(text) or whole) if takes_spans else (whole or _span(text))


def _span(text: str) -> tuple[Moment, ...]:
    """The start of a stretch like `9:00-9:45` or `4:00-4:30 PM`, with its length."""
    span = re.fullmatch(r"(.+?) ?(?:[-–—]| to ) ?([^-–—]+)", text)
    if not (span and (ends := _clock(span[2]))):
        return ()
    starts, late = _clock(span[1]), _clock(f"{span[1]} pm") if "p" in span[2] else ()
    starts = late if late and late[0].time < ends[0].time else starts
    # Behind a timestamp, or before its own start, the likes of `-05:00` are a zone.
    if not starts or (_clock(text) and (ends[0].time <= starts[0].time or span[1].count(":") > 1)):
        return ()
    return tuple(start._replace(length=(ends[0].time - start.time) % DAY) for start in starts)


def _clock(text: str) -> tuple[Moment, ...]:
    found = _CLOCK.fullmatch(text)
    if not (found and (found["minute"] or found["suffix"])):
        return ()
    if found["half"] and not (
        1 <= int(found["hour"]) <= 12 and (found["minute"] or "m" in found["suffix"])
    ):
        return ()  # 4a and 9p are names of classes.
    if int(found["hour"]) > 24 and (found["day"] or ":" not in text):
        return ()
    return _moments(found)


def _moments(found: re.Match[str]) -> tuple[Moment, ...]:
    hour = int(found["hour"])
    hour = hour % 12 + 12 * (found["half"] == "p") if found["half"] else hour
    seconds = hour * 3600 + int(found["minute"] or 0) * 60 + int(found["second"] or 0)
    time = seconds * SECOND + int((found["digits"] or "").ljust(18, "0"))
    offset = found["zone"] and _offset(found["zone"])
    days = days_named(found["day"]) if found["day"] else (0,)
    return tuple(Moment(day, time, offset) for day in days if not day or time <= DAY)  # type: ignore[arg-type]


@functools.cache
def _offset(zone: str) -> int:
    """By how much a zone is ahead of UTC."""
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    return (int(digits[:2]) * HOUR + int(digits[2:]) * 60 * SECOND) * (-1 if "-" in zone else 1)


@functools.lru_cache(maxsize=1024)
def days_named(text: str) -> tuple[int, ...]:
    """If there are two, the one that has the day before the month comes first."""
    word, _, rest = text.replace(",", " ").strip().partition(" ")
    word = word.rstrip(".").removesuffix("s")  # as in Weds and Mondays
    weekdays = [n for n, name in enumerate(WEEKDAYS, 1) if len(word) > 2 and name.startswith(word)]
    if weekdays and not rest:
        return tuple(weekdays)
    dates = _dates(rest.strip() if weekdays else text)
    return tuple(
        dict.fromkeys(d.toordinal() for d in dates if d.isoweekday() in weekdays or not weekdays)
    )


def _dates(text: str) -> list[datetime.date]:
    if found := _NUMERIC_DATE.fullmatch(text):
        first, mark, middle, last = found.groups()
        year = "%Y" if len(last) == 4 else "%y"
        # Nobody who writes dates with points puts the month first.
        orders = [f"%d %m {year}", f"%m %d {year}"][: 1 if mark == "." else 2]
        text, patterns = f"{first} {middle} {last}", ["%Y %m %d"] if len(first) == 4 else orders
    elif re.fullmatch(r"[12]\d{7}", text):
        patterns = ["%Y%m%d"]
    else:
        words = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b|(?<=sep)t\b|[-,./]", " ", text).split()
        text, patterns = " ".join(words), _SPELLED_DATES if len(words) == 3 else []
    dates = []
    for pattern in patterns:
        with contextlib.suppress(ValueError):
            dates.append(datetime.datetime.strptime(text, pattern).date())
    return dates
