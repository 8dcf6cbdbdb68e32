"""Reads the side tables that say when a vertex is there, or away.

A column holds days or times, and is a window's start, its end, or neither. So `Day,From,Until` and
`Start date,Start time,End date,End time` are read by one rule, and no such column is passed over.
"""

import functools
import re
from collections.abc import Callable, Iterable
from string import digits

from edgehue.adapters.conditions import Conditions
from edgehue.commands.schedule.side_table import Field, SideFile
from edgehue.conditions.record import LAST_ROUND
from edgehue.errors import InputError
from edgehue.primitives.wording import listed
from edgehue.tables.names import describes_job, names_lengths, names_resource, plain, window_side
from edgehue.values.numbers import is_missing, is_numeral
from edgehue.values.ranges import days_listed
from edgehue.values.slots import empty_window
from edgehue.values.times import NO_DAY, days_named, folded, readings

_NAMES = (
    "round|slot|timeslot|period|week|(match|week)?day|colou?r|forbidden|time|date|when|"
    "tag|datum|zeit|uhrzeit|stunde|jour|heure|"
    "(available)?(from|until|till?|to|start|begin|end|finish)(time|date)?"
)
# These tell when the row itself was made, or count what other columns span.
_STAMPS = re.compile("stamp|stempel|horodat|submit|complet|creat|updat|modif|request|antrag|birth")
_TOTALS = re.compile("(total|numberof|work(ing)?)?(days|nights|hours|tage|jours)")
_NO = re.compile("(?i)no?|nein|non|false|rejected|declined|denied|cancell?ed")
_AWAY = "unavail|notavail|away|absen|busy|cannot|closed"
_MISNOMERS = {
    True: (_AWAY, "--available lists when a vertex is there; pass the file to --forbidden"),
    False: ("^avail", "this flag lists when a vertex is away; pass the file to --available"),
}
_MOST_ROUNDS = 1_000_000  # in a window
_WHOLE = re.compile(r"(\d{1,15})([.,]0+)?")


