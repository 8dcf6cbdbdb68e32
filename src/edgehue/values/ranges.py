"""Ranges of slots, such as `16:00-20:00/5min` or `Mon-Fri 9:00-15:00/1h`."""

import contextlib
import datetime
import itertools
import re
from typing import Any

from edgehue.errors import OptionError
from edgehue.values.slots import SlotName
from edgehue.values.times import DAY, SECOND, WEEKDAYS, days_named, folded, parse_length, readings

_MOST_SLOTS = 1_000_000
_TIME = r"\d\d?(?:[:.h]\d\d){0,2} ?(?:h|[ap]\.?m\.?)?"
_TIMES = re.compile(rf"(?:(.+?)[ T])??({_TIME}) ?[-–] ?({_TIME})", re.IGNORECASE)
_STEP = re.compile(r"(.+?) ?/ ?(\d[\d.]* ?[^\W\d][\w. ]*|\d{1,3})")
_DASH = re.compile(r"\.\.+|[-–]| to ")
_MONTH = r"\b(?:jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)\w*\.?"
_SPLIT_DATE = re.compile(rf"(?i)({_MONTH} \d\d?(?:[a-z][a-z])?)\n(?=\d{{4}}\b)")  # July 14, 2031
_EXAMPLES = (
    "write a range like 16:00-20:00/5min, 'Mon-Fri 9:00-15:00/1h' or 2031-09-06..2032-02-28/1w"
)


def expanded(words: list[str]) -> list[str]:
    """The slots that these words list. One that is no range names a slot."""
    found, day = [], ""
    words = _SPLIT_DATE.sub(r"\1 ", "\n".join(words)).split("\n") if words else []
    for word in words:
        # A range of times alone is on the days of the one before it, as after a lunch break.
        stepped = _STEP.fullmatch(word)
        times = stepped and _TIMES.fullmatch(stepped[1])
        found.append(_expanded(f"{day} {word}" if day and times and not times[1] else word))
        day = (times[1] or day) if times else ""
    if len(words) == 1 and found[0] == words and _DASH.search(words[0][1:]):
        if _TIMES.fullmatch(words[0]):
            raise OptionError(f"--slots: give the length of a slot too, as in {words[0]}/5min")
        if not readings(words[0]):
            raise _unreadable(words[0])
    has_times = any(hasattr(slots[0], "length") for slots in found)
    for word in words if has_times else ():
        if days_named(folded(word)):  # as in Mon,Wed 9:00-12:00/1h
            raise OptionError(f"--slots: give {word} its own times, as in '{word} 9:00-12:00/1h'")
    if not all(hasattr(slots[0], "length") for slots in found):
        return [slot for slots in found for slot in slots]
    by_day: dict[str, list[str]] = {}  # Monday's afternoon comes before Tuesday's morning.
    for slot in itertools.chain(*found):
        by_day.setdefault(slot[: -len("09:00")], []).append(slot)
    return list(itertools.chain(*by_day.values()))


def days_listed(cell: str) -> list[str]:
    """Those of `Mon, Wed` or `Mon-Wed`. Any other cell stands for itself."""
    parts = [part.strip() for part in re.split(r"[,;&+]| and ", cell)]
    with contextlib.suppress(OptionError):
        days = [day for part in parts for day in _days(part, 1) or [part]]
        if not days_named(folded(cell)) and all(days_named(folded(day)) for day in days):
            return days
    return [cell]


def with_ranges(names: Any) -> Any:
    """A program's slots, among which a text that is a range with a step stands for its slots."""
    words = names.split(",") if isinstance(names, str) else names
    is_text = isinstance(words, list | tuple) and all(isinstance(word, str) for word in words)
    if is_text and all(_STEP.fullmatch(word) and _DASH.search(word) for word in words):
        with contextlib.suppress(OptionError):
            return expanded([word.strip() for word in words])
    return names


def _expanded(word: str) -> list[str]:
    # Days, each with numbered periods or with one time.
    if found := re.fullmatch(rf"(.+) (\d+\.\.\d+|{_TIME})", word, re.IGNORECASE):
        is_range = _DASH.search(found[1]) and not readings(found[1])
        days = _expanded(found[1]) if is_range else [found[1]]
        if all(days_named(folded(day)) for day in days):
            return [f"{day} {period}" for day in days for period in _expanded(found[2])]
    numbers = re.fullmatch(r"(\d{1,6})\.\.(\d{1,6})", word)
    if numbers and int(numbers[1]) < int(numbers[2]):
        return list(map(str, range(int(numbers[1]), int(numbers[2]) + 1)))
    stepped = _STEP.fullmatch(word)
    if not stepped or readings(word) or not _DASH.search(stepped[1]):
        return _days(word, 1) or [word]
    span, step = stepped.groups()
    length = int((parse_length(f"{step}min" if step.isdecimal() else step) or 0) * SECOND)
    if length and not length % DAY and (days := _days(span, length // DAY)):
        return days
    if not (length and not length % (60 * SECOND) and (found := _TIMES.fullmatch(span))):
        raise _unreadable(word)
    day, *ends = found.groups("")
    days = _expanded(day)
    if len(days) == 1 and _DASH.search(day) and not days_named(folded(day)):
        raise _unreadable(word)
    slots = [f"{s // 3600:02}:{s // 60 % 60:02}" for s in _starts(word, ends, length, bool(day))]
    return [SlotName.lasting(f"{day} {slot}".lstrip(), length) for day in days for slot in slots]


def _starts(word: str, ends: list[str], length: int, has_day: bool) -> list[int]:
    """In seconds, of the slots that fit whole between two times."""
    first, last = (f"{end}:00" if end.isdecimal() else end for end in ends)
    times = readings(f"{first} to {last}") + readings(last)
    if len(times) != 2:
        times = readings(first) + readings(last)
    if len(times) != 2 or times[1].time > DAY:
        raise _unreadable(word)
    start, end = (moment.time for moment in times)
    # Only an evening runs into the next day: 11:00-1:00 is more likely a slip for 13:00.
    if end < start and (end == 0 or (start >= DAY * 3 // 4 and not has_day)):
        end += DAY
    if end < start + length:
        raise OptionError(
            f"--slots: no slot fits into {word!r}; the end comes last, and hours count to 24"
        )
    return [time % DAY // SECOND for time in range(start, end - length + 1, length)]


def _days(text: str, step: int) -> list[str]:
    """The names of the days in a range, with both its ends. Empty if the text is no range."""
    text, spans = folded(text), set()
    for dash in _DASH.finditer(text):
        firsts = days_named(text[: dash.start()].strip())
        lasts = days_named(text[dash.end() :].strip())
        if firsts and lasts:  # Both ends put the day first, or both the month.
            spans |= {(firsts[way], lasts[way]) for way in (0, -1)}
    if not spans:
        return []
    first, last = spans.pop()
    if first <= 7 and last <= 7:
        return [
            WEEKDAYS[(first - 1 + n) % 7][:3].title()
            for n in range(0, (last - first) % 7 + 1, step)
        ]
    if spans or not 7 < first <= last <= first + _MOST_SLOTS:
        raise _unreadable(text)
    return [str(datetime.date.fromordinal(day)) for day in range(first, last + 1, step)]


def _unreadable(word: str) -> OptionError:
    return OptionError(f"--slots cannot read {word!r}; {_EXAMPLES}")
