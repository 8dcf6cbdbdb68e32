"""The names of the rounds, which may be times: finding one, and those inside a window."""

import contextlib
import datetime
import functools
import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from typing import Any, Self

from edgehue.errors import InputError
from edgehue.values.times import (
    DATE,
    DAY,
    HOUR,
    NO_DAY,
    SECOND,
    WEEKDAY,
    Moment,
    days_named,
    doubt_about,
    folded,
    readings,
)

_LONGEST_PAUSE = 10_000  # slots
_MILLISECOND = SECOND // 1000
# Spreadsheets give a time alone one of these dates.
_NO_DATES = range(datetime.date(1899, 12, 30).toordinal(), datetime.date(1900, 1, 2).toordinal())


class SlotName(str):
    """A name that knows how long its slot lasts."""

    length: int

    @classmethod
    def lasting(cls, text: str, length: int) -> Self:
        name = cls(text)
        name.length = length
        return name


class Slots:
    def __init__(self, names: Iterable[Hashable]) -> None:
        self.names = list(names)
        self._by_name = {name: at for at, name in reversed(list(enumerate(self.names)))}
        self._by_text = _positions(map(folded, self.names))
        self._moments = _settled([_readings(name) for name in self.names])
        self.are_times = bool(self.names) and all(self._moments)
        moments = [moment for each in self._moments for moment in each]
        self.detail = min((moment.detail for moment in moments), default=NO_DAY)
        self._are_zoned = all(moment.utc_offset is not None for moment in moments)
        self._by_time: dict[tuple[int, bool], dict[int, list[int]]] = {}
        # Slots that run past midnight begin their day in the middle of the hours that they skip.
        is_overnight = moments and self.detail == NO_DAY and moments[-1].time < moments[0].time
        self._daybreak = (moments[0].time + moments[-1].time) // 2 if is_overnight else 0

    def find(self, value: Any) -> int | None:
        """The position of the slot with this name, or of the only one that means the same."""
        if not self.names:
            return None
        with contextlib.suppress(TypeError, KeyError):
            return self._by_name[value]
        found = self._by_text.get(folded(value)) or self._at_time(value)
        return found[0] if len(found) == 1 else None

    def why_unknown(self, value: Any) -> str:
        """For a value that `find` has no position for."""
        if doubt := doubt_about(value):
            return doubt
        if len(found := self._at_time(value)) > 1:
            first, second = (str(self.names[at]) for at in found[:2])
            return f"{str(value)!r} may be the slot {first!r} or {second!r}; write it in full"
        span = f", which run from {self.names[0]} to {self.names[-1]}" if self.names else ""
        return f"{str(value)!r:.60} is none of the slots{span}"

    def lengths(self) -> list[int]:
        """As a name or its range says, or else the shortest step between two slots of a day."""
        moments = [each[0] for each in self._moments]
        steps = (b.time - a.time for a, b in itertools.pairwise(moments) if a.day == b.day)
        usual = min((step % DAY for step in steps if step), default=0)
        own = (getattr(n, "length", m.length) for n, m in zip(self.names, moments, strict=True))
        return [usual if length is None else length for length in own]

    def fault(self) -> str | None:
        """What would book a vertex at night, or twice at one time."""
        if not self.are_times or any(
            len(each) != 1 or each[0].detail != self.detail for each in self._moments
        ):
            return None
        starts = (self._count(each[0], self.detail, self._are_zoned) for each in self._moments)
        for name, (before, now) in zip(
            self.names[1:], itertools.pairwise(self._moments), strict=True
        ):
            if before[0].day == now[0].day and _may_follow_noon(before[0].time, now[0].time):
                return f"{name} comes after a later time; count the hours to 24, or add PM"
        spans = sorted(zip(starts, self._lengths, itertools.count()))
        for (start, length, first), (later, _, second) in itertools.pairwise(spans):
            if later < start + max(length - _MILLISECOND, 1):
                return f"{self.names[first]} and {self.names[second]} overlap; leave one out"
        return None

    @functools.cached_property
    def calendar(self) -> tuple[list[int], list[int], list[int]] | None:
        """For each slot: its day from 0, the slots from it to the next break, and its moment on a
        clock that counts slots. None unless they are times, or start with a day, as `Mon 1` does.
        """
        count, days = len(self.names), self._days
        if self.are_times:
            pauses = self._pauses()
        elif not (count and all(days)):
            return None
        else:
            # Nothing says how long a night is, so it counts for as much as the longest day.
            night = max(Counter(days).values())
            pauses = [night * (a != b) for a, b in itertools.pairwise(days)]
        reaches = [1] * count
        for at in reversed(range(count - 1)):
            reaches[at] += 0 if pauses[at] else reaches[at + 1]
        numbers = {day: number for number, day in enumerate(dict.fromkeys(days))}
        return (
            [numbers[day] for day in days],
            reaches,
            [0, *itertools.accumulate(p + 1 for p in pauses)],
        )

    def _pauses(self) -> list[int]:
        """How many slots would fit between each and the next. A changeover of minutes is none."""
        lengths, pauses = self.lengths(), []
        starts = [self._count(each[0], self.detail, self._are_zoned) for each in self._moments]
        unit = min(filter(None, lengths), default=DAY)
        for (start, later), length in zip(itertools.pairwise(starts), lengths, strict=False):
            step = (later - start) % (7 * DAY if self.detail == WEEKDAY else 2**200)
            gap = step - (length or unit)
            is_changeover = unit >= DAY or 4 * gap <= min(unit, 40 * 60 * SECOND)
            pauses.append(0 if is_changeover else min(-(-gap // unit), _LONGEST_PAUSE))
        return pauses

    def span(self, first: int, last: int) -> tuple[Moment, int] | None:
        """When a run of slots starts, and how long it lasts, or 0 if that is not known."""
        if not self.are_times or len(self._moments[first]) > 1:
            return None
        start, end = self._moments[first][0], self._moments[last][0]
        way, length = (self.detail, self._are_zoned), self._lengths[last]
        return start, length and self._count(end, *way) - self._count(start, *way) + length

    @functools.cached_property
    def _lengths(self) -> list[int]:
        return self.lengths()

    def on_day(self, value: Any) -> list[int]:
        """The slots of a day such as `Mon`. Empty if the value is no day, or it has none."""
        days = (
            days_named(folded(value))
            if isinstance(value, str | datetime.date) and self.calendar
            else ()
        )
        if len(days) != 1:
            return []
        weekly = {day for day in self._days if day and (day - 1) % 7 + 1 == days[0]}
        return [at for at, day in enumerate(self._days) if day == days[0] or day in weekly]

    @functools.cached_property
    def _days(self) -> list[int]:
        """As a `Moment` has them."""
        if self.are_times:
            return [each[0].day for each in self._moments]
        return [
            (days_named(folded(name).split(" ")[0].rstrip(",")) or (0,))[0] for name in self.names
        ]

    def between(self, start: str, end: str, overlapping: bool) -> list[int]:
        """The slots that lie inside a window of times, or that overlap it.

        An empty side is open, and one that is a day includes it. Times alone hold on every day.
        """
        first, last = self._bound(start), self._bound(end)
        for word, moment in (start, first), (end, last):
            if moment and self._may_be_after_noon(word, moment, last if moment is first else None):
                raise InputError(f"no slot is as early as {word}; write it with AM or PM")
        if last and last.length == DAY:
            last = last._replace(time=DAY)
        if (found := self._between(first, last, overlapping)) is None:
            raise empty_window(start, end)
        return found

    def covered(self, value: Any, overlapping: bool) -> list[int] | None:
        """As `between`, for a day or the likes of `9:00-12:00`. Else the slot that it names."""
        moments = _readings(value) if self.are_times else ()
        is_name = isinstance(value, Hashable) and value in self._by_name
        if not is_name and (days := self.on_day(value)):
            return days
        if not is_name and moments and moments[0].length and (first := self._bound(value)):
            last = first._replace(time=first.time + moments[0].length, length=None)
            return self._between(first, last, overlapping) or []
        return None if (position := self.find(value)) is None else [position]

    def _between(
        self, first: Moment | None, last: Moment | None, overlapping: bool
    ) -> list[int] | None:
        if first and last and first.detail > last.detail:  # as in Mon 9:00 until 12:00
            last = last._replace(day=last.day or first.day)
        given = [moment for moment in (first, last) if moment]
        if any(len(each) != 1 for each in self._moments):
            raise InputError("write the dates of the slots as in 2031-03-05, to compare times")
        way = min(self._way(moment) for moment in given)
        counts = [self._count(each[0], *way) for each in self._moments]
        spans = [(at, at + length) for at, length in zip(counts, self.lengths(), strict=True)]
        low = self._count(first, *way) if first else min(counts)
        high = self._count(last, *way) if last else max(stop for _, stop in spans) + 1
        if first and last and not last.time and last.day in (0, first.day):
            high += DAY * (high <= low)  # until midnight
        if first and last and high <= low:
            return None
        if overlapping:
            return [
                n for n, (at, stop) in enumerate(spans) if at < high and max(stop, at + 1) > low
            ]
        return [n for n, (at, stop) in enumerate(spans) if low <= at < high and stop <= high]

    def _may_be_after_noon(self, word: str, moment: Moment, end: Moment | None) -> bool:
        """Whether a time like 4:40 comes before all slots, and 16:40 would be among them."""
        if not HOUR <= moment.time < 12 * HOUR or re.search(r"(?i)\b0\d:|\d ?a", word):
            return False
        times, later = [each[0].time for each in self._moments], moment.time + 12 * HOUR
        is_before_end = end is None or later < end.time or end.time < min(times)
        return moment.time < min(times) <= later <= max(times) + HOUR and is_before_end

    def _bound(self, word: str) -> Moment | None:
        found = _readings(word)
        if len(found) > 1:
            days = [slot.day for each in self._moments for slot in each]
            found = tuple(moment for moment in found if min(days) <= moment.day <= max(days) + 1)
            if len(found) != 1:
                raise InputError(doubt_about(word))
        return found[0] if found else None

    def _way(self, moment: Moment) -> tuple[int, bool]:
        """How much of the day counts beside this moment, and whether both sides have zones."""
        return min(moment.detail, self.detail), self._are_zoned and moment.utc_offset is not None

    def _count(self, moment: Moment, detail: int, in_utc: bool) -> int:
        # A workbook's 16:05 may be 16:04:59.999997.
        count = (moment.count(detail, in_utc) + _MILLISECOND // 2) // _MILLISECOND * _MILLISECOND
        count = count % DAY if in_utc and detail != DATE and not moment.day else count
        return count + DAY if detail == NO_DAY and count < self._daybreak else count

    def _at_time(self, value: Any) -> list[int]:
        found: set[int] = set()
        for moment in _readings(value):
            if (way := self._way(moment)) not in self._by_time:
                self._by_time[way] = defaultdict(list)
                for at, each in enumerate(self._moments):
                    for slot in each:
                        self._by_time[way][self._count(slot, *way)].append(at)
            found.update(self._by_time[way].get(self._count(moment, *way), ()))
        return sorted(found)


def empty_window(start: str, end: str) -> InputError:
    if start == end:
        return InputError(f"the window is empty, since it lasts until {end} begins; end it later")
    return InputError(f"the window ends at {end}, before it starts at {start}")


def _may_follow_noon(before: int, now: int) -> bool:
    return HOUR <= now < 7 * HOUR and now < before < now + 12 * HOUR


def _readings(value: Any) -> tuple[Moment, ...]:
    return tuple(m._replace(day=0) if m.day in _NO_DATES else m for m in readings(value))


def _positions(keys: Iterable[str]) -> dict[str, list[int]]:
    positions = defaultdict(list)
    for position, key in enumerate(keys):
        positions[key].append(position)
    return positions


def _settled(found: list[tuple[Moment, ...]]) -> list[tuple[Moment, ...]]:
    """Slots are in order, which often shows whether their days or their months come first."""
    ways = ([each[way] for each in found if each] for way in (0, -1))
    by_day, by_month = (all(a[:2] <= b[:2] for a, b in itertools.pairwise(w)) for w in ways)
    if by_day == by_month:
        return found
    return [each[:1] if by_day else each[-1:] for each in found]
