"""A plan as people are given it: a web page or a workbook."""

import importlib.util
import os
from collections.abc import Callable, Iterable
from typing import IO, Any

from edgehue.adapters.alignment import aligned
from edgehue.errors import OptionError
from edgehue.labels.arrays import as_column
from edgehue.primitives.arrays import Integers
from edgehue.scheduling.handout.book import write_book
from edgehue.scheduling.handout.contents import Contents, contents_of
from edgehue.scheduling.handout.page import write_page
from edgehue.scheduling.timetable import Timetable

Writer = Callable[[IO[bytes], Contents], None]

_PAGE = write_page, "jinja2", "Jinja2"
_KINDS = {".html": _PAGE, ".htm": _PAGE, ".xlsx": (write_book, "xlsxwriter", "'edgehue[excel]'")}


def write_handout(
    stream: IO[bytes],
    path: str,
    table: Timetable,
    durations: Integers,
    title: str | None,
    labels: Iterable[Any] | None,
) -> None:
    """In the format that `path` asks for."""
    if isinstance(labels, str):
        raise TypeError("labels must have a text for each job, such as frame['subject']")
    listed = (
        None
        if labels is None
        else list(as_column(aligned(labels, table.index, "labels"), "labels"))
    )
    handout_writer(path)(stream, contents_of(table, durations, title, listed))


def handout_writer(path: str) -> Writer:
    """It fails now if the name asks for another format, or for a package that is missing."""
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in _KINDS:
        advice = ", and print the page from a browser for a PDF" * (suffix == ".pdf")
        raise OptionError(f"cannot write the handout {path}; name it .html or .xlsx{advice}")
    writer, module, package = _KINDS[suffix]
    if importlib.util.find_spec(module) is None:
        raise OptionError(f"a handout in {suffix} needs pip install {package}")
    return writer
