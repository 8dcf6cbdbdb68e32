"""The handout as web pages, with no script and nothing to fetch."""

import functools
import math
from typing import IO, Any, NamedTuple

from edgehue.scheduling.handout.contents import Agenda, Contents, Grid

# What fits on a sheet of A4 or Letter in the template's type, even if the font is a wide one.
_LETTERS_ACROSS, _LINES_DOWN = 84, 44
_MOST_CARD_LINES = 36
# With more letters, the time and the place stand above the job, and not on its two sides.
_WIDEST_SIDES = 24
_GRID_TYPE, _MOST_GRID_COLUMNS = 0.8, 6


class Fit(NamedTuple):
    """How an agenda that is too long for a card is set to stay on one sheet."""

    columns: int
    type_size: float


_FITS = Fit(2, 0.9), Fit(2, 0.8), Fit(2, 0.7), Fit(3, 0.6)


@functools.cache
def _templates() -> Any:
    import jinja2

    return jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def write_page(stream: IO[bytes], contents: Contents) -> None:
    """The organizer's copy."""
    is_stacked = _is_stacked([agenda for _, agendas in contents.groups for agenda in agendas])
    parts = (
        _templates()
        .get_template("page.html")
        .generate(
            vars(contents),
            grids=_narrow(contents.grid),
            is_stacked=is_stacked,
            fit_of=lambda agenda: _fit_of(agenda, is_stacked),
        )
    )
    for part in parts:
        stream.write(part.encode(errors="replace"))


def own_page(contents: Contents, agenda: Agenda) -> bytes:
    """The template gets nothing but the one agenda, so it can show nobody else's."""
    is_stacked = _is_stacked([agenda])
    page: str = (
        _templates()
        .get_template("own.html")
        .render(
            title=contents.title,
            agenda=agenda,
            grid=contents.week and contents.week.grid_of(agenda),
            has_places=contents.has_places,
            is_stacked=is_stacked,
        )
    )
    return page.encode(errors="replace")


def _is_stacked(agendas: list[Agenda]) -> bool:
    return any(
        len(line.when) + len(line.place) > _WIDEST_SIDES for a in agendas for line in a.lines
    )


def _narrow(grid: Grid) -> list[Grid]:
    """Several grids, each narrow enough to cross a sheet with few broken lines."""
    count = len(grid.columns)
    lengths = sorted(len(job) for _, cells in grid.rows for jobs in cells for job in jobs) or [0]
    usual = lengths[len(lengths) * 9 // 10] + 3
    room = int(_LETTERS_ACROSS / _GRID_TYPE) // usual
    pieces = -(-count // min(max(room, 3), _MOST_GRID_COLUMNS))
    cuts = [slice(count * n // pieces, count * (n + 1) // pieces) for n in range(pieces)]
    return [
        Grid(grid.columns[cut], [(when, cells[cut]) for when, cells in grid.rows]) for cut in cuts
    ]


def _fit_of(agenda: Agenda, is_stacked: bool) -> Fit | None:
    if _height(agenda, _LETTERS_ACROSS // 2, is_stacked) <= _MOST_CARD_LINES:
        return None
    for fit in _FITS:
        letters = int(_LETTERS_ACROSS / fit.columns / fit.type_size)
        if _height(agenda, letters, is_stacked) * fit.type_size <= _LINES_DOWN * fit.columns:
            break
    return fit


def _height(agenda: Agenda, letters: int, is_stacked: bool) -> float:
    """In lines of so many letters. Words do not fill a line that they break, hence the margins."""
    rows = [
        *(line[:4] for line in agenda.lines),
        *(("Left out", what, "", "") for what in agenda.missed),
    ]
    sides = sum(max((len(row[at]) for row in rows), default=0) for at in (0, 2))
    room = letters - 4 if is_stacked else max(6, letters - sides - 8)
    above = is_stacked * (math.ceil(sides / (letters - 6)) + 0.5)
    return len(agenda.name) // (letters // 2) + sum(
        above + math.ceil(len(what) / room) + math.ceil(len(change) / room)
        for _, what, _, change in rows
    )
