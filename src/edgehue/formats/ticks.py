"""Times and lengths of time as they are written, read exactly: 0.3 is three ticks of 0.1."""

import datetime
import functools
import re
from fractions import Fraction
from typing import NamedTuple

from edgehue.errors import OptionError

# The kinds of time, as messages name them. All but numbers are counted in seconds.
NUMBER = "a number"
LOCAL = "a timestamp without a zone"
ZONED = "a timestamp with a zone"
ELAPSED = "a time without a date"

SECONDS = {
    name: Fraction(seconds)
    for names, seconds in {
        "ns": "1e-9",
        "us \u00b5s \u03bcs": "1e-6",
        "ms": "1e-3",
        "s sec second seconds": "1",
        "m min minute minutes": "60",
        "h hour hours": "3600",
        "d D day days": "86400",
        "w W week weeks": "604800",
    }.items()
    for name in names.split()
}
# The digits are limited so that no cell can ask for a long computation.
_NUMBER = re.compile(r"([-+]?)(?=[.,]?\d)(\d{0,200})(?:[.,](\d{0,200}))?(?:[eE]([-+]?\d{1,3}))?")
_TIMESTAMP = re.compile(
    r"(\d{4}[-/]\d\d?[-/]\d\d?|\d{8}(?=T))"
    r"(?:[Tt ]([01]\d|2[0-4]|\d(?=:))(?::?([0-5]\d)(?::?([0-5]\d|60)(?:[.,](\d{1,200}))?)?)?"
    r" ?([Zz]|UTC|GMT|[-+](?:[01]\d|2[0-3])(?::?[0-5]\d)?)?)?"
)
_ELAPSED = re.compile(
    r"(?:(\d{1,9}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,200}))?)?"
)
_EPOCH = datetime.date(1970, 1, 1)


class Tick(NamedTuple):
    """The length of a round: in seconds if it `has_unit`, and else in the column's own unit."""

    length: Fraction
    has_unit: bool


def parse_tick(text: str) -> Tick:
    number = _NUMBER.match(text := text.strip())
    unit = text[number.end() :].lstrip() if number else ""
    if number is None or "," in text or (unit and unit not in SECONDS):
        raise OptionError(
            "--tick takes a number such as 0.5, or a length such as 10ms in ns, us, ms, s, min, "
            f"h, d or w, not {text!r}"
        )
    length = Fraction(*_ratio(number)) * SECONDS[unit or "s"]
    if length <= 0:
        raise OptionError(f"--tick must be more than 0, but is {text}")
    return Tick(length, bool(unit))


def parse_time(text: str) -> tuple[str, int, int] | None:
    """The kind of time, and its value as a numerator and a denominator. None if it is no time."""
    if match := _NUMBER.fullmatch(text):
        return NUMBER, *_ratio(match)
    if match := _TIMESTAMP.fullmatch(text):
        date, hours, minutes, seconds, digits, zone = match.groups("")
        if (days := _days(date)) is None:
            return None
        kind = ZONED if zone else LOCAL
    elif match := _ELAPSED.fullmatch(text):
        count, hours, minutes, seconds, digits = match.groups("")
        kind, days, zone = ELAPSED, int(count or 0), ""
    else:
        return None
    whole = ((days * 24 + int(hours or 0)) * 60 + int(minutes or 0)) * 60 + int(seconds or 0)
    scale = 10 ** len(digits)
    return kind, (whole - _offset(zone)) * scale + int(digits or 0), scale


def _ratio(number: re.Match[str]) -> tuple[int, int]:
    sign, whole, digits, exponent = number.groups("")
    value, power = int(sign + whole + digits), int(exponent or 0) - len(digits)
    return (value * 10**power, 1) if power >= 0 else (value, 10**-power)


@functools.lru_cache(maxsize=1024)
def _days(date: str) -> int | None:
    parts = (date[:4], date[4:6], date[6:]) if date.isdecimal() else re.split("[-/]", date)
    try:
        return (datetime.date(*map(int, parts)) - _EPOCH).days
    except ValueError:
        return None


@functools.cache
def _offset(zone: str) -> int:
    """The seconds by which a zone is ahead of UTC."""
    if not zone.startswith(("+", "-")):
        return 0
    seconds = 3600 * int(zone[1:3]) + 60 * int(zone[3:].lstrip(":") or 0)
    return -seconds if zone[0] == "-" else seconds
