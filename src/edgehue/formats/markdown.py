"""Markdown tables."""

import re
from collections.abc import Iterator

from edgehue.tables.table import Record, Table, table_of_records
from edgehue.tables.text import Text

_BAR = re.compile(r"(?<!\\)\|")
_RULE = re.compile(r"[|+]?( *+:?-++:? *+[|+])+( *+:?-++:?)?")


def is_rule(line: str) -> bool:
    return bool(_RULE.fullmatch(line.strip()[:10_000]))


def markdown_table(text: Text) -> Table:
    """The one table of a page, as GitHub or a database's shell draws it."""

    def runs() -> Iterator[list[Record]]:
        header: list[str] | None = None
        above: tuple[int, str] | None = None
        for lines in text.lines():
            run: list[Record] = []
            for number, line in lines:
                if not is_rule(line):
                    if header is not None and "|" in line and (cells := _cells(line)) != header:
                        run += [(number, cells)] * any(cells)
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

    return table_of_records(text.name, "Markdown table", runs(), is_whole=text.sample_is_whole)


def _cells(line: str) -> list[str]:
    cells = _BAR.split(line.removeprefix("|"))
    if len(cells) > 1 and not cells[-1]:
        cells.pop()
    return [cell.strip().replace("\\|", "|") for cell in cells]