class Windows:
    """A vertex gets the slots that lie in an open window, and loses all that overlap another."""

    def __init__(self, file: SideFile, given: Conditions, are_open: bool) -> None:
        self._file, self._given, self._are_open = file, given, are_open
        self._includes_end = False  # as `to period 3` does
        self._when = Field(
            f"a {given.round_noun}", _NAMES, self._could_be_round, _MISNOMERS[are_open]
        )

    def read(self, vertex: Field) -> tuple[list[str], Callable[[int], list[int] | None]]:
        """Each row's vertex, and what gives a row's rounds, or None if it names none."""
        file, fields = self._file, [vertex, self._when]
        free = file.take_header(fields)
        if not file.rows:
            return [], lambda row: None
        is_in_order = not file.header.cells and all(map(self._holds_rounds, free[1:]))
        first, *rivals = free[:1] if is_in_order else file.likeliest(vertex, fields, free)
        if free[2:] and not all(map(self._holds_rounds, rivals)):
            raise file.unclear(vertex, fields, [first, *rivals])
        free.remove(first)
        roles = self._roles(self._telling(free, first), fields)
        file.settle(fields, [first, *roles.values()], [p for p in free if p not in roles.values()])
        self._refuse_answers(free)
        file.settle_dates(roles.values())
        last = file.header.at(roles["until", False]) if ("until", False) in roles else ""
        self._includes_end = bool(re.search(r"(?i)\b(to|last|through|bis)\b", last))
        days, starts, ends = (self._words(roles, side) for side in ("", "from", "until"))
        if all(not side for side, _ in roles):
            is_listed = not self._are_open or any(map(self._is_named, roles.values()))
            return file.cells(first), lambda row: _united(
                self._covered(day, days[row][1], row, is_listed)
                for day in days_listed(days[row][0] or days[row][1])
            )
        self._refuse_several_days({cell for cells in days + starts + ends for cell in cells})
        window = functools.cache(self._window)
        return file.cells(first), lambda row: _united(
            window(" ".join(starts[row]).strip(), " ".join(ends[row]).strip(), day)
            for day in days_listed(days[row][0])
        )

    def _telling(self, free: list[int], first: int) -> list[int]:
        """The columns that say when: by their names or their times, or else by their numbers."""
        file, name_of, slots = self._file, self._file.header.at, self._given.slots
        plains = {position: plain(name_of(position)) for position in free}
        stamps = {p for p in free if _STAMPS.search(plains[p])}
        stamps |= {p - 1 for p in stamps if plains[p] == "completiontime"}  # after `Start time`
        if any(window_side(name_of(position)) == "until" for position in free):
            stamps |= {p for p in free if _TOTALS.fullmatch(plains[p])}
        free = [position for position in free if position not in stamps]
        fitting = [p for p in free if self._holds_rounds(p)]
        blank = [p for p in range(file.width) if all(map(is_missing, file.cells(p)))]
        if self._are_open and (first, file.width, len(blank)) == (0, 3, 1) and fitting:
            is_whole = file.fits(_is_whole_window, fitting[0]) or self._is_named(fitting[0])
            return sorted(fitting + blank * (not is_whole))  # One end may be open in all rows.
        named = [*filter(self._is_named, fitting), *(p for p in blank if window_side(name_of(p)))]
        # One that cannot be read must stop the run, or a morning would count as the whole day.
        named += [p for p in free if self._when.is_named(name_of(p)) and p not in blank]
        sure = sorted({*named, *(p for p in fitting if not file.fits(is_numeral, p))})
        others = {p for p in free if describes_job(name_of(p)) or names_resource(name_of(p))}
        numbered = [p for p in fitting if p not in others or not name_of(p)]
        for name in (name_of(p) for p in fitting if sure and p not in named):
            if names_lengths(name) or plain(name).startswith(("back", "return")):
                raise InputError(
                    f"{file.name}: in place of the column {name!r}, give each window's end in a "
                    "column 'until'"
                )
        if slots.calendar and not slots.are_times and all(file.fits(_is_day, p) for p in sure):
            sure = sorted({*sure, *numbered})  # They may be the periods of those days.
        return sure or numbered or fitting or [*filter(self._is_named, free)] or free[:1]

    def _roles(self, columns: list[int], fields: list[Field]) -> dict[tuple[str, bool], int]:
        """By side, which is "from", "until" or empty, the column of days and that of times."""
        file, roles = self._file, dict[tuple[str, bool], int]()
        if not columns:
            raise file.unexpected(0, file.wanted)
        for are_days in True, False:
            alike = [p for p in columns if file.fits(_is_day, p) == are_days]
            sides = [window_side(file.header.at(p)) for p in alike]
            own = [p for p in alike if plain(file.header.at(p)).rstrip(digits) == "round"]
            if len(own) == 1 and not any(sides):
                alike, sides = own, [""]
            elif len(alike) == 2 and (any(sides) or self._may_be_window(alike)):
                is_turned = sides[0] == "until" or sides[1] == "from"
                meant = ["until", "from"] if is_turned else ["from", "until"]
                sides = [side or other for side, other in zip(sides, meant, strict=True)]
            if len(set(sides)) < len(sides) or ("" in sides and len(sides) > 1):
                unclear = file.unclear(self._when, fields, alike)
                raise InputError(f"{unclear}. Name the two ends of a window 'from' and 'until'")
            roles |= {(side, are_days): p for side, p in zip(sides, alike, strict=True)}
        if ("", False) in roles and any(side for side, _ in roles):
            names = listed(map(file.header.at, columns))
            raise InputError(f"{file.name}: of the columns {names}, give times for both or neither")
        return roles

    def _refuse_answers(self, columns: list[int]) -> None:
        """A column like `Available` or `Status` may say that a row does not count."""
        file = self._file
        for position in columns:
            if re.search("avail|status|approv|confirm", plain(name := file.header.at(position))):
                for row, cell in enumerate(file.cells(position)):
                    if _NO.fullmatch(cell):
                        raise InputError(
                            f"{file.place(row)}: {name!r} is {cell!r}; keep only the rows that "
                            "count, and delete that column"
                        )

    def _may_be_window(self, pair: list[int]) -> bool:
        """`ann 2 3` and `Day 1,Day 2` may as well list two rounds, and `Week,Day` name one."""
        file = self._file
        first, second = (re.sub(r"\d", "", file.header.at(position)) for position in pair)
        are_times = all(file.fits(lambda word: ":" in word, position) for position in pair)
        are_alike = (first and first == second) or any(map(self._is_named, pair))
        return (self._are_open or are_times) and not are_alike

    def _words(self, roles: dict[tuple[str, bool], int], side: str) -> list[tuple[str, str]]:
        """For each row, the day and the time of one side. Either may be empty."""
        days, times = (
            [""] * len(self._file.rows) if position is None else self._file.cells(position)
            for position in (roles.get((side, are_days)) for are_days in (True, False))
        )
        days = [_without_midnight(day) for day in days]
        return [
            (day * (not is_missing(day)), time * (not is_missing(time)))
            for day, time in zip(days, times, strict=True)
        ]

    def _is_named(self, position: int) -> bool:
        name = self._file.header.at(position)
        return self._when.is_named(name) or bool(window_side(name))

    def _holds_rounds(self, position: int) -> bool:
        return self._file.fits(self._could_be_round, position)

    def _could_be_round(self, word: str) -> bool:
        is_time = bool(readings(word)) or _is_day(word)
        return is_numeral(word) or is_time or self._given.slots.find(word) is not None

    def _refuse_several_days(self, cells: set[str]) -> None:
        days = {moment.day for cell in cells for moment in readings(cell)[:1]} - {0}
        if len(days) > 1 and self._given.slots.are_times and self._given.slots.detail == NO_DAY:
            raise InputError(
                f"{self._file.name} has windows on several days, but the slots have no day; give "
                "them one, as in --slots '2031-03-05 16:00-20:00/5min'"
            )

    def _covered(self, day: str, time: str, row: int, is_listed: bool) -> list[int] | None:
        """A day, a span or a slot. A lone time may be half a window, unless it `is_listed`."""
        cell = day if day == time else f"{day} {time}".strip()
        found = self._given.slots.covered(cell, overlapping=not self._are_open) if cell else None
        if found is not None and _is_whole_window(cell):
            return found
        if cell and not is_listed:
            raise InputError(f"expected {self._file.wanted}, found {self._file.rows[row]}")
        return [self._position(cell)] if cell else None

    def _window(self, start: str, end: str, day: str) -> list[int] | None:
        """An empty start or end leaves that side open."""
        slots = self._given.slots
        if not (start or end or day):
            return None
        if day and not (slots.are_times or (start and end)):
            raise InputError("beside a day, give both ends of the window, or times as the slots")
        words = [
            f"{day} {word}".strip()
            for word in (start or "0:00" * bool(day), end or "24:00" * bool(day))
        ]
        if slots.are_times and all(readings(word) for word in words if word):
            return slots.between(words[0], words[1], not self._are_open)
        rounds = len(slots.names) or self._given.values.get("max_rounds")
        first = self._position(words[0]) if start else 0
        stop = self._position(words[1], is_end=True) if end else rounds
        if stop is None:
            raise InputError("the window has no end; give one, or pass --slots or --max-rounds")
        stop += bool(end and self._includes_end and slots.find(words[1]) is not None)
        if start and end and stop <= first:
            raise empty_window(start, end)
        if (stop := min(stop, rounds or LAST_ROUND + 1)) - first > _MOST_ROUNDS:
            raise InputError(f"a window may span {_MOST_ROUNDS:,} rounds; pass --max-rounds")
        return list(range(first, stop))

    def _position(self, word: str, is_end: bool = False) -> int:
        slots, whole = self._given.slots, _WHOLE.fullmatch(word)
        if (position := slots.find(int(whole[1]) if whole else word)) is not None:
            return position
        if whole and self._given.takes_numbers:
            return int(whole[1])
        if whole and is_end and slots.names[-1] == int(whole[1]) - 1:  # until after the last
            return len(slots.names)
        if slots.names:
            raise InputError(
                slots.why_unknown(word)
                + "; write an hour as in 9:00" * bool(whole and slots.are_times)
            )
        advice = "; to give times, pass --slots" * bool(readings(word))
        raise InputError(f"expected a round (a whole number from 0 up), found {word!r:.60}{advice}")


def _united(parts: Iterable[list[int] | None]) -> list[int] | None:
    """None if no part says anything."""
    said = [part for part in parts if part is not None]
    return [number for part in said for number in part] if said else None


def _is_day(word: str) -> bool:
    return bool(days_named(folded(days_listed(_without_midnight(word))[0])))


def _is_whole_window(word: str) -> bool:
    return _is_day(word) or any(moment.length for moment in readings(word))


def _without_midnight(word: str) -> str:
    """pandas writes a date so."""
    return word.removesuffix(" 00:00:00")
