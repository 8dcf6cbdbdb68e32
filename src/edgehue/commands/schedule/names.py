"""The names that `--slots` and `--places` give: in a list with commas, in ranges, or in a file."""

import csv
import itertools
import re
from collections.abc import Callable, Sequence
from functools import partial

from edgehue.commands.schedule.side_table import SideFile
from edgehue.errors import InputError, OptionError
from edgehue.primitives.wording import counted, excerpt, listed, refuse_all
from edgehue.tables.header import MOST_TITLE_ROWS
from edgehue.tables.names import is_index, plain, window_side
from edgehue.values.ranges import expanded
from edgehue.values.slots import SlotName
from edgehue.values.times import DAY, readings

_TITLES = {
    "slots": "(time)?slot|(start|begin)(ing)?(time)?|time|from|when|round|period|session|"
    "(match|week)?day|date(time)?|week",
    "teams": "team|club|player|side|participant|entrant|verein|mannschaft|équipe|equipo|squadra",
    "places": "place|room|table|court|pitch|field|venue|location|desk|board|where|raum|salle|sala",
}
_BREAK = re.compile("(?i)(morning |lunch )?break|lunch|recess|(mittags)?pause")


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
    names = expanded(names) if name == "slots" else names
    _refuse_repeats(names, lambda at: f"--{name}")
    return names


def names_in_file(name: str, given: str, notes: list[str]) -> list[str]:
    """A column of names, with or without a header, or else a single row of them."""
    file = SideFile(given, "names", notes, is_list=True)
    titles = re.compile(f"({_TITLES[name]})s?(name)?|name")
    header = _take_header(file, titles, name == "slots")
    if len(file.rows) == 1 and len(header) < 2:
        file.rows = [row._replace(cells=[cell]) for row in file.rows for cell in row.cells if cell]
    filled = sorted({at for row in file.rows for at, cell in enumerate(row.cells) if cell})
    filled = filled[len(filled) > 1 and bool(header) and is_index(header[0]) and not filled[0] :]
    if not filled:
        raise InputError(f"{file.name} lists no {name}; write one in each row")
    filled.sort(key=lambda at: not (at < len(header) and titles.fullmatch(plain(header[at]))))

    if name == "slots":
        filled = list(dict.fromkeys([*_day_and_time(file, filled, header), *filled]))

    def joined(count: int) -> list[str]:
        return [" ".join(map(row.at, filled[:count])).strip() for row in file.rows]

    # Two columns may hold a day and a time.
    has_two = name == "slots" and (
        all(map(readings, joined(2))) or len(set(joined(1))) < len(set(joined(2)))
    )
    untils = (at for at, title in enumerate(header) if window_side(title) == "until")
    until = next((at for at in untils if name == "slots" and at in filled[1 + has_two :]), None)
    if others := [at for at in filled[1 + has_two :] if at != until]:
        file.note(
            "Columns not used: "
            f"{listed(header[at] if at < len(header) else at + 1 for at in others)}."
        )
    file.refuse_faults(filled[: 1 + has_two])
    file.rows = [row for row in file.rows if any(map(row.at, filled[: 1 + has_two]))]
    names = joined(1 + has_two)
    if file.table.types and not any(re.search(r":\d\d:(?!00$)", each) for each in names):
        names = [re.sub(r"(?<=\d:\d\d):00$", "", each) for each in names]  # A sheet adds seconds.
    _refuse_repeats(names, file.place)
    names = names if until is None else list(map(_lasting, names, file.cells(until)))
    # A header in another language passes for a name, and this is where that shows.
    ends = " to ".join(map(excerpt, dict.fromkeys([names[0], names[-1]])))
    file.note(f"Read {counted(len(names), name[:-1])}: {ends}.")
    return names


def _day_and_time(file: SideFile, filled: list[int], header: list[str]) -> list[int]:
    """Those two columns, if there are such. It drops the breaks, and fills in the days."""
    ends = [at for at, title in enumerate(header) if window_side(title) == "until"]
    days, times = (
        [at for at in filled if at not in ends and file.fits(partial(_is_of_kind, is_day), at)]
        for is_day in (True, False)
    )
    if not (days and times):
        return []
    for above, row in itertools.pairwise(file.rows):
        if row.at(times[0]) and days[0] < times[0] and not row.at(days[0]):
            row.cells[days[0]] = above.at(days[0])
    if breaks := [row for row in file.rows if any(map(_BREAK.fullmatch, row.cells))]:
        file.note(f"Skipped, like {breaks[0]}: {counted(len(breaks), 'break')}.")
        file.rows = [row for row in file.rows if row not in breaks]
    return [days[0], times[0]]


def _is_of_kind(is_day: bool, word: str) -> bool:
    """Whether it is a day without a time, or else a time without a day."""
    return any(m.length == DAY if is_day else ":" in word and not m.day for m in readings(word))


def _lasting(name: str, end: str) -> str:
    """A slot that knows its length, if both are times."""
    starts, ends = readings(name), readings(end)
    if not (starts and ends) or ends[0].length:
        return name
    return SlotName.lasting(name, (ends[0].time - starts[0].time) % DAY)


def _take_header(file: SideFile, titles: re.Pattern[str], are_slots: bool) -> list[str]:
    """The first row with a word for a header, or else the last one above a column of times."""
    rows, top = file.rows, enumerate(file.rows[:MOST_TITLE_ROWS], 1)
    above = next((n for n, row in top if any(titles.fullmatch(plain(c)) for c in row.cells)), 0)
    are_timed = [any(map(readings, row.cells)) for row in rows] if are_slots else []
    if any(are_timed[:MOST_TITLE_ROWS]) and all(are_timed[are_timed.index(True) :]):
        above = above or (are_timed.index(True) if sum(are_timed) > 1 else 0)
    lines = [row.line for row in rows]
    # An empty line sets a title off from a list that has no other.
    is_set_off = len(rows) > 3 and lines[1] - lines[0] > 1 == (lines[-1] - lines[1]) / len(rows[2:])
    above = above or int(is_set_off and not any(are_timed))
    if above > 1 or (above and is_set_off):
        file.note(f"The title {rows[0]} was skipped.")
    header = rows[above - 1].cells if above else []
    file.rows = [row for row in rows[above:] if row.cells != header]
    return header


def _refuse_repeats(names: Sequence[str], place: Callable[[int], str]) -> None:
    firsts: dict[str, int] = {}
    refuse_all(
        f"{place(at)}: {excerpt(name)} is listed twice; give each its own name"
        for at, name in enumerate(names)
        if firsts.setdefault(name, at) != at
    )
