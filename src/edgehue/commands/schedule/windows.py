"""The rounds from one time until another, as a row of `--available` gives them."""

import re

from edgehue.adapters.conditions import Conditions
from edgehue.adapters.numerals import is_missing
from edgehue.adapters.times import DAY, Moment, Slots, doubt_about, readings
from edgehue.conditions.record import LAST_ROUND
from edgehue.errors import InputError

_MOST_ROUNDS = 1_000_000
_WHOLE = re.compile(r"(\d{1,15})([.,]0)?")


class Windows:
    """Reads the ends of windows as slots, as times between slots, or as rounds."""

    def __init__(self, given: Conditions) -> None:
        self._slots = Slots(given.values.get("slots", ()))
        self._rounds: int | None = len(self._slots.names) or given.values.get("max_rounds")
        self._takes_numbers = given.takes_numbers
        self.unheeded_days: set[int] = set()
        self.may_mean_hours = False  # once read: whether a number stood beside slots that are times

    def could_bound(self, word: str) -> bool:
        return bool(_WHOLE.fullmatch(word) or readings(word)) or self._slots.find(word) is not None

    def rounds(self, start: str, end: str, day: str = "") -> list[int]:
        """An empty start or end leaves that side open. The error's text has no place."""
        start, end = ("" if is_missing(word) else word for word in (start, end))
        if day and self._slots.are_times:
            start, end = start or "0:00", end or "24:00"
        elif day and not (start and end):
            raise InputError("beside a day, give both ends of the window, or times as the slots")
        words = [f"{day} {word}".strip() if word else "" for word in (start, end)]
        is_timed = self._slots.are_times and all(readings(word) for word in words if word)
        found = self._between_times(*words) if is_timed and any(words) else None
        if found is not None:
            return found
        first = self._position(words[0]) if start else 0
        stop = self._position(words[1]) if end else self._rounds
        if stop is None:
            raise InputError("the window has no end; give one, or pass --slots or --max-rounds")
        if start and end and stop < first:
            raise _backward(start, end)
        stop = min(stop, LAST_ROUND + 1 if self._rounds is None else self._rounds)
        if stop - first > _MOST_ROUNDS:
            raise InputError(f"a window may span {_MOST_ROUNDS:,} rounds; pass --max-rounds")
        return list(range(first, stop))

    def _position(self, word: str) -> int:
        if (position := self._slots.find(word)) is not None:
            return position
        if (whole := _WHOLE.fullmatch(word)) and self._takes_numbers:
            self.may_mean_hours |= self._slots.are_times
            return int(whole[1])
        if whole and str(self._slots.names[-1]) == str(int(whole[1]) - 1):  # until after the last
            return len(self._slots.names)
        if self._slots.names:
            raise InputError(self._slots.why_unknown(word))
        advice = "; to give times, pass --slots" if readings(word) else ""
        raise InputError(f"expected a round (a whole number from 0 up), found {word!r:.60}{advice}")

    def _between_times(self, start: str, end: str) -> list[int] | None:
        """Times need not be those of slots. Without a day they hold on every day."""
        first, last = self._moment(start), self._moment(end)
        if first and last and first.detail > last.detail:  # as in Mon 9:00 until 12:00
            last = last._replace(day=first.day) if not last.day else last
        detail = min(moment.detail for moment in (first, last) if moment)
        if (counts := self._slots.counts(detail)) is None:
            return None
        low = self._slots.count_of(first, detail) if first else min(counts)
        high = self._slots.count_of(last, detail) if last else max(counts) + 1
        if last and not last.second and last.day in (0, first and first.day):
            high += DAY * (high < low)  # until midnight
        if first and last and high < low:
            raise _backward(start, end)
        found = [at for at, count in enumerate(counts) if low <= count < high]
        is_morning = last and last.second < DAY // 2 and not re.search("(?i)^0|a.?m", end)
        if not found and is_morning and any(low <= count - DAY // 2 < high for count in counts):
            raise InputError(f"no slot starts before {end}; if that is after noon, write PM")
        return found

    def _moment(self, word: str) -> Moment | None:
        found = readings(word)
        if len(found) > 1:
            found = self._slots.among_days(found)
            if len(found) != 1:
                raise InputError(doubt_about(word))
        if found and found[0].day and not self._slots.have_days:
            self.unheeded_days.add(found[0].day)
        return found[0] if found else None


def _backward(start: str, end: str) -> InputError:
    return InputError(f"the window ends at {end}, before it starts at {start}")
