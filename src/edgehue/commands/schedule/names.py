"""The names that `--slots` and `--places` give: in a list with commas, in ranges, or in a file."""

import csv
import re
from collections.abc import Callable

from edgehue.adapters.times import DAY, readings
from edgehue.commands.schedule.side_table import SideFile
from edgehue.errors import InputError, OptionError
from edgehue.formats.guessing.names import is_index, plain
from edgehue.formats.text import excerpt
from edgehue.primitives.wording import counted, refuse_all

_TITLES = {
    "slots": "(time)?slot|(start|begin)(ing)?(time)?|time|from|when|round|period|session|"
    "(match|week)?day|date(time)?|week",
    "places": "place|room|table|court|pitch|field|venue|location|desk|board|where",
}
_MOST_TITLE_ROWS = 10
_TIME = r"\d\d?(?:[:.h]\d\d){0,2} ?(?:h|[ap]\.?m\.?)?"
_RANGE = re.compile(rf"(?:(.+?)[ T])??({_TIME}) ?[-–] ?({_TIME}) ?/ ?(.*)", re.IGNORECASE)
_STEP = re.compile(
    r"(?:(\d{1,2}(?:\.\d)?) ?h(?:ours?|rs?)? ?)?(?:(\d{1,4}) ?(?:m(?:in(?:ute)?s?)?)?)?"
)


def listed_names(name: str, typed: str) -> list[str]:
    """`name` is that of the condition. Quotes keep a comma inside a name."""
    if name == "slots" and typed.isdecimal():
        raise OptionError(
            f"--slots takes names, as in Mon,Tue or 16:00-20:00/5min; for {typed} rounds without "
            f"names, pass --max-rounds {typed}"
        )
    try:
        words = next(csv.reader([" ".join(typed.splitlines())], skipinitialspace=True))
    except csv.Error as error:
        raise OptionError(f"--{name} cannot be read as a list: {error}") from None
    names = [word.strip() for word in words if word.strip()]
    if name == "slots":
        names = [slot for word in names for slot in _expanded(word)]
        if len(names) == 1 and _RANGE.fullmatch(f"{typed}/") and readings(typed):
            raise OptionError(f"--slots: give the length of a slot too, as in {typed}/5min")
    _refuse_repeats(names, lambda at: f"--{name}")
    return names


def _expanded(word: str) -> list[str]:
    """The slots that fit whole into a range like `Mon 9:00-12:00/30min`, or else the word."""
    if not (found := _RANGE.fullmatch(word)):
        return [word]
    day, *ends, length = found.groups()
    if ends[0].isdecimal() and not ends[1].isdecimal():  # as in 4-8pm
        times = readings(f"{ends[0]}:00-{ends[1]}") + readings(ends[1])
    else:
        ends = [f"{end}:00" if end.isdecimal() else end for end in ends]
        times = readings("-".join(ends)) + readings(ends[1])
    hours, minutes = step.groups("0") if (step := _STEP.fullmatch(length.lower())) else "00"
    seconds = 60 * round(60 * float(hours) + int(minutes))
    if len(times) != 2 or not seconds:
        raise OptionError(f"--slots cannot read {word!r}; write a range like 16:00-20:00/5min")
    start, end = (time.second for time in times)
    # Only an evening runs into the next day: 11:00-1:00 is more likely a slip for 13:00.
    if end < start and (end == 0 or (start >= DAY * 3 // 4 and not day)):
        end += DAY
    if end < start + seconds:
        raise OptionError(
            f"--slots: no slot fits into {word!r}; the end comes last, and hours count to 24"
        )
    starts = (second % DAY for second in range(start, end - seconds + 1, seconds))
    return [f"{day or ''} {s // 3600:02}:{s // 60 % 60:02}".lstrip() for s in starts]


class NameFile(SideFile):
    """A column of names, with or without a header, or else a single row of them."""

    def __init__(self, name: str, given: str) -> None:
        super().__init__(given, "names", is_list=True)
        self._titles = re.compile(f"({_TITLES[name]})s?(name)?|name")
        self._are_slots = name == "slots"
        header = self._take_header()
        if not self._rows:
            raise InputError(f"{self._name} lists no {name}; write one in each row")
        if len(self._rows) == 1 and len(header) < 2:
            line, cells = self._rows[0]
            self._rows = [self._rows[0]._replace(line=line, cells=[cell]) for cell in cells if cell]
        positions = self._choose_columns(header)
        if self.sheet:
            self.sheet.refuse_errors(positions, self._rows[0].line - 1)
        self._rows = [row for row in self._rows if any(map(row.at, positions))]
        self.names = self._joined(positions)
        if self.sheet and not any(re.search(r":\d\d:(?!00$)", each) for each in self.names):
            self.names = [re.sub(r"(?<=\d:\d\d):00$", "", each) for each in self.names]
        _refuse_repeats(self.names, self.place)
        if not self.names:
            raise InputError(f"{self._name} lists no {name} under its header")
        # A header in another language passes for a name, and this is where that shows.
        ends = " to ".join(map(excerpt, dict.fromkeys([self.names[0], self.names[-1]])))
        self.note(f"Read {counted(len(self.names), name[:-1])}: {ends}.")

    def _take_header(self) -> list[str]:
        """The first row with a word for a header, or else the last one above a column of times."""
        rows, top = self._rows, self._rows[:_MOST_TITLE_ROWS]
        above = next((n for n, row in enumerate(top, 1) if any(map(self._is_title, row.cells))), 0)
        if self._are_slots:
            are_timed = [any(map(readings, row.cells)) for row in rows]
            if any(are_timed[:_MOST_TITLE_ROWS]) and all(are_timed[are_timed.index(True) :]):
                above = above or (are_timed.index(True) if sum(are_timed) > 1 else 0)
        if above > 1:
            self.note(f"The title {rows[0]} was skipped.")
        header = rows[above - 1].cells if above else []
        self._rows = [row for row in rows[above:] if row.cells != header]
        return header

    def _is_title(self, cell: str) -> bool:
        return bool(self._titles.fullmatch(plain(cell)))

    def _choose_columns(self, header: list[str]) -> list[int]:
        """One column, or two that hold a day and a time."""
        filled = sorted({at for row in self._rows for at, cell in enumerate(row.cells) if cell})
        if len(filled) > 1 and header and is_index(header[0]):
            filled = [at for at in filled if at]
        named = [at for at in filled if at < len(header) and self._is_title(header[at])]
        first, *others = named + [at for at in filled if at not in named]
        chosen = [first]
        if self._are_slots and others:
            names, joined = self._joined(chosen), self._joined([first, others[0]])
            if all(map(readings, joined)) or len(set(names)) < len(set(joined)):
                chosen.append(others.pop(0))
        if others:
            unused = (excerpt(header[at]) if at < len(header) else str(at + 1) for at in others)
            self.note(f"Columns not used: {', '.join(unused)}.")
        return chosen

    def _joined(self, positions: list[int]) -> list[str]:
        return [" ".join(map(row.at, positions)).strip() for row in self._rows]


def _refuse_repeats(names: list[str], place: Callable[[int], str]) -> None:
    firsts: dict[str, int] = {}
    refuse_all(
        f"{place(at)}: {excerpt(name)} is listed twice; give each its own name"
        for at, name in enumerate(names)
        if firsts.setdefault(name, at) != at
    )
