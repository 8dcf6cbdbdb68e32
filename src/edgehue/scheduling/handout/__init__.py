"""A plan as people are given it: a folder of their own pages, or one copy for the organizer."""

import contextlib
import importlib.util
import os
from collections.abc import Iterable, Iterator
from typing import Any

from edgehue.adapters.alignment import aligned
from edgehue.errors import OptionError
from edgehue.files.output import atomic_output, check_writable
from edgehue.labels.arrays import as_column
from edgehue.primitives.arrays import Integers
from edgehue.scheduling.handout.book import write_book
from edgehue.scheduling.handout.contents import contents_of
from edgehue.scheduling.handout.folder import Folder, files_of
from edgehue.scheduling.handout.page import write_page
from edgehue.scheduling.timetable import Timetable

_WRITERS = {".html": write_page, ".htm": write_page, ".xlsx": write_book}


def _suffix(path: str) -> str:
    """Empty for a folder."""
    return "" if os.path.isdir(path) else os.path.splitext(path)[1].lower()


def is_folder(path: str) -> bool:
    return not _suffix(path)


def check_handout(path: str) -> None:
    """Fail now if the name asks for another format, or for a package that is missing."""
    if not (suffix := _suffix(path)):
        Folder(path)
        return
    if suffix not in _WRITERS:
        advice = ", and print the page from a browser for a PDF" * (suffix == ".pdf")
        raise OptionError(
            f"cannot write the handout {path}; name a folder, as in pages/, or name it .html or "
            f".xlsx{advice}"
        )
    if suffix == ".xlsx" and importlib.util.find_spec("xlsxwriter") is None:
        raise OptionError("a handout in .xlsx needs pip install 'edgehue[excel]'")
    check_writable(path)


@contextlib.contextmanager
def written_handout(
    path: str,
    table: Timetable,
    durations: Integers,
    title: str | None,
    labels: Iterable[Any] | None,
) -> Iterator[None]:
    """It appears only if the block succeeds."""
    if isinstance(labels, str):
        raise TypeError("labels must have a text for each job, such as frame['subject']")
    listed = (
        None
        if labels is None
        else list(as_column(aligned(labels, table.index, "labels"), "labels"))
    )
    contents = contents_of(table, durations, title, listed, is_private=is_folder(path))
    if suffix := _suffix(path):
        with atomic_output(path) as stream:
            _WRITERS[suffix](stream, contents)
            yield
    else:
        with Folder(path).replacing(files_of(contents)):
            yield
