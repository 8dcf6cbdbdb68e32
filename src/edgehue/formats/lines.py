"""Tables that are written out line by line: `ann vs bob`, and Markdown."""

import re
from collections.abc import Iterator

from edgehue.formats.columns import two_columns
from edgehue.formats.grid import RecordGrid
from edgehue.formats.guessing.kinds import is_markdown_rule
from edgehue.formats.guessing.pairs import Separator, split_pair
from edgehue.formats.guessing.tables import is_plainly_header
from edgehue.formats.text import Text, excerpt
from edgehue.primitives.wording import counted

_Run = list[tuple[int, list[str]]]
_BAR = re.compile(r"(?<!\\)\|")


def separated_grid(text: Text, separator: Separator) -> RecordGrid:
    """Anything before the first name or after the second becomes a further column."""
    shown = "score" if separator.is_value else excerpt(separator.shown)

    def runs() -> Iterator[_Run]:
        for lines in text.lines():
            run: _Run = []
            for number, line in lines:
                row = split_pair(separator, line)
                if line[0] in "#%" and not (row and line[1].isalnum()):  # `#go vs #rust` is a row.
                    continue
                if row is None:
                    yield run
                    expected = (
                        f"two vertices around one {shown} (to skip a line, start it with '# ')"
                    )
                    raise text.error(number, expected, line.encode())
                run.append((number, row))
            yield run

    if not separator.is_known:
        text.notes.append(
            f"{shown} stands inside every line, so the vertices were taken from its two sides. "
            f"If it is a value in a table, pass {two_columns()}."
        )
    if separator.may_have_suffix:
        text.notes.append(
            "The number at the end of each line was read as part of a name. If it is a weight, "
            f"write a comma before it and in place of {shown}."
        )
    grid = RecordGrid(text.name, f"pairs separated by {shown}", runs(), text.notes)
    grid.has_header = len(grid.sample) > 0 and is_plainly_header(grid.sample.words(0)[:2])
    return grid


def markdown_grid(text: Text) -> RecordGrid:
    """The one table of a page, as GitHub or a database's shell draws it."""

    def runs() -> Iterator[_Run]:
        header: list[str] | None = None
        above: tuple[int, str] | None = None
        prose = 0
        for lines in text.lines():
            run: _Run = []
            for number, line in lines:
                if not is_markdown_rule(line):
                    if header is not None and "|" in line and (cells := _cells(line)) != header:
                        run += [(number, cells)] * any(cells)
                    prose += header is not None and "|" not in line
                    above = number, line
                elif above and "|" in above[1] and header is None:
                    header = _cells(above[1])
                    run.append((above[0], header))
                elif above and "|" in line and _cells(above[1]) != header and header is not None:
                    expected = "one table in the file, or tables with the same header"
                    raise text.error(above[0], expected, above[1].encode())
            yield run
        if header is None:
            raise text.error(1, "a table with a row like |---|---| below its header", text.sample)
        if prose:
            text.notes.append(
                f"Skipped as text below the table's header: {counted(prose, 'line')}."
            )

    is_short = text.sample_is_whole
    return RecordGrid(text.name, "Markdown table", runs(), text.notes, "line", True, is_short)


def _cells(line: str) -> list[str]:
    cells = _BAR.split(line.removeprefix("|"))
    if len(cells) > 1 and not cells[-1]:
        cells.pop()
    return [cell.strip().replace("\\|", "|") for cell in cells]
